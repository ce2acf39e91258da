//! The remainder of a sum whose terms fall exponentially.

use crate::margins;
use crate::number::{Bounded, Real, Size};

/// A term's size and error.
#[derive(Clone, Copy)]
pub(super) struct Magnitude {
    size: Size,
    error: Size,
}

impl Magnitude {
    pub fn of<W: Real>(term: &Bounded<W>) -> Self {
        Self {
            size: Size::of(term.value),
            error: term.error,
        }
    }
}

/// The last term that stands clear of the round-off.
fn last_clear(terms: &[Magnitude]) -> Option<usize> {
    (terms.iter()).rposition(|term| term.size > term.error * margins::CLEAR_OF_NOISE)
}

/// The terms worth summing. Those further on hold only round-off, which grows with l.
pub(super) fn useful(terms: &[Magnitude]) -> &[Magnitude] {
    let falls = |length: &usize| remainder(&terms[..*length]) <= terms[length - 1].error;
    let mut lengths = last_clear(terms).unwrap_or(0) + 2..terms.len();
    &terms[..lengths.find(falls).unwrap_or(terms.len())]
}

/// A bound on the sum of all later terms: the geometric series at the rate of the last clear ones.
/// It is infinite if they show no sign of falling.
pub(super) fn remainder(terms: &[Magnitude]) -> Size {
    let final_noise = terms.last().map_or(Size::ZERO, |term| term.error);
    let last = match last_clear(terms) {
        Some(last) if last >= 3 => last,
        Some(last) if last + 1 == terms.len() => return Size::INFINITE,
        _ => return final_noise,
    };
    // Pairs of terms, since even and odd degrees differ and one term may be near a change of sign.
    let pair = |end: usize| terms[end].size + terms[end - 1].size;
    let rate = |end: usize| (pair(end) / pair(end - 2)).0 / 2.0;
    let measured = rate(last).max(rate((last - 1).max(3)));
    let of_power = (2.0 / (last as f64 + 2.0)).min(-margins::MOST_POWER_SHARE * measured);
    let ratio = Size(margins::TRUSTED_RATE * measured + of_power);
    if ratio >= Size::ONE {
        return Size::INFINITE;
    }
    let start = terms[last].size.max(terms[last - 1].size * ratio);
    start
        * Size(ratio.0 * (terms.len() - last) as f64)
        * (margins::REMAINDER / (1.0 - ratio.0.exp2()))
}

/// The same for terms that lie under an `envelope`, and may be far below it.
pub(super) fn remainder_under(envelope: &[Size], terms: &[Magnitude]) -> Size {
    let both = || terms.iter().zip(envelope);
    let sizes: Vec<Magnitude> = both()
        .map(|(&term, &size)| Magnitude { size, ..term })
        .collect();
    let shares = both()
        .rev()
        .map(|(term, &size)| (term.size + term.error) / size);
    let share = shares
        .take(margins::CANCELLING_DEGREES)
        .fold(Size::ZERO, Size::max)
        * margins::CANCELLATION;
    remainder(&sizes) * Size(share.0.min(0.0))
}

/// The sum of all later terms, as the geometric series at the last ratio. It is `None` unless the last
/// few terms fall steadily. `bound` is the [`remainder_under`] their envelope.
///
/// Its error follows from how the whole sum has moved as each of the last terms came in.
pub(super) fn extrapolated<W: Real>(terms: &[Bounded<W>], bound: Size) -> Option<Bounded<W>> {
    let last: &[Bounded<W>; 4] = terms.last_chunk()?;
    let ratios = [1, 2, 3].map(|place| last[place].value / last[place - 1].value);
    let is_clear = |term: &Bounded<W>| Size::of(term.value) > term.error * margins::CLEAR_OF_NOISE;
    let falls = |ratio: &W| (0.0..margins::SLOWEST_EXTRAPOLATED).contains(&ratio.rough());
    if !(last.iter().all(is_clear) && ratios.iter().all(falls)) {
        return None;
    }
    let tails = [0, 1, 2]
        .map(|place| last[place + 1].value * ratios[place] / (W::integer(1) - ratios[place]));
    let moved = |place: usize| Size::of(tails[place] + last[place + 1].value - tails[place - 1]);
    let (ratio, slowest) = (
        ratios[2].rough(),
        ratios.iter().map(|own| own.rough()).fold(0.0, f64::max),
    );
    let drift = moved(2).max(moved(1) * slowest)
        * (margins::EXTRAPOLATED_DRIFT * slowest / (1.0 - slowest));
    let noise =
        (last[3].error * (2.0 - ratio) + last[2].error * ratio) * (ratio / (1.0 - ratio).powi(2));
    Some(Bounded {
        value: tails[2],
        error: drift + noise + bound * margins::EXTRAPOLATED_SHARE,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The remainder after `count` terms, and what is made of it.
    fn after(count: i32, term: impl Fn(f64) -> f64) -> (f64, Option<Bounded<f64>>) {
        let bounded = |l: i32| Bounded {
            value: term(l.into()),
            error: Size(-60.0),
        };
        let terms: Vec<Bounded<f64>> = (2..2 + count).map(bounded).collect();
        let bound = remainder(&Vec::from_iter(terms.iter().map(Magnitude::of)));
        (
            (2 + count..500).map(|l| term(l.into())).sum(),
            extrapolated(&terms, bound),
        )
    }

    #[test]
    fn an_added_remainder_is_right_to_its_error_and_far_better_than_none() {
        for (ratio, power) in [(0.1_f64, -2.0), (0.4, -0.5), (0.6, 1.0)] {
            let (truth, found) = after(12, |l| -ratio.powf(l) * l.powf(power));
            let found = found.unwrap();
            assert!(
                Size::of(found.value - truth) < found.error && found.error < Size::of(truth),
                "{ratio}"
            );
        }
    }

    #[test]
    fn none_is_added_to_terms_that_change_sign_or_hardly_fall() {
        assert!(after(12, |l| (11.5 - l) * 0.3_f64.powf(l)).1.is_none());
        assert!(after(12, |l| 0.9_f64.powf(l)).1.is_none());
    }
}

//! Matching l-modes to a series in 1/L², with the order and the first degree chosen by the data.

use super::least_squares::{LeastSquares, Order};
use super::zeta::{growing_tail, half_integer, integer_power, tails};
use crate::margins;
use crate::number::{Arithmetic, Bounded, Lanes, Real, Size, Wide};

/// The fits start at these tenths of `lmax`.
const STARTS: [u32; 7] = [7, 6, 5, 4, 3, 2, 1];

/// What is to be fitted.
#[derive(Clone, Copy)]
pub(super) struct Fit<'a, W> {
    pub modes: &'a [Bounded<W>],
    /// The degree of the first mode, and the first to fit, unless the data are to choose that.
    pub lowest_degree: u32,
    pub lmin: Option<u32>,
}

/// A fit to the degrees from `lmin` up.
struct FitRange<T> {
    lmin: u32,
    fit: LeastSquares<T>,
    /// The largest round-off among its points.
    noise: Size,
}

/// What each order of one range's fit adds to some functional, and how many of them to take.
struct Candidate<T> {
    lmin: u32,
    orders: Vec<Order<T>>,
    terms: usize,
    error: Size,
}

/// Modes that go as `known(L) + L^leading (c0 + c1/L² + ...)`.
pub(super) struct PowerSeries<V: Lanes> {
    leading: i32,
    lmax: u32,
    known: Vec<(i32, Wide<V>)>,
    ranges: Vec<FitRange<V::Scalar>>,
    most_terms: usize,
}

/// One range's value for some functional of the series.
#[derive(Clone)]
pub(super) struct Extrapolation<W> {
    pub result: Bounded<W>,
    pub lmin: u32,
    /// The number of fitted terms.
    pub terms: usize,
    /// The value with 1, 2, ... terms.
    pub by_order: Vec<W>,
}

impl<T: Real, V: Lanes<Scalar = T>> PowerSeries<V> {
    /// `known` holds powers of L from zero up, with their coefficients.
    pub fn new(fit: Fit<'_, T::Wide>, leading: i32, known: &[(i32, T::Wide)]) -> Self {
        let Fit {
            modes,
            lowest_degree,
            lmin,
        } = fit;
        let lmax = modes.len() as u32 + lowest_degree - 1;
        let remainder = |l: u32, known: &[(i32, T::Wide)]| {
            let degree = half_integer::<T::Wide>(l);
            let mode = modes[(l - lowest_degree) as usize].value;
            known.iter().fold(mode, |rest, &(power, coefficient)| {
                rest - coefficient * integer_power(degree, power)
            })
        };
        // Taking out most of the leading term beforehand keeps the fit's own round-off negligible.
        let mut known = known.to_vec();
        if leading >= 0 {
            known.push((
                leading,
                remainder(lmax, &known) / integer_power(half_integer(lmax), leading),
            ));
        }
        let mut starts: Vec<u32> = lmin
            .map_or(STARTS.map(|tenths| lmax * tenths / 10).to_vec(), |lmin| {
                vec![lmin]
            });
        starts.iter_mut().for_each(|start| {
            *start = (*start)
                .min(lmax.saturating_sub(margins::LEAST_FIT_SPAN))
                .max(lowest_degree)
        });
        starts.dedup();
        let most_terms = (T::BITS as usize * 3 / 10 + 4).min(modes.len());
        let mut series = Self {
            leading,
            lmax,
            known,
            ranges: Vec::new(),
            most_terms,
        };
        // Each point is weighted by its round-off, which follows the largest term.
        let (mut fit, mut noise, top) = (
            LeastSquares::new(most_terms),
            Size::ZERO,
            half_integer::<T>(lmax),
        );
        let growth = series
            .known
            .iter()
            .map(|term| term.0)
            .fold(leading, i32::max);
        for l in (starts[starts.len() - 1]..=lmax).rev() {
            let rest = T::narrow(remainder(l, &series.known));
            noise = noise.max(
                modes[(l - lowest_degree) as usize].error * (f64::from(l) + 0.5).powi(-growth),
            );
            V::vectorize(
                #[inline(always)]
                || {
                    let degree = half_integer::<T>(l);
                    let ratio = top / degree;
                    fit.add_point(
                        ratio * ratio,
                        integer_power(degree, leading - growth),
                        rest * integer_power(degree, -growth),
                    );
                },
            );
            if starts.contains(&l) {
                series.ranges.push(FitRange {
                    lmin: l,
                    fit: fit.clone(),
                    noise,
                });
            }
        }
        series
    }

    /// The regularized sum of the modes above `lmax`.
    pub fn tail(&self) -> Extrapolation<T::Wide> {
        let known = self
            .known
            .iter()
            .map(|&(power, coefficient)| coefficient * growing_tail(power, self.lmax));
        let moments = V::vectorize(
            #[inline(always)]
            || tails(self.leading, self.lmax, self.most_terms),
        );
        self.extrapolate(
            &moments,
            known.fold(T::Wide::integer(0), |sum, term| sum + term),
        )
    }

    /// The coefficient of L^power, if the series reaches that far.
    pub fn coefficient(&self, power: i32) -> Option<Extrapolation<T::Wide>> {
        let place = usize::try_from(self.leading - power).ok()? / 2;
        let mut moments = vec![T::integer(0); self.most_terms];
        *moments.get_mut(place)? = integer_power(half_integer(self.lmax), 2 * place as i32);
        let known = self
            .known
            .iter()
            .filter(|term| term.0 == power)
            .fold(T::Wide::integer(0), |sum, term| sum + term.1);
        Some(self.extrapolate(&moments, known))
    }

    /// The best range's value. Its error covers the next best as well, since the best of many
    /// estimates has often been lucky.
    fn extrapolate(&self, moments: &[T], known: T::Wide) -> Extrapolation<T::Wide> {
        let mut candidates: Vec<Candidate<T>> = (self.ranges.iter())
            .map(|range| range.candidate::<V>(moments))
            .collect();
        candidates.sort_by(|a, b| a.error.0.total_cmp(&b.error.0));
        let mut best = candidates[0].added_to(known);
        if let Some(rival) = candidates.get(1).map(|rival| rival.added_to(known)) {
            let apart = Size::of(rival.result.value - best.result.value) * margins::FIT_SPREAD;
            best.result.error = best
                .result
                .error
                .max(apart)
                .max(Size((best.result.error.0 + rival.result.error.0) / 2.0));
        }
        best
    }
}

impl<T: Real> FitRange<T> {
    /// Stops where the next terms, together with the amplified round-off, are least.
    fn candidate<V: Lanes>(&self, moments: &[T]) -> Candidate<T> {
        let orders = V::vectorize(
            #[inline(always)]
            || self.fit.apply(moments),
        );
        let changes: Vec<Size> = orders.iter().map(|order| Size::of(order.change)).collect();
        // Low orders leave a high coefficient untouched, which must not pass for convergence.
        let first = moments
            .iter()
            .position(|&moment| Size::of(moment) > Size::ZERO)
            .unwrap_or(0);
        let (mut least, mut terms, mut amplification) = (Size::INFINITE, orders.len(), Size::ZERO);
        for (last, order) in orders.iter().enumerate().skip(first) {
            amplification = amplification.max(Size::of(order.deviation));
            let Some(&[next, after]) = changes.get(last + 1..last + 3) else {
                break;
            };
            // One small term may be chance, so the trend of the earlier ones counts too.
            let trend = if last > first && changes[last] < changes[last - 1] {
                changes[last] / changes[last - 1]
            } else {
                Size::ONE
            };
            let truncation = next.max(after).max(changes[last] * trend);
            let error =
                (truncation * margins::FIT_SPREAD).max(self.noise * amplification * margins::NOISE);
            if error < least {
                (least, terms) = (error, last + 1);
            }
        }
        Candidate {
            lmin: self.lmin,
            orders,
            terms,
            error: least,
        }
    }
}

impl<T: Real> Candidate<T> {
    fn added_to(&self, known: T::Wide) -> Extrapolation<T::Wide> {
        let mut value = known;
        let running = self.orders.iter().map(|order| {
            value = value + order.change.widen();
            value
        });
        let by_order: Vec<T::Wide> = running.collect();
        Extrapolation {
            result: Bounded {
                value: by_order[self.terms - 1],
                error: self.error,
            },
            lmin: self.lmin,
            terms: self.terms,
            by_order,
        }
    }
}

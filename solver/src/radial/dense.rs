//! Two solutions over a whole interval of the real axis.
//!
//! On each [`Panel`] both are combinations of the same two series. One is carried outwards and the
//! other inwards, each in the direction in which it gains.

use super::panel::{DenseEquation, Panel, Terms};
use super::series::Reciprocals;
use crate::Error;
use crate::buffer::Buffer;
use crate::number::{Arithmetic, Beside, Complex, DoubleLanes, Lanes, Real};

/// Half a panel's length over the distance of its centre from the singular point.
const REACH: f64 = 0.15;
/// The phase or the growth across that half, for each bit of the type.
const ACTION_PER_BIT: f64 = 0.024;
/// Each bit that the series leave for cancellation adds this share to both.
const STRETCH_PER_SPARE_BIT: f64 = 0.04;
const MOST_SPARE_BITS: u32 = 30;
/// No panel is shorter than this share of the longest that would do, or its high derivatives would suffer.
const SHORTEST_PANEL: f64 = 0.25;
/// The ends and the centres of panels are exact, since they are multiples of this share of a length.
const GRAIN_BITS: i32 = 8;
const MOST_PANELS: usize = 200_000;
/// A solution that may be rescaled is divided by two to this power whenever it passes that size.
const RESCALING_BITS: i32 = 256;

/// The solution that is 1 at the left end, and the one that is 1 at the right end, each over two to
/// the power of its `halvings`.
pub(crate) struct DensePair<V: Lanes> {
    /// It stands by itself, since large values are slow to move.
    equation: Buffer<DenseEquation<V>>,
    panels: Buffer<Panel>,
    terms: Terms<V>,
    /// For each panel and each solution, what multiplies the two series.
    amplitudes: Buffer<[[Complex<V>; 2]; 2]>,
    /// The value and derivative of each solution at the end where it did not start.
    pub far_ends: [[Complex<V>; 2]; 2],
    pub halvings: [V::Rough; 2],
    /// The relative error of either, in units of the round-off. That of cutting off the series is
    /// below a quarter of their last place on each panel.
    pub loss: V::Rough,
}

/// What the solutions are wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    /// Where the series are cut off.
    pub bits: u32,
    /// Whether any multiple of each will do. They can then grow by more than the range of a double.
    pub may_rescale: bool,
}

fn failure() -> Error {
    Error::Numerical("a radial solution is out of reach across this orbit".into())
}

/// The power of two of which the ends of a panel of this length are multiples.
fn grain(length: f64) -> f64 {
    f64::power_of_two(length.exponent_field() as i32 - f64::MAX_EXP + 1 - GRAIN_BITS)
}

/// Panels that cover the interval, or `None` if it takes too many.
#[inline(always)]
fn cover<V: Lanes>(
    equation: &DenseEquation<V>,
    [left, right]: [f64; 2],
    purpose: Purpose,
) -> Option<Buffer<Panel>> {
    let spare_bits = (V::Scalar::BITS - purpose.bits).min(MOST_SPARE_BITS);
    let stretch = 1.0 + STRETCH_PER_SPARE_BIT * f64::from(spare_bits);
    let (reach, action) = (
        REACH * stretch,
        ACTION_PER_BIT * f64::from(V::Scalar::BITS) * stretch,
    );
    let (mut panels, mut node) = (Buffer::new(), left);
    while panels.is_empty() || node < right {
        let longest = Lanes::min(
            node * reach / (1.0 - reach),
            action / equation.stiffness(node),
        );
        // The last two panels share what is left.
        let rest = right - node;
        let half = if rest < 2.0 * longest {
            rest / 2.0
        } else {
            Lanes::min(longest, rest / 4.0)
        };
        let half = Lanes::max(half, SHORTEST_PANEL * longest);
        if panels.len() == MOST_PANELS || !half.is_normal() {
            return None;
        }
        let grain = grain(half);
        let half = ((half / grain).ceil() + 1.0) * grain;
        if panels.is_empty() {
            node = (node / grain).floor() * grain;
        }
        panels.push(Panel::new(node + half, half));
        node += 2.0 * half;
    }
    Some(panels)
}

impl<V: Lanes> DensePair<V> {
    /// `slopes` are R'/R of the first solution at the left end, and of the second at the right.
    #[inline(never)]
    pub fn solve(
        equation: &DenseEquation<V>,
        ends: [V::Scalar; 2],
        slopes: &[Complex<V>; 2],
        purpose: Purpose,
        reciprocals: &Reciprocals<V::Scalar>,
    ) -> Result<Self, Error> {
        V::vectorize(
            #[inline(always)]
            || {
                let rough_ends = [ends[0].rough(), ends[1].rough()];
                let panels = cover(equation, rough_ends, purpose).ok_or_else(failure)?;
                let (one, count) = (Complex::integer(1), panels.len());
                let mut pair = Self {
                    equation: Buffer::new(),
                    panels,
                    terms: Buffer::new(),
                    amplitudes: Buffer::unwritten(count, [[one; 2]; 2]),
                    far_ends: [[one, slopes[0]], [one, slopes[1]]],
                    halvings: [V::Rough::integer(0); 2],
                    loss: V::Rough::integer(0),
                };
                pair.equation.push(*equation);
                let mut edges = Buffer::new();
                for panel in pair.panels.iter_mut() {
                    edges.push(
                        panel
                            .expand(
                                &pair.equation[0],
                                purpose.bits,
                                reciprocals,
                                &mut pair.terms,
                            )
                            .ok_or_else(failure)?,
                    );
                }
                for end in 0..2 {
                    let panel = &pair.panels[end * (count - 1)];
                    edges[end * (count - 1)].jets[end] = panel.at::<V, 2>(&pair.terms, ends[end]);
                }
                let largest = V::Rough::splat(f64::power_of_two(RESCALING_BITS));
                for step in 0..count {
                    for side in 0..2 {
                        let place = if side == 0 { step } else { count - 1 - step };
                        let crossing =
                            edges[place].cross(side, pair.far_ends[side], pair.panels[place].half);
                        (pair.amplitudes[place][side], pair.far_ends[side]) =
                            (crossing.amplitudes, crossing.end);
                        pair.loss = pair.loss + crossing.loss;
                        let size = crossing.end[0].rough().size();
                        if purpose.may_rescale && !size.all_at_most(largest) {
                            pair.rescale(side, size);
                        }
                    }
                }
                Ok(pair)
            },
        )
    }

    #[inline(always)]
    pub fn is_rescaled(&self) -> bool {
        !(self.halvings[0] + self.halvings[1]).all_at_most(V::Rough::integer(0))
    }

    pub fn panel_count(&self) -> usize {
        self.panels.len()
    }

    /// Shrinks one solution in the lanes where its `size` is too large. Its start may underflow.
    #[cold]
    fn rescale(&mut self, side: usize, size: V::Rough) {
        let halvings = |lane: usize| {
            RESCALING_BITS * i32::from(size.lane(lane).log2() > f64::from(RESCALING_BITS))
        };
        let factor = V::from_fn(|lane| V::Scalar::power_of_two(-halvings(lane)));
        for pair in (self.amplitudes.iter_mut()).chain([&mut self.far_ends]) {
            pair[side] = pair[side].map(|part| part.scale(factor));
        }
        self.halvings[side] = self.halvings[side] + Lanes::from_fn(|lane| halvings(lane).into());
    }

    /// For each solution at each point, `orders` numbers: its value and its derivatives.
    pub fn sample(&self, points: &[V::Scalar], orders: usize) -> Buffer<Complex<V>> {
        let mut jets = Buffer::unwritten(2 * orders * points.len(), self.far_ends[0][0]);
        match orders {
            3 => self.sample_up_to::<2>(points, orders, &mut jets),
            4 => self.sample_up_to::<4>(points, orders, &mut jets),
            _ => self.sample_up_to::<6>(points, orders, &mut jets),
        }
        jets
    }

    /// With two `ORDERS`, the third comes from the equation.
    fn sample_up_to<const ORDERS: usize>(
        &self,
        points: &[V::Scalar],
        orders: usize,
        jets: &mut [Complex<V>],
    ) {
        let (panels, terms, amplitudes) = (&*self.panels, &*self.terms, &*self.amplitudes);
        let equation = &self.equation[0];
        V::vectorize(
            #[inline(always)]
            move || {
                let mut place = 0;
                for (&x, jets) in points.iter().beside(jets.chunks_exact_mut(2 * orders)) {
                    while place + 1 < panels.len()
                        && panels[place].centre + panels[place].half < x.rough()
                    {
                        place += 1;
                    }
                    while place > 0 && x.rough() < panels[place].centre - panels[place].half {
                        place -= 1;
                    }
                    let (series, inverse) = (
                        panels[place].at::<V, ORDERS>(terms, x),
                        panels[place].inverse::<V>(),
                    );
                    let mut scale = V::integer(1);
                    for order in 0..ORDERS.min(orders) {
                        for side in 0..2 {
                            let [first, second] = amplitudes[place][side];
                            let sum = first.mul_add(series[0][order], second * series[1][order]);
                            jets[side * orders + order] =
                                if order == 0 { sum } else { sum.scale(scale) };
                        }
                        scale = scale * inverse * V::integer(order as i32 + 1);
                    }
                    if ORDERS == 2 {
                        let (second, first, zeroth) = equation.at(V::splat(x));
                        let scale = -V::integer(1) / second;
                        let (first, zeroth) = (first * scale, zeroth.scale(scale));
                        for jet in jets.as_chunks_mut::<3>().0 {
                            jet[2] = zeroth.mul_add(jet[0], jet[1].scale(first));
                        }
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// x² R'' + 2x R' = l(l + 1) R has the solutions x^l and x^(−l−1).
    #[test]
    fn a_rescaled_solution_may_grow_past_the_range_of_a_double() {
        let (l, right) = (300.0_f64, 100.0_f64);
        let mut equation = DenseEquation::new(&[], &[], &[]);
        equation.second[2] = 1.0;
        equation.first[1] = 2.0;
        equation.zeroth[0].re = -l * (l + 1.0);
        let purpose = Purpose {
            bits: f64::MANTISSA_DIGITS,
            may_rescale: true,
        };
        let slopes = [l, -(l + 1.0) / right].map(Complex::real);
        let pair = DensePair::solve(
            &equation,
            [1.0, right],
            &slopes,
            purpose,
            &Reciprocals::new(),
        );
        let pair = pair.unwrap();
        let jets = pair.sample(&[1.5, 60.0], 3);
        let growing = jets[6].re.log2() + pair.halvings[0];
        let falling = jets[3].re.log2() + pair.halvings[1];
        assert!((growing - l * 60_f64.log2()).abs() < 1e-10);
        assert!((falling - (l + 1.0) * (right / 1.5).log2()).abs() < 1e-10);
    }
}

//! Two solutions over a whole interval of the real axis, as Taylor series on common panels.
//!
//! One is carried outwards and the other inwards, each in the direction in which it gains.

use super::series::Reciprocals;
use crate::Error;
use crate::number::{Arithmetic, Complex, Lanes, Real};

/// A panel's length over its distance from the singular point.
const REACH: f64 = 0.25;
/// The phase or the growth across a panel, for each bit of precision.
const ACTION_PER_BIT: f64 = 0.047;
const MOST_PANELS: usize = 200_000;
/// The coefficients are quartics.
const LENGTH: usize = 5;

/// `second(x) R'' + first(x) R' + zeroth(x) R = 0`, with no singular point right of x = 0.
#[derive(Clone, Copy)]
pub(crate) struct DenseEquation<V> {
    pub second: [V; LENGTH],
    pub first: [V; LENGTH],
    pub zeroth: [Complex<V>; LENGTH],
}

/// The solution that is 1 at the left end, and the one that is 1 at the right end.
pub(crate) struct DensePair<V: Lanes> {
    /// The ends of the panels.
    nodes: Vec<V::Scalar>,
    /// One over the unit of each panel's series.
    inverse_steps: Vec<V::Scalar>,
    /// For each solution and panel, where its series lies in `terms`.
    series: [Vec<std::ops::Range<usize>>; 2],
    terms: Vec<Complex<V>>,
    /// The value and derivative of each solution at the end where it did not start.
    pub far_ends: [[Complex<V>; 2]; 2],
    /// The relative error of either, in units of the round-off.
    pub loss: V::Rough,
}

fn failure() -> Error {
    Error::Numerical("a radial solution is out of reach across this orbit".into())
}

impl<V: Lanes> DenseEquation<V> {
    /// The same equation in powers of the distance from `centre`.
    #[inline(always)]
    fn about(mut self, centre: V) -> Self {
        for lowest in 0..LENGTH - 1 {
            for j in (lowest..LENGTH - 1).rev() {
                self.second[j] = self.second[j + 1].mul_add(centre, self.second[j]);
                self.first[j] = self.first[j + 1].mul_add(centre, self.first[j]);
                self.zeroth[j] = self.zeroth[j + 1].scale_add(centre, self.zeroth[j]);
            }
        }
        self
    }

    /// The greatest rate at which a solution turns or grows at x = 0, in any lane.
    #[inline(always)]
    fn stiffness(&self) -> f64 {
        let rates = (self.zeroth[0].rough().norm() / self.second[0].rough()).sqrt();
        let mut greatest = 0.0_f64;
        for lane in 0..V::COUNT {
            greatest = greatest.max(rates.lane(lane));
        }
        greatest
    }

    /// Appends the series in x/`step` of the solution with this value and derivative at x = 0.
    /// Gives its largest term, or `None` if it does not converge.
    fn expand(
        &self,
        [value, derivative]: [Complex<V>; 2],
        step: V,
        reciprocals: &Reciprocals<V::Scalar>,
        terms: &mut Vec<Complex<V>>,
    ) -> Option<V::Rough> {
        let round_off = V::Scalar::power_of_two(-(V::Scalar::BITS as i32));
        V::vectorize(
            #[inline(always)]
            || {
                let (mut local, mut scale) = (*self, -V::integer(1) / self.second[0]);
                for j in 0..LENGTH {
                    local.second[j] = local.second[j] * scale;
                    scale = scale * step;
                    local.first[j] = local.first[j] * scale;
                    local.zeroth[j] = local.zeroth[j].scale(scale * step);
                }
                // The last terms, newest first.
                let mut recent = [Complex::integer(0); LENGTH + 1];
                (recent[0], recent[1]) = (derivative.scale(step), value);
                terms.extend([recent[1], recent[0]]);
                let mut peak = recent[0].size().max(recent[1].size());
                let tolerance = peak * V::splat(round_off);
                for (n, &reciprocal) in (2..).zip(&reciprocals.0) {
                    let mut term = local.zeroth[LENGTH - 1] * recent[LENGTH];
                    for lag in (1..=LENGTH).rev() {
                        let mut weight = if lag > 1 {
                            local.zeroth[lag - 2]
                        } else {
                            Complex::integer(0)
                        };
                        if lag < LENGTH {
                            let k = n - lag as i32;
                            let real =
                                local.second[lag].mul_add(V::integer(k - 1), local.first[lag - 1]);
                            weight.re = real.mul_add(V::integer(k), weight.re);
                        }
                        term = if lag > 1 {
                            weight.mul_add(recent[lag - 1], term)
                        } else {
                            recent[0].scale_add(weight.re, term)
                        };
                        recent[lag] = recent[lag - 1];
                    }
                    recent[0] = term.scale(V::splat(reciprocal));
                    terms.push(recent[0]);
                    if n % 2 == 0 {
                        let size = recent[0].size().max(recent[1].size());
                        peak = peak.max(size);
                        if n > LENGTH as i32 && (size * V::integer(n)).all_at_most(tolerance) {
                            return Some(peak.rough());
                        }
                    }
                }
                None
            },
        )
    }
}

/// A series and its first derivatives at `t`, each over its factorial.
#[inline(always)]
fn horner<V: Lanes, const ORDERS: usize>(terms: &[Complex<V>], t: V) -> [Complex<V>; ORDERS] {
    let mut sums = [Complex::integer(0); ORDERS];
    for &term in terms.iter().rev() {
        for order in (1..ORDERS).rev() {
            sums[order] = sums[order].scale_add(t, sums[order - 1]);
        }
        sums[0] = sums[0].scale_add(t, term);
    }
    sums
}

impl<V: Lanes> DensePair<V> {
    /// `slopes` are R'/R of the first solution at the left end, and of the second at the right.
    pub fn solve(
        equation: &DenseEquation<V>,
        [left, right]: [V::Scalar; 2],
        slopes: [Complex<V>; 2],
        reciprocals: &Reciprocals<V::Scalar>,
    ) -> Result<Self, Error> {
        let (mut nodes, mut steps, mut locals) = (vec![left], Vec::new(), Vec::new());
        let action = ACTION_PER_BIT * f64::from(V::Scalar::BITS);
        V::vectorize(
            #[inline(always)]
            || {
                loop {
                    let node = nodes[nodes.len() - 1];
                    let local = equation.about(V::splat(node));
                    locals.push(local);
                    if !steps.is_empty() && node >= right {
                        break;
                    } else if steps.len() == MOST_PANELS {
                        return Err(failure());
                    }
                    let step =
                        V::Scalar::constant((REACH * node.rough()).min(action / local.stiffness()));
                    nodes.push(if node + step < right {
                        node + step
                    } else {
                        right
                    });
                    steps.push(step);
                }
                let (one, panels) = (Complex::integer(1), steps.len());
                let mut pair = Self {
                    nodes,
                    inverse_steps: Vec::with_capacity(panels),
                    series: [vec![0..0; panels], vec![0..0; panels]],
                    terms: Vec::with_capacity(panels * V::Scalar::BITS as usize),
                    far_ends: [[one, slopes[0]], [one, slopes[1]]],
                    loss: V::Rough::integer(0),
                };
                for &step in &steps {
                    pair.inverse_steps.push(V::Scalar::integer(1) / step);
                }
                for side in 0..2 {
                    let sign = V::integer(1 - 2 * side as i32);
                    for place in 0..panels {
                        let panel = if side == 0 { place } else { panels - 1 - place };
                        let start = pair.terms.len();
                        let peak = locals[panel + side]
                            .expand(
                                pair.far_ends[side],
                                V::splat(steps[panel]) * sign,
                                reciprocals,
                                &mut pair.terms,
                            )
                            .ok_or_else(failure)?;
                        pair.series[side][panel] = start..pair.terms.len();
                        let inverse = V::splat(pair.inverse_steps[panel]);
                        let length = V::splat(pair.nodes[panel + 1] - pair.nodes[panel]);
                        let [value, derivative] = horner(&pair.terms[start..], length * inverse);
                        pair.far_ends[side] = [value, derivative.scale(inverse * sign)];
                        pair.loss = pair.loss + peak / value.size().max(derivative.size()).rough();
                    }
                }
                Ok(pair)
            },
        )
    }

    /// Replaces `jets` by `orders` numbers for each solution at each point: its value and its derivatives.
    pub fn sample(&self, points: &[V::Scalar], orders: usize, jets: &mut Vec<Complex<V>>) {
        jets.clear();
        match orders {
            ..=3 => self.sample_up_to::<3>(points, orders, jets),
            4 => self.sample_up_to::<4>(points, orders, jets),
            _ => self.sample_up_to::<6>(points, orders, jets),
        }
    }

    fn sample_up_to<const ORDERS: usize>(
        &self,
        points: &[V::Scalar],
        orders: usize,
        jets: &mut Vec<Complex<V>>,
    ) {
        V::vectorize(
            #[inline(always)]
            || {
                let inner_nodes = &self.nodes[1..self.nodes.len() - 1];
                for &x in points {
                    let panel = inner_nodes.partition_point(|&node| node < x);
                    for side in 0..2 {
                        let inverse =
                            V::splat(self.inverse_steps[panel]) * V::integer(1 - 2 * side as i32);
                        let t = V::splat(x - self.nodes[panel + side]) * inverse;
                        let sums =
                            horner::<V, ORDERS>(&self.terms[self.series[side][panel].clone()], t);
                        let mut scale = V::integer(1);
                        for (order, sum) in (1..).zip(&sums[..orders]) {
                            jets.push(sum.scale(scale));
                            scale = scale * inverse * V::integer(order);
                        }
                    }
                }
            },
        );
    }
}

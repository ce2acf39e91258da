//! One homogeneous solution, carried from its end to a given radius.

use std::f64::consts::LN_2;

use super::equation::Equation;
use super::normalized::Normalized;
use super::path::{Planner, Waypoint};
use super::series::{Boundary, End, Reciprocals, boundary_series, taylor_step};
use crate::Error;
use crate::buffer::Buffer;
use crate::number::{Arithmetic, Complex, DoubleLanes, Lanes, Real};

/// No route is longer. Only a radius far in the wave zone, or very near an extremal horizon, comes close.
const MOST_STEPS: usize = 100_000;

/// A static mode outgrows the others only as a power of x. In the widest type its route would leave
/// the range of a double before any slope will do, so from here it takes the series at infinity.
const FURTHEST: f64 = 1e40;

/// A step may cancel this share of the spare bits. Longer ones take more terms than they save.
const SPARE_SHARE_OF_A_STEP: f64 = 0.25;
const MOST_SPARE_BITS: u32 = 40;
/// A short series costs less than setting it up, so with few bits the steps are no shorter than this.
const LEAST_OUTWARD_ACTION: f64 = 12.0;
const LEAST_INWARD_ACTION: f64 = 6.0;
/// A step over the distance to the singular point. Inwards, the series would diverge from ½ on.
const OUTWARD_REACH: f64 = 0.75;
const INWARD_REACH: f64 = 0.27;
const HORIZON_REACH: f64 = 0.45;
/// Each spare bit adds this share to all three.
const STRETCH_PER_SPARE_BIT: f64 = 0.009;

/// What is wanted of a solution.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Y'/Y alone. `trust` is the share of the estimated damping to rely on.
    Slope { trust: f64 },
    /// Y as well, normalized at the end.
    Value,
}

impl Goal {
    pub const SLOPE: Self = Self::Slope { trust: 0.97 };
}

#[derive(Clone, Copy)]
pub(crate) struct Homogeneous<V: Lanes> {
    pub slope: Complex<V>,
    /// The error of the slope, in units of the round-off.
    pub slope_error: V::Rough,
    /// Y itself, if that was the goal, and otherwise 1.
    pub value: Normalized<V>,
}

fn failure() -> Error {
    Error::Numerical("a radial solution is out of reach: the radius is too far in the wave zone, or too near the horizon".into())
}

/// Roughly exp(-y), for |y| up to about the logarithm of the round-off of `V`.
#[inline(always)]
fn damping<V: Lanes>(y: V::Rough) -> V::Rough {
    let squarings = V::Scalar::BITS.ilog2() - 1;
    let (one, small) = (
        V::Rough::integer(1),
        y * Lanes::constant(0.5_f64.powi(squarings as i32 + 1)),
    );
    let even = (small * small).mul_add(Lanes::constant(1.0 / 3.0), one);
    let mut factor = (even - small) / (even + small);
    for _ in 0..squarings {
        factor = factor * factor;
    }
    factor
}

/// Where a waypoint lies. Only the first, at `x`, needs all the digits.
#[inline(always)]
fn position<V: Lanes>(route: &[Waypoint<V::Rough>], place: usize, x: V) -> Complex<V> {
    match place {
        0 => Complex::real(x),
        _ => Complex::from_rough(route[place].x),
    }
}

/// The bits of round-off that series which are cut off at `bits` leave for cancellation.
fn spare_bits<V: Lanes>(bits: u32) -> f64 {
    f64::from((V::Scalar::BITS - bits).min(MOST_SPARE_BITS))
}

/// The error of a sum in units of its cut-off. The `loss` inflates only the type's round-off, which
/// is the share `kept` of that.
#[inline(always)]
fn in_units<R: Lanes>(loss: R, kept: R) -> R {
    (loss * kept).max(loss.min(R::integer(1)))
}

/// Fills `route` from `x` outwards, and sums the series at its end unless a guess will do there.
fn plan<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    end: End,
    x: V,
    goal: Goal,
    bits: u32,
    route: &mut Buffer<Waypoint<V::Rough>>,
) -> Result<Option<Boundary<V>>, Error> {
    let precision = f64::from(bits) * LN_2;
    let loss = f64::from(V::Scalar::BITS) * LN_2 / 36.0;
    let stretch = 1.0 + STRETCH_PER_SPARE_BIT * spare_bits::<V>(bits);
    let tolerance = V::Scalar::power_of_two(-(bits as i32));
    let (least_action, reach) = match end {
        End::Horizon => (LEAST_INWARD_ACTION, INWARD_REACH),
        End::Infinity => (LEAST_OUTWARD_ACTION, OUTWARD_REACH),
    };
    V::vectorize(
        #[inline(always)]
        || {
            let planner = Planner {
                equation: equation.rough(),
                end,
                precision,
                loss: loss + SPARE_SHARE_OF_A_STEP * spare_bits::<V>(bits) * LN_2,
                action_per_step: (precision / 3.0).max(least_action),
                reach: reach * stretch,
                horizon_reach: HORIZON_REACH * stretch,
                tapers: goal != Goal::Value,
            };
            let mut here = planner.start(x.rough());
            let mut retry_at = V::Rough::integer(0);
            while route.len() < MOST_STEPS && here.action.all_at_most(Lanes::constant(f64::MAX)) {
                route.push(here);
                if let Goal::Slope { trust } = goal
                    && 2.0 * trust * here.action.least() > precision
                {
                    return Ok(None);
                }
                let distance = if end == End::Horizon {
                    V::Rough::integer(1) / here.x.re
                } else {
                    here.x.norm()
                };
                if (goal == Goal::Value || end == End::Horizon || distance.least() > FURTHEST)
                    && retry_at.all_at_most(distance)
                    && planner.is_near_end(&here)
                {
                    let position = position(route, route.len() - 1, x);
                    let spare = if goal == Goal::Value {
                        0.0
                    } else {
                        here.action.least().max(0.0)
                    };
                    let allowed = 2.0 * loss + spare.min(6.0) + spare_bits::<V>(bits) * LN_2;
                    let allowed = Lanes::constant(allowed.exp());
                    match boundary_series(equation, end, position, tolerance) {
                        Some(series) if series.sum.loss.all_at_most(allowed) => {
                            return Ok(Some(series));
                        }
                        _ => retry_at = distance * Lanes::constant(1.8),
                    }
                }
                here = planner.next(&here);
            }
            Err(failure())
        },
    )
}

/// Solves the equation at `x`, with the boundary condition of `end`. Series are cut off at `bits`,
/// which is then the round-off in whose units the errors are given.
#[inline(always)]
pub(crate) fn solve<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    reciprocals: &Reciprocals<V::Scalar>,
    end: End,
    x: V,
    goal: Goal,
    bits: u32,
) -> Result<Homogeneous<V>, Error> {
    match follow(equation, reciprocals, end, x, goal, bits) {
        // With all bits the steps are more cautious.
        Err(_) if bits < V::Scalar::BITS => {
            follow(equation, reciprocals, end, x, goal, V::Scalar::BITS)
        }
        found => found,
    }
}

#[inline(never)]
fn follow<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    reciprocals: &Reciprocals<V::Scalar>,
    end: End,
    x: V,
    goal: Goal,
    bits: u32,
) -> Result<Homogeneous<V>, Error> {
    let mut route = Buffer::new();
    let boundary = plan(equation, end, x, goal, bits, &mut route)?;
    let (route, kept) = (&*route, V::Rough::splat((-spare_bits::<V>(bits)).exp2()));
    V::vectorize(
        #[inline(always)]
        || {
            let last = &route[route.len() - 1];
            let mut from = position(route, route.len() - 1, x);
            let (mut slope, mut error) = (Complex::from_rough(last.slope), V::Rough::integer(0));
            let mut value = Normalized::one();
            if let Some(boundary) = &boundary {
                (slope, error) = (boundary.sum.slope, in_units(boundary.sum.loss, kept));
                if goal == Goal::Value {
                    value = Normalized::at_boundary(boundary, from);
                    value.error = value.error * kept;
                }
            }
            let mut drift = error;
            for (place, pair) in route.windows(2).enumerate().rev() {
                let (near, far) = (&pair[0], &pair[1]);
                let to = position(route, place, x);
                let spare_bits = match goal {
                    Goal::Slope { trust } => {
                        (2.0 * trust * near.action.least() / LN_2).max(1.0) as i32
                    }
                    Goal::Value => 0,
                };
                let bits = bits as i32 - spare_bits;
                let sum = taylor_step(equation, reciprocals, [from, to], slope, bits)
                    .ok_or_else(failure)?;
                let before = error;
                error = error.mul_add(
                    damping::<V>((far.action - near.action) * V::Rough::integer(2)),
                    in_units(sum.loss, kept),
                );
                if goal == Goal::Value {
                    drift = drift
                        + before.max(error)
                        + (slope.rough() * (near.x - far.x)).norm() * kept;
                    value.multiply(sum.value);
                }
                (from, slope) = (to, sum.slope);
            }
            value.error = value.error + drift;
            let scale = route[0].stiffness.max(slope.rough().norm());
            Ok(Homogeneous {
                slope,
                slope_error: (error + V::Rough::integer(1)) * scale,
                value,
            })
        },
    )
}

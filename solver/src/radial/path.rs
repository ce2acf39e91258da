//! The route from the particle towards one end, planned in `f64` from local WKB estimates.
//!
//! Followed back to the particle, the wanted solution outgrows every other by exp(2 ∫κ dx). So far
//! steps need few digits, and once that factor passes the precision any starting slope will do.
//! Towards infinity the route climbs into the complex plane, where outgoing waves decay.

use super::equation::Equation;
use super::series::End;
use crate::number::{Beside, Complex, Lanes};

/// Tilts the outward route off the real axis, so that it passes above the turning point.
const CLIMB: f64 = 0.3;
/// The series at infinity is tried where 2|ωx| exceeds the precision by this. Nearer in it would often fail.
const FAR_ZONE_MARGIN: f64 = 12.0;
/// Further than this from the horizon, steps are cheaper than trying an asymptotic series.
const THROAT: f64 = 0.1;

/// A point on the route.
#[derive(Clone, Copy)]
pub(crate) struct Waypoint<R> {
    pub x: Complex<R>,
    /// The WKB estimate of Y'/Y.
    pub slope: Complex<R>,
    /// |κ|, half the difference between the slopes of the two solutions.
    pub stiffness: R,
    /// ∫κ dx from the particle, counted negative where the wanted solution loses ground.
    pub action: R,
    /// The rate at which the action grows along the route.
    rate: R,
    direction: Complex<R>,
    /// A bound on the slope of either solution.
    steepest: R,
}

/// Plans a route for all lanes at once.
pub(super) struct Planner<R, const N: usize> {
    pub equation: Equation<R, N>,
    pub end: End,
    /// The logarithm of one over the round-off.
    pub precision: f64,
    /// The logarithm of the cancellation to allow in a step.
    pub loss: f64,
    /// The most that a solution may turn or grow in a step, and the longest step over the
    /// distance to the singular point.
    pub action_per_step: f64,
    pub reach: f64,
    /// The share of its radius of convergence within which the series at the horizon is summed.
    pub horizon_reach: f64,
    /// Whether steps may lose more where the action will damp it.
    pub tapers: bool,
}

impl<R: Lanes<Scalar = f64>, const N: usize> Planner<R, N> {
    /// The waypoint at `x`, with no action yet.
    pub fn start(&self, x: R) -> Waypoint<R> {
        R::vectorize(
            #[inline(always)]
            || self.survey(Complex::real(x)),
        )
    }

    /// The waypoint after `from`.
    pub fn next(&self, from: &Waypoint<R>) -> Waypoint<R> {
        R::vectorize(
            #[inline(always)]
            || self.advance(from),
        )
    }

    #[inline(always)]
    fn survey(&self, x: Complex<R>) -> Waypoint<R> {
        let (local, half, one) = (self.equation.about(x), R::splat(0.5), R::integer(1));
        let reciprocal = local.second[0].recip();
        let drift = (local.first[0] * reciprocal).scale(half);
        let drift_change =
            (local.first[1].scale(half) - drift * local.second[1] - local.zeroth[0]) * reciprocal;
        let square = drift.mul_add(drift, drift_change);
        let root = square.sqrt();
        let stiffness = root.norm();
        let (kappa, direction, rate);
        if self.end == End::Infinity {
            // In the first quadrant the outgoing solution's κ lies in the fourth.
            let root = root.scale(one.with_sign_of(root.re - root.im));
            let tilted = Complex {
                re: root.re.max(R::integer(0)),
                im: stiffness.mul_add(R::splat(CLIMB), (-root.im).max(R::integer(0))),
            };
            direction = tilted.scale(one / tilted.norm());
            (kappa, rate) = (-root, root.real_product(direction));
        } else {
            // In the barrier the growing solution is wanted. Beyond it the ingoing one is the flatter.
            let (in_barrier, flatter) = (
                one.with_sign_of(square.re),
                one.with_sign_of(root.real_product(drift.conj())),
            );
            (kappa, direction, rate) = (
                root.scale(in_barrier.max(flatter)),
                Complex::integer(-1),
                root.re * in_barrier,
            );
        }
        Waypoint {
            x,
            slope: kappa - drift,
            stiffness,
            action: R::integer(0),
            rate,
            direction,
            steepest: stiffness + drift.norm(),
        }
    }

    /// The longest step from a waypoint that neither cancels nor grows too much.
    #[inline(always)]
    fn safe_length(&self, from: &Waypoint<R>) -> R {
        let spare = if self.tapers {
            from.action.max(R::integer(0)).min(R::integer(6))
        } else {
            R::integer(0)
        };
        let cancellation = from.slope.norm() + from.slope.real_product(from.direction);
        R::integer(1)
            / (cancellation / (R::splat(self.loss) + spare))
                .max(from.steepest * R::splat(1.0 / self.action_per_step))
    }

    #[inline(always)]
    fn advance(&self, from: &Waypoint<R>) -> Waypoint<R> {
        let reach = match self.end {
            End::Horizon => from.x.re * R::splat(self.reach),
            // A step that keeps its distance from the singular point gets two thirds of the reach.
            End::Infinity => from.x.norm().mul_add(
                R::splat(2.0 * self.reach / 3.0),
                from.x.real_product(from.direction.conj()) * R::splat(self.reach / 3.0),
            ),
        };
        let length = reach.min(self.safe_length(from));
        let to = self.survey(from.x + from.direction.scale(length));
        // The harmonic mean errs low both for κ ~ 1/x and at a turning point.
        let (zero, tiny) = (R::integer(0), R::splat(f64::MIN_POSITIVE));
        let (before, after) = (from.rate.max(zero), to.rate.max(zero));
        let gain = R::integer(2) * before * after / (before + after + tiny)
            + from.rate.min(to.rate).min(zero);
        Waypoint {
            action: gain.mul_add(length, from.action),
            ..to
        }
    }

    /// Whether the series about the end is worth trying here.
    #[inline(always)]
    pub fn is_near_end(&self, at: &Waypoint<R>) -> bool {
        let second = &self.equation.second;
        let (gap, distance) = (second[1].re / second[2].re, at.x.norm());
        match self.end {
            // Near extremal spin the series is asymptotic far beyond its radius of convergence.
            End::Horizon => {
                let waves = (self.equation.first[0].im / second[2].re).abs();
                let asymptotic = (waves / R::splat(self.precision + 6.0)).min(R::splat(THROAT));
                distance.all_at_most((gap * R::splat(self.horizon_reach)).max(asymptotic))
            }
            // An asymptotic series reaches exp(-2|ωx|). A static mode's converges.
            End::Infinity => {
                let mut waves = R::integer(0);
                for (first, second) in self.equation.first.iter().beside(second).skip(2) {
                    if !second.size().all_at_most(R::integer(0)) {
                        waves = (first.im / second.re).abs();
                    }
                }
                let far_enough = waves.all_at_most(R::integer(0))
                    || R::splat(self.precision + FAR_ZONE_MARGIN).all_at_most(waves * distance);
                far_enough && (gap * R::integer(8)).all_at_most(distance)
            }
        }
    }
}

//! The adiabatic inspiral from a bound orbit, with the errors of the rates and of the integration.
//!
//! `docs/inspirals.md` has the method.

mod flow;
mod march;
mod panel;
mod path;
#[cfg(test)]
mod tests;

use crate::geodesic::Elements;
use crate::number::{Size, Widest};
use crate::{End, Error, Monitor};
use flow::Flow;
pub(crate) use flow::Rates;
use march::March;
pub(crate) use path::{Held, Path, Point, T};
use path::{P, X};

/// An inspiral that is short of its digits is solved again so many times, with these to spare.
const MOST_RETRIES: usize = 2;
const SPARE_DIGITS: f64 = 0.3;

/// An inspiral ends at the first of these that it meets. Each lies ahead of its start.
pub(crate) struct Limits {
    pub delta_p: Widest,
    pub p: Option<Widest>,
    pub time: Option<f64>,
}

pub(crate) struct Evolved {
    pub path: Path,
    /// Those after the start.
    pub points: Vec<Point>,
    /// The fewest that any of their numbers has. Those of x count from 1.
    pub digits: f64,
}

/// Follows the orbit until `count` points, its own included, have their digits or can get no more.
pub(crate) fn evolve(
    start: Elements,
    limits: &Limits,
    rates: &dyn Rates,
    (count, digits): (usize, f64),
    monitor: &dyn Monitor,
) -> Result<Evolved, Error> {
    let flow = Flow::new(start)?;
    let nearest = limits.p.map(|p| p - flow.separatrix);
    let nearest = nearest.filter(|&own| own > limits.delta_p);
    // The errors of the rates add up in ln e, for about as long as the inspiral lasts in s.
    let lost = (2.0 + flow.reach(nearest.unwrap_or(limits.delta_p))).log10();
    let mut march = March {
        flow: &flow,
        limits,
        rates,
        digits: rates.most_digits().min(digits + lost),
        monitor,
    };
    let mut retries = 0;
    loop {
        let found = listed(march.run()?, count);
        if found.digits >= digits || retries == MOST_RETRIES || march.digits >= rates.most_digits()
        {
            return Ok(found);
        }
        let more = march.digits + digits - found.digits + SPARE_DIGITS;
        (march.digits, retries) = (rates.most_digits().min(more), retries + 1);
    }
}

/// Nearly all the time is spent far out, so the points are even in the mean of s and the time.
fn listed(path: Path, count: usize) -> Evolved {
    let length = path.length();
    let duration = path.point(length, Held::Distance)[T].value;
    let share = |s: f64, time: f64| (s / length + time / duration) / 2.0;
    let inner = (1..count - 1).map(|step| path.reaching(step as f64 / (count - 1) as f64, &share));
    let mut points: Vec<_> = inner.map(|s| path.point(s, Held::Distance)).collect();
    let held = match path.end {
        End::Separatrix => Held::Distance,
        End::P => Held::Quantity(P),
        End::Duration => Held::Quantity(T),
    };
    points.push(path.point(length, held));
    let digits = |point: &Point| {
        let [.., polar, azimuthal] = point.map(|own| Size::of(own.value));
        let mut scales = point.map(|own| Size::of(own.value));
        // The azimuthal phase turns back at a pole, and may pass through zero.
        (scales[X], scales[6]) = (Size::ONE, azimuthal.max(polar));
        let inexact = point
            .iter()
            .zip(scales)
            .filter(|own| own.0.error > Size::ZERO);
        let shares = inexact.map(|(own, scale)| own.error * crate::margins::ROUNDING / scale);
        shares.fold(Size::ZERO, Size::max).digits()
    };
    Evolved {
        digits: points.iter().map(digits).fold(f64::INFINITY, f64::min),
        path,
        points,
    }
}

//! One of the many orbits that an inspiral, a table or a set of amplitudes is made from.

use super::catalogue::Compiled;
use super::request::Request;
use crate::geodesic::Elements;
use crate::number::{Bounded, Lanes, Size, Widest};
use crate::{Decimal, Error, Monitor, Orbit, Settings};

/// The digits kept of an element that was computed. They tell the smallest tilt from none.
const ELEMENT_DIGITS: u32 = 60;

/// Passes on only the wish to stop. The progress is that of the whole, and no degree is kept.
pub(super) struct Quiet<'a>(pub &'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

impl Orbit {
    /// The elements must be those of a stable orbit.
    pub(super) fn with_elements(elements: &Elements) -> Self {
        let decimal = |own: Widest| Decimal(own.to_decimal(ELEMENT_DIGITS).normalized());
        let [spin, r0, e, x] = [elements.spin, elements.p, elements.e, elements.x].map(decimal);
        Self { r0, spin, e, x }
    }
}

impl Settings {
    /// Refuses what `work` must choose for itself on each orbit.
    pub(super) fn refuse_forced(&self, work: &str) -> Result<(), Error> {
        let forced = [
            ("lmax", self.lmax.is_some()),
            ("lmin", self.lmin.is_some()),
            ("precision", self.precision.is_some()),
        ];
        if let Some((name, _)) = forced.iter().find(|own| own.1) {
            return Err(Error::InvalidInput(format!(
                "{name} cannot be set for {work}, since each orbit needs its own; give digits"
            )));
        }
        Ok(())
    }

    /// The same, and more digits than it can give.
    pub(super) fn check_for(&self, work: &str, most_digits: u32) -> Result<(), Error> {
        self.refuse_forced(work)?;
        super::catalogue::within(
            &format!("the digits of {work}"),
            self.digits,
            1,
            most_digits,
        )?;
        super::catalogue::check_hours(self.max_hours)
    }

    /// The settings for one among some `count` orbits that share the time.
    pub(super) fn shared_among(&self, count: f64) -> Self {
        Self {
            max_hours: Some(self.hours() / count),
            ..self.clone()
        }
    }
}

/// Says on which orbit something went wrong.
pub(super) fn located(error: Error, orbit: &Orbit) -> Error {
    let [spin, p, e, x] = [&orbit.spin, &orbit.r0, &orbit.e, &orbit.x].map(|own| own.rounded(6));
    let place = format!("at p = {p}, e = {e}, x = {x}, spin = {spin}");
    match error {
        Error::InvalidInput(problem) => Error::InvalidInput(format!(
            "{place}, one of many orbits that share the time: {problem}"
        )),
        Error::Numerical(problem) => Error::Numerical(format!("{place}: {problem}")),
        other => other,
    }
}

/// The nearest double, with its rounding in the error.
pub(super) fn rough(number: Bounded<Widest>) -> Bounded<f64> {
    let value = number.value.rough();
    Bounded {
        value,
        error: number.error + Size::of(number.value - Widest::constant(value)),
    }
}

impl Request<'_> {
    pub fn rough_values(&self, chosen: &[Compiled]) -> Result<Vec<Bounded<f64>>, Error> {
        let sums = self.run(chosen, None)?.sums;
        Ok(sums.iter().map(|sum| rough(sum.values[0])).collect())
    }
}

/// The decimal that a finite double prints as.
pub(super) fn shortest(number: f64) -> Decimal {
    format!("{number:e}").parse().unwrap_or_default()
}

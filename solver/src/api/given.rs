//! Sums over modes that the caller names. For the trials, and no part of the stable interface.

use std::f64::consts::LOG10_2;

use super::report::estimate;
use super::request::Request;
use crate::kernel::{Field, Part};
use crate::modes::bound::{ModeRange, sum_given};
use crate::number::{Lanes, NumberType};
use crate::{Error, Estimate, MAX_BITS, MAX_LMAX, Orbit, Settings};

/// For each sum, each observable's value and the sum of its terms' absolute values. The observables
/// must be made from waves. The precision is that of the settings, or else double, and their digits
/// are those of the radial series.
#[doc(hidden)]
pub fn sum_of_waves(
    orbit: &Orbit,
    settings: &Settings,
    ranges: &[ModeRange],
) -> Result<Vec<Vec<(Estimate, f64)>>, Error> {
    let observables = settings.resolve_on(orbit)?;
    let field = Field::of(settings.formulas.0)?;
    let exists = |range: &ModeRange| (field.lowest_harmonic(range.m)..=MAX_LMAX).contains(&range.l);
    if orbit.is_circular()
        || !observables
            .iter()
            .all(|found| Part::of(found) == Part::Waves)
        || !ranges.iter().all(exists)
    {
        return Err(Error::InvalidInput(
            "only the waves of an eccentric or inclined orbit can be summed, with |m| <= l".into(),
        ));
    }
    let unlimited = Settings {
        max_hours: Some(f64::INFINITY),
        ..settings.clone()
    };
    let request = Request::new(orbit, &unlimited, &());
    let task = request.wave_task(observables)?;
    let number = settings.precision.map_or(NumberType::Double, Into::into);
    let bits = (settings.digits).map_or(MAX_BITS, |digits| (f64::from(digits) / LOG10_2) as u32);
    let sums = sum_given(&task, number, bits, ranges)?.into_iter();
    Ok(sums
        .map(|sums| {
            let sums = sums.into_iter();
            sums.map(|sum| (estimate(sum.total), sum.size.to_widest().rough()))
                .collect()
        })
        .collect())
}

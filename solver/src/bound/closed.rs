//! Observables that the modes add nothing to, such as the mean of r. They need no search.

use std::f64::consts::LOG10_2;

use selfforce_expressions::Observable;

use super::completion::{MOST_BITS, complete};
use super::margin::{Total, part};
use super::plan::{self, Demand};
use super::search::{self, IS_ZERO, Summed, Sums};
use super::spectrum::WaveSink;
use super::table::Fixing;
use super::task::{Kind, Task};
use crate::Error;
use crate::number::{NumberType, Size};

/// The bits beyond the digits that are asked for.
const SPARE_BITS: u32 = 12;
/// A value that is lost in its error gets this many more bits at a time, and so many tries.
const CANCELLATION: (u32, u32) = (96, 3);

fn is_closed(task: &Task<'_>, observable: &Observable) -> bool {
    // All but the rarest formula with h in it has more than one complex coefficient.
    task.kind != Kind::Waves
        && observable.modes.exports().len() <= 2
        && (task.elements.inputs())
            .fold(observable.modes, Fixing::default())
            .is_zero()
}

/// The observables without modes, and the others.
fn split(task: &Task<'_>) -> (Vec<&'static Observable>, Vec<&'static Observable>) {
    (task.observables.iter()).partition(|observable| is_closed(task, observable))
}

fn narrowed<'a>(task: &Task<'a>, observables: &'a [&'static Observable]) -> Task<'a> {
    Task {
        observables,
        wanted: observables.len(),
        ..*task
    }
}

fn evaluate(task: &Task<'_>, demand: Demand) -> Result<Sums, Error> {
    let needed = |digits: u32| (f64::from(digits) / LOG10_2) as u32 + SPARE_BITS;
    let mut bits = (demand.number.map(NumberType::bits))
        .or(demand.digits.map(needed))
        .unwrap_or(f64::MANTISSA_DIGITS);
    let mut tries = if demand.number.is_some() {
        1
    } else {
        CANCELLATION.1
    };
    loop {
        let (number, completions) = complete(task, bits.min(MOST_BITS))?;
        let summed = |channel: usize| {
            let values = &completions[channel].values;
            let total = Total {
                values: (0..values.len())
                    .map(|point| part(task, channel, point, |point| values[point]))
                    .collect(),
                within_degrees: Size::ZERO,
                decay: None,
            };
            let (value, error) = total.extent();
            let advice = if error >= value {
                IS_ZERO
            } else if demand.number.is_some() {
                "raise the precision, or leave it unset"
            } else {
                "its terms cancel; ask for fewer digits"
            };
            // The error that is reported is rounded up.
            let falls_short =
                |digits: &u32| error * 2.0 > value * Size::from_digits((*digits).into());
            Summed {
                shortfall: demand.digits.filter(falls_short).map(|_| advice.into()),
                total,
                modes: Vec::new(),
                completion: Some(completions[channel].listed()),
            }
        };
        let observables: Vec<Summed> = (0..task.wanted).map(summed).collect();
        (bits, tries) = (bits + CANCELLATION.0, tries - 1);
        if tries == 0 || observables.iter().all(|own| own.shortfall.is_none()) {
            return Ok(Sums {
                lmax: 0,
                hours: 0.0,
                number,
                observables,
            });
        }
    }
}

/// Refuses a request that is out of reach, without starting on it.
pub(crate) fn check(task: &Task<'_>, demand: &Demand) -> Result<(), Error> {
    match split(task) {
        (closed, _) if closed.is_empty() => plan::check(task, demand),
        (_, open) if open.is_empty() => Ok(()),
        (_, open) => plan::check(&narrowed(task, &open), demand),
    }
}

/// Sums the task's observables. `sink` gets the waves, if there is one.
pub(crate) fn search(
    task: &Task<'_>,
    demand: Demand,
    sink: Option<&mut WaveSink<'_>>,
) -> Result<Sums, Error> {
    let (closed, open) = split(task);
    if closed.is_empty() {
        return search::search(task, demand, sink);
    } else if open.is_empty() {
        return evaluate(task, demand);
    }
    let mut sums = search::search(&narrowed(task, &open), demand, sink)?;
    let others = evaluate(&narrowed(task, &closed), demand)?;
    let is_among_them = |place: &usize| {
        closed
            .iter()
            .any(|own| own.name == task.observables[*place].name)
    };
    let places = (0..task.wanted).filter(is_among_them);
    for (place, summed) in places.zip(others.observables) {
        sums.observables.insert(place, summed);
    }
    sums.number = sums.number.max(others.number);
    Ok(sums)
}

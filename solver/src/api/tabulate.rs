//! Building a table, and solving the orbits that it asks for.

use std::time::Instant;

use rayon::prelude::*;
use selfforce_expressions::Variant;

use super::amplitudes::{spectrum, strains};
use super::catalogue::Compiled;
use super::inspiral::rate_names;
use super::per_mode;
use super::request::Request;
use super::sample::{Quiet, located, rough, shortest};
use crate::geodesic::Elements;
use crate::kernel::Part;
use crate::number::{Arithmetic, Bounded, Lanes, Size, Widest};
use crate::table::{Plan, Quantity, Sample, Solved, Workers, build};
use crate::{Error, ModeChoice, ModeIndex, Monitor, Orbit, Region, Settings, Status, Table};

const DEFAULT_DIGITS: u32 = 6;
/// A table is in doubles, and its nodes need more digits than it has.
const MOST_DIGITS: u32 = 11;
/// A table solves at least about so many orbits.
const ORBITS: f64 = 200.0;
/// The amplitudes of a sample keep so many digits more than they have, since there are many of them.
const KEPT_DIGITS: f64 = 3.0;
/// The most that is counted for an orbit beside its modes.
const SET_UP_SECONDS: f64 = 0.02;

/// Interpolates observables over a region, until they have their digits at orbits that the table
/// was not built from. With `modes` it holds their amplitudes too.
///
/// The default observables are the rates of p, e and x, to 6 digits. `max_hours` limits the whole.
/// The monitor is offered each solved orbit, and is told the core-milliseconds done and expected.
/// The second is zero until there is a forecast.
///
/// ```
/// use selfforce::{Region, Settings, tabulate};
///
/// let region = Region { spin: 0.9..=0.9, e: 0.0..=0.0, x: 1.0..=1.0, delta_p: 1.0..=10.0 };
/// let mut settings = Settings::default();
/// settings.observables = vec!["flux_total".into()];
/// let table = tabulate(&region, None, &settings, &())?;
///
/// let flux = table.lookup([0.9, 6.0, 0.0, 1.0])?[0];
/// assert!((flux.value - 5.616886e-4).abs() < 1e-9 && flux.error < 1e-6 * flux.value);
/// assert!(table.lookup([0.9, 20.0, 0.0, 1.0]).is_err());
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn tabulate(
    region: &Region,
    modes: Option<&ModeChoice>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Table, Error> {
    let tabulation = Tabulation::new(region.clone(), modes.cloned(), settings)?;
    let table = tabulation.run(None, None, monitor)?;
    Ok(table.expect("only a shard gives no table"))
}

/// A request for a table that has been checked. For the program and the Python package.
#[doc(hidden)]
pub struct Tabulation {
    pub region: Region,
    pub modes: Option<ModeChoice>,
    /// With the digits, and the proper names of the observables.
    pub settings: Settings,
    has_waves: bool,
}

fn orbit_at([spin, p, e, x]: [f64; 4]) -> Orbit {
    let [spin, r0, e, x] = [spin, p, e, x].map(shortest);
    Orbit { r0, spin, e, x }
}

impl Tabulation {
    pub fn new(
        region: Region,
        modes: Option<ModeChoice>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.check_for("a table", MOST_DIGITS)?;
        region.check()?;
        let [spin, e, x, _] = region.bounds();
        if let Some(choice) = &modes {
            choice.check(None, settings)?;
            if x[0] < 0.0 && x[1] >= 0.0 {
                return Err(Error::InvalidInput(
                    "the modes change their labels at x = 0, so a table of amplitudes must keep to one side".into(),
                ));
            }
        }
        let mut settings = settings.clone();
        settings.digits = settings.digits.or(Some(DEFAULT_DIGITS));
        if settings.observables.is_empty() {
            settings.observables = rate_names(&settings)?.map(String::from).into();
        }
        let inside = |[low, high]: [f64; 2]| low + 0.618 * (high - low);
        let chosen = settings.resolve_on(&orbit_at([inside(spin), 100.0, inside(e), inside(x)]))?;
        per_mode::refuse(&chosen)?;
        settings.observables = chosen.iter().map(|own| own.name.into()).collect();
        Ok(Self {
            region,
            modes,
            settings,
            has_waves: chosen.into_iter().any(is_sum_over_waves),
        })
    }

    /// A `shard` is an index from 0 and a count. It gives no table, only orbits for the monitor to keep.
    /// Without `workers`, those are solved on rayon's current pool.
    pub fn run(
        &self,
        shard: Option<(usize, usize)>,
        workers: Option<&dyn Workers>,
        monitor: &dyn Monitor,
    ) -> Result<Option<Table>, Error> {
        let settings = &self.settings;
        let plan = Plan {
            region: &self.region,
            observables: settings.observables.clone(),
            formula_hash: settings.formulas.hash(),
            digits: settings.digits.unwrap_or(DEFAULT_DIGITS),
            has_waves: self.has_waves,
            modes: self.modes.as_ref(),
            hours: settings.hours(),
            shard,
        };
        let separatrix = |[spin, e, x, _]: [f64; 4]| {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let [spin, p, e, x] = [spin, 0.0, e, x].map(Widest::constant);
            let elements = Elements {
                spin,
                p,
                e,
                x,
                formulas: settings.formulas.0,
            };
            Ok(elements.rough_separatrix()?.rough())
        };
        let here = Here { settings, monitor };
        build(&plan, &separatrix, workers.unwrap_or(&here), monitor)?
            .map(Table::new)
            .transpose()
    }
}

struct Here<'a> {
    settings: &'a Settings,
    monitor: &'a dyn Monitor,
}

impl Workers for Here<'_> {
    fn solve(
        &self,
        samples: &[String],
        modes: &[ModeIndex],
        deliver: &(dyn Fn(usize, &str) + Sync),
    ) -> Result<(), Error> {
        let solve = |(place, sample): (usize, &String)| {
            solve_sample(sample, modes, self.settings, self.monitor)
                .map(|text| deliver(place, &text))
        };
        samples
            .par_iter()
            .enumerate()
            .with_max_len(1)
            .try_for_each(solve)
    }
}

fn is_sum_over_waves(observable: Compiled) -> bool {
    observable.variant == Variant::Bound && Part::of(observable) == Part::Waves
}

/// Solves one orbit of a table. The settings are those of its [`Tabulation`].
#[doc(hidden)]
pub fn solve_sample(
    text: &str,
    modes: &[ModeIndex],
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<String, Error> {
    let sample = Sample::parse(text)
        .ok_or_else(|| Error::InvalidInput(format!("`{text:.60}` is no sample")))?;
    let (orbit, settings, quiet) = (
        orbit_at(sample.orbit),
        settings.shared_among(ORBITS),
        Quiet(monitor),
    );
    let mut request = Request::new(&orbit, &settings, &quiet).with_digits(sample.digits);
    let tolerances = sample.tolerances.iter().map(|&own| Size::of(own));
    request.tolerances = settings
        .observables
        .iter()
        .map(String::as_str)
        .zip(tolerances)
        .collect();
    let start = Instant::now();
    let accuracy = 10_f64.powf(-sample.digits);
    let solve = || {
        let (values, errors) = match sample.quantity {
            Quantity::Spectrum => {
                let (numbers, rest) = spectrum(&request, accuracy)?.flattened();
                (numbers, vec![rest])
            }
            Quantity::Amplitudes => {
                let found = strains(&request, &settings, modes, 0.1 * accuracy)?;
                let error = found
                    .iter()
                    .map(|own| own.error.powi(2))
                    .sum::<f64>()
                    .sqrt();
                (
                    found
                        .iter()
                        .flat_map(|own| [own.value.re, own.value.im])
                        .collect(),
                    vec![error],
                )
            }
            quantity => {
                let chosen = settings.resolve_on(&orbit)?;
                let found = match quantity {
                    Quantity::Band(lowest, highest) => band(&request, &chosen, lowest, highest),
                    _ => request.rough_values(&chosen),
                }?;
                found
                    .iter()
                    .map(|own| (own.value, own.error.to_f64()))
                    .unzip()
            }
        };
        Ok(Solved {
            seconds: 0.0,
            values,
            errors,
        })
    };
    let mut solved = match crate::isolated(solve) {
        Err(error) if sample.quantity == Quantity::Limit && error.status() == Status::Invalid => {
            Solved::default()
        }
        solved => solved.map_err(|error| located(error, &orbit))?,
    };
    // The stopwatch misses what comes before the modes, and the clock counts waiting.
    solved.seconds = start
        .elapsed()
        .as_secs_f64()
        .min(request.seconds() + SET_UP_SECONDS)
        .max(request.seconds());
    let largest = solved
        .values
        .iter()
        .fold(0.0, |most, own| own.abs().max(most));
    let last_place = (sample.quantity == Quantity::Amplitudes && largest > 0.0)
        .then(|| (largest.log10() - sample.digits - KEPT_DIGITS).floor() as i32);
    Ok(solved.text(last_place))
}

/// Some degrees of each observable. One that is no sum over waves belongs to the band that has no end.
fn band(
    request: &Request<'_>,
    chosen: &[Compiled],
    lowest: u32,
    highest: Option<u32>,
) -> Result<Vec<Bounded<f64>>, Error> {
    let (waves, others): (Vec<_>, Vec<_>) = chosen.iter().partition(|own| is_sum_over_waves(own));
    let mut sums = request
        .partial_sums(waves, lowest, highest)?
        .into_iter()
        .map(rough);
    let mut others = match highest {
        None => request.rough_values(&others)?,
        Some(_) => vec![Bounded::integer(0); others.len()],
    }
    .into_iter();
    let next = |&own: &Compiled| {
        if is_sum_over_waves(own) {
            sums.next()
        } else {
            others.next()
        }
    };
    Ok(chosen.iter().filter_map(next).collect())
}

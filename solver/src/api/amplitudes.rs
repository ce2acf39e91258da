//! The amplitudes of a waveform's modes, on any list of orbits.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::Complex64;
use rayon::prelude::*;
use selfforce_expressions::Variant;

use super::request::Request;
use super::sample::{Quiet, located};
use crate::kernel::{Field, Role};
use crate::modes::bound::{self, Strain};
use crate::table::Spectrum;
use crate::values::waveform::{canonical, with_images};
use crate::{
    Amplitudes, Error, ModeChoice, ModeIndex, Monitor, Orbit, Settings, Status, Table, margins,
};

/// The amplitudes are doubles.
pub(super) const MOST_DIGITS: u32 = 12;
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-8..=0.5;
const MOST_DEGREE: u32 = 200;
const MOST_HARMONIC: u32 = 10_000;
/// The most amplitudes in one result, which then takes 2.4 GB.
const MOST_AMPLITUDES: usize = 100_000_000;
/// The shares of the tolerance for the modes that are left out, and for the error of each other one.
const OMITTED_SHARE: f64 = 0.9;
const ACCURACY_SHARE: f64 = 0.01;

/// The amplitudes of the same modes on each of these orbits: a fixed set, or all that some orbit
/// needs for the tolerance. Of the settings it takes the digits, the formulas and the time.
///
/// ```
/// use selfforce::{ModeChoice, ModeIndex, Orbit, Settings, amplitudes};
///
/// let orbit = Orbit::bound("0.9".parse()?, 1000.into(), "0.1".parse()?, "0.9".parse()?)?;
/// let mut choice = ModeChoice::default();
/// choice.modes = vec![ModeIndex { l: 2, m: 2, k: 0, n: 0 }];
/// let found = amplitudes(&[orbit], &choice, &Settings::default(), &())?;
/// assert!(found.errors[0][0] < 1e-9 * found.values[0][0].norm());
/// # Ok::<(), selfforce::Error>(())
/// ```
pub fn amplitudes(
    orbits: &[Orbit],
    choice: &ModeChoice,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Amplitudes, Error> {
    choice.check(None, settings)?;
    let field = Field::of(settings.formulas.0)?;
    check_size(orbits.len(), choice.modes.len())?;
    let tolerance = choice.tolerance.filter(|_| choice.modes.is_empty());
    let passes = Passes {
        orbits,
        settings,
        monitor,
        done: AtomicU64::new(0),
        count: 1 + u64::from(tolerance.is_some()),
    };
    let (mut modes, mut omitted) = (choice.modes.clone(), Vec::new());
    if let Some(tolerance) = tolerance {
        let mut all = BTreeSet::new();
        for (needed, rest) in passes.run(&|request| {
            let spectrum = spectrum(request, OMITTED_SHARE * tolerance)?;
            let needed: BTreeSet<_> = spectrum.needed(OMITTED_SHARE * tolerance).collect();
            let rest = spectrum.lacking(&needed);
            Ok((needed, rest))
        })? {
            all.extend(needed);
            omitted.push(rest);
        }
        modes = with_images(&all);
        check_size(orbits.len(), modes.len())?;
    }
    let digits = settings.digits_demanded().unwrap_or(0);
    let allowed = choice.tolerance.unwrap_or(0.1_f64.powf(digits.into()));
    let accuracy = ACCURACY_SHARE * allowed;
    let stored = canonical(&modes);
    let places = Places::new(&modes, &stored, field);
    let (values, errors): (Vec<_>, Vec<Vec<f64>>) = passes
        .run(&|request| {
            let found = strains(request, settings, &stored, accuracy)?;
            let errors = places.places.iter().map(|own| found[own.0].error).collect();
            Ok((places.amplitudes(|place| found[place].value), errors))
        })?
        .into_iter()
        .unzip();
    let relative = |(place, (values, errors)): (usize, (&Vec<Complex64>, &Vec<f64>))| {
        let power = values
            .iter()
            .map(Complex64::norm_sqr)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        let own = (errors.iter().map(|own| own * own).sum::<f64>() / power).sqrt();
        own.hypot(omitted.get(place).copied().unwrap_or(0.0))
    };
    let relative: Vec<f64> = values
        .iter()
        .zip(&errors)
        .enumerate()
        .map(relative)
        .collect();
    let worst = relative.iter().copied().fold(0.0, f64::max);
    Ok(Amplitudes {
        shortfall: (worst > allowed).then(|| {
            format!("the amplitudes of some orbit are right only to {worst:.1e} of their size; ask for no more")
        }),
        strain_errors: tolerance.map_or(Vec::new(), |_| relative),
        modes,
        values,
        errors,
    })
}

impl Amplitudes {
    /// [`Status::Short`] if there is a shortfall, and else [`Status::Ok`].
    pub fn status(&self) -> Status {
        self.shortfall
            .as_ref()
            .map_or(Status::Ok, |_| Status::Short)
    }
}

/// Work that is done for each orbit, `count` times in all.
struct Passes<'a> {
    orbits: &'a [Orbit],
    settings: &'a Settings,
    monitor: &'a dyn Monitor,
    done: AtomicU64,
    count: u64,
}

impl Passes<'_> {
    fn run<T: Send>(
        &self,
        work: &(dyn Fn(&Request<'_>) -> Result<T, Error> + Sync),
    ) -> Result<Vec<T>, Error> {
        let one = |orbit: &Orbit| {
            let found = work(&Request::new(orbit, self.settings, &Quiet(self.monitor)));
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            self.monitor
                .progress(done, self.count * self.orbits.len() as u64);
            found.map_err(|error| located(error, orbit))
        };
        self.orbits.par_iter().with_max_len(1).map(one).collect()
    }
}

impl ModeChoice {
    /// Refuses a choice that the table cannot meet, or without one, the solver.
    pub fn check(&self, table: Option<&Table>, settings: &Settings) -> Result<(), Error> {
        if let Some(table) = table {
            return table.strain(self).map(drop);
        }
        settings.check_for("amplitudes", MOST_DIGITS)?;
        let field = Field::of(settings.formulas.0)?;
        let refuse = |problem: String| Err(Error::InvalidInput(problem));
        match self.tolerance {
            None if self.modes.is_empty() => {
                return refuse("give the modes, or a tolerance for the strain".into());
            }
            Some(tolerance) if !TOLERANCES.contains(&tolerance) => {
                let (least, most) = TOLERANCES.into_inner();
                return refuse(format!(
                    "the strain's tolerance must be from {least:e} to {most}, not {tolerance}"
                ));
            }
            _ => {}
        }
        let mut seen = BTreeSet::new();
        for mode in &self.modes {
            let harmonic = mode.k.unsigned_abs().max(mode.n.unsigned_abs());
            if !(field.lowest_harmonic(mode.m)..=MOST_DEGREE).contains(&mode.l)
                || harmonic > MOST_HARMONIC
            {
                return refuse(format!(
                    "there is no mode {mode}: l runs from {} to {MOST_DEGREE}, |m| to l, and |k| \
                     and |n| to {MOST_HARMONIC}",
                    field.lowest_harmonic(0)
                ));
            } else if !seen.insert(mode) {
                return refuse(format!("the mode {mode} is given twice"));
            }
        }
        Ok(())
    }
}

pub(super) fn check_size(orbits: usize, modes: usize) -> Result<(), Error> {
    if orbits.saturating_mul(modes) > MOST_AMPLITUDES {
        return Err(Error::InvalidInput(format!(
            "{modes} modes on {orbits} orbits are more than the limit of {MOST_AMPLITUDES} amplitudes"
        )));
    }
    Ok(())
}

/// Where some modes are among the stored ones, which are [`canonical`] for them.
pub(super) struct Places {
    field: Field,
    /// Each one's place, and the stored mode if it is the mirror image of that.
    places: Vec<(usize, Option<ModeIndex>)>,
}

impl Places {
    pub fn new(modes: &[ModeIndex], stored: &[ModeIndex], field: Field) -> Self {
        let place = |mode: &ModeIndex| {
            let own = mode.canonical();
            (
                stored.partition_point(|&known| known < own),
                (own != *mode).then_some(own),
            )
        };
        Self {
            field,
            places: modes.iter().map(place).collect(),
        }
    }

    /// Their amplitudes, from that at each place.
    pub fn amplitudes(&self, stored: impl Fn(usize) -> Complex64) -> Vec<Complex64> {
        let amplitude = |&(place, mirrored): &(usize, Option<ModeIndex>)| match mirrored {
            Some(mode) => self.field.mirror_image(mode, stored(place)),
            None => stored(place),
        };
        self.places.iter().map(amplitude).collect()
    }
}

pub(super) fn strains(
    request: &Request<'_>,
    settings: &Settings,
    modes: &[ModeIndex],
    accuracy: f64,
) -> Result<Vec<Strain>, Error> {
    let fluxes = Role::EnergyFluxes.observables(settings.formulas.0, Variant::Bound);
    let mut task = request.wave_task(fluxes)?;
    task.observables.truncate(task.wanted);
    bound::strains(task, modes, accuracy)
}

/// The strain's spectrum, with all that matters for this tolerance.
pub(super) fn spectrum(request: &Request<'_>, tolerance: f64) -> Result<Spectrum, Error> {
    let digits = 1.0 - (tolerance.powi(2) / margins::UNLISTED_STRAIN).log10();
    let (strains, missing_flux) = request.spectrum(digits)?;
    let powers = strains
        .into_iter()
        .map(|(mode, strain)| (mode, strain.norm_sqr()));
    Ok(Spectrum::new(
        powers.collect(),
        margins::UNLISTED_STRAIN * missing_flux,
        tolerance,
    ))
}

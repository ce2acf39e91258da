//! Observables that are made from others.

use super::catalogue::Compiled;
use super::report::estimate;
use crate::derived::Derivation;
use crate::kernel::Background;
use crate::modes::Task;
use crate::{Error, Monitor, Orbit, Outcome, Settings, Solution};

/// Fails if the observable does not exist on this circular orbit.
fn with_derivation<T>(
    orbit: &Orbit,
    settings: &Settings,
    observable: Compiled,
    monitor: &dyn Monitor,
    work: impl FnOnce(Derivation<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut names: Vec<&str> = observable.uses.iter().map(|used| used.observable).collect();
    names.dedup();
    let bases = names
        .into_iter()
        .map(|name| settings.formulas.lookup(name, observable.variant));
    let task = Task {
        background: Background::of(orbit).using(settings.formulas.0),
        observables: &bases.collect::<Result<Vec<_>, _>>()?,
        form: settings.radial_form,
        detailed: false,
        monitor,
    };
    work(Derivation::new(observable, task)?)
}

pub(super) fn check(orbit: &Orbit, settings: &Settings, observable: Compiled) -> Result<(), Error> {
    with_derivation(orbit, settings, observable, &(), |_| Ok(()))
}

pub(super) fn solve(
    orbit: &Orbit,
    settings: &Settings,
    observable: Compiled,
    monitor: &dyn Monitor,
) -> Result<Solution, Error> {
    let derived = with_derivation(orbit, settings, observable, monitor, |derivation| {
        derivation.compute(settings.demand(), settings.lmin, settings.hours())
    })?;
    Ok(Solution {
        orbit: orbit.clone(),
        lmax: derived.effort.lmax,
        precision: derived.effort.number.into(),
        outcomes: vec![Outcome {
            name: observable.name.to_owned(),
            estimate: estimate(derived.result),
            shortfall: derived.shortfall,
        }],
    })
}

//! The observables whose formulas hold on any bound orbit.

use std::f64::consts::LOG10_2;

use selfforce_expressions::Variant;

use super::catalogue::Compiled;
use super::derived;
use super::per_mode;
use super::report::{complex_estimate, error_bar, estimate};
use crate::angular::LOWEST_DEGREE;
use crate::bound::{
    self, Constants, Contribution, DISPLACED, Demand, Elements, Kind, Sums, Task, WaveRecord,
};
use crate::derived::is_derived;
use crate::number::{Arithmetic, NumberType, Size, Widest};
use crate::sum::Bounded;
use crate::{
    DegreeMode, Error, Modes, Monitor, ObservableModes, Orbit, Outcome, Settings, Sides, Solution,
    Wave,
};

/// The fluxes that go with each listed wave. The first two also steer every search for waves.
const LISTED_FLUXES: [&str; 6] = [
    bound::ENERGY_FLUXES[0],
    bound::ENERGY_FLUXES[1],
    "angular_momentum_flux_infinity",
    "angular_momentum_flux_horizon",
    "carter_flux_infinity",
    "carter_flux_horizon",
];

impl Modes {
    pub(super) fn of_totals(solution: Solution) -> Self {
        Self {
            solution,
            observables: Vec::new(),
            harmonics: Vec::new(),
            spectrum: Vec::new(),
        }
    }

    fn join(mut self, other: Self) -> Self {
        let (own, added) = (&mut self.solution, other.solution);
        own.lmax = own.lmax.max(added.lmax);
        own.precision = NumberType::from(own.precision)
            .max(added.precision.into())
            .into();
        own.outcomes.extend(added.outcomes);
        self.observables.extend(other.observables);
        self.harmonics.extend(other.harmonics);
        self.spectrum.extend(other.spectrum);
        self
    }
}

/// Observables that are summed together.
pub(super) struct Group {
    elements: Elements,
    kind: Kind,
    observables: Vec<Compiled>,
    wanted: usize,
    label: String,
}

pub(super) fn demand(settings: &Settings) -> Demand {
    Demand {
        digits: settings.digits_demanded(),
        lmax: settings.lmax,
        lmin: settings.lmin,
        number: settings.precision.map(NumberType::from),
        hours: settings.hours(),
    }
}

impl Group {
    pub fn new(orbit: &Orbit, settings: &Settings, kind: Kind, observables: Vec<Compiled>) -> Self {
        let names: Vec<&str> = observables
            .iter()
            .map(|observable| observable.name)
            .collect();
        let points = if let Kind::Along { points, .. } = kind {
            points
        } else {
            0
        };
        let Orbit { r0, spin, e, x } = orbit;
        Self {
            elements: orbit.elements().using(settings.formulas.0),
            kind,
            wanted: observables.len(),
            label: format!(
                "{};{};orbit={spin},{r0},{e},{x};{};points={points}",
                settings.formulas.hash(),
                crate::version(),
                names.join(",")
            ),
            observables,
        }
    }

    pub fn task<'a>(&'a self, monitor: &'a dyn Monitor) -> Task<'a> {
        Task {
            elements: self.elements,
            kind: self.kind,
            observables: &self.observables,
            wanted: self.wanted,
            monitor,
            label: &self.label,
        }
    }
}

/// The groups that need a sum over modes. With `lists`, the first group of waves gets their fluxes.
fn groups(orbit: &Orbit, settings: &Settings, observables: &[Compiled], lists: bool) -> Vec<Group> {
    let elements = orbit.elements();
    let may_turn = !elements.has_spin() && orbit.x != 1.into();
    let mut groups = Vec::new();
    for (parts, kind) in [
        (&["waves"][..], Kind::Waves),
        (&["modes", DISPLACED], Kind::Averages),
    ] {
        let lists = lists && kind == Kind::Waves;
        for is_turned in [false, true] {
            let belongs = |observable: &Compiled| {
                observable.variant == Variant::Bound
                    && !observable.per_mode
                    && parts.contains(&observable.part)
                    && is_turned == (may_turn && observable.any_plane && !lists)
            };
            let mut group = Group::new(
                orbit,
                settings,
                kind,
                observables.iter().copied().filter(belongs).collect(),
            );
            if is_turned {
                group.elements.x = Widest::integer(1);
            }
            if kind == Kind::Waves {
                let fluxes = &LISTED_FLUXES[..if lists { LISTED_FLUXES.len() } else { 2 }];
                group.observables.extend(
                    fluxes
                        .iter()
                        .filter_map(|name| settings.formulas.find(name, Variant::Bound)),
                );
            }
            groups.extend((group.wanted > 0).then_some(group));
        }
    }
    groups
}

pub(super) fn check(
    orbit: &Orbit,
    settings: &Settings,
    observables: &[Compiled],
) -> Result<(), Error> {
    for observable in observables
        .iter()
        .filter(|observable| is_derived(observable))
    {
        derived::check(orbit, settings, observable)?;
    }
    groups(orbit, settings, observables, false)
        .iter()
        .try_for_each(|group| bound::check(&group.task(&()), &demand(settings)))
}

/// Every observable of the settings. `circular` computes those that have a form for circular orbits.
pub(super) fn joined(
    orbit: &Orbit,
    settings: &Settings,
    monitor: &dyn Monitor,
    detailed: bool,
    circular: &dyn Fn(&[Compiled]) -> Result<Modes, Error>,
) -> Result<Modes, Error> {
    let mut chosen = settings.resolve_on(orbit)?;
    if !detailed {
        per_mode::refuse(&chosen)?;
    }
    let listed = per_mode::set_apart(&mut chosen, settings, orbit.variant())?;
    let mut all = sums(orbit, settings, &chosen, monitor, detailed, circular)?;
    per_mode::add_values(&mut all, &listed, settings)?;
    Ok(all)
}

fn sums(
    orbit: &Orbit,
    settings: &Settings,
    chosen: &[Compiled],
    monitor: &dyn Monitor,
    detailed: bool,
    circular: &dyn Fn(&[Compiled]) -> Result<Modes, Error>,
) -> Result<Modes, Error> {
    let (general, special): (Vec<Compiled>, Vec<Compiled>) = chosen
        .iter()
        .partition(|observable| observable.variant == Variant::Bound);
    let (made_from_others, special): (Vec<Compiled>, Vec<Compiled>) = special
        .into_iter()
        .partition(|observable| is_derived(observable));
    if general.is_empty() && made_from_others.is_empty() {
        return circular(&special);
    }
    let lists = detailed && !orbit.is_circular();
    let groups = groups(orbit, settings, &general, lists);
    if groups.len() > 1 || (chosen.len() > 1 && !made_from_others.is_empty()) {
        check(orbit, settings, chosen)?;
    }
    let mut all = constants(orbit, settings, &general)?;
    if !special.is_empty() {
        all = all.join(circular(&special)?);
    }
    for observable in made_from_others {
        let solution = derived::solve(orbit, settings, observable, monitor)?;
        all = all.join(Modes::of_totals(solution));
    }
    let mut demand = demand(settings);
    for group in groups {
        all = all.join(summed(orbit, &mut demand, &group, monitor, lists)?);
    }
    let place = |name: &str| chosen.iter().position(|observable| observable.name == name);
    all.solution
        .outcomes
        .sort_by_key(|outcome| place(&outcome.name));
    all.observables.sort_by_key(|modes| place(&modes.name));
    Ok(all)
}

/// The observables that belong to the geodesic, and need no modes.
fn constants(orbit: &Orbit, settings: &Settings, general: &[Compiled]) -> Result<Modes, Error> {
    let observables: Vec<Compiled> = general
        .iter()
        .copied()
        .filter(|observable| observable.part == "geodesic")
        .collect();
    let (digits, forced) = (
        settings.digits_demanded().unwrap_or(0),
        settings.precision.map(NumberType::from),
    );
    let needed = NumberType::with_at_least((f64::from(digits) / LOG10_2) as u32)
        .unwrap_or(NumberType::Limbs24);
    let mut solution = Solution {
        orbit: orbit.clone(),
        lmax: 0,
        precision: NumberType::Double.into(),
        outcomes: Vec::new(),
    };
    let numbers = std::iter::successors(Some(forced.unwrap_or(needed)), |number| {
        NumberType::with_at_least(number.bits() + 1).filter(|_| forced.is_none())
    });
    for number in numbers
        .map(NumberType::among_few)
        .take(if observables.is_empty() { 0 } else { 3 })
    {
        let outcome = |(observable, result): (&Compiled, Bounded<Widest>)| {
            let estimate = estimate(result);
            let advice = if result.error >= Size::of(result.value) {
                "the value cannot be told from zero, so only its absolute error has meaning"
            } else {
                "raise the precision, or leave it unset"
            };
            Outcome {
                name: observable.name.into(),
                shortfall: (estimate.correct_digits() < digits).then(|| advice.into()),
                estimate,
            }
        };
        let results = number.run(Constants {
            elements: orbit.elements().using(settings.formulas.0),
            observables: &observables,
        })?;
        (solution.precision, solution.outcomes) = (
            number.into(),
            observables.iter().zip(results).map(outcome).collect(),
        );
        if solution
            .outcomes
            .iter()
            .all(|outcome| outcome.shortfall.is_none())
        {
            break;
        }
    }
    Ok(Modes::of_totals(solution))
}

/// Takes the time that it spends off the demand's.
fn summed(
    orbit: &Orbit,
    demand: &mut Demand,
    group: &Group,
    monitor: &dyn Monitor,
    lists: bool,
) -> Result<Modes, Error> {
    let mut spectrum = Vec::new();
    let mut sink = |record: WaveRecord| spectrum.push(wave(record, group));
    let sink = (lists && group.kind == Kind::Waves).then_some(&mut sink as _);
    let Sums {
        lmax,
        number,
        observables,
        hours,
    } = bound::search(&group.task(monitor), *demand, sink)?;
    demand.hours = (demand.hours - hours).max(0.0);
    let mut all = Modes::of_totals(Solution {
        orbit: orbit.clone(),
        lmax,
        precision: number.into(),
        outcomes: Vec::new(),
    });
    all.spectrum = spectrum;
    let both_sides = |Contribution { sides, .. }| Sides {
        inner: estimate(sides.inner).value,
        outer: estimate(sides.outer).value,
    };
    for (observable, summed) in group.observables.iter().zip(observables) {
        let name = observable.name.to_owned();
        all.solution.outcomes.push(Outcome {
            name: name.clone(),
            estimate: estimate(summed.total.values[0]),
            shortfall: summed.shortfall,
        });
        if summed.modes.is_empty() {
            continue;
        }
        let degree = |(l, mode): (u32, Contribution)| DegreeMode {
            l,
            value: both_sides(mode),
            round_off: error_bar(mode.sides.outer.error),
            terms: Vec::new(),
            term_errors: Vec::new(),
        };
        all.observables.push(ObservableModes {
            name,
            degrees: (LOWEST_DEGREE..).zip(summed.modes).map(degree).collect(),
            completion: summed
                .completion
                .map(|piece| ("mass_and_spin".into(), both_sides(piece)))
                .into_iter()
                .collect(),
            completion_errors: Vec::from_iter(
                summed
                    .completion
                    .map(|piece| error_bar(piece.sides.outer.error)),
            ),
            fit: None,
        });
    }
    Ok(all)
}

fn wave(record: WaveRecord, group: &Group) -> Wave {
    let [l, m, k, n] = record.numbers;
    let [
        amplitude_infinity,
        amplitude_horizon,
        strain_spheroidal,
        strain_spherical,
    ] = record.amplitudes.map(complex_estimate);
    let fluxes = group
        .observables
        .iter()
        .zip(record.terms)
        .skip(group.wanted);
    Wave {
        l: l as u32,
        m,
        k,
        n,
        frequency: estimate(record.frequency),
        eigenvalue: estimate(record.eigenvalue),
        values: Vec::new(),
        amplitude_infinity,
        amplitude_horizon,
        strain_spheroidal,
        strain_spherical,
        fluxes: fluxes
            .map(|(observable, term)| (observable.name.into(), estimate(term)))
            .collect(),
    }
}

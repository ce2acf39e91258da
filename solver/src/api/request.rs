//! From the observables that were asked for on one orbit to the searches that give them.

use num_complex::Complex64;
use selfforce_expressions::Variant;

use super::catalogue::Compiled;
use super::listing::Listing;
use crate::derived::{self, circular::Derivation, is_derived};
use crate::geodesic;
use crate::kernel::{CircularOrbit, Field, Part, Role};
use crate::modes::bound::{self, BoundModes, Completions, Kind};
use crate::modes::circular::{self, CircularModes};
use crate::modes::{Demand, ModeSource, Stopwatch};
use crate::number::{Arithmetic, Bounded, NumberType, Size, Widest};
use crate::search::{Found, Search, Sum, closed_forms};
use crate::{Error, ModeIndex, Monitor, Orbit, Settings};

/// The bits beyond the digits that are asked for, for what cancels in an average over the orbit.
const AVERAGE_SPARE_BITS: u32 = 12;
/// A closed form may be known to hundreds of digits. It shows this many more than the rest.
const SHOWN_DIGITS: f64 = 2.0;

/// Observables that are computed together.
enum Group<'a> {
    /// Those of the geodesic itself.
    Constants(Vec<Compiled>),
    /// Sums in their special form for circular orbits.
    Circular(Vec<Compiled>),
    /// One that is made from these others.
    Derived(Compiled, Vec<Compiled>),
    /// Sums in the form for any bound orbit.
    Bound(bound::Task<'a>),
    /// Those of that form to which the modes add nothing.
    Closed(bound::Task<'a>),
}

pub(super) struct Request<'a> {
    orbit: &'a Orbit,
    settings: &'a Settings,
    monitor: &'a dyn Monitor,
    demand: Demand,
    stopwatch: Stopwatch,
    /// How the observables of the field are wanted: averaged, or along the orbit.
    pub field_kind: Kind,
    /// By name, the errors that the sums of a bound orbit may have, in place of their digits.
    pub tolerances: Vec<(&'a str, Size)>,
}

impl<'a> Request<'a> {
    pub fn new(orbit: &'a Orbit, settings: &'a Settings, monitor: &'a dyn Monitor) -> Self {
        Self {
            orbit,
            settings,
            monitor,
            demand: settings.demand(),
            stopwatch: Stopwatch::new(settings.hours()),
            field_kind: Kind::Averages,
            tolerances: Vec::new(),
        }
    }

    /// The same request for other digits, which need not be whole.
    pub fn with_digits(mut self, digits: f64) -> Self {
        self.demand.digits = Some(digits);
        self
    }

    /// The core-seconds that the modes have taken so far.
    pub fn seconds(&self) -> f64 {
        self.stopwatch.seconds()
    }

    /// The task of summing these observables of the waves, in their form for any bound orbit.
    pub fn wave_task(&self, observables: Vec<Compiled>) -> Result<bound::Task<'_>, Error> {
        let elements = self.orbit.elements().using(self.settings.formulas.0);
        self.bound_task(elements, Kind::Waves, observables)
    }

    /// Their sums over the degrees from `lowest` to `highest`, or else to infinity.
    pub fn partial_sums(
        &self,
        observables: Vec<Compiled>,
        lowest: u32,
        highest: Option<u32>,
    ) -> Result<Vec<Bounded<Widest>>, Error> {
        let mut modes = BoundModes::new(self.tolerant(self.wave_task(observables)?), self.demand)?;
        if let Some(highest) = highest {
            return modes.partial_sums(lowest..=highest);
        }
        let found =
            Search::new(modes.outlook(), self.demand, &self.stopwatch, false).run(&mut modes)?;
        modes.solve(lowest - 1)?;
        // The errors of the lower degrees are in that of the whole already.
        let rest = |(place, whole): (usize, &Sum)| {
            let (series, mut rest) = (modes.series(place, 0), whole.values[0]);
            for term in &series.degrees[..(lowest - series.lowest_degree) as usize] {
                rest.value = rest.value - term.value.outer;
            }
            rest
        };
        Ok(found.sums.iter().enumerate().map(rest).collect())
    }

    /// The spherical strains of the modes that give the flux to infinity so many digits, and the share
    /// of that flux which they may lack.
    pub fn spectrum(&self, digits: f64) -> Result<(Vec<(ModeIndex, Complex64)>, f64), Error> {
        let mut fluxes = Role::EnergyFluxes.observables(self.settings.formulas.0, Variant::Bound);
        fluxes.truncate(1);
        let demand = Demand {
            digits: Some(digits),
            wants_terms: true,
            ..self.demand
        };
        let mut modes = BoundModes::new(self.wave_task(fluxes)?, demand)?;
        let found = Search::new(modes.outlook(), demand, &self.stopwatch, false).run(&mut modes)?;
        let flux = found.sums[0].values[0];
        Ok((
            modes.spectrum(found.lmax)?,
            (flux.error / Size::of(flux.value)).to_f64(),
        ))
    }

    /// Refuses what does not exist on this orbit or is out of reach, without starting on it.
    pub fn check(&self, chosen: &[Compiled]) -> Result<(), Error> {
        (self.groups(chosen, false)?.iter()).try_for_each(|group| self.check_group(group))
    }

    /// The sums, in the order of `chosen`. Their terms go to `listing`, if there is one.
    pub fn run(
        &self,
        chosen: &[Compiled],
        mut listing: Option<&mut Listing>,
    ) -> Result<Found, Error> {
        let groups = self.groups(chosen, listing.is_some() && !self.orbit.is_circular())?;
        if groups.len() > 1 {
            groups
                .iter()
                .try_for_each(|group| self.check_group(group))?;
        }
        let mut all = Found {
            lmax: 0,
            number: NumberType::Double,
            sums: Vec::new(),
        };
        for group in groups {
            all.absorb(self.run_group(group, listing.as_deref_mut())?);
        }
        let place = |name: &str| chosen.iter().position(|observable| observable.name == name);
        all.sums.sort_by_key(|sum| place(sum.observable.name));
        if let Some(listing) = listing {
            listing.observables.sort_by_key(|modes| place(&modes.name));
        }
        Ok(all)
    }

    /// With `lists_waves`, the waves are summed on the orbit as it was given, and with all their fluxes.
    fn groups(&self, chosen: &[Compiled], lists_waves: bool) -> Result<Vec<Group<'_>>, Error> {
        let mut left: Vec<Compiled> = chosen.iter().copied().filter(|own| !own.per_mode).collect();
        let mut take = |belongs: &dyn Fn(Compiled) -> bool| {
            Some(left.extract_if(.., |own| belongs(own)).collect::<Vec<_>>())
                .filter(|own| !own.is_empty())
        };
        let mut groups =
            Vec::from_iter(take(&|own| Part::of(own) == Part::Geodesic).map(Group::Constants));
        groups.extend(
            take(&|own| own.variant != Variant::Bound && !is_derived(own)).map(Group::Circular),
        );
        for observable in take(&is_derived).unwrap_or_default() {
            let mut names: Vec<&str> = observable.uses.iter().map(|used| used.observable).collect();
            names.dedup();
            let bases = names
                .iter()
                .map(|name| self.settings.formulas.lookup(name, observable.variant));
            groups.push(Group::Derived(observable, bases.collect::<Result<_, _>>()?));
        }
        // Without spin, what does not depend on the orbit's plane is computed in the equator.
        let may_turn = self.orbit.spin.is_zero() && self.orbit.x != 1.into();
        for kind in [Kind::Waves, self.field_kind] {
            let lists = lists_waves && kind == Kind::Waves;
            let may_turn = may_turn && !lists && !matches!(kind, Kind::Along { .. });
            for is_turned in [false, true] {
                let mut elements = self.orbit.elements().using(self.settings.formulas.0);
                elements.x = if is_turned {
                    Widest::integer(1)
                } else {
                    elements.x
                };
                let belongs = |own: Compiled| {
                    let parts: &[Part] = if kind == Kind::Waves {
                        &[Part::Waves]
                    } else {
                        &[Part::Field, Part::DisplacedField]
                    };
                    parts.contains(&Part::of(own)) && is_turned == (may_turn && own.any_plane)
                };
                let closed =
                    take(&|own| belongs(own) && bound::Task::is_closed_form(&elements, own));
                if let Some(observables) = take(&belongs) {
                    let mut task = self.tolerant(self.bound_task(elements, kind, observables)?);
                    if lists {
                        task.observables.extend(
                            Role::OtherFluxes.observables(elements.formulas, Variant::Bound),
                        );
                    }
                    groups.push(Group::Bound(task));
                }
                if let Some(observables) = closed {
                    groups.push(Group::Closed(self.bound_task(
                        elements,
                        kind,
                        observables,
                    )?));
                }
            }
        }
        Ok(groups)
    }

    fn tolerant<'t>(&self, task: bound::Task<'t>) -> bound::Task<'t> {
        let tolerance =
            |own: &Compiled| Some(self.tolerances.iter().find(|given| given.0 == own.name)?.1);
        let tolerances = task.observables[..task.wanted]
            .iter()
            .map_while(tolerance)
            .collect();
        bound::Task { tolerances, ..task }
    }

    pub fn bound_task(
        &self,
        elements: geodesic::Elements,
        kind: Kind,
        observables: Vec<Compiled>,
    ) -> Result<bound::Task<'_>, Error> {
        let names: Vec<&str> = observables
            .iter()
            .map(|observable| observable.name)
            .collect();
        let points = if let Kind::Along { points, .. } = kind {
            points
        } else {
            0
        };
        let (Orbit { r0, spin, e, x }, hash) = (self.orbit, self.settings.formulas.hash());
        let label = format!(
            "{hash};{};orbit={spin},{r0},{e},{x};{};points={points}",
            crate::version(),
            names.join(",")
        );
        let task = bound::Task::new(elements, kind, observables, self.monitor, &self.stopwatch)?;
        Ok(bound::Task {
            label: Some(label),
            ..task
        })
    }

    fn circular_task<'t>(
        &'t self,
        observables: &'t [Compiled],
        detailed: bool,
    ) -> Result<circular::Task<'t>, Error> {
        Ok(circular::Task {
            orbit: CircularOrbit::of(self.orbit).using(self.settings.formulas.0),
            field: Field::of(self.settings.formulas.0)?,
            observables,
            form: self.settings.radial_form,
            detailed,
            monitor: self.monitor,
        })
    }

    fn bound_derivation(
        &self,
        observable: Compiled,
        bases: &[Compiled],
    ) -> Result<derived::bound::Derivation<'_>, Error> {
        let elements = self.orbit.elements().using(self.settings.formulas.0);
        let new_task = |elements, kind, observables| self.bound_task(elements, kind, observables);
        derived::bound::Derivation::new(observable, bases, elements, Box::new(new_task))
    }

    fn check_group(&self, group: &Group<'_>) -> Result<(), Error> {
        match group {
            Group::Derived(observable, bases) if observable.variant == Variant::Bound => {
                self.bound_derivation(observable, bases)?.check(self.demand)
            }
            Group::Derived(observable, bases) => {
                Derivation::new(observable, self.circular_task(bases, false)?).map(drop)
            }
            Group::Bound(task) => bound::check(task, &self.demand),
            _ => Ok(()),
        }
    }

    fn run_group(&self, group: Group<'_>, listing: Option<&mut Listing>) -> Result<Found, Error> {
        let search = |modes: &mut dyn ModeSource, demand: Demand, detailed: bool| {
            Search::new(modes.outlook(), demand, &self.stopwatch, detailed).run(modes)
        };
        match group {
            Group::Constants(observables) => closed_forms(&observables, self.demand, 0, &|bits| {
                let elements = self.orbit.elements().using(self.settings.formulas.0);
                let values =
                    geodesic::constants(elements, &observables, NumberType::among_few_with(bits))?;
                Ok(values.into_iter().map(|value| vec![value]).collect())
            }),
            Group::Closed(task) => closed_forms(
                &task.observables,
                self.demand,
                AVERAGE_SPARE_BITS,
                &|bits| Ok(Completions::new(&task, bits)?.alone(&task)),
            ),
            Group::Derived(observable, bases) if observable.variant == Variant::Bound => {
                (self.bound_derivation(observable, &bases)?).compute(self.demand, &self.stopwatch)
            }
            Group::Derived(observable, bases) => {
                Derivation::new(observable, self.circular_task(&bases, false)?)?
                    .compute(self.demand, &self.stopwatch)
            }
            Group::Circular(observables) => {
                let task = self.circular_task(&observables, listing.is_some())?;
                let mut modes = CircularModes::new(task, self.demand)?;
                let mut found = search(&mut modes, self.demand, task.detailed)?;
                let most_digits = found
                    .number
                    .digits()
                    .max(self.settings.digits.unwrap_or(0).into());
                for sum in &mut found.sums {
                    sum.values[0] = sum.values[0].at_most_digits(most_digits + SHOWN_DIGITS);
                }
                if let Some(listing) = listing {
                    listing.add_circular(modes, &found);
                }
                Ok(found)
            }
            Group::Bound(task) => {
                let demand = Demand {
                    wants_terms: listing.is_some(),
                    ..self.demand
                };
                let mut modes = BoundModes::new(task.clone(), demand)?;
                let found = search(&mut modes, demand, false)?;
                if let Some(listing) = listing {
                    listing.add_bound(&task, &modes, &found, !self.orbit.is_circular())?;
                }
                Ok(found)
            }
        }
    }
}

//! Observables that are made from others, and from their derivatives along the family of orbits.
//!
//! The differences are taken mode by mode, over short steps and in a wide type, and only then
//! summed and regularized. So a derivative costs digits of precision, but hardly any degrees.

mod blending;
mod eccentric;
mod family;
mod formula;
mod plan;
mod stencil;
mod terms;

use std::cell::Cell;

use selfforce_expressions::Observable;

use crate::modes::Task;
use crate::number::{Arithmetic, Bounded, Real, Size, Widest};
use crate::search::{AIM, Demand, Effort, Forecast, IS_ZERO, Search, Summation};
use crate::{Error, MAX_DIGITS};
use blending::Blending;
use family::{Along, Room};
use formula::Formula;
use plan::{Plan, Planner};

const MOST_ROUNDS: usize = 4;
/// The error of the differences is taken as this many times what the finer rule adds.
const REFINEMENT_MARGIN: f64 = 2.0;
/// The digits by which the sums are to pass the goal, which leaves room for that error.
const SPARE_DIGITS: f64 = 0.1;
/// The digits to plan for where neither they nor the precision are given.
const DEFAULT_DIGITS: f64 = 10.0;

pub(crate) struct Derived {
    pub result: Bounded<Widest>,
    pub effort: Effort,
    pub shortfall: Option<String>,
}

/// Whether an observable is made from others.
pub(crate) fn is_derived(observable: &Observable) -> bool {
    !observable.uses.is_empty()
}

/// Whether it exists on every circular orbit: it holds at any radius, and needs no eccentric ones.
pub(crate) fn exists_at_every_radius(observable: &Observable) -> bool {
    let mut orders = observable.uses.iter().filter_map(Along::orders);
    !observable.has_condition && orders.all(|order| order.e_squared == 0)
}

/// One derived observable on one circular orbit.
pub(crate) struct Derivation<'a> {
    observable: &'static Observable,
    /// It names the observables that this one uses.
    task: Task<'a>,
    bases: Vec<usize>,
    orders: Vec<Along<u32>>,
    room: Room,
    is_linear: bool,
}

impl<'a> Derivation<'a> {
    /// `task` names the observables that `observable` uses. Fails if it does not exist on that orbit.
    pub fn new(observable: &'static Observable, task: Task<'a>) -> Result<Self, Error> {
        let unavailable = |reason: &str| Error::Unavailable {
            name: observable.name.to_owned(),
            reason: reason.to_owned(),
        };
        let place = |name: &str| task.observables.iter().position(|base| base.name == name);
        let uses = || observable.uses.iter();
        let mut derivation = Self {
            observable,
            task,
            bases: uses().filter_map(|used| place(used.observable)).collect(),
            orders: (uses().map(Along::orders).collect::<Option<_>>())
                .ok_or_else(|| unavailable("it is differentiated by an input that no orbit has"))?,
            room: Room::around(&task.background)?,
            is_linear: false,
        };
        derivation.is_linear = derivation.formula().is_linear();
        if !derivation.formula().applies() {
            let meaning = observable.meaning.trim_end_matches('.');
            return Err(unavailable(&format!(
                "it has no meaning at this radius. {meaning}"
            )));
        }
        let mut is_eccentric = false;
        for (&base, orders) in derivation.bases.iter().zip(&derivation.orders) {
            let base = task.observables[base];
            if base.per_mode {
                return Err(unavailable(&format!("`{}` has no sum", base.name)));
            }
            is_eccentric |= orders.e_squared > 0;
            if orders.e_squared > 0 && eccentric::general_form(&task, base).is_none() {
                let reason = format!("`{}` is not defined on eccentric orbits", base.name);
                return Err(unavailable(&reason));
            }
        }
        match derivation
            .room
            .to_isco
            .filter(|&room| room > 0.0 || derivation.is_linear)
        {
            None if is_eccentric => Err(unavailable(
                "it takes slightly eccentric orbits, and there are none inside the ISCO",
            )),
            _ => Ok(derivation),
        }
    }

    fn formula(&self) -> Formula<'_> {
        Formula {
            observable: self.observable,
            centre: self.task.background,
            bases: &self.bases,
            orders: &self.orders,
        }
    }

    pub fn compute(&self, demand: Demand, lmin: Option<u32>, hours: f64) -> Result<Derived, Error> {
        let forecast = Forecast::new(&self.task.background, self.task.observables)?;
        let planner = Planner {
            orders: &self.orders,
            room: self.room,
            forecast: &forecast,
            may_approach: self.is_linear,
        };
        let summation = Summation {
            decay: forecast.decay,
            lmin,
            detailed: false,
        };
        let hours = Cell::new(hours);
        // A formula may cancel, and then its inputs and their differences need more digits.
        let (mut extra, mut round) = (SPARE_DIGITS, 1);
        loop {
            let digits = demand.digits.map(|digits| digits + extra);
            let utmost = demand.number.map_or(DEFAULT_DIGITS, |_| MAX_DIGITS.into());
            let plan = planner.plan(digits.unwrap_or(utmost), demand.number);
            let search = Search {
                demand: Demand {
                    digits,
                    first_number: Some(plan.number),
                    ..demand
                },
                forecast: &forecast,
                summation: &summation,
            };
            let mut derived = self.following(&plan, &search, &hours)?;
            let (value, error) = (Size::of(derived.result.value), derived.result.error);
            let missing = demand.digits.map_or(0.0, |digits| {
                digits - (error / value / Size(AIM.log2())).digits()
            });
            if missing <= 0.0 || error == Size::ZERO {
                derived.shortfall = None;
                return Ok(derived);
            }
            if derived.shortfall.is_some() || round == MOST_ROUNDS {
                let advice = if error < value {
                    "ask for fewer digits"
                } else {
                    IS_ZERO
                };
                derived.shortfall.get_or_insert_with(|| advice.to_owned());
                return Ok(derived);
            }
            extra += missing.min(digits.unwrap_or(0.0)) + 1.0;
            round += 1;
        }
    }

    fn following(
        &self,
        plan: &Plan,
        search: &Search<'_>,
        hours: &Cell<f64>,
    ) -> Result<Derived, Error> {
        let formula = self.formula();
        let blends = if self.is_linear {
            formula.terms(plan)
        } else {
            formula.inputs(plan)
        };
        let mut blending = Blending::new(self.task, blends, hours, |place| {
            formula.member(plan, place)
        });
        let found = search.run(&mut blending)?;
        let mut sums = Vec::new();
        for (total, (base, terms)) in found
            .totals
            .iter()
            .zip(blending.refinements(found.effort.lmax))
        {
            let refinement = search
                .summation
                .bare(&terms.series(base), found.effort, false)?;
            sums.push(Bounded {
                value: total.result.value,
                error: total.result.error + Size::of(refinement.result.value) * REFINEMENT_MARGIN,
            });
        }
        let result = if self.is_linear {
            sums.iter()
                .fold(Bounded::integer(0), |total, &sum| total + sum)
        } else {
            formula.of(&sums)
        };
        if !(result.value.is_finite() && result.error.is_finite()) {
            return Err(Error::Numerical(format!(
                "`{}` is not finite on this orbit, within the errors of what it is made from",
                self.observable.name
            )));
        }
        Ok(Derived {
            result,
            effort: found.effort,
            shortfall: found.shortfalls.into_iter().flatten().next(),
        })
    }
}

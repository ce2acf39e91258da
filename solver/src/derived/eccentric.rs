//! The l-modes of a slightly eccentric equatorial orbit, in the form that a circular one gives.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use selfforce_expressions::{Limit, Observable, Variant};

use super::terms::Terms;
use crate::angular::LOWEST_DEGREE;
use crate::bound::{self, Contribution, Elements, Kind};
use crate::modes::completion::Completion;
use crate::modes::{Share, Task, is_radiative};
use crate::number::{Arithmetic, Bounded, Size, Widest};
use crate::search::{Effort, ModeSource, Series};
use crate::{Error, Monitor, Sides};

/// Keeps the solved degrees from one round to the next.
struct Memory<'a> {
    monitor: &'a dyn Monitor,
    degrees: Mutex<HashMap<String, String>>,
}

impl Memory<'_> {
    fn degrees(&self) -> MutexGuard<'_, HashMap<String, String>> {
        self.degrees.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Memory<'_> {
    fn progress(&self, done: u64, total: u64) {
        self.monitor.progress(done, total);
    }

    fn cancelled(&self) -> bool {
        self.monitor.cancelled()
    }

    fn recall(&self, key: &str) -> Option<String> {
        self.degrees().get(key).cloned()
    }

    fn keeps_degrees(&self) -> bool {
        true
    }

    fn remember(&self, key: &str, text: &str) {
        self.degrees().insert(key.into(), text.into());
    }
}

pub(super) struct Eccentric<'a> {
    elements: Elements,
    /// The time that is left for all the orbits of a request.
    hours: &'a Cell<f64>,
    memory: Memory<'a>,
    /// Each observable as circular orbits declare it, and as bound ones do.
    observables: Vec<[&'static Observable; 2]>,
    solved: Vec<Terms>,
}

/// The form of an observable for bound orbits, if it has one that takes the same limit.
pub(super) fn general_form(task: &Task<'_>, special: &Observable) -> Option<&'static Observable> {
    let general = task
        .background
        .formulas
        .find(special.name, Variant::Bound)?;
    (special.sides == Limit::Mean && general.part == special.part).then_some(general)
}

impl<'a> Eccentric<'a> {
    /// The orbit whose p is the task's radius. It gives those observables that exist there.
    pub fn new(task: Task<'a>, e_squared: Widest, hours: &'a Cell<f64>) -> Self {
        let forms = |&special: &&'static Observable| Some([special, general_form(&task, special)?]);
        Self {
            elements: Elements {
                spin: task.background.spin,
                p: task.background.radius,
                e: e_squared.sqrt(),
                x: Widest::integer(1),
                formulas: task.background.formulas,
            },
            hours,
            memory: Memory {
                monitor: task.monitor,
                degrees: Mutex::default(),
            },
            observables: task.observables.iter().filter_map(forms).collect(),
            solved: Vec::new(),
        }
    }

    fn terms(&self, general: &'static Observable, effort: Effort) -> Result<Terms, Error> {
        let (kind, guides) = if is_radiative(general) {
            (Kind::Waves, &bound::ENERGY_FLUXES[..])
        } else {
            (Kind::Averages, &[][..])
        };
        let find = |name: &&str| self.elements.formulas.find(name, Variant::Bound);
        let guides = guides.iter().filter_map(find);
        let observables: Vec<_> = [general].into_iter().chain(guides).collect();
        let task = bound::Task {
            elements: self.elements,
            kind,
            observables: &observables,
            wanted: 1,
            monitor: &self.memory,
            label: general.name,
        };
        let demand = bound::Demand {
            digits: None,
            lmax: Some(effort.lmax),
            lmin: None,
            number: Some(effort.number),
            hours: self.hours.get(),
        };
        let mut sums = bound::search(&task, demand, None)?;
        self.hours.set((demand.hours - sums.hours).max(0.0));
        let summed = sums.observables.remove(0);
        let share = |Contribution { mean: term, .. }| Share {
            value: Sides {
                inner: term.value,
                outer: term.value,
            },
            noise: term.error,
        };
        // An observable without h comes with no modes.
        let mut modes: Vec<Share> = summed.modes.into_iter().map(share).collect();
        let zero = Widest::integer(0);
        modes.resize_with((effort.lmax + 1 - LOWEST_DEGREE) as usize, || Share {
            value: Sides {
                inner: zero,
                outer: zero,
            },
            noise: Size::ZERO,
        });
        Ok(Terms {
            modes,
            completion: Completion {
                pieces: summed.completion.into_iter().map(share).collect(),
                background: Bounded::integer(0),
                analytic: Vec::new(),
            },
        })
    }
}

impl ModeSource for Eccentric<'_> {
    fn solve(&mut self, effort: Effort) -> Result<(), Error> {
        let terms = |&[_, general]: &[&'static Observable; 2]| self.terms(general, effort);
        self.solved = self
            .observables
            .iter()
            .map(terms)
            .collect::<Result<_, _>>()?;
        Ok(())
    }

    fn series(&self) -> Vec<Series<'_>> {
        let both = self.observables.iter().zip(&self.solved);
        both.map(|([special, _], terms)| terms.series(special))
            .collect()
    }
}

//! The l-modes of each blend, from those of its orbits.

use std::cell::Cell;
use std::collections::BTreeMap;

use selfforce_expressions::Observable;

use super::eccentric::Eccentric;
use super::family::Member;
use super::formula::{Blend, Place};
use super::stencil::Weight;
use super::terms::Terms;
use crate::angular::LOWEST_DEGREE;
use crate::modes::completion::Completion;
use crate::modes::{Share, Task};
use crate::number::{Arithmetic, Bounded, Size, Widest};
use crate::search::{Attempt, Effort, ModeSource, Series};
use crate::{Error, Sides};

pub(super) struct Blending<'a> {
    bases: &'a [&'static Observable],
    blends: Vec<Blend>,
    orbits: BTreeMap<Place, Box<dyn ModeSource + 'a>>,
    blended: Vec<Terms>,
}

impl<'a> Blending<'a> {
    /// `task` names the observables that the blends are made from.
    pub fn new(
        task: Task<'a>,
        blends: Vec<Blend>,
        hours: &'a Cell<f64>,
        member: impl Fn(Place) -> Member,
    ) -> Self {
        let mut orbits: BTreeMap<Place, Box<dyn ModeSource>> = BTreeMap::new();
        for &place in blends.iter().flat_map(|blend| blend.weights.keys()) {
            let member = member(place);
            let task = Task {
                background: member.circular,
                ..task
            };
            orbits.insert(
                place,
                match place.1.e_squared {
                    0 => Box::new(Attempt::new(task)),
                    _ => Box::new(Eccentric::new(task, member.e_squared, hours)),
                },
            );
        }
        Self {
            bases: task.observables,
            blends,
            orbits,
            blended: Vec::new(),
        }
    }

    /// For each blend, the series of what the fine rules add to the coarse ones.
    pub fn refinements(&self, lmax: u32) -> impl Iterator<Item = (&Observable, Terms)> {
        self.blends.iter().map(move |blend| {
            let terms = self.blend(blend, lmax, |weight| weight.fine - weight.coarse);
            (self.bases[blend.base], terms)
        })
    }

    fn blend(&self, blend: &Blend, lmax: u32, pick: fn(&Weight) -> Widest) -> Terms {
        let zero = Widest::integer(0);
        let nothing = Share {
            value: Sides {
                inner: zero,
                outer: zero,
            },
            noise: Size::ZERO,
        };
        let mut modes = vec![nothing.clone(); (lmax + 1 - LOWEST_DEGREE) as usize];
        let (mut pieces, mut analytic) = (nothing, None::<Vec<(i32, Bounded<Widest>)>>);
        let mut background = Bounded::rounded(pick(&blend.constant), blend.constant_error);
        for (place, weight) in &blend.weights {
            let (weight, all) = (pick(weight), self.orbits[place].series());
            let series = (all
                .iter()
                .find(|series| series.observable.name == self.bases[blend.base].name))
            .expect("a derivation checks that eccentric orbits have what it asks of them");
            let add = |sum: &mut Share, term: &Share| {
                sum.value.inner = sum.value.inner + weight * term.value.inner;
                sum.value.outer = sum.value.outer + weight * term.value.outer;
                sum.noise = sum.noise + Size::of(weight) * term.noise;
            };
            modes
                .iter_mut()
                .zip(&series.modes)
                .for_each(|(sum, term)| add(sum, term));
            series
                .completion
                .pieces
                .iter()
                .for_each(|piece| add(&mut pieces, piece));
            let weighted = |term: Bounded<Widest>| term * Bounded::rounded(weight, Size::ZERO);
            background = background + weighted(series.completion.background);
            // A coefficient is known only if it is on every orbit.
            let own = series
                .completion
                .analytic
                .iter()
                .map(|&(power, term)| (power, weighted(term)));
            analytic = Some(match analytic {
                None => own.collect(),
                Some(sums) => own
                    .zip(sums)
                    .map(|((power, term), sum)| (power, sum.1 + term))
                    .collect(),
            });
        }
        let completion = Completion {
            pieces: vec![pieces],
            background,
            analytic: analytic.unwrap_or_default(),
        };
        Terms { modes, completion }
    }
}

impl ModeSource for Blending<'_> {
    fn solve(&mut self, effort: Effort) -> Result<(), Error> {
        for orbit in self.orbits.values_mut() {
            orbit.solve(effort)?;
        }
        let blend = |blend| self.blend(blend, effort.lmax, |weight| weight.fine);
        self.blended = self.blends.iter().map(blend).collect();
        Ok(())
    }

    fn series(&self) -> Vec<Series<'_>> {
        let both = self.blends.iter().zip(&self.blended);
        both.map(|(blend, terms)| terms.series(self.bases[blend.base]))
            .collect()
    }
}

//! The terms of each blend, from those of its orbits.

use std::collections::BTreeMap;

use super::eccentric;
use super::family::Member;
use super::formula::{Blend, Place};
use super::stencil::Weight;
use crate::Error;
use crate::modes::circular::{CircularModes, Task};
use crate::modes::{
    CommonPrecision, Completion, Demand, Gap, ModeSource, Outlook, Refinement, Series, Stopwatch,
    Term,
};
use crate::number::{Arithmetic, Bounded, NumberType, Size, Widest};

/// Solves one orbit up to some degree, and gives its series.
pub(super) type Solve<'a> = Box<dyn FnMut(u32) -> Result<Vec<Series>, Error> + Sync + 'a>;

/// A circular orbit solves all the observables at once, and an eccentric one the one that is named.
type Key = (Place, Option<usize>);

fn key(place: Place, base: usize) -> Key {
    (place, (place.1.e_squared > 0).then_some(base))
}

pub(super) struct Blending<'a> {
    /// It names the observables that the blends are made from.
    task: Task<'a>,
    stopwatch: &'a Stopwatch,
    precision: CommonPrecision,
    blends: Vec<Blend>,
    members: BTreeMap<Key, Member>,
    /// They are kept as long as the number type stays.
    solvers: BTreeMap<Key, Solve<'a>>,
    blended: Vec<Series>,
    /// For each blend, what the fine rules add to the coarse ones.
    pub refinements: Vec<Series>,
}

impl<'a> Blending<'a> {
    pub fn new(
        task: Task<'a>,
        stopwatch: &'a Stopwatch,
        mut precision: CommonPrecision,
        blends: Vec<Blend>,
        member: impl Fn(Place) -> Member,
    ) -> Self {
        let keys = blends
            .iter()
            .flat_map(|blend| blend.weights.keys().map(|&place| key(place, blend.base)));
        precision.outlook.observables = blends.len();
        Self {
            task,
            stopwatch,
            precision,
            members: keys.map(|key| (key, member(key.0))).collect(),
            blends,
            solvers: BTreeMap::new(),
            blended: Vec::new(),
            refinements: Vec::new(),
        }
    }

    fn solver(&self, (_, base): Key, member: Member, lmax: u32) -> Result<Solve<'a>, Error> {
        let demand = Demand {
            wants_terms: true,
            digits: None,
            lmax: Some(lmax),
            lmin: None,
            number: Some(self.number()),
        };
        if let Some(base) = base {
            return eccentric::solver(&self.task, base, member, demand, self.stopwatch);
        }
        let task = Task {
            orbit: member.circular,
            ..self.task
        };
        let mut modes = CircularModes::new(task, demand)?;
        Ok(Box::new(move |lmax| {
            modes.solve(lmax)?;
            Ok((0..task.observables.len())
                .map(|base| modes.series(base, 0))
                .collect())
        }))
    }

    fn blend(
        &self,
        blend: &Blend,
        solved: &BTreeMap<Key, Vec<Series>>,
        lmax: u32,
        pick: fn(&Weight) -> Widest,
    ) -> Series {
        let (field, mut pieces) = (self.task.field, Term::exact(Widest::integer(0)));
        let mut degrees = vec![pieces; field.degree_count(lmax)];
        let mut analytic = None::<Vec<(i32, Bounded<Widest>)>>;
        let mut background = Bounded::rounded(pick(&blend.constant), blend.constant_error);
        for (&place, weight) in &blend.weights {
            let (weight, key) = (pick(weight), key(place, blend.base));
            let series = &solved[&key][key.1.map_or(blend.base, |_| 0)];
            for (sum, term) in degrees.iter_mut().zip(&series.degrees) {
                sum.add_multiple(weight, term);
            }
            for piece in &series.completion.pieces {
                pieces.add_multiple(weight, piece);
            }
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
        Series::new(
            self.task.observables[blend.base],
            field.lowest_degree,
            degrees,
            completion,
            self.number(),
        )
    }
}

impl ModeSource for Blending<'_> {
    fn outlook(&self) -> &Outlook {
        &self.precision.outlook
    }

    fn solve(&mut self, lmax: u32) -> Result<(), Error> {
        if self.precision.advance() || self.solvers.is_empty() {
            let solver = |(&key, &member)| Ok((key, self.solver(key, member, lmax)?));
            self.solvers = self
                .members
                .iter()
                .map(solver)
                .collect::<Result<_, Error>>()?;
        }
        let solved = self
            .solvers
            .iter_mut()
            .map(|(&key, solve)| Ok((key, solve(lmax)?)));
        let solved = solved.collect::<Result<_, Error>>()?;
        let all = |pick| {
            (self
                .blends
                .iter()
                .map(|blend| self.blend(blend, &solved, lmax, pick)))
            .collect()
        };
        (self.blended, self.refinements) = (
            all(|weight| weight.fine),
            all(|weight| weight.fine - weight.coarse),
        );
        Ok(())
    }

    fn number(&self) -> NumberType {
        self.precision.number
    }

    fn series(&self, blend: usize, _point: usize) -> Series {
        self.blended[blend].clone()
    }

    fn refine(&mut self, gap: &Gap<'_>) -> Refinement {
        self.precision.refine(gap)
    }
}

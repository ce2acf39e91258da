//! One degree in one number type: the sum over n in each row, and the sum over the rows (m, k).

mod batches;
mod effort;
mod horizon_peaks;
mod lattice;
mod probe;
mod row;
mod skipping;
mod sum_over_mk;
mod sum_over_n;
#[cfg(test)]
mod tests;
mod trend;

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::given::ModeRange;
use super::mode::ModeSolver;
use super::summary::Row;
use super::task::{Degree, Kind, Problem, Truncation};
use super::terms::profile::Profile;
use super::terms::spectrum::{ListedWave, Listing, SpheroidalStrain};
use super::terms::waves::WaveObservables;
use crate::buffer::Buffer;
use crate::geodesic::GUARD_BITS;
use crate::number::{Arithmetic, Job, Lanes, Real, Size, Widest};
use crate::{Error, Wave};
use batches::{Care, RowSum};
use effort::Effort;
pub(super) use effort::LEAST_BITS;
use sum_over_mk::{SolvedRow, SumOverMk};

/// Solves the degrees of one orbit, in whatever number type.
pub(super) trait DegreeSolver: Send + Sync {
    fn degree(&self, l: u32, truncation: &Truncation) -> Result<Degree, Error>;
    /// The terms of each range of modes, and its strains if it `lists` them. All have the same degree.
    fn given(
        &self,
        ranges: &[ModeRange],
        truncation: &Truncation,
        lists: bool,
    ) -> Result<Vec<GivenRange>, Error>;
    /// The strains of all the modes that a degree's sum takes.
    fn strains(&self, l: u32, truncation: &Truncation) -> Result<Vec<SpheroidalStrain>, Error>;
    /// Solves the degrees from the lowest up, one for each truncation, and lists their waves.
    fn list(&self, truncations: &[&Truncation]) -> Result<Vec<Wave>, Error>;
}

pub(super) struct GivenRange {
    pub terms: Degree,
    pub strains: Vec<SpheroidalStrain>,
}

pub(super) struct NewSolver<'a> {
    pub problem: Arc<Problem<'a>>,
    /// The accuracy of the source.
    pub bits: u32,
}

/// What turns a mode into the observables' terms.
enum Summand<V: Lanes> {
    Waves(Box<WaveObservables<V>>),
    Averages,
    Along(Box<Profile<V>>),
}

struct Solver<'a, V: Lanes> {
    problem: Arc<Problem<'a>>,
    modes: ModeSolver<V>,
    summand: Summand<V>,
    geodesic_bits: u32,
}

impl<'a> Job for NewSolver<'a> {
    type Output = Result<Box<dyn DegreeSolver + 'a>, Error>;
    const FEW_TYPES: bool = true;

    fn run<V: Lanes>(self) -> Self::Output {
        let (task, geodesic_bits) = (&self.problem.task, self.bits + GUARD_BITS);
        let (path, mut averaged, mut orders) = (task.path(geodesic_bits)?, Vec::new(), 0);
        let summand = match task.kind {
            Kind::Waves => Summand::Waves(Box::new(WaveObservables::new(
                &path.geodesic,
                &task.observables,
            )?)),
            Kind::Averages => {
                averaged.extend(task.observables.iter().map(|observable| observable.modes));
                Summand::Averages
            }
            Kind::Along { points, .. } => {
                let profile = Profile::new(&path, task, points)?;
                orders = profile.orders();
                Summand::Along(Box::new(profile))
            }
        };
        Ok(Box::new(Solver::<V> {
            modes: ModeSolver::new(path, task.field, &averaged, orders, self.bits)?,
            problem: self.problem,
            summand,
            geodesic_bits,
        }))
    }
}

fn across_lanes<V: Lanes>(value: &V) -> Widest {
    (0..V::COUNT).fold(Widest::integer(0), |sum, lane| {
        sum + value.lane(lane).to_widest()
    })
}

/// What the rows of a degree have added up to so far.
struct Totals<V: Lanes> {
    values: Vec<V>,
    waves: Vec<ListedWave<V::Scalar>>,
}

impl<T: Real, V: Lanes<Scalar = T>> Solver<'_, V> {
    /// The number of lanes that hold a degree's values, and the excess of its blend's twin over them.
    fn value_count(&self, truncation: &Truncation) -> usize {
        let (count, twins) = (
            self.problem.task.observables.len(),
            usize::from(truncation.blend.is_some()),
        );
        match &self.summand {
            Summand::Along(profile) => (1 + twins) * profile.value_count(),
            Summand::Averages => (2 + twins) * count,
            Summand::Waves(_) => count,
        }
    }

    fn rough(&self, waves: &[ListedWave<T>]) -> Vec<SpheroidalStrain> {
        let field = self.problem.task.field;
        waves.iter().map(|wave| wave.rough(field)).collect()
    }

    /// Sums one degree over its rows. With `lists`, it also gives their waves.
    fn solve(
        &self,
        l: u32,
        truncation: &Truncation,
        lists: bool,
    ) -> Result<(Degree, Vec<ListedWave<T>>), Error> {
        let (task, harmonics) = (&self.problem.task, self.modes.harmonics.degree(l));
        let totals = Mutex::new(Totals {
            values: vec![V::integer(0); self.value_count(truncation)],
            waves: Vec::new(),
        });
        let absorption = match &self.summand {
            Summand::Waves(waves) => waves.absorption(l, task.wanted),
            _ => None,
        };
        let over_mk = SumOverMk {
            l: l as i32,
            summary: &self.problem.summary,
            absorption: absorption.as_ref().filter(|_| task.elements.has_spin()),
            is_planar: truncation.is_planar,
            is_near_field: task.kind != Kind::Waves,
            thresholds: &truncation.thresholds,
        };
        let care = if lists { Care::Thorough } else { Care::Thrifty };
        let first = Effort::first(&self.problem, l, truncation);
        let distances = match &self.summand {
            Summand::Along(profile) => Some(profile.distances()),
            _ => None,
        };
        let weights = (truncation.blend)
            .map(|blend| self.modes.weights(blend, l, truncation.bits, distances));
        let mut degree = over_mk.run(&|row, lead| {
            let start = || {
                RowSum::new(
                    row,
                    &harmonics,
                    truncation,
                    care,
                    lead.map_or(first, |lead| lead.effort),
                )
            };
            if let (Some(weight), Some(absorption), false) =
                (lead.and_then(|lead| lead.weight), &absorption, lists)
                && let Some(budgets) = self.probed(start(), weight, absorption)?
            {
                return Ok(SolvedRow::left_out(budgets));
            }
            let mut sum = start();
            (sum.waves, sum.weights) = (lists.then(Vec::new), weights.as_ref());
            self.row(sum, absorption.as_ref(), &totals)
        })?;
        let Totals { values, waves } = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        degree.values = match &self.summand {
            Summand::Along(profile) => profile.unpack(&values),
            _ => values.iter().map(across_lanes).collect(),
        };
        if truncation.blend.is_some() {
            let points = task.point_count();
            let excesses =
                (degree.values).split_off(degree.values.len() - points * task.observables.len());
            for (budget, excesses) in degree.budgets.iter_mut().zip(excesses.chunks(points)) {
                budget.blend = excesses
                    .iter()
                    .map(|&own| Size::of(own))
                    .fold(Size::ZERO, Size::max);
            }
        }
        Ok((degree, waves))
    }
}

/// Apart from the solver, so that the thread pool's code is not compiled for each number type.
fn each_range(
    ranges: &[ModeRange],
    terms: &(dyn Fn(&ModeRange) -> Result<GivenRange, Error> + Sync),
) -> Result<Vec<GivenRange>, Error> {
    ranges.par_iter().with_max_len(1).map(terms).collect()
}

impl<T: Real, V: Lanes<Scalar = T>> DegreeSolver for Solver<'_, V> {
    fn degree(&self, l: u32, truncation: &Truncation) -> Result<Degree, Error> {
        Ok(self.solve(l, truncation, false)?.0)
    }

    fn given(
        &self,
        ranges: &[ModeRange],
        truncation: &Truncation,
        lists: bool,
    ) -> Result<Vec<GivenRange>, Error> {
        let harmonics = self.modes.harmonics.degree(ranges[0].l);
        let terms = |&ModeRange { m, k, ref n, .. }: &ModeRange| {
            let effort = Effort::first(&self.problem, harmonics.l, truncation);
            let mut sum = RowSum::new(Row { m, k }, &harmonics, truncation, Care::Thorough, effort);
            sum.waves = lists.then(Vec::new);
            if let Some(first) = self.modes.first_mode(sum.row, false) {
                for first in (first.max(*n.start())..=*n.end()).step_by(V::COUNT) {
                    let count = V::COUNT.min((n.end() + 1 - first) as usize);
                    let label = sum.label(first, count);
                    self.add_modes(&mut sum, label, &mut Buffer::new())?;
                }
            }
            Ok(GivenRange {
                strains: self.rough(&sum.waves.take().unwrap_or_default()),
                terms: Degree {
                    values: self.values(&mut sum).iter().map(across_lanes).collect(),
                    budgets: sum.budgets(),
                    off_plane: Vec::new(),
                },
            })
        };
        each_range(ranges, &terms)
    }

    fn strains(&self, l: u32, truncation: &Truncation) -> Result<Vec<SpheroidalStrain>, Error> {
        Ok(self.rough(&self.solve(l, truncation, true)?.1))
    }

    fn list(&self, truncations: &[&Truncation]) -> Result<Vec<Wave>, Error> {
        let task = &self.problem.task;
        let mut listing = Listing::new(task.field, task.wanted, self.geodesic_bits);
        for (l, truncation) in (task.field.lowest_degree..).zip(truncations) {
            let (degree, waves) = self.solve(l, truncation, true)?;
            listing.add_degree(l, waves, &degree.budgets, &truncation.thresholds);
        }
        let frequency = |row, n| self.modes.frequency(row, n).to_widest();
        Ok(listing.waves(&task.observables, &frequency))
    }
}

//! One orbit at one number type: from rows of modes to the sums of a degree.

mod row_sum;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::absorption::Absorption;
use super::batch::Solver;
use super::geodesic::{Geodesic, Path};
use super::given::ModeRange;
use super::outline::{Outline, Row};
use super::profile::Profile;
use super::rows::{RowSearch, SolvedRow};
use super::scan::Scan;
use super::spectrum::{ListedWave, Listing, WaveSink};
use super::stopwatch::Stopwatch;
use super::tally::{Measure, Tally, tally};
use super::task::{Cut, DISPLACED, Degree, GUARD_BITS, Kind, Task};
use super::waves::Radiator;
use crate::Error;
use crate::number::{Arithmetic, Complex, Job, Lanes, Real, Widest};
use row_sum::RowSum;

/// An engine of any number type.
pub(super) trait AnyEngine: Send + Sync {
    fn degree(&self, l: u32, cut: &Cut) -> Result<Degree, Error>;
    /// The terms of each range of modes. All have the same degree.
    fn given(&self, ranges: &[ModeRange], cut: &Cut) -> Result<Vec<Degree>, Error>;
    /// Solves the degrees from the lowest up, one for each cut, and lists their waves.
    fn list(&self, cuts: &[&Cut], sink: &mut WaveSink<'_>) -> Result<(), Error>;
}

/// Makes an engine.
pub(super) struct Start<'a> {
    pub task: &'a Task<'a>,
    pub outline: &'a Outline,
    pub stopwatch: &'a Stopwatch,
    /// The accuracy of its coefficients.
    pub bits: u32,
}

enum Summand<V: Lanes> {
    Waves(Box<Radiator<V>>),
    Averages,
    Along(Box<Profile<V>>),
}

struct Engine<'a, V: Lanes> {
    task: &'a Task<'a>,
    outline: &'a Outline,
    stopwatch: &'a Stopwatch,
    solver: Solver<V>,
    summand: Summand<V>,
    /// The accuracy of the geodesic.
    bits: u32,
}

impl<'a> Job for Start<'a> {
    type Output = Result<Box<dyn AnyEngine + 'a>, Error>;
    const FEW_TYPES: bool = true;

    fn run<V: Lanes>(self) -> Self::Output {
        let (task, wanted) = (self.task, self.bits);
        let bits = wanted + GUARD_BITS;
        let mut path = Path::new(Geodesic::new(task.elements, bits)?)?;
        if task
            .observables
            .iter()
            .any(|observable| observable.part == DISPLACED)
        {
            path.displace(bits)?;
        }
        let (summand, averaged) = match task.kind {
            Kind::Waves => (
                Summand::Waves(Box::new(Radiator::new(&path.geodesic, task.observables)?)),
                Vec::new(),
            ),
            Kind::Averages => (
                Summand::Averages,
                task.observables
                    .iter()
                    .map(|observable| observable.modes)
                    .collect(),
            ),
            Kind::Along { points, .. } => (
                Summand::Along(Box::new(Profile::new(&path, task.observables, points)?)),
                Vec::new(),
            ),
        };
        let orders = if let Summand::Along(profile) = &summand {
            profile.orders()
        } else {
            0
        };
        Ok(Box::new(Engine::<V> {
            task,
            outline: self.outline,
            stopwatch: self.stopwatch,
            solver: Solver::new(path, &averaged, orders, wanted)?,
            summand,
            bits,
        }))
    }
}

fn across_lanes<V: Lanes>(value: &V) -> Widest {
    (0..V::COUNT).fold(Widest::integer(0), |sum, lane| {
        sum + value.lane(lane).to_widest()
    })
}

/// The values and the listed waves of a degree so far.
type Totals<V> = Mutex<(Vec<V>, Vec<ListedWave<<V as Lanes>::Scalar>>)>;

impl<T: Real, V: Lanes<Scalar = T>> Engine<'_, V> {
    /// The numbers of lanes that hold a row's field and its values.
    fn lengths(&self) -> [usize; 2] {
        match &self.summand {
            Summand::Along(profile) => profile.lengths(),
            Summand::Averages => [0, 2 * self.task.observables.len()],
            Summand::Waves(_) => [0, self.task.observables.len()],
        }
    }

    fn row<'t>(
        &self,
        mut sum: RowSum<'_, V>,
        absorption: Option<&Absorption>,
        totals: &'t Totals<V>,
    ) -> Result<SolvedRow<'t>, Error> {
        let (row, thresholds) = (sum.row, &sum.cut.thresholds);
        let nothing =
            || -> SolvedRow<'t> { (vec![Tally::ZERO; thresholds.len()], Box::new(|| ())) };
        let Some(first) = self.solver.first_mode(row, self.task.kind != Kind::Waves) else {
            return Ok(nothing());
        };
        sum.field = vec![Complex::integer(0); self.lengths()[0]];
        let tallies = if self.task.elements.is_spherical() {
            tally(&self.add_modes(&mut sum, 0, 1)?, thresholds.len())
        } else {
            let scan = Scan {
                first,
                band: self.outline.band(row),
                window: self.outline.window(),
                lanes: V::COUNT,
                thresholds,
                fades_downwards: self.task.kind == Kind::Waves,
                corotation: absorption
                    .and(Some(self.outline.corotation(row)).filter(|&n| n > first)),
                absorption,
            };
            if scan.is_out_of_reach(sum.cut.bits) {
                return Ok(nothing());
            }
            scan.run(&mut |first, count| self.add_modes(&mut sum, first, count))?
        };
        let values = if let Summand::Along(profile) = &self.summand {
            profile.finish(row.m, &sum.field)
        } else {
            sum.values
        };
        let waves = sum.waves.unwrap_or_default();
        let add = move || {
            let mut totals = totals.lock().unwrap_or_else(PoisonError::into_inner);
            totals.1.extend(waves);
            V::vectorize(
                #[inline(always)]
                || {
                    for (total, &value) in totals.0.iter_mut().zip(&values) {
                        *total = *total + value;
                    }
                },
            );
        };
        Ok((tallies, Box::new(add)))
    }

    fn solve(&self, l: u32, cut: &Cut, lists: bool) -> Result<(Degree, Vec<ListedWave<T>>), Error> {
        let (elements, harmonics) = (&self.task.elements, self.solver.harmonics.degree(l));
        let totals: Totals<V> = Mutex::new((vec![V::integer(0); self.lengths()[1]], Vec::new()));
        let absorption = match &self.summand {
            Summand::Waves(radiator) => radiator.absorption(l, self.task.wanted),
            _ => None,
        };
        let search = RowSearch {
            l: l as i32,
            outline: self.outline,
            absorption: absorption.as_ref().filter(|_| elements.has_spin()),
            is_planar: cut.is_planar,
            is_near_field: self.task.kind != Kind::Waves,
            thresholds: &cut.thresholds,
        };
        let found = search.run(&|row| {
            let sum = RowSum {
                values: vec![V::integer(0); self.lengths()[1]],
                waves: lists.then(Vec::new),
                ..RowSum::new(l, row, &harmonics, cut)
            };
            self.row(sum, absorption.as_ref(), &totals)
        })?;
        let (values, waves) = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        let values = match &self.summand {
            Summand::Along(profile) => profile.unpack(&values),
            _ => values.iter().map(across_lanes).collect(),
        };
        Ok((
            Degree {
                values,
                tallies: found.tallies,
                off_plane: found.off_plane,
            },
            waves,
        ))
    }
}

/// Apart from the engine, so that the thread pool's code is not compiled for each number type.
fn each_range(
    ranges: &[ModeRange],
    terms: &(dyn Fn(&ModeRange) -> Result<Degree, Error> + Sync),
) -> Result<Vec<Degree>, Error> {
    ranges.par_iter().with_max_len(1).map(terms).collect()
}

impl<T: Real, V: Lanes<Scalar = T>> AnyEngine for Engine<'_, V> {
    fn degree(&self, l: u32, cut: &Cut) -> Result<Degree, Error> {
        Ok(self.solve(l, cut, false)?.0)
    }

    fn given(&self, ranges: &[ModeRange], cut: &Cut) -> Result<Vec<Degree>, Error> {
        let harmonics = self.solver.harmonics.degree(ranges[0].l);
        let terms = |&ModeRange { l, m, k, ref n, .. }: &ModeRange| {
            let mut sum = RowSum::new(l, Row { m, k }, &harmonics, cut);
            let (mut measures, last) = (Vec::new(), *n.end());
            if let Some(first) = self.solver.first_mode(sum.row, false) {
                for n in (first.max(*n.start())..=last).step_by(V::COUNT) {
                    let count = V::COUNT.min((last + 1 - n) as usize);
                    measures.extend(self.add_modes(&mut sum, n, count)?);
                }
            }
            measures.extend(cut.thresholds.iter().map(|_| Measure::ZERO));
            Ok(Degree {
                values: sum.values.iter().map(across_lanes).collect(),
                tallies: tally(&measures, cut.thresholds.len()),
                off_plane: Vec::new(),
            })
        };
        each_range(ranges, &terms)
    }

    fn list(&self, cuts: &[&Cut], sink: &mut WaveSink<'_>) -> Result<(), Error> {
        let mut listing = Listing::new(self.task.wanted, self.bits);
        for (l, cut) in (crate::angular::LOWEST_DEGREE..).zip(cuts) {
            let (degree, waves) = self.solve(l, cut, true)?;
            listing.add_degree(waves, &degree.tallies, &cut.thresholds);
        }
        listing.emit(&|row, n| self.solver.frequency(row, n).to_widest(), sink);
        Ok(())
    }
}

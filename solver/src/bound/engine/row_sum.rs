//! Adding batches of modes to a row, each sampled until its aliasing no longer counts.

use super::{Engine, Summand};
use crate::Error;
use crate::bound::batch::{Batch, Integrals, Room};
use crate::bound::harmonics::DegreeHarmonics;
use crate::bound::outline::{Row, grid_size};
use crate::bound::spectrum::ListedWave;
use crate::bound::tally::Measure;
use crate::bound::task::{Cut, Kind};
use crate::bound::terms::{Terms, averaged};
use crate::number::{Complex, Lanes, Real, Size};
use crate::radial::Goal;

/// No mode is sampled more finely. Its aliasing then shows in the error.
const MOST_INTERVALS: usize = 1 << 16;
/// A mode's aliasing may be this share of the threshold for a whole row.
const ALIAS_SHARE: f64 = 0.03;
/// Each batch tries this share of the extra samples that the last one needed.
const RELAXATION: f64 = 0.97;

/// One row under way.
pub(super) struct RowSum<'a, V: Lanes> {
    pub l: u32,
    pub row: Row,
    pub harmonics: &'a DegreeHarmonics<'a, V>,
    pub cut: &'a Cut,
    pub room: Room<V>,
    /// How many more samples than forecast the last batch needed.
    pub refinement: f64,
    pub values: Vec<V>,
    /// The derivatives of the Hertz potential at each point, for a profile.
    pub field: Vec<Complex<V>>,
    pub waves: Option<Vec<ListedWave<V::Scalar>>>,
}

impl<'a, V: Lanes> RowSum<'a, V> {
    pub fn new(l: u32, row: Row, harmonics: &'a DegreeHarmonics<'a, V>, cut: &'a Cut) -> Self {
        Self {
            l,
            row,
            harmonics,
            cut,
            room: Room::new(),
            refinement: 1.0,
            values: vec![V::integer(0); cut.thresholds.len()],
            field: Vec::new(),
            waves: None,
        }
    }
}

/// Turns a batch's integrals into each observable's terms.
type Weigh<'a, V> = dyn FnMut(&Integrals<V>, &mut Room<V>) -> Vec<Terms<V>> + 'a;
/// Those two, and the terms' measures for each mode in turn.
type Weighed<V> = (Integrals<V>, Vec<Terms<V>>, Vec<Measure>);

impl<T: Real, V: Lanes<Scalar = T>> Engine<'_, V> {
    /// Integrates on finer and finer grids until the aliasing no longer counts.
    fn refine(
        &self,
        sum: &mut RowSum<'_, V>,
        batch: &Batch<V>,
        weigh: &mut Weigh<'_, V>,
    ) -> Result<Weighed<V>, Error> {
        let least = batch.samples;
        let mut intervals = grid_size((least * sum.refinement).min(MOST_INTERVALS as f64));
        loop {
            let integrals = self.solver.integrate(batch, intervals, &mut sum.room);
            let terms = weigh(&integrals, &mut sum.room);
            let measures: Vec<Measure> = (0..batch.count)
                .flat_map(|lane| terms.iter().map(move |terms| terms.measure(lane)))
                .collect();
            if !measures
                .iter()
                .all(|measure| measure.size.is_finite() && measure.noise.is_finite())
            {
                let Row { m, k } = batch.row;
                return Err(Error::Numerical(format!(
                    "the mode (l, m, k, n) = ({}, {m}, {k}, {}) is out of the range of this precision",
                    batch.l, batch.first
                )));
            }
            let is_fine = |(measure, &threshold): (&Measure, &Size)| {
                measure.alias <= measure.noise.max(threshold * ALIAS_SHARE)
            };
            if intervals >= MOST_INTERVALS
                || integrals.resolved
                    && measures
                        .iter()
                        .zip(sum.cut.thresholds.iter().cycle())
                        .all(is_fine)
            {
                return Ok((integrals, terms, measures));
            }
            sum.refinement = (intervals + 1) as f64 / least;
            intervals = grid_size((intervals + 1) as f64);
        }
    }

    /// Adds `count` modes from n = `first` on to a row.
    pub(super) fn add_modes(
        &self,
        sum: &mut RowSum<'_, V>,
        first: i32,
        count: usize,
    ) -> Result<Vec<Measure>, Error> {
        self.stopwatch.time(|| self.add_batch(sum, first, count))
    }

    fn add_batch(
        &self,
        sum: &mut RowSum<'_, V>,
        first: i32,
        count: usize,
    ) -> Result<Vec<Measure>, Error> {
        if self.task.monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        let goal = if self.task.kind == Kind::Waves {
            Goal::Value
        } else {
            Goal::SLOPE
        };
        let batch = self.solver.batch(
            (sum.l, sum.harmonics),
            self.outline,
            sum.row,
            (first, count),
            (goal, sum.cut.bits),
            &mut sum.room,
        )?;
        sum.refinement = (sum.refinement * RELAXATION).max(1.0);
        let (terms, measures) = match &self.summand {
            Summand::Waves(radiator) => {
                let transfer = radiator.transfer(&batch, &mut sum.room);
                let (integrals, terms, measures) =
                    self.refine(sum, &batch, &mut |integrals, room| {
                        radiator.terms(&batch, &transfer.amplitudes(integrals), room)
                    })?;
                if let Some(waves) = &mut sum.waves {
                    let (sign, strain) = (
                        sum.harmonics.conventional_sign(sum.row.m, &batch.harmonic),
                        radiator.strain_factor(&batch, &mut sum.room),
                    );
                    waves.extend((0..count).map(|lane| {
                        ListedWave::new(
                            &batch,
                            lane,
                            &transfer.amplitudes(&integrals),
                            [Complex::real(sign), strain],
                            &terms,
                        )
                    }));
                }
                (terms, measures)
            }
            Summand::Averages => {
                let hertz = self.solver.hertz_factor(&batch, &mut sum.room);
                let (_, terms, measures) =
                    self.refine(sum, &batch, &mut |integrals, _| averaged(integrals, hertz))?;
                (terms, measures)
            }
            Summand::Along(profile) => {
                let hertz = self.solver.hertz_factor(&batch, &mut sum.room);
                let potentials = |integrals: &Integrals<V>| {
                    V::vectorize(
                        #[inline(always)]
                        || {
                            [
                                integrals.psi0[0].times(hertz),
                                integrals.psi0[1].times(hertz),
                            ]
                        },
                    )
                };
                let samples = profile.sample(&self.solver, sum.harmonics, &batch, &mut sum.room);
                let (integrals, _, measures) = self.refine(sum, &batch, &mut |integrals, _| {
                    samples.terms(&potentials(integrals))
                })?;
                profile.add(&batch, &samples, &potentials(&integrals), &mut sum.field);
                (Vec::new(), measures)
            }
        };
        V::vectorize(
            #[inline(always)]
            || {
                for (value, terms) in sum.values.iter_mut().zip(&terms) {
                    *value = terms.value.mul_add(batch.weights, *value);
                }
                for (jump, terms) in sum.values[terms.len()..].iter_mut().zip(&terms) {
                    *jump = terms.half_jump.mul_add(batch.weights, *jump);
                }
            },
        );
        Ok(measures)
    }
}

//! The sum over orders m, for a range of degrees in parallel.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use selfforce_expressions::Prepared;

use super::batch::{Batch, Kernel, ModeSolver, OrderSum};
use super::waves::{BatchWaves, WaveKernel, WaveObservables};
use super::{Degree, Task};
use crate::kernel::Part;
use crate::modes::Term;
use crate::number::{Arithmetic, Complex, Job, Lanes, Real, Size, Tracked, UnitCircle, Wide};
use crate::radial::Goal;
use crate::values::report::{ModeValue, harmonic_mode};
use crate::{Error, Sides};

/// A wave no longer counts this far below the round-off of the lowest degree.
const NEGLIGIBLE_WAVE: Size = Size(-12.0);

/// Extends `known`, which starts at the lowest degree, up to `lmax`.
pub(crate) struct Degrees<'a> {
    pub task: &'a Task<'a>,
    pub known: &'a mut Vec<Degree>,
    pub lmax: u32,
}

/// The number of modes in these degrees.
fn work(degrees: RangeInclusive<u32>) -> u64 {
    degrees.map(|l| u64::from(l) + 1).sum()
}

impl Job for Degrees<'_> {
    type Output = Result<(), Error>;

    fn run<V: Lanes>(self) -> Self::Output {
        let Self { task, known, lmax } = self;
        let orbit = task.orbit.bind::<Wide<V>>();
        let lowest = task.field.lowest_degree;
        let first = lowest + known.len() as u32;
        let kernels = task.observables.iter().map(|observable| {
            let terms = observable
                .terms
                .iter()
                .filter(|_| task.detailed)
                .map(|term| term.1);
            [observable.modes]
                .into_iter()
                .chain(terms)
                .map(|program| match Part::of(observable) {
                    Part::Waves => Summand::Waves(WaveKernel::new(&orbit, program)),
                    _ => Summand::Metric(orbit.prepare(program)),
                })
                .collect()
        });
        let radiates = task
            .observables
            .iter()
            .any(|observable| Part::of(observable) == Part::Waves);
        let mut sum = SumOverM::<V> {
            task,
            solver: ModeSolver::new(&orbit, task.form, lmax)?,
            waves: radiates
                .then(|| WaveObservables::new(&orbit))
                .transpose()?
                .map(|waves| (waves, UnitCircle::new())),
            kernels: kernels.collect(),
            negligible: vec![Size::ZERO; task.observables.len()],
            done: AtomicU64::new(work(lowest..=lmax) - work(first..=lmax)),
            total: work(lowest..=lmax),
        };
        if known.is_empty() {
            known.push(sum.degree(lowest)?);
        }
        if !task.detailed {
            let scale = Size::round_off::<V::Scalar>() * NEGLIGIBLE_WAVE;
            sum.negligible = known[0]
                .terms
                .iter()
                .map(|term| Size::of(term.value.outer) * scale)
                .collect();
        }
        known.extend(in_parallel(known.len() as u32 + lowest..=lmax, &|l| {
            sum.degree(l)
        })?);
        Ok(())
    }
}

/// Takes the costly high degrees first, so that the threads finish together.
fn in_parallel(
    degrees: RangeInclusive<u32>,
    solve: &(dyn Fn(u32) -> Result<Degree, Error> + Sync),
) -> Result<Vec<Degree>, Error> {
    if rayon::current_num_threads() == 1 {
        return degrees.map(solve).collect();
    }
    let descending: Vec<u32> = degrees.rev().collect();
    let solved: Vec<Result<Degree, Error>> = descending
        .into_par_iter()
        .with_max_len(1)
        .map(solve)
        .collect();
    solved.into_iter().rev().collect()
}

struct SumOverM<'a, V: Lanes> {
    task: &'a Task<'a>,
    solver: ModeSolver<V>,
    waves: Option<Waves<V>>,
    /// For each observable, its own kernel and then those of its terms.
    kernels: Vec<Vec<Summand<Wide<V>>>>,
    /// For each observable, the size below which a wave no longer counts.
    negligible: Vec<Size>,
    done: AtomicU64,
    total: u64,
}

type Waves<V> = (WaveObservables<Wide<V>>, UnitCircle<<V as Lanes>::Scalar>);

enum Summand<W> {
    Metric(Prepared<W>),
    Waves(WaveKernel<W>),
}

/// The sum of one kernel over the orders so far.
enum Running<V: Lanes> {
    Metric(Kernel<V>, OrderSum<V>),
    Waves(Wide<V>, Size),
}

impl<V: Lanes> Running<V> {
    fn term(&self) -> Term {
        let (limits, noise) = match self {
            Self::Metric(_, sum) => {
                let noise: f64 = (0..V::COUNT).map(|lane| sum.noise.lane(lane)).sum();
                (
                    sum.totals(),
                    Size::of(noise) * Size::round_off::<V::Scalar>(),
                )
            }
            Self::Waves(sum, noise) => ([*sum; 2], *noise),
        };
        Term {
            value: Sides::of(limits, Real::to_widest),
            noise,
            error_bound: Size::ZERO,
        }
    }
}

impl<V: Lanes> SumOverM<'_, V> {
    fn degree(&self, l: u32) -> Result<Degree, Error> {
        let (task, solver) = (self.task, self.solver.degree(l));
        let start = |kernel: &Summand<Wide<V>>| match kernel {
            Summand::Waves(_) => Running::Waves(Wide::<V>::integer(0), Size::ZERO),
            Summand::Metric(kernel) => Running::Metric(Kernel::new(kernel, l), OrderSum::new()),
        };
        let mut sums: Vec<Vec<Running<V>>> = self
            .kernels
            .iter()
            .map(|kernels| kernels.iter().map(start).collect())
            .collect();
        let needs_every_order = task.detailed
            || !task
                .observables
                .iter()
                .all(|observable| Part::of(observable) == Part::Waves);
        let (mut harmonics, mut orders) = (Vec::new(), vec![0; V::COUNT]);
        // Waves weaken as m falls. Two faint ones in a row, one of each parity, end the need for them.
        let (mut left, mut faint) = (l + 1, if self.waves.is_some() { 0 } else { 2 });
        while left > 0 {
            if task.monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let radiates = faint < 2 && left > 1;
            if !radiates && !needs_every_order {
                break;
            }
            let static_apart = radiates || (self.solver.is_near_extremal && left > 1);
            let count = V::COUNT.min((left - u32::from(static_apart)) as usize);
            orders
                .iter_mut()
                .enumerate()
                .for_each(|(lane, order)| *order = left - 1 - lane.min(count - 1) as u32);
            let batch = solver.batch(&orders, if radiates { Goal::Value } else { Goal::SLOPE })?;
            // A kernel counts m and -m, which for m = 0 are one mode. Spare lanes count for nothing.
            let weights = V::from_rough(Lanes::from_fn(|lane| {
                if lane >= count {
                    0.0
                } else if orders[lane] == 0 {
                    0.5
                } else {
                    1.0
                }
            }));
            for running in sums.iter_mut().flatten() {
                if let Running::Metric(kernel, sum) = running {
                    sum.add(kernel, &batch, weights);
                }
            }
            let observables = self.waves.as_ref().filter(|_| radiates);
            let radiation = observables.map(|(observables, circle)| {
                BatchWaves::new(observables, l, &batch, circle, task.detailed)
            });
            for (lane, &m) in orders
                .iter()
                .enumerate()
                .take(if radiates || task.detailed { count } else { 0 })
            {
                let mut waves = None;
                if let Some(radiation) = &radiation {
                    let wave = radiation.lane(lane);
                    faint = if self.add_wave(&mut sums, |kernel| wave.observe(kernel)) {
                        0
                    } else {
                        faint + 1
                    };
                    waves = task.detailed.then(|| wave.listed()).flatten();
                }
                if task.detailed {
                    harmonics.push(harmonic_mode(
                        l,
                        m,
                        fields(&batch, lane),
                        waves,
                        V::Scalar::BITS,
                    ));
                }
            }
            left -= count as u32;
        }
        harmonics.reverse();
        let work = u64::from(l) + 1;
        task.monitor.progress(
            self.done.fetch_add(work, Ordering::Relaxed) + work,
            self.total,
        );
        let named_terms = sums
            .iter()
            .map(|sums| sums[1..].iter().map(Running::term).collect())
            .collect();
        Ok(Degree {
            terms: sums.iter().map(|sums| sums[0].term()).collect(),
            named_terms,
            harmonics,
        })
    }

    /// Adds one wave to the sums that take it, and says whether it counted in any.
    fn add_wave(
        &self,
        sums: &mut [Vec<Running<V>>],
        observe: impl Fn(&WaveKernel<Wide<V>>) -> (Wide<V>, Size),
    ) -> bool {
        let mut counted = false;
        for ((sums, kernels), &negligible) in
            sums.iter_mut().zip(&self.kernels).zip(&self.negligible)
        {
            for (running, kernel) in sums.iter_mut().zip(kernels) {
                if let (Running::Waves(sum, noise), Summand::Waves(kernel)) = (running, kernel) {
                    let (value, error) = observe(kernel);
                    (*sum, *noise) = (*sum + value, *noise + error + negligible);
                    counted |= Size::of(value) >= negligible;
                }
            }
        }
        counted
    }
}

/// psi_0 and the Hertz potential in one lane, each inner and then outer.
fn fields<V: Lanes>(batch: &Batch<V>, lane: usize) -> [[ModeValue; 2]; 2] {
    let (fields, tracked) = (&batch.fields, &batch.tracked);
    let value = |field, tracked: num_complex::Complex<Tracked<V::Rough>>| ModeValue {
        value: Complex::from(field).wide_lane(lane).to_widest(),
        noise: Size::of((tracked.re.error() + tracked.im.error()).lane(lane))
            * Size::round_off::<V::Scalar>(),
    };
    [
        [
            value(fields.psi0_inner, tracked.psi0_inner),
            value(fields.psi0_outer, tracked.psi0_outer),
        ],
        [
            value(fields.inner, tracked.inner),
            value(fields.outer, tracked.outer),
        ],
    ]
}

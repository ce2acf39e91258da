//! Builds a table: surveys its region, forecasts the work, and grows each layer.

use super::block::{Block, Group};
use super::chart::{Chart, E, Point};
use super::layer::{Layer, Obstacle, Scaled};
use super::patchwork::{Covered, Patchwork};
use super::samples::{Quantity, Sample, Sampler, Solved, Workers};
use super::survey::{Scale, Separatrix, Survey};
use super::{Contents, Region, Strain};
use crate::values::error::TIME_ADVICE;
use crate::values::waveform::{canonical, with_images};
use crate::{Error, ModeChoice, ModeIndex, Monitor, margins};

/// The error of a node over that of its part. It adds to that, and interpolation amplifies noise.
const NODE_SHARE: f64 = 0.2;
/// The shares of the error for the low, the middle and the high degrees. They are independent, and add
/// in quadrature.
const BAND_SHARES: [f64; 3] = [0.74, 0.42, 0.52];
/// The least checks of a layer for each axis that varies, and of one that may hide ripples.
const CHECKS_PER_AXIS: usize = 16;
const RIPPLE_CHECKS_PER_AXIS: usize = 32;
/// The share of the strain's tolerance for the modes that are left out. The errors add in quadrature.
const OMITTED_SHARE: f64 = 0.7;
/// The terms for a cell that has ripples, if two, three or four axes vary. With fewer, the smooth part
/// costs more in the halves than the ripples do in the whole.
const CELL_BUDGETS: [usize; 3] = [1500, 6000, 24_000];
/// At spin 0.9 the strongest ripples fall by about so many digits from one degree to the next.
const RIPPLE_DIGITS_PER_DEGREE: u32 = 2;
/// With fewer digits, bands would cost more than they save.
const LEAST_RIPPLED_DIGITS: u32 = 4;
/// Shards reach so much further than the forecast, since what they miss is left to one run.
const SHARD_GENEROSITY: f64 = 1.1;
/// A shard holds the results of no more samples at once.
const SHARD_BATCH: usize = 256;
/// The amplitudes' coefficients are rounded, for a small file. That may take this share of their error.
const ROUNDING_SHARE: f64 = 0.05;

pub(crate) struct Plan<'a> {
    pub region: &'a Region,
    pub observables: Vec<String>,
    pub formula_hash: &'static str,
    pub digits: u32,
    /// Whether some observable is a sum over waves, whose low degrees can be solved by themselves.
    pub has_waves: bool,
    pub modes: Option<&'a ModeChoice>,
    pub hours: f64,
    /// Its index from 0, and the count. A shard only solves samples, for the monitor to keep.
    pub shard: Option<(usize, usize)>,
}

/// Some functions that are interpolated together, and how their points are solved.
struct Part<'a> {
    patchwork: Patchwork,
    source: Source<'a>,
}

struct Source<'a> {
    survey: &'a Survey<'a>,
    chart: Chart,
    quantity: Quantity,
    /// In units of the weights.
    node_error: f64,

    scales: &'a [Scale],
    modes: &'a [ModeIndex],
}

impl<'a> Source<'a> {
    fn part(self, allowed: f64, checks_per_axis: usize, budget: Option<usize>) -> Part<'a> {
        let shape = [self.scales.len(), self.width()];
        let checks = checks_per_axis * self.chart.axis_count();
        let mut layer = Layer::new(self.chart.varies(), shape, allowed, checks);
        layer.budget = budget;
        Part {
            patchwork: Patchwork::new(layer),
            source: self,
        }
    }

    /// The functions in a group.
    fn width(&self) -> usize {
        (2 * self.modes.len()).max(1)
    }

    fn sample(&self, point: Point) -> Sample {
        let Self {
            quantity,
            node_error,
            ..
        } = *self;
        let greatest = self
            .scales
            .iter()
            .fold(1.0, |most, own| own.greatest.max(most));
        let mut sample = self.survey.sample(
            &self.chart,
            point,
            quantity,
            (greatest / node_error).log10(),
        );
        let factors = self.survey.factors(&self.chart, point);
        if self.modes.is_empty() {
            let tolerance = |own: &Scale| node_error * own.weight.at(&factors).value.abs();
            sample.tolerances = self.scales.iter().map(tolerance).collect();
        }
        sample
    }

    fn samples(&self, points: &[Point]) -> Vec<Sample> {
        points.iter().map(|&point| self.sample(point)).collect()
    }

    fn solve(&self, points: &[Point]) -> Result<Vec<Scaled>, Error> {
        let scaled = |(
            Solved {
                mut values,
                mut errors,
                ..
            },
            &point,
        ): (Solved, &Point)| {
            let factors = self.survey.factors(&self.chart, point);
            for ((values, error), scale) in values
                .chunks_mut(self.width())
                .zip(&mut errors)
                .zip(self.scales)
            {
                let weight = scale.weight.at(&factors).value;
                values.iter_mut().for_each(|value| *value /= weight);
                *error /= weight.abs();
            }
            Scaled { values, errors }
        };
        let solved = self
            .survey
            .sampler
            .solve(&self.samples(points), self.modes)?;
        Ok(solved.into_iter().zip(points).map(scaled).collect())
    }

    fn seconds_for(&self, points: usize) -> f64 {
        self.survey.sampler.seconds_for(self.quantity, points)
    }

    fn block(&self, covered: Covered) -> Block {
        let group = |(scale, error): (&Scale, f64)| Group {
            weight: scale.weight,
            error,
            floor: f64::from(scale.changes_sign),
        };
        Block {
            chart: self.chart,
            patches: covered.patches,
            groups: self.scales.iter().zip(covered.errors).map(group).collect(),
        }
    }
}

/// The table, or `None` from a shard.
pub(crate) fn build(
    plan: &Plan<'_>,
    separatrix: Separatrix<'_>,
    workers: &dyn Workers,
    monitor: &dyn Monitor,
) -> Result<Option<Contents>, Error> {
    let (version, names) = (crate::version(), &plan.observables);
    let sampler = Sampler::new(
        format!("{version};{};{names:?}", plan.formula_hash),
        workers,
        monitor,
    );
    let survey = Survey::new(plan.region.bounds(), separatrix, &sampler)?;
    let scales = survey.scales(
        &survey.chart,
        Quantity::Whole,
        &[],
        &survey.orders(names.len())?,
    )?;
    let chosen = plan
        .modes
        .map(|choice| Chosen::new(choice, plan, &survey))
        .transpose()?;
    let allowed = 10_f64.powi(-(plan.digits as i32)) / margins::ROUNDING;
    let mut parts = observable_parts(&survey, &scales, allowed, plan);
    parts.extend(chosen.as_ref().map(|chosen| chosen.part(&survey)));
    let Some(mut blocks) = grow(parts, &sampler, plan)? else {
        return Ok(None);
    };

    let mut shortfalls = Vec::new();
    let strain = chosen.as_ref().and_then(|chosen| {
        let (block, obstacle) = blocks.pop()?;
        let strain = chosen.strain(block);
        if strain.block.groups[0]
            .error
            .hypot(chosen.omitted.unwrap_or(0.0))
            > chosen.tolerance
        {
            shortfalls.push(format!("the amplitudes: {}", advice(obstacle)));
        }
        Some(strain)
    });
    let (mut block, mut obstacle) = blocks.remove(0);
    for (more, its_obstacle) in blocks {
        block.patches.extend(more.patches);
        (block.groups.iter_mut().zip(more.groups))
            .for_each(|(group, more)| group.error = group.error.hypot(more.error));
        obstacle = obstacle.or(its_obstacle);
    }
    let short = names
        .iter()
        .zip(&block.groups)
        .filter(|own| own.1.error > allowed);
    let short: Vec<&str> = short.map(|own| own.0.as_str()).collect();
    if !short.is_empty() {
        shortfalls.push(format!("{}: {}", short.join(", "), advice(obstacle)));
    }
    Ok(Some(Contents {
        version: version.into(),
        formula_hash: plan.formula_hash.into(),
        digits: plan.digits,
        shortfall: shortfalls.join("; "),
        observables: names.clone(),
        separatrix: survey.separatrix.clone(),
        block,
        strain,
    }))
}

/// The parts whose sum is the observables. Those of the waves ripple as the modes of an eccentric
/// orbit pass the hole's resonances. The lower degrees ripple more and cost less, so each band of
/// them gets grids of its own.
fn observable_parts<'a>(
    survey: &'a Survey<'a>,
    scales: &'a [Scale],
    allowed: f64,
    plan: &Plan<'_>,
) -> Vec<Part<'a>> {
    let budget = (survey.chart.axis_count().checked_sub(2)).map(|own| CELL_BUDGETS[own]);
    let part = |quantity, share: f64| {
        let source = Source {
            survey,
            chart: survey.chart,
            quantity,
            node_error: NODE_SHARE * share * allowed,
            scales,
            modes: &[],
        };
        match quantity {
            Quantity::Band(_, Some(_)) => {
                source.part(share * allowed, RIPPLE_CHECKS_PER_AXIS, budget)
            }
            _ => source.part(share * allowed, CHECKS_PER_AXIS, None),
        }
    };
    if !plan.has_waves || plan.digits < LEAST_RIPPLED_DIGITS || survey.chart.bounds[E][1] == 0.0 {
        return vec![part(Quantity::Whole, 1.0)];
    }
    let low = plan.digits.div_ceil(RIPPLE_DIGITS_PER_DEGREE);
    let middle = 2 * low + 1;
    let bands = [(0, Some(low)), (low + 1, Some(middle)), (middle + 1, None)];
    let band = |((lowest, highest), share)| part(Quantity::Band(lowest, highest), share);
    bands.into_iter().zip(BAND_SHARES).map(band).collect()
}

/// A part's functions, and what kept them from their goal.
type Grown = (Block, Option<Obstacle>);

/// Explores the parts, and finishes them if their forecast allows.
fn grow(
    mut parts: Vec<Part<'_>>,
    sampler: &Sampler<'_>,
    plan: &Plan<'_>,
) -> Result<Option<Vec<Grown>>, Error> {
    let has_time = || sampler.seconds_spent() < 3600.0 * plan.hours;
    for Part { patchwork, source } in &mut parts {
        patchwork.explore(&|points| source.solve(points), &has_time)?;
    }
    let left = |own: &Part<'_>| own.source.seconds_for(own.patchwork.forecast(1.0).len());
    let left: Vec<f64> = parts.iter().map(left).collect();
    let hours = (sampler.seconds_spent() + left.iter().sum::<f64>()) / 3600.0;
    if hours > plan.hours {
        return Err(Error::InvalidInput(format!(
            "this table would take about {hours:.1e} core-hours, and the limit is {}; narrow its region, {TIME_ADVICE}",
            plan.hours
        )));
    } else if let Some(shard) = plan.shard {
        return solve_share(parts, sampler, shard).map(|()| None);
    }
    let finish = |(place, Part { patchwork, source }): (usize, Part<'_>)| {
        let later: f64 = left[place + 1..].iter().sum();
        let report = |points: usize| sampler.expect(source.seconds_for(points) + later);
        let covered = patchwork.finish(&|points| source.solve(points), &has_time, &report)?;
        let obstacle = covered.obstacle;
        Ok((source.block(covered), obstacle))
    };
    parts
        .into_iter()
        .enumerate()
        .map(finish)
        .collect::<Result<_, _>>()
        .map(Some)
}

fn advice(obstacle: Option<Obstacle>) -> String {
    match obstacle {
        Some(Obstacle::Time) => format!("the core-hours ran out; {TIME_ADVICE}"),
        Some(Obstacle::Noise) => {
            "the errors of the orbits themselves limit the table; ask for less".into()
        }
        _ => "the table does not converge over this region; narrow it, or ask for less".into(),
    }
}

/// Follows the parts as far as earlier shards have solved them, and solves this shard's part of
/// what they are then expected to need.
fn solve_share(
    parts: Vec<Part<'_>>,
    sampler: &Sampler<'_>,
    (index, count): (usize, usize),
) -> Result<(), Error> {
    let mut shares = Vec::new();
    for Part {
        mut patchwork,
        source,
    } in parts
    {
        let knows = |points: &[Point]| sampler.knows(&source.samples(points), source.modes);
        patchwork.catch_up(&|points| source.solve(points), &knows)?;
        let mut samples = source.samples(&patchwork.forecast(SHARD_GENEROSITY));
        Sampler::share(&mut samples, index, count);
        shares.push((samples, source.quantity, source.modes));
    }
    sampler.expect(
        shares
            .iter()
            .map(|own| sampler.seconds_for(own.1, own.0.len()))
            .sum(),
    );
    for (samples, _, modes) in shares {
        samples
            .chunks(SHARD_BATCH)
            .try_for_each(|samples| sampler.solve(samples, modes).map(drop))?;
    }
    Ok(())
}

/// The modes of a table, and what their series must reach.
struct Chosen {
    listed: Vec<ModeIndex>,
    stored: Vec<ModeIndex>,
    tolerance: f64,
    omitted: Option<f64>,
    chart: Chart,
    scales: Vec<Scale>,
}

impl Chosen {
    fn new(choice: &ModeChoice, plan: &Plan<'_>, survey: &Survey<'_>) -> Result<Self, Error> {
        let tolerance = choice
            .tolerance
            .unwrap_or(10_f64.powi(-(plan.digits as i32)));
        let (listed, omitted) = match choice.modes.is_empty() {
            true => {
                let (modes, omitted) = survey.modes(OMITTED_SHARE * tolerance)?;
                (with_images(&modes), Some(omitted))
            }
            false => (choice.modes.clone(), None),
        };
        let (stored, chart) = (
            canonical(&listed),
            Chart {
                is_angular: true,
                ..survey.chart
            },
        );
        Ok(Self {
            scales: survey.scales(&chart, Quantity::Amplitudes, &stored, &[[0; 3]])?,
            listed,
            stored,
            tolerance,
            omitted,
            chart,
        })
    }

    fn part<'a>(&'a self, survey: &'a Survey<'a>) -> Part<'a> {
        let taken = self
            .omitted
            .unwrap_or(0.0)
            .min(OMITTED_SHARE * self.tolerance);
        let allowed = (self.tolerance.powi(2) - taken.powi(2)).sqrt() * (1.0 - ROUNDING_SHARE);
        let source = Source {
            survey,
            chart: self.chart,
            quantity: Quantity::Amplitudes,
            node_error: NODE_SHARE * allowed,

            scales: &self.scales,
            modes: &self.stored,
        };
        source.part(allowed, CHECKS_PER_AXIS, None)
    }

    fn strain(&self, mut block: Block) -> Strain {
        // The roundings are independent, and each has the variance 1/12. A step that is a power of
        // two leaves bytes that compress well.
        let (coefficients, error) = (
            &mut block.patches[0].series.coefficients,
            &mut block.groups[0].error,
        );
        let step = 0.5 * ROUNDING_SHARE * *error * (12.0 / coefficients.len() as f64).sqrt();
        let step = step.log2().floor().exp2();
        if step > 0.0 {
            (coefficients.iter_mut()).for_each(|own| *own = (*own / step).round() * step + 0.0);
            *error *= 1.0 + ROUNDING_SHARE;
        }
        Strain {
            block,
            listed: self.listed.clone(),
            stored: self.stored.clone(),
            tolerance: self.tolerance,
            omitted: self.omitted,
        }
    }
}

//! Builds a table: surveys its region, forecasts the work, and grows each layer.

use std::cell::Cell;
use std::f64::consts::FRAC_1_SQRT_2;

use super::block::{Block, Group};
use super::chart::{Chart, E, Point};
use super::layer::{Fitted, Layer, Obstacle, Scaled};
use super::samples::{Quantity, Sample, Sampler, Solved, Workers};
use super::survey::{Scale, Separatrix, Survey};
use super::{Contents, Region, Strain};

use crate::values::error::TIME_ADVICE;
use crate::values::waveform::{canonical, with_images};
use crate::{Error, ModeChoice, ModeIndex, Monitor, margins};

/// The error of a node over that of the table, since interpolation amplifies noise. The low degrees
/// have more nodes, and so more of that.
const NODE_SHARE: f64 = 0.15;
const LOW_NODE_SHARE: f64 = 0.06;
/// The checks of a layer for each axis that varies. Those of the low degrees are cheap.
const CHECKS_PER_AXIS: usize = 16;
const LOW_CHECKS_PER_AXIS: usize = 64;
/// The share of the strain's tolerance for the modes that are left out. The errors add in quadrature.
const OMITTED_SHARE: f64 = 0.7;
/// The work is forecast once each layer has this share of its digits.
const PILOT_SHARE: f64 = 0.45;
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

/// A layer, and how its points are solved.
struct Part<'a> {
    layer: Layer,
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
    fn part(self, allowed: f64, checks_per_axis: usize) -> Part<'a> {
        let (shape, checks) = (
            [self.scales.len(), self.width()],
            checks_per_axis * self.chart.axis_count(),
        );
        Part {
            layer: Layer::new(self.chart.varies(), shape, allowed, checks),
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

    fn seconds_left(&self, layer: &Layer) -> f64 {
        self.survey
            .sampler
            .seconds_for(self.quantity, layer.forecast(1.0).len())
    }

    fn block(&self, fitted: &Fitted) -> Block {
        let group = |(scale, &error): (&Scale, &f64)| Group {
            weight: scale.weight,
            error,
            floor: f64::from(scale.changes_sign),
        };
        Block {
            chart: self.chart,
            series: fitted.series.clone(),
            groups: self.scales.iter().zip(&fitted.errors).map(group).collect(),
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
    let mut parts = observable_parts(&survey, &scales, allowed, plan.has_waves);
    parts.extend(chosen.as_ref().map(|chosen| chosen.part(&survey)));
    let Some(mut fitted) = grow(&mut parts, &sampler, plan)? else {
        return Ok(None);
    };

    let mut shortfalls = Vec::new();
    let strain = chosen
        .as_ref()
        .zip(parts.last())
        .and_then(|(chosen, part)| {
            let fitted = fitted.pop()?;
            let strain = chosen.strain(part.source.block(&fitted));
            if strain.block.groups[0]
                .error
                .hypot(chosen.omitted.unwrap_or(0.0))
                > chosen.tolerance
            {
                shortfalls.push(format!("the amplitudes: {}", advice(fitted.obstacle)));
            }
            Some(strain)
        });
    let mut block = parts[0].source.block(&fitted[0]);
    for more in &fitted[1..] {
        block.series = block.series.plus(&more.series);
        (block.groups.iter_mut().zip(&more.errors))
            .for_each(|(group, &error)| group.error = group.error.hypot(error));
    }
    let short = names
        .iter()
        .zip(&block.groups)
        .filter(|own| own.1.error > allowed);
    let short: Vec<&str> = short.map(|own| own.0.as_str()).collect();
    if !short.is_empty() {
        let obstacle = fitted.iter().find_map(|own| own.obstacle);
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

/// The layers whose sum is the observables. Those of the waves ripple as the modes of an eccentric
/// orbit pass the hole's resonances. The low degrees carry nearly all of that and are cheap, so they
/// get a finer grid of their own.
fn observable_parts<'a>(
    survey: &'a Survey<'a>,
    scales: &'a [Scale],
    allowed: f64,
    has_waves: bool,
) -> Vec<Part<'a>> {
    let source = |quantity, share: f64| Source {
        survey,
        chart: survey.chart,
        quantity,
        node_error: share * allowed,

        scales,
        modes: &[],
    };
    let (low, whole) = (
        source(Quantity::Band(0, Some(4)), LOW_NODE_SHARE),
        source(Quantity::Whole, NODE_SHARE),
    );
    if !has_waves || survey.chart.bounds[E][1] == 0.0 {
        return vec![whole.part(allowed, CHECKS_PER_AXIS)];
    }
    // The errors of the two are independent, and add in quadrature.
    let (high, allowed) = (
        Source {
            quantity: Quantity::Band(5, None),
            ..whole
        },
        allowed * FRAC_1_SQRT_2,
    );
    vec![
        low.part(allowed, LOW_CHECKS_PER_AXIS),
        high.part(allowed, CHECKS_PER_AXIS),
    ]
}

/// Explores the layers, and finishes them if their forecast allows.
fn grow(
    parts: &mut [Part<'_>],
    sampler: &Sampler<'_>,
    plan: &Plan<'_>,
) -> Result<Option<Vec<Fitted>>, Error> {
    let has_time = || sampler.seconds_spent() < 3600.0 * plan.hours;
    for Part { layer, source } in parts.iter_mut() {
        layer.explore(PILOT_SHARE, &|points| source.solve(points), &has_time)?;
    }
    let left: Vec<f64> = parts
        .iter()
        .map(|own| own.source.seconds_left(&own.layer))
        .collect();
    let hours = (sampler.seconds_spent() + left.iter().sum::<f64>()) / 3600.0;
    if hours > plan.hours {
        return Err(Error::InvalidInput(format!(
            "this table would take about {hours:.1e} core-hours, and the limit is {}; narrow its region, {TIME_ADVICE}",
            plan.hours
        )));
    } else if let Some(shard) = plan.shard {
        return solve_share(parts, sampler, shard).map(|()| None);
    }
    let finish = |(place, Part { layer, source }): (usize, &mut Part<'_>)| {
        let later: f64 = left[place + 1..].iter().sum();
        let report = |layer: &Layer| sampler.expect(source.seconds_left(layer) + later);
        layer.finish(&|points| source.solve(points), &has_time, &report)
    };
    parts
        .iter_mut()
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

/// Follows the layers as far as earlier shards have solved them, and solves this shard's part of
/// what they are then expected to need.
fn solve_share(
    parts: &mut [Part<'_>],
    sampler: &Sampler<'_>,
    (index, count): (usize, usize),
) -> Result<(), Error> {
    let mut shares = Vec::new();
    for Part { layer, source } in parts {
        let is_stuck = Cell::new(false);
        let recall = |points: &[Point]| {
            is_stuck.set(!sampler.knows(&source.samples(points), source.modes));
            if is_stuck.get() {
                Err(Error::Cancelled)
            } else {
                source.solve(points)
            }
        };
        match layer.finish(&recall, &|| true, &|_| ()) {
            Err(_) if is_stuck.get() => {
                let mut samples = source.samples(&layer.forecast(SHARD_GENEROSITY));
                Sampler::share(&mut samples, index, count);
                shares.push((samples, source.quantity, source.modes));
            }
            finished => drop(finished?),
        }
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
        source.part(allowed, CHECKS_PER_AXIS)
    }

    fn strain(&self, mut block: Block) -> Strain {
        // The roundings are independent, and each has the variance 1/12. A step that is a power of
        // two leaves bytes that compress well.
        let (coefficients, error) = (&mut block.series.coefficients, &mut block.groups[0].error);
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

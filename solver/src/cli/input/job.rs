//! A request that has been completed from its files, and checked.

use std::path::Path;

use selfforce::{ForcePart, Formulas, Orbit, Sampling, Settings};

use super::grid::{Dimension, Grid};
use super::point::{Element, Point};
use super::request::{Positions, Request};
use super::series::Series;
use super::waveform::WaveformKeys;
use super::{Wanted, column, config, text};
use crate::cli::failure::{Failure, note, warn};

/// The most orbits whose cost is forecast before any is computed.
const MAX_FORECASTS: usize = 100;

#[derive(Debug)]
pub struct Job {
    pub grid: Grid,
    pub settings: Settings,
    pub sampling: Sampling,
    pub threads: Option<u32>,
    pub points: Option<u32>,
    pub waveform: WaveformKeys,
}

impl Job {
    /// A job that gives one value of each observable for each orbit. Its observables have their
    /// proper names, and `all` stands for those that every orbit has.
    pub fn for_totals(flags: Request, config: Option<&Path>) -> Result<Self, Failure> {
        let mut job = Self::new(flags, config, &[])?;
        if job.sampling.part != ForcePart::Total {
            return Err(Failure::BadInput("only `along` can give one `part`".into()));
        }
        let names = job
            .settings
            .observable_names_on(&most_general(&job.grid)?)?;
        if !job.settings.observables.is_empty() {
            job.settings.observables = names;
        }
        Ok(job)
    }

    /// The job that `flags` describe, with the config filling in the rest.
    /// Of the keys for inspirals and waveforms, it may have those that are `taken`.
    pub fn new(flags: Request, config: Option<&Path>, taken: &[&str]) -> Result<Self, Failure> {
        let mut request = completed(flags, config, taken)?;
        let grid = grid_of(&mut request)?;
        // A bad orbit among good ones is reported in its row. With no good one there is no job.
        if !grid.points().any(|point| point.orbit().is_ok()) {
            grid.point(0).orbit()?;
        }
        let mut settings = request.settings();
        settings.formulas = load_formulas(request.formulas.as_deref())?;
        Ok(Self {
            grid,
            settings,
            sampling: request.sampling(),
            threads: request.threads,
            points: request.points(),
            waveform: request.waveform,
        })
    }

    /// Refuses a small job in which every orbit would take too long.
    pub fn check_cost(&self) -> Result<(), Failure> {
        let check = |point: Point| self.settings.check_orbit(&point.orbit()?);
        if self.grid.count() > MAX_FORECASTS || self.grid.points().any(|point| check(point).is_ok())
        {
            return Ok(());
        }
        let first_real = self.grid.points().find(|point| point.orbit().is_ok());
        Ok(first_real.map_or(Ok(()), check)?)
    }

    pub fn refuse_observables(&self, command: &str) -> Result<(), Failure> {
        match self.settings.observables.is_empty() {
            true => Ok(()),
            false => Err(Failure::BadInput(format!(
                "`{command}` takes no observables"
            ))),
        }
    }

    /// The orbit, for a command that takes just one.
    pub fn only_point(&self, command: &str) -> Result<Point, Failure> {
        match self.grid.count() {
            1 => Ok(self.grid.point(0)),
            count => Err(Failure::BadInput(format!(
                "`{command}` takes one orbit, but {count} are given"
            ))),
        }
    }
}

/// The request that `flags` make, with the config filling in the rest.
pub fn completed(
    flags: Request,
    config: Option<&Path>,
    taken: &[&str],
) -> Result<Request, Failure> {
    let from_config = config
        .map(|path| read_config(path, flags.blank()))
        .transpose()?;
    let mut request = from_config.into_iter().fold(flags, Request::or);
    request.remarks.iter().for_each(note);
    request.doubt_about_precision().iter().for_each(note);
    request
        .waveform
        .refuse_all_but(taken)
        .map_err(Failure::BadInput)?;
    match (request.misnamed.take(), &request.formulas) {
        (Some(problem), None) => Err(Failure::BadInput(problem)),
        _ => Ok(request),
    }
}

/// An orbit with spin, eccentricity and inclination wherever one in the grid has them.
fn most_general(grid: &Grid) -> Result<Orbit, selfforce::Error> {
    let (mut spinning, mut eccentric, mut inclined) = (false, false, false);
    for point in grid.samples() {
        spinning |= !point.spin.is_zero();
        if let Some(shape) = point.shape {
            eccentric |= !shape.e.is_zero();
            inclined |= shape.x.abs() != 1.into();
        }
    }
    let half_if = |wanted: bool, otherwise| if wanted { "0.5" } else { otherwise }.parse();
    let (spin, e) = (half_if(spinning, "0")?, half_if(eccentric, "0")?);
    Orbit::bound(spin, 100.into(), e, half_if(inclined, "1")?)
}

/// The built-in formulas, with those in the folder if there is one.
pub fn load_formulas(folder: Option<&Path>) -> Result<Formulas, Failure> {
    let formulas = folder.map_or(Ok(Formulas::default()), Formulas::load)?;
    for warning in formulas.warnings() {
        warn(warning);
    }
    Ok(formulas)
}

fn read_config(path: &Path, blank: Request) -> Result<Request, Failure> {
    let parsed =
        text::read(path, config::MAX_MEGABYTES).and_then(|text| config::parse(&text, blank));
    let mut request = parsed.map_err(|problem| Failure::in_file(path, problem))?;
    let folder = path.parent().unwrap_or(path);
    if let Some(Positions::File(_, file)) = &mut request.positions {
        *file = folder.join(&file);
    }
    request.formulas = request.formulas.map(|formulas| folder.join(formulas));
    request.waveform.table = (request.waveform.table).map(|table| folder.join(table));
    request.misnamed = (request.misnamed).map(|problem| format!("{}: {problem}", path.display()));
    Ok(request)
}

fn grid_of(request: &mut Request) -> Result<Grid, Failure> {
    let positions = request.positions.take().ok_or_else(|| {
        let ways = "--r0 10 or --p 10 --e 0.3, or use --omega, --y, --orbits or a config";
        Failure::BadInput(format!("no orbit is given; try {ways}"))
    })?;
    let listed = &mut request.listed;
    let spin_column = request.spin_column.as_deref();
    let (coordinate, positions, mut own) = match positions {
        Positions::Listed(..) if request.column.is_some() || spin_column.is_some() => {
            return Err(Failure::BadInput(
                "a column needs a file; give one with --r0-file or --orbits".into(),
            ));
        }
        Positions::Listed(coordinate, series) => (coordinate, series, Default::default()),
        Positions::File(coordinate, path) => {
            let wanted = Wanted {
                coordinate,
                column: request.column.as_deref(),
                spin_column,
                listed: listed.each_ref().map(Option::is_some),
            };
            let text = text::read(&path, column::MAX_MEGABYTES);
            let found = text.and_then(|text| column::parse(&text, &wanted));
            let found = found.map_err(|problem| Failure::in_file(&path, problem))?;
            for remark in found.remarks {
                note(format!("{}: {remark}", path.display()));
            }
            (found.coordinate, found.positions, found.elements)
        }
    };
    let dimensions = Element::ALL.map(|element| {
        let own: Option<Series> = own[element as usize].take();
        Dimension {
            paired: own.is_some(),
            values: (own.or(listed[element as usize].take()))
                .unwrap_or_else(|| Series::of(element.default_value())),
        }
    });
    Grid::new(coordinate, positions, dimensions).map_err(Failure::BadInput)
}

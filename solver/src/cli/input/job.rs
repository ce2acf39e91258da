//! A request that has been completed from its files, and checked.

use std::path::Path;

use selfforce::Settings;

use super::column::{self, Wanted};
use super::grid::{Dimension, Grid};
use super::point::Element;
use super::request::{Positions, Request, Spins};
use super::series::Series;
use super::{config, text};
use crate::cli::failure::{Failure, say};

#[derive(Debug)]
pub struct Job {
    pub grid: Grid,
    pub settings: Settings,
    pub threads: Option<u32>,
}

impl Job {
    /// The job that `flags` describe, with the config filling in the rest.
    pub fn new(flags: Request, config: Option<&Path>) -> Result<Self, Failure> {
        let mut request = match config {
            Some(path) => flags.or(read_config(path)?),
            None => flags,
        };
        for remark in request
            .remarks
            .iter()
            .chain(&request.doubt_about_precision())
        {
            say("note", remark);
        }
        let grid = grid_of(&mut request)?;
        let spinning = grid.samples().any(|point| !point.spin.is_zero());
        let settings = request.settings(spinning);
        settings.check(spinning)?;
        // A bad orbit among good ones is reported in its row. With no good one there is no job.
        if !grid.points().any(|point| point.orbit().is_ok()) {
            grid.point(0).orbit()?;
        }
        Ok(Self {
            grid,
            settings,
            threads: request.threads,
        })
    }
}

fn read_config(path: &Path) -> Result<Request, Failure> {
    let parsed = text::read(path, config::MAX_MEGABYTES).and_then(|text| config::parse(&text));
    let mut request = parsed.map_err(|problem| Failure::in_file(path, &problem))?;
    if let (Some(Positions::File(_, file)), Some(folder)) = (&mut request.positions, path.parent())
    {
        *file = folder.join(&file);
    }
    Ok(request)
}

fn grid_of(request: &mut Request) -> Result<Grid, Failure> {
    let positions = request.positions.take().ok_or_else(|| {
        let ways = "--r0 10 or --p 10 --e 0.3, or use --omega, --y, --orbits or a config";
        Failure::BadInput(format!("no orbit is given; try {ways}"))
    })?;
    let mut listed = Element::ALL.map(|element| request.take_listed(element));
    let spin_column = match &request.spins {
        Some(Spins::Column(name)) => Some(name.as_str()),
        _ => None,
    };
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
            let found = found.map_err(|problem| Failure::in_file(&path, &problem))?;
            for remark in found.remarks {
                say("note", &format!("{}: {remark}", path.display()));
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

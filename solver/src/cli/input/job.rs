//! A request that has been completed from its files, and checked.

use std::path::Path;

use selfforce::Settings;

use super::column::{self, Wanted};
use super::request::{Positions, Spins};
use super::series::Series;
use super::{Grid, Request, config, text};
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
        request
            .remarks
            .iter()
            .for_each(|remark| say("note", remark));
        let grid = grid_of(&mut request)?;
        let spinning = grid.spins().any(|spin| !spin.is_zero());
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
    if let (Some((_, Positions::File(file))), Some(folder)) =
        (&mut request.positions, path.parent())
    {
        *file = folder.join(&file);
    }
    Ok(request)
}

fn grid_of(request: &mut Request) -> Result<Grid, Failure> {
    let (coordinate, positions) = request.positions.take().ok_or_else(|| {
        let ways = "--r0 10, or use --omega, --y, --r0-file or a config that sets r0";
        Failure::BadInput(format!("no orbit is given; try {ways}"))
    })?;
    let (listed_spins, spin_column) = match request.spins.take() {
        Some(Spins::Listed(series)) => (Some(series), None),
        Some(Spins::Column(name)) => (None, Some(name)),
        None => (None, None),
    };
    let (positions, own_spins) = match positions {
        Positions::Listed(_) if request.column.is_some() || spin_column.is_some() => {
            return Err(Failure::BadInput(
                "a column needs a file; give one with --r0-file".into(),
            ));
        }
        Positions::Listed(series) => (series, None),
        Positions::File(path) => {
            let wanted = Wanted {
                coordinate,
                column: request.column.as_deref(),
                spin_column: spin_column.as_deref(),
                find_spins: listed_spins.is_none(),
            };
            let text = text::read(&path, column::MAX_MEGABYTES);
            let columns = text.and_then(|text| column::parse(&text, &wanted));
            let columns = columns.map_err(|problem| Failure::in_file(&path, &problem))?;
            for remark in columns.remarks {
                say("note", &format!("{}: {remark}", path.display()));
            }
            (columns.positions, columns.spins)
        }
    };
    let paired = own_spins.is_some();
    let spins = own_spins.or(listed_spins).unwrap_or_else(Series::zero);
    Grid::new(coordinate, positions, spins, paired).map_err(Failure::BadInput)
}

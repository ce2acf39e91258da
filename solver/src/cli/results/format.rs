//! The formats in which results are written.

use std::path::Path;

use super::header::Header;
use super::layout::{Layout, RecordWriter};
use super::{csv, json, table};
use crate::cli::input::Grid;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

impl Format {
    /// The format asked for, or else the one that the file's name suggests.
    pub fn choose(asked: Option<Self>, path: Option<&Path>) -> Self {
        let extension = path
            .and_then(Path::extension)
            .unwrap_or_default()
            .to_ascii_lowercase();
        asked.unwrap_or(match extension.to_str() {
            Some("json") => Self::Json,
            Some("csv") => Self::Csv,
            _ => Self::Table,
        })
    }

    /// Starts a document whose rows are written as soon as they come.
    pub fn prompt_writer(self, header: &Header, grid: &Grid) -> Box<dyn RecordWriter> {
        let layout = Layout::of_grid(grid);
        match self {
            Self::Table => Box::new(table::Writer::prompt(layout.columns(header), grid)),
            _ => self.writer(header, &layout),
        }
    }

    /// Starts a document in this format.
    pub fn writer(self, header: &Header, layout: &Layout) -> Box<dyn RecordWriter> {
        let header = &layout.versioned(header);
        match self {
            Self::Table => Box::new(table::Writer::new(layout.columns(header))),
            Self::Json => Box::new(json::Writer::new(header)),
            Self::Csv => Box::new(csv::Writer::new(header, layout.columns(header))),
        }
    }
}

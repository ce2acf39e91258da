//! Results as CSV, one orbit to a row.
//!
//! Every row carries the version, formula hash and settings. A comment line would be shorter, but
//! spreadsheets and `pandas.read_csv` would trip over it.

use std::io::{self, Read, Write};

use csv::StringRecord;
use selfforce::{Decimal, Status};

use super::read::{Contents, NOT_RESULTS, Receiver};
use super::record::{check_name, position_from};
use super::{Columns, Header, Record, RecordWriter, Value};
use crate::cli::failure::printable;
use crate::cli::input::{Point, Position, number};

const POSITION_COLUMNS: [&str; 5] = ["r0", "spin", "omega", "y", "isco"];
const LAST_COLUMNS: [&str; 7] = [
    "lmax",
    "precision",
    "status",
    "message",
    "version",
    "formula_hash",
    "settings",
];
/// A spreadsheet would run a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// A cell that spreadsheets take as text, whatever it holds.
pub fn text_cell(text: &str) -> String {
    let text = printable(text);
    let text = text.trim();
    let guard = if text.starts_with(FORMULA_STARTS) {
        "'"
    } else {
        ""
    };
    if text.contains([',', ';', '"']) {
        return format!("\"{guard}{}\"", text.replace('"', "\"\""));
    }
    format!("{guard}{text}")
}

pub struct Writer {
    columns: Columns,
    /// The row of names, until that is written.
    names: Option<String>,
    origin: String,
}

impl Writer {
    pub fn new(header: &Header, columns: Columns) -> Self {
        let mut names = vec!["r0".to_string(), "spin".into()];
        names.extend(
            columns
                .layout
                .frequencies()
                .iter()
                .map(|given| given.name().into()),
        );
        names.extend(columns.layout.at_isco.then(|| "isco".into()));
        for name in &columns.observables {
            names.extend([name.clone(), format!("{name}_error")]);
        }
        names.extend(LAST_COLUMNS.map(Into::into));
        let origin = [
            &header.version,
            &header.formula_hash,
            &header.settings_text(),
        ];
        let origin = origin.map(|text| text_cell(text)).join(",");
        Self {
            columns,
            names: Some(names.join(",") + "\n"),
            origin,
        }
    }
}

impl RecordWriter for Writer {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        let (layout, observables) = (&self.columns.layout, &self.columns.observables);
        let point = &record.point;
        let cell = |number: Option<&Decimal>| number.map(Decimal::to_string).unwrap_or_default();
        let mut cells = vec![cell(record.r0.as_ref()), point.spin.to_string()];
        cells.extend(
            layout
                .frequencies()
                .iter()
                .map(|&given| cell(point.given(given))),
        );
        cells.extend(
            layout
                .at_isco
                .then(|| (point.position == Position::Isco).to_string()),
        );
        for name in observables {
            let value = record.values.get(name);
            cells.push(cell(value.map(|value| &value.decimal)));
            cells.push(cell(value.map(|value| &value.error)));
        }
        cells.push(record.lmax.map(|lmax| lmax.to_string()).unwrap_or_default());
        cells.push(
            record
                .precision
                .map(|precision| precision.to_string())
                .unwrap_or_default(),
        );
        cells.extend([record.status.name().into(), text_cell(&record.message)]);
        let names = self.names.take().unwrap_or_default();
        writeln!(out, "{names}{},{}", cells.join(","), self.origin)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.names.take().unwrap_or_default().as_bytes())
    }
}

/// Reads a file whose cells are set apart by `separator`, handing on each orbit.
pub fn read(source: &mut dyn Read, separator: u8, receive: Receiver) -> Result<Contents, String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .trim(csv::Trim::All)
        .from_reader(source);
    let names = reader.headers().map_err(|_| NOT_RESULTS)?;
    let names = Names::new(names)?;
    let mut header: Option<(Header, [String; 3])> = None;
    let mut cells = StringRecord::new();
    while reader
        .read_record(&mut cells)
        .map_err(|error| error.to_string())?
    {
        if cells.iter().all(str::is_empty) {
            continue;
        }
        let line = cells.position().map_or(0, csv::Position::line);
        let at_line = |problem: String| format!("line {line}: {problem}");
        let row = Row {
            names: &names,
            cells: &cells,
        };
        let origin = ["version", "formula_hash", "settings"].map(|name| row.text(name));
        match &header {
            Some((_, first)) if *first == origin => {}
            Some(_) => return Err(at_line("its origin differs from the first row's".into())),
            None => {
                let first = Header::from_text(origin[0], origin[1], origin[2]).map_err(at_line)?;
                header = Some((first, origin.map(Into::into)));
            }
        }
        row.record().and_then(&mut *receive).map_err(at_line)?;
    }
    let (header, _) = header.ok_or("the file holds no results")?;
    Ok(Contents {
        header,
        other_data: names.unknown(),
        unfinished: false,
    })
}

struct Names {
    all: Vec<String>,
    /// Each observable, with the columns of its value and its error.
    observables: Vec<(String, usize, usize)>,
}

impl Names {
    const MAX_COLUMNS: usize = 1000;

    fn new(names: &StringRecord) -> Result<Self, String> {
        let all: Vec<String> = names.iter().map(Into::into).collect();
        let index = |wanted: &str| all.iter().position(|name| name == wanted);
        if all.len() > Self::MAX_COLUMNS
            || ["r0", "spin", "formula_hash"].map(index).contains(&None)
        {
            return Err(NOT_RESULTS.into());
        }
        let mut observables = Vec::new();
        for (value, name) in all.iter().enumerate() {
            if let Some(error) = index(&format!("{name}_error")) {
                check_name(name)?;
                observables.push((name.clone(), value, error));
            }
        }
        Ok(Self { all, observables })
    }

    /// A column that someone has added.
    fn unknown(&self) -> Option<String> {
        let is_ours = |index: usize, name: &str| {
            POSITION_COLUMNS.contains(&name)
                || LAST_COLUMNS.contains(&name)
                || self
                    .observables
                    .iter()
                    .any(|&(_, value, error)| index == value || index == error)
        };
        let mut columns = self.all.iter().enumerate();
        columns
            .find(|(index, name)| !is_ours(*index, name))
            .map(|(_, name)| name.clone())
    }
}

struct Row<'a> {
    names: &'a Names,
    cells: &'a StringRecord,
}

impl Row<'_> {
    fn text(&self, column: &str) -> &str {
        let index = self.names.all.iter().position(|name| name == column);
        let cell = index
            .and_then(|index| self.cells.get(index))
            .unwrap_or_default();
        cell.strip_prefix('\'').unwrap_or(cell)
    }

    fn record(&self) -> Result<Record, String> {
        let [r0, omega, y, spin] = ["r0", "omega", "y", "spin"].map(|name| exact(self.text(name)));
        let r0 = r0?;
        let at_isco = self.text("isco").eq_ignore_ascii_case("true");
        let position = position_from([r0.clone(), omega?, y?], at_isco)?;
        let point = Point {
            position,
            spin: spin?.ok_or("the spin is missing")?,
        };
        let status = self.text("status").parse::<Status>();
        let status = status.map_err(|error| error.to_string())?;
        let mut record = Record {
            r0,
            ..Record::new(point, status, self.text("message").into())
        };
        let filled = |name| Some(self.text(name)).filter(|text| !text.is_empty());
        record.lmax = filled("lmax").map(number::whole).transpose()?;
        let precision = filled("precision").map(str::parse).transpose();
        record.precision = precision.map_err(|error: selfforce::Error| error.to_string())?;
        for (name, value, error) in &self.names.observables {
            match (exact(&self.cells[*value])?, exact(&self.cells[*error])?) {
                (Some(decimal), Some(error)) => {
                    record.values.insert(name.clone(), Value { decimal, error });
                }
                (None, None) => {}
                _ => return Err(format!("{name} needs both a value and an error")),
            }
        }
        Ok(record)
    }
}

fn exact(cell: &str) -> Result<Option<Decimal>, String> {
    match cell.parse() {
        Ok(number) => Ok(Some(number)),
        Err(_) if cell.is_empty() => Ok(None),
        Err(_) if cell.contains(',') => Err(number::ambiguous_comma(cell)),
        Err(error) => Err(error.to_string()),
    }
}

//! Reads orbits from a column of a text or CSV file.

use super::rows::{self, MAX_HEADING_ROWS, Row};
use super::series::Series;
use super::{Coordinate, number, spelling};

pub const MAX_MEGABYTES: u64 = 64;
const SPIN_NAMES: [&str; 8] = [
    "spin", "spins", "a", "chi", "χ", "astar", "bhspin", "kerrspin",
];

/// The columns to read. Each is a name, or a number counted from 1.
pub struct Wanted<'a> {
    pub coordinate: Coordinate,
    pub column: Option<&'a str>,
    pub spin_column: Option<&'a str>,
    /// Whether to read a column headed `spin` without being asked.
    pub find_spins: bool,
}

#[derive(Default)]
pub struct Columns {
    pub positions: Series,
    /// One spin for each position, if the file has them.
    pub spins: Option<Series>,
    /// Guesses that the user should hear of.
    pub remarks: Vec<String>,
}

pub fn parse(text: &str, wanted: &Wanted) -> Result<Columns, String> {
    let (rows, separator) = rows::split(text)?;
    let table = Table {
        rows: &rows,
        spaced: separator.is_none(),
    };
    let content: Vec<&Row> = rows.iter().filter(|row| !row.is_comment).collect();
    let numbered = wanted.column.and_then(column_number);
    let names = match wanted.column.filter(|_| numbered.is_none()) {
        Some(name) => vec![plain_name(name)],
        None => names_of(wanted.coordinate)
            .iter()
            .map(|&name| name.into())
            .collect(),
    };
    let named = table
        .find_header(&names)
        .filter(|&(_, index)| numbered.is_none_or(|number| number == index));
    let mut columns = Columns::default();

    let (header, index) = match (named, &content[..]) {
        (Some((header, index)), _) => (Some(header), index),
        (None, []) => return Err("the file holds no orbits".into()),
        (None, [row]) if wanted.column.is_none() && wanted.spin_column.is_none() => {
            columns.positions = list_on_one_line(text, row)?;
            return Ok(columns);
        }
        (None, _) => {
            let index = numbered.unwrap_or(0);
            let is_data =
                |row: &&Row| number::starts_like_number(row.cells.get(index).unwrap_or(""));
            let first_data = content.iter().position(is_data);
            let header = content[..first_data.unwrap_or(1)].last().copied();
            if numbered.is_none() {
                check_single_column(wanted, header, &content[first_data.unwrap_or(0)..])?;
                columns.remarks.extend(header.map(|row| {
                    format!(
                        "taking line {} (`{:.40}`) as a heading",
                        row.line, &row.cells[0]
                    )
                }));
            }
            (header, index)
        }
    };
    if let Some(unit) = header.and_then(|row| rows::foreign_unit(row.cells.get(index)?)) {
        return Err(format!(
            "the column is in `{unit}`; convert it to units with G = c = M = 1"
        ));
    }
    let spin_index = spin_index(wanted, header)?.filter(|&spin| spin != index);
    let data = content.iter().filter(|row| {
        // Files that were joined with `cat` repeat their header.
        header.is_none_or(|header| row.line > header.line && row.cells != header.cells)
    });
    let mut data: Vec<&Row> = data.copied().collect();
    if data.first().is_some_and(|row| is_units(row)) {
        data.remove(0);
    }
    if let Some(row) = data.pop_if(|row| is_summary(row)) {
        columns
            .remarks
            .push(format!("line {} is a summary, not an orbit", row.line));
    }
    let first = *data.first().ok_or("the file holds no orbits")?;
    if wanted.find_spins && spin_index.is_none() && may_hold_spins(first, index) {
        columns
            .remarks
            .push("taking spin 0; if a column holds spins, name it with --spin-column".into());
    }
    // The words of a mere heading say nothing about the number of columns.
    let model = header
        .filter(|_| named.is_some() || !table.spaced)
        .unwrap_or(first);
    let mut spins = Series::default();
    for row in data {
        let at_line = |problem| format!("line {}: {problem}", row.line);
        table.check_width(row, model).map_err(at_line)?;
        let cell = |index| {
            row.cells
                .get(index)
                .unwrap_or("")
                .trim_end_matches([',', ';'])
        };
        columns.positions.push_entry(cell(index)).map_err(at_line)?;
        if let Some(index) = spin_index {
            spins.push_entry(cell(index)).map_err(at_line)?;
        }
    }
    columns.spins = spin_index.map(|_| spins);
    Ok(columns)
}

struct Table<'a> {
    rows: &'a [Row],
    /// Whether white space separates the cells.
    spaced: bool,
}

impl Table<'_> {
    /// The row that names a wanted column, and that column.
    fn find_header(&self, names: &[String]) -> Option<(&Row, usize)> {
        let data_width = self.rows.iter().rfind(|row| !row.is_comment)?.width();
        let mut rows = self.rows.iter().take(MAX_HEADING_ROWS);
        let mut found = None;
        // The last candidate above the numbers wins, since a title may mention the name too.
        while let Some(row) = rows
            .next()
            .filter(|row| found.is_none() || !is_numeric(row))
        {
            let may_be_prose = self.spaced || row.is_comment;
            let fits = !may_be_prose || (row.width() == data_width && !is_numeric(row));
            let outranked =
                row.is_comment && found.is_some_and(|(row, _): (&Row, _)| !row.is_comment);
            let index = names.iter().find_map(|name| position_of(name, row));
            if let Some(index) = index.filter(|_| fits && !outranked) {
                found = Some((row, index));
            }
        }
        found
    }

    /// Refuses a row whose cells may have slipped into the wrong columns.
    fn check_width(&self, row: &Row, model: &Row) -> Result<(), String> {
        let expected = model.cells.len();
        if row.width() > expected || (self.spaced && row.width() < expected) {
            return Err(format!(
                "there are {} cells, but line {} has {expected}; look for a decimal comma, a \
                 thousands separator or a missing value",
                row.width(),
                model.line
            ));
        }
        Ok(())
    }
}

fn is_numeric(row: &Row) -> bool {
    !row.is_comment && row.cells.iter().any(|cell| number::decimal(cell).is_ok())
}

fn may_hold_spins(row: &Row, position_index: usize) -> bool {
    let is_small = |cell: &str| number::decimal(cell).is_ok_and(|number| number.abs() < 1.into());
    let mut cells = row.cells.iter().enumerate();
    cells.any(|(index, cell)| index != position_index && is_small(cell))
}

fn is_units(row: &Row) -> bool {
    let is_unit =
        |cell: &str| ["", "-", "M", "1/M"].contains(&cell.trim_matches(['(', ')', '[', ']']));
    row.cells.iter().all(is_unit)
}

fn is_summary(row: &Row) -> bool {
    let label = plain_name(&row.cells[0]);
    ["total", "grandtotal", "sum", "mean", "average"].contains(&label.trim_end_matches(':'))
}

fn list_on_one_line(text: &str, row: &Row) -> Result<Series, String> {
    let line = text.lines().nth(row.line - 1).unwrap_or_default();
    let list = line.split('#').next().unwrap_or_default();
    let mut series = Series::default();
    let pushed = if number::may_have_decimal_comma(list) {
        Err(number::ambiguous_comma(list))
    } else {
        series.push_list(list)
    };
    pushed.map_err(|problem| format!("line {}: {problem}", row.line))?;
    if series.count() == 0 {
        return Err("the file holds no orbits".into());
    }
    Ok(series)
}

/// Without a name or a number to go by, there must be just one column, and of the right kind.
fn check_single_column(wanted: &Wanted, header: Option<&Row>, data: &[&Row]) -> Result<(), String> {
    let name = wanted.coordinate.name();
    if let Some(column) = wanted.column {
        return Err(no_such_column(column, header));
    }
    if let Some(row) = data.first().filter(|row| row.width() > 1) {
        return Err(format!(
            "line {} has {} columns and none is headed `{name}`; choose one with --column NAME or \
             --column NUMBER or, if these are decimal commas, write decimal points",
            row.line,
            row.width()
        ));
    }
    let heading = header
        .map(|row| plain_name(&row.cells[0]))
        .unwrap_or_default();
    match Coordinate::ALL
        .into_iter()
        .find(|&other| names_of(other).contains(&heading.as_str()))
    {
        Some(other) if other != wanted.coordinate => {
            let other = other.name();
            Err(format!(
                "the column holds {other}, not {name}; read it with --{other}-file"
            ))
        }
        _ => Ok(()),
    }
}

fn spin_index(wanted: &Wanted, header: Option<&Row>) -> Result<Option<usize>, String> {
    let headed = |name: &str| position_of(&plain_name(name), header?);
    match wanted.spin_column {
        Some(column) => match column_number(column).or_else(|| headed(column)) {
            None => Err(no_such_column(column, header)),
            index => Ok(index),
        },
        None => Ok(SPIN_NAMES
            .into_iter()
            .find_map(headed)
            .filter(|_| wanted.find_spins)),
    }
}

fn no_such_column(name: &str, header: Option<&Row>) -> String {
    let hint = match header {
        Some(row) => spelling::hint(name, &row.cells.iter().take(200).collect::<Vec<_>>()),
        None => "choose it by its number, counted from 1".into(),
    };
    format!("no column is headed `{name:.40}`; {hint}")
}

fn column_number(column: &str) -> Option<usize> {
    column.parse::<usize>().ok()?.checked_sub(1)
}

fn position_of(name: &str, row: &Row) -> Option<usize> {
    row.cells.iter().position(|cell| plain_name(cell) == name)
}

fn names_of(coordinate: Coordinate) -> &'static [&'static str] {
    match coordinate {
        Coordinate::R0 => &["r0", "r", "radius", "radii"],
        Coordinate::Omega => &["omega", "momega", "ω", "mω", "frequency"],
        Coordinate::Y => &["y"],
    }
}

/// A column's name without its case, punctuation and unit: `R_0 [M]` is `r0`.
fn plain_name(heading: &str) -> String {
    let mut name = heading.to_lowercase().replace('₀', "0");
    name.retain(|c| !c.is_whitespace() && !",;_-*$\\{}\"'".contains(c));
    let units = ["/m", "(m)", "[m]", "(1/m)", "[1/m]"];
    units
        .iter()
        .find_map(|unit| name.strip_suffix(unit))
        .unwrap_or(&name)
        .into()
}

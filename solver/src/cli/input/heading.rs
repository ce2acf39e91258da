//! The names that people give to the columns of a table of orbits.

use super::point::{Coordinate, Element};
use super::rows::Row;
use super::spelling;

pub fn names_of(coordinate: Coordinate) -> &'static [&'static str] {
    match coordinate {
        Coordinate::R0 => &["r0", "r", "radius", "radii"],
        Coordinate::Omega => &["omega", "momega", "ω", "mω", "frequency"],
        Coordinate::Y => &["y"],
        Coordinate::P => &["p", "p0", "semilatusrectum", "semilatus", "slr"],
        Coordinate::DeltaP => &["deltap", "δp"],
    }
}

#[rustfmt::skip]
pub fn element_names(element: Element) -> &'static [&'static str] {
    match element {
        Element::E => &["e", "e0", "ecc", "eccentricity", "eccentricities"],
        Element::X => &[
            "x", "x0", "xi", "xi0", "xinc", "cosi", "cosinc", "cosincl", "cosinclination",
            "costhetainc", "cosθinc",
        ],
        Element::Spin => &["spin", "spins", "a", "chi", "χ", "astar", "bhspin", "kerrspin"],
    }
}

pub fn coordinate_of(heading: &str) -> Option<Coordinate> {
    let name = plain_name(heading);
    let is_named = |&coordinate: &Coordinate| names_of(coordinate).contains(&name.as_str());
    Coordinate::ALL.into_iter().find(is_named)
}

/// A column's name without its case, punctuation and unit: `R_0 [M]` is `r0`.
pub fn plain_name(heading: &str) -> String {
    let mut name = heading.to_lowercase().replace('₀', "0");
    name.retain(|c| !c.is_whitespace() && !",;_-*$\\{}\"'".contains(c));
    let units = ["/m", "(m)", "[m]", "(1/m)", "[1/m]"];
    units
        .iter()
        .find_map(|unit| name.strip_suffix(unit))
        .unwrap_or(&name)
        .into()
}

/// The plain name without any explanation or angular unit: `x = cos(I)` is `x`, `inc_deg` is `inc`.
pub fn stem(heading: &str) -> String {
    let name = plain_name(heading).replacen("cos(", "cos", 1);
    let name = name.split(['=', '(', ')', '[']).next().unwrap_or_default();
    let units = ["deg", "degrees", "rad", "radians", "°"];
    let bare = units.iter().find_map(|unit| name.strip_suffix(unit));
    bare.unwrap_or(name).trim_end_matches('/').into()
}

/// Whether a title or a comment lists a, p, e and x in an order other than that.
pub fn names_another_order(row: &Row) -> bool {
    let usual = [
        element_names(Element::Spin),
        names_of(Coordinate::P),
        element_names(Element::E),
        element_names(Element::X),
    ];
    let words = (row.cells.iter()).flat_map(|cell| cell.split([' ', '\t', ',', ':', '(', ')']));
    let place = |name: String| {
        usual
            .iter()
            .position(|names| names.contains(&name.as_str()))
    };
    let places: Vec<usize> = words.map(plain_name).filter_map(place).collect();
    // In prose, `a` may well come before the list, and more than once.
    let listed = &places[places.iter().take_while(|&&place| place == 0).count()..];
    let in_order = places.first() == Some(&0) && listed.iter().copied().eq(1..=listed.len());
    !in_order && listed.len() > 1
}

pub fn position_of(name: &str, row: &Row) -> Option<usize> {
    row.cells.iter().position(|cell| plain_name(cell) == name)
}

pub fn column_number(column: &str) -> Option<usize> {
    column.parse::<usize>().ok()?.checked_sub(1)
}

pub fn no_such_column(name: &str, header: Option<&Row>) -> String {
    let hint = match header {
        Some(row) => spelling::hint(name, &row.cells.iter().take(200).collect::<Vec<_>>()),
        None => "choose it by its number, counted from 1".into(),
    };
    format!("no column is headed `{name:.40}`; {hint}")
}

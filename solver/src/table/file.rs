//! A table as the arrays of an `.npz` file, which `docs/tables.md` lists.

use std::io;

use super::block::{Block, Group};
use super::chart::Chart;
use super::npz::{Reader, Writer};
use super::patch::{Cell, Patch};
use super::region::{AXES, Region};
use super::series::Series;
use super::weight::Weight;
use super::{Contents, Strain};
use crate::values::waveform::canonical;
use crate::{Error, MAX_DIGITS, MAX_LMAX, ModeIndex};

/// The first array, which holds the version of the format.
const MARK: &str = "selfforce_table";
const FORMAT_VERSION: i64 = 2;
/// It had no `cells` and `lengths`.
const ONE_CELL_VERSION: i64 = 1;
const SEPARATRIX: &str = "separatrix_";
const AMPLITUDE: &str = "amplitude_";
/// No weight has a greater power of anything.
const MOST_POWER: f64 = 1e4;

fn write_patches(out: &mut Writer, prefix: &str, block: &Block) -> io::Result<()> {
    let (patches, name) = (&block.patches, |own: &str| format!("{prefix}{own}"));
    let cells = Vec::from_iter(patches.iter().flat_map(|own| own.cell.0).flatten());
    out.numbers(&name("cells"), &[patches.len(), 4, 2], &cells)?;
    let lengths = Vec::from_iter(patches.iter().map(|own| own.series.degrees().len() as i64));
    out.numbers(&name("lengths"), &[patches.len()], &lengths)?;
    let degrees = patches
        .iter()
        .flat_map(|own| own.series.degrees())
        .flatten();
    let degrees: Vec<i32> = degrees.map(|&own| own.into()).collect();
    let (terms, functions) = (degrees.len() / 4, block.function_count());
    out.numbers(&name("degrees"), &[terms, 4], &degrees)?;
    let row = |function| patches.iter().flat_map(move |own| own.series.of(function));
    let coefficients: Vec<f64> = (0..functions).flat_map(row).copied().collect();
    out.numbers(&name("coefficients"), &[functions, terms], &coefficients)
}

fn read_patches(file: &mut Reader, prefix: &str, functions: usize) -> Result<Vec<Patch>, String> {
    let name = |own: &str| format!("{prefix}{own}");
    let degrees: Vec<i32> = file.array(&name("degrees"), &[None, Some(4)])?;
    let degrees: Option<Vec<u8>> = degrees.into_iter().map(|own| own.try_into().ok()).collect();
    let degrees = degrees.map_or(Vec::new(), |own| own.as_chunks().0.to_vec());
    let coefficients = file.finite(
        &name("coefficients"),
        &[Some(functions), Some(degrees.len())],
    )?;
    let (ends, lengths) = match file.one::<i64>(MARK)? {
        ONE_CELL_VERSION => (Cell::WHOLE.0.concat(), vec![degrees.len() as i64]),
        _ => {
            let ends = file.finite(&name("cells"), &[None, Some(4), Some(2)])?;
            let lengths = file.array(&name("lengths"), &[Some(ends.len() / 8)])?;
            (ends, lengths)
        }
    };
    let mut end: usize = 0;
    let patch = |(&ends, length): (&[[f64; 2]; 4], i64)| {
        let terms = end..end.checked_add(length.try_into().ok()?)?;
        end = terms.end;
        let own = degrees.get(terms.clone()).filter(|own| !own.is_empty())?;
        let rows = coefficients.chunks_exact(degrees.len());
        let series = Series::new(
            own.to_vec(),
            rows.flat_map(|row| &row[terms.clone()]).copied().collect(),
        )?;
        let is_cell = ends
            .iter()
            .all(|&[low, high]| -1.0 <= low && low < high && high <= 1.0);
        is_cell.then_some(Patch {
            cell: Cell(ends),
            series,
        })
    };
    let patches: Option<Vec<_>> = ends
        .as_chunks()
        .0
        .as_chunks()
        .0
        .iter()
        .zip(lengths)
        .map(patch)
        .collect();
    let share = |own: &Patch| {
        (0..4)
            .map(|axis| own.cell.half_width(axis))
            .product::<f64>()
    };
    let covers = |patches: &Vec<Patch>| {
        let times: f64 = patches.iter().map(share).sum();
        end == degrees.len() && times >= 1.0 && times.fract() == 0.0
    };
    (patches.filter(covers))
        .ok_or_else(|| format!("`{}` or their cells are out of order", name("degrees")))
}

fn write_block(out: &mut Writer, prefix: &str, block: &Block) -> io::Result<()> {
    let (groups, name) = (&block.groups, |own: &str| format!("{prefix}{own}"));
    write_patches(out, prefix, block)?;
    let weight = |Group { weight, .. }: &Group| {
        [
            &[weight.factor][..],
            &weight.exponents,
            &weight.orders.map(f64::from),
        ]
        .concat()
    };
    out.numbers(
        &name("weights"),
        &[groups.len(), 8],
        &Vec::from_iter(groups.iter().flat_map(weight)),
    )?;
    out.numbers(
        &name("errors"),
        &[groups.len()],
        &Vec::from_iter(groups.iter().map(|own| own.error)),
    )?;
    out.numbers(
        &name("floors"),
        &[groups.len()],
        &Vec::from_iter(groups.iter().map(|own| own.floor)),
    )
}

/// A block of so many functions and groups.
fn read_block(
    file: &mut Reader,
    prefix: &str,
    chart: Chart,
    [functions, groups]: [usize; 2],
) -> Result<Block, String> {
    let name = |own: &str| format!("{prefix}{own}");
    let weights = file.finite(&name("weights"), &[Some(groups), Some(8)])?;
    let errors = file.finite(&name("errors"), &[Some(groups)])?;
    let floors = file.finite(&name("floors"), &[Some(groups)])?;
    let group = |((&[factor, a, b, c, d, spin, e, x], error), floor): ((&[f64; 8], f64), f64)| {
        let (exponents, orders) = ([a, b, c, d], [spin, e, x]);
        let is_sound = factor > 0.0
            && error >= 0.0
            && floor >= 0.0
            && exponents.iter().all(|own| own.abs() < MOST_POWER)
            && orders
                .iter()
                .all(|own| (0.0..MOST_POWER).contains(own) && own.fract() == 0.0);
        let weight = Weight {
            factor,
            exponents,
            orders: orders.map(|own| own as i32),
        };
        is_sound.then_some(Group {
            weight,
            error,
            floor,
        })
    };
    let groups: Option<_> = weights
        .as_chunks()
        .0
        .iter()
        .zip(errors)
        .zip(floors)
        .map(group)
        .collect();
    Ok(Block {
        chart,
        patches: read_patches(file, prefix, functions)?,
        groups: groups
            .ok_or_else(|| format!("`{}` or their errors are out of range", name("weights")))?,
    })
}

fn write_modes(out: &mut Writer, name: &str, modes: &[ModeIndex]) -> io::Result<()> {
    let numbers: Vec<i32> = modes
        .iter()
        .flat_map(|own| [own.l as i32, own.m, own.k, own.n])
        .collect();
    out.numbers(name, &[modes.len(), 4], &numbers)
}

fn read_modes(file: &mut Reader, name: &str) -> Result<Vec<ModeIndex>, String> {
    let mode = |&[l, m, k, n]: &[i32; 4]| {
        let l = u32::try_from(l)
            .ok()
            .filter(|&l| l <= MAX_LMAX && m.unsigned_abs() <= l)?;
        (k > i32::MIN && n > i32::MIN).then_some(ModeIndex { l, m, k, n })
    };
    let numbers: Vec<i32> = file.array(name, &[None, Some(4)])?;
    let modes: Option<Vec<_>> = numbers.as_chunks().0.iter().map(mode).collect();
    modes
        .filter(|own| !own.is_empty())
        .ok_or_else(|| format!("`{name}` are not modes"))
}

fn read_size(file: &mut Reader, name: &str) -> Result<f64, String> {
    let size = Some(file.one(name)?).filter(|own| (0.0..f64::INFINITY).contains(own));
    size.ok_or_else(|| format!("`{name}` is out of range"))
}

fn read_strain(file: &mut Reader, chart: Chart) -> Result<Strain, String> {
    let (listed, stored) = (
        read_modes(file, "modes")?,
        read_modes(file, "stored_modes")?,
    );
    if stored != canonical(&listed) {
        return Err("`stored_modes` do not go with `modes`".into());
    }
    let chart = Chart {
        is_angular: true,
        ..chart
    };
    let omitted = file.finite("omitted_strain", &[None])?;
    Ok(Strain {
        block: read_block(file, AMPLITUDE, chart, [2 * stored.len(), 1])?,
        listed,
        stored,
        tolerance: read_size(file, "strain_tolerance")?,
        omitted: omitted.first().copied(),
    })
}

impl Contents {
    pub fn to_bytes(&self) -> io::Result<Vec<u8>> {
        let (mut out, chart) = (Writer::new(), &self.block.chart);
        out.numbers(MARK, &[], &[FORMAT_VERSION])?;
        out.texts("version", &[], &[&self.version])?;
        out.texts("formula_hash", &[], &[&self.formula_hash])?;
        out.texts(
            "observables",
            &[self.observables.len() as u64],
            &self.observables,
        )?;
        out.numbers("digits", &[], &[i64::from(self.digits)])?;
        out.texts("shortfall", &[], &[&self.shortfall])?;
        out.texts("axes", &[AXES.len() as u64], &AXES)?;
        out.numbers("region", &[4, 2], chart.bounds.as_flattened())?;
        out.numbers("stretch", &[], &[chart.stretch])?;
        write_block(&mut out, "", &self.block)?;
        write_block(&mut out, SEPARATRIX, &self.separatrix)?;
        if let Some(strain) = &self.strain {
            write_modes(&mut out, "modes", &strain.listed)?;
            write_modes(&mut out, "stored_modes", &strain.stored)?;
            out.numbers("strain_tolerance", &[], &[strain.tolerance])?;
            let omitted = strain.omitted.as_slice();
            out.numbers("omitted_strain", &[omitted.len()], omitted)?;
            write_block(&mut out, AMPLITUDE, &strain.block)?;
        }
        out.finish()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let damaged = |problem: String| {
            Error::InvalidInput(format!(
                "the table is damaged ({problem:.200}); restore it, or build it again"
            ))
        };
        let foreign = || Error::InvalidInput("this is not a table; `tabulate` makes one".into());
        let mut file = match Reader::new(bytes) {
            Err(problem) if bytes.starts_with(b"PK") => return Err(damaged(problem)),
            file => file
                .ok()
                .filter(|file| file.has(MARK))
                .ok_or_else(foreign)?,
        };
        match file.one::<i64>(MARK).map_err(damaged)? {
            ONE_CELL_VERSION..=FORMAT_VERSION => Self::read(&mut file).map_err(damaged),
            found => Err(Error::InvalidInput(format!(
                "the table's format has the version {found}, and this program reads up to {FORMAT_VERSION}"
            ))),
        }
    }

    fn read(file: &mut Reader) -> Result<Self, String> {
        let bounds = file.finite("region", &[Some(4), Some(2)])?;
        let bounds = std::array::from_fn(|axis| [bounds[2 * axis], bounds[2 * axis + 1]]);
        Region::with_bounds(bounds)
            .check()
            .map_err(|error| error.to_string())?;
        let chart = Chart {
            bounds,
            stretch: read_size(file, "stretch")?,
            is_angular: false,
        };
        let observables: Vec<String> = file.array("observables", &[None])?;
        let is_name = |name: &String| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        if observables.is_empty() || !observables.iter().all(is_name) {
            return Err("`observables` are not names".into());
        }
        let digits = u32::try_from(file.one::<i64>("digits")?).ok();
        // If one name alone told, its loss from the archive's index would hide the amplitudes.
        let has_strain = file.has("modes") || file.has("stored_modes");
        Ok(Self {
            version: file.one("version")?,
            formula_hash: file.one("formula_hash")?,
            digits: digits
                .filter(|own| (1..=MAX_DIGITS).contains(own))
                .ok_or("`digits` is out of range")?,
            shortfall: file.one("shortfall")?,
            separatrix: read_block(file, SEPARATRIX, chart.of_separatrix(), [1, 1])?,
            block: read_block(file, "", chart, [observables.len(); 2])?,
            observables,
            strain: has_strain.then(|| read_strain(file, chart)).transpose()?,
        })
    }
}

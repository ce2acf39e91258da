//! What the user asked for. Config keys and flags both go through [`Request::set`].

use std::array;
use std::f64::consts::LOG10_2;
use std::path::{Path, PathBuf};

use selfforce::{ForcePart, MAX_DIGITS, Precision, RadialForm, Sampling, Settings};

use super::point::{Coordinate, Element};
use super::region::Intervals;
use super::series::Series;
use super::text::{plain, unquoted};
use super::waveform::WaveformKeys;
use super::{number, spelling};

pub const MAX_THREADS: u32 = 1024;
const KEYS: &[&str] = &[
    "r0",
    "omega",
    "y",
    "p",
    "delta_p",
    "e",
    "x",
    "orbits",
    "r0_file",
    "omega_file",
    "y_file",
    "column",
    "spin",
    "spin_column",
    "observables",
    "formulas",
    "digits",
    "lmax",
    "lmin",
    "precision",
    "radial_form",
    "threads",
    "max_hours",
    "points",
    "part",
    "until_p",
    "until_delta_p",
    "mass",
    "secondary_mass",
    "duration",
    "years",
    "table",
    "modes",
    "strain_tolerance",
];

/// The value of a key or a flag.
pub enum Typed {
    Text(String),
    List(Vec<String>),
}

/// Where the positions of the orbits come from.
#[derive(Debug)]
pub enum Positions {
    Listed(Coordinate, Series),
    /// Without a coordinate, the file's columns tell it.
    File(Option<Coordinate>, PathBuf),
}

#[derive(Debug, Default)]
pub struct Request {
    pub positions: Option<Positions>,
    pub column: Option<String>,
    pub spin_column: Option<String>,
    /// The values that are listed for each [`Element`].
    pub listed: [Option<Series>; 3],
    pub observables: Option<Vec<String>>,
    /// What is wrong with the observables, unless further formula files declare them.
    pub misnamed: Option<String>,
    pub formulas: Option<PathBuf>,
    pub threads: Option<u32>,
    pub waveform: WaveformKeys,
    /// Present if the elements are intervals, for a table.
    pub region: Option<Intervals>,
    /// Readings that the user may not have meant.
    pub remarks: Vec<String>,
    digits: Option<u32>,
    lmax: Option<u32>,
    lmin: Option<u32>,
    precision: Option<Precision>,
    radial_form: Option<RadialForm>,
    max_hours: Option<f64>,
    points: Option<u32>,
    part: Option<ForcePart>,
}

impl Request {
    /// One whose elements are intervals.
    pub fn for_region() -> Self {
        Self {
            region: Some(Intervals::default()),
            ..Self::default()
        }
    }

    pub fn set(&mut self, key: &str, value: &Typed) -> Result<(), String> {
        if !KEYS.contains(&key) {
            return Err(unknown_key(key));
        }
        self.set_known(key, value)
            .map_err(|problem| format!("{key}: {problem}"))
    }

    /// Reads the value of the flag that stands for `key`.
    pub fn set_flag(&mut self, key: &str, text: &str) -> Result<(), String> {
        let text = match names_file(key) {
            true if Path::new(text).exists() => text.into(),
            true => unquoted(text).into(),
            false => {
                self.remarks.extend(number::doubt_about(&plain(text)));
                text.into()
            }
        };
        let at_flag = |problem| format!("--{}: {problem}", key.replace('_', "-"));
        self.set_known(key, &Typed::Text(text)).map_err(at_flag)?;
        self.check_names(key, at_flag);
        Ok(())
    }

    /// Notes an observable that is not built in, with the place that `locate` gives the message.
    pub fn check_names(&mut self, key: &str, locate: impl Fn(String) -> String) {
        if key == "observables" {
            let mut alone = Settings::default();
            alone.observables = self.settings().observables;
            self.misnamed = alone
                .check(false)
                .err()
                .map(|error| locate(error.to_string()));
        }
    }

    fn set_known(&mut self, key: &str, value: &Typed) -> Result<(), String> {
        let message = |error: selfforce::Error| error.to_string();
        let value = &value.tidied_for(key);
        match key {
            _ if self.waveform.set(key, value)? => {}
            "spin" | "e" | "x" | "delta_p" if let Some(region) = &mut self.region => {
                region.set(key, value)?
            }
            "column" => self.column = Some(value.single()?.into()),
            "observables" => self.observables = Some(value.names()?),
            "formulas" => self.formulas = Some(value.only_item()?.into()),
            "digits" => self.digits = Some(number::whole(value.single()?)?),
            "lmax" => self.lmax = Some(number::whole(value.single()?)?),
            "lmin" => self.lmin = Some(number::whole(value.single()?)?),
            "precision" => self.precision = Some(value.single()?.parse().map_err(message)?),
            "radial_form" => self.radial_form = Some(value.single()?.parse().map_err(message)?),
            "max_hours" => self.max_hours = Some(number::decimal(value.single()?)?.to_f64()),
            "points" => self.points = Some(number::whole(value.single()?)?),
            "part" => self.part = Some(value.single()?.parse().map_err(message)?),
            "threads" => match number::whole(value.single()?)? {
                threads @ 1..=MAX_THREADS => self.threads = Some(threads),
                threads => return Err(format!("{threads} is not from 1 to {MAX_THREADS}")),
            },
            "e" => self.listed[Element::E as usize] = Some(value.series()?),
            "x" => self.listed[Element::X as usize] = Some(value.series()?),
            "spin" | "spin_column" if self.has_spins() => {
                return Err("give either spin or spin_column, not both".into());
            }
            "spin" => self.listed[Element::Spin as usize] = Some(value.series()?),
            "spin_column" => self.spin_column = Some(value.single()?.into()),
            _ => self.set_positions(key, value)?,
        }
        // Checking after every key lets the message name the line or the flag at fault.
        let mut alone = Settings::default();
        match key {
            "digits" => alone.digits = self.digits,
            "max_hours" => alone.max_hours = self.max_hours,
            "lmax" => alone.lmax = self.lmax,
            "precision" => alone.precision = self.precision,
            _ => return Ok(()),
        }
        match alone.check(false) {
            // That depends on the orbits, which are not known yet.
            Err(selfforce::Error::Unavailable { .. }) => Ok(()),
            checked => checked.map_err(message),
        }
    }

    fn has_spins(&self) -> bool {
        self.listed[Element::Spin as usize].is_some() || self.spin_column.is_some()
    }

    fn set_positions(&mut self, key: &str, value: &Typed) -> Result<(), String> {
        if self.positions.is_some() {
            return Err(
                "the orbits are already given; use one of r0, omega, y, p and delta_p, or a file"
                    .into(),
            );
        }
        let coordinate = Coordinate::named(key.trim_end_matches("_file"));
        self.positions = Some(match coordinate {
            _ if names_file(key) => Positions::File(coordinate, value.only_item()?.into()),
            Some(coordinate) => Positions::Listed(coordinate, value.series()?),
            None => return Err(unknown_key(key)),
        });
        Ok(())
    }

    /// This request, with `fallback` filling in what it leaves open.
    pub fn or(mut self, mut fallback: Self) -> Self {
        // Columns belong to the fallback's file, and go when a list replaces that file.
        if matches!(self.positions, Some(Positions::Listed(..))) {
            (fallback.column, fallback.spin_column) = (None, None);
        }
        if self.has_spins() {
            (
                fallback.listed[Element::Spin as usize],
                fallback.spin_column,
            ) = (None, None);
        }
        Self {
            positions: self.positions.or(fallback.positions),
            column: self.column.or(fallback.column),
            spin_column: self.spin_column.or(fallback.spin_column),
            listed: array::from_fn(|at| self.listed[at].take().or(fallback.listed[at].take())),
            misnamed: self.misnamed.or(fallback.misnamed),
            formulas: self.formulas.or(fallback.formulas),
            observables: self.observables.or(fallback.observables),
            threads: self.threads.or(fallback.threads),
            waveform: self.waveform.or(fallback.waveform),
            region: (self.region.zip(fallback.region)).map(|(own, other)| own.or(other)),
            remarks: [self.remarks, fallback.remarks].concat(),
            digits: self.digits.or(fallback.digits),
            lmax: self.lmax.or(fallback.lmax),
            lmin: self.lmin.or(fallback.lmin),
            precision: self.precision.or(fallback.precision),
            radial_form: self.radial_form.or(fallback.radial_form),
            max_hours: self.max_hours.or(fallback.max_hours),
            points: self.points.or(fallback.points),
            part: self.part.or(fallback.part),
        }
    }

    /// A remark on a precision that may have been meant as a count of digits.
    pub fn doubt_about_precision(&self) -> Option<String> {
        let Some(Precision::Bits(bits @ ..=MAX_DIGITS)) = self.precision else {
            return None;
        };
        let digits = (f64::from(bits) * LOG10_2) as u32;
        (![53, 106, 128, 192, 256].contains(&bits)).then(|| {
            format!(
                "a precision of {bits} is in bits, which hold {digits} digits; for a result with \
                 {bits} digits, use --digits {bits} instead"
            )
        })
    }

    pub fn sampling(&self) -> Sampling {
        let mut sampling = Sampling::default();
        sampling.points = self.points.unwrap_or(sampling.points);
        sampling.part = self.part.unwrap_or(sampling.part);
        sampling
    }

    /// The number of points, if it was given.
    pub fn points(&self) -> Option<u32> {
        self.points
    }

    /// A request with nothing in it yet, whose keys are read as this one's are.
    pub fn blank(&self) -> Self {
        Self {
            region: self.region.map(|_| Intervals::default()),
            ..Self::default()
        }
    }

    /// The solver's settings, with the observables as they were typed.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.observables = self.observables.clone().unwrap_or_default();
        settings.max_hours = self.max_hours;
        settings.digits = self.digits;
        settings.lmax = self.lmax;
        settings.lmin = self.lmin;
        settings.precision = self.precision;
        settings.radial_form = self.radial_form.unwrap_or_default();
        settings
    }
}

/// Whether the value of this key is a path, which is taken exactly as it is written.
pub fn names_file(key: &str) -> bool {
    key.ends_with("_file") || ["orbits", "formulas", "table"].contains(&key)
}

fn unknown_key(key: &str) -> String {
    let hint = match key {
        "format" | "output" | "shard" => format!("use the flag --{key}"),
        "r" | "radius" | "radii" => "did you mean `r0`?".into(),
        "a" => "did you mean `spin`?".into(),
        "ecc" | "eccentricity" => "did you mean `e`?".into(),
        "inc" | "inclination" | "iota" => "give `x`, the cosine of the inclination".into(),
        "orbits_file" | "p_file" => "did you mean `orbits`?".into(),
        "frequency" => "did you mean `omega`?".into(),
        _ => spelling::hint(key, KEYS),
    };
    format!("unknown key `{key:.40}`; {hint}")
}

impl Typed {
    pub(super) fn items(&self) -> &[String] {
        match self {
            Self::Text(text) => std::slice::from_ref(text),
            Self::List(items) => items,
        }
    }

    fn tidied_for(&self, key: &str) -> Self {
        let tidy = |text: &String| match names_file(key) {
            true => text.clone(),
            false => plain(text),
        };
        match self {
            Self::Text(text) => Self::Text(tidy(text)),
            Self::List(items) => Self::List(items.iter().map(tidy).collect()),
        }
    }

    pub(super) fn only_item(&self) -> Result<&str, String> {
        match self.items() {
            [item] if !item.trim().is_empty() => Ok(item),
            _ => Err("expected one value".into()),
        }
    }

    pub(super) fn single(&self) -> Result<&str, String> {
        self.only_item().map(unquoted)
    }

    fn series(&self) -> Result<Series, String> {
        let mut series = Series::default();
        match self {
            Self::Text(text) => series.push_list(text)?,
            Self::List(items) => items.iter().try_for_each(|item| series.push_item(item))?,
        }
        if series.count() == 0 {
            return Err("expected at least one number".into());
        }
        Ok(series)
    }

    fn names(&self) -> Result<Vec<String>, String> {
        let names = self.items().iter().flat_map(|item| item.split([',', ';']));
        let names = names.map(|name| format!("{:.200}", unquoted(name)));
        let names: Vec<String> = names.filter(|name| !name.is_empty()).collect();
        if names.is_empty() {
            return Err("expected at least one name".into());
        }
        Ok(names)
    }
}

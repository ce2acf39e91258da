//! The keys of inspirals and of amplitudes.

use std::path::PathBuf;

use selfforce::{Course, Decimal, Masses, ModeChoice, ModeIndex, SECONDS_PER_YEAR};

use super::number;
use super::request::Typed;
use super::text::unquoted;

const MAX_MODES: usize = 1_000_000;

#[derive(Debug, Default)]
pub struct WaveformKeys {
    given: Vec<String>,
    until_p: Option<Decimal>,
    until_delta_p: Option<Decimal>,
    mass: Option<f64>,
    secondary_mass: Option<f64>,
    /// The number, and whether it is in years.
    duration: Option<(f64, bool)>,
    pub table: Option<PathBuf>,
    modes: Option<Vec<ModeIndex>>,
    strain_tolerance: Option<f64>,
}

/// A number that is no length, so a trailing M may have meant a million.
fn plain_number(value: &Typed) -> Result<Option<f64>, String> {
    match value.single()? {
        text if text.ends_with(['M', 'm']) => {
            Err(format!("`{text:.40}` must be a number with no unit"))
        }
        text => Ok(Some(number::decimal(text)?.to_f64())),
    }
}

impl WaveformKeys {
    /// Gives false if the key is none of these.
    pub fn set(&mut self, key: &str, value: &Typed) -> Result<bool, String> {
        match key {
            "until_p" => self.until_p = Some(number::decimal(value.single()?)?),
            "until_delta_p" => self.until_delta_p = Some(number::decimal(value.single()?)?),
            "mass" => self.mass = plain_number(value)?,
            "secondary_mass" => self.secondary_mass = plain_number(value)?,
            "duration" | "years" if self.duration.is_some() => {
                return Err("give either duration or years, not both".into());
            }
            "duration" | "years" => {
                self.duration = plain_number(value)?.map(|own| (own, key == "years"))
            }
            "table" => self.table = Some(value.only_item()?.into()),
            "modes" => self.modes = Some(modes(value)?),
            "strain_tolerance" => self.strain_tolerance = plain_number(value)?,
            _ => return Ok(false),
        }
        self.given.push(key.into());
        Ok(true)
    }

    pub fn or(self, fallback: Self) -> Self {
        Self {
            given: [self.given, fallback.given].concat(),
            until_p: self.until_p.or(fallback.until_p),
            until_delta_p: self.until_delta_p.or(fallback.until_delta_p),
            mass: self.mass.or(fallback.mass),
            secondary_mass: self.secondary_mass.or(fallback.secondary_mass),
            duration: self.duration.or(fallback.duration),
            table: self.table.or(fallback.table),
            modes: self.modes.or(fallback.modes),
            strain_tolerance: self.strain_tolerance.or(fallback.strain_tolerance),
        }
    }

    pub fn refuse_all_but(&self, taken: &[&str]) -> Result<(), String> {
        match self.given.iter().find(|key| !taken.contains(&key.as_str())) {
            Some(key) => Err(format!(
                "this command takes no `{key}`; that is a key of `inspiral`"
            )),
            None => Ok(()),
        }
    }

    pub fn course(&self, points: Option<u32>) -> Result<Course, String> {
        let mut course = Course::default();
        course.masses = match (self.mass, self.secondary_mass) {
            (Some(primary), Some(secondary)) => Some(Masses { primary, secondary }),
            (None, None) => None,
            _ => return Err("give both mass and secondary_mass, or neither".into()),
        };
        course.duration = match self.duration {
            Some((_, true)) if course.masses.is_none() => {
                return Err("a time in years needs mass and secondary_mass".into());
            }
            Some((years, true)) => Some(years * SECONDS_PER_YEAR),
            duration => duration.map(|own| own.0),
        };
        (course.until_p, course.until_delta_p) = (self.until_p.clone(), self.until_delta_p.clone());
        course.points = points;
        Ok(course)
    }

    /// The amplitudes that are asked for, if any.
    pub fn choice(&self) -> Option<ModeChoice> {
        let mut choice = ModeChoice::default();
        (choice.modes, choice.tolerance) = (
            self.modes.clone().unwrap_or_default(),
            self.strain_tolerance,
        );
        Some(choice).filter(|choice| *choice != ModeChoice::default())
    }
}

/// Reads `2,2,0,0; 3,3,0,-1:4` or `(2, 2, 0, 0), (2, 2, 0, 1)`. A range of m keeps to |m| ≤ l.
fn modes(value: &Typed) -> Result<Vec<ModeIndex>, String> {
    let text = value
        .items()
        .iter()
        .map(|item| unquoted(item))
        .collect::<Vec<_>>()
        .join(";");
    let tight = |text: String, mark: &str| {
        text.split(mark)
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(mark)
    };
    let text = tight(tight(text, ","), ":");
    let words = text.split(|c: char| c.is_whitespace() || ";()[]".contains(c));
    let mut all = Vec::new();
    for word in words
        .map(|word| word.trim_matches(','))
        .filter(|word| !word.is_empty())
    {
        let malformed =
            || format!("`{word:.40}` is not a mode l,m,k,n, such as 2,2,0,1 or 2,2,0,-1:3");
        let range = |part: &str| {
            let (from, to) = part.split_once(':').unwrap_or((part, part));
            Some(from.parse::<i16>().ok()?.into()..=i32::from(to.parse::<i16>().ok()?))
                .filter(|own| !own.is_empty())
        };
        let ranges: Vec<_> = word
            .split(',')
            .map(range)
            .collect::<Option<_>>()
            .ok_or_else(malformed)?;
        let [degrees, orders, polar, radial] = &ranges[..] else {
            return Err(malformed());
        };
        let count = ranges.iter().fold(1_usize, |count, own| {
            count.saturating_mul(own.clone().count())
        });
        if count > MAX_MODES - all.len() {
            return Err(format!("more than the limit of {MAX_MODES} modes"));
        }
        let before = all.len();
        for l in degrees.clone() {
            let exists = |m: &i32| {
                m.abs() <= l || orders.start() == orders.end() && degrees.start() == degrees.end()
            };
            let l = l.try_into().map_err(|_| malformed())?;
            for m in orders.clone().filter(exists) {
                all.extend(
                    polar
                        .clone()
                        .flat_map(|k| radial.clone().map(move |n| ModeIndex { l, m, k, n })),
                );
            }
        }
        if all.len() == before {
            return Err(format!("`{word:.40}` has no mode with |m| <= l"));
        }
    }
    Some(all)
        .filter(|all| !all.is_empty())
        .ok_or_else(|| "expected at least one mode".into())
}

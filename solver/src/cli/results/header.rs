//! What a results file says about its own origin.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use selfforce::{Sampling, Settings, Table};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::record::check_name;
use crate::cli::failure::printable;
use crate::cli::input::{Point, Shard};

/// Version 2 adds orbits with p, e and x. A file without them is still written as version 1.
const FORMAT_VERSIONS: RangeInclusive<u32> = 1..=2;

/// The members of a JSON object that this program does not know.
pub type Unknown = BTreeMap<String, IgnoredAny>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    pub format_version: u32,
    pub program: String,
    pub version: String,
    pub formula_hash: String,
    pub settings: RecordedSettings,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    #[serde(skip_serializing_if = "Option::is_none", skip_deserializing)]
    content: Option<&'static str>,
    #[serde(flatten, skip_serializing)]
    unknown: Unknown,
}

/// Every setting that can change a result, under its config key. The thread count cannot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordedSettings {
    /// Empty for the default set.
    pub observables: Vec<String>,
    pub digits: Option<u32>,
    lmax: Option<u32>,
    lmin: Option<u32>,
    precision: Option<String>,
    radial_form: String,
    /// These two are present for values along an orbit.
    #[serde(skip_serializing_if = "Option::is_none")]
    points: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<String>,
    /// Present, as `table`, if the results were interpolated.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(flatten, skip_serializing)]
    unknown: Unknown,
}

/// The observables that a run which names none gives on every orbit.
pub static COMMON_DEFAULTS: LazyLock<Vec<String>> = LazyLock::new(|| defaults(true));
/// Those that it gives on a circular orbit without spin.
pub static ALL_DEFAULTS: LazyLock<Vec<String>> = LazyLock::new(|| defaults(false));

fn defaults(spinning: bool) -> Vec<String> {
    (Settings::default().observable_names(spinning)).unwrap_or_default()
}

pub fn has_every_default(point: &Point) -> bool {
    point.spin.is_zero() && point.is_circular()
}

impl Header {
    pub fn new(settings: &Settings, shard: Option<&Shard>) -> Self {
        let formula_hash = settings.formulas.hash();
        let settings = RecordedSettings {
            observables: settings.observables.clone(),
            digits: settings.digits_demanded(),
            lmax: settings.lmax,
            lmin: settings.lmin,
            precision: settings.precision.map(|precision| precision.to_string()),
            radial_form: settings.radial_form.to_string(),
            ..RecordedSettings::default()
        };
        Self {
            shard: shard.cloned(),
            ..Self::of(selfforce::version(), formula_hash, settings)
        }
    }

    pub fn along(settings: &Settings, sampling: &Sampling) -> Self {
        let mut header = Self::new(settings, None);
        header.format_version = *FORMAT_VERSIONS.end();
        header.settings.points = Some(sampling.points);
        header.settings.part = Some(sampling.part.to_string());
        header
    }

    /// For the results of orbits that are given by p, with the digits that were demanded of them.
    /// Those from a table have its version and formulas.
    pub fn waveform(settings: &Settings, digits: Option<u32>, table: Option<&Table>) -> Self {
        let mut header = Self::new(settings, None);
        (header.format_version, header.settings.digits) = (*FORMAT_VERSIONS.end(), digits);
        if let Some(table) = table {
            (header.version, header.formula_hash) =
                (table.version().into(), table.formula_hash().into());
            header.settings.source = Some("table".into());
        }
        header
    }

    fn of(version: &str, formula_hash: &str, settings: RecordedSettings) -> Self {
        Self {
            format_version: *FORMAT_VERSIONS.start(),
            program: "selfforce".into(),
            version: version.into(),
            formula_hash: formula_hash.into(),
            settings,
            ..Self::default()
        }
    }

    /// The name of a member that someone has added.
    pub fn other_data(&self) -> Option<String> {
        let mut names = self.unknown.keys().chain(self.settings.unknown.keys());
        names.next().cloned()
    }

    /// The observables that a whole record has.
    pub fn asked(&self, has_every_default: bool) -> &[String] {
        match &self.settings.observables[..] {
            [] if has_every_default => &ALL_DEFAULTS,
            [] => &COMMON_DEFAULTS,
            named => named,
        }
    }

    /// The header of a JSON document that holds more than a result for each orbit.
    pub fn with_content(&self, content: &'static str) -> Self {
        let mut header = self.clone();
        header.content = Some(content);
        header
    }

    /// Whether it says how the results were computed.
    pub fn has_origin(&self) -> bool {
        let texts = [
            &self.version,
            &self.formula_hash,
            &self.settings.radial_form,
        ];
        !texts.into_iter().any(String::is_empty)
    }

    /// Refuses a header that no file with one result for each orbit can have.
    pub fn check(&self) -> Result<(), String> {
        if !FORMAT_VERSIONS.contains(&self.format_version) {
            let (found, newest) = (self.format_version, FORMAT_VERSIONS.end());
            return Err(format!(
                "its format_version is {found}, and this program reads 1 to {newest}"
            ));
        }
        if self.shard.as_ref().is_some_and(|shard| !shard.is_valid()) {
            return Err("its shard number is out of range".into());
        }
        self.settings.check()
    }

    /// Why results under this header must not be mixed with those under `other`, shards apart.
    pub fn conflict_with(&self, other: &Self) -> Option<String> {
        let contrast = |what, ours: &str, theirs: &str| {
            (ours != theirs).then(|| format!("{what} (`{ours:.300}`, not `{theirs:.300}`)"))
        };
        let [ours, theirs] = [self, other].map(|header| {
            let mut settings = header.settings.clone();
            settings.observables.sort();
            settings.text()
        });
        let build = "another version or build of selfforce";
        contrast(
            "different formulas",
            &self.formula_hash,
            &other.formula_hash,
        )
        .or_else(|| contrast(build, &self.version, &other.version))
        .or_else(|| contrast("different settings", &ours, &theirs))
    }

    /// The settings, the shard and the format version as `key=value` words, for a CSV cell or a
    /// table's first line.
    pub fn settings_text(&self) -> String {
        let mut text = self.settings.text();
        if let Some(Shard { index, count, grid }) = &self.shard {
            let _ = write!(text, " shard={index}/{count}@{grid}");
        }
        let _ = write!(text, " format_version={}", self.format_version);
        text
    }

    /// The inverse of [`Self::settings_text`]. Text that states no format version is of version 1.
    pub fn from_text([version, formula_hash, settings]: [&str; 3]) -> Result<Self, String> {
        let mut header = Self::of(version, formula_hash, RecordedSettings::default());
        // A later format may have other words, so its version is the thing to report.
        let mut words: Vec<&str> = settings.split_whitespace().collect();
        words.sort_by_key(|word| !word.starts_with("format_version="));
        for word in words {
            let malformed = || format!("`{word:.40}` is not a setting");
            let (key, value) = word.split_once('=').ok_or_else(malformed)?;
            let count = || value.parse().map(Some).map_err(|_| malformed());
            let settings = &mut header.settings;
            match key {
                "observables" => settings.observables = value.split('+').map(Into::into).collect(),
                "digits" => settings.digits = count()?,
                "lmax" => settings.lmax = count()?,
                "lmin" => settings.lmin = count()?,
                "precision" => settings.precision = Some(value.into()),
                "radial_form" => settings.radial_form = value.into(),
                "points" => settings.points = count()?,
                "part" => settings.part = Some(value.into()),
                "source" => settings.source = Some(value.into()),
                "format_version" => {
                    header.format_version = count()?.unwrap_or(0);
                    header.check()?;
                }
                "shard" => {
                    let (part, grid) = value.split_once('@').ok_or_else(malformed)?;
                    header.shard = Some(Shard::parse(part, grid.into())?);
                }
                _ => return Err(malformed()),
            }
        }
        header.check().map(|()| header)
    }

    /// The first line of a table in a file.
    pub fn comment(&self, content: &str) -> String {
        let origin = format!("version={} formulas={}", self.version, self.formula_hash);
        let settings = self.settings_text();
        printable(&format!("# selfforce {content}: {origin} {settings}"))
    }
}

impl RecordedSettings {
    pub fn check(&self) -> Result<(), String> {
        if self.points.is_some() || self.part.is_some() {
            return Err("it holds values along an orbit, which `along --plot` draws".into());
        }
        self.observables
            .iter()
            .try_for_each(|name| check_name(name))
    }

    fn text(&self) -> String {
        let count = |count: Option<u32>| count.map(|count| count.to_string()).unwrap_or_default();
        let pairs = [
            ("observables", self.observables.join("+")),
            ("digits", count(self.digits)),
            ("lmax", count(self.lmax)),
            ("lmin", count(self.lmin)),
            ("precision", self.precision.clone().unwrap_or_default()),
            ("radial_form", self.radial_form.clone()),
            ("points", count(self.points)),
            ("part", self.part.clone().unwrap_or_default()),
            ("source", self.source.clone().unwrap_or_default()),
        ];
        let given = pairs.iter().filter(|(_, value)| !value.is_empty());
        given
            .map(|(key, value)| format!("{key}={value}"))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

//! Results as JSON, one orbit to a line.

use std::collections::BTreeMap;
use std::io::{self, Write};

use selfforce::{Decimal, Status};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::contents::Found;
use super::digits::{self, Medium, Repair};
use super::header::{Header, Unknown};
use super::layout::RecordWriter;
use super::record::{Record, Value, check_name};
use crate::cli::input::Position;

/// How far `value` may lie from `decimal`, relatively, after another program has rounded it.
const VALUE_TOLERANCE: f64 = 1e-6;
/// How far it may lie with no rounding but that to 15 digits, or that of a hasty parser.
const PARSING_TOLERANCE: f64 = 1e-14;

/// The members that tell the orbit. One that is `Some(None)` is written as null.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct OrbitMembers {
    #[serde(skip_serializing_if = "Option::is_none")]
    r0: Option<Option<String>>,
    spin: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    omega: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    y: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    isco: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    p: Option<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    e: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delta_p: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredOrbit {
    #[serde(flatten)]
    orbit: OrbitMembers,
    lmax: Option<u32>,
    precision: Option<String>,
    status: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    message: String,
    observables: BTreeMap<String, StoredValue>,
    #[serde(flatten, skip_serializing)]
    unknown: Unknown,
}

#[derive(Serialize, Deserialize)]
pub struct StoredValue {
    value: Option<f64>,
    /// Kept as text, since an error bound must not underflow to zero.
    error: Box<RawValue>,
    decimal: String,
    #[serde(flatten, skip_serializing)]
    unknown: Unknown,
}

impl From<&Value> for StoredValue {
    fn from(value: &Value) -> Self {
        Self {
            value: Some(value.decimal.to_f64()),
            error: number(&value.error),
            decimal: digits::spelled(value, Medium::Json),
            unknown: Unknown::new(),
        }
    }
}

impl StoredValue {
    fn read(&self, name: &str) -> Result<(Value, Repair), String> {
        let decimal = self.decimal.parse::<Decimal>();
        let nearest = decimal.map_err(|error| error.to_string())?.to_f64();
        let change = self.value.map_or(0.0, |double| (double - nearest).abs());
        let rounded = (self.value)
            .filter(|_| change > PARSING_TOLERANCE * nearest.abs())
            .and_then(|double| format!("{double:.14e}").parse().ok());
        let texts = [&self.decimal, self.error.get()];
        let (value, repair) = digits::read(texts, rounded.as_ref(), Medium::Json)?;
        if change > value.error.to_f64() + VALUE_TOLERANCE * nearest.abs() + f64::MIN_POSITIVE {
            let cause = "one was edited, or rounded by another program";
            return Err(format!(
                "the `value` and the `decimal` of {name} disagree: {cause}"
            ));
        }
        Ok((value, repair))
    }
}

impl From<&Record> for OrbitMembers {
    fn from(record: &Record) -> Self {
        let text = |name| record.orbit_number(name).map(Decimal::to_string);
        Self {
            r0: record.point.is_circular().then(|| text("r0")),
            spin: text("spin"),
            omega: text("omega"),
            y: text("y"),
            isco: record.point.position == Position::Isco,
            p: record.point.shape.is_some().then(|| text("p")),
            e: text("e"),
            x: text("x"),
            delta_p: text("delta_p"),
        }
    }
}

impl OrbitMembers {
    fn number(&self, name: &str) -> Result<Option<Decimal>, String> {
        let text = match name {
            "r0" => self.r0.as_ref().unwrap_or(&None),
            "spin" => &self.spin,
            "omega" => &self.omega,
            "y" => &self.y,
            "p" => self.p.as_ref().unwrap_or(&None),
            "e" => &self.e,
            "x" => &self.x,
            _ => &self.delta_p,
        };
        let parsed = text.as_deref().map(str::parse).transpose();
        parsed.map_err(|error: selfforce::Error| error.to_string())
    }
}

/// A JSON number with all the digits of `decimal`.
pub fn number(decimal: &Decimal) -> Box<RawValue> {
    RawValue::from_string(decimal.to_string()).expect("a decimal is a valid JSON number")
}

/// One line of JSON, without the line end.
pub fn encode(record: &Record) -> String {
    let stored = StoredOrbit {
        orbit: record.into(),
        unknown: Unknown::new(),
        lmax: record.lmax,
        precision: record.precision.map(|precision| precision.to_string()),
        status: Some(record.status.to_string()),
        message: record.message.clone(),
        observables: record
            .values
            .iter()
            .map(|(name, value)| (name.clone(), value.into()))
            .collect(),
    };
    serde_json::to_string(&stored).expect("every key is a string")
}

/// The inverse of [`encode`], or `None` if the line was cut short or garbled.
pub fn decode(line: &[u8]) -> Result<Option<Found>, String> {
    match serde_json::from_slice::<StoredOrbit>(line) {
        Ok(stored) => stored.interpret(None).map(Some),
        Err(_) if serde_json::from_slice::<Unknown>(line).is_err() => Ok(None),
        Err(error) => Err(format!("{:.300}", error.to_string())),
    }
}

impl StoredOrbit {
    pub fn interpret(self, demanded: Option<u32>) -> Result<Found, String> {
        let message = |error: selfforce::Error| error.to_string();
        let mut record = Record::at_stored(&|name| self.orbit.number(name), self.orbit.isco)?;
        let status = self.status.map_or(Ok(Status::Ok), |name| name.parse());
        let precision = self.precision.map(|text| text.parse()).transpose();
        record.status = status.map_err(message)?;
        record.precision = precision.map_err(message)?;
        record.message = self.message;
        record.lmax = self.lmax;
        let mut other_data = self.unknown.into_keys().next();
        let mut worst = Repair::None;
        for (name, stored) in self.observables {
            check_name(&name)?;
            let (value, repair) = stored.read(&name)?;
            worst = worst.max(repair);
            other_data = other_data.or(stored.unknown.into_keys().next());
            record.values.insert(name, value);
        }
        digits::mark(&mut record, worst, demanded);
        Ok(Found {
            record,
            other_data,
            widened: worst > Repair::None,
        })
    }
}

/// The header's members, without the braces.
pub fn header_members(header: &Header) -> String {
    let object = serde_json::to_string(header).expect("every key is a string");
    object[1..object.len() - 1].into()
}

pub struct Writer {
    /// What precedes the first record, until that is written.
    opening: Option<String>,
}

impl Writer {
    pub fn new(header: &Header) -> Self {
        Self {
            opening: Some(format!("{{{},\n\"orbits\":[", header_members(header))),
        }
    }
}

impl RecordWriter for Writer {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        write!(
            out,
            "{}\n{}",
            self.opening.take().as_deref().unwrap_or(","),
            encode(record)
        )
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}\n]}}", self.opening.take().unwrap_or_default())
    }
}

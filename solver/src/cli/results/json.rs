//! Results as JSON, one orbit to a line.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Read, Write};

use selfforce::{Decimal, Status};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::read::{Contents, NOT_RESULTS, Receiver};
use super::record::{check_name, position_from};
use super::{Header, Record, RecordWriter, Value};
use crate::cli::input::{Coordinate, Point, Position};

#[derive(Serialize, Deserialize)]
struct StoredOrbit {
    r0: Option<String>,
    spin: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    omega: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    y: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    isco: bool,
    lmax: Option<u32>,
    precision: Option<String>,
    status: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    message: String,
    observables: BTreeMap<String, StoredValue>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredValue {
    #[serde(skip_deserializing)]
    value: f64,
    /// Kept as text, since an error bound must not underflow to zero.
    error: Box<RawValue>,
    decimal: String,
}

impl From<&Value> for StoredValue {
    fn from(value: &Value) -> Self {
        Self {
            value: value.decimal.to_f64(),
            error: number(&value.error),
            decimal: value.decimal.to_string(),
        }
    }
}

/// A JSON number with all the digits of `decimal`.
pub fn number(decimal: &Decimal) -> Box<RawValue> {
    RawValue::from_string(decimal.to_string()).expect("a decimal is a valid JSON number")
}

/// One line of JSON, without the line end.
pub fn encode(record: &Record) -> String {
    let given = |coordinate| record.point.given(coordinate).map(Decimal::to_string);
    let stored = StoredOrbit {
        r0: record.r0.as_ref().map(Decimal::to_string),
        spin: record.point.spin.to_string(),
        omega: given(Coordinate::Omega),
        y: given(Coordinate::Y),
        isco: record.point.position == Position::Isco,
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

pub fn decode(line: &[u8]) -> Result<Record, String> {
    serde_json::from_slice::<StoredOrbit>(line)
        .map_err(|error| error.to_string())?
        .into_record()
}

impl StoredOrbit {
    fn into_record(self) -> Result<Record, String> {
        let message = |error: selfforce::Error| error.to_string();
        let exact = |text: &str| text.parse::<Decimal>().map_err(message);
        let optional = |text: &Option<String>| text.as_deref().map(exact).transpose();
        let r0 = optional(&self.r0)?;
        let given = [r0.clone(), optional(&self.omega)?, optional(&self.y)?];
        let point = Point {
            position: position_from(given, self.isco)?,
            spin: exact(&self.spin)?,
        };
        let status = self.status.map_or(Ok(Status::Ok), |name| name.parse());
        let mut record = Record {
            r0,
            lmax: self.lmax,
            ..Record::new(point, status.map_err(message)?, self.message)
        };
        record.precision = self
            .precision
            .map(|text| text.parse())
            .transpose()
            .map_err(message)?;
        for (name, stored) in self.observables {
            check_name(&name)?;
            let value = Value {
                decimal: exact(&stored.decimal)?,
                error: exact(stored.error.get())?,
            };
            record.values.insert(name, value);
        }
        Ok(record)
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

/// Reads a document, handing on each orbit as it is parsed.
pub fn read(source: &mut dyn Read, receive: Receiver) -> Result<Contents, String> {
    let mut parser = serde_json::Deserializer::from_reader(io::BufReader::new(source));
    let contents = parser.deserialize_map(Document(receive));
    let complete = contents.and_then(|contents| parser.end().map(|()| contents));
    complete.map_err(|error| format!("{error:.300}", error = error.to_string()))
}

struct Document<'a>(Receiver<'a>);

impl<'de> Visitor<'de> for Document<'_> {
    type Value = Contents;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("selfforce results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Contents, A::Error> {
        let mut contents = Contents::default();
        let mut has_orbits = false;
        while let Some(key) = members.next_key::<String>()? {
            let header = &mut contents.header;
            match key.as_str() {
                "format_version" => header.format_version = members.next_value()?,
                "program" => header.program = members.next_value()?,
                "version" => header.version = members.next_value()?,
                "formula_hash" => header.formula_hash = members.next_value()?,
                "settings" => header.settings = members.next_value()?,
                "shard" => header.shard = members.next_value()?,
                "orbits" => {
                    members.next_value_seed(Orbits(self.0))?;
                    has_orbits = true;
                }
                _ => {
                    members.next_value::<IgnoredAny>()?;
                    contents.other_data.get_or_insert(key);
                }
            }
        }
        if !has_orbits {
            return Err(de::Error::custom(NOT_RESULTS));
        }
        Ok(contents)
    }
}

struct Orbits<'a>(Receiver<'a>);

impl<'de> DeserializeSeed<'de> for Orbits<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Orbits<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of orbits")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut orbits: A) -> Result<(), A::Error> {
        while let Some(stored) = orbits.next_element::<StoredOrbit>()? {
            stored
                .into_record()
                .and_then(&mut *self.0)
                .map_err(de::Error::custom)?;
        }
        Ok(())
    }
}

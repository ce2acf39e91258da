//! Rows as JSON. A document is written piece by piece, so a list of any length needs little memory.

use std::io::{self, Write};
use std::mem;

use selfforce::Decimal;
use serde::ser::{Error, Serialize, SerializeMap, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::RawValue;

use super::row::{Cell, Row};
use crate::cli::results::digits::{Medium, spelled};

/// One line of JSON, without the line end.
pub fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// Writes one object, whose first members are those of a header.
#[derive(Default)]
pub struct Writer {
    /// Whether the list that is open has an item.
    has_item: bool,
}

impl Writer {
    pub fn start(header: &impl Serialize, out: &mut dyn Write) -> io::Result<Self> {
        let object = line(header);
        out.write_all(&object.as_bytes()[..object.len() - "}".len()])?;
        Ok(Self::default())
    }

    pub fn member(&self, name: &str, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        write!(out, ",\n{}:", line(&name))?;
        write_row(row, out)
    }

    /// Writes each of the row's cells as a member of the document.
    pub fn members(&self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let object = line(row);
        write!(out, ",\n{}", &object[1..object.len() - 1])
    }

    pub fn list(
        &mut self,
        name: &str,
        rows: impl IntoIterator<Item = Row>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.start_list(name, out)?;
        rows.into_iter().try_for_each(|row| self.item(&row, out))?;
        self.end_list(out)
    }

    pub fn start_list(&mut self, name: &str, out: &mut dyn Write) -> io::Result<()> {
        self.has_item = false;
        write!(out, ",\n{}:[", line(&name))
    }

    pub fn item(&mut self, row: &Row, out: &mut dyn Write) -> io::Result<()> {
        let is_later = mem::replace(&mut self.has_item, true);
        out.write_all(if is_later { b",\n" } else { b"\n" })?;
        write_row(row, out)
    }

    pub fn end_list(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(b"\n]")
    }

    pub fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(b"}\n")
    }
}

fn write_row(row: &Row, out: &mut dyn Write) -> io::Result<()> {
    let mut text = Vec::new();
    let formatter = ObjectPerLine::default();
    row.serialize(&mut serde_json::Serializer::with_formatter(
        &mut text, formatter,
    ))?;
    out.write_all(&text)
}

/// Compact JSON in which each object of a list has its own line.
#[derive(Default)]
struct ObjectPerLine {
    starts_item: bool,
    after_object: bool,
}

impl Formatter for ObjectPerLine {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        (self.starts_item, self.after_object) = (true, false);
        out.write_all(if first { b"" } else { b"," })
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        let after_object = mem::take(self).after_object;
        out.write_all(if after_object { b"\n]" } else { b"]" })
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        let starts_item = mem::take(&mut self.starts_item);
        out.write_all(if starts_item { b"\n{" } else { b"{" })
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.after_object = true;
        out.write_all(b"}")
    }
}

impl Serialize for Row {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        json.collect_map(self.0.iter().map(|field| (&field.name, &field.cell)))
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        // A double would lose digits, and let an error bound underflow to zero.
        let number =
            |decimal: &Decimal| RawValue::from_string(decimal.to_string()).map_err(Error::custom);
        match self {
            Self::Missing => json.serialize_none(),
            Self::Flag(flag) => flag.serialize(json),
            Self::Integer(integer) => integer.serialize(json),
            Self::Double(double) => double.serialize(json),
            Self::Decimal(decimal) => number(decimal)?.serialize(json),
            Self::Word(text) | Self::Text(text) => text.serialize(json),
            Self::Estimate { value, .. } => {
                let Some(value) = value else {
                    return json.serialize_none();
                };
                let mut object = json.serialize_map(None)?;
                object.serialize_entry("value", &value.decimal.to_f64())?;
                object.serialize_entry("error", &number(&value.error)?)?;
                object.serialize_entry("decimal", &spelled(value, Medium::Json))?;
                object.end()
            }
            Self::Object(row) => row.serialize(json),
            Self::List(items) => items.serialize(json),
        }
    }
}

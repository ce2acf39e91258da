//! Reads stored results, whatever their format.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Header, Record, csv, json};
use crate::cli::failure::Failure;
use crate::cli::input::text::unreadable;

pub const NOT_RESULTS: &str =
    "this is not a JSON or CSV file of selfforce results, as `run --output NAME.json` writes";
/// How the journal of an unfinished sweep begins. The header and `}` complete its first line, and
/// each further line is one orbit.
pub const JOURNAL_START: &str = "{\"selfforce_journal\":";
/// The most text that may stand between one orbit and the next.
const MAX_BYTES_PER_ORBIT: u64 = 16 << 20;

/// Takes each orbit as it is read. An error stops the reading.
pub type Receiver<'a> = &'a mut dyn FnMut(Record) -> Result<(), String>;

/// What a file holds besides its orbits.
#[derive(Debug, Default)]
pub struct Contents {
    pub header: Header,
    /// The name of a column or member that would be lost if the file were written again.
    pub other_data: Option<String>,
    /// Whether it is the journal of a sweep that has not ended.
    pub unfinished: bool,
}

pub fn file(path: &Path, receive: Receiver) -> Result<Contents, Failure> {
    let contents = File::open(path)
        .map_err(unreadable)
        .and_then(|mut file| stream(&mut file, receive));
    contents.map_err(|problem| Failure::in_file(path, &problem))
}

pub fn stream(source: &mut dyn Read, receive: Receiver) -> Result<Contents, String> {
    let allowance = std::cell::Cell::new(MAX_BYTES_PER_ORBIT);
    let mut receive = |record| {
        allowance.set(MAX_BYTES_PER_ORBIT);
        receive(record)
    };
    let rationed = Rationed {
        source,
        allowance: &allowance,
    };
    let mut decoded = DecodeReaderBytesBuilder::new()
        .strip_bom(true)
        .build(rationed);
    let mut start = Vec::new();
    (&mut decoded)
        .take(256)
        .read_to_end(&mut start)
        .map_err(unreadable)?;
    let mut whole = start.as_slice().chain(decoded);

    let contents = if start.starts_with(JOURNAL_START.as_bytes()) {
        journal(&mut BufReader::new(whole), &mut receive)?
    } else if start.trim_ascii_start().starts_with(b"{") {
        json::read(&mut whole, &mut receive)?
    } else {
        let separator = start
            .iter()
            .find(|byte| b",;\t".contains(byte))
            .ok_or(NOT_RESULTS)?;
        csv::read(&mut whole, *separator, &mut receive)?
    };
    contents.header.check()?;
    Ok(contents)
}

/// The header in the first line of a journal.
pub fn journal_header(line: &[u8]) -> Option<Header> {
    let object = line
        .strip_prefix(JOURNAL_START.as_bytes())?
        .trim_ascii_end()
        .strip_suffix(b"}")?;
    serde_json::from_slice(object).ok()
}

fn journal(source: &mut dyn BufRead, receive: Receiver) -> Result<Contents, String> {
    let mut lines = source.split(b'\n');
    let first = lines
        .next()
        .transpose()
        .map_err(unreadable)?
        .unwrap_or_default();
    let header = journal_header(&first).ok_or(NOT_RESULTS)?;
    for line in lines {
        // A line that was cut short is an orbit that is still missing.
        if let Ok(record) = json::decode(&line.map_err(unreadable)?) {
            receive(record)?;
        }
    }
    Ok(Contents {
        header,
        other_data: None,
        unfinished: true,
    })
}

/// Fails once its allowance is spent, so that a huge file of something else is refused early.
struct Rationed<'a> {
    source: &'a mut dyn Read,
    allowance: &'a std::cell::Cell<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        let left = self
            .allowance
            .get()
            .checked_sub(count as u64)
            .ok_or_else(|| {
                io::Error::other(format!(
                    "{} MB went by without an orbit",
                    MAX_BYTES_PER_ORBIT >> 20
                ))
            })?;
        self.allowance.set(left);
        Ok(count)
    }
}

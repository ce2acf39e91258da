//! Reads stored results, whatever their format.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::contents::{Contents, NOT_RESULTS, Receiver};
use super::{csv_reader, degrees, journal, json_reader};
use crate::cli::failure::Failure;
use crate::cli::input::text::unreadable;

/// The most text that may stand between one orbit and the next.
const MAX_BYTES_PER_ORBIT: u64 = 16 << 20;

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
        .take(4096)
        .read_to_end(&mut start)
        .map_err(unreadable)?;
    let mut whole = start.as_slice().chain(decoded);

    let mut contents = if start.starts_with(journal::START.as_bytes()) {
        journal::read(&mut BufReader::new(whole), &mut receive)?
    } else if start.starts_with(degrees::START.as_bytes()) {
        return Err("it holds the kept degrees of an unfinished run, and no results".into());
    } else if start.trim_ascii_start().starts_with(b"{") {
        json_reader::read(&mut whole, &mut receive)?
    } else {
        csv_reader::read(&mut whole, separator_in(&start)?, &mut receive)?
    };
    contents.header.check()?;
    if contents.orbits > 0 && !contents.header.has_origin() {
        return Err("its version, formula_hash or settings are missing".into());
    }
    contents.note_other_data(contents.header.other_data());
    Ok(contents)
}

/// The commonest of the usual separators, since a title may hold another.
fn separator_in(start: &[u8]) -> Result<u8, &'static str> {
    let count = |separator: &u8| start.iter().filter(|&byte| byte == separator).count();
    let found = b"|\t;,".iter().copied().max_by_key(count);
    found.filter(|found| count(found) > 0).ok_or(NOT_RESULTS)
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

//! A results file that survives interruption.
//!
//! Orbits are appended to the journal `FILE.partial` as they finish. At the end `FILE` is written in
//! one step, and the journal is removed. A later run starts from whichever of the two it finds.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use selfforce::Status;

use super::spool::{Entry, Slot, Spool};
use super::tally::Tally;
use crate::cli::args::OutputFlags;
use crate::cli::failure::{Failure, say};
use crate::cli::output::{Destination, start_of, unrelated, with_suffix};
use crate::cli::results::read::{self, JOURNAL_START};
use crate::cli::results::{Format, Header, json};

const TABLE_START: &str = "# selfforce results:";
/// The most work that a crash of the whole machine can cost, besides the orbits under way.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

pub struct Store {
    path: PathBuf,
    header: Header,
    format: Format,
    /// The first line, if the format is a table.
    table_comment: Option<String>,
    spool: Spool,
    last_sync: Instant,
}

impl Store {
    /// Opens the store at `path`, with the earlier results that belong under `header`.
    /// `grid_name` identifies the orbits that are about to be stored.
    pub fn open(
        path: &Path,
        header: &Header,
        flags: &OutputFlags,
        grid_name: &dyn Fn() -> String,
    ) -> Result<Self, Failure> {
        let format = flags.format();
        let table_comment = (format == Format::Table)
            .then(|| format!("{} grid={}", header.comment("results"), grid_name()));
        let extends_file = check_existing(path, header, table_comment.as_deref(), flags.overwrite)?;
        let spool = open_journal(&journal_path(path), header, flags.overwrite)?;
        let (header, last_sync) = (header.clone(), Instant::now());
        let mut store = Self {
            path: path.into(),
            header,
            format,
            table_comment,
            spool,
            last_sync,
        };
        if extends_file {
            import(path, &mut |entry| store.add(entry))?;
        }
        Ok(store)
    }

    pub fn spool(&self) -> &Spool {
        &self.spool
    }

    pub fn add(&mut self, entry: Entry) -> Result<Slot, Failure> {
        let mut added = self.spool.add(entry);
        if self.last_sync.elapsed() > SYNC_INTERVAL {
            added = added.and_then(|slot| self.spool.sync().map(|()| slot));
            self.last_sync = Instant::now();
        }
        added.map_err(|error| unwritable(&journal_path(&self.path), &error))
    }

    /// Writes the file: earlier orbits that were not asked for again, then those of `order`.
    pub fn finish(mut self, order: &[Slot]) -> Result<Status, Failure> {
        let kept = self.spool.others(order);
        let mut tally = Tally::default();
        let written = Destination::File(self.path.clone()).write(&mut |out| {
            if let Some(comment) = &self.table_comment {
                let more = if kept.is_empty() {
                    ""
                } else {
                    " and earlier orbits"
                };
                writeln!(out, "{comment}{more}")?;
            }
            self.spool
                .write([&kept, order], &self.header, self.format, &mut tally, out)
        });
        if let Err(Failure::Failed(problem)) = written {
            return Err(Failure::Failed(format!("{problem}; {RESUME_HINT}")));
        }
        fs::remove_file(journal_path(&self.path))?;
        if !kept.is_empty() {
            let (path, count) = (self.path.display(), kept.len());
            say(
                "note",
                &format!("{path} keeps its earlier orbits too ({count}); --overwrite drops them"),
            );
        }
        Ok(tally.report())
    }
}

/// Passes every orbit of the results file at `path` to `add`, and gives their slots in order.
pub fn import(
    path: &Path,
    add: &mut dyn FnMut(Entry) -> Result<Slot, Failure>,
) -> Result<Vec<Slot>, Failure> {
    let mut slots = Vec::new();
    let mut failure = None;
    let contents = read::file(path, &mut |record| {
        let added = add(Entry::new(&record)).map_err(|cause| failure = Some(cause));
        added
            .map(|slot| slots.push(slot))
            .map_err(|()| String::new())
    });
    // A failure to store is no fault of the file that was being read.
    failure.map_or(contents, Err).map(|_| slots)
}

const RESUME_HINT: &str = "the finished orbits are safe, and the same command resumes from them";

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::Failed(format!(
        "cannot write {}: {error}; {RESUME_HINT}",
        path.display()
    ))
}

fn journal_path(path: &Path) -> PathBuf {
    with_suffix(path, ".partial")
}

fn refuse_to_mix(path: &Path, what: &str) -> Failure {
    Failure::in_file(
        path,
        &format!("it holds {what}; choose another name, or pass --overwrite"),
    )
}

fn check_origin(path: &Path, found: &Header, header: &Header) -> Result<(), Failure> {
    let other_shard = || (found.shard != header.shard).then(|| "another shard or grid".into());
    match found.conflict_with(header).or_else(other_shard) {
        Some(conflict) => Err(refuse_to_mix(path, &format!("results from {conflict}"))),
        None => Ok(()),
    }
}

/// Refuses a file at `path` that must not be replaced. Returns whether its orbits are carried over.
fn check_existing(
    path: &Path,
    header: &Header,
    table_comment: Option<&str>,
    overwrite: bool,
) -> Result<bool, Failure> {
    let start = start_of(path)?;
    if start.is_empty() {
        return Ok(false);
    }
    if start.starts_with(TABLE_START) {
        // A table is too rounded to be read back, but the same job writes the same table.
        if overwrite || start.lines().next() == table_comment {
            return Ok(false);
        }
        return Err(refuse_to_mix(
            path,
            "a table of other orbits, settings or formulas",
        ));
    }
    let contents = read::stream(&mut File::open(path)?, &mut |_| Ok(()));
    let contents = contents.map_err(|problem| unrelated(path, &problem))?;
    if contents.unfinished {
        return Err(unrelated(path, "it is the journal of an unfinished sweep"));
    }
    if overwrite {
        return Ok(false);
    }
    check_origin(path, &contents.header, header)?;
    if let Some(name) = contents.other_data {
        return Err(refuse_to_mix(
            path,
            &format!("`{name:.40}`, which would be lost"),
        ));
    }
    if table_comment.is_some() {
        return Err(refuse_to_mix(path, "more digits than a table would keep"));
    }
    Ok(true)
}

fn open_journal(path: &Path, header: &Header, overwrite: bool) -> Result<Spool, Failure> {
    let failed = |error| unwritable(path, &error);
    let opened = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path);
    let mut file = opened.map_err(|error| match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => failed(error),
        _ => Failure::in_file(path, &format!("cannot create the file: {error}")),
    })?;
    // Some cluster file systems have no locks, which is no reason to refuse work.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(Failure::in_file(
            path,
            "another selfforce is writing it; give each run its own --output",
        ));
    }

    let mut first_line = Vec::new();
    BufReader::new((&file).take(1 << 20))
        .read_until(b'\n', &mut first_line)
        .map_err(failed)?;
    let start = JOURNAL_START.as_bytes();
    if !first_line.starts_with(start) && !start.starts_with(&first_line) {
        return Err(unrelated(path, "it is not the journal of a sweep"));
    }
    let has_orbits = file.metadata().map_err(failed)?.len() > first_line.len() as u64;
    if has_orbits {
        let found = read::journal_header(&first_line).unwrap_or_default();
        match check_origin(path, &found, header) {
            Ok(()) => return Spool::resume(file, first_line.len() as u64).map_err(failed),
            Err(refusal) if !overwrite => return Err(refusal),
            Err(_) => {}
        }
    }
    let first_line = format!("{JOURNAL_START}{{{}}}}}\n", json::header_members(header));
    file.set_len(0)
        .and_then(|()| file.rewind())
        .map_err(failed)?;
    file.write_all(first_line.as_bytes()).map_err(failed)?;
    Spool::resume(file, first_line.len() as u64).map_err(failed)
}

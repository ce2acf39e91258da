//! Keeps the finished degrees of long orbits on disk, so that a run that is killed resumes mid-orbit.
//!
//! After the first line, each holds a checksum, the library's key and its text, set apart by tabs.

use std::collections::HashMap;
use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use selfforce::Monitor;

use super::journal::{Journal, SYNC_INTERVAL};
use crate::cli::failure::{Failure, say};
use crate::cli::output::{sync, unrelated};

const FIRST_LINE: &str = "{\"selfforce_degrees\":{\"format_version\":1}}\n";
/// Far more than the degree with the most points and digits takes.
const MAX_LINE_BYTES: u64 = 1 << 28;

pub struct DegreeLog {
    journal: Journal,
    /// Where the texts of earlier runs lie.
    earlier: HashMap<String, Range<u64>>,
    tail: Mutex<Tail>,
}

struct Tail {
    file: File,
    /// The end of the last whole line.
    end: u64,
    last_sync: Instant,
    has_failed: bool,
}

impl DegreeLog {
    /// Opens the journal of `output`.
    pub fn open(output: &Path) -> Result<Self, Failure> {
        let journal = Journal::lock(output)?;
        let failed = |error: io::Error| journal.unwritable(&error);
        let file = journal.file().map_err(failed)?;
        let mut start = Vec::new();
        let mut first_line = (&file).take(FIRST_LINE.len() as u64);
        first_line.read_to_end(&mut start).map_err(failed)?;
        if !FIRST_LINE.as_bytes().starts_with(&start) {
            return Err(unrelated(journal.path(), "it is not a journal of degrees"));
        }
        let (earlier, end) = match start.len() < FIRST_LINE.len() {
            true => (HashMap::new(), 0),
            false => index(&file).map_err(failed)?,
        };
        file.set_len(end).map_err(failed)?;
        if !earlier.is_empty() {
            let (path, count) = (journal.path().display(), earlier.len());
            say("note", &format!("{path} holds {count} finished degrees"));
        }
        let tail = Mutex::new(Tail {
            file,
            end,
            last_sync: Instant::now(),
            has_failed: false,
        });
        Ok(Self {
            journal,
            earlier,
            tail,
        })
    }

    /// The monitor that does what `inner` does, and keeps its degrees here.
    pub fn watching<'a>(&'a self, inner: &'a dyn Monitor) -> impl Monitor + 'a {
        Keeper { log: self, inner }
    }

    /// To be called once the output is safely on the disk.
    pub fn remove(&self) -> Result<(), Failure> {
        Ok(self.journal.remove()?)
    }

    fn tail(&self) -> MutexGuard<'_, Tail> {
        self.tail.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn checksum(entry: &[u8]) -> String {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(entry);
    format!("{:016x}", hasher.finish())
}

/// Reads on from the first line. Gives the sound entries, and the end of the last whole line.
fn index(file: &File) -> io::Result<(HashMap<String, Range<u64>>, u64)> {
    let mut reader = BufReader::new(file);
    let (mut entries, mut end) = (HashMap::new(), FIRST_LINE.len() as u64);
    let mut line = Vec::new();
    while (&mut reader)
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut line)?
        > 0
    {
        let Some(whole) = line.strip_suffix(b"\n") else {
            break;
        };
        end += line.len() as u64;
        if let Some((sum, entry)) = str::from_utf8(whole).ok().and_then(|l| l.split_once('\t'))
            && sum == checksum(entry.as_bytes())
            && let Some((key, text)) = entry.split_once('\t')
        {
            entries.insert(key.into(), end - 1 - text.len() as u64..end - 1);
        }
        line.clear();
    }
    Ok((entries, end))
}

impl Tail {
    fn append(&mut self, line: &str) -> io::Result<()> {
        let text = if self.end == 0 { FIRST_LINE } else { "" }.to_owned() + line;
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(text.as_bytes())?;
        self.end += text.len() as u64;
        if self.last_sync.elapsed() > SYNC_INTERVAL {
            self.last_sync = Instant::now();
            sync(&self.file)?;
        }
        Ok(())
    }
}

struct Keeper<'a> {
    log: &'a DegreeLog,
    inner: &'a dyn Monitor,
}

impl Monitor for Keeper<'_> {
    fn progress(&self, done: u64, total: u64) {
        self.inner.progress(done, total);
    }

    fn cancelled(&self) -> bool {
        self.inner.cancelled()
    }

    fn keeps_degrees(&self) -> bool {
        true
    }

    fn remember(&self, key: &str, text: &str) {
        let entry = format!("{key}\t{text}");
        let line = format!("{}\t{entry}\n", checksum(entry.as_bytes()));
        let mut tail = self.log.tail();
        // The result is still worth having, and the disk may have room by then.
        if let Err(error) = tail.append(&line)
            && !std::mem::replace(&mut tail.has_failed, true)
        {
            let path = self.log.journal.path().display();
            let cost = "if this run is stopped, the next one repeats some of its work";
            say("warning", &format!("cannot write {path}: {error}; {cost}"));
        }
    }

    fn recall(&self, key: &str) -> Option<String> {
        let place = self.log.earlier.get(key)?;
        let mut text = vec![0; (place.end - place.start) as usize];
        let mut tail = self.log.tail();
        tail.file.seek(SeekFrom::Start(place.start)).ok()?;
        tail.file.read_exact(&mut text).ok()?;
        String::from_utf8(text).ok()
    }
}

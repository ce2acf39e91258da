//! Keeps the finished degrees of long orbits on disk, so that a run that is killed resumes mid-orbit.
//! The orbits of a table are kept in the same way.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use selfforce::Monitor;

use super::journal::Journal;
use crate::cli::failure::{Failure, note, warn};
use crate::cli::output::unrelated;
use crate::cli::results::degrees::{self as lines, Index};

pub struct DegreeLog {
    journal: Journal,
    /// Where the texts of earlier runs lie.
    earlier: HashMap<String, Range<u64>>,
    /// Where those of other journals lie.
    borrowed: HashMap<String, (Arc<Path>, Range<u64>)>,
    tail: Mutex<Tail>,
}

struct Tail {
    file: File,
    /// The end of the last whole line.
    end: u64,
    has_failed: bool,
}

impl DegreeLog {
    /// Opens the journal of `output`. With `overwrite`, it starts empty.
    pub fn open(output: &Path, overwrite: bool) -> Result<Self, Failure> {
        Self::open_for("degrees", output, overwrite)
    }

    /// The same, with the name of what it keeps.
    pub fn open_for(kept: &str, output: &Path, overwrite: bool) -> Result<Self, Failure> {
        let journal = Journal::lock(output)?;
        let failed = |error: io::Error| journal.unwritable(&error);
        let file = journal.file().map_err(failed)?;
        let found = lines::index(&mut BufReader::new(&file)).map_err(failed)?;
        let found = found
            .ok_or_else(|| unrelated(journal.path(), &format!("it is not a journal of {kept}")))?;
        let index = if overwrite { Index::default() } else { found };
        file.set_len(index.end).map_err(failed)?;
        announce(journal.path(), &index, kept);
        let tail = Mutex::new(Tail {
            file,
            end: index.end,
            has_failed: false,
        });
        Ok(Self {
            journal,
            earlier: index.places,
            borrowed: HashMap::new(),
            tail,
        })
    }

    /// Also recalls what another journal holds, which is left as it is. Gives how many entries that are.
    pub fn borrow(&mut self, path: &Path, kept: &str) -> Result<usize, Failure> {
        let found = File::open(path).and_then(|file| lines::index(&mut BufReader::new(file)));
        let found = found.map_err(|error| Failure::in_file(path, error))?;
        let mut index = found
            .ok_or_else(|| Failure::in_file(path, format!("it is not a journal of {kept}")))?;
        let (places, path) = (std::mem::take(&mut index.places), Arc::<Path>::from(path));
        announce(&path, &index, kept);
        let count = places.len();
        (self.borrowed).extend(
            places
                .into_iter()
                .map(|(key, place)| (key, (path.clone(), place))),
        );
        Ok(count)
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

fn announce(path: &Path, index: &Index, kept: &str) {
    let (path, count, damaged) = (path.display(), index.places.len(), index.damaged);
    if index.is_foreign {
        let origin = "another version or build of selfforce";
        let remark = format!("{path} is from {origin}; its {kept} are computed again");
        note(remark);
    }
    if count > 0 {
        note(format!("{path} holds {count} finished {kept}"));
    }
    if damaged > 0 {
        let remark = format!("{path}: leaving out lines that are garbled ({damaged})");
        warn(remark);
    }
}

impl Tail {
    fn append(&mut self, line: String) -> io::Result<()> {
        let text = match self.end {
            0 => lines::first_line() + &line,
            _ => line,
        };
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(text.as_bytes())?;
        self.end += text.len() as u64;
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
        let line = lines::line(key, text);
        let mut tail = self.log.tail();
        // The result is still worth having, and the disk may have room by then.
        if let Err(error) = (tail.append(line)).and_then(|()| self.log.journal.check_synced())
            && !std::mem::replace(&mut tail.has_failed, true)
        {
            let path = self.log.journal.path().display();
            let cost = "if this run is stopped, the next one repeats some of its work";
            warn(format!("cannot write {path}: {error}; {cost}"));
        }
    }

    fn recall(&self, key: &str) -> Option<String> {
        if let Some(place) = self.log.earlier.get(key) {
            return text_at(&mut self.log.tail().file, place);
        }
        let (path, place) = self.log.borrowed.get(key)?;
        text_at(&mut File::open(path).ok()?, place)
    }
}

fn text_at(file: &mut File, place: &Range<u64>) -> Option<String> {
    let mut text = vec![0; (place.end - place.start) as usize];
    file.seek(SeekFrom::Start(place.start)).ok()?;
    file.read_exact(&mut text).ok()?;
    String::from_utf8(text).ok()
}

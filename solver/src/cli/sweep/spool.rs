//! Records on disk, one JSON line each, in the order in which they came. Memory holds only an index.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use super::tally::Tally;
use crate::cli::input::Point;
use crate::cli::results::{Format, Header, Layout, Record, json};

/// Where a record lies in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    offset: u64,
    length: usize,
}

/// A record made ready for the file, which threads can do side by side.
pub struct Entry<'a> {
    record: &'a Record,
    key: String,
    line: String,
}

impl<'a> Entry<'a> {
    pub fn new(record: &'a Record) -> Self {
        Self {
            record,
            key: record.point.to_string(),
            line: json::encode(record) + "\n",
        }
    }
}

pub struct Spool {
    file: File,
    /// The end of the last whole line.
    end: u64,
    slots: HashMap<String, Slot>,
    layout: Layout,
}

impl Spool {
    /// Takes over the records that `file` holds from `start` on, and drops a line that was cut short.
    pub fn resume(file: File, start: u64) -> io::Result<Self> {
        let mut reader = BufReader::new(file.try_clone()?);
        reader.seek(SeekFrom::Start(start))?;
        let mut spool = Self {
            file,
            end: start,
            slots: HashMap::new(),
            layout: Layout::default(),
        };
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            match json::decode(&line) {
                Ok(record) => drop(spool.index(&record, record.point.to_string(), line.len())),
                // A damaged line costs only its own orbit.
                Err(_) => spool.end += line.len() as u64,
            }
            line.clear();
        }
        spool.file.set_len(spool.end)?;
        Ok(spool)
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn find(&self, point: &Point) -> Option<Slot> {
        self.slots.get(&point.to_string()).copied()
    }

    /// Appends the entry, unless its orbit is there already.
    pub fn add(&mut self, entry: Entry) -> io::Result<Slot> {
        if let Some(&slot) = self.slots.get(&entry.key) {
            return Ok(slot);
        }
        // Seeking also steps back over the remains of a write that failed.
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(entry.line.as_bytes())?;
        Ok(self.index(entry.record, entry.key, entry.line.len()))
    }

    pub fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    /// The records that are not among `order`, oldest first.
    pub fn others(&self, order: &[Slot]) -> Vec<Slot> {
        let listed: HashSet<&Slot> = order.iter().collect();
        let mut others: Vec<Slot> = self
            .slots
            .values()
            .filter(|slot| !listed.contains(slot))
            .copied()
            .collect();
        others.sort_unstable();
        others
    }

    /// Writes a document of the `kept` records and then the `asked` ones, which alone are tallied.
    pub fn write(
        &mut self,
        [kept, asked]: [&[Slot]; 2],
        header: &Header,
        format: Format,
        tally: &mut Tally,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut writer = format.writer(header, &self.layout);
        for (index, slot) in kept.iter().chain(asked).enumerate() {
            let mut line = vec![0; slot.length];
            self.file.seek(SeekFrom::Start(slot.offset))?;
            self.file.read_exact(&mut line)?;
            let record = json::decode(&line).map_err(io::Error::other)?;
            if index >= kept.len() {
                tally.add(&record);
            }
            writer.record(&record, out)?;
        }
        writer.finish(out)
    }

    fn index(&mut self, record: &Record, key: String, length: usize) -> Slot {
        let slot = Slot {
            offset: self.end,
            length,
        };
        self.end += length as u64;
        self.layout.include(record);
        self.slots.insert(key, slot);
        slot
    }
}

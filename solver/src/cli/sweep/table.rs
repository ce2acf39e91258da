//! Builds a table into a file. Its orbits are kept as they are solved, so a run that is killed
//! resumes, and shards can solve them beforehand.

use std::path::{Path, PathBuf};

use selfforce::{Monitor, Table, Tabulation, Workers};

use super::degrees::DegreeLog;
use crate::cli::failure::{Failure, note};
use crate::cli::input::Shard;
use crate::cli::output::{Destination, folder_of, occupied, start_of, with_suffix};

/// The name of a table's first array, which its file has near its start.
const MARK: &str = "selfforce_table";
const SHARD_SUFFIX: &str = ".shard-";
const KEPT: &str = "orbits";

/// Where a table goes.
pub struct TableFile {
    pub path: PathBuf,
    pub overwrite: bool,
    /// `I/N`, to solve only a share of the orbits and keep them beside the file.
    pub shard: Option<String>,
}

fn claim(path: &Path, overwrite: bool) -> Result<PathBuf, Failure> {
    match Destination::claim(Some(path), &[MARK])? {
        Destination::File(path) if overwrite || start_of(&path)?.is_empty() => Ok(path),
        Destination::File(path) => Err(occupied(&path, "an earlier table")),
        _ => Err(Failure::in_file(path, "a table needs a file of its own")),
    }
}

/// Writes a table in one step. It replaces no file but an earlier table, and that only if told to.
pub fn save_table(table: &Table, path: &Path, overwrite: bool) -> Result<(), Failure> {
    let bytes = table.to_bytes()?;
    Destination::File(claim(path, overwrite)?).write(&mut |out| out.write_all(&bytes))
}

impl TableFile {
    /// The table, unless this is a shard.
    pub fn build(
        &self,
        tabulation: &Tabulation,
        workers: Option<&dyn Workers>,
        monitor: &dyn Monitor,
    ) -> Result<Option<Table>, Failure> {
        let shard = (self
            .shard
            .as_deref()
            .map(|text| Shard::parse(text, String::new()))
            .transpose())
        .map_err(|problem| Failure::BadInput(format!("shard: {problem}")))?;
        let path = claim(&self.path, self.overwrite)?;
        let own = shard
            .as_ref()
            .map_or(path.clone(), |Shard { index, count, .. }| {
                with_suffix(&path, &format!("{SHARD_SUFFIX}{index}-of-{count}"))
            });
        // Each orbit is kept under all that decides it, so none needs to be cleared away.
        let mut log = DegreeLog::open_for(KEPT, &own, false)?;
        let mut others = shards_of(&path)?;
        others.retain(|other| other.file_name() != with_suffix(&own, ".partial").file_name());
        let mut count = 0;
        for other in &others {
            count += log.borrow(other, KEPT)?;
        }
        if count > 0 {
            note(format!(
                "{} shards hold {count} finished {KEPT}",
                others.len()
            ));
        }
        let shard = shard.map(|shard| (shard.index - 1, shard.count));
        let table = tabulation.run(shard, workers, &log.watching(monitor))?;
        if let Some(table) = &table {
            save_table(table, &path, self.overwrite)?;
            // A table that fell short may be taken further from its orbits.
            match table.shortfall() {
                None => log.remove()?,
                Some(_) => note(format!("its {KEPT} stay in {}.partial", path.display())),
            }
            if !others.is_empty() {
                note(format!(
                    "the files {}{SHARD_SUFFIX}* can now be deleted",
                    path.display()
                ));
            }
        }
        Ok(table)
    }
}

/// The journals of the shards of this file.
fn shards_of(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    let start = with_suffix(
        Path::new(path.file_name().unwrap_or_default()),
        SHARD_SUFFIX,
    );
    let entries = folder_of(path)
        .read_dir()
        .map_err(|error| Failure::in_file(folder_of(path), error))?;
    let is_shard = |name: &[u8]| {
        name.starts_with(start.as_os_str().as_encoded_bytes()) && name.ends_with(b".partial")
    };
    let entries = entries
        .flatten()
        .filter(|entry| is_shard(entry.file_name().as_encoded_bytes()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

//! Brings a growing file to the disk in good time, however long the next line takes to come.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::cli::output::{sync, sync_folder_of};

/// Half of the ten seconds of work that a crash of the machine may cost. The rest is the disk's.
const INTERVAL: Duration = Duration::from_secs(5);
const STACK_BYTES: usize = 256 << 10;

pub struct Syncer {
    /// The thread ends when the sender is dropped.
    running: Option<(Sender<()>, JoinHandle<()>)>,
    failure: Arc<OnceLock<io::Error>>,
}

impl Syncer {
    pub fn start(file: File, path: PathBuf) -> io::Result<Self> {
        let mut synced = None;
        Self::repeating(INTERVAL, move || {
            let found = file.metadata()?;
            let state = (found.len(), found.modified().ok());
            match synced.replace(state) {
                None => sync(&file).and_then(|()| sync_folder_of(&path)),
                Some(earlier) if earlier != state => sync(&file),
                Some(_) => Ok(()),
            }
        })
    }

    fn repeating(
        interval: Duration,
        mut action: impl FnMut() -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let failure = Arc::new(OnceLock::new());
        let report = Arc::clone(&failure);
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn(move || {
            while receiver.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = action() {
                    let _ = report.set(error);
                }
            }
        })?;
        Ok(Self {
            running: Some((sender, thread)),
            failure,
        })
    }

    /// Fails if a sync has. A later one may succeed although the data is gone.
    pub fn check(&self) -> io::Result<()> {
        let copy = |error: &io::Error| Err(io::Error::new(error.kind(), error.to_string()));
        self.failure.get().map_or(Ok(()), copy)
    }
}

/// The thread's handle of the file shares its lock, and must not outlive the run.
impl Drop for Syncer {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_syncs_with_nobody_writing_and_remembers_a_failure() {
        let (sender, calls) = mpsc::channel();
        let mut outcomes = vec![Err(io::Error::other("no disk"))];
        let syncer = Syncer::repeating(Duration::from_millis(1), move || {
            sender.send(()).unwrap();
            outcomes.pop().unwrap_or(Ok(()))
        });
        let syncer = syncer.unwrap();
        assert_eq!(calls.iter().take(3).count(), 3);
        assert_eq!(syncer.check().unwrap_err().to_string(), "no disk");
    }
}

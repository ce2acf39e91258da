//! Collects what went wrong in a sweep, for the closing messages and the exit status.

use selfforce::Status;

use crate::cli::failure::say;
use crate::cli::results::Record;

/// The messages shown of each kind. The output has them all.
const MAX_SHOWN: usize = 5;

#[derive(Default)]
pub struct Tally {
    worst: Status,
    short: Problems,
    failed: Problems,
    /// An orbit that was stored twice, with different results.
    pub disputed: Option<String>,
}

#[derive(Default)]
struct Problems {
    count: usize,
    first: Vec<String>,
}

impl Tally {
    pub fn add(&mut self, record: &Record) {
        self.worst = self.worst.max(record.status);
        let problems = match record.status {
            Status::Ok => return,
            Status::Short => &mut self.short,
            Status::Failed | Status::Invalid => &mut self.failed,
        };
        problems.count += 1;
        if problems.count <= MAX_SHOWN {
            problems
                .first
                .push(format!("{}: {}", record.point, record.message));
        }
    }

    /// Tells the user, and gives the status of the worst orbit.
    pub fn report(self) -> Status {
        if let Some(orbit) = &self.disputed {
            let fate = "wherever an orbit has two different results, the first is kept";
            say("warning", &format!("{orbit} is stored twice; {fate}"));
        }
        let kinds = [
            ("warning", self.short, "fell short of the digits asked for"),
            ("error", self.failed, "gave no result"),
        ];
        for (label, problems, fate) in kinds {
            problems
                .first
                .iter()
                .for_each(|message| say(label, message));
            if problems.count > MAX_SHOWN {
                say(label, &format!("in all, {} orbits {fate}", problems.count));
            }
        }
        self.worst
    }
}

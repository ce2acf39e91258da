//! The terms of a sum that no circular orbit holds.

use selfforce_expressions::Observable;

use crate::modes::Share;
use crate::modes::completion::Completion;
use crate::search::Series;

/// The modes and the completion of one sum.
pub(super) struct Terms {
    pub modes: Vec<Share>,
    pub completion: Completion,
}

impl Terms {
    pub fn series<'a>(&'a self, observable: &'a Observable) -> Series<'a> {
        Series {
            observable,
            modes: self.modes.iter().collect(),
            completion: &self.completion,
        }
    }
}

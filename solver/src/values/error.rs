//! What can go wrong.

/// Ends every message about the time limit. A resumed sweep knows such an orbit by it.
pub(crate) const TIME_ADVICE: &str = "ask for fewer digits, or raise max_hours";

/// Why a computation gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number or a setting is malformed or out of range.
    #[error("{0}")]
    InvalidInput(String),
    /// A formula file has a mistake. The text is the same as `cargo build` shows.
    #[error("{0}")]
    Formula(String),
    /// No formula file declares this observable.
    #[error("unknown observable `{name}`{}", did_you_mean(suggestion.as_deref()))]
    UnknownObservable {
        /// The name asked for.
        name: String,
        /// The closest known name, if one is close.
        suggestion: Option<String>,
    },
    /// The observable exists, but not for this orbit.
    #[error("`{name}` is not available: {reason}")]
    Unavailable {
        /// The observable.
        name: String,
        /// Why not.
        reason: String,
    },
    /// The modes don't behave as the formula file declares.
    #[error("the modes of `{name}` don't behave as its formula file declares: {detail}")]
    UndeclaredBehaviour {
        /// The observable.
        name: String,
        /// What the modes do instead.
        detail: String,
    },
    /// An algorithm failed on valid input.
    #[error("numerical failure: {0}")]
    Numerical(String),
    /// The solver panicked, and [`isolated`](crate::isolated) caught it.
    #[error("a bug in the solver; please report it: {0}")]
    Bug(String),
    /// The [`Monitor`](crate::Monitor) asked to stop.
    #[error("the computation was cancelled")]
    Cancelled,
}

fn did_you_mean(suggestion: Option<&str>) -> String {
    suggestion.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

//! What tells one build of the solver from another.

use std::sync::LazyLock;

/// The version, then `+` and a hash of the source of the solver and its generator.
///
/// Stored results and kept degrees carry it, so a solver that was mended never takes over the
/// numbers of the one before. [`FORMULA_HASH`](crate::FORMULA_HASH) covers the formula files.
///
/// ```
/// let (release, hash) = selfforce::version().split_once('+').unwrap();
/// assert_eq!((release, hash.len()), (env!("CARGO_PKG_VERSION"), 16));
/// ```
pub fn version() -> &'static str {
    static VERSION: LazyLock<String> = LazyLock::new(|| {
        let (solver, generator) = (env!("SOURCE_HASH"), selfforce_expressions::SOURCE_HASH);
        format!("{}+{solver}{generator}", env!("CARGO_PKG_VERSION"))
    });
    &VERSION
}

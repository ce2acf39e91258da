//! The size of a run.

/// The most orbits in one run.
pub const MAX_ORBITS: usize = 1_000_000;

pub fn too_many_orbits() -> String {
    format!("more than the limit of {MAX_ORBITS} orbits in one run")
}

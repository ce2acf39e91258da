//! What the second release wrote, and what was written against it, must go on working.
//!
//! That release added bound orbits and format 2, and still called itself 0.1.0. Its program wrote
//! everything in `files/`. Never regenerate or edit them.

mod program;
mod stored;

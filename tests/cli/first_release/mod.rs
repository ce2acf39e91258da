//! What release 0.1.0 wrote, and what was written against it, must go on working.
//!
//! That release's program wrote everything in `files/`. Never regenerate or edit them.

mod program;
mod stored;

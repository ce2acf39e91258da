//! Results as they are stored, read back and shown.

mod contents;
pub mod csv;
mod csv_reader;
pub mod degrees;
pub mod digits;
mod errata;
mod format;
pub mod header;
pub mod journal;
pub mod json;
mod json_reader;
mod layout;
mod lines;
pub mod read;
pub mod record;
pub mod table;

pub use contents::Contents;
pub use format::Format;
pub use header::Header;
pub use layout::{Layout, RecordWriter};
pub use record::{Record, Value};

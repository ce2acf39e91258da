//! Hashes this crate's source, on which every result depends.

#[path = "src/fingerprint.rs"]
mod fingerprint;

fn main() -> std::io::Result<()> {
    fingerprint::export_source_hash("", &["bin"])
}

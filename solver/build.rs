//! Hashes the solver's source. The program only reads jobs and writes results, and is left out.

fn main() -> std::io::Result<()> {
    selfforce_codegen::export_source_hash("", &["bin", "cli"])
}

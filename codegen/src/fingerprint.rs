//! For build scripts: a hash of a crate's Rust source, which tells builds of one version apart.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Gives the crate that is being built the variable `SOURCE_HASH`. It covers `seed`, and the Rust
/// files under `src` but for tests and the files and folders that are named in `skipped`.
pub fn export_source_hash(seed: &str, skipped: &[&str]) -> io::Result<()> {
    let files = rust_files(Path::new("src"), skipped)?;
    // A new file counts only once one of these names it. Watching the folders would also rebuild
    // for the skipped files, and for an editor's backups.
    for file in &files {
        println!("cargo::rerun-if-changed={}", file.display());
    }
    println!("cargo::rustc-env=SOURCE_HASH={:08x}", hash(seed, &files)?);
    Ok(())
}

fn rust_files(folder: &Path, skipped: &[&str]) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if stem.starts_with('.') || stem == "tests" || skipped.contains(&&*stem) {
            continue;
        } else if path.is_dir() {
            files.extend(rust_files(&path, skipped)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The same on every system, wherever the files lie and whatever their line ends.
fn hash(seed: &str, files: &[PathBuf]) -> io::Result<u32> {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(seed.as_bytes());
    for file in files {
        let mut text = fs::read(file)?;
        text.retain(|&byte| byte != b'\r');
        hasher.write(&text);
    }
    let hash = hasher.finish();
    Ok((hash ^ (hash >> 32)) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_code_that_is_asked_for_counts() {
        let root = std::env::temp_dir().join(format!("fingerprint-{}", std::process::id()));
        let after_writing = |name: &str, text: &str| {
            let path = root.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
            hash("", &rust_files(&root, &["cli"]).unwrap()).unwrap()
        };
        let first = after_writing("sum/mod.rs", "1.0\n");
        for name in ["cli/mod.rs", "sum/tests.rs", "sum/.#mod.rs", "mod.rs~"] {
            assert_eq!(after_writing(name, "other"), first, "{name}");
        }
        assert_eq!(after_writing("sum/mod.rs", "1.0\r\n"), first);
        assert_ne!(after_writing("sum/mod.rs", "1.1\n"), first);
        fs::remove_dir_all(root).unwrap();
    }
}

//! The rules of `docs/architecture.md` that the compiler does not enforce.

use std::fs;
use std::path::{Path, PathBuf};

/// Each group may import from those before it.
const ORDER: [&[&str]; 11] = [
    &["buffer", "chebyshev", "memo", "number"],
    &["margins"],
    &["values"],
    &["kernel"],
    &["angular", "geodesic", "radial"],
    &["modes"],
    &["sum"],
    &["search"],
    &["derived", "inspiral", "table"],
    &["api"],
    &["cli"],
];

/// Each line of a module's code, without its comments and its tests.
fn code(path: &Path) -> Vec<(PathBuf, String)> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    } else if let Ok(entries) = fs::read_dir(path) {
        return entries
            .flat_map(|entry| code(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let lines = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    let lines = lines.filter(|line| !line.trim_start().starts_with("//"));
    lines.map(|line| (path.into(), line.into())).collect()
}

fn module(name: &str) -> Vec<(PathBuf, String)> {
    let lines = code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name));
    assert!(!lines.is_empty(), "{name}");
    lines
}

#[test]
fn imports_run_one_way() {
    for (place, group) in ORDER.iter().enumerate() {
        for own in *group {
            let barred = ORDER[place..]
                .iter()
                .copied()
                .flatten()
                .filter(|other| *other != own);
            let barred: Vec<String> = barred.map(|other| format!("crate::{other}::")).collect();
            for (path, line) in module(own) {
                assert!(
                    !barred.iter().any(|other| line.contains(other)),
                    "{path:?}: {line}"
                );
            }
        }
    }
}

/// The program names some, as keys of its stored formats and in the paper's tables.
#[test]
fn the_library_names_no_observable() {
    let names = selfforce::observables().into_iter();
    let names: Vec<String> = names.map(|own| format!("\"{}\"", own.name)).collect();
    let modules = ORDER.iter().copied().flatten().filter(|&&own| own != "cli");
    for (path, line) in modules.flat_map(|own| module(own)) {
        assert!(
            !names.iter().any(|name| line.contains(name)),
            "{path:?}: {line}"
        );
    }
}

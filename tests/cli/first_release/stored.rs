//! The files that release 0.1.0 wrote.

use std::fs;

use crate::sandbox::{Sandbox, each, parse};

const FILES: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../tests/cli/first_release/files"
);

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(FILES).unwrap().map(Result::unwrap) {
        sandbox.write(
            entry.file_name().to_str().unwrap(),
            fs::read(entry.path()).unwrap(),
        );
    }
    sandbox
}

#[test]
fn merge_converts_between_the_formats_byte_for_byte() {
    let sandbox = sandbox();
    // One orbit of the grid does not exist.
    for (name, status) in [("grid", 2), ("frequencies", 0), ("isco", 0)] {
        for (from, to) in [
            ("json", "json"),
            ("json", "csv"),
            ("csv", "json"),
            ("csv", "csv"),
        ] {
            let merged = sandbox.run(&format!("merge {name}.{from} --format {to}"));
            assert_eq!(
                merged.with_status(status).stdout,
                sandbox.read(&format!("{name}.{to}"))
            );
        }
    }
    assert_eq!(
        sandbox.ok("merge y.csv --format csv"),
        sandbox.read("y.csv")
    );
}

#[test]
fn shards_merge_into_the_table_of_the_whole_run() {
    let sandbox = sandbox();
    sandbox.ok("merge shard-2.csv shard-1.json --output merged.txt");
    assert_eq!(sandbox.read("merged.txt"), sandbox.read("table.txt"));
}

#[test]
fn the_orbits_of_a_journal_and_the_totals_of_modes_are_read() {
    let sandbox = sandbox();
    let merged = sandbox.json("merge unfinished.json.partial --allow-missing");
    let journal = sandbox.read("unfinished.json.partial");
    let stored: Vec<_> = journal.lines().skip(1).map(parse).collect();
    assert_eq!(merged["orbits"].as_array().unwrap(), &stored);
    assert_eq!(each(&merged, "r0"), ["100", "50"]);

    let stored = parse(&sandbox.read("modes.json"));
    assert_eq!(sandbox.json("merge modes.json")["orbits"], stored["orbits"]);
}

#[test]
fn plot_draws_every_value() {
    let sandbox = sandbox();
    for (name, values) in [
        ("grid.json", 10),
        ("grid.csv", 10),
        ("frequencies.json", 4),
        ("frequencies.csv", 4),
        ("y.csv", 4),
        ("isco.json", 2),
        ("isco.csv", 2),
        ("shard-1.json", 3),
        ("shard-2.csv", 2),
        ("unfinished.json.partial", 2),
        ("modes.json", 2),
    ] {
        sandbox.ok(&format!("plot {name} --output a.svg"));
        assert_eq!(
            sandbox.read("a.svg").matches("<circle").count(),
            values,
            "{name}"
        );
    }
}

//! The files that release 0.1.0 wrote.

use crate::sandbox::{Sandbox, each, members, parse};

fn sandbox() -> Sandbox {
    Sandbox::of_release("first_release")
}

/// That release stated the format version in JSON only.
fn unversioned(text: &str) -> String {
    text.replace(" format_version=1", "")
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
                unversioned(&merged.with_status(status).stdout),
                sandbox.read(&format!("{name}.{to}"))
            );
        }
    }
    assert_eq!(
        unversioned(&sandbox.ok("merge y.csv --format csv")),
        sandbox.read("y.csv")
    );
}

#[test]
fn shards_merge_into_the_table_of_the_whole_run() {
    let sandbox = sandbox();
    sandbox.ok("merge shard-2.csv shard-1.json --output merged.txt");
    assert_eq!(
        unversioned(&sandbox.read("merged.txt")),
        sandbox.read("table.txt")
    );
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
    assert_eq!(
        sandbox.json("merge modes.csv")["orbits"][0]["observables"],
        stored["orbits"][0]["observables"]
    );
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
        ("modes.csv", 2),
    ] {
        sandbox.ok(&format!("plot {name} --output a.svg"));
        assert_eq!(
            sandbox.read("a.svg").matches("<circle").count(),
            values,
            "{name}"
        );
    }
}

#[test]
fn an_old_sweep_is_left_untouched_with_a_way_to_keep_its_rows() {
    let sandbox = sandbox();
    let snapshot = || {
        let names = sandbox.file_names().into_iter();
        names
            .map(|name| (sandbox.read(&name), name))
            .collect::<Vec<_>>()
    };
    let before = snapshot();
    let keep = "merge unfinished.json.partial --allow-missing --output kept.json";
    sandbox.refuses(
        "run --r0 100,50,20 --observables redshift --digits 12 --output unfinished.json",
        &["untouched", keep],
    );
    sandbox.refuses(
        "run --y 0.05,0.1,0.12 --digits 6 --output y.csv",
        &["untouched", "another --output"],
    );
    assert_eq!(snapshot(), before);
    sandbox.ok(keep);
    assert_eq!(
        each(&parse(&sandbox.read("kept.json")), "r0"),
        ["100", "50"]
    );
}

#[test]
fn the_old_commands_write_the_old_members_and_columns() {
    let sandbox = sandbox();
    for (name, command) in [
        (
            "grid",
            "run --r0 3.5,10,isco --spin 0,-0.5 --observables redshift,flux_total --digits 8 --lmax 20",
        ),
        ("frequencies", "run --omega 0.01,0.02 --digits 6"),
        ("isco", "isco --digits 3"),
    ] {
        let new = |format| sandbox.run(&format!("{command} --format {format}")).stdout;
        let old = |format| sandbox.read(&format!("{name}.{format}"));
        assert_eq!(new("csv").lines().next(), old("csv").lines().next());
        let [new, old] = [new("json"), old("json")].map(|text| {
            let document = parse(&text);
            (document["format_version"].clone(), members(&document))
        });
        assert_eq!(new, old);
    }
}

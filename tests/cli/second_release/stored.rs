//! The files that the second release wrote.

use serde_json::Value;

use crate::sandbox::{Sandbox, each, members, parse};

const GRID: &str =
    "run --spin 0.5 --p 7,20 --e 0,0.2 --x 1,-0.5 --observables flux_total,p_dot,energy --digits 3";
const MODES: &str = "modes --spin 0.5 --p 100 --e 0.01 --x 0.999 --digits 2";
const ALONG: &str = "along --p 20 --e 0.1 --points 4 --observables force_r --digits 3 --fourier";

fn sandbox() -> Sandbox {
    Sandbox::of_release("second_release")
}

/// Checks that every value in `old` is in `new` too, within their two errors. Gives their number.
fn assert_agree(new: &Value, old: &Value) -> usize {
    match old {
        Value::Object(members) if members.contains_key("decimal") => {
            let [value, error] = ["value", "error"]
                .map(|name| [new, old].map(|estimate| estimate[name].as_f64().unwrap()));
            let rounding = f64::EPSILON * value[1].abs();
            let miss = (value[0] - value[1]).abs();
            assert!(miss <= error[0] + error[1] + rounding, "{new} is not {old}");
            1
        }
        Value::Object(members) => (members.iter())
            .map(|(name, old)| assert_agree(&new[name], old))
            .sum(),
        Value::Array(items) => (items.iter().enumerate())
            .map(|(index, old)| assert_agree(&new[index], old))
            .sum(),
        _ => 0,
    }
}

#[test]
fn merge_converts_between_the_formats_byte_for_byte() {
    let sandbox = sandbox();
    // One orbit of the grid lies inside the separatrix.
    for (name, status) in [("grid", 2), ("fast-spin", 0)] {
        for from in ["json", "csv"] {
            for to in ["json", "csv"] {
                let merged = sandbox.run(&format!("merge {name}.{from} --format {to}"));
                assert_eq!(
                    merged.with_status(status).stdout,
                    sandbox.read(&format!("{name}.{to}"))
                );
            }
        }
    }
}

#[test]
fn shards_merge_into_the_whole_run() {
    let sandbox = sandbox();
    for name in ["grid.json", "grid.txt"] {
        let merge = format!("merge shard-2.csv shard-1.json --output merged-{name}");
        sandbox.run(&merge).with_status(2);
        assert_eq!(sandbox.read(&format!("merged-{name}")), sandbox.read(name));
    }
}

#[test]
fn the_orbits_of_a_journal_and_the_totals_of_modes_are_read() {
    let sandbox = sandbox();
    let merged = sandbox.json("merge unfinished.json.partial --allow-missing");
    let journal = sandbox.read("unfinished.json.partial");
    let stored: Vec<_> = journal.lines().skip(1).map(parse).collect();
    assert_eq!(merged["orbits"].as_array().unwrap(), &stored);
    assert_eq!(each(&merged, "delta_p"), ["50", "30"]);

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
        ("grid.json", 21),
        ("grid.csv", 21),
        ("fast-spin.json", 24),
        ("fast-spin.csv", 24),
        ("shard-1.json", 9),
        ("shard-2.csv", 12),
        ("unfinished.json.partial", 2),
        ("modes.json", 1),
        ("modes.csv", 1),
    ] {
        sandbox.ok(&format!("plot {name} --y-scale linear --output a.svg"));
        let drawn = sandbox.read("a.svg").matches("<circle").count();
        assert_eq!(drawn, values, "{name}");
    }
}

#[test]
fn an_old_sweep_is_left_untouched() {
    let sandbox = sandbox();
    let snapshot = || {
        let names = sandbox.file_names().into_iter();
        Vec::from_iter(names.map(|name| (sandbox.read(&name), name)))
    };
    let before = snapshot();
    sandbox.refuses(&format!("{GRID} -o grid.csv"), &["untouched"]);
    sandbox.refuses(
        "run --spin 0.5 --delta-p 50,30 --e 0.1 --observables flux_total --digits 3 -o unfinished.json",
        &["untouched", "merge unfinished.json.partial --allow-missing"],
    );
    sandbox.refuses(&format!("{ALONG} -o along.json"), &["--overwrite"]);
    assert_eq!(snapshot(), before);
}

#[test]
fn the_old_commands_give_the_old_members_columns_and_values() {
    let sandbox = sandbox();
    for (name, command, values) in [("grid", GRID, 21), ("modes", MODES, 1), ("along", ALONG, 4)] {
        let new = |format| sandbox.run(&format!("{command} --format {format}")).stdout;
        let old = |format| sandbox.read(&format!("{name}.{format}"));
        assert_eq!(new("csv").lines().next(), old("csv").lines().next());
        let [new, old] = [new("json"), old("json")].map(|text| parse(&text));
        assert_eq!(new["format_version"], 2);
        let lost = &members(&old) - &members(&new);
        assert!(lost.is_empty(), "{name}: {lost:?}");
        assert_eq!(assert_agree(&new, &old), values, "{name}");
    }
}

#[test]
fn old_kept_degrees_do_not_stand_in_the_way() {
    let sandbox = sandbox();
    let ended = sandbox.run(&format!("{ALONG} -o stopped.json"));
    ended.with_status(0);
    let fresh = sandbox.run(&format!("{ALONG} --format json")).stdout;
    assert_eq!(sandbox.read("stopped.json"), fresh);
    assert!(!sandbox.path("stopped.json.partial").exists());
}

//! `modes`, `isco`, `observables` and the help.

use crate::sandbox::{Sandbox, assert_close, each};

const MODES: &str = "modes --r0 10 --observables radial_force,flux_total --lmax 30";

#[test]
fn modes_match_a_separate_implementation() {
    let modes = Sandbox::new().json(MODES);
    let force = &modes["l_modes"]["radial_force"];
    assert_eq!(force["modes"][0]["l"], 2);
    assert_close(
        &force["modes"][0]["terms"]["a1"]["inner"],
        0.02461265907813318,
        1e-11,
    );
    assert_close(
        &force["completion"]["even_dipole"]["outer"],
        -0.005240111787416743,
        1e-11,
    );
    let leading = &force["fit"]["parameters"][0];
    assert_eq!(leading["power"], 1);
    assert_close(&leading["fitted"]["value"], -0.008366600265340755, 1e-9);

    let fluxes = modes["lm_modes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|mode| mode["m"] != 0);
    let flux = |mode: &serde_json::Value| {
        mode["flux_infinity"].as_f64().unwrap() + mode["flux_horizon"].as_f64().unwrap()
    };
    assert_close(
        &(2.0 * fluxes.map(flux).sum::<f64>()).into(),
        6.151631678463397e-5,
        1e-11,
    );
}

#[test]
fn modes_come_as_a_table_and_as_csv() {
    let sandbox = Sandbox::new();
    let table = sandbox.ok(MODES);
    for part in [
        "# (l, m)-modes",
        "# waves",
        "# radial_force: l-modes",
        "regularization parameters",
        "0.02461265907",
    ] {
        assert!(table.contains(part), "no `{part}`");
    }
    assert!(!sandbox.ok(&format!("{MODES} --brief")).contains("(l, m)"));

    // The second run must recognize the file of the first.
    for _ in 0..2 {
        sandbox.ok(&format!("{MODES} --output modes.csv --overwrite"));
    }
    let csv = sandbox.read("modes.csv");
    assert!(csv.contains("\nl_term,radial_force,a1,2,,inner,0.02461265907"));
    assert!(csv.lines().all(|line| line.split(',').count() == 14));
}

#[test]
fn the_isco_shift_is_the_known_one() {
    let results = Sandbox::new().json("isco --digits 9");
    assert_eq!(each(&results, "r0"), ["6"]);
    assert_close(
        &results["orbits"][0]["observables"]["isco_shift"]["value"],
        1.25101539,
        1e-8,
    );
}

#[test]
fn every_observable_is_listed_and_all_asks_for_those_of_the_orbit() {
    let sandbox = Sandbox::new();
    let (table, json) = (sandbox.ok("observables"), sandbox.json("observables"));
    let [circular, eccentric] = ["--r0 20 --lmax 20", "--p 40 --e 0.01 --lmax 8"]
        .map(|orbit| sandbox.json(&format!("run {orbit} --observables all")));
    for (index, observable) in selfforce::observables().iter().enumerate() {
        assert!(table.contains(observable.meaning));
        assert_eq!(json[index]["units"], observable.units);
        let is_in = |results: &serde_json::Value| {
            results["orbits"][0]["observables"][observable.name]["value"].is_number()
        };
        let needs_stability = ["periapsis_shift", "isco_shift"].contains(&observable.name);
        let is_force = observable.name.starts_with("force_");
        assert_eq!(is_in(&eccentric), observable.eccentric && !is_force);
        assert!(
            is_in(&circular) || observable.eccentric || needs_stability,
            "{}",
            observable.name
        );
    }
}

#[test]
fn help_version_and_completions() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok("--version"),
        format!("selfforce {}\n", env!("CARGO_PKG_VERSION"))
    );
    for command in ["", "run", "modes", "along", "isco", "plot", "merge"] {
        assert!(
            sandbox
                .ok(&format!("{command} --help"))
                .contains("Examples:")
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            sandbox
                .ok(&format!("completions {shell}"))
                .contains("radial-form")
        );
    }
}

#[test]
fn modes_keep_an_earlier_file_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.ok("modes --r0 10 --lmax 4 -o modes.json");
    let first = sandbox.read("modes.json");
    sandbox.refuses("modes --r0 6 --lmax 4 -o modes.json", &["--overwrite"]);
    assert_eq!(sandbox.read("modes.json"), first);
    sandbox.ok("modes --r0 6 --lmax 4 -o modes.json --overwrite");
    assert_ne!(sandbox.read("modes.json"), first);
    sandbox.refuses("modes --r0 6 -o both.svg --plot both.svg", &["a file each"]);
}

#[test]
fn a_mode_that_is_all_round_off_shows_no_digits() {
    let table =
        Sandbox::new().ok("modes --r0 1e8 --observables dissipative_force --lmax 8 --brief");
    let last = table.lines().find(|line| line.starts_with("8 ")).unwrap();
    assert_eq!(last.matches('~').count(), 2, "{table}");
}

#[test]
fn every_listed_mode_has_an_error_and_the_table_keeps_to_right_digits() {
    let sandbox = Sandbox::new();
    let line = "modes --r0 1e12 --lmax 24 --observables flux_total,radial_force";
    let table = sandbox.ok(line);
    let mut rows = table
        .lines()
        .map(|row| row.split_whitespace().collect::<Vec<_>>());
    let row = rows.find(|row| row.starts_with(&["23", "20"])).unwrap();
    let shown = row[2].split_once("e-46").unwrap().0;
    assert!("-1.160120".starts_with(shown) && shown.len() > 3, "{row:?}");

    let json = sandbox.json(line);
    let mut modes = json["lm_modes"].as_array().unwrap().iter();
    let mode = modes
        .find(|mode| mode["l"] == 23 && mode["m"] == 20)
        .unwrap();
    let miss = mode["psi0"]["inner"][0].as_f64().unwrap() + 1.160120e-46;
    assert!(miss.abs() < mode["errors"]["psi0"]["inner"].as_f64().unwrap());

    for row in sandbox.ok(&format!("{line} --format csv")).lines() {
        let cells: Vec<&str> = row.split(',').collect();
        assert!(cells[0] == "analytic" || !cells[8].is_empty(), "{row}");
    }
}

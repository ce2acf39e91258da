//! `run`: its results, formats and exit statuses.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use selfforce::Decimal;

use crate::sandbox::{CHEAP, Sandbox, assert_close, each, parse};

/// At r0 = 10, from a separate 300-bit implementation.
const REDSHIFT: &str = "-0.129122274392049459230635630034009";

fn distance_from_redshift(decimal: &str) -> Decimal {
    (&decimal.parse::<Decimal>().unwrap() - &REDSHIFT.parse().unwrap()).abs()
}

#[test]
fn json_has_the_documented_members() {
    let results = Sandbox::new().json("run --r0 10");
    assert_eq!(results["format_version"], 1);
    assert_eq!(results["version"], selfforce::version());
    assert_eq!(results["formula_hash"], selfforce::FORMULA_HASH);
    assert_eq!(results["settings"]["digits"], 10);
    let orbit = &results["orbits"][0];
    assert_eq!(
        [&orbit["r0"], &orbit["spin"], &orbit["status"]],
        ["10", "0", "ok"]
    );
    assert!(orbit["lmax"].is_u64() && orbit["precision"].is_string());
    assert_close(
        &orbit["observables"]["radial_force"]["value"],
        0.014409385429269315,
        1e-10,
    );

    let redshift = &orbit["observables"]["redshift"];
    let (decimal, error) = (
        redshift["decimal"].as_str().unwrap(),
        redshift["error"].as_f64().unwrap(),
    );
    assert_close(&redshift["value"], decimal.parse().unwrap(), f64::EPSILON);
    assert!(distance_from_redshift(decimal).to_f64() <= error && error < 1.3e-11);
}

#[test]
fn a_table_shows_only_digits_that_are_right() {
    for (settings, least_decimals) in [("--lmax 12", 1), ("--digits 10", 10), ("--digits 22", 22)] {
        let table = Sandbox::new().ok(&format!("run --r0 10 --observables redshift {settings}"));
        let shown = table
            .lines()
            .last()
            .unwrap()
            .split_whitespace()
            .nth(1)
            .unwrap();
        let decimals = shown.len() - "-0.".len();
        let last_place = Decimal::from(1).times_power_of_ten(-(decimals as i64));
        assert!(
            decimals >= least_decimals && distance_from_redshift(shown) <= last_place,
            "{table}"
        );
    }
}

#[test]
fn csv_and_json_hold_the_same_results() {
    let sandbox = Sandbox::new();
    let job = "run --y 0.1,isco,0.9 --spin 0,-0.5 --lmax 12";
    for name in ["a.csv", "a.json"] {
        sandbox
            .run(&format!("{job} --output {name}"))
            .with_status(2);
    }
    assert_eq!(
        sandbox.run("merge a.csv --format json").stdout,
        sandbox.read("a.json")
    );
    assert_eq!(
        sandbox.run("merge a.json --format csv").stdout,
        sandbox.read("a.csv")
    );
    assert_eq!(
        sandbox.run(&format!("{job} --format csv")).stdout,
        sandbox.read("a.csv")
    );
}

#[test]
fn the_thread_count_changes_no_bit() {
    let sandbox = Sandbox::new();
    for orbits in [
        "--r0 8 --digits 18",
        "--r0 10:30:12 --spin 0,0.5 --digits 6",
    ] {
        let run = |threads| sandbox.ok(&format!("run {orbits} --format json --threads {threads}"));
        assert_eq!(run(1), run(3));
    }
}

#[test]
fn a_grid_runs_through_the_radii_for_each_spin() {
    let results = Sandbox::new().json(&format!(
        "run --r0 10:11:3,10:1e3:3:log --spin -0.5,0 {CHEAP}"
    ));
    assert_eq!(
        each(&results, "r0"),
        ["10", "10.5", "11", "10", "100", "1000"].repeat(2)
    );
    assert_eq!(each(&results, "spin"), [["-0.5"; 6], ["0"; 6]].concat());
}

#[test]
fn orbits_can_be_given_by_frequency_or_as_the_isco() {
    for (orbit, r0) in [
        ("--omega 0.001", "100"),
        ("--y 0.125", "8"),
        ("--r0 ISCO", "6"),
    ] {
        assert_eq!(
            each(&Sandbox::new().json(&format!("run {orbit} {CHEAP}")), "r0"),
            [r0]
        );
    }
}

#[test]
fn a_negative_spin_is_retrograde() {
    let results = Sandbox::new().json("run --r0 10 --spin -0.9");
    assert_close(
        &results["orbits"][0]["observables"]["redshift"]["value"],
        -0.1514517993,
        1e-9,
    );
}

#[test]
fn solver_settings_are_passed_on_and_recorded() {
    let settings = "--lmax 30 --lmin 12 --precision double-double --radial-form sasaki-nakamura";
    let results = Sandbox::new().json(&format!("run --r0 10 --observables redshift {settings}"));
    let orbit = &results["orbits"][0];
    assert_eq!(orbit["lmax"], 30);
    assert_eq!(orbit["precision"], "double-double");
    assert_eq!(results["settings"]["lmin"], 12);
    assert_eq!(results["settings"]["radial_form"], "sasaki-nakamura");
    assert_close(
        &orbit["observables"]["redshift"]["value"],
        REDSHIFT.parse().unwrap(),
        1e-11,
    );
}

#[test]
fn a_shortfall_exits_with_3_and_still_gives_the_result() {
    let ended = Sandbox::new()
        .run(&format!("run --r0 10 {CHEAP} --digits 14 --format json"))
        .with_status(3);
    assert!(
        ended.stderr.starts_with("warning:") && ended.stderr.contains("lmax"),
        "{}",
        ended.stderr
    );
    let results = parse(&ended.stdout);
    assert_eq!(each(&results, "status"), ["short"]);
    let redshift = &results["orbits"][0]["observables"]["redshift"];
    let true_error = distance_from_redshift(redshift["decimal"].as_str().unwrap());
    assert!(true_error.to_f64() <= redshift["error"].as_f64().unwrap());
}

#[test]
fn one_bad_orbit_does_not_lose_the_others() {
    let ended = Sandbox::new()
        .run(&format!("run --r0 6,2,10 {CHEAP} --format json"))
        .with_status(2);
    assert_eq!(
        each(&parse(&ended.stdout), "status"),
        ["ok", "invalid", "ok"]
    );
    assert!(ended.stderr.contains("r0 = 2") && ended.stderr.contains("light ring"));
}

#[test]
fn a_closed_pipe_ends_a_long_sweep_quietly() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("run --r0 10:100:1000000 {CHEAP} --format csv"));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let first_line = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert!(
        first_line
            .unwrap()
            .unwrap()
            .starts_with("r0,spin,redshift,redshift_error,")
    );
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn every_example_config_runs() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");
    let paths = std::fs::read_dir(examples)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let configs: Vec<_> = paths
        .filter(|path| path.extension() == Some("toml".as_ref()))
        .filter(|path| !path.ends_with("ruff.toml"))
        .collect();
    assert!(!configs.is_empty());
    for config in configs {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command("run --digits 4");
        crate::sandbox::Ended::of(command.arg(config)).with_status(0);
    }
}

#[test]
fn quick_orbits_reach_a_pipe_before_a_slow_one_ends() {
    for format in ["table", "csv", "json"] {
        let sandbox = Sandbox::new();
        // The last orbit takes minutes. If rows were held back, the run would have ended.
        let job = "--r0 1e6,2e6,3e6,3.1 --observables redshift --digits 24 --threads 1";
        let mut command = sandbox.command(&format!("run {job} --format {format}"));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut out = BufReader::new(child.stdout.take().unwrap());
        let mut text = Vec::new();
        while !String::from_utf8_lossy(&text).contains("3000000") {
            assert!(out.read_until(b'0', &mut text).unwrap() > 0);
        }
        child.kill().unwrap();
        child.wait().unwrap();
        out.read_to_end(&mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(
            !text.contains("\n3.1") && !text.contains("\"3.1\""),
            "{text}"
        );
    }
}

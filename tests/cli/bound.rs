//! Eccentric and inclined orbits: `run`, sweeps, `plot`, `modes` and `observables`.

use serde_json::Value;

use crate::plots::assert_shows;
use crate::resume::journal_of;
use crate::sandbox::{CHEAP, Sandbox, assert_close, each, parse};

/// These need no modes.
const GEODESIC: &str = "--observables energy,separatrix";
const GRID: &str = "--p 12,14 --e 0,0.2,0.4 --x 1,-0.5 --spin 0.5";

fn value<'a>(results: &'a Value, orbit: usize, name: &str) -> &'a Value {
    &results["orbits"][orbit]["observables"][name]["value"]
}

#[test]
fn an_orbit_has_p_e_and_x_and_a_radius_only_if_it_is_circular() {
    let results = Sandbox::new().json(&format!("run --p 10 --e 0,0.50 {GEODESIC}"));
    assert_eq!(results["format_version"], 2);
    assert_eq!(each(&results, "p"), ["10", "10"]);
    assert_eq!(each(&results, "e"), ["0", "0.5"]);
    assert_eq!(each(&results, "x"), ["1", "1"]);
    assert_eq!(results["orbits"][0]["r0"], "10");
    assert_eq!(results["orbits"][1].get("r0"), None);
    // Without spin, E² = ((p - 2)² - 4e²)/(p (p - 3 - e²)).
    assert_close(value(&results, 1, "energy"), (63.0f64 / 67.5).sqrt(), 1e-12);
    assert_close(value(&results, 1, "separatrix"), 7.0, 1e-12);
}

#[test]
fn a_circular_orbit_gives_the_same_by_p_as_by_r0() {
    let sandbox = Sandbox::new();
    let results =
        |orbit| sandbox.json(&format!("run {orbit} {CHEAP}"))["orbits"][0]["observables"].take();
    for orbit in [
        "--p 5 --spin -0.5",
        "--p 5 --spin 0.5 --x -1",
        "--r0 5 --spin 0.5 --x -1",
    ] {
        assert_eq!(results(orbit), results("--r0 5 --spin -0.5"));
    }
}

#[test]
fn p_varies_fastest_and_then_e_x_and_spin() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "job.toml",
        "p = [12, 14]\ne = '0:0.1:2'\nx = [1, 0]\nspin = [0, 0.5]",
    );
    let results = sandbox.json(&format!("run job.toml {GEODESIC}"));
    for (member, values, run) in [
        ("p", ["12", "14"], 1),
        ("e", ["0", "0.1"], 2),
        ("x", ["1", "0"], 4),
        ("spin", ["0", "0.5"], 8),
    ] {
        let expected: Vec<_> = (0..16).map(|index| values[index / run % 2]).collect();
        assert_eq!(each(&results, member), expected);
    }
}

#[test]
fn a_grid_is_placed_by_its_distance_from_the_separatrix() {
    let sandbox = Sandbox::new();
    let results = sandbox.json(&format!(
        "run --delta-p 1e-6,2 --e 0.25 --spin 0,0.9 {GEODESIC}"
    ));
    assert_eq!(each(&results, "p")[..2], ["6.500001", "8.5"]);
    assert_eq!(each(&results, "delta_p"), ["1e-6", "2"].repeat(2));
    let p = &each(&results, "p")[3];
    assert_close(
        value(&results, 3, "separatrix"),
        p.parse::<f64>().unwrap() - 2.0,
        1e-10,
    );
    let again = sandbox.json(&format!("run --p {p} --e 0.25 --spin 0.9 {GEODESIC}"));
    assert_eq!(
        again["orbits"][0]["observables"],
        results["orbits"][3]["observables"]
    );
}

#[test]
fn shards_and_formats_hold_the_same_orbits() {
    // The last grid has an orbit that does not exist, and one whose p is never found.
    for (grid, status) in [(GRID, 0), ("--delta-p -1,1 --e 0.25,2", 2)] {
        let sandbox = Sandbox::new();
        let run = |flags: &str| sandbox.run(&format!("run {grid} {GEODESIC} {flags}"));
        run("--shard 1/2 -o 1.csv");
        run("--shard 2/2 -o 2.json");
        for format in ["json", "csv"] {
            let whole = run(&format!("--format {format}"))
                .with_status(status)
                .stdout;
            let merged = sandbox.run(&format!("merge 2.json 1.csv --format {format}"));
            assert_eq!(merged.with_status(status).stdout, whole);
        }
        assert!(sandbox.read("1.csv").starts_with("spin,p,e,x,"));
        assert!(sandbox.read("1.csv").ends_with(" format_version=2\n"));
    }
}

#[test]
fn a_sweep_resumes_by_all_four_numbers() {
    let sandbox = Sandbox::new();
    let begun = sandbox.ok(&format!(
        "run --p 12 --e 0.2 --spin 0.5 {GEODESIC} --format json"
    ));
    sandbox.write("a.json.partial", journal_of(&begun));
    let job = format!("run {GRID} {GEODESIC} --format json");
    let ended = sandbox.run(&format!("{job} -o a.json")).with_status(0);
    assert!(ended.stderr.contains("1 of 12 orbits"));
    assert_eq!(sandbox.read("a.json"), sandbox.ok(&job));
    assert_eq!(sandbox.file_names(), ["a.json"]);
}

#[test]
fn orbits_by_radius_and_by_p_share_a_file() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run --r0 10,isco {GEODESIC} -o a.csv"));
    sandbox.ok(&format!("run --p 10 --e 0,0.2 {GEODESIC} -o a.csv"));
    assert!(sandbox.read("a.csv").starts_with("r0,spin,isco,p,e,x,"));
    assert_eq!(
        sandbox.ok("merge a.csv --format csv"),
        sandbox.read("a.csv")
    );
    sandbox.ok("plot a.csv -o plot.svg");
    assert_shows(&sandbox, &["p/M", "e = 0", "e = 0.2"]);
}

#[test]
fn a_grid_is_drawn_against_p_e_or_x() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run {GRID} --observables energy -o a.json"));
    for (flags, texts) in [
        ("", ["e", "p = 14, x = −0.5", "energy, a/M = 0.5"]),
        ("--against p", ["p/M", "e = 0.4, x = 1", "e = 0, x = −0.5"]),
        ("--against x", ["x", "p = 12, e = 0", "p = 14, e = 0.4"]),
        (
            "--against delta-p",
            ["(p − separatrix)/M", "e = 0.4, x = 1", "e = 0, x = 1"],
        ),
    ] {
        sandbox.ok(&format!("plot a.json {flags} -o plot.svg"));
        assert_shows(&sandbox, &texts);
        assert_eq!(sandbox.read("plot.svg").matches("<circle").count(), 12);
    }
    sandbox.refuses("plot a.json --against omega -o plot.svg", &["--against p"]);
}

#[test]
fn the_listed_modes_add_up_to_the_flux() {
    let sandbox = Sandbox::new();
    let job = "modes --spin 0.5 --p 40 --e 0.05 --x 0.9 --digits 3";
    let modes = sandbox.json(&format!("{job} --plot plot.svg"));
    let waves = modes["lmkn_modes"].as_array().unwrap();
    let number = |wave: &Value, name| wave[name].as_f64().unwrap();
    let fluxes = waves
        .iter()
        .map(|wave| number(wave, "flux_infinity") + number(wave, "flux_horizon"));
    assert_close(
        value(&modes, 0, "flux_total"),
        2.0 * fluxes.sum::<f64>(),
        1e-3,
    );

    // A wave of strain h and frequency ω carries ω²|h|²/16π.
    let is_leading = |wave: &&Value| ["l", "m", "k", "n"].map(|name| &wave[name]) == [2, 2, 0, 0];
    let leading = waves.iter().find(is_leading).unwrap();
    let [re, im] = [0, 1].map(|part| leading["strain_spheroidal"][part].as_f64().unwrap());
    let flux =
        (number(leading, "frequency") * re.hypot(im)).powi(2) / (16.0 * std::f64::consts::PI);
    assert_close(&leading["flux_infinity"], flux, 1e-4);
    assert!(leading["errors"]["strain_spherical"].as_f64().unwrap() < 1e-3 * re.hypot(im));
    assert_shows(&sandbox, &["n", "k", "ℓ = 2"]);
    assert!(sandbox.read("plot.svg").contains("Spectrum in n and k"));

    sandbox.ok(&format!("{job} -o modes.csv"));
    let csv = sandbox.read("modes.csv");
    assert_eq!(
        csv.matches("\nlmkn_mode,strain_spherical,").count(),
        waves.len()
    );
    assert!(csv.contains("\nlmkn_mode,frequency,,2,2,0,0,,0.0078"));
    let totals = parse(&sandbox.ok("merge modes.csv --format json"));
    for member in ["spin", "p", "e", "x", "observables"] {
        assert_eq!(totals["orbits"][0][member], modes["orbits"][0][member]);
    }
    assert!(sandbox.ok(job).contains("\n2   2   0   0   0.0078"));
    assert!(
        !sandbox
            .ok(&format!("{job} --brief"))
            .contains("(l, m, k, n)")
    );
}

#[test]
fn the_list_of_observables_says_where_each_exists() {
    let sandbox = Sandbox::new();
    let table = sandbox.ok("observables");
    let details = |name: &str| {
        let mut lines = table
            .lines()
            .skip_while(|line| !line.starts_with(&format!("{name} ")));
        lines.nth(1).unwrap()
    };
    assert!(details("radial_force").ends_with("circular only"));
    assert!(details("force_r").contains("inclined; also `along`"));
    let names = |flags| {
        sandbox
            .ok(&format!("observables --format csv {flags}"))
            .lines()
            .next()
            .map(String::from)
    };
    assert_eq!(names("").unwrap(), "name,meaning,units,gauge,with_spin");
    assert!(
        names("--where")
            .unwrap()
            .ends_with(",eccentric,inclined,bound_with_spin,along")
    );
}

//! Stored work that is damaged, from another solver, or from a release with a known fault.

use std::fs;

use crate::resume::journal_of;
use crate::sandbox::{CHEAP, Sandbox, each, parse};

const GEODESICS: &str = "run --spin 0.9 --delta-p 1,2,3 --e 0.3 --observables energy --format json";
const FLUX: &str = "run --p 50 --e 0.05 --observables flux_total --digits 3 --format json";
const DRAFT: &str = "a.json.selfforce-draft";
const DEGREES: &str = "a.json.degrees.partial";

/// Leaves the journals of a run that stopped just before it could write `a.json`.
fn interrupt(sandbox: &Sandbox, job: &str) -> String {
    fs::create_dir(sandbox.path(DRAFT)).unwrap();
    let ended = sandbox.run(&format!("{job} --threads 1 -o a.json"));
    fs::remove_dir(sandbox.path(DRAFT)).unwrap();
    ended.with_status(1).stderr
}

fn from_another_build(text: &str) -> String {
    let other = concat!(env!("CARGO_PKG_VERSION"), "+0000000000000000");
    assert!(text.contains(selfforce::version()));
    text.replace(selfforce::version(), other)
}

#[test]
fn a_changed_digit_anywhere_in_a_line_costs_only_that_orbit() {
    let sandbox = Sandbox::new();
    let whole = sandbox.ok(GEODESICS);
    interrupt(&sandbox, GEODESICS);
    let journal = sandbox.read("a.json.partial");
    let line = journal.lines().nth(2).unwrap();
    for member in ["\"p\"", "\"error\"", "\"decimal\"", "\"checksum\""] {
        let start = line.find(member).unwrap();
        let place = start + line[start..].find(|c: char| c.is_ascii_digit()).unwrap();
        let mut changed = line.to_owned();
        let digit = if &line[place..=place] == "7" {
            "8"
        } else {
            "7"
        };
        changed.replace_range(place..=place, digit);
        sandbox.write("a.json.partial", journal.replace(line, &changed));

        let merged = sandbox.json("merge a.json.partial --allow-missing");
        assert_eq!(each(&merged, "delta_p"), ["1", "3"], "{member}");
        let said = sandbox.run(&format!("{GEODESICS} -o a.json")).stderr;
        assert!(said.contains("garbled (1)") && said.contains("2 of 3 orbits"));
        assert_eq!(sandbox.read("a.json"), whole);
        fs::remove_file(sandbox.path("a.json")).unwrap();
    }
}

#[test]
fn a_line_counts_only_under_its_own_header() {
    let (sandbox, other) = (Sandbox::new(), Sandbox::new());
    interrupt(&sandbox, GEODESICS);
    interrupt(&other, &format!("{GEODESICS} --digits 3"));
    let [ours, theirs] = [&sandbox, &other].map(|sandbox| sandbox.read("a.json.partial"));
    let spliced = [ours.lines().take(2), theirs.lines().take(4)];
    let spliced: Vec<&str> = spliced.into_iter().flatten().collect();
    sandbox.write("a.json.partial", spliced.join("\r\n"));
    let merged = sandbox.json("merge a.json.partial --allow-missing");
    assert_eq!(each(&merged, "delta_p"), ["1"]);

    let relabelled = theirs.replace("\"digits\":3", "\"digits\":10");
    for edited in [relabelled, theirs.replace('\n', "\r")] {
        sandbox.write("a.json.partial", &edited);
        sandbox.refuses(&format!("{GEODESICS} -o a.json"), &["first line"]);
        assert_eq!(sandbox.read("a.json.partial"), edited);
    }
    sandbox.ok(&format!("{GEODESICS} -o a.json --overwrite"));
}

#[test]
fn the_results_of_another_build_are_not_taken_over() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 10 {CHEAP} --format json");
    let ours = sandbox.ok(&job);
    let theirs = from_another_build(&ours);
    sandbox.write("ours.json", ours);
    for (name, content) in [("a.json.partial", journal_of(&theirs)), ("a.json", theirs)] {
        sandbox.write(name, content);
        sandbox.refuses(&format!("{job} -o a.json"), &["build"]);
        sandbox.refuses(&format!("merge ours.json {name}"), &["build"]);
    }
}

#[test]
fn kept_degrees_serve_only_the_same_build_and_overwrite_clears_them() {
    let sandbox = Sandbox::new();
    interrupt(&sandbox, FLUX);
    let kept = sandbox.read(DEGREES);
    assert!(kept.lines().all(|line| line.contains(selfforce::version())));
    for (content, flags, is_used) in [
        (kept.clone(), "", true),
        (kept.clone(), "--overwrite", false),
        (from_another_build(&kept), "", false),
    ] {
        fs::remove_file(sandbox.path("a.json.partial")).unwrap();
        sandbox.write(DEGREES, content);
        let said = interrupt(&sandbox, &format!("{FLUX} {flags}"));
        assert_eq!(said.contains("finished degrees"), is_used, "{said}");
        assert_eq!(sandbox.read(DEGREES), kept);
    }
    sandbox.ok(&format!("run --r0 10 {CHEAP} -o a.json --overwrite"));
    assert_eq!(sandbox.file_names(), ["a.json"]);
}

#[test]
fn merge_skips_what_a_run_keeps_beside_its_results() {
    let sandbox = Sandbox::of_release("second_release");
    let journal = "unfinished.json.partial";
    let alone = sandbox.ok(&format!("merge {journal} --allow-missing"));
    sandbox.write("begun.partial", "");
    sandbox.write(DRAFT, "{\"format_ver");
    let degrees = "unfinished.json.degrees.partial";
    let all = format!("merge {degrees} {journal} begun.partial {DRAFT} --allow-missing");
    let ended = sandbox.run(&all).with_status(0);
    assert_eq!(ended.stderr.matches("skipping").count(), 3);
    assert_eq!(ended.stdout, alone);
    sandbox.refuses(&format!("merge {degrees}"), &["no results"]);
    sandbox.refuses(&format!("plot {degrees} -o a.svg"), &["kept degrees"]);
}

#[test]
fn old_fluxes_at_high_spin_are_pointed_out_however_they_are_converted() {
    let sandbox = Sandbox::of_release("second_release");
    // The spins are 0.95, 0.99 and -0.99, and of each four orbits the last two are eccentric.
    for command in [
        "merge fast-spin.json -o a.csv",
        "merge a.csv fast-spin.csv -o b.json",
        "merge b.json -o c.txt",
        "plot b.json -o d.svg",
    ] {
        let said = sandbox.run(command).with_status(0).stderr;
        assert!(
            said.contains("again, into a new file: 7-8,11-12\n"),
            "{said}"
        );
        assert!(said.contains("row 12: p = 30, e = 0.1, x = 1, spin = -0.99"));
    }
    assert_eq!(sandbox.read("c.txt").matches("compute again").count(), 4);
    let job = "run --spin 0.99 --p 30 --e 0.1 --observables flux_horizon,p_dot --digits 3";
    sandbox.refuses(&format!("{job} -o b.json"), &["untouched"]);
    sandbox.ok(&format!("{job} -o new.json"));
    sandbox.refuses("merge new.json b.json", &["cannot be merged"]);

    // Sorted keys put the version after the orbits.
    sandbox.write("sorted.json", parse(&sandbox.read("b.json")).to_string());
    assert!(
        sandbox
            .run("merge sorted.json")
            .stderr
            .contains("7-8,11-12")
    );
    let harmless = sandbox.read("b.json").replace("flux_horizon", "redshift");
    sandbox.write("harmless.json", harmless.replace("p_dot", "energy"));
    for name in ["new.json", "harmless.json"] {
        assert_eq!(sandbox.run(&format!("merge {name}")).stderr, "");
    }
}

#[test]
fn so_are_old_horizon_fluxes_of_inclined_orbits() {
    let sandbox = Sandbox::of_release("second_release");
    // The spin is 0.5, and the last four orbits are inclined. One of those does not exist.
    let horizon = sandbox.read("grid.json");
    sandbox.write("h.json", horizon.replace("flux_total", "flux_horizon"));
    let said = |name: &str| sandbox.run(&format!("merge {name}")).stderr;
    assert!(said("h.json").contains("into a new file: 5-6,8\n"));
    assert!(!said("grid.json").contains("compute these rows"));
}

#[test]
fn an_orbit_that_ran_out_of_time_is_computed_again() {
    let (sandbox, job) = (Sandbox::new(), format!("{FLUX} -o a.json"));
    sandbox.ok(&job);
    let whole = sandbox.read("a.json");
    let short =
        r#""status":"short","message":"flux_total: ask for fewer digits, or raise max_hours""#;
    assert!(whole.contains(r#""status":"ok""#));
    sandbox.write("a.json", whole.replace(r#""status":"ok""#, short));
    sandbox.ok(&job);
    assert_eq!(sandbox.read("a.json"), whole);
}

//! Results that a spreadsheet, a script or a person has changed.

use selfforce::Decimal;
use serde_json::Value;

use crate::resume::journal_of;
use crate::sandbox::{CHEAP, Sandbox, each, parse};

const PRECISE: &str = "run --r0 10,12 --observables redshift --digits 20";

fn estimate(results: &Value, orbit: usize) -> (Decimal, f64) {
    let redshift = &results["orbits"][orbit]["observables"]["redshift"];
    let decimal = redshift["decimal"].as_str().unwrap().parse().unwrap();
    (decimal, redshift["error"].as_f64().unwrap())
}

#[test]
fn digits_that_were_cut_off_widen_the_error_and_are_computed_again() {
    let sandbox = Sandbox::new();
    let whole = sandbox.ok(&format!("{PRECISE} --format csv"));
    sandbox.write("whole.csv", &whole);
    let truth = sandbox.json("merge whole.csv");
    let digits = whole.lines().nth(1).unwrap().split(',').nth(2).unwrap();
    for cut in ["-0.129122274", "-0.12912227439204946", "-1.29E-01"] {
        let edited = whole.replace(digits, cut);
        for edited in [edited.replace(" format_version=1", ""), edited] {
            sandbox.write("a.csv", edited);
            let ended = sandbox.run("merge a.csv --format json").with_status(3);
            assert!(ended.stderr.contains("spreadsheet"));
            let merged = parse(&ended.stdout);
            let (value, error) = estimate(&merged, 0);
            assert!((&value - &estimate(&truth, 0).0).abs().to_f64() <= error);
            assert_eq!(each(&merged, "status"), ["short", "ok"]);
            assert_eq!(merged["orbits"][1], truth["orbits"][1]);
            assert_eq!(sandbox.json("merge a.csv whole.csv"), truth);
        }
    }
    let ended = sandbox.run(&format!("{PRECISE} -o a.csv")).with_status(0);
    assert!(ended.stderr.contains("1 of 2 orbits are already stored"));
    assert_eq!(sandbox.read("a.csv"), whole);
}

#[test]
fn an_added_member_is_never_dropped_unasked() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 10 {CHEAP}");
    let results = sandbox.ok(&format!("{job} --format json"));
    for place in ["\"program\"", "\"lmin\"", "\"status\"", "\"decimal\""] {
        let edited = results.replace(place, &format!("\"mine\":[1],{place}"));
        for (name, content) in [("a.json.partial", journal_of(&edited)), ("a.json", edited)] {
            sandbox.write(name, &content);
            let merge = format!("merge {name} --allow-missing --format json");
            sandbox.refuses(&format!("{job} -o a.json"), &["`mine`", "would be lost"]);
            sandbox.refuses(&merge, &["`mine`", "--drop-added"]);
            assert_eq!(sandbox.ok(&format!("{merge} --drop-added")), results);
            assert_eq!(sandbox.file_names(), [name]);
            assert_eq!(sandbox.read(name), content);
            std::fs::remove_file(sandbox.path(name)).unwrap();
        }
    }
}

#[test]
fn an_edit_that_changes_the_meaning_is_refused() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 10 {CHEAP}");
    let [json, csv] = ["json", "csv"].map(|format| sandbox.ok(&format!("{job} --format {format}")));
    let with_member = |member: &str| json.replace("\"spin\"", &format!("{member},\"spin\""));
    let with_column = |name: &str, cell: &str| {
        let (names, row) = csv.trim().split_once('\n').unwrap();
        format!("{names},{name}\n{row},{cell}\n")
    };
    let without_settings = csv.lines().map(|line| line.rsplit_once(',').unwrap().0);
    for (content, cause) in [
        (with_member(r#""e":"0.3""#), "`e`"),
        (with_member(r#""p":"10","e":"0.3","x":"1""#), "`r0`"),
        (json.replace("\"value\":-0.1", "\"value\":-0.2"), "disagree"),
        (json.replace("\"error\":", "\"error\":-"), "negative"),
        (json.replace("\"settings\"", "\"options\""), "settings"),
        (with_column("x", "-1"), "`x`"),
        (with_column("Spin", "0.5"), "twice"),
        (with_column("isco", "perhaps"), "isco"),
        (
            without_settings.collect::<Vec<_>>().join("\n"),
            "`settings` is missing",
        ),
        (
            csv.replace("format_version=1", "other=1 format_version=3"),
            "format_version is 3",
        ),
    ] {
        sandbox.write("a", content);
        sandbox.refuses("merge a --drop-added", &[cause]);
        sandbox.refuses("plot a -o a.svg", &[cause]);
        sandbox.refuses(&format!("{job} --format json -o a"), &[cause]);
    }
}

#[test]
fn a_csv_reads_alike_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok("run --r0 10,isco --lmax 12 --format csv");
    assert!(csv.ends_with(" format_version=1\n"));
    let (names, rows) = csv.split_once('\n').unwrap();
    for saved in [
        format!("  \n{names}\n   \n{rows}\t\n"),
        format!("{}\n{rows}", names.to_uppercase()),
        format!("{}\n{rows}", names.replace('_', " ").replace('r', "R")),
        format!("{csv}{names}\n"),
        format!("sep=;\n{}", csv.replace(',', ";")),
        csv.replace('\n', ",,\r\n").replace("true", "TRUE"),
    ] {
        sandbox.write("a.csv", &saved);
        assert_eq!(sandbox.ok("merge a.csv --format csv"), csv, "{saved}");
    }
}

#[test]
fn an_observable_that_was_added_is_kept_and_one_that_was_removed_is_computed() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 10 {CHEAP}");
    let json = sandbox.ok(&format!("{job} --format json"));
    sandbox.write("a.json", json.replace("\"redshift\":", "\"mine\":"));
    let csv = sandbox.ok("merge a.json --format csv");
    assert!(csv.starts_with("r0,spin,redshift,redshift_error,mine,mine_error,"));
    assert!(csv.contains("\n10,0,,,-0.1291"));

    let both = "run --r0 10 --observables redshift,flux_total --lmax 12";
    let mut results = sandbox.json(both);
    let whole = results.clone();
    results["orbits"][0]["observables"]
        .as_object_mut()
        .unwrap()
        .remove("redshift");
    sandbox.write("b.json", results.to_string());
    sandbox.ok(&format!("{both} -o b.json"));
    assert_eq!(parse(&sandbox.read("b.json")), whole);
}

#[test]
fn two_results_for_one_orbit_are_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run --r0 10 {CHEAP} -o a.json"));
    sandbox.write(
        "b.json",
        sandbox.read("a.json").replace("-0.1291", "-0.1391"),
    );
    assert_eq!(sandbox.run("merge a.json a.json").stderr, "");
    assert!(
        sandbox
            .run("merge a.json b.json")
            .stderr
            .contains("stored twice")
    );
}

#[test]
fn a_garbled_line_of_a_journal_is_reported() {
    let sandbox = Sandbox::new();
    let journal = journal_of(&sandbox.ok(&format!("run --r0 10,11 {CHEAP} --format json")));
    sandbox.write("a.partial", journal.replace("\"11\"", "\"11") + "\n");
    let ended = sandbox.run("merge a.partial --allow-missing --format json");
    assert!(ended.stderr.contains("garbled (1)"));
    assert_eq!(each(&parse(&ended.stdout), "r0"), ["10"]);
}

#[test]
fn an_error_that_pandas_rounded_away_is_widened_and_computed_again() {
    let sandbox = Sandbox::new();
    let job = "run --r0 10 --observables redshift --digits 10";
    let whole = sandbox.json(job);
    // `to_json` keeps ten places of every number.
    let mut rounded = whole.clone();
    for member in ["value", "error"] {
        let number = &mut rounded["orbits"][0]["observables"]["redshift"][member];
        *number = ((number.as_f64().unwrap() * 1e10).round() / 1e10).into();
    }
    assert_eq!(estimate(&rounded, 0).1, 0.0);
    sandbox.write("a.json", rounded.to_string());
    let ended = sandbox.run("merge a.json --format json").with_status(3);
    assert!(ended.stderr.contains("pandas"));
    assert!(estimate(&parse(&ended.stdout), 0).1 >= estimate(&whole, 0).1);
    sandbox.ok(&format!("{job} -o a.json"));
    assert_eq!(parse(&sandbox.read("a.json")), whole);
}

#[test]
fn a_stray_quote_never_costs_an_orbit() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok(&format!("run --r0 10,11,12 {CHEAP} --format csv"));
    let annotate = |notes: [&str; 4]| {
        let lines = csv.lines().zip(notes);
        let lines = lines.map(|(line, note)| format!("{line},{note}\n"));
        sandbox.write("a.csv", lines.collect::<String>());
    };
    for (notes, line) in [
        (["note", "", "\"open", ""], "line 3"),
        (["note", "\"open", "", "\"closed\""], "line 2"),
        (["\"note", "", "\"closed\"", ""], "line 1"),
    ] {
        annotate(notes);
        sandbox.refuses("merge a.csv --drop-added", &[line, "quote"]);
    }
    annotate(["note", "\"two,\n\nlines\"", "5\" wide", "\"open"]);
    assert_eq!(sandbox.ok("merge a.csv --drop-added --format csv"), csv);

    let orbits = "r0,note\n10,\"open\n11,\n12,\"closed\"\n";
    sandbox.write("orbits.csv", orbits);
    sandbox.refuses("run --orbits orbits.csv", &["line 2", "quote"]);
}

#[test]
fn a_mistake_is_placed_at_its_line_whatever_the_line_ends() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok(&format!("run --r0 10,11 {CHEAP} --format csv"));
    for (mistake, line) in [("\neleven,", "line 3:"), ("\n\n\neleven,", "line 5:")] {
        for end in ["\n", "\r\n", "\r"] {
            sandbox.write("a.csv", csv.replace("\n11,", mistake).replace('\n', end));
            sandbox.refuses("merge a.csv", &[line, "eleven"]);
        }
    }
}

//! Bad input gets exit status 2, and a message with the cause and the place.

use crate::sandbox::Sandbox;

#[test]
fn bad_flags() {
    let sandbox = Sandbox::new();
    let cases: &[(&str, &[&str])] = &[
        ("run", &["no orbit"]),
        ("run --r0 3", &["light ring"]),
        ("run --r0 -10", &["light ring"]),
        ("run --r0 NaN", &["--r0", "NaN"]),
        ("run --r0 1e99999", &["--r0", "exponent"]),
        ("run --r0 1,000", &["thousands separator"]),
        ("run --r0 6,5;7,5", &["decimal comma"]),
        ("run --r0 6:10", &["FROM:TO:COUNT"]),
        ("run --r0 6:10:0.5", &["count"]),
        ("run --r0 0:10:5:log", &["zero"]),
        ("run --r0 6:10:1e9", &["1000000"]),
        ("run --r0 6:10:2000 --spin 0:0.5:2000", &["1000000"]),
        ("run --r0 10 --y 0.1", &["--y", "already given"]),
        ("run --r0 10 --spin 1", &["spin"]),
        ("run --r0 10 --spin isco", &["not a spin"]),
        (
            "run --r0 10 --spin 0.5 --observables radial_force",
            &["radial_force", "not available"],
        ),
        (
            "run --r0 10 --observables redshfit",
            &["--observables", "did you mean `redshift`"],
        ),
        ("run --r0 10 --digits 301", &["--digits", "300"]),
        ("run --r0 10 --digits -1", &["--digits", "whole number"]),
        ("run --r0 10 --lmax 2001", &["--lmax", "2000"]),
        (
            "run --r0 10 --precision quad",
            &["--precision", "double-double"],
        ),
        ("run --r0 10 --threads 0", &["--threads"]),
        ("run --r0 10 --column 2", &["--r0-file"]),
        ("run --r0 6,7 --shard 0/2", &["--shard", "from 1 to N"]),
        ("run --r0 6,7 --shard 1/3", &["--shard", "too many"]),
        (
            "run --r0 10 --output nowhere/results.json",
            &["nowhere", "folder"],
        ),
        ("run missing.toml", &["missing.toml", "cannot read"]),
        ("run --r0-file missing.csv", &["missing.csv", "cannot read"]),
        ("run --r0 10 --e 0.3", &["circular", "--p"]),
        ("run --omega 0.01 --x -1", &["circular", "--p"]),
        ("run --p isco", &["--delta-p"]),
        ("run --p 10 --r0 10", &["already given"]),
        ("run --p 10 --e isco", &["value of e"]),
        ("run --p 6.9 --e 0.5", &["separatrix", "exceed 7"]),
        ("run --delta-p 0 --e 0.5", &["separatrix", "p = 7"]),
        ("run --delta-p -0.1 --e 0.5", &["separatrix"]),
        ("run --p 10 --e 1", &["e = 1", "range"]),
        ("run --p 10 --e -0.1", &["e = -0.1", "range"]),
        ("run --p 10 --x 1.5", &["x = 1.5", "range"]),
        (
            "run --p 10 --e 0,0.1 --observables radial_force",
            &["radial_force", "circular"],
        ),
        ("run --p 10 --e 0.5 --max-hours 1e-9", &["hours"]),
        ("run --p 10 --max-hours 0", &["--max-hours"]),
        (
            "modes --p 10 --e 0.1 --observables energy --plot a.svg",
            &["no modes"],
        ),
        ("along --p 10,11", &["one orbit"]),
        (
            "along --p 10 --e 0.1 --points 0 --output a.json",
            &["points"],
        ),
        ("along --p 10 --part odd", &["--part", "dissipative"]),
        ("along --p 10 --e 0.1 --observables flux_total", &["`run`"]),
        ("modes --r0 6,7", &["one orbit"]),
        ("isco --spin -1", &["spin"]),
    ];
    for (arguments, causes) in cases {
        sandbox.refuses(arguments, causes);
    }
    assert!(sandbox.file_names().is_empty());
}

fn assert_files_refused(arguments: &str, cases: &[(&str, &[&str])]) {
    let sandbox = Sandbox::new();
    for (content, causes) in cases {
        sandbox.write("input", content);
        sandbox.refuses(arguments, &[&["input: "], *causes].concat());
    }
}

#[test]
fn bad_configs() {
    assert_files_refused(
        "run input",
        &[
            ("r0 = 10\ndigts = 12", &["line 2", "did you mean `digits`"]),
            ("p = 10\ninclination = 30", &["line 2", "cosine"]),
            ("radius = 10", &["did you mean `r0`"]),
            (
                "r0 = 10\n\nobservables = ['redshfit']",
                &["line 3", "did you mean `redshift`"],
            ),
            ("r0 = 7,5", &["line 1", "decimal comma"]),
            ("r0 = \"7,5\"", &["decimal comma"]),
            ("r0 = ['6,5', '7']", &["decimal comma"]),
            ("r0 = nan", &["nan"]),
            ("r0 = []", &["at least one"]),
            ("r0 = 6\nR0 = 7", &["line 2", "twice"]),
            ("r0 = [6, 7\ndigits = 3", &["line 2"]),
            ("[orbit]\nr0 = 6", &["sections"]),
            ("r0 = { from = 6 }", &["FROM:TO:COUNT"]),
            (&format!("r0 = {}", "[".repeat(100_000)), &["nested"]),
            (&"# padding\n".repeat(500_000), &["4 MB"]),
            ("PK\u{3}\u{4}\0\0", &["text file"]),
        ],
    );
}

#[test]
fn bad_lists_of_radii() {
    assert_files_refused(
        "run --r0-file input",
        &[
            ("", &["no orbits"]),
            ("r0\n", &["no orbits"]),
            ("7,5", &["decimal comma"]),
            ("6\n7,5\n8\n", &["line 2", "decimal comma"]),
            ("6,5\n7,5\n", &["decimal comma"]),
            ("r0\n6,5\n7,5\n", &["line 2", "decimal comma"]),
            ("n;r0\n1;6,5\n", &["line 2", "decimal comma"]),
            ("6\n1 000\n", &["line 2", "thousands separator"]),
            ("NaN\n7\n", &["line 1", "NaN"]),
            ("6\n#N/A\n7\n", &["line 2", "#N/A"]),
            ("r0,name\n6,a\n,b\n", &["line 3", "missing"]),
            ("r0,name\n6,\"a\n7,b\n", &["line 2", "quote"]),
            ("1 6\n2 7\n", &["--column"]),
            ("omega\n0.01\n", &["--omega-file"]),
            (&"6\n".repeat(3_000_000), &["1000000"]),
        ],
    );
    assert_files_refused(
        "run --r0-file input --column raduis",
        &[("n,radius\n1,6\n", &["did you mean `radius`"])],
    );
}

#[test]
fn bad_results() {
    assert_files_refused(
        "plot input --output plot.svg",
        &[
            ("", &["selfforce results"]),
            ("a,b\n1,2\n", &["selfforce results"]),
            ("{\"name\": 1}", &["selfforce results"]),
            (
                "{\"format_version\": 99, \"orbits\": []}",
                &["format_version"],
            ),
            ("{\"format_version\": 1, \"orbits\": []}", &["no results"]),
            (
                "{\"format_version\": 1, \"orbits\": [\n{\"r0\": \"6\"",
                &["line 2"],
            ),
            (
                &format!("{{\"orbits\": {}", "[".repeat(100_000)),
                &["line 1"],
            ),
        ],
    );
}

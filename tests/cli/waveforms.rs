//! `inspiral`, `amplitudes`, `tabulate` and `lookup`.

use std::process::Stdio;
use std::time::Duration;

use crate::sandbox::{Sandbox, assert_close, each, members, parse};

const INSPIRAL: &str = "inspiral --spin 0.5 --p 13 --e 0.1 --until-p 11 --digits 3 --points 5";
const TABLE: &str = "tabulate --spin 0.5 --e 0:0.15 --delta-p 5:10 --digits 3";

#[test]
fn an_inspiral_is_written_in_every_format_and_drawn() {
    let sandbox = Sandbox::new();
    let found = sandbox.json(&format!("{INSPIRAL} --plot path.svg --modes 2,2,0,-1:1"));
    let points = found["points"].as_array().unwrap();
    for name in ["p", "e", "x", "t", "phase_r", "phase_theta", "phase_phi"] {
        assert_eq!(
            members(&points[2][name]),
            ["", ".decimal", ".error", ".value"]
                .map(String::from)
                .into()
        );
    }
    assert_eq!(
        [
            &points[0]["t"]["value"],
            &points[0]["e"]["value"],
            &points[4]["p"]["value"]
        ],
        [0.0, 0.1, 11.0]
    );
    assert_eq!([&found["end"], &found["status"]], ["p", "ok"]);
    assert_eq!(
        (
            found["modes"][0]["n"].as_i64(),
            points[4]["amplitudes"].as_array().unwrap().len()
        ),
        (Some(-1), 3)
    );
    roxmltree::Document::parse(&sandbox.read("path.svg")).unwrap();

    sandbox.write(
        "job.toml",
        "spin = 0.5\np = 13\ne = 0.1\nmass = 1e6\nsecondary_mass = 10\nyears = 2\ndigits = 3",
    );
    assert_eq!(
        sandbox.json("inspiral job.toml")["points"][64]["t"]["value"],
        63_115_200.0
    );
    for file in ["a.csv", "a.json", "a.txt"] {
        sandbox.ok(&format!("{INSPIRAL} -o {file}"));
        sandbox.refuses(&format!("{INSPIRAL} -o {file}"), &["--overwrite"]);
        sandbox.ok(&format!("{INSPIRAL} -o {file} --overwrite"));
        sandbox.run(&format!("merge {file}")).with_status(2);
    }
    assert!(
        sandbox.read("a.csv").starts_with("p,p_error,e,e_error")
            && sandbox.read("a.csv").lines().count() == 6
    );
}

#[test]
fn bad_requests_name_their_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", "r0 = 10\nmass = 1e6");
    sandbox.write("notes.npz", "my notes");
    for (arguments, cause) in [
        ("inspiral --p 10,11", "one orbit"),
        ("inspiral --p 10 --mass 1e6", "secondary_mass"),
        ("inspiral --p 10 --mass 1M --secondary-mass 1", "no unit"),
        ("inspiral --p 10 --years 1", "needs mass"),
        ("inspiral --p 10 --lmax 10", "lmax"),
        ("inspiral --p 10 --digits 13", "from 1 to 12"),
        ("inspiral --p 10 --observables redshift", "no observables"),
        ("inspiral --p 10 --modes 2,3,0,0", "no mode (2, 3, 0, 0)"),
        (
            "inspiral --p 10 --e 0.99999 --x 0.5 --spin 0.9",
            "max_hours",
        ),
        ("inspiral --p 10 --table notes.npz", "not a table"),
        ("inspiral --p 10 --table none.npz", "cannot read"),
        ("amplitudes --p 10", "give the modes"),
        ("amplitudes --p 10 --modes 2,2,0", "not a mode"),
        (
            "amplitudes --p 10 --modes 2:999,0,-999:999,-999:999",
            "limit",
        ),
        ("amplitudes --p 6,10 --e 0.3 --modes 2,2,0,0", "separatrix"),
        ("run job.toml", "no `mass`"),
        ("tabulate --e 0:0.5 -o a.npz", "--delta-p"),
        ("tabulate --delta-p 1:10:5 -o a.npz", "no count"),
        ("tabulate --delta-p 10:1 -o a.npz", "lesser end"),
        (
            "tabulate --delta-p 1:2 --e 0:0.2 --observables radial_force -o a.npz",
            "only on circular",
        ),
        (
            "tabulate --delta-p 1:2 --x -1:1 --modes 2,2,0,0 -o a.npz",
            "one side",
        ),
        (
            "tabulate --delta-p 1:2 -o notes.npz --overwrite",
            "refusing to overwrite",
        ),
        ("tabulate --delta-p 1:2 -o a.npz --shard 3/2", "I/N"),
    ] {
        sandbox.refuses(arguments, &[cause]);
    }
    assert_eq!(sandbox.file_names(), ["job.toml", "notes.npz"]);
}

#[test]
fn a_table_stands_in_for_the_solver() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "table.toml",
        "spin = 0.5\ne = [0, 0.15]\ndelta_p = [5, 10]\ndigits = 3\nmodes = [\"2,2,0,0:1\"]",
    );
    sandbox.ok("tabulate table.toml -o a.npz");
    sandbox.refuses(
        &format!("{TABLE} -o a.npz"),
        &["earlier table", "--overwrite"],
    );
    sandbox.write("orbits.csv", "a,p,e,x\n0.5,12,0.1,1\n0.5,12,0.3,1\n");
    let ended = sandbox
        .run("lookup a.npz --orbits orbits.csv --gradients -o found.json")
        .with_status(2);
    assert!(
        ended
            .stderr
            .contains("e = 0.3 is outside the table, which has e = 0:0.15"),
        "{}",
        ended.stderr
    );
    let found = parse(&sandbox.read("found.json"));
    assert_eq!(each(&found, "status"), ["ok", "invalid"]);
    let (found, orbit) = (
        &found["orbits"][0]["observables"],
        "--spin 0.5 --p 12 --e 0.1",
    );
    let solved = sandbox.json(&format!("run {orbit} --observables p_dot --digits 5"));
    assert_close(
        &found["p_dot"]["value"],
        solved["orbits"][0]["observables"]["p_dot"]["value"]
            .as_f64()
            .unwrap(),
        1e-3,
    );
    assert!(found["p_dot_by_p"]["value"].as_f64().unwrap() > 0.0 && found["p_dot_by_x"].is_null());
    sandbox.refuses(
        &format!("run {orbit} --observables p_dot,e_dot,x_dot --digits 3 -o found.json"),
        &["--overwrite"],
    );
    sandbox.ok("lookup a.npz --spin 0.5 --delta-p 5,10 --e 0,0.15");
    sandbox
        .run(&format!("lookup a.npz {orbit} --digits 9"))
        .with_status(3);
    sandbox.refuses(
        &format!("lookup a.npz {orbit} --observables redshift"),
        &["only p_dot, e_dot, x_dot"],
    );
    sandbox.refuses("lookup a.npz --spin 0.5 --p 30", &["outside the table"]);

    let time = |flags: &str| {
        sandbox.json(&format!("{INSPIRAL} {flags}"))["points"][4]["t"]["value"].clone()
    };
    assert_close(&time("--table a.npz"), time("").as_f64().unwrap(), 1e-3);
    let amplitude = |flags: &str| {
        sandbox.json(&format!("amplitudes {orbit} --modes 2,-2,0,-1 {flags}"))["orbits"][0]["amplitudes"][0]["value"][0].clone()
    };
    assert_close(
        &amplitude("--table a.npz"),
        amplitude("").as_f64().unwrap(),
        5e-3,
    );
    sandbox.refuses(
        &format!("amplitudes {orbit} --table a.npz --modes 2,2,0,2"),
        &["lacks the mode"],
    );
    sandbox.refuses(
        &format!("amplitudes {orbit} --table a.npz --strain-tolerance 0.1"),
        &["does not give the strain"],
    );

    std::fs::create_dir(sandbox.path("own")).unwrap();
    sandbox.write("own/note.sf", "let unused_number = 1;");
    sandbox.refuses(
        &format!("lookup a.npz {orbit} --formulas own"),
        &["other formulas"],
    );
    sandbox.ok(&format!(
        "lookup a.npz {orbit} --formulas own --any-formulas"
    ));
}

#[test]
fn a_table_is_the_same_after_a_kill_or_from_shards() {
    let sandbox = Sandbox::new();
    let bytes = |name: &str| std::fs::read(sandbox.path(name)).unwrap();
    sandbox.ok(&format!("{TABLE} -o whole.npz"));

    let killed = format!("{TABLE} --threads 1 -o killed.npz");
    let mut child = sandbox
        .command(&killed)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while std::fs::read_to_string(sandbox.path("killed.npz.partial"))
        .unwrap_or_default()
        .lines()
        .count()
        < 20
    {
        assert!(child.try_wait().unwrap().is_none(), "it ended too soon");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        sandbox
            .run(&killed)
            .with_status(0)
            .stderr
            .contains("finished orbits")
    );
    assert!(bytes("killed.npz") == bytes("whole.npz"));

    for shard in ["1/2", "2/2"] {
        sandbox.ok(&format!("{TABLE} -o shards.npz --shard {shard}"));
    }
    assert!(!sandbox.path("shards.npz").exists());
    assert!(
        sandbox
            .run(&format!("{TABLE} -o shards.npz"))
            .with_status(0)
            .stderr
            .contains("2 shards hold")
    );
    assert!(bytes("shards.npz") == bytes("whole.npz"));
    assert!(
        !sandbox
            .file_names()
            .iter()
            .any(|name| name.ends_with("npz.partial"))
    );
}

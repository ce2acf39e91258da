//! Tables of orbits: no column that changes an orbit is passed over.

use crate::sandbox::{CHEAP, Sandbox, assert_close, each, parse};

/// Each orbit that `flags` read from the file, as `spin p e x`, whether or not it exists.
fn orbits(table: &str, flags: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("table", table);
    let ended = sandbox.run(&format!("run {flags} --observables energy --format json"));
    assert!(!ended.stdout.is_empty(), "{table}: {}", ended.stderr);
    let results = parse(&ended.stdout);
    let [spin, p, e, x] = ["spin", "p", "e", "x"].map(|member| each(&results, member));
    let text = |at: usize| format!("{} {} {} {}", spin[at], p[at], e[at], x[at]);
    (0..p.len()).map(text).collect()
}

#[test]
fn the_columns_are_found_by_name_or_by_order() {
    for table in [
        "a,p,e,x\n0.5,10,0,-1\n0.9,12,0.5,0.3\n",
        "A;P;E;X\n0.5;10;0;-1\n0.9;12;0.5;0.3\n",
        "5.0e-01 1.0e+01 0.0e+00 -1.0e+00\n9.0e-01 1.2e+01 5.0e-01 3.0e-01\n",
        "My orbits\n0.5,10,0,-1\n0.9,12,0.5,0.3\n",
        "# a table with columns a, p, e, x\n0.5 10 0 -1 7\n0.9 12 0.5 0.3 8\n",
        "# x e p a\n-1 0 10 0.5\n0.3 0.5 12 0.9\n",
        "p0/M,E,Lz,ecc,x = cos(I),iota,spin\n10,0.9,-3,0,-1,180,0.5\n12,0.9,1,0.5,0.3,72,0.9\n",
    ] {
        assert_eq!(
            orbits(table, "--orbits table"),
            ["0.5 10 0 -1", "0.9 12 0.5 0.3"],
            "{table}"
        );
    }
    assert_eq!(orbits("0.5,10,0,-1", "--orbits table"), ["0.5 10 0 -1"]);
}

#[test]
fn flags_give_what_the_file_lacks() {
    assert_eq!(
        orbits("p,x\n10,1\n12,-1\n", "--orbits table --spin 0,0.5"),
        ["0 10 0 1", "0 12 0 -1", "0.5 10 0 1", "0.5 12 0 -1"]
    );
}

#[test]
fn a_file_of_radii_keeps_its_eccentricities_and_inclinations() {
    let rows = "0.5,10,0,-1\n0.9,12,0.5,0.3\n";
    for (header, column) in [("a,p,e,x", "p"), ("a,p,e,x", "2"), ("# a p e x", "2")] {
        assert_eq!(
            orbits(
                &format!("{header}\n{rows}"),
                &format!("--r0-file table --column {column}")
            ),
            ["0.5 10 0 -1", "0.9 12 0.5 0.3"]
        );
    }
    let sandbox = Sandbox::new();
    sandbox.write("table", "a,p,e,x\n0.5,10,0,-1\n");
    let results = sandbox.json("run --r0-file table --column p");
    let redshift = &results["orbits"][0]["observables"]["redshift"];
    assert_close(&redshift["value"], -0.1404058593, 1e-9);

    sandbox.write("table", rows);
    let ended = sandbox.run(&format!(
        "run --r0-file table --column 2 --spin-column 1 {CHEAP}"
    ));
    assert!(ended.stderr.contains("--orbits"));
}

#[test]
fn columns_that_leave_the_orbit_circular_change_nothing() {
    let sandbox = Sandbox::new();
    let expected = sandbox.ok(&format!("run --r0 10 {CHEAP} --format csv"));
    for table in [
        "r0,e,x,inclination\n10,0,1,0\n",
        "r0,E,L\n10,0.956,3.78\n",
        "r0,x,z\n10,0.1,0.837\n",
    ] {
        sandbox.write("table", table);
        let read = sandbox.ok(&format!("run --r0-file table {CHEAP} --format csv"));
        assert_eq!(read, expected, "{table}");
    }
}

#[test]
fn a_column_that_cannot_be_read_is_refused() {
    let sandbox = Sandbox::new();
    for (flag, table, cause) in [
        ("r0-file", "r0,e\n10,0.3\n", "eccentric or inclined"),
        ("r0-file", "r0,x\n10,0.5\n", "eccentric or inclined"),
        ("omega-file", "omega,x\n0.01,-1\n", "circular"),
        ("r0-file", "r0,Inclination [deg]\n10,0\n10,30\n", "line 3"),
        ("r0-file", "r0,direction\n10,retrograde\n", "`direction`"),
        ("orbits", "a,p,e,cos(iota)\n0.5,10,0,0.5\n", "`cos(iota)`"),
        ("orbits", "a,p,E,Lz\n0.5,10,0.96,3\n", "`E`"),
        ("orbits", "q,p\n0.5,10\n", "`q`"),
        ("orbits", "p,e,ecc\n10,0,0.5\n", "both"),
        ("orbits", "# columns: a p x e\n0.5 10 1 0\n", "which column"),
        ("orbits", "one,two,three,four\n0.5,10,0,1\n", "which column"),
        ("orbits", "0.5 10 0 1\n0.5 10 1\n", "line 2"),
        ("orbits", "a;p;e;x\n0,5;10;0;1\n", "decimal comma"),
        ("orbits", "10\n12\n", "`p`"),
    ] {
        sandbox.write("table", table);
        sandbox.refuses(&format!("run --{flag} table"), &[cause]);
    }
    sandbox.write("table", "r0,x\n10,0.5\n");
    let ended = sandbox.run(&format!("run --r0-file table --x 1 {CHEAP}"));
    assert!(
        ended
            .with_status(0)
            .stderr
            .contains("replaces that in column 2")
    );
}

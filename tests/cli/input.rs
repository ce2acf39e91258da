//! Configs and lists of orbits, saved in the ways that people save them.

use crate::sandbox::{CHEAP, Ended, Sandbox, each};

const CONFIG: &str = "r0 = [6, 7.5, 1000]\nlmax = 12\nobservables = [\"redshift\"]\n";

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"# M\xfcller's orbits\n", text.as_bytes()].concat(),
    ]
}

/// Checks that each of `files` gives the results for r0 = 6, 7.5 and 1000.
fn assert_all_read_alike(files: Vec<Vec<u8>>, arguments: &str) {
    let sandbox = Sandbox::new();
    let expected = sandbox.ok(&format!("run --r0 6,7.5,1000 {CHEAP} --format csv"));
    for file in files {
        sandbox.write("input", &file);
        let ended = sandbox.run(&format!("run {arguments} --format csv"));
        assert_eq!(
            ended.stdout,
            expected,
            "{}\n{}",
            String::from_utf8_lossy(&file),
            ended.stderr
        );
    }
}

#[test]
fn a_config_reads_alike_however_it_is_saved_or_typed() {
    let typed = [
        "R0 = [ \"6\", ' 7.50 ', \"1e3\", ]\n  LMAX=\"12\"\nObservables = \"Redshift\"",
        "r0 = [6M, 7.5 M, 1_000] # radii\nlmax = 12.0\nobservables = [redshift, redshift]\n",
        "r0 = “6, 7.5, 1E+3M”\nlmax\u{a0}= 12\nobservables = [“redshift”]\nspin = −0.0\n",
        "```toml\nr0 = [6:7.5:2, 1d3]\nlmax = 12\nobservables = 'redshift'\n```\n",
    ];
    assert_all_read_alike(
        [encodings(CONFIG), typed.map(Vec::from).into()].concat(),
        "input",
    );
}

#[test]
fn a_list_of_radii_reads_alike_however_it_is_saved_or_typed() {
    let typed = [
        "  6 \n\n7.5 M # a note, with a comma\n1e3M",
        "6, 7.5, 1000\n",
        "6 7.5 1000",
        "6,\n7.5,\n1000,\n",
        "my orbits\n\"6\"\n\"7.5\"\n\"1000\"\n",
        "# Values of r0\n# n  r0 (M)\n1  6\n2  7.5\n3  1000\n",
        "Run 3\n\nname,R_0 [M]\n\"a, b\",6\n\"two\nlines\", \"7.5\"\n,,\nc,1000\nTotal,1013.5\n",
        "sep=;\nname;Radius\n;M\na;6\nb;7.5\nname;Radius\nc;1000\n",
        "name\tr0/M\nfirst orbit\t６\n\t7.5\nc\t1000\n",
    ];
    let files = [
        encodings("name,r0\na,6\nb,7.5\nc,1000\n"),
        typed.map(Vec::from).into(),
    ]
    .concat();
    assert_all_read_alike(files, &format!("--r0-file input {CHEAP}"));
}

#[test]
fn a_column_is_chosen_by_name_or_number() {
    let file = || vec![b"r0,Outer Edge\n20,6\n20,7.5\n20,1000\n".to_vec()];
    assert_all_read_alike(
        file(),
        &format!("--r0-file input --column outer_edge {CHEAP}"),
    );
    assert_all_read_alike(file(), &format!("--r0-file input --column 2 {CHEAP}"));
}

#[test]
fn a_spin_column_gives_each_orbit_its_own_spin() {
    let sandbox = Sandbox::new();
    sandbox.write("orbits.csv", "r0,spin,other\n10,0.5,0.1\n12,-0.5,0.2\n");
    let spins = |flags| {
        each(
            &sandbox.json(&format!("run --r0-file orbits.csv {flags} {CHEAP}")),
            "spin",
        )
    };
    assert_eq!(spins(""), ["0.5", "-0.5"]);
    assert_eq!(spins("--spin-column other"), ["0.1", "0.2"]);
    assert_eq!(spins("--spin 0"), ["0", "0"]);
}

#[test]
fn spins_are_not_dropped_in_silence() {
    let sandbox = Sandbox::new();
    let run = |flags| format!("run --r0-file orbits {flags} {CHEAP}");
    for table in [
        "# a/M  r0/M  flux to infinity\n0.5\t10\t1e-5\n-0.5\t12\t2e-5\n",
        "# a r0\n0.5 10\n-0.5 12\n",
        "# a, r0\n0.5 10\n-0.5 12\n",
        "BH spin,radius\n0.5,10\n-0.5,12\n",
    ] {
        sandbox.write("orbits", table);
        for flags in ["", "--column 2"] {
            assert_eq!(
                each(&sandbox.json(&run(flags)), "spin"),
                ["0.5", "-0.5"],
                "{table}"
            );
        }
    }
    sandbox.write("orbits", "r0,q\n10,0.5\n");
    assert!(
        sandbox
            .run(&run(""))
            .with_status(0)
            .stderr
            .contains("--spin-column")
    );
}

#[test]
fn radii_in_other_units_are_refused() {
    let sandbox = Sandbox::new();
    for heading in ["r0 [km]", "r0/km", "radius (r_s)"] {
        sandbox.write("radii", format!("{heading}\n10\n12\n"));
        sandbox.refuses("run --r0-file radii", &["convert it"]);
    }
    sandbox.refuses("run radii", &["--r0-file"]);
}

#[test]
fn radii_come_from_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("radii", "6\n8\n");
    let mut command = sandbox.command(&format!("run --r0-file - {CHEAP} --format json"));
    let ended = Ended::of(command.stdin(std::fs::File::open(sandbox.path("radii")).unwrap()));
    assert_eq!(
        each(&crate::sandbox::parse(&ended.stdout), "r0"),
        ["6", "8"]
    );
}

#[test]
fn a_file_named_in_a_config_lies_beside_it() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("jobs")).unwrap();
    sandbox.write("jobs/job.toml", "y_file = 'list.txt'\nlmax = 12");
    sandbox.write("jobs/list.txt", "y\n0.1\n");
    assert_eq!(each(&sandbox.json("run jobs/job.toml"), "r0"), ["10"]);
}

#[test]
fn flags_override_the_config() {
    let sandbox = Sandbox::new();
    sandbox.write("job.toml", CONFIG);
    let results = sandbox.json("run job.toml --y 0.1 --lmax 14");
    assert_eq!(each(&results, "r0"), ["10"]);
    assert_eq!(results["orbits"][0]["lmax"], 14);
    assert_eq!(results["settings"]["observables"][0], "redshift");
}

#[test]
fn a_number_in_a_config_keeps_every_digit() {
    let sandbox = Sandbox::new();
    let r0 = "7.3000000000000000000000000000001";
    sandbox.write("job.toml", format!("r0 = {r0}\nlmax = 12"));
    assert_eq!(each(&sandbox.json("run job.toml"), "r0"), [r0]);
}

#[test]
fn a_likely_decimal_comma_in_a_list_is_pointed_out() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run(&format!("run --r0 7,5 {CHEAP}"))
            .stderr
            .contains("two values")
    );
    sandbox.write("job.toml", "lmax = 12\nr0 = [6, 7,5, 10]");
    assert!(sandbox.run("run job.toml").stderr.contains("line 2: `7,5`"));
    assert_eq!(sandbox.run(&format!("run --r0 6,10 {CHEAP}")).stderr, "");
}

#[test]
fn a_string_in_a_config_is_never_altered() {
    let sandbox = Sandbox::new();
    for name in [
        "Bob’s.txt",
        "“6–8”.txt",
        "a\u{a0}```b（１）",
        " 1,2 ",
        "'a'",
    ] {
        sandbox.write(name, "r0\n8\n");
        // The minus sign and the quotes outside that string are still mended.
        let rest = "spin = −0.5\nobservables = “redshift, flux_total”\nlmax = 12";
        sandbox.write("job.toml", format!("r0_file = \"{name}\" # Bob's\n{rest}"));
        assert_eq!(each(&sandbox.json("run job.toml"), "spin"), ["-0.5"]);
    }
}

#[test]
fn a_precision_that_looks_like_digits_is_pointed_out() {
    let sandbox = Sandbox::new();
    let remark = |bits| {
        sandbox
            .run(&format!("run --r0 10 --lmax 4 --precision {bits}"))
            .stderr
    };
    assert!(remark(40).contains("bits") && remark(40).contains("--digits 40"));
    assert_eq!(remark(192), "");
}

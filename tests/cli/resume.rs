//! Sweeps into a file: interruption, resumption, and what is never overwritten.

use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::sandbox::{CHEAP, Ended, PROGRAM, Sandbox, each, parse};

fn sweep(output: &str) -> String {
    format!("run --r0 8:80:150:log {CHEAP} --output {output}")
}

/// The journal that a sweep with these JSON results would have left just before its end.
pub fn journal_of(results: &str) -> String {
    let mut lines = results.lines().map(|line| line.trim_end_matches(','));
    let header = format!("{{\"selfforce_journal\":{}}}}}\n", lines.next().unwrap());
    lines
        .filter(|line| line.starts_with('{'))
        .fold(header, |journal, line| journal + line + "\n")
}

#[test]
fn a_sweep_killed_at_twenty_random_moments_resumes_to_the_same_file() {
    let reference = Sandbox::new();
    let names = ["a.json", "a.csv", "a.txt"];
    for name in names {
        reference.ok(&sweep(name));
    }
    let full_size = journal_of(&reference.read("a.json")).len() as u64;
    let mut random = fastrand::Rng::with_seed(1009_4876);
    let mut interrupted = 0;
    for name in names.into_iter().cycle().take(20) {
        let sandbox = Sandbox::new();
        let journal = sandbox.path(&format!("{name}.partial"));
        // The slack puts some moments before the first orbit, and some after the last.
        let moment = random
            .u64(..full_size * 6 / 5)
            .saturating_sub(full_size / 10)
            .min(full_size);
        let mut child = sandbox
            .command(&sweep(name))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while fs::metadata(&journal).map_or(0, |file| file.len()) < moment
            && child.try_wait().unwrap().is_none()
        {
            std::thread::sleep(Duration::from_micros(100));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        interrupted += usize::from(journal.exists());

        sandbox.ok(&sweep(name));
        assert_eq!(sandbox.read(name), reference.read(name));
        assert_eq!(sandbox.file_names(), [name]);
    }
    assert!(interrupted > 0);
}

#[test]
fn only_missing_and_damaged_orbits_are_computed() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 6,7,8,9 {CHEAP} --format json");
    // No run would give this lmax, so it marks the orbits that were not computed again.
    let journal = journal_of(
        &sandbox
            .ok(&job)
            .replace("\"lmax\":12,\"precision\"", "\"lmax\":99,\"precision\""),
    );
    let damaged = journal.replace("{\"r0\":\"7\"", "\0\0\0");
    sandbox.write("a.partial", &damaged[..damaged.len() - 20]);

    let ended = sandbox.run(&format!("{job} --output a")).with_status(0);
    assert!(
        ended.stderr.contains("2 of 4 orbits are already stored"),
        "{}",
        ended.stderr
    );
    let results = parse(&sandbox.read("a"));
    assert_eq!(
        [0, 1, 2, 3].map(|index| results["orbits"][index]["lmax"].clone()),
        [99, 12, 99, 12]
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok(&sweep("unbroken.json"));
    // A limit on the size of files makes writes fail as they do on a full disk.
    let script = format!(
        "trap '' XFSZ; ulimit -f 16; exec \"$0\" {}",
        sweep("a.json")
    );
    let mut limited = Command::new("sh");
    let ended = Ended::of(
        limited
            .args(["-c", &script, PROGRAM])
            .current_dir(sandbox.path("")),
    );
    assert!(ended.with_status(1).stderr.contains("resumes"));

    assert!(
        sandbox
            .run(&sweep("a.json"))
            .with_status(0)
            .stderr
            .contains("already stored")
    );
    assert_eq!(sandbox.read("a.json"), sandbox.read("unbroken.json"));
}

#[test]
fn a_finished_file_is_extended_and_keeps_its_orbits() {
    for name in ["a.json", "a.csv"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("run --r0 6,8 {CHEAP} --output {name}"));
        let ended = sandbox
            .run(&format!("run --r0 7,8 {CHEAP} --output {name}"))
            .with_status(0);
        assert!(ended.stderr.contains("1 of 2 orbits are already stored"));
        assert_eq!(
            each(&sandbox.json(&format!("merge {name}")), "r0"),
            ["6", "7", "8"]
        );

        sandbox.ok(&format!("run --r0 9 --lmax 14 --output {name} --overwrite"));
        assert_eq!(each(&sandbox.json(&format!("merge {name}")), "r0"), ["9"]);
    }
}

#[test]
fn other_formulas_or_settings_are_never_mixed_in() {
    let sandbox = Sandbox::new();
    let job = format!("run --r0 6,7 {CHEAP}");
    let results = sandbox.ok(&format!("{job} --format json"));
    let other_formulas = results.replace(selfforce::FORMULA_HASH, "0000");
    let other_settings = results.replacen("\"lmax\":12", "\"lmax\":13", 1);
    for (other, cause) in [
        (other_formulas, "different formulas"),
        (other_settings, "different settings"),
    ] {
        for (name, content) in [("a.json.partial", journal_of(&other)), ("a.json", other)] {
            sandbox.write(name, &content);
            sandbox.refuses(&format!("{job} --output a.json"), &[cause, "--overwrite"]);
            assert_eq!(sandbox.read(name), content);
            fs::remove_file(sandbox.path(name)).unwrap();
        }
    }
    sandbox.ok(&format!("{job} --output a.txt"));
    sandbox.refuses(
        &format!("run --r0 8 {CHEAP} --output a.txt"),
        &["--overwrite"],
    );
}

#[test]
fn an_unrelated_file_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("run --r0 10 {CHEAP} --output results.json"));
    for (name, content, command) in [
        (
            "a.json",
            "{\"mine\": 1}",
            "run --r0 10 --overwrite --output a.json",
        ),
        (
            "a.csv",
            "r0,spin\n10,0\n",
            "run --r0-file a.csv --output a.csv",
        ),
        (
            "b.json.partial",
            "half a download",
            "run --r0 10 --overwrite --output b.json",
        ),
        ("a.txt", "notes", "modes --r0 10 --output a.txt"),
        ("a.svg", "<svg/>", "plot results.json --output a.svg"),
        ("c.json", "[]", "merge results.json --output c.json"),
    ] {
        sandbox.write(name, content);
        sandbox.refuses(command, &[name, "refusing to overwrite"]);
        assert_eq!(sandbox.read(name), content);
    }
}

#[test]
fn a_column_that_the_user_added_is_not_dropped() {
    let sandbox = Sandbox::new();
    let csv = sandbox.ok(&format!("run --r0 10 {CHEAP} --format csv"));
    sandbox.write("a.csv", csv.replace('\n', ",remark\n"));
    sandbox.refuses(
        &format!("run --r0 11 {CHEAP} --output a.csv"),
        &["remark", "would be lost"],
    );
}

#[test]
fn two_runs_cannot_share_a_file() {
    let sandbox = Sandbox::new();
    let journal = File::create(sandbox.path("a.json.partial")).unwrap();
    journal.lock().unwrap();
    sandbox.refuses(&sweep("a.json"), &["another selfforce"]);
}

#[test]
fn the_file_is_not_read_before_the_lock_is_held() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", "what the other run is about to replace");
    let journal = File::create(sandbox.path("a.json.partial")).unwrap();
    journal.lock().unwrap();
    sandbox.refuses(&sweep("a.json"), &["another selfforce"]);
    assert_eq!(sandbox.file_names(), ["a.json", "a.json.partial"]);
}

#[test]
fn naming_the_default_observables_changes_nothing() {
    for (spin, named) in [("0", "radial_force,redshift"), ("0.5", "redshift")] {
        let named = format!("--observables {named}");
        for [first, second] in [["", &named], [&named, ""]] {
            let sandbox = Sandbox::new();
            let job = |radii, flags| format!("run --r0 {radii} --spin {spin} --lmax 8 {flags}");
            let results = sandbox.ok(&format!("{} --format json", job("10", first)));
            for (name, content) in [
                ("a.json.partial", journal_of(&results)),
                ("a.json", results),
            ] {
                sandbox.write(name, content);
                let ended = sandbox.run(&format!("{} -o a.json", job("10,11", second)));
                assert!(ended.with_status(0).stderr.contains("1 of 2 orbits"));
            }
        }
    }
    let sandbox = Sandbox::new();
    sandbox.ok("run --r0 10 --lmax 12 -o a.json");
    sandbox.refuses(
        &format!("run --r0 10 {CHEAP} -o a.json"),
        &["different settings"],
    );
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_that_is_not_there_yet_stays_a_link() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("scratch")).unwrap();
    for (link, target) in [
        ("a.json", "scratch/b.json"),
        ("scratch/b.json", "c.json"),
        ("lost.json", "nowhere/a.json"),
        ("circle.json", "circle.json"),
    ] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    let job = format!("run --r0 10 {CHEAP} --format json");
    sandbox.ok(&format!("{job} -o a.json"));
    assert_eq!(sandbox.read("scratch/c.json"), sandbox.ok(&job));
    assert!(sandbox.path("a.json").is_symlink() && sandbox.path("scratch/b.json").is_symlink());
    sandbox.refuses(&format!("{job} -o lost.json"), &["folder does not exist"]);
    sandbox.refuses(&format!("{job} -o circle.json"), &["in a circle"]);
}

//! Runs the program in a folder of its own.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_selfforce");
/// Settings for tests in which the physics doesn't matter.
pub const CHEAP: &str = "--observables redshift --lmax 12";

pub struct Sandbox(TempDir);

pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With copies of the files that a release wrote.
    pub fn of_release(release: &str) -> Self {
        let sandbox = Self::new();
        let root = env!("CARGO_MANIFEST_DIR");
        for entry in fs::read_dir(format!("{root}/../tests/cli/{release}/files")).unwrap() {
            let entry = entry.unwrap();
            let name = entry.file_name().into_string().unwrap();
            sandbox.write(&name, fs::read(entry.path()).unwrap());
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Ended {
        Ended::of(&mut self.command(arguments))
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).with_status(0).stdout
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        parse(&self.ok(&format!("{arguments} --format json")))
    }

    /// Checks for exit status 2, no output, and a message with every one of `causes`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, causes: &[&str]) {
        let ended = self.run(arguments).with_status(2);
        assert_eq!(ended.stdout, "", "{arguments}");
        for cause in causes {
            assert!(
                ended.stderr.contains(cause),
                "{arguments}: no `{cause}` in: {}",
                ended.stderr
            );
        }
    }
}

impl Ended {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            status: output.status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    pub fn with_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }
}

pub fn parse(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

/// One text member of every orbit, such as `r0`.
pub fn each(results: &Value, member: &str) -> Vec<String> {
    let orbits = results["orbits"].as_array().unwrap().iter();
    orbits
        .map(|orbit| orbit[member].as_str().unwrap().into())
        .collect()
}

/// The path to every member, at any depth.
pub fn members(value: &Value) -> BTreeSet<String> {
    let mut paths = BTreeSet::from([String::new()]);
    for (name, member) in value.as_object().into_iter().flatten() {
        paths.extend(members(member).iter().map(|path| format!(".{name}{path}")));
    }
    paths.extend(value.as_array().into_iter().flatten().flat_map(members));
    paths
}

#[track_caller]
pub fn assert_close(actual: &Value, expected: f64, relative: f64) {
    let actual = actual.as_f64().unwrap();
    assert!(
        (actual - expected).abs() <= relative * expected.abs(),
        "{actual} is not {expected}"
    );
}

//! The native half of the Python package. Numbers cross as decimal text, and results as plain
//! dictionaries, which the Python half turns into its public classes.

mod convert;
mod interruptible;
mod table;
mod waveform;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::prelude::*;
use selfforce::{Decimal, Error, Formulas, Orbit, Sampling, Settings, Status};

use convert::{Attempt, ModesData, ObservableData, ProfileData, SolutionData};

/// The name of the radial coordinate, its value, the spin, e and x.
type Point = (String, String, String, String, String);

/// The name and text of each formula file.
type Files = Vec<(String, String)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    observables: Vec<String>,
    digits: Option<u32>,
    lmax: Option<u32>,
    lmin: Option<u32>,
    precision: Option<String>,
    radial_form: Option<String>,
    threads: Option<usize>,
    max_hours: Option<f64>,
    formulas: Files,
}

impl Options {
    fn settings(&self, py: Python) -> PyResult<Settings> {
        let mut settings = Settings::default();
        settings.observables.clone_from(&self.observables);
        settings.digits = self.digits;
        settings.lmax = self.lmax;
        settings.lmin = self.lmin;
        settings.max_hours = self.max_hours;
        settings.formulas = formulas(py, &self.formulas)?;
        if let Some(precision) = &self.precision {
            settings.precision = Some(precision.parse().map_err(refusal)?);
        }
        if let Some(form) = &self.radial_form {
            settings.radial_form = form.parse().map_err(refusal)?;
        }
        Ok(settings)
    }
}

fn refusal(error: Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The exception that Python's half raises for an error of this status.
fn exception(error: Error) -> PyErr {
    match error.status() {
        Status::Invalid => refusal(error),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Only the first call with these files compiles them.
fn formulas(py: Python, files: &Files) -> PyResult<Formulas> {
    let files = files.iter().map(|(name, text)| (&**name, &**text));
    py.detach(|| Formulas::from_files(files)).map_err(refusal)
}

fn orbit((coordinate, value, spin, e, x): &Point) -> Result<Orbit, Error> {
    let (spin, e, x): (Decimal, Decimal, Decimal) = (spin.parse()?, e.parse()?, x.parse()?);
    match coordinate.as_str() {
        "p" => Orbit::bound(spin, value.parse()?, e, x),
        _ if e != 0.into() || x != 1.into() => Err(Error::InvalidInput(format!(
            "{coordinate} gives a circular equatorial orbit: with e or x, give p instead"
        ))),
        _ if value == "isco" => Orbit::isco(spin),
        "omega" => Orbit::from_frequency(value.parse()?, spin),
        "y" => Orbit::from_y(value.parse()?, spin),
        _ => Orbit::new(value.parse()?, spin),
    }
}

/// `abandoned` is asked now and then whether to stop, for threads that Ctrl-C does not reach.
#[pyfunction]
#[pyo3(signature = (points, options, abandoned = None))]
fn solve(
    py: Python,
    points: Vec<Point>,
    options: Options,
    abandoned: Option<Py<PyAny>>,
) -> PyResult<Vec<Attempt<SolutionData>>> {
    let settings = options.settings(py)?;
    interruptible::run(py, options.threads, abandoned.as_ref(), |monitor| {
        let attempt = |point| {
            Attempt::of(|| {
                if monitor.cancelled() {
                    return Err(Error::Cancelled);
                }
                selfforce::compute_with(&orbit(point)?, &settings, monitor)
            })
        };
        // Orbits differ widely in cost, so each is a task of its own.
        points.par_iter().with_max_len(1).map(attempt).collect()
    })
}

#[pyfunction]
fn modes(py: Python, point: Point, options: Options) -> PyResult<Attempt<ModesData>> {
    let mut settings = options.settings(py)?;
    interruptible::run(py, options.threads, None, |monitor| {
        Attempt::of(|| {
            let orbit = orbit(&point)?;
            if settings.observables.is_empty() && !orbit.is_circular() {
                settings.observables.push("flux_total".into());
            }
            selfforce::modes(&orbit, &settings, monitor)
        })
    })
}

#[pyfunction]
fn along(
    py: Python,
    point: Point,
    options: Options,
    points: Option<u32>,
    part: Option<&str>,
) -> PyResult<Attempt<ProfileData>> {
    let (settings, mut sampling) = (options.settings(py)?, Sampling::default());
    sampling.points = points.unwrap_or(sampling.points);
    if let Some(part) = part {
        sampling.part = part.parse().map_err(refusal)?;
    }
    interruptible::run(py, options.threads, None, |monitor| {
        Attempt::of(|| selfforce::along(&orbit(&point)?, &settings, &sampling, monitor))
    })
}

/// The separatrix at each spin, e and x.
#[pyfunction]
fn separatrix(py: Python, shapes: Vec<[String; 3]>) -> PyResult<Vec<String>> {
    let found: Result<_, Error> = interruptible::run(py, None, None, |monitor| {
        let find = |[spin, e, x]: &[String; 3]| {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            let p = selfforce::separatrix(&spin.parse()?, &e.parse()?, &x.parse()?)?;
            Ok(p.to_string())
        };
        shapes.par_iter().map(find).collect()
    })?;
    found.map_err(refusal)
}

#[pyfunction]
fn isco_shift(py: Python, spin: &str, options: Options) -> PyResult<Attempt<SolutionData>> {
    let settings = options.settings(py)?;
    interruptible::run(py, options.threads, None, |monitor| {
        Attempt::of(|| selfforce::isco_shift(&spin.parse()?, &settings, monitor))
    })
}

#[pyfunction]
fn observable_names(py: Python, options: Options, spinning: bool) -> PyResult<Vec<String>> {
    let names = options.settings(py)?.observable_names(spinning);
    names.map_err(refusal)
}

/// Runs the command-line program, and gives its exit status.
#[pyfunction]
fn program(py: Python, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| selfforce::cli::main(arguments));
    // Only a Rust `main` does this at its end.
    let _ = std::io::stdout().flush();
    status
}

#[pyfunction]
fn observables(py: Python, files: Files) -> PyResult<Vec<ObservableData>> {
    let all = formulas(py, &files)?.observables();
    Ok(all.iter().map(Into::into).collect())
}

/// The version with the hash of the solver's source.
#[pyfunction]
fn version() -> &'static str {
    selfforce::version()
}

#[pyfunction]
fn formula_hash(py: Python, files: Files) -> PyResult<&'static str> {
    Ok(formulas(py, &files)?.hash())
}

#[derive(FromPyObject)]
enum FormulaSource {
    Folder(PathBuf),
    Files(Files),
}

/// The files, and the warnings about them.
#[pyfunction]
fn load_formulas(py: Python, source: FormulaSource) -> PyResult<(Files, Vec<String>)> {
    let loaded = match source {
        FormulaSource::Folder(folder) => py.detach(|| Formulas::load(folder)).map_err(refusal)?,
        FormulaSource::Files(files) => formulas(py, &files)?,
    };
    let files = loaded
        .files()
        .map(|(name, text)| (name.into(), text.into()));
    Ok((files.collect(), loaded.warnings().to_vec()))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        along, formula_hash, isco_shift, load_formulas, modes, observable_names, observables,
        program, separatrix, solve, version,
    };

    #[pymodule_export]
    use super::table::{NativeTable, solve_sample, tabulate};
    #[pymodule_export]
    use super::waveform::{amplitudes, harmonics, inspiral};

    #[pymodule_export]
    const SECONDS_PER_YEAR: f64 = selfforce::SECONDS_PER_YEAR;
    #[pymodule_export]
    const FORMULA_HASH: &str = selfforce::FORMULA_HASH;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

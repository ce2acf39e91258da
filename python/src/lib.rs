//! The native half of the Python package. Numbers cross as decimal text, and results as plain
//! dictionaries, which the Python half turns into its public classes.

mod convert;
mod interruptible;

use std::ffi::OsString;
use std::io::Write;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;
use selfforce::{Decimal, Error, Orbit, Settings};

use convert::{Attempt, ModesData, ObservableData, SolutionData};

/// The name of a coordinate, its value, and the spin.
type Point = (String, String, String);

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
}

impl Options {
    fn settings(&self) -> PyResult<Settings> {
        let mut settings = Settings::default();
        settings.observables.clone_from(&self.observables);
        settings.digits = self.digits;
        settings.lmax = self.lmax;
        settings.lmin = self.lmin;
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

fn orbit((coordinate, value, spin): &Point) -> Result<Orbit, Error> {
    let spin: Decimal = spin.parse()?;
    match coordinate.as_str() {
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
    let settings = options.settings()?;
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
    let settings = options.settings()?;
    interruptible::run(py, options.threads, None, |monitor| {
        Attempt::of(|| selfforce::modes(&orbit(&point)?, &settings, monitor))
    })
}

#[pyfunction]
fn isco_shift(py: Python, spin: &str, options: Options) -> PyResult<Attempt<SolutionData>> {
    let settings = options.settings()?;
    interruptible::run(py, options.threads, None, |monitor| {
        Attempt::of(|| selfforce::isco_shift(&spin.parse()?, &settings, monitor))
    })
}

#[pyfunction]
fn observable_names(options: Options, spinning: bool) -> PyResult<Vec<String>> {
    let names = options.settings()?.observable_names(spinning);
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
fn observables() -> Vec<ObservableData> {
    selfforce::observables().iter().map(Into::into).collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{isco_shift, modes, observable_names, observables, program, solve};

    #[pymodule_export]
    const FORMULA_HASH: &str = selfforce::FORMULA_HASH;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

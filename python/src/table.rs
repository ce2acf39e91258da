//! Tables: building one here or on an executor, and reading from it.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::prelude::*;
use selfforce::cli::{Failure, Forecast, Progress, TableFile, save_table};
use selfforce::{Error, Lookup, ModeIndex, Monitor, Region, Table, Tabulation, Workers};

use crate::waveform::{AmplitudeData, Choice, bytes_of, bytes_of_modes, mode_choice, modes_in};
use crate::{Files, Options, exception, formulas, interruptible};

/// The orbits of one task. Fewer than that are looked up on the calling thread.
const LOOKUPS_PER_TASK: usize = 256;

#[pyclass(frozen)]
pub struct NativeTable(pub Table);

#[derive(IntoPyObject)]
struct Description {
    bounds: [(f64, f64); 4],
    observables: Vec<String>,
    digits: u32,
    version: String,
    formula_hash: String,
    shortfall: Option<String>,
    modes: Vec<u8>,
    strain_tolerance: Option<f64>,
}

fn raised(failure: Failure) -> PyErr {
    match failure {
        Failure::BadInput(message) | Failure::Formulas(message) => PyValueError::new_err(message),
        Failure::Failed(message) => PyRuntimeError::new_err(message),
        Failure::ClosedPipe => PyOSError::new_err("the pipe is closed"),
    }
}

fn orbits_in(bytes: &[u8]) -> Vec<[f64; 4]> {
    let orbits = bytes.as_chunks().0.as_chunks().0.iter();
    orbits
        .map(|words: &[[u8; 8]; 4]| words.map(f64::from_ne_bytes))
        .collect()
}

impl NativeTable {
    /// Each observable's value, error and scale, and then each derivative's. One that is missing is NaN.
    fn numbers(&self, orbit: [f64; 4], gradients: bool) -> Result<Vec<f64>, Error> {
        let three = |own: Option<Lookup>| {
            own.map_or([f64::NAN; 3], |own| [own.value, own.error, own.scale])
        };
        let mut numbers: Vec<f64> = self
            .0
            .lookup(orbit)?
            .into_iter()
            .map(Some)
            .flat_map(three)
            .collect();
        if gradients {
            numbers.extend(
                self.0
                    .gradients(orbit)?
                    .into_iter()
                    .flatten()
                    .flat_map(three),
            );
        }
        Ok(numbers)
    }
}

#[pymethods]
impl NativeTable {
    /// Without `files`, a table from any formulas will do.
    #[staticmethod]
    fn load(py: Python, path: PathBuf, files: Option<Files>) -> PyResult<Self> {
        let formulas = files.map(|files| formulas(py, &files)).transpose()?;
        py.detach(|| Table::load(path, formulas))
            .map(Self)
            .map_err(exception)
    }

    #[staticmethod]
    fn unpack(py: Python, packed: &[u8]) -> PyResult<Self> {
        py.detach(|| Table::from_bytes(packed, None))
            .map(Self)
            .map_err(exception)
    }

    fn pack(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.to_bytes()).map_err(exception)
    }

    fn save(&self, py: Python, path: PathBuf, overwrite: bool) -> PyResult<()> {
        py.detach(|| save_table(&self.0, &path, overwrite))
            .map_err(raised)
    }

    fn describe(&self) -> Description {
        let table = &self.0;
        Description {
            bounds: table.region().bounds().map(Into::into),
            observables: table.observables().to_vec(),
            digits: table.digits(),
            version: table.version().into(),
            formula_hash: table.formula_hash().into(),
            shortfall: table.shortfall().map(Into::into),
            modes: bytes_of_modes(table.modes()),
            strain_tolerance: table.strain_tolerance(),
        }
    }

    fn lookup(
        &self,
        py: Python,
        orbits: &[u8],
        gradients: bool,
        threads: Option<usize>,
    ) -> PyResult<Vec<u8>> {
        let orbits = orbits_in(orbits);
        let task = |(index, own): (usize, &[[f64; 4]])| {
            let mut bytes = Vec::new();
            for (place, &orbit) in (index * LOOKUPS_PER_TASK..).zip(own) {
                let located = |error| match orbits.len() {
                    1 => error,
                    _ => Error::InvalidInput(format!("orbit {place}: {error}")),
                };
                bytes.extend(bytes_of(self.numbers(orbit, gradients).map_err(located)?));
            }
            Ok(bytes)
        };
        if orbits.len() <= LOOKUPS_PER_TASK {
            return task((0, &orbits)).map_err(exception);
        }
        let tasks: Vec<Result<_, Error>> = interruptible::run(py, threads, None, |monitor| {
            let chunks = orbits.par_chunks(LOOKUPS_PER_TASK).enumerate();
            chunks
                .map(|chunk| {
                    if monitor.cancelled() {
                        Err(Error::Cancelled)
                    } else {
                        task(chunk)
                    }
                })
                .collect()
        })?;
        Ok(tasks
            .into_iter()
            .collect::<Result<Vec<_>, _>>()
            .map_err(exception)?
            .concat())
    }

    fn amplitudes(&self, py: Python, orbits: &[u8], choice: Choice) -> PyResult<AmplitudeData> {
        let found = py.detach(|| {
            self.0
                .amplitudes(&orbits_in(orbits), &mode_choice(choice))
                .map(Into::into)
        });
        found.map_err(exception)
    }

    fn separatrix(&self, spin: f64, e: f64, x: f64) -> PyResult<f64> {
        self.0.separatrix(spin, e, x).map_err(exception)
    }

    fn rates_nearby(&self, orbit: [f64; 4]) -> PyResult<[f64; 3]> {
        self.0.rates_nearby(orbit).map_err(exception)
    }
}

/// A Python function of the samples, the modes and the observables, which yields each result in turn.
struct Executor<'a> {
    solve: &'a Py<PyAny>,
    observables: &'a [String],
    /// What it raised.
    failure: Mutex<Option<PyErr>>,
}

impl Workers for Executor<'_> {
    fn solve(
        &self,
        samples: &[String],
        modes: &[ModeIndex],
        deliver: &(dyn Fn(usize, &str) + Sync),
    ) -> Result<(), Error> {
        let solved = Python::attach(|py| {
            let results =
                self.solve
                    .bind(py)
                    .call1((samples, bytes_of_modes(modes), self.observables))?;
            for (place, text) in results.try_iter()?.enumerate() {
                deliver(place, text?.extract()?);
            }
            Ok(())
        });
        solved.map_err(|error: PyErr| {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            Error::Cancelled
        })
    }
}

/// Shows the progress as the program does, and stops when `interrupt` says so.
struct Watch<'a> {
    forecast: Forecast<'a>,
    interrupt: &'a dyn Monitor,
}

impl Monitor for Watch<'_> {
    fn progress(&self, done: u64, total: u64) {
        self.forecast.progress(done, total);
    }

    fn cancelled(&self) -> bool {
        self.interrupt.cancelled()
    }
}

/// `file` is its path, and whether to overwrite it.
#[pyfunction]
pub fn tabulate(
    py: Python,
    bounds: [(f64, f64); 4],
    choice: Option<Choice>,
    options: Options,
    file: Option<(PathBuf, bool)>,
    workers: Option<Py<PyAny>>,
) -> PyResult<NativeTable> {
    let region = Region::with_bounds(bounds.map(Into::into));
    let tabulation = Tabulation::new(region, choice.map(mode_choice), &options.settings(py)?)
        .map_err(exception)?;
    let file = file.map(|(path, overwrite)| TableFile {
        path,
        overwrite,
        shard: None,
    });
    let build = |workers: Option<&dyn Workers>, interrupt: &dyn Monitor| {
        let progress = Progress::new(1);
        let watch = Watch {
            forecast: Forecast::new(&progress),
            interrupt,
        };
        match &file {
            Some(file) => file.build(&tabulation, workers, &watch),
            None => tabulation.run(None, workers, &watch).map_err(Failure::from),
        }
    };
    let table = match &workers {
        None => interruptible::run(py, options.threads, None, |interrupt| {
            build(None, interrupt)
        })?,
        // The waiting is done in Python and on this thread, where Ctrl-C reaches it.
        Some(solve) => {
            let executor = Executor {
                solve,
                observables: &tabulation.settings.observables,
                failure: Mutex::new(None),
            };
            let table = py.detach(|| build(Some(&executor), &()));
            if let Some(error) = executor
                .failure
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner)
            {
                return Err(error);
            }
            table
        }
    };
    Ok(NativeTable(
        table.map_err(raised)?.expect("only a shard gives no table"),
    ))
}

/// One orbit of a table, on an executor's worker.
#[pyfunction]
pub fn solve_sample(
    py: Python,
    sample: &str,
    modes: &[u8],
    options: Options,
    abandoned: Py<PyAny>,
) -> PyResult<String> {
    let settings = options.settings(py)?;
    let solved = interruptible::run(py, options.threads, Some(&abandoned), |monitor| {
        selfforce::solve_sample(sample, &modes_in(modes), &settings, monitor)
    })?;
    solved.map_err(exception)
}

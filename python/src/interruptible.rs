//! Runs the solver without the GIL, while the calling thread listens for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use selfforce::Monitor;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 8 << 20;

struct Interrupt(AtomicBool);

impl Monitor for Interrupt {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The result of `work`, or the exception that a signal handler raised meanwhile.
///
/// The work is cancelled then, and also once the Python function `abandoned` gives true.
pub fn run<T: Send>(
    py: Python,
    threads: Option<usize>,
    abandoned: Option<&Py<PyAny>>,
    work: impl FnOnce(&dyn Monitor) -> T + Send,
) -> PyResult<T> {
    let pool = pool(threads)?;
    let interrupt = &Interrupt(AtomicBool::new(false));
    let should_stop = |py: Python| {
        py.check_signals()?;
        abandoned.map_or(Ok(false), |ask| ask.call0(py)?.is_truthy(py))
    };
    interrupt.0.store(should_stop(py)?, Ordering::Relaxed);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(work(interrupt))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => {
                        // An interpreter that is shutting down wants no result.
                        let stop = Python::try_attach(should_stop).unwrap_or(Ok(true));
                        if !matches!(stop, Ok(false)) {
                            interrupt.0.store(true, Ordering::Relaxed);
                        }
                        stop?;
                    }
                    ended => {
                        return ended.map_err(|_| PyRuntimeError::new_err("the solver panicked"));
                    }
                }
            }
        })
    })
}

/// A pool, with the process and the thread count that it was built for.
type OwnedPool = (u32, Option<usize>, Arc<ThreadPool>);

/// The pools in use, and the idle ones of the size last asked for.
///
/// rayon's global pool won't do: its threads don't survive the `fork` of `multiprocessing`, and
/// a child would wait for them for ever. The lock is taken only with the GIL, as a fork is made.
static POOLS: Mutex<Vec<OwnedPool>> = Mutex::new(Vec::new());

/// Calls that want all cores share one pool. One that names its thread count gets its own, or
/// the tasks of a thread executor would all queue for one core.
fn pool(threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    let process = std::process::id();
    let is_idle = |pool: &Arc<ThreadPool>| Arc::strong_count(pool) == 1;
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.iter().any(|(owner, ..)| *owner != process) {
        // Dropping a parent's pools would signal threads that this process doesn't have.
        std::mem::forget(std::mem::take(&mut *pools));
    }
    pools.retain(|(_, size, pool)| *size == threads || !is_idle(pool));
    let fits = |(_, size, pool): &&OwnedPool| *size == threads && (size.is_none() || is_idle(pool));
    if let Some((.., pool)) = pools.iter().find(fits) {
        return Ok(Arc::clone(pool));
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let built = builder.stack_size(STACK_BYTES).build();
    let pool = Arc::new(built.map_err(|error| PyRuntimeError::new_err(error.to_string()))?);
    pools.push((process, threads, Arc::clone(&pool)));
    Ok(pool)
}

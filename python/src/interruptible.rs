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
    let pool = pool(threads, threads.is_none() && !is_main_thread(py)?)?;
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

fn is_main_thread(py: Python) -> PyResult<bool> {
    let threading = py.import("threading")?;
    let main = threading.call_method0("main_thread")?.getattr("ident")?;
    main.eq(threading.call_method0("get_ident")?)
}

struct KeptPool {
    /// The process that built it.
    owner: u32,
    threads: Option<usize>,
    /// Whether it serves several calls at once.
    is_shared: bool,
    pool: Arc<ThreadPool>,
}

impl KeptPool {
    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.pool) == 1
    }
}

/// The pools in use, and the idle ones of the size last asked for.
///
/// rayon's global pool won't do: its threads don't survive the `fork` of `multiprocessing`, and
/// a child would wait for them for ever. The lock is taken only with the GIL, as a fork is made.
static POOLS: Mutex<Vec<KeptPool>> = Mutex::new(Vec::new());

/// Calls that want all cores share one pool, except on the main thread: in a shared pool its work
/// could wait behind another's, and so could its Ctrl-C. A call that names its thread count gets
/// its own too, or the tasks of a thread executor would all queue for one core.
fn pool(threads: Option<usize>, is_shared: bool) -> PyResult<Arc<ThreadPool>> {
    let owner = std::process::id();
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.iter().any(|kept| kept.owner != owner) {
        // Dropping a parent's pools would signal threads that this process doesn't have.
        std::mem::forget(std::mem::take(&mut *pools));
    }
    pools.retain(|kept| kept.threads == threads || !kept.is_idle());
    let fits = |kept: &&KeptPool| {
        (kept.threads, kept.is_shared) == (threads, is_shared) && (is_shared || kept.is_idle())
    };
    if let Some(kept) = pools.iter().find(fits) {
        return Ok(Arc::clone(&kept.pool));
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    let built = builder.stack_size(STACK_BYTES).build();
    let pool = Arc::new(built.map_err(|error| PyRuntimeError::new_err(error.to_string()))?);
    pools.push(KeptPool {
        owner,
        threads,
        is_shared,
        pool: Arc::clone(&pool),
    });
    Ok(pool)
}

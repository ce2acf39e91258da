//! The sets of formulas that this process has loaded.
//!
//! A fork copies a lock that another thread holds, but not the thread that would release it. So
//! nothing here waits for a lock that another process may have taken.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::{process, thread};

use crate::Catalogue;

struct Loaded {
    catalogues: Vec<&'static Catalogue>,
    /// Held while loading, so that threads which want the same files compile them once. Each
    /// process makes its own.
    turn: Option<(u32, Arc<Mutex<()>>)>,
}

/// Held only for a moment at a time.
static LOADED: Mutex<Loaded> = Mutex::new(Loaded {
    catalogues: Vec::new(),
    turn: None,
});

/// The process that last took `LOADED`.
static LAST_HOLDER: AtomicU32 = AtomicU32::new(0);

/// Gives nothing if a fork may have come at the very moment at which the lock was held.
fn with_loaded<T>(work: impl FnOnce(&mut Loaded) -> T) -> Option<T> {
    let mut loaded = loop {
        match LOADED.try_lock() {
            Ok(guard) => break guard,
            Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
            Err(_) if LAST_HOLDER.load(Ordering::SeqCst) == process::id() => thread::yield_now(),
            Err(_) => return None,
        }
    };
    LAST_HOLDER.store(process::id(), Ordering::SeqCst);
    Some(work(&mut loaded))
}

/// The catalogue with this hash. `compile` makes it, unless it has been made before.
pub(crate) fn once<E>(
    hash: &str,
    compile: impl FnOnce() -> Result<&'static Catalogue, E>,
) -> Result<&'static Catalogue, E> {
    let turn = with_loaded(|loaded| {
        loaded.turn.take_if(|turn| turn.0 != process::id());
        let fresh = || (process::id(), Arc::default());
        Arc::clone(&loaded.turn.get_or_insert_with(fresh).1)
    })
    .unwrap_or_default();
    let _turn = turn.lock().unwrap_or_else(PoisonError::into_inner);
    let find = |loaded: &mut Loaded| {
        let mut known = loaded.catalogues.iter().copied();
        known.find(|known| known.hash == hash)
    };
    if let Some(known) = with_loaded(find).flatten() {
        return Ok(known);
    }
    let catalogue = compile()?;
    with_loaded(|loaded| loaded.catalogues.push(catalogue));
    Ok(catalogue)
}

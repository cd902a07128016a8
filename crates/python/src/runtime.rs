//! Threads, Ctrl-C and the memory limit.
//!
//! rayon's global pool would hang in a forked child, whose copy of it has no threads. So all work
//! that may be parallel runs in a pool of our own, which is made again in each process.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use trapmat::{DEFAULT_MAX_MEMORY, Options};
use trapmat_core::internal::{Control, Stoppable};

use crate::errors::{Result, bad_value};

/// The pool, with its process. It is locked only under the GIL, so no fork finds it locked.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// The count that was set by a call, or 0.
static THREADS: AtomicUsize = AtomicUsize::new(0);

static MAX_MEMORY: AtomicU64 = AtomicU64::new(DEFAULT_MAX_MEMORY);

/// The most threads. Thousands of threads take minutes to start.
const MAX_THREADS: usize = 1024;

/// How often a waiting call looks for a signal.
const POLL: Duration = Duration::from_millis(50);

pub fn options() -> Options {
    Options::new().with_max_memory(MAX_MEMORY.load(Relaxed))
}

#[pyfunction]
pub fn set_max_memory(size: u64) {
    MAX_MEMORY.store(size, Relaxed);
}

#[pyfunction]
pub fn check_memory(size: u128) -> Result<()> {
    Ok(trapmat_core::internal::check_memory("the array", size, options().max_memory)?)
}

#[pyfunction]
pub fn set_num_threads(count: usize) -> Result<()> {
    if count > MAX_THREADS {
        return Err(bad_value(format!("{count} threads, expected at most {MAX_THREADS}")));
    }
    THREADS.store(count, Relaxed);
    Ok(())
}

#[pyfunction]
pub fn get_num_threads() -> usize {
    // OpenMP's variable may list a count for each depth of nesting.
    let named = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok();
    let named = ["TRAPMAT_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"]
        .into_iter()
        .filter_map(named);
    let chosen = std::iter::once(THREADS.load(Relaxed)).chain(named).find(|&count| count > 0);
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if chosen.is_none() && CORES.load(Relaxed) == 0 {
        CORES.store(std::thread::available_parallelism().map_or(1, usize::from), Relaxed);
    }
    chosen.unwrap_or(CORES.load(Relaxed)).min(MAX_THREADS)
}

fn pool(_: Python<'_>) -> Result<Arc<ThreadPool>> {
    let (process, count) = (std::process::id(), get_num_threads());
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match slot.take() {
        // Dropping a parent's pool would wake threads that do not exist here.
        Some((owner, pool)) if owner != process => std::mem::forget(pool),
        Some((_, pool)) if pool.current_num_threads() == count => {
            return Ok(slot.insert((process, pool)).1.clone());
        }
        _ => {}
    }
    Ok(slot.insert((process, new_pool(count)?.into())).1.clone())
}

pub fn new_pool(count: usize) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(count).stack_size(8 << 20);
    let pool = builder.thread_name(|i| format!("trapmat-{i}")).build();
    Ok(pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?)
}

/// Runs `job` in the pool, without the GIL. If a signal's handler raises meanwhile, the job's flag
/// is set, and the exception is raised once the job has returned.
pub fn run<R: Send>(
    py: Python<'_>,
    job: impl FnOnce(&AtomicBool) -> Result<R> + Send,
) -> Result<R> {
    let (mut job, mut result) = (Some(job), None);
    run_dynamic(py, &mut |stop| result = job.take().map(|job| job(stop)))?;
    result.expect("the job has run")
}

fn run_dynamic(py: Python<'_>, job: &mut (dyn FnMut(&AtomicBool) + Send)) -> Result<()> {
    let (pool, stop) = (pool(py)?, &AtomicBool::new(false));
    Ok(py.detach(|| {
        pool.in_place_scope(|scope| {
            let (running, done) = channel::<()>();
            scope.spawn(move |_| {
                job(stop);
                drop(running);
            });
            while done.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                let signals = Python::try_attach(|py| py.check_signals());
                signals.unwrap_or(Ok(())).inspect_err(|_| stop.store(true, Relaxed))?;
            }
            PyResult::Ok(())
        })
    })?)
}

/// The operator, stopped by `flag` and held to the current memory limit.
pub fn stoppable<A>(operator: A, flag: &AtomicBool) -> Stoppable<'_, A> {
    let control = Control { flag: Some(flag), max_memory: Some(options().max_memory) };
    Stoppable { operator, control }
}

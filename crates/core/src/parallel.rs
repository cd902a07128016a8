//! Loops that run in the caller's rayon pool, or in order without the `rayon` feature.
//!
//! Only two functions here call rayon, and they are not generic. Its machinery would otherwise be
//! compiled again for every loop of every crate.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

thread_local! {
    static IS_SERIAL: Cell<bool> = const { Cell::new(false) };
}

/// Runs `body` with every loop on this thread, so that no pool is started whatever the features.
pub fn serially<R>(body: impl FnOnce() -> R) -> R {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            IS_SERIAL.set(self.0);
        }
    }

    let _restore = Restore(IS_SERIAL.replace(true));
    body()
}

/// The number of threads that the loops here may use.
pub fn thread_count() -> usize {
    #[cfg(feature = "rayon")]
    return if IS_SERIAL.get() { 1 } else { rayon::current_num_threads() };
    #[cfg(not(feature = "rayon"))]
    1
}

#[inline(never)]
fn parallel_indices(count: usize, body: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "rayon")]
    use rayon::prelude::*;
    #[cfg(feature = "rayon")]
    (0..count).into_par_iter().for_each(body);
    #[cfg(not(feature = "rayon"))]
    (0..count).for_each(body);
}

/// Runs both closures, on two threads if one is free.
#[inline(never)]
pub fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    #[cfg(feature = "rayon")]
    if thread_count() > 1 {
        rayon::join(first, second);
        return;
    }
    first();
    second();
}

/// A panic in one task is passed on by rayon, so a poisoned lock needs no second report.
fn lock<T>(cell: &Mutex<T>) -> MutexGuard<'_, T> {
    cell.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `body` with the number and the items of each chunk of `len` items, and returns the first
/// error. A single chunk stays on this thread and starts no pool.
pub fn for_each_chunk<T: Send, E: Send>(
    items: &mut [T],
    len: usize,
    body: impl Fn(usize, &mut [T]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    if items.len() <= len || thread_count() == 1 {
        return items.chunks_mut(len).enumerate().try_for_each(|(i, chunk)| body(i, chunk));
    }
    let chunks: Vec<_> = items.chunks_mut(len).map(Mutex::new).collect();
    map_indices(chunks.len(), |i| body(i, &mut lock(&chunks[i]))).into_iter().collect()
}

/// `body(0), …, body(count − 1)`. A single call stays on this thread and starts no pool.
pub fn map_indices<T: Send>(count: usize, body: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    map_dynamic(count, &body)
}

fn map_dynamic<T: Send>(count: usize, body: &(dyn Fn(usize) -> T + Sync)) -> Vec<T> {
    if count <= 1 || thread_count() == 1 {
        return (0..count).map(body).collect();
    }
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    parallel_indices(count, &|i| *lock(&results[i]) = Some(body(i)));
    results.iter().map(|result| lock(result).take().expect("every index was run")).collect()
}

//! A matrix whose products are Python's, such as SciPy's `LinearOperator`.
//!
//! An algorithm runs in a pool and sends each product to the thread that called it. So the user's code
//! runs where it expects to, with its thread's settings, and Ctrl-C reaches it.

use std::sync::mpsc::{Sender, channel};

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use trapmat::{Batch, Direction, Operator, Real};

use crate::arrays::Entry;
use crate::errors::{Result, bad_value};
use crate::runtime::{get_num_threads, new_pool, options};

/// Some vectors, one after another, and where to send their products.
type Request<T> = (Direction, Vec<T>, Sender<Vec<T>>);

struct Remote<T> {
    shape: (usize, usize),
    requests: Sender<Request<T>>,
    max_memory: u64,
}

impl<T: Real> Remote<T> {
    fn ask(&self, direction: Direction, xs: &[T], ys: &mut [T]) {
        let (reply, replies) = channel();
        let _ = self.requests.send((direction, xs.to_vec(), reply));
        match replies.recv() {
            Ok(products) if products.len() == ys.len() => ys.copy_from_slice(&products),
            // Python has raised. An algorithm gives up at a product that is not finite.
            _ => ys.fill(T::from_f64(f64::NAN)),
        }
    }
}

impl<T: Real> Operator<T> for Remote<T> {
    fn rows(&self) -> usize {
        self.shape.0
    }

    fn cols(&self) -> usize {
        self.shape.1
    }

    fn multiply(&self, batch: Batch<'_, T>) {
        self.ask(batch.direction, batch.input, batch.output);
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }

    /// The whole batch is one call, since threads would only wait for each other.
    fn apply_batch_into(
        &self,
        direction: Direction,
        xs: &[T],
        ys: &mut [T],
    ) -> trapmat::Result<()> {
        self.ask(direction, xs, ys);
        Ok(())
    }
}

/// Runs `job` on a Python object that has a `shape`, and is called with vectors and whether to transpose.
pub fn run_on_foreign<T: Real + Entry, R: Send>(
    matrix: &Bound<'_, PyAny>,
    job: impl FnOnce(&dyn Operator<T>) -> trapmat::Result<R> + Send,
) -> Result<R> {
    let (py, multiply, (requests, requested)) = (matrix.py(), matrix.as_unbound(), channel());
    let remote = Remote {
        shape: matrix.getattr("shape")?.extract()?,
        requests,
        max_memory: options().max_memory,
    };
    let serve = |(direction, xs, reply): Request<T>| {
        Python::attach(|py| -> Result<()> {
            py.check_signals()?;
            let products =
                multiply.call1(py, (xs.into_pyarray(py), direction == Direction::Transpose))?;
            let products: PyReadonlyArray1<'_, T> = products.extract(py).map_err(bad_value)?;
            let _ = reply.send(products.as_slice().map_err(bad_value)?.to_vec());
            Ok(())
        })
    };
    // The user's products may need the shared pool themselves, so this waits in another.
    let (pool, mut outcome) = (new_pool(get_num_threads())?, None);
    let slot = &mut outcome;
    py.detach(move || {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| *slot = Some(job(&remote)));
            requested.into_iter().try_for_each(serve)
        })
    })?;
    Ok(outcome.expect("the job has run")?)
}

//! The SVD, least squares and the audit.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use trapmat::audit::{self, Ensemble, Report};
use trapmat::sketch::{Accuracy, Source, SvdOptions, least_squares_of, randomized_svd_of};
use trapmat::{FieldId, Matrix, Real, Seed, View};

use crate::arrays::{Csr, Entry, readable, to_numpy, with_real};
use crate::chain::Chain;
use crate::errors::{Result, bad_value};
use crate::foreign::run_on_foreign;
use crate::runtime::{options, run, stoppable};

/// Runs `job` on an operator of ours or of Python's, the parts of a sparse matrix, or an array.
fn run_on<T: Real + Entry, R: Send>(
    a: &Bound<'_, PyAny>,
    job: impl FnOnce(Source<'_, T>) -> trapmat::Result<R> + Send,
) -> Result<R> {
    let py = a.py();
    if let Ok(chain) = a.cast::<Chain>() {
        let inner = chain.get().operator::<T>(py)?;
        return run(py, |stop| Ok(job(Source::Operator(&stoppable(inner, stop)))?));
    }
    if a.is_callable() {
        return run_on_foreign(a, |a| job(Source::Operator(a)));
    }
    let (sparse, dense);
    let source = if a.is_instance_of::<PyTuple>() {
        sparse = Csr::<T>::new(a)?;
        Source::Sparse(sparse.rows()?)
    } else {
        dense = readable::<T>(a)?;
        Source::Dense(dense.as_array().into())
    };
    run(py, |_| Ok(job(source)?))
}

/// `u`, `s` as a column, `vt`, and the number of values that have not converged.
type Factors<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>, Bound<'py, PyAny>, usize);

#[pyfunction]
pub fn randomized_svd<'py>(
    code: &str,
    a: &Bound<'py, PyAny>,
    rank: usize,
    oversampling: usize,
    power_iterations: usize,
    seed: [u8; 32],
) -> Result<Factors<'py>> {
    let effort =
        SvdOptions::new().with_oversampling(oversampling).with_power_iterations(power_iterations);
    let (py, seed) = (a.py(), Seed::from_bytes(seed));
    with_real!(code, |T| {
        let svd = run_on::<T, _>(a, |a| randomized_svd_of(a, rank, &effort, seed, &options()))?;
        let (late, s) = (svd.unconverged(), Matrix::from_vec(rank, 1, svd.s)?);
        Ok((to_numpy(py, svd.u), to_numpy(py, s), to_numpy(py, svd.vt), late))
    })
}

/// `x`, the residuals' lengths, the rank, and whether `x` is known to be the shortest.
#[pyfunction]
pub fn least_squares<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
    quick: bool,
    seed: [u8; 32],
) -> Result<(Bound<'py, PyAny>, Vec<f64>, usize, bool)> {
    let (accuracy, sides) =
        (if quick { Accuracy::Quick } else { Accuracy::Full }, readable::<f64>(b)?);
    let (sides, seed) = (View::from(sides.as_array()), Seed::from_bytes(seed));
    let solution = run_on(a, |a| least_squares_of(a, sides, accuracy, seed, &options()))?;
    Ok((to_numpy(a.py(), solution.x), solution.residual_norms, solution.rank, solution.is_shortest))
}

/// Each test's name, place, score and verdict.
type Findings = Vec<(&'static str, String, f64, bool)>;

fn findings(report: &Report) -> Findings {
    report
        .findings()
        .iter()
        .map(|it| (it.test, it.place.clone(), it.score, it.is_detected()))
        .collect()
}

#[pyfunction]
pub fn audit_real(m: &Bound<'_, PyAny>, expect: &str) -> Result<Findings> {
    let ensemble = match expect {
        "orthogonal" => Ensemble::Orthogonal,
        "gaussian" => Ensemble::Gaussian,
        "goe" => Ensemble::Goe,
        _ => {
            return Err(bad_value(format!(
                "expect is {expect:?}, expected 'orthogonal', 'gaussian', 'goe' or 'uniform'"
            )));
        }
    };
    let array = readable::<f64>(m)?;
    let view = View::from(array.as_array());
    run(m.py(), |_| {
        Ok(findings(&audit::audit_real_with(&Matrix::from_view(view)?, ensemble, &options())?))
    })
}

#[pyfunction]
pub fn audit_integers(m: &Bound<'_, PyAny>, field: &str) -> Result<Findings> {
    let field: FieldId = field.parse()?;
    crate::arrays::with_type!(&*m.getattr("dtype")?.getattr("kind")?.extract::<String>()?, ["i": i64, "u": u64], |W| {
        let array = readable::<W>(m)?;
        let view = View::from(array.as_array());
        run(m.py(), |_| Ok(findings(&audit::audit_integers(view, &field, &options())?)))
    })
}

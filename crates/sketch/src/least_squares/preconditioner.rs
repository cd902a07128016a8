//! A matrix `N` for which `S·A·N` has orthonormal columns, so that `A·N` nearly has.

use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{ColRef, Mat};
use trapmat_haar::Result;

use crate::dense::svd;

/// Below this bound on the condition number, the columns are independent with no need for an SVD.
const WELL_CONDITIONED: f64 = 1e11;

pub(super) struct Preconditioner {
    n: Mat<f64>,
    /// Orthonormal columns that `A` takes to zero, and that solutions may have a part in.
    null: Option<Mat<f64>>,
}

impl Preconditioner {
    /// Factors `S·A`, and also returns the solutions of the small problem.
    pub fn new(a: Mat<f64>, b: Mat<f64>) -> Result<(Self, Mat<f64>)> {
        let (rows, cols) = a.shape();
        // Equal lengths keep a column in small units from passing for zero. A wide matrix stays as
        // it is, since that would change which solution is the shortest.
        let length = |m: &Mat<f64>, j| {
            Some(m.col(j).norm_l2()).filter(|length| length.is_normal()).unwrap_or(1.0)
        };
        let scales: Vec<f64> =
            (0..cols).map(|j| if rows < cols { 1.0 } else { length(&a, j) }).collect();
        let (mut r, mut projected) = (a, b);
        if rows >= cols {
            (0..cols).for_each(|j| r.col_mut(j).iter_mut().for_each(|x| *x /= scales[j]));
            (r, projected) = triangular(&r, projected);
        }
        let unscaled = |m: Mat<f64>| Mat::from_fn(cols, m.ncols(), |i, j| m[(i, j)] / scales[i]);

        if r.nrows() == cols {
            let mut inverse = Mat::identity(cols, cols);
            solve_upper_triangular_in_place(
                r.as_ref(),
                inverse.as_mut(),
                faer::get_global_parallelism(),
            );
            if inverse.is_all_finite() && inverse.norm_l2() * r.norm_l2() < WELL_CONDITIONED {
                solve_upper_triangular_in_place(
                    r.as_ref(),
                    projected.as_mut(),
                    faer::get_global_parallelism(),
                );
                return Ok((Self { n: unscaled(inverse), null: None }, unscaled(projected)));
            }
        }
        let (u, values, v) = svd(r.as_ref())?;
        let noise = 16.0 * f64::EPSILON * (cols as f64).sqrt() * values[0];
        let rank = values.iter().take_while(|&&value| value > noise).count();
        let n = unscaled(Mat::from_fn(cols, rank, |i, j| v[(i, j)] / values[j]));
        let rough = &n * (u.subcols(0, rank).transpose() * projected);
        let null = (rows >= cols && rank < cols)
            .then(|| unscaled(v.subcols(rank, cols - rank).to_owned()).qr().compute_thin_Q());
        Ok((Self { n, null }, rough))
    }

    pub fn rank(&self) -> usize {
        self.n.ncols()
    }

    /// `N·y`.
    pub fn apply(&self, y: &[f64]) -> Vec<f64> {
        (&self.n * ColRef::from_slice(y)).iter().copied().collect()
    }

    /// `Nᵀ·x`.
    pub fn apply_transpose(&self, x: &[f64]) -> Vec<f64> {
        (self.n.transpose() * ColRef::from_slice(x)).iter().copied().collect()
    }

    /// `x` without its part in the null space, if there is one.
    pub fn shortened(&self, x: &[f64]) -> Option<Vec<f64>> {
        let (null, x) = (self.null.as_ref()?, ColRef::from_slice(x));
        Some((x - null * (null.transpose() * x)).iter().copied().collect())
    }
}

/// `R` and `Qᵀ·b`, for the thin QR factorization of a tall matrix.
fn triangular(a: &Mat<f64>, mut b: Mat<f64>) -> (Mat<f64>, Mat<f64>) {
    use faer::dyn_stack::{MemBuffer, MemStack};
    use faer::linalg::householder::{
        apply_block_householder_sequence_transpose_on_the_left_in_place_scratch as scratch,
        apply_block_householder_sequence_transpose_on_the_left_in_place_with_conj as apply_q_transpose,
    };

    let qr = a.qr();
    let mut room = MemBuffer::new(scratch::<f64>(a.nrows(), qr.Q_coeff().nrows(), b.ncols()));
    let threads = faer::get_global_parallelism();
    apply_q_transpose(
        qr.Q_basis(),
        qr.Q_coeff(),
        faer::Conj::No,
        b.as_mut(),
        threads,
        MemStack::new(&mut room),
    );
    (qr.thin_R().to_owned(), b.subrows(0, a.ncols()).to_owned())
}

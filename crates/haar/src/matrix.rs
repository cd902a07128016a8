//! The operator `M = Lᵀ·C·R`, with its transpose, inverse and determinant.

use std::fmt;
use std::sync::Arc;

use trapmat_core::internal::{Simd, aligned, alignment_slack};
use trapmat_core::{Backend, Batch, Direction, Error, Operator, Real, Result, Seed};

use crate::factor::Factor;
use crate::middle::Middle;
use crate::{Determinant, RealSpec};

/// `L` or `R`.
#[derive(Clone)]
pub(crate) struct Side<T> {
    pub(crate) n: usize,
    /// The orthogonal factor. `None` stands for the identity.
    pub(crate) factor: Option<Arc<Factor<T>>>,
    /// Whether the side is `factor` or its transpose.
    pub(crate) direction: Direction,
}

/// A real trapdoored matrix over `f32` or `f64`. Multiply with it through [`Operator`].
///
/// The constructors here use the default walk; [`RealSpec`] has the other shapes, distributions and
/// walks. One seed gives one matrix, up to rounding, in both types, in every release. Clones,
/// transposes and inverses share their walks.
///
/// ```
/// use trapmat_haar::{Operator, RealMatrix};
///
/// let projection = RealMatrix::<f64>::gaussian(100, 3000, 7)?;
/// let y = vec![1.0; 100];
/// let x = projection.pseudo_inverse()?.apply(&y)?;
/// assert!(projection.apply(&x)?.iter().all(|y| (y - 1.0).abs() < 1e-12));
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
#[derive(Clone)]
pub struct RealMatrix<T> {
    pub(crate) left: Side<T>,
    pub(crate) middle: Middle<T>,
    /// Whether `C` is `middle` or its transpose.
    pub(crate) orientation: Direction,
    pub(crate) right: Side<T>,
    pub(crate) simd: Simd,
    pub(crate) max_memory: u64,
    /// Whether a given value rounded to zero. Products bear that, but no inverse does.
    pub(crate) has_underflow: bool,
}

impl<T: Real> RealMatrix<T> {
    /// An `n × n` rotation, as from the Haar measure on SO(n).
    ///
    /// # Errors
    /// As for [`RealSpec::rotation`] and [`RealSpec::build`].
    pub fn rotation(n: usize, seed: impl Into<Seed>) -> Result<Self> {
        RealSpec::rotation(n, n, seed)?.build()
    }

    /// An `n × n` orthogonal matrix, as from the Haar measure on O(n).
    ///
    /// # Errors
    /// As for [`RealSpec::orthogonal`] and [`RealSpec::build`].
    pub fn orthogonal(n: usize, seed: impl Into<Seed>) -> Result<Self> {
        RealSpec::orthogonal(n, n, seed)?.build()
    }

    /// A matrix as if of independent `N(0, 1)` entries.
    ///
    /// # Errors
    /// As for [`RealSpec::gaussian`] and [`RealSpec::build`].
    pub fn gaussian(rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        RealSpec::gaussian(rows, cols, seed)?.build()
    }

    /// An `n × n` symmetric matrix, as from the Gaussian orthogonal ensemble.
    ///
    /// # Errors
    /// As for [`RealSpec::goe`] and [`RealSpec::build`].
    pub fn goe(n: usize, seed: impl Into<Seed>) -> Result<Self> {
        RealSpec::goe(n, seed)?.build()
    }

    /// The backend that its products run on.
    pub fn backend(&self) -> Backend {
        self.simd.backend()
    }

    /// `Mᵀ`, in constant time.
    #[must_use]
    pub fn transpose(&self) -> Self {
        self.mirrored(self.middle.clone(), self.orientation.reversed())
    }

    /// `M⁻¹`, in linear time. Its products take near-linear time too.
    ///
    /// # Errors
    /// If the matrix is not square or is singular, or the inverse passes the memory limit.
    pub fn inverse(&self) -> Result<Self> {
        self.require_square("inverse")?;
        self.require_all_values()?;
        if self.middle.determinant().sign == 0.0 {
            Err(Error::Singular)
        } else {
            self.pseudo_inverse()
        }
    }

    /// The Moore–Penrose pseudo-inverse, in linear time; the inverse where there is one. Only
    /// singular values that are exactly zero count as zero.
    ///
    /// # Errors
    /// If its entries overflow `T`, or it passes the memory limit.
    pub fn pseudo_inverse(&self) -> Result<Self> {
        self.require_all_values()?;
        Ok(self.mirrored(self.middle.pseudo_inverse(self.max_memory)?, self.orientation))
    }

    /// The sign and logarithm of the determinant, in linear time.
    ///
    /// ```
    /// let determinant = trapmat_haar::RealMatrix::<f32>::rotation(1000, 1)?.determinant()?;
    /// assert_eq!((determinant.sign, determinant.ln_abs), (1.0, 0.0));
    /// # Ok::<(), trapmat_haar::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix is not square, or a given value is too small for `T`.
    pub fn determinant(&self) -> Result<Determinant> {
        self.require_square("determinant")?;
        self.require_all_values()?;
        let mut determinant = self.middle.determinant();
        if determinant.sign != 0.0 && self.factors().filter(|factor| factor.negative).count() == 1 {
            determinant.sign = -determinant.sign;
        }
        Ok(determinant)
    }

    /// `Rᵀ·C′·L` for a new middle `C′`.
    fn mirrored(&self, middle: Middle<T>, orientation: Direction) -> Self {
        Self { left: self.right.clone(), middle, orientation, right: self.left.clone(), ..*self }
    }

    fn require_square(&self, what: &'static str) -> Result<()> {
        let (rows, cols) = (self.left.n, self.right.n);
        if rows == cols { Ok(()) } else { Err(Error::NotSquare { what, rows, cols }) }
    }

    fn require_all_values(&self) -> Result<()> {
        let reason = || format!("one is too small for {}", std::any::type_name::<T>());
        if self.has_underflow { Err(Error::parameter("values", reason())) } else { Ok(()) }
    }

    fn factors(&self) -> impl Iterator<Item = &Factor<T>> {
        self.left.factor.as_deref().into_iter().chain(self.right.factor.as_deref())
    }

    /// Whether the matrix is one walk and nothing else.
    fn is_bare(&self) -> bool {
        self.left.n == self.right.n && matches!(self.middle, Middle::Identity)
    }
}

impl<T: Real> Operator<T> for RealMatrix<T> {
    fn rows(&self) -> usize {
        self.left.n
    }

    fn cols(&self) -> usize {
        self.right.n
    }

    fn batch_width(&self) -> usize {
        self.factors().map(Factor::batch_width).max().unwrap_or(1)
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }

    fn cost(&self) -> u64 {
        self.factors().map(|factor| factor.operations).fold(self.left.n as u64, u64::saturating_add)
    }

    fn scratch_len(&self, count: usize) -> usize {
        let walks = self.factors().map(|factor| factor.scratch_len(count)).max().unwrap_or(0);
        if self.is_bare() {
            return walks;
        }
        let between = count.min(self.batch_width()) * (self.left.n + self.right.n);
        walks.max(self.middle.scratch_len()) + between + 2 * alignment_slack::<T>()
    }

    fn multiply(&self, batch: Batch<'_, T>) {
        let Batch { direction, count, input, output, scratch, may_share: parallel, .. } = batch;
        let (first, orientation, last) = match direction {
            Direction::Forward => (&self.right, self.orientation, &self.left),
            Direction::Transpose => (&self.left, self.orientation.reversed(), &self.right),
        };
        match (&first.factor, &last.factor) {
            (Some(walk), None) if self.is_bare() => {
                return walk.apply(first.direction, (input, 0), output, scratch, parallel);
            }
            (None, Some(walk)) if self.is_bare() => {
                return walk.apply(
                    last.direction.reversed(),
                    (input, 0),
                    output,
                    scratch,
                    parallel,
                );
            }
            _ => {}
        }
        let width = count.min(self.batch_width());
        let (before, scratch) = aligned(scratch, width * first.n);
        let (after, scratch) = aligned(scratch, width * last.n);
        let mut following = input.len();
        for (xs, ys) in input.chunks(width * first.n).zip(output.chunks_mut(width * last.n)) {
            let (before, after) = (&mut before[..xs.len()], &mut after[..ys.len()]);
            following -= xs.len();
            let from = first.factor.as_ref().map_or(xs, |walk| {
                walk.apply(first.direction, (xs, following), before, scratch, parallel);
                before
            });
            let to = if last.factor.is_some() { &mut *after } else { &mut *ys };
            for (x, y) in from.chunks_exact(first.n).zip(to.chunks_exact_mut(last.n)) {
                self.middle.apply(self.simd, orientation, x, y, scratch);
            }
            if let Some(walk) = &last.factor {
                walk.apply(last.direction.reversed(), (after, 0), ys, scratch, parallel);
            }
        }
    }
}

impl<T: Real> fmt::Debug for RealMatrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealMatrix")
            .field("rows", &self.left.n)
            .field("cols", &self.right.n)
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}

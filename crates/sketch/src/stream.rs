//! A linear sketch `S·x` of a vector that arrives as changes to single entries.

use std::fmt;
use std::sync::Arc;

use trapmat_core::internal::{check_length, zeros};
use trapmat_haar::{Error, Operator, Options, RealSpec, Result, Seed};

/// Estimates the norm of a vector, and its inner product with others, from `size` numbers. The
/// standard error of an inner product is at most `√(2/size)` times the two norms.
///
/// Updates wait in a buffer, and one product applies `len/8` of them. Sketches made by
/// [`empty`](Self::empty) share the matrix, whose tables are as large as a few vectors. So a sketch
/// saves memory only when there are many, or when it is sent or stored.
///
/// ```
/// use trapmat_sketch::StreamSketch;
///
/// let mut monday = StreamSketch::new(400, 100_000, 7)?;
/// let mut tuesday = monday.empty();
/// monday.update(31_337, 3.0)?;
/// tuesday.update(5, -4.0)?;
/// monday.merge(&tuesday)?;
/// assert!((monday.norm()? - 5.0).abs() < 0.7);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
#[derive(Clone)]
pub struct StreamSketch {
    matrix: Arc<dyn Operator<f64>>,
    /// The image of one fixed vector, which tells matrices apart.
    fingerprint: Arc<[f64]>,
    applied: Vec<f64>,
    pending: Vec<(usize, f64)>,
}

impl StreamSketch {
    /// The sketch, in `size` numbers, of the zero vector of length `len`. Sketches with the same
    /// arguments can be combined, wherever they were made.
    ///
    /// # Errors
    /// If a size is zero, or the matrix would pass the limits.
    pub fn new(size: usize, len: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::with_options(size, len, seed, &Options::new())
    }

    /// Does what [`new`](Self::new) does, with a memory limit and a backend.
    pub fn with_options(
        size: usize,
        len: usize,
        seed: impl Into<Seed>,
        options: &Options,
    ) -> Result<Self> {
        Self::with_matrix(RealSpec::projection(size, len, seed)?.build_with(options)?)
    }

    /// The sketch of the zero vector, on any matrix that keeps lengths on average.
    ///
    /// # Errors
    /// If one product would pass the matrix's memory limit.
    pub fn with_matrix(matrix: impl Operator<f64> + 'static) -> Result<Self> {
        let mut probe = zeros("the sketched vector", 1, matrix.cols(), matrix.max_memory())?;
        probe.iter_mut().zip(1_u32..).for_each(|(x, i)| *x = f64::from(i).sqrt());
        let fingerprint: Arc<[f64]> = matrix.apply(&probe)?.into();
        Ok(Self {
            applied: vec![0.0; matrix.rows()],
            matrix: Arc::new(matrix),
            fingerprint,
            pending: Vec::new(),
        })
    }

    /// The sketch of the zero vector, on the same matrix.
    #[must_use]
    pub fn empty(&self) -> Self {
        let (matrix, fingerprint) = (self.matrix.clone(), self.fingerprint.clone());
        Self { matrix, fingerprint, applied: vec![0.0; self.applied.len()], pending: Vec::new() }
    }

    /// Adds `change` to entry `index`.
    ///
    /// # Errors
    /// If the index is past the end or the change is not finite. The sketch is then unchanged.
    pub fn update(&mut self, index: usize, change: f64) -> Result<()> {
        let len = self.matrix.cols();
        if index >= len || !change.is_finite() {
            let reason =
                format!("{change} at {index}, expected a finite change at an index below {len}");
            return Err(Error::parameter("update", reason));
        }
        if self.pending.len() >= (len / 8).max(64) {
            self.flush()?;
        }
        self.pending.push((index, change));
        Ok(())
    }

    /// Applies the buffered updates now. Until then, each estimate costs a product.
    pub fn flush(&mut self) -> Result<()> {
        self.applied = self.values()?;
        self.pending.clear();
        Ok(())
    }

    /// `S·x`, with every update so far.
    pub fn values(&self) -> Result<Vec<f64>> {
        if self.pending.is_empty() {
            return Ok(self.applied.clone());
        }
        let mut changes: Vec<f64> =
            zeros("the sketched vector", 1, self.matrix.cols(), self.matrix.max_memory())?;
        self.pending.iter().for_each(|&(index, change)| changes[index] += change);
        Ok(self
            .matrix
            .apply(&changes)?
            .iter()
            .zip(&self.applied)
            .map(|(new, old)| new + old)
            .collect())
    }

    /// Adds the other sketch's vector to this one's.
    ///
    /// # Errors
    /// If the two have different matrices.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.merge_values(&self.values_of(other)?)
    }

    /// Does what [`merge`](Self::merge) does, for [`values`](Self::values) that were sent or stored.
    /// Nothing can check that they come from the same matrix.
    ///
    /// # Errors
    /// If their number is not the sketch's size.
    pub fn merge_values(&mut self, values: &[f64]) -> Result<()> {
        check_length("the other sketch's size", self.applied.len(), values.len())?;
        self.applied.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        Ok(())
    }

    /// An estimate of the vector's length.
    pub fn norm(&self) -> Result<f64> {
        Ok(trapmat_linalg::norm(&self.values()?))
    }

    /// An unbiased estimate of the two vectors' inner product.
    ///
    /// # Errors
    /// If the two have different matrices.
    pub fn inner_product(&self, other: &Self) -> Result<f64> {
        Ok(self.values()?.iter().zip(self.values_of(other)?).map(|(a, b)| a * b).sum())
    }

    fn values_of(&self, other: &Self) -> Result<Vec<f64>> {
        if self.fingerprint != other.fingerprint {
            return Err(Error::parameter(
                "sketch",
                "it has another size, length or seed than this one",
            ));
        }
        other.values()
    }
}

impl fmt::Debug for StreamSketch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("StreamSketch");
        f.field("size", &self.matrix.rows())
            .field("len", &self.matrix.cols())
            .finish_non_exhaustive()
    }
}

//! Johnson–Lindenstrauss projection: a Gaussian matrix of variance `1/dim`.

use trapmat_haar::{Error, Operator, Options, Real, RealMatrix, RealSpec, Result, Seed};

/// Calls [`trapmat_haar::johnson_lindenstrauss_dimension`], which has the formula.
///
/// # Errors
/// Unless `epsilon` is between 0 and 1.
pub fn johnson_lindenstrauss_dimension(points: usize, epsilon: f64) -> Result<usize> {
    trapmat_haar::johnson_lindenstrauss_dimension(points, epsilon)
}

/// A map to fewer dimensions that keeps lengths on average, and its way back.
///
/// It only wraps [`RealSpec::projection`] on the default walk. New code should call that, which can
/// also take the faster woven walk.
///
/// ```
/// use trapmat_sketch::Projection;
///
/// let projection = Projection::<f64>::for_points(100, 0.5, 2000, 7)?;
/// let small = projection.project(&[1.0; 2000])?;
/// let again = projection.project(&projection.lift(&small)?)?;
/// assert!(small.len() == 222 && (again[0] - small[0]).abs() < 1e-9);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Projection<T: Real> {
    spec: RealSpec,
    matrix: RealMatrix<T>,
}

impl<T: Real> Projection<T> {
    /// The projection to `dim` dimensions from `input_dim`.
    ///
    /// # Errors
    /// If `dim` is zero or more than `input_dim`, or the matrix would pass the limits.
    pub fn new(dim: usize, input_dim: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::with_options(dim, input_dim, seed, &Options::new())
    }

    /// Does what [`new`](Self::new) does, with a memory limit and a backend.
    pub fn with_options(
        dim: usize,
        input_dim: usize,
        seed: impl Into<Seed>,
        options: &Options,
    ) -> Result<Self> {
        if dim > input_dim {
            return Err(Error::parameter(
                "dim",
                format!("{dim} is more than the input's {input_dim} dimensions"),
            ));
        }
        let spec = RealSpec::projection(dim, input_dim, seed)?;
        Ok(Self { matrix: spec.build_with(options)?, spec })
    }

    /// The projection to the [`johnson_lindenstrauss_dimension`].
    ///
    /// # Errors
    /// If `epsilon` is not between 0 and 1, or that dimension is more than `input_dim`.
    pub fn for_points(
        points: usize,
        epsilon: f64,
        input_dim: usize,
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Self::new(johnson_lindenstrauss_dimension(points, epsilon)?, input_dim, seed)
    }

    /// The images of vectors that lie one after another.
    ///
    /// # Errors
    /// If the slice is not a whole number of vectors.
    pub fn project(&self, vectors: &[T]) -> Result<Vec<T>> {
        self.matrix.apply_batch(vectors)
    }

    /// The inverse map: for each image, the shortest vector that has it. What the projection
    /// dropped stays lost.
    ///
    /// # Errors
    /// If the slice is not a whole number of images.
    pub fn lift(&self, images: &[T]) -> Result<Vec<T>> {
        self.matrix.pseudo_inverse()?.apply_batch(images)
    }

    /// The matrix, for the calls of [`Operator`]: those take views and sparse rows.
    pub fn matrix(&self) -> &RealMatrix<T> {
        &self.matrix
    }

    /// The spec, to store as a key.
    pub fn spec(&self) -> &RealSpec {
        &self.spec
    }
}

//! Dense matrices over a finite field.

use std::fmt;

use trapmat_core::internal::{check_length, zeros};
use trapmat_core::{
    Batch, DEFAULT_MAX_MEMORY, Error, Layout, Matrix, Operator, Options, Result, Seed,
};

use crate::Field;
use crate::job::{Form, Job};
use crate::kernels::Dense;
use crate::linear::Linear;
use crate::operator::Engine;
use crate::sample::{fill_uniform, stream};

/// A dense matrix over `F`, of any shape, empty ones included. It is an [`Operator`], so it can
/// stand wherever a trapdoored matrix does.
///
/// ```
/// use trapmat_field::{DenseMatrix, Gf2m};
///
/// let a = DenseMatrix::from_words(Gf2m::GF4, 2, 2, vec![1, 2, 2, 1])?;
/// assert_eq!(a.mul(&a.inverse()?)?, DenseMatrix::identity(Gf2m::GF4, 2)?);
/// # Ok::<(), trapmat_field::Error>(())
/// ```
///
/// Every constructor reduces the entries, and refuses to allocate more than
/// [`DEFAULT_MAX_MEMORY`].
#[derive(Clone)]
pub struct DenseMatrix<F: Field> {
    pub(crate) engine: Engine<F>,
    pub(crate) matrix: Matrix<F::Word, F::Layout>,
}

impl<F: Field> DenseMatrix<F> {
    /// The matrix with these entries, such as those from [`Operator::to_dense`].
    ///
    /// # Errors
    /// If `TRAPMAT_BACKEND` names no backend of this CPU.
    pub fn new(field: F, matrix: Matrix<F::Word, F::Layout>) -> Result<Self> {
        Self::from_words(field, matrix.rows(), matrix.cols(), matrix.into_vec())
    }

    /// The matrix with these words, row after row. Over GF(2) each row starts a new word.
    ///
    /// # Errors
    /// If their number does not fit the shape.
    pub fn from_words(field: F, rows: usize, cols: usize, mut words: Vec<F::Word>) -> Result<Self> {
        let engine = Engine::new(field, &Options::new())?;
        engine.kernels.reduce(&mut words);
        Ok(Self { engine, matrix: Matrix::from_words(rows, cols, words)? })
    }

    /// The matrix whose entries are `entry(row, col)`, called row after row.
    pub fn from_fn(
        field: F,
        rows: usize,
        cols: usize,
        entry: impl FnMut(usize, usize) -> F::Word,
    ) -> Result<Self> {
        Self::new(field, Matrix::from_entries(rows, cols, entry)?)
    }

    /// The zero matrix.
    pub fn zeros(field: F, rows: usize, cols: usize) -> Result<Self> {
        Self::from_words(field, rows, cols, Self::zero_words(rows, cols)?)
    }

    /// The `n × n` identity.
    pub fn identity(field: F, n: usize) -> Result<Self> {
        let mut identity = Self::zeros(field, n, n)?;
        (0..n).for_each(|i| identity.set(i, i, 1.into()));
        Ok(identity)
    }

    /// An exactly uniform matrix.
    pub fn random(field: F, rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        let mut words = Self::zero_words(rows, cols)?;
        fill_uniform(field, &mut stream(&seed.into(), "dense", 0), cols, &mut words);
        Self::from_words(field, rows, cols, words)
    }

    fn zero_words(rows: usize, cols: usize) -> Result<Vec<F::Word>> {
        zeros("the dense matrix", rows, F::Layout::words(cols), DEFAULT_MAX_MEMORY)
    }

    /// The same matrix with another backend or memory limit. Results inherit them.
    ///
    /// # Errors
    /// If this CPU lacks the backend.
    pub fn with_options(self, options: &Options) -> Result<Self> {
        Ok(Self { engine: Engine::new(self.field(), options)?, ..self })
    }

    /// Other reduced entries, with the same field and options.
    pub(crate) fn like(&self, matrix: Matrix<F::Word, F::Layout>) -> Self {
        Self { engine: self.engine.clone(), matrix }
    }

    /// The field.
    pub fn field(&self) -> F {
        self.engine.field
    }

    /// The entries.
    pub fn as_matrix(&self) -> &Matrix<F::Word, F::Layout> {
        &self.matrix
    }

    /// The entries.
    pub fn into_matrix(self) -> Matrix<F::Word, F::Layout> {
        self.matrix
    }

    /// One entry. Panics outside the matrix, as indexing does.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> F::Word {
        self.matrix.get(row, col)
    }

    /// Sets one entry. Panics outside the matrix, as indexing does.
    #[inline]
    pub fn set(&mut self, row: usize, col: usize, entry: F::Word) {
        self.matrix.set(row, col, self.field().reduce(entry));
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        self.like(self.matrix.transpose())
    }

    /// `self·other`.
    ///
    /// # Errors
    /// If the fields differ, or the shapes do not fit.
    pub fn mul(&self, other: &Self) -> Result<Self> {
        self.check_field(other)?;
        Ok(self.like(self.mul_right(&other.matrix)?))
    }

    /// `self + other`.
    ///
    /// # Errors
    /// If the fields or the shapes differ.
    pub fn add(&self, other: &Self) -> Result<Self> {
        self.add_scaled(1.into(), other)
    }

    /// `self − other`.
    ///
    /// # Errors
    /// If the fields or the shapes differ.
    pub fn sub(&self, other: &Self) -> Result<Self> {
        self.add_scaled(self.field().neg(1.into()), other)
    }

    fn add_scaled(&self, scale: F::Word, other: &Self) -> Result<Self> {
        self.check_field(other)?;
        let (rows, cols) = (self.rows(), self.cols());
        check_length("the other matrix's number of rows", rows, other.rows())?;
        check_length("the other matrix's number of columns", cols, other.cols())?;
        let mut words = self.matrix.as_slice().to_vec();
        self.engine.kernels.add_scaled(scale, other.matrix.as_slice(), &mut words);
        Ok(self.like(Matrix::from_words(rows, cols, words)?))
    }

    /// Refuses a matrix over another field.
    #[doc(hidden)]
    pub fn check_field(&self, other: &Self) -> Result<()> {
        if self.field() == other.field() {
            return Ok(());
        }
        let (ours, theirs) = (self.field().id(), other.field().id());
        Err(Error::parameter("field", format!("{theirs} for the other matrix, expected {ours}")))
    }
}

/// Keeps [`Linear`]'s methods off the public type.
struct AsMap<'a, F: Field>(&'a DenseMatrix<F>);

impl<F: Field> Linear<F::Word> for AsMap<'_, F> {
    fn shape(&self) -> (usize, usize) {
        (self.0.rows(), self.0.cols())
    }

    fn work(&self) -> usize {
        self.0.matrix.as_slice().len()
    }

    fn scratch_len(&self, _: Form) -> usize {
        0
    }

    fn add_product(&self, job: Job, x: &[F::Word], y: &mut [F::Word], _: &mut [F::Word]) {
        let m = Dense { cols: self.0.cols(), words: self.0.matrix.as_slice() };
        self.0.engine.kernels.dense(job, m, x, y);
    }
}

impl<F: Field> Operator<F::Word, F::Layout> for DenseMatrix<F> {
    fn rows(&self) -> usize {
        self.matrix.rows()
    }

    fn cols(&self) -> usize {
        self.matrix.cols()
    }

    fn multiply(&self, batch: Batch<'_, F::Word>) {
        self.engine.multiply(&AsMap(self), true, batch);
    }

    fn scratch_len(&self, count: usize) -> usize {
        if self.matrix.as_slice().is_empty() {
            return 0;
        }
        let is_panel = count >= self.engine.kernels.least_panel();
        self.engine.scratch_len(&AsMap(self), if is_panel { Form::Panel } else { Form::Vector })
    }

    fn batch_width(&self) -> usize {
        self.engine.kernels.lanes()
    }

    fn max_memory(&self) -> u64 {
        self.engine.max_memory
    }

    fn field_name(&self) -> Option<String> {
        Some(self.field().id().to_string())
    }

    fn to_dense(&self) -> Result<Matrix<F::Word, F::Layout>> {
        Ok(self.matrix.clone())
    }
}

impl<F: Field> PartialEq for DenseMatrix<F> {
    fn eq(&self, other: &Self) -> bool {
        self.field() == other.field() && self.matrix == other.matrix
    }
}

impl<F: Field> fmt::Debug for DenseMatrix<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("DenseMatrix").field(&self.field().id()).field(&self.matrix).finish()
    }
}

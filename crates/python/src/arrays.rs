//! Converting between NumPy's arrays and the library's views and matrices.

use numpy::ndarray::Array2;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyReadwriteArray2,
};
use pyo3::prelude::*;
use trapmat::{Matrix, Real, SparseRows, Word};

use crate::errors::{Result, bad_value};

/// A type of entry.
pub trait Entry: Word + Element {}

impl<W: Word + Element> Entry for W {}

/// Evaluates an expression with `$word` as the one of these types that NumPy calls `$code`.
macro_rules! with_type {
    ($code:expr, [$($name:literal: $type:ty),*], |$word:ident| $body:expr) => {
        match $code {
            $($name => { type $word = $type; $body })*
            other => Err($crate::errors::bad_value(format!("unexpected type {other}"))),
        }
    };
}

macro_rules! with_real {
    ($code:expr, |$word:ident| $body:expr) => {
        $crate::arrays::with_type!($code, ["f4": f32, "f8": f64], |$word| $body)
    };
}

macro_rules! with_word {
    ($code:expr, |$word:ident| $body:expr) => {
        $crate::arrays::with_type!(
            $code, ["f4": f32, "f8": f64, "u1": u8, "u2": u16, "u4": u32, "u8": u64], |$word| $body
        )
    };
}

pub(crate) use {with_real, with_type, with_word};

pub fn readable<'py, W: Entry>(array: &Bound<'py, PyAny>) -> Result<PyReadonlyArray2<'py, W>> {
    array.cast::<PyArray2<W>>().map_err(PyErr::from)?.try_readonly().map_err(bad_value)
}

pub fn writable<'py, W: Entry>(array: &Bound<'py, PyAny>) -> Result<PyReadwriteArray2<'py, W>> {
    array.cast::<PyArray2<W>>().map_err(PyErr::from)?.try_readwrite().map_err(bad_value)
}

pub fn to_numpy<W: Entry>(py: Python<'_>, m: Matrix<W>) -> Bound<'_, PyAny> {
    let array = Array2::from_shape_vec((m.rows(), m.cols()), m.into_vec());
    array.expect("the entries fill the shape").into_pyarray(py).into_any()
}

#[derive(FromPyObject)]
enum Indices<'py> {
    Short(PyReadonlyArray1<'py, i32>),
    Long(PyReadonlyArray1<'py, i64>),
}

/// SciPy's compressed rows: the number of columns, and `indptr`, `indices` and `data`.
pub struct Csr<'py, T: Element> {
    cols: usize,
    starts: Indices<'py>,
    columns: Indices<'py>,
    values: PyReadonlyArray1<'py, T>,
}

impl<'py, T: Real + Element> Csr<'py, T> {
    pub fn new(parts: &Bound<'py, PyAny>) -> Result<Self> {
        let (cols, starts, columns, values): (_, _, _, Bound<'py, PyArray1<T>>) =
            parts.extract()?;
        Ok(Self { cols, starts, columns, values: values.try_readonly().map_err(bad_value)? })
    }

    pub fn rows(&self) -> Result<SparseRows<'_, T>> {
        use Indices::{Long, Short};
        let values = self.values.as_slice().map_err(bad_value)?;
        macro_rules! checked {
            ($starts:expr, $columns:expr) => {{
                let starts = $starts.as_slice().map_err(bad_value)?;
                SparseRows::new(self.cols, starts, $columns.as_slice().map_err(bad_value)?, values)?
            }};
        }
        Ok(match (&self.starts, &self.columns) {
            (Short(starts), Short(columns)) => checked!(starts, columns),
            (Short(starts), Long(columns)) => checked!(starts, columns),
            (Long(starts), Short(columns)) => checked!(starts, columns),
            (Long(starts), Long(columns)) => checked!(starts, columns),
        })
    }
}

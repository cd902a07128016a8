//! A tiled matrix's product with a vector that arrives in pieces.

use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use half::{bf16, f16};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use trapmat::Real;

use crate::arrays::Entry;
use crate::errors::{Result, bad_value};
use crate::leaf::Leaf;
use crate::runtime::run;

enum Precision {
    Single(trapmat::Accumulator<f32>),
    Double(trapmat::Accumulator<f64>),
}

#[pyclass(module = "trapmat._native")]
pub struct Accumulator(Precision);

fn push<T: Real, W: Entry>(
    accumulator: &mut trapmat::Accumulator<T>,
    piece: &Bound<'_, PyAny>,
    widen: impl Fn(&[W], &mut [T]) + Sync,
) -> Result<()> {
    let array: PyReadonlyArray1<'_, W> = piece.extract().map_err(bad_value)?;
    let words = array.as_slice().map_err(bad_value)?;
    run(piece.py(), |_| {
        Ok(accumulator.push_with(words.len(), |range, to| widen(&words[range], to))?)
    })
}

fn each<W: Copy, T: Real>(widen: impl Fn(W) -> f64) -> impl Fn(&[W], &mut [T]) {
    move |from, to| to.iter_mut().zip(from).for_each(|(to, &word)| *to = T::from_f64(widen(word)))
}

#[pymethods]
impl Accumulator {
    #[new]
    fn new(py: Python<'_>, leaf: &Leaf, is_single: bool) -> Result<Self> {
        Ok(Self(match is_single {
            true => Precision::Single(leaf.tiled(py)?.accumulator()?),
            false => Precision::Double(leaf.tiled(py)?.accumulator()?),
        }))
    }

    #[getter]
    fn remaining(&self) -> usize {
        match &self.0 {
            Precision::Single(accumulator) => accumulator.remaining(),
            Precision::Double(accumulator) => accumulator.remaining(),
        }
    }

    /// Takes the next piece. `name` is the piece's type. 16-bit floats come as their bits.
    fn push(&mut self, name: &str, piece: &Bound<'_, PyAny>) -> Result<()> {
        use Precision::{Double, Single};
        match (&mut self.0, name) {
            (Single(it), "float16") => push(it, piece, |bits: &[u16], to| {
                bits.reinterpret_cast::<f16>().convert_to_f32_slice(to)
            }),
            (Single(it), "bfloat16") => push(it, piece, |bits: &[u16], to| {
                bits.reinterpret_cast::<bf16>().convert_to_f32_slice(to)
            }),
            (Single(it), "float32") => {
                push(it, piece, |from, to: &mut [f32]| to.copy_from_slice(from))
            }
            (Single(it), _) => push(it, piece, each(|x: f64| x)),
            (Double(it), "float16") => push(it, piece, |bits: &[u16], to| {
                bits.reinterpret_cast::<f16>().convert_to_f64_slice(to)
            }),
            (Double(it), "bfloat16") => push(it, piece, |bits: &[u16], to| {
                bits.reinterpret_cast::<bf16>().convert_to_f64_slice(to)
            }),
            (Double(it), "float32") => push(it, piece, each(|x: f32| x.into())),
            (Double(it), _) => push(it, piece, |from, to: &mut [f64]| to.copy_from_slice(from)),
        }
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        Ok(match &mut self.0 {
            Precision::Single(accumulator) => accumulator.finish()?.into_pyarray(py).into_any(),
            Precision::Double(accumulator) => accumulator.finish()?.into_pyarray(py).into_any(),
        })
    }
}

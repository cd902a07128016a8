//! A product of leaves, and its products with arrays.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use trapmat::{Direction, Operator, Product, Real, Scaled, Transposed, View, ViewMut};

use crate::arrays::{Csr, Entry, readable, to_numpy, with_real, with_word, writable};
use crate::errors::{Result, bad_value};
use crate::leaf::Leaf;
use crate::runtime::{run, stoppable};

type Shared<W> = Arc<dyn Operator<W>>;

/// Fewer operations than this are over before a thread of the pool would wake up.
const LEAST_PARALLEL: u64 = 1 << 22;

/// Fewer operations than this are not worth handing the GIL over and waiting to get it back.
const LEAST_RELEASE: u64 = 1 << 16;

#[pyclass(frozen, module = "trapmat._native")]
pub struct Chain {
    /// The factors from left to right, each with whether it is transposed.
    factors: Vec<(Py<Leaf>, bool)>,
    scale: f64,
    /// The operations in one product.
    cost: u64,
    /// The operator on `f32`, and on the one other type that it takes.
    built: [OnceLock<Box<dyn Any + Send + Sync>>; 2],
}

fn direction(transpose: bool) -> Direction {
    if transpose { Direction::Transpose } else { Direction::Forward }
}

/// `scale·operator`, if its entries have the type `T`.
fn scale_as<T: Real>(scale: f64, operator: &mut dyn Any) -> Result<()> {
    if let Some(operator) = operator.downcast_mut::<Shared<T>>() {
        let factor = T::from_f64(scale);
        if scale != 0.0 && factor == T::from(0) {
            return Err(bad_value(format!("the factor {scale:e} is too small for float32")));
        }
        *operator = Arc::new(Scaled::new(factor, operator.clone())?);
    }
    Ok(())
}

impl Chain {
    pub fn operator<W: Entry>(&self, py: Python<'_>) -> Result<&dyn Operator<W>> {
        let slot = &self.built[usize::from(!(&W::from(0) as &dyn Any).is::<f32>())];
        if slot.get().is_none() {
            let mut whole: Option<Shared<W>> = None;
            for (leaf, is_transposed) in &self.factors {
                let plain = leaf.get().operator::<W>(py)?;
                let factor: Shared<W> =
                    if *is_transposed { Arc::new(Transposed::new(plain)) } else { plain };
                whole = Some(match whole {
                    Some(left) => Arc::new(Product::new(left, factor)?),
                    None => factor,
                });
            }
            let mut whole = whole.ok_or_else(|| bad_value("a product needs a factor"))?;
            if self.scale != 1.0 {
                scale_as::<f32>(self.scale, &mut whole)?;
                scale_as::<f64>(self.scale, &mut whole)?;
            }
            slot.get_or_init(|| Box::new(whole));
        }
        let operator = slot.get().and_then(|built| built.downcast_ref::<Shared<W>>());
        operator
            .map(|operator| &**operator)
            .ok_or_else(|| bad_value("the operator has another type of entry"))
    }

    /// Multiplies contiguous vectors, on this thread.
    fn multiply_here<W: Entry>(
        &self,
        py: Python<'_>,
        direction: Direction,
        xs: &[W],
        ys: &mut [W],
        count: usize,
    ) -> Result<()> {
        let m = self.operator::<W>(py)?;
        let mut multiply =
            || m.apply_into(direction, xs, ys, &mut vec![0.into(); m.scratch_len(count)]);
        Ok(if self.cost * count as u64 >= LEAST_RELEASE {
            py.detach(multiply)
        } else {
            multiply()
        }?)
    }

    fn multiply_views<W: Entry>(
        &self,
        py: Python<'_>,
        direction: Direction,
        xs: Option<View<'_, W>>,
        mut ys: ViewMut<'_, W>,
    ) -> Result<()> {
        let count = ys.rows();
        if self.cost.saturating_mul(count as u64) < LEAST_PARALLEL
            && let (Some(xs), Some(ys)) = (xs.and_then(|xs| xs.as_slice()), ys.as_mut_slice())
        {
            return self.multiply_here(py, direction, xs, ys, count);
        }
        let inner = self.operator::<W>(py)?;
        run(py, |stop| {
            let m = stoppable(inner, stop);
            Ok(match xs {
                Some(xs) => m.apply_view_into(direction, xs, ys),
                None => m.apply_in_place(direction, ys),
            }?)
        })
    }

    fn vector_of<'py, T: Real + Entry>(
        &self,
        x: &Bound<'py, PyArray1<T>>,
        direction: Direction,
    ) -> Result<Option<Bound<'py, PyAny>>> {
        let (py, m) = (x.py(), self.operator::<T>(x.py())?);
        let (from, to) = direction.lengths(m.rows(), m.cols());
        let x = x.try_readonly().map_err(bad_value)?;
        let Some(x) = x.as_slice().ok().filter(|x| x.len() == from) else { return Ok(None) };
        let y = PyArray1::<T>::zeros(py, to, false);
        self.multiply_here(py, direction, x, y.readwrite().as_slice_mut().map_err(bad_value)?, 1)?;
        Ok(Some(y.into_any()))
    }
}

#[pymethods]
impl Chain {
    #[new]
    fn new(factors: Vec<(Py<Leaf>, bool)>, scale: f64) -> Self {
        let cost = |leaf: &Leaf| {
            leaf.key.operations().saturating_add((leaf.shape().0 + leaf.shape().1) as u64)
        };
        let cost = factors.iter().map(|(leaf, _)| cost(leaf.get())).fold(0, u64::saturating_add);
        Self { factors, scale, cost, built: Default::default() }
    }

    /// The product with a short, contiguous `f32` or `f64` vector, or `None` for anything else.
    fn vector<'py>(
        &self,
        x: &Bound<'py, PyAny>,
        transpose: bool,
    ) -> Result<Option<Bound<'py, PyAny>>> {
        let is_real = self.factors.iter().all(|(leaf, _)| leaf.get().key.field().is_none());
        let is_plain = x.cast_exact::<numpy::PyUntypedArray>().is_ok_and(|x| x.is_aligned());
        if !(is_real && is_plain && self.cost < LEAST_PARALLEL) {
            return Ok(None);
        }
        if let Ok(x) = x.cast::<PyArray1<f32>>() {
            return self.vector_of(x, direction(transpose));
        }
        x.cast::<PyArray1<f64>>().map_or(Ok(None), |x| self.vector_of(x, direction(transpose)))
    }

    /// Writes the products with the rows of `xs` to `ys`. Without `xs`, it works in place.
    fn apply<'py>(
        &self,
        code: &str,
        xs: Option<&Bound<'py, PyAny>>,
        ys: &Bound<'py, PyAny>,
        transpose: bool,
    ) -> Result<()> {
        with_word!(code, |W| {
            let (input, mut output) = (xs.map(readable::<W>).transpose()?, writable::<W>(ys)?);
            let input = input.as_ref().map(|xs| xs.as_array().into());
            self.multiply_views(ys.py(), direction(transpose), input, output.as_array_mut().into())
        })
    }

    fn apply_sparse<'py>(
        &self,
        code: &str,
        xs: &Bound<'py, PyAny>,
        ys: &Bound<'py, PyAny>,
        transpose: bool,
    ) -> Result<()> {
        let py = ys.py();
        with_real!(code, |T| {
            let (parts, mut ys, inner) =
                (Csr::<T>::new(xs)?, writable::<T>(ys)?, self.operator::<T>(py)?);
            let (xs, ys) = (parts.rows()?, ViewMut::from(ys.as_array_mut()));
            run(py, |stop| {
                Ok(stoppable(inner, stop).apply_sparse_into(direction(transpose), xs, ys)?)
            })
        })
    }

    fn to_dense<'py>(&self, py: Python<'py>, code: &str) -> Result<Bound<'py, PyAny>> {
        with_word!(code, |W| {
            let inner = self.operator::<W>(py)?;
            Ok(to_numpy(py, run(py, |stop| Ok(stoppable(inner, stop).to_dense()?))?))
        })
    }
}

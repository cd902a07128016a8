//! One key, or its pseudo-inverse, with the tables that have been built for it.

use std::any::{Any, TypeId};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use trapmat::{
    AnyField, AnyOperator, FieldId, Hardness, Key, Operator, Real, RealMatrix, RealSpec, Seed,
    TiledMatrix, TiledSpec, Walk, Word,
};

use crate::errors::{Failure, Result, bad_value};
use crate::runtime::{options, run};

#[pyclass(frozen, module = "trapmat._native")]
pub struct Leaf {
    pub key: Key,
    /// The leaf whose pseudo-inverse this is.
    inverse_of: Option<Py<Leaf>>,
    /// The tiled leaf whose tables this one shares, and its columns there.
    part_of: Option<(Py<Leaf>, Range<usize>)>,
    /// The built operators are set under the GIL and built outside it, so a fork finds none half set.
    single: OnceLock<AnyOperator<f32>>,
    double: OnceLock<AnyOperator<f64>>,
}

fn not_tiled() -> Failure {
    bad_value("only a matrix from tiled_gaussian has ranges of columns and accumulators")
}

impl Leaf {
    fn new(key: Key) -> Result<Self> {
        trapmat_core::internal::check_memory(
            "the matrix",
            key.memory::<f32>().into(),
            options().max_memory,
        )?;
        key.field().map(AnyField::new).transpose()?;
        Ok(Self {
            key,
            inverse_of: None,
            part_of: None,
            single: OnceLock::new(),
            double: OnceLock::new(),
        })
    }

    fn built<T: Real>(&self, py: Python<'_>) -> Result<&AnyOperator<T>> {
        let slots: [&dyn Any; 2] = [&self.single, &self.double];
        let slot: &OnceLock<AnyOperator<T>> =
            slots.into_iter().find_map(|slot| slot.downcast_ref()).expect("`Real` is f32 or f64");
        if let Some(built) = slot.get() {
            return Ok(built);
        }
        let built = match (&self.inverse_of, &self.part_of) {
            (Some(leaf), _) => {
                let m = leaf.get().real_matrix::<T>(py, "inverse")?;
                run(py, |_| Ok(AnyOperator::Real(m.pseudo_inverse()?)))?
            }
            (_, Some((leaf, range))) => leaf.get().tiled::<T>(py)?.columns(range.clone())?.into(),
            _ => run(py, |_| Ok(self.key.build(&options())?))?,
        };
        Ok(slot.get_or_init(|| built))
    }

    fn real_matrix<T: Real>(&self, py: Python<'_>, wanted: &str) -> Result<&RealMatrix<T>> {
        let refusal =
            || bad_value(format!("no fast {wanted} is known for a {} matrix", self.kind()));
        if !matches!(self.key, Key::Real(_)) {
            return Err(refusal());
        }
        if let AnyOperator::Real(m) = self.built(py)? { Ok(m) } else { Err(refusal()) }
    }

    pub fn tiled<T: Real>(&self, py: Python<'_>) -> Result<&TiledMatrix<T>> {
        self.tiled_spec()?;
        if let AnyOperator::Tiled(m) = self.built(py)? { Ok(m) } else { Err(not_tiled()) }
    }

    fn tiled_spec(&self) -> Result<&TiledSpec> {
        if let Key::Tiled(spec) = &self.key { Ok(spec) } else { Err(not_tiled()) }
    }

    /// The operator on entries of type `W`, built if this is its first use.
    pub fn operator<W: Word>(&self, py: Python<'_>) -> Result<Arc<dyn Operator<W>>> {
        let operator = match TypeId::of::<W>() == TypeId::of::<f32>() {
            true => self.built::<f32>(py)?.over(),
            false => self.built::<f64>(py)?.over(),
        };
        operator.ok_or_else(|| bad_value("the operator has another type of entry"))
    }
}

fn walk_named(name: &str) -> Result<Walk> {
    match name {
        "woven" => Ok(Walk::Woven),
        "blocked" => Ok(Walk::Blocked),
        "kac" => Ok(Walk::Kac),
        _ => Err(bad_value(format!("walk is {name:?}, expected 'woven', 'blocked' or 'kac'"))),
    }
}

#[pymethods]
impl Leaf {
    #[staticmethod]
    fn from_key(text: &str) -> Result<Self> {
        Self::new(Key::from_json(text)?)
    }

    #[staticmethod]
    fn real(
        kind: &str,
        shape: (usize, usize),
        values: Vec<f64>,
        scale: f64,
        walk: &str,
        seed: [u8; 32],
    ) -> Result<Self> {
        let ((rows, cols), seed) = (shape, Seed::from_bytes(seed));
        let spec = match kind {
            "rotation" => RealSpec::rotation(rows, cols, seed),
            "orthogonal" => RealSpec::orthogonal(rows, cols, seed),
            "gaussian" => RealSpec::gaussian(rows, cols, seed),
            "goe" => RealSpec::goe(rows, seed),
            "singular-values" => RealSpec::singular_values(rows, cols, &values, seed),
            "eigenvalues" => RealSpec::eigenvalues(&values, seed),
            _ => return Err(bad_value(format!("there is no real kind {kind:?}"))),
        };
        Self::new(spec?.with_scale(scale)?.with_walk(walk_named(walk)?).into())
    }

    #[staticmethod]
    fn finite(
        py: Python<'_>,
        kind: &str,
        shape: (usize, usize),
        field: &str,
        bits: Option<u32>,
        for_batches: bool,
        seed: [u8; 32],
    ) -> Result<Self> {
        let (seed, field) = (Seed::from_bytes(seed), field.parse::<FieldId>()?);
        let hardness = bits.map_or(Hardness::Algorithmic, Hardness::Bits);
        Self::new(py.detach(|| Key::finite(kind, &field, shape, hardness, for_batches, seed))?)
    }

    #[staticmethod]
    fn finite_kinds() -> Vec<&'static str> {
        Key::FINITE_KINDS.iter().map(|kind| kind.0).collect()
    }

    #[staticmethod]
    fn tiled_gaussian(
        shape: (usize, usize),
        scale: f64,
        walk: &str,
        seed: [u8; 32],
    ) -> Result<Self> {
        let spec = TiledSpec::new(shape.0, shape.1, Seed::from_bytes(seed))?;
        Self::new(spec.with_scale(scale)?.with_walk(walk_named(walk)?)?.into())
    }

    fn columns(this: Bound<'_, Self>, start: usize, stop: usize) -> Result<Self> {
        let part = Self::new(this.get().tiled_spec()?.columns(start..stop)?.into())?;
        // A range of a range refers to the whole, so that no long chain of them is kept.
        let (whole, first) = match &this.get().part_of {
            Some((whole, range)) => (whole.clone_ref(this.py()), range.start),
            None => (this.unbind(), 0),
        };
        Ok(Self { part_of: Some((whole, first + start..first + stop)), ..part })
    }

    fn to_key(&self) -> String {
        self.key.to_json()
    }

    #[getter]
    fn kind(&self) -> String {
        self.key.kind()
    }

    #[getter]
    pub fn shape(&self) -> (usize, usize) {
        let (rows, cols) = self.key.shape();
        if self.is_inverse() { (cols, rows) } else { (rows, cols) }
    }

    #[getter]
    fn is_inverse(&self) -> bool {
        self.inverse_of.is_some()
    }

    /// The field's name, its number of elements, and whether that is a prime.
    #[getter]
    fn field(&self) -> Option<(String, u64, bool)> {
        let id = self.key.field()?;
        Some((id.to_string(), id.order()?, id.degree() == 1))
    }

    fn pseudo_inverse(this: Bound<'_, Self>) -> Result<Py<Self>> {
        let (py, leaf) = (this.py(), this.get());
        if let Some(original) = &leaf.inverse_of {
            return Ok(original.clone_ref(py));
        }
        if !matches!(leaf.key, Key::Real(_)) {
            leaf.real_matrix::<f64>(py, "inverse or pseudo-inverse")?;
        }
        Ok(Py::new(
            py,
            Self { inverse_of: Some(this.clone().unbind()), ..Self::new(leaf.key.clone())? },
        )?)
    }

    fn slogdet(&self, py: Python<'_>) -> Result<(f64, f64)> {
        let determinant = self.real_matrix::<f64>(py, "determinant")?.determinant()?;
        Ok((determinant.sign, determinant.ln_abs))
    }
}

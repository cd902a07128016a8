//! The validated description of a real matrix.
//!
//! This file defines matrices, by the kinds' names and their default walks.

use std::fmt;

use trapmat_core::internal::check_dimension;
use trapmat_core::{Error, Result, Seed};

use crate::{Walk, WalkPlan};

/// The distribution that a [`RealSpec`] imitates; each has a constructor there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum RealKind {
    /// The Haar measure on SO(n), or the first rows or columns of such a matrix.
    Rotation,
    /// The Haar measure on O(n), or the first rows or columns of such a matrix.
    Orthogonal,
    /// Independent normal entries.
    Gaussian,
    /// The Gaussian orthogonal ensemble.
    Goe,
    /// Given singular values, with Haar singular vectors.
    SingularValues,
    /// A symmetric matrix with given eigenvalues, and Haar eigenvectors.
    Eigenvalues,
}

impl RealKind {
    /// The kind's name. It is part of the format, since it labels the kind's child seeds.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rotation => "rotation",
            Self::Orthogonal => "orthogonal",
            Self::Gaussian => "gaussian",
            Self::Goe => "goe",
            Self::SingularValues => "singular-values",
            Self::Eigenvalues => "eigenvalues",
        }
    }
}

impl fmt::Display for RealKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Everything that defines a real matrix: distribution, shape, seed and walks. It is always valid,
/// and cheap to make; [`build`](Self::build) samples the matrix.
///
/// ```
/// use trapmat_haar::{Operator, RealSpec, Walk};
///
/// // Entries of variance 1/64, on the paper's walk.
/// let spec = RealSpec::gaussian(64, 500, 3)?.with_scale(0.125)?.with_walk(Walk::Kac);
/// assert!(spec.memory::<f32>() < 1 << 20);
/// assert_eq!(spec.build::<f32>()?.apply(&[1.0; 500])?.len(), 64);
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
///
/// Every constructor refuses a dimension of 0 or above 2²⁸.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Fields")
)]
pub struct RealSpec(pub(crate) Fields);

/// A spec before it is checked, field for field as a key stores it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Fields {
    pub(crate) kind: RealKind,
    pub(crate) rows: usize,
    pub(crate) cols: usize,
    pub(crate) seed: Seed,
    pub(crate) scale: f64,
    /// The walk on the longer side, then the one on the shorter side if the kind has two.
    pub(crate) walks: Vec<WalkPlan>,
    /// The sign of the determinant of the two walks together, where it is not left to chance.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(crate) sign: Option<i8>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub(crate) values: Vec<f64>,
}

impl Fields {
    /// The dimension of each walk.
    fn sides(&self) -> impl Iterator<Item = usize> + use<> {
        let two = matches!(self.kind, RealKind::Gaussian | RealKind::SingularValues);
        [self.rows.max(self.cols), self.rows.min(self.cols)].into_iter().take(1 + usize::from(two))
    }

    fn check_values(&self) -> Result<()> {
        let Self { kind, rows, cols, values, .. } = self;
        let is_singular = *kind == RealKind::SingularValues;
        let expected =
            if is_singular || *kind == RealKind::Eigenvalues { *rows.min(cols) } else { 0 };
        if values.len() != expected {
            return Err(Error::Length {
                what: "the number of values",
                expected,
                found: values.len(),
            });
        }
        match values.iter().position(|&x| !x.is_finite() || (is_singular && x < 0.0)) {
            Some(i) => {
                let range = if is_singular { "finite and not negative" } else { "finite" };
                Err(Error::parameter("values", format!("entry {i} is {}, not {range}", values[i])))
            }
            None => Ok(()),
        }
    }
}

impl TryFrom<Fields> for RealSpec {
    type Error = Error;

    fn try_from(fields: Fields) -> Result<Self> {
        let Fields { kind, rows, cols, scale, sign, ref walks, .. } = fields;
        check_dimension("the number of rows", rows)?;
        check_dimension("the number of columns", cols)?;
        if rows != cols && matches!(kind, RealKind::Goe | RealKind::Eigenvalues) {
            return Err(Error::parameter("shape", format!("{rows}×{cols}, but {kind} is square")));
        }
        if !(scale.is_finite() && scale > 0.0) {
            return Err(Error::parameter("scale", format!("{scale}, expected a positive number")));
        }
        let may_have_sign = kind == RealKind::SingularValues && rows == cols;
        if sign.is_some_and(|sign| !may_have_sign || !matches!(sign, -1 | 1)) {
            let reason = "expected 1 or -1, and only with the singular values of a square matrix";
            return Err(Error::parameter("sign", reason));
        }
        fields.check_values()?;
        let (expected, found) = (fields.sides().count(), walks.len());
        if expected != found {
            return Err(Error::Length { what: "the number of walks", expected, found });
        }
        fields.sides().zip(walks).try_for_each(|(n, plan)| plan.validate(n))?;
        Ok(Self(fields))
    }
}

impl RealSpec {
    fn new(kind: RealKind, rows: usize, cols: usize, values: &[f64], seed: Seed) -> Result<Self> {
        let (walks, values) = (Vec::new(), values.to_vec());
        let mut fields = Fields { kind, rows, cols, seed, scale: 1.0, walks, sign: None, values };
        fields.walks = fields.sides().map(|n| Walk::default().plan(n)).collect();
        fields.try_into()
    }

    /// A rotation, as from the Haar measure on SO(n). If `rows` and `cols` differ, it is the first rows
    /// or columns of the rotation of the larger size with the same seed.
    pub fn rotation(rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::new(RealKind::Rotation, rows, cols, &[], seed.into())
    }

    /// Does what [`rotation`](Self::rotation) does, but on O(n): the determinant is −1 for half the
    /// seeds.
    pub fn orthogonal(rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::new(RealKind::Orthogonal, rows, cols, &[], seed.into())
    }

    /// A matrix as if of independent `N(0, 1)` entries. Exchanging `rows` and `cols`, where they
    /// differ, gives the transpose.
    pub fn gaussian(rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::new(RealKind::Gaussian, rows, cols, &[], seed.into())
    }

    /// A symmetric matrix as if of independent entries, `N(0, 2)` on the diagonal and `N(0, 1)`
    /// above it.
    pub fn goe(n: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::new(RealKind::Goe, n, n, &[], seed.into())
    }

    /// `U·D·V`, with `values` on the diagonal of `D`, and `U` and `V` as from Haar measure.
    ///
    /// # Errors
    /// Unless there are `min(rows, cols)` values, all finite and none negative.
    pub fn singular_values(
        rows: usize,
        cols: usize,
        values: &[f64],
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Self::new(RealKind::SingularValues, rows, cols, values, seed.into())
    }

    /// The symmetric `U·D·Uᵀ`, with `values` on the diagonal of `D`, and `U` as from Haar measure.
    ///
    /// ```
    /// let m = trapmat_haar::RealSpec::eigenvalues(&[2.0, -0.5, 1.0], 9)?.build::<f64>()?;
    /// assert_eq!(m.determinant()?.sign, -1.0);
    /// # Ok::<(), trapmat_haar::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless all values are finite.
    pub fn eigenvalues(values: &[f64], seed: impl Into<Seed>) -> Result<Self> {
        Self::new(RealKind::Eigenvalues, values.len(), values.len(), values, seed.into())
    }

    /// The matrix of scale 1 times `scale`. For a Gaussian matrix, that is the standard deviation
    /// of an entry.
    ///
    /// # Errors
    /// Unless `scale` is positive and finite.
    pub fn with_scale(self, scale: f64) -> Result<Self> {
        Fields { scale, ..self.0 }.try_into()
    }

    /// The same distribution on another walk, at that walk's default depth.
    #[must_use]
    pub fn with_walk(self, walk: Walk) -> Self {
        Self(Fields { walks: self.0.sides().map(|n| walk.plan(n)).collect(), ..self.0 })
    }

    /// The same distribution on the walks that `plan` gives for each dimension.
    ///
    /// # Errors
    /// If a plan does not fit its dimension, or is out of range.
    pub fn with_plan(self, plan: impl FnMut(usize) -> WalkPlan) -> Result<Self> {
        Fields { walks: self.0.sides().map(plan).collect(), ..self.0 }.try_into()
    }

    /// The distribution.
    pub fn kind(&self) -> RealKind {
        self.0.kind
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.0.cols
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.0.seed
    }

    /// The factor on every entry.
    pub fn scale(&self) -> f64 {
        self.0.scale
    }

    /// The dimension and plan of each walk, the larger first.
    pub fn walks(&self) -> impl Iterator<Item = (usize, &WalkPlan)> {
        self.0.sides().zip(&self.0.walks)
    }
}

//! The validated description of a Toeplitz LPN matrix.

use trapmat_field::internal::{field_spec, tall};
use trapmat_field::{Error, Field, FieldId, Result, Seed};

use super::plan::ToeplitzPlan;
use crate::constructors::planned;
use crate::estimator::Instance;

/// Everything that defines a Toeplitz LPN matrix: field, shape, seed and plan. It is always valid;
/// [`build`](Self::build) samples the matrix.
///
/// It is much faster and smaller than an [`LpnSpec`](crate::LpnSpec) of the same hardness, and rests
/// on a stronger assumption: that decoding stays hard for a code with Toeplitz structure. To get the
/// same matrix from a later release, store the spec.
///
/// ```
/// use trapmat_lpn::{Hardness, Operator, Prime32, Seed, ToeplitzLpnSpec};
///
/// let (field, n) = (Prime32::MERSENNE_31, 4096);
/// let spec = ToeplitzLpnSpec::new(field, n, n, Hardness::Bits(128), Seed::from_os()?)?;
/// assert!(spec.instances()[0].bits() >= 128.0);
/// assert_eq!(spec.build(field)?.apply(&vec![1; n])?.len(), n);
/// # Ok::<(), trapmat_lpn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Fields")
)]
pub struct ToeplitzLpnSpec(Fields);

field_spec!(ToeplitzLpnSpec, Field);

/// A spec before it is checked, field for field as a key stores it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Fields {
    field: FieldId,
    rows: usize,
    cols: usize,
    seed: Seed,
    /// A key that lacks this field is damaged, and not dense.
    #[cfg_attr(feature = "serde", serde(deserialize_with = "serde::Deserialize::deserialize"))]
    plan: Option<ToeplitzPlan>,
}

impl TryFrom<Fields> for ToeplitzLpnSpec {
    type Error = Error;

    fn try_from(fields: Fields) -> Result<Self> {
        let shape = tall(fields.rows, fields.cols)?;
        fields.plan.map_or(Ok(()), |plan| plan.validate(shape)).map(|()| Self(fields))
    }
}

impl ToeplitzLpnSpec {
    planned!(ToeplitzLpnSpec, ToeplitzPlan);

    /// A matrix on any plan, however weak, with any seed. No plan means dense.
    ///
    /// # Errors
    /// If a dimension is 0 or above 2²⁸, or the plan does not fit the shape.
    pub fn from_plan(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        plan: Option<ToeplitzPlan>,
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Fields { field: field.into(), rows, cols, seed: seed.into(), plan }.try_into()
    }

    /// The plan, or `None` for a dense matrix. A wide matrix is planned as its transpose.
    pub fn plan(&self) -> Option<ToeplitzPlan> {
        self.0.plan
    }

    /// The problem that must be hard, which all blocks share. A dense matrix has none.
    pub fn instances(&self) -> Vec<Instance> {
        self.plan().iter().map(|plan| plan.instance(self.field(), self.tall())).collect()
    }

    /// An estimate of how unlikely it is that up to 32 shifted rows are dependent, or that two rows
    /// cancel as polynomials, as minus the base-2 logarithm of the chance. It is `None` for a dense matrix.
    pub fn dependency_bits(&self) -> Option<f64> {
        self.plan().map(|plan| plan.dependency_bits(self.tall()))
    }
}

//! The validated description of an LPN matrix.

use trapmat_field::internal::{field_spec, tall};
use trapmat_field::{Error, Field, FieldId, Result, Seed};

use crate::census::layers;
use crate::constructors::planned;
use crate::{Instance, LpnLevel, LpnPlan};

/// Everything that defines an LPN matrix: field, shape, seed and plan. It is always valid;
/// [`build`](Self::build) samples the matrix.
///
/// To get the same matrix from a later release, store the spec. Its arguments alone may then give a
/// better plan, and so another matrix.
///
/// ```
/// use trapmat_lpn::{Hardness, LpnSpec, Prime32, Seed};
///
/// let (n, hardness) = (1 << 16, Hardness::Bits(128));
/// let spec = LpnSpec::new(Prime32::BABY_BEAR, n, n, hardness, Seed::from_os()?)?;
/// assert!(spec.instances().iter().all(|instance| instance.bits() >= 128.0));
/// assert!(spec.memory() < 3 << 29);
/// # Ok::<(), trapmat_lpn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Fields")
)]
pub struct LpnSpec(Fields);

field_spec!(LpnSpec, Field);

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
    plan: LpnPlan,
}

impl TryFrom<Fields> for LpnSpec {
    type Error = Error;

    fn try_from(fields: Fields) -> Result<Self> {
        fields.plan.validate(tall(fields.rows, fields.cols)?.1)?;
        Ok(Self(fields))
    }
}

impl LpnSpec {
    planned!(LpnSpec, LpnPlan);

    /// A matrix on any plan, however weak, with any seed. [`instances`](Self::instances) scores it.
    ///
    /// # Errors
    /// If a dimension is 0 or above 2²⁸, or the plan does not fit the shape.
    pub fn from_plan(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        plan: LpnPlan,
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Fields { field: field.into(), rows, cols, seed: seed.into(), plan }.try_into()
    }

    /// The plan.
    pub fn plan(&self) -> &LpnPlan {
        &self.0.plan
    }

    /// The problems that must be hard, one for each low-rank level. A dense plan has none.
    pub fn instances(&self) -> Vec<Instance> {
        let layers = layers(self.rows(), self.cols(), self.plan().levels()).into_iter();
        let instances = layers.filter_map(|(layer, level)| {
            let LpnLevel::LowRank { rank: dimension, weight } = level? else { return None };
            let field = self.field().clone();
            Some(Instance {
                field,
                samples: layer.cols,
                dimension,
                weight,
                count: layer.rows(),
                is_structured: false,
            })
        });
        instances.collect()
    }
}

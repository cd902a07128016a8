//! The validated description of a McEliece matrix.

use trapmat_core::DEFAULT_MAX_MEMORY;
use trapmat_field::internal::{Rates, field_spec, tall};
use trapmat_field::{Error, FieldId, Hardness, Request, Result, Seed};

use crate::construction::Construction;
use crate::{Code, McElieceField, McElieceLevel, planner};

/// This is more levels than a plan can use, since each level at least halves the code's length.
const MAX_LEVELS: usize = 32;

/// Everything that defines a McEliece matrix: code, field, shape, seed and plan. It is always
/// valid; [`build`](Self::build) samples the matrix.
///
/// To get the same matrix from a later release, store the spec. Its arguments alone may then give a
/// better plan, and so another matrix.
///
/// ```
/// use trapmat_mceliece::{Code, Hardness, McElieceSpec, Prime32};
///
/// let (field, n) = (Prime32::BABY_BEAR, 1 << 16);
/// let spec = McElieceSpec::new(Code::QuasiCyclic, field, n, n, Hardness::Algorithmic, 1)?;
/// assert!(spec.memory() < 1 << 27);
/// # Ok::<(), trapmat_mceliece::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Fields", into = "Fields")
)]
pub struct McElieceSpec(Fields, Construction);

field_spec!(McElieceSpec, McElieceField);

/// A spec before it is checked, field for field as a key stores it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Fields {
    code: Code,
    field: FieldId,
    rows: usize,
    cols: usize,
    seed: Seed,
    plan: Vec<McElieceLevel>,
}

impl From<McElieceSpec> for Fields {
    fn from(spec: McElieceSpec) -> Self {
        spec.0
    }
}

impl TryFrom<Fields> for McElieceSpec {
    type Error = Error;

    fn try_from(fields: Fields) -> Result<Self> {
        let (_, mut cols) = tall(fields.rows, fields.cols)?;
        let construction = Construction::new(fields.code, &fields.field)?;
        if fields.plan.len() > MAX_LEVELS {
            let reason = format!("{} levels, expected at most {MAX_LEVELS}", fields.plan.len());
            return Err(Error::parameter("plan", reason));
        }
        for (i, &level) in fields.plan.iter().enumerate() {
            let refusal = |expected| {
                Error::parameter("plan", format!("level {i} is {level:?}, expected {expected}"))
            };
            construction.at(&fields.field, level.length).check(level, cols).map_err(refusal)?;
            cols = level.width;
        }
        Ok(Self(fields, construction))
    }
}

impl McElieceSpec {
    /// The short form of [`planned`](Self::planned), for one vector at a time.
    ///
    /// # Errors
    /// As for `planned`.
    pub fn new(
        code: Code,
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Self::planned(code, &Request::new(field, rows, cols, hardness), seed)
    }

    /// A matrix on the fastest plan that stays clear of the known distinguishers. It is dense where
    /// that is expected to be faster, or where no code is long enough.
    ///
    /// ```
    /// use trapmat_mceliece::{Code, Gf2, Hardness, McElieceSpec, Request};
    ///
    /// let request = Request::new(Gf2, 1 << 20, 1 << 20, Hardness::Algorithmic).for_batches();
    /// assert!(!McElieceSpec::planned(Code::Goppa, &request, 1)?.is_dense());
    /// # Ok::<(), trapmat_mceliece::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the field does not have the code, if a dimension is 0 or above 2²⁸, and for any hardness
    /// but [`Hardness::Algorithmic`].
    pub fn planned(code: Code, request: &Request, seed: impl Into<Seed>) -> Result<Self> {
        if request.hardness != Hardness::Algorithmic {
            let reason = format!(
                "{code} matrices have only algorithmic hardness, because their assumption is too \
                 weak to keep a secret; for a number of bits, use LPN"
            );
            return Err(Error::parameter("hardness", reason));
        }
        let Request { field, rows, cols, .. } = request.clone();
        Ok(Self::from_plan(code, field, rows, cols, [], seed)?.replanned(request.rates()))
    }

    /// Most of the memory is the dense `S` of the last level. Where the fastest plan would pass the
    /// default limit, a deeper one that fits is worth the time that it adds.
    fn replanned(self, rates: Rates) -> Self {
        let with = |rates| {
            let plan = planner::choose(self.1, self.field(), rates, self.tall());
            Self(Fields { plan, ..self.0.clone() }, self.1)
        };
        let (fastest, fits) = (with(rates), |spec: &Self| spec.memory() <= DEFAULT_MAX_MEMORY);
        if fastest.is_dense() || fits(&fastest) {
            return fastest;
        }
        [2.0, 4.0, 16.0]
            .into_iter()
            .map(|factor| with(rates.sparing(factor)))
            .find(fits)
            .unwrap_or(fastest)
    }

    /// The spec with a new plan, for a matrix that will multiply hundreds of vectors at a time.
    #[deprecated = "use `McElieceSpec::planned` with `Request::for_batches`"]
    #[must_use]
    pub fn for_batches(self) -> Self {
        let rates = Rates::new(self.field(), true);
        self.replanned(rates)
    }

    /// A matrix on the caller's levels, however easy they are to distinguish. With one level it is
    /// the paper's base construction, in which `S` is dense.
    ///
    /// # Errors
    /// As for [`planned`](Self::planned), and if the code does not exist at a level's sizes.
    pub fn from_plan(
        code: Code,
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        plan: impl Into<Vec<McElieceLevel>>,
        seed: impl Into<Seed>,
    ) -> Result<Self> {
        Fields { code, field: field.into(), rows, cols, seed: seed.into(), plan: plan.into() }
            .try_into()
    }

    /// The code.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// The levels, from the whole matrix down. A wide matrix is planned as its transpose, and the
    /// last `S` is dense.
    pub fn plan(&self) -> &[McElieceLevel] {
        &self.0.plan
    }

    pub(crate) fn construction(&self) -> Construction {
        self.1
    }

    /// The construction of one level.
    pub(crate) fn construction_at(&self, level: McElieceLevel) -> Construction {
        self.1.at(self.field(), level.length)
    }
}

//! What the specs of all finite-field families have in common.

use trapmat_core::internal::check_memory;
use trapmat_core::{Options, Result, Seed};

use crate::builder::Builder;
use crate::linear::{Map, transposed};
use crate::{Field, FieldId, FieldOperator};

/// What a family works out from its plan. It keeps [`FieldSpec`] to the trapmat crates.
pub trait Planned {
    /// Whether the plan is the empty one.
    fn has_no_plan(&self) -> bool;

    /// A bound on the bytes of the built matrix, if an entry takes `entry_bits`.
    fn bytes(&self, entry_bits: u64) -> u64;

    /// About the additions and multiplications in one product.
    fn count_operations(&self) -> u64;

    /// The nanoseconds that one product should take, on the plan and densely.
    fn times(&self) -> (f64, f64);
}

/// How a family samples its matrix over `F`.
pub trait Sample<F: Field> {
    /// The matrix or its transpose, whichever is tall, and whether all its parts take panels.
    fn sample(&self, builder: &Builder<F>) -> Result<(Map<F::Word>, bool)>;
}

/// The spec of a finite-field matrix of any family: its field, shape, seed and plan.
///
/// Each spec also has these methods by itself, so only generic code needs the trait.
///
/// ```
/// use trapmat_field::FieldSpec;
///
/// /// The fastest of some specs, of one family or of several.
/// fn fastest<'a>(specs: &[&'a dyn FieldSpec]) -> Option<&'a dyn FieldSpec> {
///     specs.iter().copied().max_by(|a, b| a.expected_speedup().total_cmp(&b.expected_speedup()))
/// }
/// # assert!(fastest(&[]).is_none());
/// ```
pub trait FieldSpec: Planned {
    /// The field.
    fn field(&self) -> &FieldId;

    /// The number of rows.
    fn rows(&self) -> usize;

    /// The number of columns.
    fn cols(&self) -> usize;

    /// The seed.
    fn seed(&self) -> Seed;

    /// Whether the matrix is stored entry by entry. A planner chooses that where it is the faster.
    fn is_dense(&self) -> bool {
        self.has_no_plan()
    }

    /// A bound on the bytes that the built matrix takes, in its field's narrowest representation.
    fn memory(&self) -> u64 {
        self.bytes(self.field().entry_bits())
    }

    /// About the additions and multiplications in one product, in whichever field each step works
    /// in. Dense takes `2·rows·cols`.
    fn operations(&self) -> u64 {
        self.count_operations()
    }

    /// How many times faster than dense one product should be, by the planner's estimates.
    fn expected_speedup(&self) -> f64 {
        let (planned, dense) = self.times();
        dense / planned
    }
}

/// A [`FieldSpec`] that can be built with `F` as the representation of its field.
///
/// ```
/// use trapmat_field::{Gf2, Operator, Result, SpecOver};
///
/// fn product(spec: &impl SpecOver<Gf2>, x: &[u64]) -> Result<Vec<u64>> {
///     spec.build(Gf2)?.apply(x)
/// }
/// ```
pub trait SpecOver<F: Field>: FieldSpec + Sample<F> {
    /// Samples the matrix, with the default [`Options`].
    ///
    /// # Errors
    /// If `field` is not the spec's, or the matrix would pass the memory limit.
    fn build(&self, field: F) -> Result<FieldOperator<F>> {
        self.build_with(field, &Options::new())
    }

    /// Does what [`build`](Self::build) does, with a memory limit and a backend.
    fn build_with(&self, field: F, options: &Options) -> Result<FieldOperator<F>> {
        let builder = Builder::for_spec(self.field(), field, options)?;
        let bytes = self.bytes(Builder::<F>::entry_bits());
        check_memory("the matrix", bytes.into(), options.max_memory)?;
        let (tall, takes_panels) = self.sample(&builder)?;
        let map = if self.rows() < self.cols() { transposed(tall) } else { tall };
        Ok(builder.finish(map, takes_panels))
    }
}

impl<F: Field, S: FieldSpec + Sample<F>> SpecOver<F> for S {}

/// Implements [`FieldSpec`] for a tuple struct whose first part has `field`, `rows`, `cols` and
/// `seed`, and gives it the methods of both traits as its own. `$over` bounds the fields it takes.
#[doc(hidden)]
#[macro_export]
macro_rules! __field_spec {
    ($spec:ty, $over:path) => {
        impl $crate::FieldSpec for $spec {
            fn field(&self) -> &$crate::FieldId {
                &self.0.field
            }

            fn rows(&self) -> usize {
                self.0.rows
            }

            fn cols(&self) -> usize {
                self.0.cols
            }

            fn seed(&self) -> $crate::Seed {
                self.0.seed
            }
        }

        impl $spec {
            $crate::__field_spec! {
                /// The field.
                field -> &$crate::FieldId;
                /// The number of rows.
                rows -> usize;
                /// The number of columns.
                cols -> usize;
                /// The seed.
                seed -> $crate::Seed;
                /// Whether the matrix is stored entry by entry, which is the faster at small sizes.
                is_dense -> bool;
                /// A bound on the bytes that the built matrix takes, in its field's narrowest
                /// representation.
                memory -> u64;
                /// About the additions and multiplications in one product, in whichever field each
                /// step works in. Dense takes `2·rows·cols`.
                operations -> u64;
                /// How many times faster than dense one product should be, by the planner's
                /// estimates.
                expected_speedup -> f64;
            }

            /// Samples the matrix, with the default options. `field` gives the representation.
            ///
            /// # Errors
            /// If `field` is not the spec's, or the matrix would pass the memory limit.
            pub fn build<F: $over>(&self, field: F) -> $crate::Result<$crate::FieldOperator<F>> {
                $crate::SpecOver::build(self, field)
            }

            /// Does what [`build`](Self::build) does, with a memory limit and a backend.
            pub fn build_with<F: $over>(
                &self,
                field: F,
                options: &$crate::Options,
            ) -> $crate::Result<$crate::FieldOperator<F>> {
                $crate::SpecOver::build_with(self, field, options)
            }

            /// The longer side and the shorter.
            pub(crate) fn tall(&self) -> (usize, usize) {
                (self.rows().max(self.cols()), self.rows().min(self.cols()))
            }
        }
    };
    ($($(#[$doc:meta])+ $name:ident -> $result:ty;)+) => {$(
        $(#[$doc])+
        pub fn $name(&self) -> $result {
            $crate::FieldSpec::$name(self)
        }
    )+};
}

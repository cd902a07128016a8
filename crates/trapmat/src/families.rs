//! The one table of families, and of the finite-field kinds that they make.
//!
//! A new finite-field family adds a row here and its lines to `describe`. The keys, the command
//! and the Python extension all read this table. The Python package wants a function for each kind,
//! and one of its tests names any that is missing.

use trapmat_haar::{RealSpec, TiledSpec};

/// Calls the macro `$then` with its arguments and a row for each finite-field family: its feature,
/// its variant of [`Key`] and spec, its name in key files, and its kinds. A kind has its name, a
/// line of help, and the function from a request and a seed to its spec.
macro_rules! with_families {
    ($then:ident!($($arguments:tt)*)) => {
        $crate::families::$then! {
            ($($arguments)*)
            "lpn" Lpn(trapmat_lpn::LpnSpec) "lpn" {
                "lpn" "Uniform over any finite field, as low rank plus sparse"
                    trapmat_lpn::LpnSpec::planned;
            }
            "lpn" ToeplitzLpn(trapmat_lpn::ToeplitzLpnSpec) "toeplitz-lpn" {
                "toeplitz-lpn" "The same as sparse times Toeplitz: much faster and smaller, on a stronger assumption"
                    trapmat_lpn::ToeplitzLpnSpec::planned;
            }
            "mceliece" McEliece(trapmat_mceliece::McElieceSpec) "mceliece" {
                "goppa" "Uniform over any finite field, from Goppa codes; not for secrets"
                    |request, seed| crate::McElieceSpec::planned(crate::Code::Goppa, request, seed);
                "quasi-cyclic" "Uniform over a prime above 2048, from scaled circulants; not for secrets"
                    |request, seed| crate::McElieceSpec::planned(crate::Code::QuasiCyclic, request, seed);
            }
        }
    };
}

/// Evaluates one expression on a real spec, or another on that of any finite-field family.
macro_rules! on_spec {
    ($($arguments:tt)*) => { $crate::families::with_families!(match_spec!($($arguments)*)) };
}

macro_rules! match_spec {
    (
        ($key:expr, |$real:pat_param| $if_real:expr, |$finite:ident| $if_finite:expr)
        $($feature:literal $variant:ident $spec:tt $family:literal $kinds:tt)*
    ) => {
        match $key {
            Key::Real($real) => $if_real,
            Key::Tiled($real) => $if_real,
            $(#[cfg(feature = $feature)] Key::$variant($finite) => $if_finite,)*
        }
    };
}

macro_rules! define_key {
    (
        ()
        $($feature:literal $variant:ident($spec:ty) $family:literal {
            $($kind:literal $help:literal $planned:expr;)*
        })*
    ) => {
        /// The spec of a matrix of any family, as a key file holds it. It has the whole plan, so it
        /// gives the same matrix in every later release. It has the seed too, which is the trapdoor.
        ///
        /// ```
        /// use trapmat::{Key, RealSpec};
        ///
        /// let key = Key::from(RealSpec::gaussian(128, 784, 1)?);
        /// assert_eq!(Key::from_json(&key.to_json())?, key);
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Key {
            /// A real matrix.
            Real(RealSpec),
            /// A tiled Gaussian matrix.
            Tiled(TiledSpec),
            $(
                #[doc = concat!("A finite-field matrix of the family `", $family, "`.")]
                #[cfg(feature = $feature)]
                $variant($spec),
            )*
        }

        $(
            #[cfg(feature = $feature)]
            impl From<$spec> for Key {
                fn from(spec: $spec) -> Self {
                    Self::$variant(spec)
                }
            }
        )*

        impl Key {
            /// The name of each finite-field kind with a line of help, whether or not this build
            /// has it.
            #[doc(hidden)]
            pub const FINITE_KINDS: &[(&str, &str)] = &[$($(($kind, $help),)*)*];

            /// The key of a new finite-field matrix, by the name of its kind in `trapmat new`.
            ///
            /// ```
            /// use trapmat::{Hardness, Key, Prime32, Request, Seed};
            ///
            /// let request = Request::new(Prime32::BABY_BEAR, 9000, 9000, Hardness::Bits(128));
            /// let key = Key::planned("toeplitz-lpn", &request.for_batches(), Seed::from_os()?)?;
            /// assert!(key.field_spec().is_some_and(|spec| !spec.is_dense()));
            /// # Ok::<(), trapmat::Error>(())
            /// ```
            ///
            /// # Errors
            /// If there is no such kind, and as for the `planned` of its spec.
            #[cfg(feature = "key")]
            pub fn planned(
                kind: &str,
                request: &crate::Request,
                seed: impl Into<crate::Seed>,
            ) -> crate::Result<Self> {
                type Planned<S> = fn(&crate::Request, crate::Seed) -> crate::Result<S>;
                match kind {
                    $($($kind => ($planned as Planned<$spec>)(request, seed.into()).map(Self::from),)*)*
                    _ => {
                        let kinds = [$($($kind,)*)*].join(", ");
                        Err(crate::Error::parameter("kind", format!("{kind:?}, expected one of {kinds}")))
                    }
                }
            }

            /// The family, as a key file names it.
            pub(crate) fn family(&self) -> &'static str {
                match self {
                    Self::Real(_) => "real",
                    Self::Tiled(_) => "tiled-gaussian",
                    $(#[cfg(feature = $feature)] Self::$variant(_) => $family,)*
                }
            }

            /// Reads the spec of a family.
            pub(crate) fn read<R: SpecReader>(family: &str, reader: R) -> Result<Self, R::Error> {
                match family {
                    "real" => reader.spec().map(Self::Real),
                    "tiled-gaussian" => reader.spec().map(Self::Tiled),
                    $(
                        #[cfg(feature = $feature)]
                        $family => reader.spec().map(Self::$variant),
                        #[cfg(not(feature = $feature))]
                        $family => Err(R::lacking(family, Some($feature))),
                    )*
                    _ => Err(R::lacking(family, None)),
                }
            }
        }
    };
}

pub(crate) use {define_key, match_spec, on_spec, with_families};

/// A source of one spec, whose type its family decides.
pub(crate) trait SpecReader {
    type Error;

    fn spec<S: serde::de::DeserializeOwned>(self) -> Result<S, Self::Error>;

    /// The error for a family that this build lacks, with the feature that would add it.
    fn lacking(family: &str, feature: Option<&'static str>) -> Self::Error;
}

with_families!(define_key!());

impl From<RealSpec> for Key {
    fn from(spec: RealSpec) -> Self {
        Self::Real(spec)
    }
}

impl From<TiledSpec> for Key {
    fn from(spec: TiledSpec) -> Self {
        Self::Tiled(spec)
    }
}

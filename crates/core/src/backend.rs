//! The choice of instruction set, made at run time.

use std::{env, fmt, str::FromStr, sync::OnceLock};

use crate::{Error, Result};

/// An instruction set that the kernels are compiled for. All give the same output bits.
///
/// ```
/// use trapmat_core::Backend;
///
/// assert!(Backend::detect()?.is_available());
/// assert_eq!("avx2".parse(), Ok(Backend::Avx2));
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any CPU.
    Portable,
    /// x86-64 with AVX2, FMA and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ and VL.
    Avx512,
    /// 64-bit ARM.
    Neon,
}

impl Backend {
    /// Every backend, whether this CPU has it or not. Of two that the CPU has, the later is faster.
    pub const ALL: &[Self] = &[Self::Portable, Self::Avx2, Self::Avx512, Self::Neon];

    /// The backend named by the variable `TRAPMAT_BACKEND`, or else the fastest that this CPU has.
    /// The variable is read once.
    ///
    /// # Errors
    /// If the variable names no backend, or one that this CPU lacks.
    pub fn detect() -> Result<Self> {
        static CHOICE: OnceLock<Result<Backend>> = OnceLock::new();
        let choose = || match env::var_os("TRAPMAT_BACKEND").filter(|name| !name.is_empty()) {
            Some(name) => name.to_string_lossy().parse::<Self>()?.require(),
            None => Ok(Self::available().last().unwrap_or(Self::Portable)),
        };
        CHOICE.get_or_init(choose).clone()
    }

    /// The backends that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|backend| backend.is_available())
    }

    /// Whether this CPU can run the backend.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => {
                is_x86_feature_detected!("avx2")
                    && is_x86_feature_detected!("fma")
                    && is_x86_feature_detected!("bmi2")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
            Self::Neon => cfg!(all(target_arch = "aarch64", target_feature = "neon")),
        }
    }

    pub(crate) fn require(self) -> Result<Self> {
        if self.is_available() { Ok(self) } else { Err(Error::BackendUnavailable(self)) }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|b| b.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let reason = format!("{name:?}; TRAPMAT_BACKEND takes portable, avx2, avx512 or neon");
            Error::parameter("backend", reason)
        })
    }
}

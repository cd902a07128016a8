//! The name of a field, as keys and the command line write it. This file defines matrices.

use std::{fmt, str::FromStr};

use trapmat_core::{Error, Result};

pub(crate) const BABY_BEAR: u32 = (1 << 31) - (1 << 27) + 1;
pub(crate) const MERSENNE_31: u32 = (1 << 31) - 1;
pub(crate) const GOLDILOCKS: u64 = 0xffff_ffff_0000_0001;

/// Which finite field, whatever type represents it.
///
/// Its text is a prime in decimal, `babybear`, `mersenne31`, `goldilocks`, or `gf` and a power of
/// two up to 65536. An arkworks extension field is `prime^degree`.
///
/// ```
/// use trapmat_field::{FieldId, Prime32};
///
/// let id: FieldId = "2013265921".parse()?;
/// assert_eq!(id, Prime32::BABY_BEAR.into());
/// assert_eq!(id.to_string(), "babybear");
/// assert!("561".parse::<FieldId>().is_err());
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "String", into = "String")
)]
pub struct FieldId(pub(crate) Kind);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Prime(u64),
    /// GF(2^m) for m from 2 to 16.
    Binary(u32),
    /// A field that only arkworks represents. The digits have no leading zero.
    Large {
        digits: String,
        degree: u32,
    },
}

/// A field's text is hashed into the seeds of its matrices, so a name added here would change them.
const NAMES: [(&str, u64); 4] = [
    ("gf2", 2),
    ("babybear", BABY_BEAR as u64),
    ("mersenne31", MERSENNE_31 as u64),
    ("goldilocks", GOLDILOCKS),
];

/// These limits are far above any field in use. They keep every size computed from a key finite.
const MAX_DIGITS: usize = 2000;
const MAX_DEGREE: u32 = 64;

/// Refuses a modulus that is not a prime.
pub(crate) fn check_prime(modulus: u64) -> Result<()> {
    let reason = match modulus {
        _ if primal_check::miller_rabin(modulus) => return Ok(()),
        0 | 1 => format!("{modulus} is not a prime: the smallest field has 2 elements"),
        4..=65536 if modulus.is_power_of_two() => {
            format!("{modulus} is not a prime; the field of {modulus} elements is gf{modulus}")
        }
        _ => format!("{modulus} is not a prime"),
    };
    Err(Error::parameter("modulus", reason))
}

impl FieldId {
    /// The field of `digits^degree` elements, for a prime in decimal.
    pub(crate) fn from_digits(digits: &str, degree: u32) -> Self {
        Self(match digits.parse() {
            Ok(prime) if degree == 1 => Kind::Prime(prime),
            _ => Kind::Large { digits: digits.trim_start_matches('0').into(), degree },
        })
    }

    /// The number of elements, if it is below 2⁶⁴.
    pub fn order(&self) -> Option<u64> {
        match &self.0 {
            Kind::Prime(prime) => Some(*prime),
            Kind::Binary(degree) => Some(1 << degree),
            Kind::Large { digits, degree } => digits.parse::<u64>().ok()?.checked_pow(*degree),
        }
    }

    /// The base-2 logarithm of the number of elements.
    pub fn bits(&self) -> f64 {
        match &self.0 {
            Kind::Prime(prime) => libm::log2(*prime as f64),
            Kind::Binary(degree) => (*degree).into(),
            Kind::Large { digits, degree } => {
                let (head, tail) = digits.split_at(digits.len().min(18));
                let head =
                    head.bytes().fold(0.0, |sum, digit| 10.0 * sum + f64::from(digit - b'0'));
                (libm::log2(head) + tail.len() as f64 * std::f64::consts::LOG2_10)
                    * f64::from(*degree)
            }
        }
    }

    /// The degree over the prime field: 1 for a prime field itself.
    pub fn degree(&self) -> u32 {
        match self.0 {
            Kind::Prime(_) => 1,
            Kind::Binary(degree) | Kind::Large { degree, .. } => degree,
        }
    }

    /// The most factors of 2 in `characteristic − 1`, up to 63. A number-theoretic transform has
    /// at most 2 to this power points.
    pub fn two_adicity(&self) -> u32 {
        let low_word = match &self.0 {
            Kind::Prime(prime) => *prime,
            Kind::Binary(_) => 2,
            Kind::Large { digits, .. } => digits
                .bytes()
                .fold(0_u64, |sum, digit| sum.wrapping_mul(10).wrapping_add((digit - b'0').into())),
        };
        low_word.wrapping_sub(1).trailing_zeros().min(63)
    }

    /// The bits that an entry takes in the field's narrowest representation.
    #[doc(hidden)]
    pub fn entry_bits(&self) -> u64 {
        match self.0 {
            Kind::Prime(2) => 1,
            Kind::Binary(..=8) => 8,
            Kind::Binary(_) => 16,
            Kind::Prime(..=0xffff_ffff) => 32,
            Kind::Prime(_) => 64,
            Kind::Large { degree, .. } => {
                64 * (self.bits() / f64::from(64 * degree)).ceil() as u64 * u64::from(degree)
            }
        }
    }
}

impl FromStr for FieldId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        if let Some(&(_, prime)) = NAMES.iter().find(|(name, _)| *name == lower) {
            return Ok(Self(Kind::Prime(prime)));
        }
        let order = lower.strip_prefix("gf").and_then(|order| order.parse::<u32>().ok());
        if let Some(order @ 4..=65536) = order.filter(|order| order.is_power_of_two()) {
            return Ok(Self(Kind::Binary(order.ilog2())));
        }
        let (digits, degree) = text.split_once('^').unwrap_or((text, "1"));
        let is_number =
            (1..=MAX_DIGITS).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
        match (digits.parse(), degree.parse()) {
            (Ok(2), Ok(degree @ 2..=16)) if is_number => Ok(Self(Kind::Binary(degree))),
            (small, Ok(degree @ 1..=MAX_DEGREE)) if is_number => {
                // A larger prime is checked on building, against the arkworks type's own.
                small.map_or(Ok(()), check_prime)?;
                Ok(Self::from_digits(digits, degree))
            }
            _ => Err(Error::parameter(
                "field",
                format!(
                    "{text:.40}; expected a prime in decimal, babybear, mersenne31, goldilocks, \
                     or gf and a power of two up to 65536, such as gf256"
                ),
            )),
        }
    }
}

impl fmt::Display for FieldId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match &self.0 {
            Kind::Prime(prime) => match NAMES.iter().find(|(_, named)| named == prime) {
                Some(&(name, _)) => name.into(),
                None => prime.to_string(),
            },
            Kind::Binary(degree) => format!("gf{}", 1 << degree),
            Kind::Large { digits, degree: 1 } => digits.clone(),
            Kind::Large { digits, degree } => format!("{digits}^{degree}"),
        })
    }
}

impl fmt::Debug for FieldId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FieldId({self})")
    }
}

impl TryFrom<String> for FieldId {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<FieldId> for String {
    fn from(id: FieldId) -> Self {
        id.to_string()
    }
}

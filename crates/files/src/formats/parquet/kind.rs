//! The types of Parquet that are numbers, and their values.

use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::schema::types::Type;

use crate::element::{Element, Stored};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Half,
    Single,
    Double,
    Boolean,
    Signed,
    Unsigned,
    /// An integer times 10 to the power of minus `scale`. In a string of bytes it is big-endian.
    Decimal {
        scale: u8,
        is_string: bool,
    },
}

/// Arrow's longest decimal has 32 bytes.
const MAX_DECIMAL: usize = 64;

/// The integer with these bytes, of which there are 1 to 16, from the most significant one on.
fn integer<'a>(mut bytes: impl Iterator<Item = &'a u8>, is_signed: bool) -> i128 {
    let first =
        bytes.next().map_or(0, |&byte| if is_signed { (byte as i8).into() } else { byte.into() });
    bytes.fold(first, |sum, &byte| sum << 8 | i128::from(byte))
}

impl Kind {
    /// The kind of a leaf's numbers. It is `None` for text, dates and the like. `leaf` must be
    /// primitive.
    pub fn of(leaf: &Type) -> Option<Self> {
        use ConvertedType::{
            DECIMAL, INT_8, INT_16, INT_32, INT_64, NONE, UINT_8, UINT_16, UINT_32, UINT_64,
        };
        let (about, physical) = (leaf.get_basic_info(), leaf.get_physical_type());
        let is_integer = matches!(physical, Physical::INT32 | Physical::INT64);
        Some(match (physical, about.converted_type(), about.logical_type_ref()) {
            (Physical::FIXED_LEN_BYTE_ARRAY, _, Some(LogicalType::Float16)) => Self::Half,
            (Physical::FLOAT, ..) => Self::Single,
            (Physical::DOUBLE, ..) => Self::Double,
            (Physical::BOOLEAN, ..) => Self::Boolean,
            (_, DECIMAL, _) => {
                Self::Decimal { scale: leaf.get_scale().try_into().ok()?, is_string: !is_integer }
            }
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64, _) if is_integer => Self::Unsigned,
            (_, INT_8 | INT_16 | INT_32 | INT_64, _) | (_, NONE, None) if is_integer => {
                Self::Signed
            }
            _ => return None,
        })
    }

    /// The type of entry that holds its values.
    pub fn element(self) -> Element {
        match self {
            Self::Half | Self::Single => f32::ELEMENT,
            Self::Double | Self::Decimal { scale: 1.., .. } => f64::ELEMENT,
            _ => Element::WIDE_INTEGER,
        }
    }

    /// The stored integer, if it is one of at most 128 bits.
    pub fn integer(self, bytes: &[u8]) -> Option<i128> {
        match self {
            Self::Half | Self::Single | Self::Double => None,
            Self::Decimal { is_string: true, .. } if (1..=16).contains(&bytes.len()) => {
                Some(integer(bytes.iter(), true))
            }
            Self::Decimal { is_string: true, .. } => long_integer(bytes)?.try_into().ok(),
            _ => Some(integer(bytes.iter().rev(), self != Self::Unsigned)),
        }
    }

    /// The digits of the stored integer, whatever its size.
    pub fn digits(self, bytes: &[u8]) -> Option<String> {
        self.integer(bytes)
            .map(|x| x.to_string())
            .or_else(|| Some(long_integer(bytes)?.to_string()))
    }

    /// The nearest `f64`, or NaN for bytes that are no value.
    pub fn real(self, bytes: &[u8]) -> f64 {
        let real = match self {
            Self::Half => bytes.try_into().ok().map(|it| half::f16::from_le_bytes(it).into()),
            Self::Single => bytes.try_into().ok().map(|it| f32::from_le_bytes(it).into()),
            Self::Double => bytes.try_into().ok().map(f64::from_le_bytes),
            Self::Decimal { scale, .. } => match self.integer(bytes) {
                // Both numbers are exact, so their quotient is rounded just once.
                Some(x) if x.unsigned_abs() < 1 << 53 && scale <= 22 => {
                    Some(x as f64 / 10_i128.pow(scale.into()) as f64)
                }
                _ => {
                    self.digits(bytes).and_then(|digits| format!("{digits}e-{scale}").parse().ok())
                }
            },
            _ => self.integer(bytes).map(|x| x as f64),
        };
        real.unwrap_or(f64::NAN)
    }
}

fn long_integer(bytes: &[u8]) -> Option<num_bigint::BigInt> {
    (1..=MAX_DECIMAL)
        .contains(&bytes.len())
        .then(|| num_bigint::BigInt::from_signed_bytes_be(bytes))
}

//! The types of a file's entries, by NumPy's names, and their bytes.

use std::str::FromStr;

use crate::error::{Error, Result, bail};
use half::f16;
use trapmat_core::{Real, Word};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Class {
    Boolean,
    Signed,
    Unsigned,
    Float,
}

/// A real, integer or boolean type, with its byte order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Element {
    class: Class,
    /// Its size.
    pub bytes: usize,
    big_endian: bool,
}

/// NumPy's other spellings of a type, with its letter and size. As in NumPy, those of C's `long` and
/// of a pointer are this machine's.
const ALIASES: &[(&str, char, usize)] = &[
    ("? bool bool_ bool8", 'b', 1),
    ("b byte int8", 'i', 1),
    ("h short int16", 'i', 2),
    ("i intc int32", 'i', 4),
    ("q longlong int64", 'i', 8),
    ("l long", 'i', size_of::<std::ffi::c_long>()),
    ("p n int int_ intp", 'i', size_of::<usize>()),
    ("B ubyte uint8", 'u', 1),
    ("H ushort uint16", 'u', 2),
    ("I uintc uint32", 'u', 4),
    ("Q ulonglong uint64", 'u', 8),
    ("L ulong", 'u', size_of::<std::ffi::c_long>()),
    ("P N uint uintp", 'u', size_of::<usize>()),
    ("e half float16", 'f', 2),
    ("f single float32", 'f', 4),
    ("d double float float_ float64", 'f', 8),
    ("g longdouble float128", 'f', 16),
];

/// Why a type with this spelling, less its byte order, is not read.
fn why_not(code: &str) -> &'static str {
    let starts = |names: &[&str]| names.iter().any(|name| code.starts_with(name));
    match code {
        "V2" | "bfloat16" => {
            "how NumPy saves bfloat16, which it does not know; save the array with .astype('float32')"
        }
        _ if code == "V1" || code == "f1" || starts(&["float8"]) => {
            "how NumPy saves an 8-bit float, which it does not know; save the array with .astype('float32')"
        }
        _ if starts(&["c", "F", "D", "G"]) => "complex, not real, integer or boolean",
        _ if starts(&["O", "object"]) => "object (pickled Python), not real, integer or boolean",
        _ if starts(&["S", "U", "a", "str", "bytes"]) => "string, not real, integer or boolean",
        _ if starts(&["M", "m", "datetime", "timedelta"]) => {
            "date or time, not real, integer or boolean"
        }
        _ if starts(&["V", "void"]) => "raw bytes, not real, integer or boolean",
        _ => "unknown",
    }
}

impl FromStr for Element {
    type Err = Error;

    fn from_str(descr: &str) -> Result<Self> {
        let native_is_big = cfg!(target_endian = "big");
        let big_endian = descr.starts_with('>') || (native_is_big && !descr.starts_with('<'));
        let code = descr.strip_prefix(['<', '>', '=', '|']).unwrap_or(descr);
        let alias = ALIASES.iter().find(|(names, ..)| names.split(' ').any(|name| name == code));
        let mut rest = code.chars();
        let spelled = (rest.next().unwrap_or(' '), rest.as_str().parse().unwrap_or(0));
        let (letter, bytes) = alias.map_or(spelled, |&(_, letter, bytes)| (letter, bytes));
        let class = match (letter, bytes) {
            ('b', 1) => Class::Boolean,
            ('i', 1 | 2 | 4 | 8) => Class::Signed,
            ('u', 1 | 2 | 4 | 8) => Class::Unsigned,
            ('f', 2 | 4 | 8 | 16) => Class::Float,
            _ => bail!("its element type {descr:?} is {}", why_not(code)),
        };
        Ok(Self { class, bytes, big_endian })
    }
}

impl Element {
    /// What a text's integers are turned into.
    pub(crate) const WIDE_INTEGER: Self =
        Self { class: Class::Signed, bytes: 16, big_endian: false };

    /// NumPy's name for it.
    pub(crate) fn descr(self) -> String {
        let order = if self.bytes == 1 { '|' } else { ['<', '>'][usize::from(self.big_endian)] };
        format!("{order}{}{}", ['b', 'i', 'u', 'f'][self.class as usize], self.bytes)
    }

    pub(crate) fn is_float(self) -> bool {
        self.class == Class::Float
    }

    pub(crate) fn is_boolean(self) -> bool {
        self.class == Class::Boolean
    }

    /// Whether products with it are taken in `f32`.
    pub fn is_single(self) -> bool {
        self.class == Class::Float && self.bytes <= 4
    }

    /// One element as an integer. A float is an error unless it is whole, and so small that it
    /// cannot be another integer rounded.
    pub(crate) fn integer(self, bytes: &[u8]) -> Result<i128, f64> {
        if self.class == Class::Float {
            let mut real = Vec::<f64>::new();
            self.decode(bytes, &mut real);
            let exact = match self.bytes {
                2 => 1_u64 << 11,
                4 => 1 << 24,
                _ => 1 << 53,
            };
            let is_exact = real[0].fract() == 0.0 && real[0].abs() < exact as f64;
            return if is_exact { Ok(real[0] as i128) } else { Err(real[0]) };
        }
        let digit = |sum: i128, &byte: &u8| sum << 8 | i128::from(byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, digit)
        } else {
            bytes.iter().rfold(0, digit)
        };
        let spare = 128 - 8 * self.bytes;
        Ok(match self.class {
            Class::Boolean => (bits != 0).into(),
            Class::Signed => bits << spare >> spare,
            _ => bits,
        })
    }

    /// Appends the nearest `T` to each element of `bytes`.
    pub(crate) fn decode<T: Real>(self, bytes: &[u8], to: &mut Vec<T>) {
        macro_rules! each {
            ($stored:ty, $to_f64:expr) => {{
                let items = bytes.as_chunks().0.iter();
                let convert = |value: $stored| T::from_f64($to_f64(value));
                match self.big_endian {
                    true => to.extend(items.map(|&item| convert(<$stored>::from_be_bytes(item)))),
                    false => to.extend(items.map(|&item| convert(<$stored>::from_le_bytes(item)))),
                }
            }};
        }
        match (self.class, self.bytes) {
            (Class::Boolean, _) => each!(u8, |byte| f64::from(byte != 0)),
            (Class::Signed, 1) => each!(i8, f64::from),
            (Class::Signed, 2) => each!(i16, f64::from),
            (Class::Signed, 4) => each!(i32, f64::from),
            (Class::Signed, 8) => each!(i64, |value| value as f64),
            (Class::Signed, _) => each!(i128, |value| value as f64),
            (Class::Unsigned, 1) => each!(u8, f64::from),
            (Class::Unsigned, 2) => each!(u16, f64::from),
            (Class::Unsigned, 4) => each!(u32, f64::from),
            (Class::Unsigned, _) => each!(u64, |value| value as f64),
            (Class::Float, 2) => each!(f16, f64::from),
            (Class::Float, 4) => each!(f32, f64::from),
            (Class::Float, 8) => each!(f64, f64::from),
            (Class::Float, _) => {
                each!(u128, |bits| long_double(bits, cfg!(target_arch = "x86_64")))
            }
        }
    }
}

/// A 16-byte float. The file does not say which kind, so like NumPy we take this machine's: the
/// x87's 80 bits and padding, or IEEE's 128 bits.
fn long_double(bits: u128, is_x87: bool) -> f64 {
    let (head, significand) = match is_x87 {
        true => ((bits >> 64) as u16, bits as u64),
        false => ((bits >> 112) as u16, 1 << 63 | (bits >> 49) as u64),
    };
    let size = match i32::from(head & 0x7fff) {
        0 => 0.0,
        0x7fff => f64::NAN,
        _ if significand >> 63 == 0 => f64::NAN,
        // Two factors, since one power of two may overflow where the number does not.
        biased => {
            let exponent = biased - 16383 - 63;
            significand as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
        }
    };
    if head >> 15 == 1 { -size } else { size }
}

/// A type that is written to files.
pub trait Stored: Word + bytemuck::Pod {
    /// Its little-endian form.
    const ELEMENT: Element;

    /// Some values, with their type as data.
    #[doc(hidden)]
    fn slice(values: &[Self]) -> Slice<'_>;
}

macro_rules! stored {
    ($($type:ty: $variant:ident $class:ident),*) => {
        /// Values of any [`Stored`] type.
        #[derive(Clone, Copy)]
        pub enum Slice<'a> {
            $($variant(&'a [$type])),*
        }

        impl<'a> Slice<'a> {
            pub(crate) fn len(self) -> usize {
                match self {
                    $(Self::$variant(values) => values.len()),*
                }
            }

            pub(crate) fn show(self, i: usize) -> &'a dyn std::fmt::Debug {
                match self {
                    $(Self::$variant(values) => &values[i]),*
                }
            }

            pub(crate) fn to_f32(self, i: usize) -> f32 {
                match self {
                    $(Self::$variant(values) => values[i] as f32),*
                }
            }

            /// Appends their little-endian bytes.
            pub(crate) fn append_bytes(self, to: &mut Vec<u8>) {
                match self {
                    $(Self::$variant(values) if cfg!(target_endian = "little") => {
                        to.extend_from_slice(bytemuck::cast_slice(values));
                    })*
                    $(Self::$variant(values) => to.extend(values.iter().flat_map(|x| x.to_le_bytes()))),*
                }
            }
        }

        $(impl Stored for $type {
            const ELEMENT: Element =
                Element { class: Class::$class, bytes: size_of::<Self>(), big_endian: false };

            fn slice(values: &[Self]) -> Slice<'_> {
                Slice::$variant(values)
            }
        })*
    };
}

stored!(f32: F32 Float, f64: F64 Float, u8: U8 Unsigned, u16: U16 Unsigned, u32: U32 Unsigned, u64: U64 Unsigned);

#[cfg(test)]
mod tests {
    use super::long_double;

    #[test]
    fn both_kinds_of_long_double_are_read() {
        assert_eq!(long_double(0xdead_beef_0000_c000_a000_0000_0000_0000, true), -2.5);
        assert_eq!(long_double(0xc000_4000 << 96, false), -2.5);
        assert_eq!([true, false].map(|is_x87| long_double(0, is_x87)), [0.0; 2]);
        assert_eq!(long_double(0x7ffe << 112, false), f64::INFINITY);
    }
}

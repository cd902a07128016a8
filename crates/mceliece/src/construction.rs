//! The encoders: which fields and sizes each has, and what it costs.

use trapmat_field::internal::{
    Diagonals, LANES, Rates, toeplitz_bytes, toeplitz_operations, toeplitz_time,
};
use trapmat_field::{Error, FieldId, MAX_DIMENSION, Result};

use crate::{Code, McElieceLevel, binary, general, quartic};

/// A [`Code`] over a field that has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Construction {
    BinaryGoppa,
    /// This variant and `QuasiCyclic` hold the most rows that a transform over the field can have.
    PrimeGoppa(usize),
    QuasiCyclic(usize),
    /// A Goppa code over GF(4) or GF(256), whose elements have this many bits.
    SubfieldGoppa(u32),
    /// A quasi-cyclic code over a prime with no transform of its own.
    Circulants,
    /// A Goppa code over any other field, which has this many elements.
    GeneralGoppa(u64),
}

fn circulant(level: McElieceLevel) -> Diagonals {
    Diagonals { rows: level.dimension, cols: level.dimension, is_circulant: true }
}

impl Construction {
    pub fn new(code: Code, field: &FieldId) -> Result<Self> {
        let (rows, is_friendly) = (1 << field.two_adicity().min(24), field.two_adicity() >= 8);
        let (order, is_prime) = (field.order(), field.degree() == 1);
        let is_large = order.is_none_or(|order| order >= 2048);
        let has_goppa = order.is_some() && (is_prime || field.entry_bits() <= 16);
        let reason = match (code, order) {
            (Code::Goppa, Some(2)) => return Ok(Self::BinaryGoppa),
            (Code::Goppa, Some(4 | 256)) => return Ok(Self::SubfieldGoppa(field.degree())),
            (Code::Goppa, _) if is_prime && is_large && is_friendly => {
                return Ok(Self::PrimeGoppa(rows));
            }
            (Code::Goppa, Some(order)) if has_goppa => return Ok(Self::GeneralGoppa(order)),
            (Code::Goppa, _) if is_prime => format!(
                "it is above 2^64 and not FFT-friendly: 2^8 must divide p − 1, and only 2^{} does; \
                 use quasi-cyclic, or",
                field.two_adicity()
            ),
            _ if !is_prime => {
                format!("it is not a prime field; use{}", if has_goppa { " goppa, or" } else { "" })
            }
            _ if !is_large => {
                "it is too small for secret scales to hide the circulants; use goppa, or".into()
            }
            _ if is_friendly => return Ok(Self::QuasiCyclic(rows)),
            _ => return Ok(Self::Circulants),
        };
        let reason = format!(
            "{field:.90} has no {code} matrices, because {reason} toeplitz-lpn: LPN works over every field"
        );
        Err(Error::parameter("field", reason))
    }

    /// The construction for a code of this length. The general encoder takes over from a prime's
    /// own where that has too few roots of unity.
    pub fn at(self, field: &FieldId, length: usize) -> Self {
        match (self, field.order()) {
            (Self::PrimeGoppa(most), Some(order)) if length > LANES * most => {
                Self::GeneralGoppa(order)
            }
            _ => self,
        }
    }

    /// The degree over GF(2) of the field that a Goppa code in characteristic 2 is evaluated in.
    fn extension_bits(self, length: usize) -> u32 {
        match self {
            Self::SubfieldGoppa(bits) => binary::subfield_degree(bits, length),
            _ => binary::extension_degree(length),
        }
    }

    /// The degree of the extension that a Goppa code is evaluated in: the entries of a message that
    /// one of its elements holds.
    pub fn degree(self, length: usize) -> usize {
        match self {
            Self::GeneralGoppa(order) => general::extension_degree(order, length),
            Self::SubfieldGoppa(bits) => (self.extension_bits(length) / bits) as usize,
            Self::BinaryGoppa => self.extension_bits(length) as usize,
            _ => quartic::DEGREE,
        }
    }

    /// Checks that such a code exists, and that its blocks fit a matrix of `cols` columns.
    pub fn check(self, level: McElieceLevel, cols: usize) -> Result<(), String> {
        let McElieceLevel { length: n, dimension: k, width } = level;
        if !(1 <= width && width <= k.min(cols) && k < n && n <= MAX_DIMENSION) {
            return Err(format!("1 ≤ width ≤ dimension < length ≤ 2^28, and width ≤ {cols}"));
        }
        let is_rows =
            |size: usize, most| size.is_power_of_two() && (LANES..=LANES * most).contains(&size);
        let (is_valid, expected) = match self {
            Self::BinaryGoppa | Self::SubfieldGoppa(_) => {
                let (m, e) = (self.extension_bits(n.max(65)), self.degree(n.max(65)));
                let most = if self == Self::BinaryGoppa { 24 } else { 23 };
                // A `g` of degree 1 has its root on the support in nearly every draw.
                (
                    (65..=1 << most).contains(&n)
                        && k.is_multiple_of(e)
                        && (2..=1 << (m - 5)).contains(&(k / e)),
                    format!(
                        "a length of 65 to 2^{most}, and a dimension of {e} times 2 to 2^{m}/32"
                    ),
                )
            }
            Self::GeneralGoppa(_) => {
                let e = self.degree(n);
                (
                    n <= general::MAX_LENGTH && k.is_multiple_of(e) && (2 * e..=n / 2).contains(&k),
                    format!(
                        "a length up to 2^26, and a dimension {e}·t up to half of it, with t ≥ 2"
                    ),
                )
            }
            Self::Circulants => return Self::QuasiCyclic(MAX_DIMENSION / LANES).check(level, cols),
            Self::PrimeGoppa(most) => (
                is_rows(n, most) && k.is_multiple_of(quartic::DEGREE) && k <= n / 4,
                format!(
                    "a length 2^i from 16 to {}, and a dimension 4·t up to a quarter of it",
                    LANES * most
                ),
            ),
            Self::QuasiCyclic(most) => (
                is_rows(k, most) && n.is_multiple_of(k),
                format!("a dimension 2^i from 16 to {} that divides the length", LANES * most),
            ),
        };
        if is_valid { Ok(()) } else { Err(expected) }
    }

    /// The layers of the level's transform.
    fn depth(self, level: McElieceLevel) -> u64 {
        let size = match self {
            Self::BinaryGoppa | Self::SubfieldGoppa(_) | Self::GeneralGoppa(_) => {
                level.dimension / self.degree(level.length)
            }
            Self::PrimeGoppa(_) => level.length / LANES,
            Self::QuasiCyclic(_) | Self::Circulants => level.dimension / LANES,
        };
        size.next_power_of_two().ilog2().into()
    }

    /// Bounds on the bytes of one encoder, and of what the level shares or needs while it samples.
    pub fn bytes(self, level: McElieceLevel, field: &FieldId, entry_bits: u64) -> (u64, u64) {
        let (n, word) = (level.length as u64, entry_bits / 8);
        let (each, shared) = match self {
            Self::BinaryGoppa => {
                (7 * n, 16 * n + 300 * (self.depth(level) + 1) * (n / 32).min(512))
            }
            Self::PrimeGoppa(_) => ((4 + 8 * word * (self.depth(level) + 1)) * n, 40 * word * n),
            Self::SubfieldGoppa(bits) => {
                let rows = n / 32 + (1 << self.depth(level));
                (
                    (5 + 3 * u64::from(bits)) * n,
                    32 * n
                        + 200 * rows
                        + 600 * (self.depth(level) + 1) * (rows.min(256) + rows / 256 + 6),
                )
            }
            Self::Circulants => {
                let (each, shared) = toeplitz_bytes(field, entry_bits, circulant(level));
                ((4 + word) * n + each * (n / level.dimension as u64), shared + 2 * word * n)
            }
            Self::GeneralGoppa(order) => {
                general::Sizes::new(field, order, level).bytes(field, entry_bits)
            }
            Self::QuasiCyclic(_) => ((4 + 4 * word) * n, 3 * word * n),
        };
        (each + 2048, shared + (1 << 16))
    }

    /// About the additions and multiplications in one encoding, in GF(2^m) for a binary code.
    pub fn operations(self, level: McElieceLevel, field: &FieldId) -> u64 {
        let (n, k, depth) = (level.length as u64, level.dimension as u64, self.depth(level));
        match self {
            Self::Circulants => n / k * toeplitz_operations(field, circulant(level)) + 2 * n,
            Self::BinaryGoppa | Self::SubfieldGoppa(_) => {
                let degree = k / self.degree(level.length) as u64;
                (3 * n / 2 + 160 * degree) * depth + 2 * n
            }
            Self::PrimeGoppa(_) => n * (9 * depth * (depth + 2) + 64 * (depth + 1)),
            Self::GeneralGoppa(order) => general::Sizes::new(field, order, level).operations(field),
            Self::QuasiCyclic(_) => 3 * (n + k) * depth / 2 + 34 * n,
        }
    }

    /// An estimate of the nanoseconds for one encoding.
    pub fn time(self, level: McElieceLevel, field: &FieldId) -> f64 {
        let operation = match (self, field.entry_bits()) {
            (Self::GeneralGoppa(order), _) => {
                return general::Sizes::new(field, order, level).time(field);
            }
            (Self::Circulants, _) => {
                let circulants = (level.length / level.dimension) as f64;
                return circulants * toeplitz_time(field, circulant(level))
                    + level.length as f64 * Rates::new(field, false).sparse_row(1);
            }
            // Elements of three bytes take nine table lookups, where those of two take four.
            (Self::BinaryGoppa | Self::SubfieldGoppa(_), _)
                if self.extension_bits(level.length) > 16 =>
            {
                0.07
            }
            (Self::BinaryGoppa | Self::SubfieldGoppa(_), _) => 0.03,
            (_, 32) => 0.08,
            (_, 64) => 0.6,
            _ => 12.0,
        };
        200.0 + 1.0 * level.length as f64 + operation * self.operations(level, field) as f64
    }
}

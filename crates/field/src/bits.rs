//! Converting between eight packed bits and a byte for each, by one multiplication.

/// The bits of `byte`, lowest first, each as the top bit of a byte. The other bits are arbitrary.
#[inline(always)]
pub fn spread_to_tops(byte: u8) -> u64 {
    // Each byte keeps its own bit, and a carry lifts that to the byte's top.
    let own_bits = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
    own_bits + 0x7f7f_7f7f_7f7f_7f7f
}

/// Eight bytes of 0 or 1 as the bits of one, lowest first.
#[inline(always)]
pub fn gather_byte(bytes: [u8; 8]) -> u8 {
    (u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

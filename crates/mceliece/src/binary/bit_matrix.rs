//! Linear maps on the bits of an element.

/// A linear map on bits, as the image of each bit.
pub(super) type BitMatrix = [u32; 24];

#[inline(always)]
pub(super) fn image(matrix: &BitMatrix, x: u32) -> u32 {
    let mut sum = 0;
    for (bit, column) in matrix.iter().enumerate() {
        sum ^= column & (x >> bit & 1).wrapping_neg();
    }
    sum
}

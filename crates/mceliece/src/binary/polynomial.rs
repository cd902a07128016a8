//! The test for a repeated factor.
//!
//! This file defines matrices, by the polynomials that it refuses.

use super::extension::Extension;

/// Whether `g` has no repeated factor. Write `g = E(x²) + x·O(x²)`. Its derivative is `O(x²)`, so it
/// has no repeated factor just when `E` and `O` have no common one. Their degree is half of `g`'s,
/// which quarters Euclid's work.
pub(super) fn is_square_free(field: Extension, g: &[u32]) -> bool {
    let [mut a, mut b] =
        [0, 1].map(|start| g[start..].iter().step_by(2).copied().collect::<Vec<_>>());
    let trim =
        |p: &mut Vec<u32>| p.truncate(p.iter().rposition(|&x| x != 0).map_or(0, |last| last + 1));
    trim(&mut a);
    trim(&mut b);
    while let Some(&leading) = b.last() {
        let inverse = field.inv(leading);
        while a.len() >= b.len() {
            let start = a.len() - b.len();
            field.add_scaled(field.mul(a[a.len() - 1], inverse), &b, &mut a[start..]);
            trim(&mut a);
        }
        std::mem::swap(&mut a, &mut b);
    }
    a.len() == 1
}

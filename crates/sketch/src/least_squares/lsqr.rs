//! LSQR (Paige and Saunders) on `A·N`.

use trapmat_core::Result;
use trapmat_linalg::{add_scaled, norm};

use super::preconditioner::Preconditioner;
use super::system::System;

/// The most steps. They are enough for a sketch with 15% more rows than `A` has columns.
const MAX_STEPS: usize = 500;

/// Divides by the length, unless that is zero, and returns it.
fn normalize(x: &mut [f64]) -> f64 {
    let length = norm(x);
    x.iter_mut().filter(|_| length > 0.0).for_each(|x| *x /= length);
    length
}

/// Improves `x` until the part of the residual that `A` can explain is `tolerance` of the whole, or
/// is lost in the rounding of `b`. Returns the number of steps, or `None` if it does not get there.
pub(super) fn refine(
    a: &System<'_>,
    b: &[f64],
    n: &Preconditioner,
    tolerance: f64,
    x: &mut [f64],
) -> Result<Option<usize>> {
    let mut u = a.sweep(x, -1.0, b)?.0;
    let mut remaining = normalize(&mut u);
    let mut v = n.apply_transpose(&a.sweep(&vec![0.0; x.len()], 1.0, &u)?.1);
    let mut alpha = normalize(&mut v);
    let (mut direction, mut step) = (v.clone(), vec![0.0; v.len()]);
    // `gradient` is the length of `(A·N)ᵀ·r`, and `size` the largest stretch of `A·N` seen so far.
    let (mut gradient, mut size, mut diagonal, floor) =
        (alpha * remaining, alpha, alpha, f64::EPSILON * norm(b) / 8.0);
    for steps in 0..MAX_STEPS {
        if !gradient.is_finite() {
            return Ok(None);
        }
        if gradient <= size * (tolerance * remaining).max(floor) {
            add_scaled(-1.0, &n.apply(&step), x);
            return Ok(Some(steps));
        }
        let back;
        (u, back) = a.sweep(&n.apply(&v), -alpha, &u)?;
        let beta = normalize(&mut u);
        for (v, back) in v.iter_mut().zip(n.apply_transpose(&back)) {
            *v = if beta > 0.0 { back / beta - beta * *v } else { 0.0 };
        }
        alpha = normalize(&mut v);
        let rho = diagonal.hypot(beta);
        let (cosine, sine) = (diagonal / rho, beta / rho);
        add_scaled(cosine * remaining / rho, &direction, &mut step);
        direction.iter_mut().zip(&v).for_each(|(w, v)| *w = v - sine * alpha / rho * *w);
        (diagonal, remaining) = (-cosine * alpha, sine * remaining);
        (gradient, size) = (remaining * diagonal.abs(), size.max(rho));
    }
    Ok(None)
}

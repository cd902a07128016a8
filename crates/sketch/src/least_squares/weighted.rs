//! Problems with `M·W`, where `M` is well scaled with independent rows, and the diagonal `W` may
//! span hundreds of orders of magnitude.
//!
//! This is Hough and Vavasis' complete orthogonal decomposition. A QR factorization takes the
//! heaviest columns first. Once what is left of a column is only its own rounding error, that is
//! set to zero; otherwise a heavy column's error would outweigh a light column. With the pivots'
//! weights `D`, it gives `M·W·P = Q·D·R`, and a second factorization gives `Rᵀ = Z·T`.

use trapmat_linalg::{
    Mat, MatMut, MatRef, Qr, add_scaled, norm, reflect, reflector, scale, solve_upper,
    solve_upper_transposed, times_vector,
};

use super::scaling::span;

/// The weights may be this power of two apart. The rest of the range of `f64` is for the solution.
pub(super) const MAX_SPAN: i32 = 900;

/// Weights within this power of two need no pivoting.
const EVEN: i32 = 5;

/// The fraction of a solution that may be in doubt if it is called the shortest.
const DOUBT: f64 = 1e-6;

pub(super) struct Weighted {
    /// `Qᵀ·M`, with its columns in their own order.
    upper: Mat<f64>,
    /// `Q`, as reflections of ever shorter tails. There are none without pivoting.
    reflections: Vec<(Vec<f64>, f64)>,
    /// The columns, with the pivots first.
    order: Vec<usize>,
    /// For each column, the rows of `upper` in which it may be nonzero.
    depths: Vec<usize>,
    /// The diagonals of `W` and of `D`, of at most 1.
    weights: Vec<f64>,
    pivots: Vec<f64>,
    second: Qr,
    noise: f64,
}

fn column(x: &mut [f64]) -> MatMut<'_, f64> {
    let len = x.len();
    MatMut::from_column_major_slice_mut(x, len, 1)
}

impl Weighted {
    /// The weights are `2^powers`. `noise` is the relative error of a column of `m`. It is `None`
    /// if the weights are too far apart, or the rows are not independent.
    pub fn new(m: MatRef<'_, f64>, powers: &[i32], noise: f64) -> Option<Self> {
        if span(powers) > MAX_SPAN {
            return None;
        }
        // Next to the threshold of the rank, the zeroing may leave too few pivots.
        Self::factor(m, powers, noise, noise).or_else(|| Self::factor(m, powers, noise, 0.0))
    }

    fn factor(m: MatRef<'_, f64>, powers: &[i32], noise: f64, negligible: f64) -> Option<Self> {
        let ((rank, count), highest) = (m.shape(), *powers.iter().max()?);
        let weights: Vec<f64> = powers.iter().map(|power| scale(1.0, power - highest)).collect();
        let (mut upper, mut order) = (m.to_owned(), (0..count).collect::<Vec<_>>());
        let lengths: Vec<f64> = (0..count).map(|j| norm(upper.col_as_slice(j))).collect();
        let (mut left, mut depths) = (lengths.clone(), vec![rank; count]);
        let (mut reflections, mut pivots) = (Vec::new(), vec![1.0; rank]);
        for k in 0..if span(powers) > EVEN { rank } else { 0 } {
            let size = |&index: &usize| weights[order[index]] * left[order[index]];
            let best = (k..count).max_by(|a, b| size(a).total_cmp(&size(b)))?;
            order.swap(k, best);
            let pivot = order[k];
            if left[pivot] == 0.0 {
                return None;
            }
            let tail = &mut upper.col_as_slice_mut(pivot)[k..];
            let mut v = tail.to_vec();
            let (beta, tau) = reflector(&mut v);
            tail.fill(0.0);
            (tail[0], pivots[k], depths[pivot]) = (beta, weights[pivot], k + 1);
            for &j in &order[k + 1..] {
                if left[j] > 0.0 {
                    let tail = &mut upper.col_as_slice_mut(j)[k..];
                    reflect(&v, tau, tail);
                    left[j] = norm(&tail[1..]);
                    if left[j] <= negligible * lengths[j] {
                        tail[1..].fill(0.0);
                        (left[j], depths[j]) = (0.0, k + 1);
                    }
                }
            }
            reflections.push((v, tau));
        }
        let entry =
            |index: usize, k| upper[(k, order[index])] * (weights[order[index]] / pivots[k]);
        let second = Qr::new(Mat::from_fn(count, rank, entry));
        Some(Self { upper, reflections, order, depths, weights, pivots, second, noise })
    }

    /// `Z·t`, with its entries in the order of the columns of `M`.
    fn expand(&self, t: &[f64]) -> Vec<f64> {
        let ordered = self.second.expand(MatRef::from_column_major_slice(t, t.len(), 1));
        let mut x = vec![0.0; self.order.len()];
        self.order.iter().zip(ordered.col_as_slice(0)).for_each(|(&j, &entry)| x[j] = entry);
        x
    }

    /// The transpose of [`expand`](Self::expand).
    fn project(&self, x: &[f64]) -> Vec<f64> {
        let ordered = Mat::from_fn(x.len(), 1, |index, _| x[self.order[index]]);
        self.second.project(ordered).col_as_slice(0).to_vec()
    }

    fn weigh(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.weights).map(|(x, weight)| x * weight).collect()
    }

    /// The `y` that minimizes `‖W·Mᵀ·y − b‖`, where the largest weight counts as 1.
    pub fn fit(&self, b: &[f64]) -> Vec<f64> {
        let mut y = self.project(b);
        solve_upper(self.second.r(), column(&mut y));
        y.iter_mut().zip(&self.pivots).for_each(|(y, pivot)| *y /= pivot);
        for (k, (v, tau)) in self.reflections.iter().enumerate().rev() {
            reflect(v, *tau, &mut y[k..]);
        }
        y
    }

    /// Of all the vectors with the image of `y` under `M`, the one for which `W⁻¹` times it is the
    /// shortest, and whether that is certain. It is `y` itself if the other would lose the image
    /// in rounding.
    pub fn shortest(&self, y: Vec<f64>) -> (Vec<f64>, bool) {
        let image = times_vector(self.upper.as_ref(), &y);
        let mut t: Vec<f64> = image.iter().zip(&self.pivots).map(|(c, pivot)| c / pivot).collect();
        solve_upper_transposed(self.second.r(), column(&mut t));
        let x = self.expand(&t);
        let shorter = self.weigh(&x);

        let mut miss = times_vector(self.upper.as_ref(), &shorter);
        add_scaled(-1.0, &image, &mut miss);
        let rounding = |y: &[f64]| self.noise * norm(y);
        if norm(&miss) + rounding(&shorter) <= 1e-9 * norm(&image) + 64.0 * rounding(&y) {
            let is_certain = self.is_certain(t, &x);
            (shorter, is_certain)
        } else {
            (y, false)
        }
    }

    /// Whether `x = Z·t` stays the shortest when each column of `M` moves by its rounding error.
    ///
    /// The shortest `x` is `(M·W)ᵀ·λ`. To first order, a change of `M` moves it by the part of
    /// `(δM·W)ᵀ·λ` that `M·W` takes to zero. That is tried with two patterns of signs and sizes.
    fn is_certain(&self, mut t: Vec<f64>, x: &[f64]) -> bool {
        solve_upper(self.second.r(), column(&mut t));
        // The length of the first k + 1 entries of λ, times pivot k, which keeps it in range.
        for k in 0..t.len() {
            let before = if k > 0 { t[k - 1] * (self.pivots[k] / self.pivots[k - 1]) } else { 0.0 };
            t[k] = norm(&[before, t[k]]);
        }
        [0.754_877_666, 0.569_840_291].into_iter().all(|step: f64| {
            let push = |j: usize| {
                let (k, pattern) =
                    (self.depths[j] - 1, (step * ((j + 1) as f64).powi(2)).fract() - 0.5);
                let error = self.noise / 8.0 * norm(self.upper.col_as_slice(j));
                pattern * error * t[k] * (self.weights[j] / self.pivots[k])
            };
            let mut shift: Vec<f64> = (0..x.len()).map(push).collect();
            add_scaled(-1.0, &self.expand(&self.project(&shift)), &mut shift);
            norm(&shift) <= DOUBT * norm(x)
                && norm(&self.weigh(&shift)) <= DOUBT * norm(&self.weigh(x))
        })
    }
}

//! A polynomial's values at the points `αᵢ = γ⁻ⁱ`, by convolution over the base field.
//!
//! Let `dₖ = γ^(k·(k−1)/2)`. Then `Σⱼ dᵢ₋ⱼ·uⱼ = dᵢ·f(αᵢ)`, where `f` has the coefficients `d₋ⱼ·uⱼ`. So
//! one Toeplitz matrix over `K` evaluates at all points. With the coefficients of its elements
//! written `2e − 1` entries apart, that is a Toeplitz matrix over the base field.
//!
//! This file defines matrices, by the `γ` that it finds.

use std::iter::successors;

use trapmat_core::internal::map_indices;
use trapmat_field::internal::{Builder, Form, Job, Map};
use trapmat_field::{Direction, Field};

use super::extension::{Element, Extension, public_stream};
use super::sizes::{STRIP, Sizes};
use super::strips::{Strip, Strips};

/// What all the codes of one level share. It is public.
pub(super) struct Evaluator<F: Field> {
    pub strips: Strips<F>,
    pub sizes: Sizes,
    /// The rows of the Toeplitz matrix, for `sizes.points` points each.
    parts: Vec<Map<F::Word>>,
}

/// The `dₖ` for `k` below `length`, if that many powers of `γ` are distinct.
fn chirp<F: Field>(strips: &Strips<F>, gamma: &[F::Word], length: usize) -> Option<Vec<Strip<F>>> {
    let (k, step) = (&strips.extension, STRIP as u64);
    let first = (0..step).map(|i| k.pow(gamma, i * i.saturating_sub(1) / 2));
    let ratios = (0..step).map(|i| k.pow(gamma, i * step + step * (step - 1) / 2));
    let growth = strips.splat(k.pow(gamma, step * step));
    let next = |(d, ratio): &_| Some((strips.mul(d, ratio), strips.mul(ratio, &growth)));
    let pairs = successors(Some((strips.collect(first), strips.collect(ratios))), next);
    let all: Vec<_> = pairs.map(|(d, _)| d).take(length / STRIP + 1).collect();
    // `dₖ₊₁ = dₖ·γᵏ`.
    let d = |k: usize| Strips::<F>::lane(&all[k / STRIP], k % STRIP);
    (1..length).all(|k| d(k).ne(d(k + 1))).then_some(all)
}

/// The first public draw that lies in no smaller field and has `length` distinct powers, with its
/// `dₖ`.
pub(super) fn find_gamma<F: Field>(
    strips: &Strips<F>,
    length: usize,
) -> (Element<F>, Vec<Strip<F>>) {
    let (k, rng) = (&strips.extension, &mut public_stream("support", strips.extension.degree));
    loop {
        let gamma = k.sample(rng);
        if !k.conjugates(&gamma)[..k.degree - 1].contains(&gamma)
            && let Some(chirp) = chirp(strips, &gamma, length)
        {
            return (gamma, chirp);
        }
    }
}

impl<F: Field> Evaluator<F> {
    pub fn new(builder: &Builder<F>, order: u64, sizes: Sizes) -> Self {
        let extension = Extension::new(builder.engine.field, order, sizes.degree);
        let strips = Strips { extension, kernels: builder.engine.kernels.clone() };
        let (chirp, toeplitz) =
            (find_gamma(&strips, sizes.length).1, builder.toeplitz(sizes.shape()));
        let part = |number: usize| {
            let mut diagonals = vec![0.into(); sizes.shape().count() + 1];
            for (slot, i) in diagonals.chunks_mut(sizes.stride()).zip(number * sizes.points..) {
                // `d₋ₖ = dₖ₊₁`.
                let k =
                    i.checked_sub(sizes.coefficients).unwrap_or_else(|| sizes.coefficients - i + 1);
                if k < sizes.length {
                    let d = Strips::<F>::lane(&chirp[k / STRIP], k % STRIP);
                    slot.iter_mut().zip(d).for_each(|(to, x)| *to = x);
                }
            }
            toeplitz(&diagonals[1..])
        };
        Self { parts: map_indices(sizes.count(), part), strips, sizes }
    }

    pub fn scratch_len(&self) -> usize {
        let shape = self.sizes.shape();
        shape.rows
            + shape.cols
            + self.sizes.stride() * STRIP
            + self.parts[0].scratch_len(Form::Vector)
    }

    /// The spaced coefficients, which are zero; the spaced values of one part; the planes of one
    /// strip; and the convolution's scratch.
    fn split<'a>(&self, scratch: &'a mut [F::Word]) -> [&'a mut [F::Word]; 4] {
        let (spaced, rest) = scratch.split_at_mut(self.sizes.shape().cols);
        let (values, rest) = rest.split_at_mut(self.sizes.shape().rows);
        let (planes, rest) = rest.split_at_mut(self.sizes.stride() * STRIP);
        spaced.fill(0.into());
        [spaced, values, planes, rest]
    }

    /// The numbers of the strips in one part.
    fn strips_of(&self, part: usize) -> std::ops::Range<usize> {
        let each = self.sizes.points / STRIP;
        part * each..((part + 1) * each).min(self.sizes.length.div_ceil(STRIP))
    }

    /// Calls `take` with the number of each strip of points and the `dᵢ·f(αᵢ)` there.
    pub fn evaluate(
        &self,
        coefficients: &[F::Word],
        scratch: &mut [F::Word],
        mut take: impl FnMut(usize, &[F::Word]),
    ) {
        let (e, stride, [spaced, values, planes, scratch]) =
            (self.sizes.degree, self.sizes.stride(), self.split(scratch));
        for (slot, element) in spaced.chunks_mut(stride).zip(coefficients.chunks(e)) {
            slot[..e].copy_from_slice(element);
        }
        for (number, part) in self.parts.iter().enumerate() {
            values.fill(0.into());
            part.add_product(job(Direction::Forward), spaced, values, scratch);
            for (i, values) in self.strips_of(number).zip(values.chunks(stride * STRIP)) {
                for (power, plane) in planes.chunks_mut(STRIP).enumerate() {
                    let slots = plane.iter_mut().zip(values.chunks_exact(stride));
                    slots.for_each(|(to, slot)| *to = slot[power]);
                }
                self.strips.reduce(planes);
                take(i, &planes[..e * STRIP]);
            }
        }
    }

    /// Adds the transpose of [`evaluate`](Self::evaluate) to `coefficients`. `give` adds each strip to
    /// one of zeros.
    pub fn evaluate_transposed(
        &self,
        coefficients: &mut [F::Word],
        scratch: &mut [F::Word],
        mut give: impl FnMut(usize, &mut [F::Word]),
    ) {
        let (e, stride, [spaced, values, planes, scratch]) =
            (self.sizes.degree, self.sizes.stride(), self.split(scratch));
        for (number, part) in self.parts.iter().enumerate() {
            values[self.strips_of(number).len() * stride * STRIP..].fill(0.into());
            for (i, values) in self.strips_of(number).zip(values.chunks_mut(stride * STRIP)) {
                planes.fill(0.into());
                give(i, &mut planes[..e * STRIP]);
                self.strips.reduce_transposed(planes);
                for (power, plane) in planes.chunks(STRIP).enumerate() {
                    let slots = plane.iter().zip(values.chunks_exact_mut(stride));
                    slots.for_each(|(&x, slot)| slot[power] = x);
                }
            }
            part.add_product(job(Direction::Transpose), values, spaced, scratch);
        }
        for (slot, element) in spaced.chunks(stride).zip(coefficients.chunks_mut(e)) {
            self.strips.kernels.add(&slot[..e], element);
        }
    }
}

fn job(direction: Direction) -> Job {
    Job { direction, form: Form::Vector, parallel: false }
}

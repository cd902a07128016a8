//! The transform by butterflies on pairs of rows, depth first so that it stays in the caches.

use std::sync::Arc;

use trapmat_core::internal::{join, on, read_ahead};

use crate::field::Field;
use crate::kernels::{Arithmetic, ArithmeticTask, Sums};
use crate::ntt::{Fourier, LANES, Lanes, Step, Transform, Twisted};
use crate::roots::non_square;

/// Makes a transform in a field's best arithmetic.
pub(crate) struct MakeTransform<F: Field> {
    field: F,
    /// A root of unity whose order is the most rows.
    root: F::Word,
    rows: usize,
}

impl<F: Field> MakeTransform<F> {
    /// Prepares a transform of up to `rows` rows, a power of two, if the field has one. `root(a)` is a
    /// root of unity of order `2^a`, where `a` is the field's two-adicity.
    pub fn new(field: F, rows: usize, root: impl FnOnce(u32) -> F::Word) -> Option<Self> {
        let adicity = field.id().two_adicity();
        let spare = adicity.checked_sub(rows.ilog2()).filter(|_| adicity > 0)?;
        Some(Self { field, root: (0..spare).fold(root(adicity), |x, _| field.mul(x, x)), rows })
    }

    /// Does what [`new`](Self::new) does, for a prime below 2⁶⁴.
    pub fn for_word(field: F, rows: usize) -> Option<Self> {
        let units = field.id().order()? - 1;
        Self::new(field, rows, |adicity| field.pow(non_square(field), units >> adicity))
    }
}

impl<F: Field> ArithmeticTask<F::Word> for MakeTransform<F> {
    type Output = Arc<dyn Transform<F::Word>>;

    fn run<A: Arithmetic<Word = F::Word>>(self, arithmetic: A) -> Self::Output {
        let Self { field, root, rows } = self;
        let twiddles = [root, field.inv(root).expect("a root is not zero")].map(|root| {
            let mut roots = vec![A::Word::from(1)];
            while 2 * roots.len() < rows {
                let step = field.pow(root, (rows / (4 * roots.len())) as u64);
                (0..roots.len()).for_each(|i| roots.push(field.mul(roots[i], step)));
            }
            roots.into_iter().map(|root| (root, arithmetic.hint(root))).collect()
        });
        Arc::new(Radix2 { arithmetic, twiddles })
    }
}

/// The groups of lanes that are finished layer by layer, within the first cache.
const CACHED: usize = 256;

struct Radix2<A: Arithmetic> {
    arithmetic: A,
    /// The twiddle of each block of a layer, with its hint. The second list is for the inverse roots.
    twiddles: [Vec<(A::Word, A::Word)>; 2],
}

/// A table of fewer groups than this is done before another thread would wake up.
const LEAST_PARALLEL: usize = 2048;

impl<A: Arithmetic> Radix2<A> {
    /// `SPLIT` gives `a ± w·b`, and its transpose is `a + b` and `w·(a − b)`.
    #[inline(always)]
    fn butterflies<const SPLIT: bool>(
        f: A,
        twiddle: (A::Word, A::Word),
        upper: &mut [Lanes<A::Word>],
        lower: &mut [Lanes<A::Word>],
    ) {
        for (a, b) in upper.iter_mut().zip(lower) {
            (*a, *b) = if SPLIT {
                let term = f.scale_lanes(twiddle, b);
                (f.add_lanes(a, &term), f.sub_lanes(a, &term))
            } else {
                (f.add_lanes(a, b), f.scale_lanes(twiddle, &f.sub_lanes(a, b)))
            };
        }
    }

    /// Runs one layer on blocks of `2·half` groups.
    fn layer<const SPLIT: bool>(
        &self,
        twiddles: &[(A::Word, A::Word)],
        table: &mut [Lanes<A::Word>],
        half: usize,
    ) {
        let f = self.arithmetic;
        on!(
            f,
            for (block, &twiddle) in table.chunks_exact_mut(2 * half).zip(twiddles) {
                let (upper, lower) = block.split_at_mut(half);
                Self::butterflies::<SPLIT>(f, twiddle, upper, lower);
            }
        );
    }

    /// Runs one layer on the halves of one block.
    fn outer_layer<const SPLIT: bool>(
        &self,
        twiddle: (A::Word, A::Word),
        [upper, lower]: [&mut [Lanes<A::Word>]; 2],
        parallel: bool,
    ) {
        let (f, half) = (self.arithmetic, upper.len() / 2);
        if !parallel || upper.len() < 4 * LEAST_PARALLEL {
            return on!(f, Self::butterflies::<SPLIT>(f, twiddle, upper, lower));
        }
        let ((a, b), (c, d)) = (upper.split_at_mut(half), lower.split_at_mut(half));
        join(&mut || self.outer_layer::<SPLIT>(twiddle, [a, c], true), &mut || {
            self.outer_layer::<SPLIT>(twiddle, [b, d], true)
        });
    }

    /// The sums of one row's product with its matrix.
    #[inline(always)]
    fn row_product(f: A, diagonals: &Twisted<A::Word>, x: &Lanes<A::Word>) -> Sums<A, LANES> {
        let mut sums = Sums::<A, LANES>::new(f);
        read_ahead(diagonals);
        let column = |j: usize| &diagonals[LANES - j..].as_chunks().0[0];
        for (j, &x) in (0..LANES).step_by(4).zip(x.as_chunks().0) {
            sums.add_four_scaled(x, [column(j), column(j + 1), column(j + 2), column(j + 3)]);
        }
        sums
    }

    /// Does what [`Transform::convolve`] does, within block number `block` of its size.
    fn convolve_block(
        &self,
        products: &[Twisted<A::Word>],
        table: &mut [Lanes<A::Word>],
        (used, block): (usize, usize),
        parallel: bool,
    ) {
        let ([roots, inverse_roots], half) = (&self.twiddles, table.len() / 2);
        if table.len() <= CACHED {
            let (f, rows) = (self.arithmetic, products.iter());
            table[used..].fill([0.into(); LANES]);
            self.layers::<true>(roots, table, 1, block);
            let rows = rows.zip(&mut *table);
            on!(
                f,
                for (diagonals, x) in rows {
                    *x = Self::row_product(f, diagonals, x).reduced();
                }
            );
            return self.layers::<false>(inverse_roots, table, 1, block);
        }
        let (upper, lower) = table.split_at_mut(half);
        // Where `b` is zero, a butterfly only copies `a`.
        let paired = used.saturating_sub(half);
        self.outer_layer::<true>(
            roots[block],
            [&mut upper[..paired], &mut lower[..paired]],
            parallel,
        );
        let used = used.min(half);
        lower[paired..used].copy_from_slice(&upper[paired..used]);
        let parallel = parallel && 2 * half >= LEAST_PARALLEL;
        let part = |i: usize, table: &mut _| {
            self.convolve_block(&products[i * half..], table, (used, 2 * block + i), parallel);
        };
        if parallel {
            join(&mut || part(0, upper), &mut || part(1, lower));
        } else {
            part(0, upper);
            part(1, lower);
        }
        self.outer_layer::<false>(inverse_roots[block], [upper, lower], parallel);
    }

    /// Runs all the layers within block number `block` of its size.
    fn layers<const SPLIT: bool>(
        &self,
        twiddles: &[(A::Word, A::Word)],
        table: &mut [Lanes<A::Word>],
        width: usize,
        block: usize,
    ) {
        let (half, depth) = (table.len() / 2, (table.len() / width).ilog2());
        if table.len() <= CACHED {
            for step in 0..depth {
                let layer = if SPLIT { step } else { depth - 1 - step };
                self.layer::<SPLIT>(&twiddles[block << layer..], table, half >> layer);
            }
            return;
        }
        if SPLIT {
            self.layer::<SPLIT>(&twiddles[block..], table, half);
        }
        for (i, table) in table.chunks_exact_mut(half).enumerate() {
            self.layers::<SPLIT>(twiddles, table, width, 2 * block + i);
        }
        if !SPLIT {
            self.layer::<SPLIT>(&twiddles[block..], table, half);
        }
    }
}

impl<A: Arithmetic> Fourier<A::Word> for Radix2<A> {
    fn apply(&self, step: Step, table: &mut [Lanes<A::Word>], width: usize) {
        let [roots, inverse_roots] = &self.twiddles;
        match step {
            Step::Evaluate => self.layers::<true>(roots, table, width, 0),
            Step::Interpolate => self.layers::<false>(inverse_roots, table, width, 0),
            Step::EvaluateTransposed => self.layers::<false>(roots, table, width, 0),
            Step::InterpolateTransposed => self.layers::<true>(inverse_roots, table, width, 0),
        }
    }
}

impl<A: Arithmetic> Transform<A::Word> for Radix2<A> {
    fn add_products(
        &self,
        products: &[Twisted<A::Word>],
        x: &[Lanes<A::Word>],
        y: &mut [Lanes<A::Word>],
    ) {
        let f = self.arithmetic;
        on!(
            f,
            for ((diagonals, x), y) in products.iter().zip(x).zip(y) {
                Self::row_product(f, diagonals, x).finish(y);
            }
        );
    }

    fn convolve(
        &self,
        products: &[Twisted<A::Word>],
        table: &mut [Lanes<A::Word>],
        used: usize,
        parallel: bool,
    ) {
        self.convolve_block(products, table, (used, 0), parallel);
    }
}

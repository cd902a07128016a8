//! The tiled Gaussian: ranges, streams, threads and sparse rows all give the bits of one product.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trapmat_haar::Direction::{Forward, Transpose};
use trapmat_haar::{
    Error, Matrix, Operator, Options, RealMatrix, SparseRows, TiledSpec, View, Walk,
};

use crate::support::{FAST_WALKS, distance, norm, score, vector};

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn ranges_and_streams_give_the_bits_of_the_whole(
        mut cuts in prop::collection::vec(prop_oneof![0..150_000_usize, (0..30_usize).prop_map(|t| t * 4096)], 2..9),
        walk in prop::sample::select(&FAST_WALKS[..]),
    ) {
        cuts.sort_unstable();
        let (start, end) = (cuts[0], cuts[cuts.len() - 1]);
        let whole = TiledSpec::new(7, 200_000, 3).unwrap().with_walk(walk).unwrap().build::<f32>().unwrap();
        let (part, mut x) = (whole.columns(start..end).unwrap(), vec![0.0; 200_000]);
        x[start..end].copy_from_slice(&vector(end - start, 1));
        let expected = whole.apply(&x).unwrap();
        prop_assert_eq!(&part.apply(&x[start..end]).unwrap(), &expected);
        prop_assert_eq!(&part.apply_transpose(&expected).unwrap()[..], &whole.apply_transpose(&expected).unwrap()[start..end]);

        let mut accumulator = part.accumulator().unwrap();
        for _ in 0..2 {
            for piece in cuts.windows(2) {
                prop_assert!(accumulator.push(&x[..accumulator.remaining() + 1]).is_err());
                prop_assert!(accumulator.remaining() == 0 || accumulator.finish().is_err());
                accumulator.push(&x[piece[0]..piece[1]]).unwrap();
            }
            prop_assert_eq!(&accumulator.finish().unwrap(), &expected);
        }
    }
}

#[test]
fn threads_batches_and_layouts_change_no_bit() {
    for ((cols, count), walk) in
        FAST_WALKS.into_iter().flat_map(|walk| [((1_000_000, 2), walk), ((9000, 130), walk)])
    {
        let m = TiledSpec::new(20, cols + 5, 1)
            .and_then(|spec| spec.with_walk(walk))
            .unwrap()
            .columns(5..cols + 5)
            .unwrap()
            .build::<f32>()
            .unwrap();
        for direction in [Forward, Transpose] {
            let (from, to) = direction.lengths(20, cols);
            let xs = Matrix::from_vec(count, from, vector(count * from, 2)).unwrap();
            let (mut expected, mut scratch) =
                (Matrix::zeros(count, to).unwrap(), vec![f32::NAN; m.scratch_len(1)]);
            for (x, y) in xs.iter_rows().zip(expected.iter_rows_mut()) {
                m.apply_into(direction, x, y, &mut scratch).unwrap();
            }
            for threads in [1, 3] {
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(
                    || {
                        let mut ys = vec![f32::NAN; count * to];
                        m.apply_batch_into(direction, xs.as_slice(), &mut ys).unwrap();
                        assert!(ys == expected.as_slice());
                        assert!(
                            m.apply_view(direction, xs.transpose().view().transpose()).unwrap()
                                == expected
                        );
                    },
                );
            }
        }
    }
}

/// The whole product would take an hour.
#[test]
fn sparse_rows_skip_their_empty_tiles() {
    let m = TiledSpec::new(10, 1 << 40, 1).unwrap().build::<f64>().unwrap();
    let columns = [(1 << 40) - 1, 5, 1 << 33, 5, 77];
    let xs =
        SparseRows::new(1 << 40, &[0, 4, 4, 5], &columns, &[1.0, 2.0, -3.0, 0.5, 1.0]).unwrap();
    let ys = m.apply_sparse(Forward, xs).unwrap();
    let column = |j: usize| m.columns(j..j + 1).unwrap().apply(&[1.0]).unwrap();
    let [a, b, c] = [columns[0], 5, 1 << 33].map(column);
    let expected: Vec<f64> = (0..10).map(|i| a[i] + 2.5 * b[i] - 3.0 * c[i]).collect();
    assert!(distance(ys.row(0), &expected) < 1e-13);
    assert_eq!((ys.row(1), ys.row(2)), (&[0.0; 10][..], &column(77)[..]));
}

/// A vector in the rows' span gives all tiles terms of one sign, whose running sum would drift.
#[test]
fn the_rounding_error_does_not_grow_with_the_tiles() {
    let spec = TiledSpec::new(1, 1 << 24, 1).unwrap();
    let single = spec.build::<f32>().unwrap();
    let x = single.apply_transpose(&[1.0]).unwrap();
    let wide: Vec<f64> = x.iter().map(|&x| x.into()).collect();
    let exact = spec.build::<f64>().unwrap().apply(&wide).unwrap();
    assert!(
        distance(&single.apply(&x).unwrap(), &exact) < 2.0 * f64::from(f32::EPSILON) * norm(&exact)
    );
}

/// Each score passes 5 once in 10⁵ times for equal laws.
#[test]
fn one_tile_has_the_law_of_a_stored_gaussian() {
    let statistics = |m: &dyn Operator<f64>| {
        let m = m.to_dense().unwrap();
        let fourth = m.as_slice().iter().map(|x| x.powi(4)).sum::<f64>();
        let product: f64 = m.row(0).iter().zip(m.row(2)).map(|(a, b)| a * b).sum();
        [m[(0, 0)], m[(2, 99)].powi(2), norm(m.row(1)), product * product, fourth]
    };
    let tiled = |seed, scale, walk| {
        let spec = TiledSpec::new(3, 100, seed).unwrap().with_walk(walk).unwrap();
        statistics(&spec.with_scale(scale).unwrap().build().unwrap())
    };
    let gaps = |scale, walk| -> Vec<[f64; 5]> {
        let stored = |seed| statistics(&RealMatrix::gaussian(3, 100, seed).unwrap());
        (0..1000)
            .map(|seed| (tiled(seed, scale, walk), stored(seed)))
            .map(|(a, b)| std::array::from_fn(|i| a[i] - b[i]))
            .collect()
    };
    let worst = |gaps: Vec<[f64; 5]>| {
        (0..5).map(|i| score(gaps.iter().map(|gap| gap[i]), 0.0)).fold(0.0, f64::max)
    };
    for walk in FAST_WALKS {
        assert!(worst(gaps(1.0, walk)) < 5.0 && worst(gaps(1.03, walk)) > 5.0);
    }
}

#[test]
fn bad_requests_are_refused() {
    let spec = TiledSpec::new(5, 100, 1).unwrap();
    assert!(matches!(
        spec.clone().with_walk(Walk::Kac),
        Err(Error::Parameter { name: "walk", .. })
    ));
    assert!(matches!(TiledSpec::new(5, (1 << 40) + 1, 1), Err(Error::Width { .. })));
    assert!(
        TiledSpec::new(0, 5, 1).is_err()
            && TiledSpec::new(5, 0, 1).is_err()
            && TiledSpec::new(1 << 25, 5, 1).is_err()
    );
    assert!(
        spec.columns(3..101).is_err()
            && spec.columns(std::ops::Range { start: 4, end: 3 }).is_err()
    );
    assert!(
        [1e-60, 1e38].iter().all(|&scale| spec
            .clone()
            .with_scale(scale)
            .unwrap()
            .build::<f32>()
            .is_err())
    );
    assert!(matches!(
        spec.build_with::<f32>(&Options::new().with_max_memory(999)),
        Err(Error::Memory { .. })
    ));
    let m = spec.build::<f32>().unwrap();
    assert!(m.apply_view(Forward, View::row_major(&[0.0; 99], 1, 99).unwrap()).is_err());
    assert_eq!(
        m.columns(9..9)
            .unwrap()
            .apply_view(Forward, View::row_major(&[], 1, 0).unwrap())
            .unwrap()
            .as_slice(),
        [0.0; 5]
    );
}

//! Views, sparse rows and compositions, against contiguous dense vectors.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trapmat_haar::Direction::{Forward, Transpose};
use trapmat_haar::{
    Error, Matrix, Operator, Options, Product, Real, RealMatrix, RealSpec, Scaled, SparseRows, Sum,
    Transposed, View, ViewMut, Walk,
};

use crate::support::WALKS;

fn numbers<T: Real>(rows: usize, cols: usize) -> Matrix<T> {
    Matrix::from_fn(rows, cols, |i, j| T::from_f64(((i * 7919 + j * j) as f64).sin())).unwrap()
}

/// Strides with gaps, in either order and either direction, and the words that they span.
fn layout() -> impl Strategy<Value = [u8; 5]> {
    (0..2_u8, 1..3_u8, 0..3_u8, 0..4_u8, 0..4_u8).prop_map(<[u8; 5]>::from)
}

fn strides(
    (rows, cols): (usize, usize),
    [order, step, gap, down, across]: [u8; 5],
) -> ((isize, isize), usize) {
    let (lines, len) = if order == 0 { (rows, cols) } else { (cols, rows) };
    let (short, long) = (isize::from(step), len as isize * isize::from(step) + isize::from(gap));
    let (d, a) = if order == 0 { (long, short) } else { (short, long) };
    ((if down == 0 { -d } else { d }, if across == 0 { -a } else { a }), lines * long as usize)
}

fn check_layouts<T: Real>(m: &RealMatrix<T>, count: usize, from: [u8; 5], to: [u8; 5]) {
    let filler = T::from(99);
    for direction in [Forward, Transpose] {
        let (x_len, y_len) = direction.lengths(m.rows(), m.cols());
        let (xs, mut expected) = (numbers::<T>(count, x_len), Matrix::zeros(count, y_len).unwrap());
        m.apply_batch_into(direction, xs.as_slice(), expected.as_mut_slice()).unwrap();

        let ((x_strides, x_buffer), (y_strides, y_buffer)) =
            (strides((count, x_len), from), strides((count, y_len), to));
        let (mut x_buffer, mut y_buffer) = (vec![filler; x_buffer], vec![filler; y_buffer]);
        let mut x = ViewMut::strided(&mut x_buffer, (count, x_len), x_strides).unwrap();
        (0..count).for_each(|i| (0..x_len).for_each(|j| x.set(i, j, xs[(i, j)])));
        let mut y = ViewMut::strided(&mut y_buffer, (count, y_len), y_strides).unwrap();
        m.apply_view_into(direction, x.view(), y.view_mut()).unwrap();
        let entries =
            |view: View<'_, T>| Matrix::from_fn(count, y_len, |i, j| view.get(i, j)).unwrap();
        assert_eq!(entries(y.view()), expected);
        assert_eq!(m.apply_view(direction, x.view()).unwrap(), expected);
        if x_len == y_len {
            m.apply_in_place(direction, x.view_mut()).unwrap();
            assert_eq!(entries(x.view()), expected);
        }
        assert_eq!(y_buffer.iter().filter(|&&y| y != filler).count(), count * y_len);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_layout_gives_the_bits_of_the_contiguous_one(
        (rows, cols) in prop::sample::select(&[(1, 1), (1, 40), (33, 17), (100, 100), (70, 2100), (1500, 1500)][..]),
        count in prop::sample::select(&[0, 1, 2, 16, 37, 150][..]),
        from in layout(), to in layout(), walk in prop::sample::select(&WALKS[..]),
    ) {
        let walk = if walk == Walk::Kac && cols >= 200 { Walk::Blocked } else { walk };
        let spec = RealSpec::gaussian(rows, cols, 5).unwrap().with_walk(walk);
        check_layouts::<f32>(&spec.build().unwrap(), count, from, to);
        check_layouts::<f64>(&spec.build().unwrap(), count, from, to);
    }
}

#[test]
fn a_view_is_refused_exactly_when_it_leaves_its_slice_or_overlaps() {
    let mut data = [0.0_f32; 14];
    for shape @ (rows, cols) in (0..5).flat_map(|rows| (0..5).map(move |cols| (rows, cols))) {
        for strides @ (down, across) in
            (-6..7).flat_map(|down| (-6..7).map(move |across| (down, across)))
        {
            let index = |k: usize| (k / cols) as isize * down + (k % cols) as isize * across;
            let indices: std::collections::BTreeSet<_> = (0..rows * cols).map(index).collect();
            let fits =
                indices.first().zip(indices.last()).is_none_or(|(low, high)| high - low < 14);
            assert_eq!(View::strided(&data, shape, strides).is_ok(), fits);
            let is_distinct = indices.len() == rows * cols;
            assert_eq!(
                ViewMut::strided(&mut data, shape, strides).is_ok(),
                fits && is_distinct,
                "{shape:?} {strides:?}"
            );
        }
    }
    let huge = View::strided(&data, (usize::MAX, usize::MAX), (isize::MIN, isize::MAX));
    assert!(matches!(huge, Err(Error::View(_))));
    let (m, repeated) =
        (RealMatrix::<f32>::rotation(7, 1).unwrap(), View::strided(&data, (1 << 60, 7), (0, 2)));
    assert!(matches!(m.apply_view(Forward, repeated.unwrap()), Err(Error::Memory { .. })));
    let wide = RealMatrix::<f32>::gaussian(2, 7, 1).unwrap();
    let rows = ViewMut::row_major(&mut data, 2, 7).unwrap();
    assert!(matches!(wide.apply_in_place(Forward, rows), Err(Error::NotSquare { .. })));
}

/// Few rows are spread, and many go by strips unless a strip passes the memory limit.
#[test]
fn sparse_rows_give_the_dense_product_within_rounding() {
    fn check<T: Real>(count: usize, max_memory: u64) {
        let options = Options::new().with_max_memory(max_memory);
        let m = RealSpec::gaussian(37, 3000, 1).unwrap().build_with::<T>(&options).unwrap();
        for direction in [Forward, Transpose] {
            let (len, y_len) = direction.lengths(37, 3000);
            // Rows of no entry and of many, out of order, with indices that repeat.
            let weight = |i: usize| [0, 3, 11, if i == 3 { 5000 } else { 1 }][i % 4];
            let (mut starts, mut columns, mut values) = (vec![0_i64], Vec::new(), Vec::new());
            let mut dense = Matrix::<T>::zeros(count, len).unwrap();
            for i in 0..count {
                for k in 0..weight(i) {
                    let (j, x) =
                        ((i * 31 + k * k * 977) % len, T::from_f64(((i + k) as f64).cos()));
                    dense[(i, j)] = dense[(i, j)] + x;
                    columns.push(j as u32);
                    values.push(x);
                }
                starts.push(values.len() as i64);
            }
            let xs = SparseRows::new(len, &starts, &columns, &values).unwrap();
            let [mut found, mut expected] =
                [0; 2].map(|_| Matrix::<T>::zeros(count, y_len).unwrap());
            m.apply_sparse_into(direction, xs, found.view_mut()).unwrap();
            m.apply_view_into(direction, dense.view(), expected.view_mut()).unwrap();
            for (i, (found, expected)) in found.iter_rows().zip(expected.iter_rows()).enumerate() {
                let bound = 200.0 * T::EPSILON * (weight(i) as f64).sqrt();
                assert!(
                    found.iter().zip(expected).all(|(&a, &b)| (a - b).to_f64().abs() <= bound),
                    "row {i}"
                );
            }
            let lower = m.apply_sparse(direction, xs.band(1..3).unwrap()).unwrap();
            assert!((lower[(1, 5)] - expected[(2, 5)]).to_f64().abs() < 1000.0 * T::EPSILON);
        }
    }
    for (count, max_memory) in [(5, u64::MAX), (900, u64::MAX), (900, 300_000)] {
        check::<f32>(count, max_memory);
        check::<f64>(count, max_memory);
    }
}

#[test]
fn bad_sparse_rows_are_refused_by_their_cause() {
    let cases: [(&[i32], &[i32], &str); 6] = [
        (&[], &[0, 1], "no row pointer"),
        (&[0, 2, 1], &[0, 1], "falls from 2 to 1 in row 1"),
        (&[0, 3], &[0, 1], "to 3, of 2"),
        (&[-1, 2], &[0, 1], "from entry -1"),
        (&[0, 2], &[0, 5], "no column 5 among 5"),
        (&[0, 2], &[-1, 1], "no column -1"),
    ];
    for (starts, columns, cause) in cases {
        let error = SparseRows::new(5, starts, columns, &[1.0, 2.0]).unwrap_err();
        assert!(matches!(&error, Error::Sparse(reason) if reason.contains(cause)), "{error}");
    }
    assert!(SparseRows::new(5, &[0, 1], &[0], &[1.0, 2.0]).is_err());
}

#[test]
fn compositions_equal_the_dense_ones() {
    let a = RealSpec::gaussian(30, 80, 1).unwrap().with_walk(Walk::Kac).build::<f64>().unwrap();
    let (b, c) = (RealMatrix::<f64>::gaussian(50, 80, 2).unwrap(), numbers::<f64>(30, 50));
    let m =
        Sum::new(Product::new(&a, Transposed::new(&b)).unwrap(), Scaled::new(-2.5, &c).unwrap())
            .unwrap();
    let (dense_a, dense_b) = (a.to_dense().unwrap(), b.to_dense().unwrap());
    let entry =
        |i, j| (0..80).map(|k| dense_a[(i, k)] * dense_b[(j, k)]).sum::<f64>() - 2.5 * c[(i, j)];
    let (by_rows, by_columns) = (
        m.to_dense().unwrap(),
        m.mul_right(&Matrix::from_fn(50, 50, |i, j| f64::from(i == j)).unwrap()).unwrap(),
    );
    for (i, j) in (0..30).flat_map(|i| (0..50).map(move |j| (i, j))) {
        assert!(
            (by_rows[(i, j)] - entry(i, j)).abs() + (by_columns[(i, j)] - entry(i, j)).abs()
                < 1e-11
        );
    }
    assert!(
        Product::new(&a, &b).is_err()
            && Sum::new(&a, &b).is_err()
            && Scaled::new(f64::NAN, &a).is_err()
    );
    let through_nothing =
        Product::new(Matrix::<f64>::zeros(2, 0).unwrap(), Matrix::zeros(0, 3).unwrap());
    assert_eq!(through_nothing.unwrap().apply(&[1.0; 3]), Ok(vec![0.0; 2]));
}

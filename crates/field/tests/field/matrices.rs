//! Dense matrices against their definitions, on every field and backend.

use trapmat_field::{
    Backend, DenseMatrix, Direction, Error, Field, Layout, Operator, Options, Seed,
};

use crate::{on_every_field, rng};

fn naive_product<F: Field>(a: &DenseMatrix<F>, b: &DenseMatrix<F>) -> DenseMatrix<F> {
    let f = a.field();
    let entry =
        |i, j| (0..a.cols()).fold(0.into(), |sum, k| f.add(sum, f.mul(a.get(i, k), b.get(k, j))));
    DenseMatrix::from_fn(f, a.rows(), b.cols(), entry).unwrap()
}

#[test]
fn products_equal_the_naive_ones_on_every_backend() {
    fn check<F: Field>(f: F) {
        let rng = &mut rng();
        for (rows, inner, cols) in [(1, 1, 1), (7, 2151, 2), (3, 5, 300), (67, 263, 35)] {
            let a = DenseMatrix::random(f, rows, inner, Seed::from_rng(rng)).unwrap();
            let b = DenseMatrix::random(f, inner, cols, Seed::from_rng(rng)).unwrap();
            let expected = naive_product(&a, &b);
            for backend in Backend::available() {
                let a = a.clone().with_options(&Options::new().with_backend(backend)).unwrap();
                assert!(a.mul(&b).unwrap() == expected, "{f:?} on {backend}");
                let (xs, ys) = (b.transpose().into_matrix(), expected.transpose().into_matrix());
                let (a, mut output) = (a.transpose(), vec![1.into(); ys.as_slice().len()]);
                let dirty = &mut vec![201.into(); a.scratch_len(cols)];
                a.apply_into(Direction::Transpose, xs.as_slice(), &mut output, dirty).unwrap();
                assert!(output == ys.as_slice(), "{f:?} on {backend}");
                assert!(a.apply_transpose(xs.row(0)).unwrap() == ys.row(0), "{f:?} on {backend}");
            }
        }
    }
    println!("backends {:?}", Backend::available().collect::<Vec<_>>());
    on_every_field!(check);
}

#[test]
fn the_largest_entries_overflow_no_sum() {
    fn check<F: Field>(f: F) {
        let full =
            |rows, cols| DenseMatrix::from_fn(f, rows, cols, |_, _| f.neg(1.into())).unwrap();
        for cols in [1, 17] {
            let (a, b) = (full(5, 1000), full(1000, cols));
            assert!(a.mul(&b).unwrap() == naive_product(&a, &b), "{f:?}");
        }
    }
    on_every_field!(check);
}

#[test]
fn elimination_solves_inverts_and_finds_the_rank() {
    fn check<F: Field>(f: F) {
        let rng = &mut rng();
        let mut random =
            |rows, cols| DenseMatrix::random(f, rows, cols, Seed::from_rng(rng)).unwrap();
        let invertible = std::iter::repeat_with(|| random(67, 67)).filter(|m| m.rank() == Ok(67));
        let [a, b] = <[_; 2]>::try_from(invertible.take(2).collect::<Vec<_>>()).unwrap();
        assert!(a.mul(&a.inverse().unwrap()) == DenseMatrix::identity(f, 67));
        let det = |m: &DenseMatrix<F>| m.determinant().unwrap();
        assert_eq!(det(&a.mul(&b).unwrap()), f.mul(det(&a), det(&b)));
        assert!(a.add(&b).unwrap().sub(&b).unwrap() == a);

        let corner = |rows, cols| {
            DenseMatrix::from_fn(f, rows, cols, |i, j| u8::from(i == j && i < 20).into())
        };
        let low = a.mul(&corner(67, 67).unwrap()).unwrap().mul(&b).unwrap();
        assert_eq!((low.rank(), det(&low)), (Ok(20), 0.into()));
        assert_eq!(low.inverse().err(), Some(Error::Singular));
        let null = low.null_space().unwrap();
        assert!(
            null.rank() == Ok(47) && low.mul(&null.transpose()) == DenseMatrix::zeros(f, 67, 47)
        );
        assert_eq!(low.solve(a.transpose().as_matrix().row(20)), Err(Error::Inconsistent));
        for m in [low, random(5, 70), random(70, 5)] {
            let y = m.apply(random(1, m.cols()).as_matrix().row(0)).unwrap();
            assert!(m.apply(&m.solve(&y).unwrap()) == Ok(y));
        }
    }
    on_every_field!(check);
}

#[test]
fn small_determinants_follow_the_formula() {
    fn check<F: Field>(f: F) {
        let rng = &mut rng();
        for round in 0..20 {
            let mut m = DenseMatrix::random(f, 2, 2, Seed::from_rng(rng)).unwrap();
            m.set(0, round % 2, 0.into());
            let expected = f.sub(f.mul(m.get(0, 0), m.get(1, 1)), f.mul(m.get(0, 1), m.get(1, 0)));
            assert_eq!(m.determinant(), Ok(expected));
        }
    }
    on_every_field!(check);
}

#[test]
fn empty_matrices_multiply() {
    fn check<F: Field>(f: F) {
        let zeros = |rows, cols| DenseMatrix::zeros(f, rows, cols).unwrap();
        assert_eq!(zeros(3, 0).apply(&[]), Ok(vec![0.into(); F::Layout::words(3)]));
        assert_eq!(zeros(3, 0).mul(&zeros(0, 3)), Ok(zeros(3, 3)));
        assert_eq!(zeros(0, 3).mul(&zeros(3, 0)), Ok(zeros(0, 0)));
        assert_eq!(zeros(0, 0).inverse(), Ok(zeros(0, 0)));
        assert_eq!((zeros(0, 0).determinant(), zeros(3, 0).rank()), (Ok(1.into()), Ok(0)));
        assert_eq!(zeros(0, 3).null_space(), DenseMatrix::identity(f, 3));
        assert_eq!((zeros(usize::MAX, 0).rank(), zeros(0, usize::MAX).rank()), (Ok(0), Ok(0)));
    }
    on_every_field!(check);
}

//! Fast products, inverses and determinants against dense linear algebra.

use nalgebra::{DMatrix, DVector};
use trapmat_haar::{Error, Matrix, Operator, Options, Real, RealMatrix, RealSpec};

use crate::support::*;

const SHAPES: [(usize, usize); 10] = [
    (1, 1),
    (1, 9),
    (9, 1),
    (5, 5),
    (63, 64),
    (64, 64),
    (70, 200),
    (200, 70),
    (131, 131),
    (256, 3),
];

fn every_spec() -> impl Iterator<Item = RealSpec> {
    let specs = SHAPES.into_iter().flat_map(|(rows, cols)| every_kind(rows, cols, rows as u64));
    specs.flat_map(|spec| WALKS.map(|walk| spec.clone().with_walk(walk)))
}

fn check_products<T: Real>(spec: &RealSpec, reference: &DMatrix<f64>, size: f64) {
    let m = spec.build::<T>().unwrap();
    let n = m.rows().max(m.cols()) as f64;
    // The reference has the error of √n unit vectors together, and that of a dense product.
    let bound = rounding_bound::<T>(spec)
        + n.sqrt() * (rounding_bound::<f64>(spec) + n * f64::EPSILON / 2.0);
    let (x, y) = (vector::<T>(m.cols(), 1), vector::<T>(m.rows(), 2));
    let forward = reference * DVector::from(vector::<f64>(m.cols(), 1));
    let back = reference.tr_mul(&DVector::from(vector::<f64>(m.rows(), 2)));
    assert!(distance(&m.apply(&x).unwrap(), forward.as_slice()) <= bound * size * norm(&x));
    assert!(distance(&m.apply_transpose(&y).unwrap(), back.as_slice()) <= bound * size * norm(&y));
    assert_eq!(m.transpose().apply(&y), m.apply_transpose(&y));
}

#[test]
fn fast_products_equal_dense_ones_within_the_rounding_bound() {
    for spec in every_spec() {
        let reference = dense_of(Ok(spec.clone()));
        let size = reference.singular_values().max();
        check_products::<f32>(&spec, &reference, size);
        check_products::<f64>(&spec, &reference, size);
    }
}

#[test]
fn matrix_products_work_on_both_sides() {
    let m = RealMatrix::<f64>::gaussian(70, 200, 1).unwrap();
    let factor = |rows, cols| {
        let entries = vector(rows * cols, 3);
        (DMatrix::from_row_slice(rows, cols, &entries), Matrix::from_vec(rows, cols, entries))
    };
    let ((right, ours_right), (left, ours_left)) = (factor(200, 5), factor(5, 70));
    for (found, expected) in [
        (m.mul_right(&ours_right.unwrap()), dense(&m) * right),
        (m.mul_left(&ours_left.unwrap()), left * dense(&m)),
    ] {
        assert!(distance(found.unwrap().as_slice(), expected.transpose().as_slice()) < 1e-11);
    }
}

#[test]
fn pseudo_inverses_equal_dense_ones() {
    let deficient = RealSpec::singular_values(3, 80, &[2.0, 0.0, 1.0], 1).unwrap();
    for spec in every_spec().chain([deficient]) {
        let m = spec.build::<f64>().unwrap();
        let (a, inverse) = (dense(&m), m.pseudo_inverse().unwrap());
        let b = dense(&inverse);
        // Penrose's four conditions, with errors that grow as the condition number does.
        let tolerance = 1e-12 * a.norm() * b.norm();
        assert!((&a * &b * &a - &a).norm() <= tolerance * a.norm(), "{spec:?}");
        assert!((&b * &a * &b - &b).norm() <= tolerance * b.norm(), "{spec:?}");
        for product in [&a * &b, &b * &a] {
            assert!((product.transpose() - product).norm() <= tolerance, "{spec:?}");
        }
        assert!((dense(&inverse.transpose()) - b.transpose()).norm() <= tolerance * b.norm());
        assert!((dense(&inverse.pseudo_inverse().unwrap()) - &a).norm() <= 1e-14 * a.norm());
    }
}

#[test]
fn determinants_equal_those_of_elimination() {
    let specs = [1, 2, 7, 64, 100, 128, 131, 257]
        .into_iter()
        .flat_map(|n| (0..4).flat_map(move |seed| every_kind(n, n, seed)));
    for spec in specs.flat_map(|spec| WALKS.map(|walk| spec.clone().with_walk(walk))) {
        let m = spec.build::<f64>().unwrap();
        let lu = dense(&m).lu();
        let pivots = lu.u().diagonal();
        let sign = lu.p().determinant::<f64>() * pivots.map(f64::signum).product();
        let ln_abs = pivots.map(|pivot| pivot.abs().ln()).sum();
        for (found, power) in [(m.determinant(), 1.0), (m.inverse().unwrap().determinant(), -1.0)] {
            let found = found.unwrap();
            assert!(found.sign == sign && (found.ln_abs - power * ln_abs).abs() < 1e-8, "{spec:?}");
        }
    }
}

#[test]
fn a_rectangle_is_the_first_rows_or_columns_of_its_rotation() {
    let whole = dense_of(RealSpec::rotation(100, 100, 1));
    assert!((dense_of(RealSpec::rotation(30, 100, 1)) - whole.rows(0, 30)).amax() < 1e-14);
    assert!((dense_of(RealSpec::rotation(100, 30, 1)) - whole.columns(0, 30)).amax() < 1e-14);
}

#[test]
fn bad_requests_get_typed_errors() {
    let wide = RealMatrix::<f32>::gaussian(3, 100, 1).unwrap();
    assert!(matches!(wide.apply(&[0.0; 99]), Err(Error::Length { expected: 100, found: 99, .. })));
    assert!(matches!(wide.apply_batch(&[0.0; 150]), Err(Error::RaggedBatch { .. })));
    assert!(matches!(wide.inverse(), Err(Error::NotSquare { .. })));
    assert!(matches!(wide.determinant(), Err(Error::NotSquare { .. })));

    let singular = RealSpec::eigenvalues(&[1.0, 0.0], 1).unwrap().build::<f64>().unwrap();
    assert_eq!(singular.inverse().unwrap_err(), Error::Singular);
    assert_eq!(singular.determinant().unwrap().sign, 0.0);

    for n in [0, (1 << 28) + 1, usize::MAX] {
        assert!(matches!(RealSpec::rotation(n, 2, 1), Err(Error::Dimension { .. })));
    }
    for values in [[1.0, f64::NAN], [1.0, -1.0]] {
        let refused = RealSpec::singular_values(2, 2, &values, 1);
        assert!(matches!(refused, Err(Error::Parameter { name: "values", .. })));
    }
    let beyond_f32 = RealSpec::gaussian(2, 2, 1).unwrap().with_scale(1e60).unwrap();
    assert!(matches!(beyond_f32.build::<f32>(), Err(Error::Parameter { name: "scale", .. })));

    let small = Options::new().with_max_memory(1 << 20);
    let build = |n| RealSpec::rotation(n, n, 1).unwrap().build_with::<f32>(&small);
    assert!(matches!(build(1 << 28), Err(Error::Memory { .. })));
    assert!(matches!(build(1024).unwrap().to_dense(), Err(Error::Memory { .. })));
}

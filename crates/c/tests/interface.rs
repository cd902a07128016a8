//! The exported functions against the Rust library. `programs` has the tests in C and C++.

#![allow(unsafe_code)]
#![allow(clippy::undocumented_unsafe_blocks, reason = "every pointer is to a live local value")]

use std::ffi::{CStr, CString, c_int};
use std::ptr::null_mut;

use trapmat::{Direction, Key, Options, Real, RealSpec, TiledSpec, Walk};
use trapmat_c::*;

type Apply<T> = unsafe extern "C" fn(*const Matrix, c_int, *const T, usize, *mut T, usize) -> c_int;

fn made(make: impl FnOnce(*mut *mut Matrix) -> c_int) -> *mut Matrix {
    let mut m = null_mut();
    assert_eq!(make(&mut m), TRAPMAT_OK, "{}", message());
    m
}

fn message() -> String {
    unsafe { CStr::from_ptr(trapmat_last_error()) }.to_str().unwrap().into()
}

/// Each kind from its constructor, beside the key that Rust gives it.
fn kinds(code: c_int, walk: Walk) -> Vec<(*mut Matrix, Key)> {
    let values = Vec::from_iter((1..=130).map(f64::from));
    let key = |spec: trapmat::Result<RealSpec>| Key::from(spec.unwrap().with_walk(walk));
    let scaled = |spec: trapmat::Result<RealSpec>| key(spec.unwrap().with_scale(0.5));
    let mut all = unsafe {
        vec![
            (
                made(|m| trapmat_rotation(768, 768, 7, code, m)),
                key(RealSpec::rotation(768, 768, 7)),
            ),
            (
                made(|m| trapmat_orthogonal(9, 200, 7, code, m)),
                key(RealSpec::orthogonal(9, 200, 7)),
            ),
            (
                made(|m| trapmat_gaussian(130, 1000, 0.5, 7, code, m)),
                scaled(RealSpec::gaussian(130, 1000, 7)),
            ),
            (made(|m| trapmat_goe(300, 0.5, 7, code, m)), scaled(RealSpec::goe(300, 7))),
            (
                made(|m| trapmat_singular_values(200, 130, values.as_ptr(), 130, 7, code, m)),
                key(RealSpec::singular_values(200, 130, &values, 7)),
            ),
            (
                made(|m| trapmat_eigenvalues(values.as_ptr(), 130, 7, code, m)),
                key(RealSpec::eigenvalues(&values, 7)),
            ),
        ]
    };
    if let Ok(spec) = TiledSpec::new(20, 9000, 7).unwrap().with_scale(0.5).unwrap().with_walk(walk)
    {
        all.push((
            made(|m| unsafe { trapmat_tiled_gaussian(20, 9000, 0.5, 7, code, m) }),
            spec.into(),
        ));
    }
    all
}

/// Compares the bits, and returns the number of allocations.
fn check_products<T: Real>(m: *const Matrix, key: &Key, apply: Apply<T>, count: usize) -> u64 {
    let (operator, (rows, cols)) =
        (key.build::<T>(&Options::new()).unwrap().over::<T>().unwrap(), key.shape());
    let check = |(code, direction, from, to): (c_int, Direction, usize, usize)| {
        let x = Vec::from_iter((0..count * from).map(|i| T::from_f64((i as f64).sin())));
        let [mut y, mut expected] = [0; 2].map(|_| vec![T::from(9); count * to]);
        let used = allocation_counter::measure(|| {
            assert_eq!(unsafe { apply(m, code, x.as_ptr(), x.len(), y.as_mut_ptr(), y.len()) }, 0);
        });
        operator.apply_batch_into(direction, &x, &mut expected).unwrap();
        assert!(y == expected, "{key:?}");
        used.count_total
    };
    check((TRAPMAT_FORWARD, Direction::Forward, cols, rows))
        + check((TRAPMAT_TRANSPOSE, Direction::Transpose, rows, cols))
}

#[test]
fn every_kind_has_the_key_and_the_bits_of_rust_and_allocates_only_at_first() {
    for (code, walk) in
        [(TRAPMAT_WOVEN, Walk::Woven), (TRAPMAT_BLOCKED, Walk::Blocked), (TRAPMAT_KAC, Walk::Kac)]
    {
        for (m, key) in kinds(code, walk) {
            let (mut text, mut shape) = (std::ptr::null(), (0, 0));
            unsafe {
                assert_eq!(
                    trapmat_to_key(m, &mut text) | trapmat_shape(m, &mut shape.0, &mut shape.1),
                    0
                );
                assert_eq!(
                    (CStr::from_ptr(text).to_str(), shape),
                    (Ok(&*key.to_json()), key.shape())
                );
            }
            let twin = made(|twin| unsafe { trapmat_from_key(text, twin) });
            check_products(m, &key, trapmat_apply_f32, 1);
            for count in [0, 1, 37] {
                assert_eq!(check_products(twin, &key, trapmat_apply_f32, count), 0);
                assert_eq!(check_products(m, &key, trapmat_apply_f64, count), 0);
            }
            [m, twin].into_iter().for_each(|m| unsafe { trapmat_free(m) });
        }
    }
}

#[test]
fn a_key_of_no_real_matrix_is_refused() {
    let finite = r#"{"format": 1, "family": "toeplitz-lpn", "spec": {"field": "gf2", "rows": 9, "cols": 9,
        "seed": "0000000000000000000000000000000000000000000000000000000000000000", "plan": null}}"#;
    let cases: [(&[u8], _); 4] = [
        (finite.as_bytes(), "finite-field"),
        (b"\xff", "utf-8"),
        (br#"{"format": 2}"#, "format 2"),
        (br#"{"format": 1, "\u0000": 1}"#, "unknown field"),
    ];
    for (text, cause) in cases {
        let (text, mut m) = (CString::new(text).unwrap(), std::ptr::dangling_mut());
        assert_eq!(unsafe { trapmat_from_key(text.as_ptr(), &mut m) }, TRAPMAT_ERROR_KEY);
        assert!(m.is_null() && message().contains(cause), "{}", message());
    }
}

#[test]
fn a_scale_beyond_one_type_leaves_the_other() {
    let m = made(|m| unsafe { trapmat_gaussian(1, 1, 1e60, 7, TRAPMAT_WOVEN, m) });
    unsafe {
        assert_eq!(trapmat_apply_f64(m, TRAPMAT_FORWARD, &1.0, 1, &mut 0.0, 1), TRAPMAT_OK);
        assert_eq!(
            trapmat_apply_f32(m, TRAPMAT_FORWARD, &1.0, 1, &mut 0.0, 1),
            TRAPMAT_ERROR_ARGUMENT
        );
        trapmat_free(m);
    }
    assert!(message().contains("f32"));
}

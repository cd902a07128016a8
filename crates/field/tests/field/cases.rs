//! Inputs that have broken similar libraries.

use trapmat_field::{
    AnyField, DenseMatrix, Error, Field, FieldId, Gf2, Gf2m, Operator, Prime32, Prime64,
};

#[test]
fn sums_near_the_word_size_do_not_wrap() {
    let p = 4_294_967_291;
    let row = DenseMatrix::from_words(Prime32::new(p).unwrap(), 1, 1000, vec![p - 1; 1000]);
    assert_eq!(row.unwrap().apply(&[p - 1; 1000]), Ok(vec![1000]));
    let p = u64::MAX - 58;
    assert_eq!(Prime64::new(p).unwrap().add(p - 1, p - 2), p - 3);
}

#[test]
fn bad_fields_are_refused_by_their_cause() {
    for (modulus, cause) in [(0, "smallest"), (1, "smallest"), (4, "gf4"), (561, "not a prime")] {
        let parsed = modulus.to_string().parse::<FieldId>().err();
        for error in [Prime32::new(modulus).err(), Prime64::new(modulus.into()).err(), parsed] {
            assert!(error.unwrap().to_string().contains(cause));
        }
    }
    for text in ["", "gf6", "gf131072", "-5", "+5", "5^0", "4^2", "5.0", "0x11"] {
        assert!(text.parse::<FieldId>().is_err(), "{text}");
    }
    assert!(AnyField::new(&"18446744073709551629".parse().unwrap()).is_err());
    assert!(Gf2m::<u8>::new(9).is_err() && Gf2m::<u16>::new(0).is_err());
    let [a, b] = [5, 7].map(|p| DenseMatrix::zeros(Prime32::new(p).unwrap(), 1, 1).unwrap());
    assert!(a.mul(&b).is_err() && a.add(&b).is_err());
}

#[test]
fn entries_out_of_range_are_reduced() {
    let f = Prime32::new(5).unwrap();
    assert_eq!([-1, 12, i128::MIN].map(|i| f.element(i)), [Some(4), Some(2), Some(2)]);
    let m = DenseMatrix::from_words(f, 1, 2, vec![7, u32::MAX - 1]).unwrap();
    assert_eq!(m.as_matrix().as_slice(), [2, 4]);
    assert_eq!(m.apply_batch(&[u32::MAX - 1; 40]), Ok(vec![4; 20]));
    assert_eq!([-1, 3, 4].map(|i| Gf2m::GF4.element(i)), [None, Some(3), None]);
    assert_eq!(DenseMatrix::identity(Gf2m::GF4, 2).unwrap().apply(&[4, 0x80]), Ok(vec![3, 2]));
}

#[test]
fn packed_transposes_equal_the_naive_one() {
    for (rows, cols) in [(128, 24), (65, 63)] {
        let m = DenseMatrix::random(Gf2, rows, cols, 1).unwrap();
        assert_eq!(Ok(m.transpose()), DenseMatrix::from_fn(Gf2, cols, rows, |i, j| m.get(j, i)));
    }
}

#[test]
fn spare_bits_are_ignored() {
    let m = DenseMatrix::from_words(Gf2, 5, 5, vec![u64::MAX; 5]).unwrap();
    for count in [1, 40] {
        assert_eq!(m.apply_batch(&vec![u64::MAX; count]), Ok(vec![31; count]));
        assert_eq!(m.apply_transpose_batch(&vec![u64::MAX; count]), Ok(vec![31; count]));
    }
    assert_eq!(m.solve(&[u64::MAX]), Ok(vec![1]));
}

#[test]
fn large_sizes_do_not_wrap() {
    let mut m = DenseMatrix::zeros(Gf2, 65537, 65536).unwrap();
    m.set(65536, 3, 1);
    assert_eq!((m.get(0, 3), m.apply(&[8; 1024]).unwrap()[1024]), (0, 1));
    assert!(matches!(DenseMatrix::zeros(Gf2, usize::MAX, 2), Err(Error::Memory { .. })));
    assert!(DenseMatrix::from_words(Prime32::BABY_BEAR, usize::MAX, 2, vec![0; 2]).is_err());
}

#[test]
fn representations_of_a_field_draw_the_same_matrix() {
    fn entries<F: Field<Word: Into<u64>>>(f: F) -> Vec<u64> {
        let m = DenseMatrix::random(f, 3, 70, 1).unwrap();
        (0..210).map(|i| m.get(i / 70, i % 70).into()).collect()
    }
    assert_eq!(entries(Gf2), entries(Prime32::new(2).unwrap()));
    assert_eq!(entries(Gf2), entries(Gf2m::<u8>::new(1).unwrap()));
    assert_eq!(entries(Gf2m::GF4), entries(Gf2m::<u16>::new(2).unwrap()));
    assert_eq!(entries(Prime32::new(65521).unwrap()), entries(Prime64::new(65521).unwrap()));
}

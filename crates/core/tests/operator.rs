//! The methods that `Operator` derives, on dense real matrices and on a packed one over GF(2).

use trapmat_core::{Batch, Direction, Error, Layout, Matrix, Operator, Packed, Seed};

/// Small integers, so that every product is exact.
fn integers(rows: usize, cols: usize) -> Matrix<f64> {
    Matrix::from_fn(rows, cols, |i, j| ((i * 31 + j * j * 7 + i * j) % 11) as f64 - 5.0).unwrap()
}

fn naive_product(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64> {
    let entry = |i, j| (0..a.cols()).fold(0.0, |sum, k| sum + a.get(i, k) * b.get(k, j));
    Matrix::from_fn(a.rows(), b.cols(), entry).unwrap()
}

#[test]
fn matrix_products_match_the_naive_ones() {
    for (rows, cols, other) in
        [(1, 1, 1), (3, 70, 5), (300, 17, 400), (0, 3, 2), (3, 0, 2), (0, 0, 0)]
    {
        let m = integers(rows, cols);
        let operator: &dyn Operator<f64> = &m;
        let (right, left) = (integers(cols, other), integers(other, rows));
        assert_eq!(operator.mul_right(&right).unwrap(), naive_product(&m, &right));
        assert_eq!(operator.mul_left(&left).unwrap(), naive_product(&left, &m));
        assert_eq!(operator.to_dense().unwrap(), m);
    }
}

#[test]
fn empty_inputs_give_empty_or_zero_results() {
    assert_eq!(integers(3, 0).apply(&[]).unwrap(), [0.0; 3]);
    assert_eq!(integers(0, 3).apply(&[1.0; 3]).unwrap(), []);
    assert_eq!(integers(3, 2).apply_batch(&[]).unwrap(), []);
    assert_eq!(Matrix::<f32>::zeros(usize::MAX, 0).unwrap().transpose().cols(), usize::MAX);
}

#[test]
fn wrong_lengths_are_named() {
    let m = integers(3, 2);
    let message = m.apply(&[0.0; 4]).unwrap_err().to_string();
    assert_eq!(message, "the input's length is 4, expected 2");
    assert_eq!(m.apply_batch(&[0.0; 5]), Err(Error::RaggedBatch { vector: 2, found: 5 }));
    let short = m.apply_into(Direction::Forward, &[0.0; 4], &mut [0.0; 5], &mut []);
    assert!(matches!(short, Err(Error::Length { expected: 6, found: 5, .. })));
    assert!(matches!(m.mul_right(&m), Err(Error::Length { expected: 2, found: 3, .. })));
    assert!(matches!(m.mul_left(&m), Err(Error::Length { expected: 3, found: 2, .. })));
}

#[test]
fn huge_shapes_are_refused() {
    assert!(matches!(Matrix::<f64>::zeros(usize::MAX, 2), Err(Error::Memory { .. })));
    assert!(matches!(Matrix::<f64>::from_vec(1 << 63, 2, vec![]), Err(Error::Length { .. })));
    let message = Matrix::<f64>::zeros(1 << 20, 1 << 20).unwrap_err().to_string();
    assert_eq!(message, "the dense matrix needs 8.0 TiB, over the memory limit of 16.0 GiB");
}

fn bits(rows: usize, cols: usize) -> Matrix<u64, Packed> {
    let seed = Seed::from(cols as u64);
    let bit = |i, j| u64::from(seed.child("bit", (i * cols + j) as u64).to_bytes()[0] & 1);
    Matrix::from_entries(rows, cols, bit).unwrap()
}

/// A matrix over GF(2), multiplied bit by bit.
struct Binary(Matrix<u64, Packed>);

impl Operator<u64, Packed> for Binary {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn cols(&self) -> usize {
        self.0.cols()
    }

    fn multiply(&self, batch: Batch<'_, u64>) {
        let forward = batch.direction == Direction::Forward;
        let entry = |i, j| if forward { self.0.get(i, j) } else { self.0.get(j, i) };
        let (from, to) = batch.direction.lengths(self.rows(), self.cols());
        batch.output.fill(0);
        let outputs = batch.output.chunks_mut(Packed::words(to));
        for (x, y) in batch.input.chunks(Packed::words(from)).zip(outputs) {
            for i in 0..to {
                Packed::set(
                    y,
                    i,
                    (0..from).fold(0, |sum, j| sum ^ entry(i, j) & Packed::get(x, j)),
                );
            }
        }
    }
}

#[test]
fn packed_matrices_transpose_and_multiply() {
    for (rows, cols) in [(128, 24), (65, 63), (1, 130), (64, 64)] {
        let m = bits(rows, cols);
        assert_eq!(m.transpose(), Matrix::from_entries(cols, rows, |i, j| m.get(j, i)).unwrap());
        let (operator, v) = (Binary(m.clone()), bits(cols, 67));
        assert_eq!(operator.to_dense().unwrap(), m);
        assert_eq!(operator.mul_right(&v).unwrap(), Binary(v).mul_left(&m).unwrap());
    }
}

#[test]
fn spare_bits_are_dropped() {
    let m = Matrix::<u64, Packed>::from_words(1, 5, vec![u64::MAX]).unwrap();
    assert_eq!(m.as_slice(), [0b11111]);
}

#[test]
fn pointers_to_an_operator_are_operators() {
    fn product(m: impl Operator<f64>) -> Vec<f64> {
        m.apply(&[1.0, 1.0]).unwrap()
    }
    let m = Matrix::from_vec(1, 2, vec![3.0, 4.0]).unwrap();
    let boxed: Box<dyn Operator<f64>> = Box::new(m.clone());
    assert_eq!([product(&m), product(boxed), product(std::sync::Arc::new(m))], [[7.0]; 3]);
}

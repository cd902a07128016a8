//! Every operator that is made of others keeps its parts' fast paths and memory bounds, and a
//! stopped product loses no vector.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use trapmat_core::internal::{Control, Stoppable};
use trapmat_core::{
    Batch, Direction, Error, Matrix, Operator, Options, Product, Result, Scaled, SparseRows, Sum,
    Transposed, View, ViewMut,
};
use trapmat_haar::{RealSpec, TiledSpec};
use trapmat_testkit::on_threads;

type Boxed<'a> = Box<dyn Operator<f64> + 'a>;

/// Each wrapper around `m`, with its name and the factor by which it multiplies `m`.
fn wrappers<'a>(m: &'a dyn Operator<f64>) -> Vec<(&'static str, f64, Boxed<'a>)> {
    let n = m.rows();
    let triple = || Matrix::from_fn(n, n, |i, j| if i == j { 3.0 } else { 0.0 }).unwrap();
    let scaled = || Scaled::new(2.0, m).unwrap();
    let nested = Product::new(triple(), Sum::new(scaled(), Arc::new(m)).unwrap()).unwrap();
    let mirrored = Product::new(Transposed::new(m), triple()).unwrap();
    vec![
        ("reference", 1.0, Box::new(m)),
        ("Box", 1.0, Box::new(Box::new(m))),
        ("Arc", 1.0, Box::new(Arc::new(m))),
        ("Transposed", 1.0, Box::new(Transposed::new(Transposed::new(m)))),
        ("Stoppable", 1.0, Box::new(Stoppable { operator: m, control: Control::NONE })),
        ("Scaled", 2.0, Box::new(scaled())),
        ("Sum", 2.0, Box::new(Sum::new(m, m).unwrap())),
        ("Product", 3.0, Box::new(Product::new(triple(), m).unwrap())),
        ("transposed Product", 3.0, Box::new(Transposed::new(mirrored))),
        ("nested", 9.0, Box::new(nested)),
    ]
}

fn assert_close(found: &[f64], factor: f64, plain: &[f64], name: &str) {
    let is_close = |(x, y): (&f64, &f64)| (x - factor * y).abs() <= 1e-9 * (1.0 + x.abs());
    assert!(found.len() == plain.len() && found.iter().zip(plain).all(is_close), "{name}");
}

/// An operator of another crate, which has its own ways for views and for sparse rows.
struct OwnWays(Matrix<f64>);

impl Operator<f64> for OwnWays {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn cols(&self) -> usize {
        self.0.cols()
    }

    fn max_memory(&self) -> u64 {
        1 << 20
    }

    fn batch_width(&self) -> usize {
        1 << 10
    }

    fn cost(&self) -> u64 {
        1 << 40
    }

    fn multiply(&self, _: Batch<'_, f64>) {
        panic!("a wrapper took the slow path");
    }

    fn apply_view_into(
        &self,
        way: Direction,
        xs: View<'_, f64>,
        ys: ViewMut<'_, f64>,
    ) -> Result<()> {
        self.0.apply_view_into(way, xs, ys)
    }

    fn apply_sparse_into(
        &self,
        way: Direction,
        xs: SparseRows<'_, f64>,
        ys: ViewMut<'_, f64>,
    ) -> Result<()> {
        self.0.apply_sparse_into(way, xs, ys)
    }
}

#[test]
fn wrappers_use_their_parts_own_methods() {
    let m = OwnWays(Matrix::from_fn(5, 1500, |i, j| ((i * 7 + j * j) % 13) as f64 - 6.0).unwrap());
    let dense: Vec<f64> = (0..20 * 1500).map(|i| f64::from(i % 11)).collect();
    for (name, factor, whole) in wrappers(&m) {
        assert!(whole.max_memory() == 1 << 20 && whole.batch_width() == 1 << 10, "{name}");
        assert!(whole.cost() >= m.cost(), "{name}");
        for direction in [Direction::Forward, Direction::Transpose] {
            let (from, to) = direction.lengths(5, 1500);
            let xs = View::column_major(&dense[..20 * from], 20, from).unwrap();
            let expected = m.0.apply_view(direction, xs).unwrap().transpose();
            let mut ys = vec![f64::NAN; 20 * to];
            whole
                .apply_view_into(direction, xs, ViewMut::column_major(&mut ys, 20, to).unwrap())
                .unwrap();
            assert_close(&ys, factor, expected.as_slice(), name);

            let xs = SparseRows::new(from, &[0, 2, 2, 3], &[4, 0, 3], &[1.5, -2.0, 4.0]).unwrap();
            let [found, expected] = [&*whole, &m.0].map(|m| m.apply_sparse(direction, xs).unwrap());
            assert_close(found.as_slice(), factor, expected.as_slice(), name);
            assert!(whole.apply_sparse(direction.reversed(), xs).is_err(), "{name}");
        }
    }
}

#[test]
fn wrappers_of_a_tiled_matrix_need_no_dense_row() {
    let options = Options::new().with_max_memory(4 << 20);
    let build = |cols| TiledSpec::new(64, cols, 1).unwrap().build_with::<f64>(&options).unwrap();
    let (wide, narrower) = (build(10_000_000_000), build(1 << 20));
    let sparse = SparseRows::new(wide.cols(), &[0_u64, 1], &[9_876_543_210_u64], &[1.5]).unwrap();
    let expected = wide.apply_sparse(Direction::Forward, sparse).unwrap();
    for (name, factor, whole) in wrappers(&wide) {
        let found = whole.apply_sparse(Direction::Forward, sparse).expect(name);
        assert_close(found.as_slice(), factor, expected.as_slice(), name);
    }
    // One word stands for all the entries of a row of 8 MiB.
    let view = View::strided(&[1.0], (1, 1 << 20), (0, 0)).unwrap();
    let expected = narrower.apply_view(Direction::Forward, view).unwrap();
    for (name, factor, whole) in wrappers(&narrower) {
        let found = whole.apply_view(Direction::Forward, view).expect(name);
        assert_close(found.as_slice(), factor, expected.as_slice(), name);
    }
}

#[test]
fn views_give_the_bits_of_slices() {
    let m = RealSpec::gaussian(40, 300, 1).unwrap().build::<f64>().unwrap();
    let xs = Matrix::from_fn(700, 300, |i, j| ((i * j) % 17) as f64 / 7.0).unwrap();
    let columns = xs.transpose();
    for (name, _, whole) in wrappers(&m) {
        let found =
            on_threads(3, || whole.apply_view(Direction::Forward, columns.view().transpose()));
        assert!(found.unwrap().as_slice() == whole.apply_batch(xs.as_slice()).unwrap(), "{name}");
    }
}

/// Doubles its input at a great cost, and sets a flag at its tenth vector.
struct Interrupted(AtomicUsize, AtomicBool);

impl Operator<f64> for Interrupted {
    fn rows(&self) -> usize {
        24
    }

    fn cols(&self) -> usize {
        24
    }

    fn cost(&self) -> u64 {
        1 << 27
    }

    fn multiply(&self, batch: Batch<'_, f64>) {
        batch.output.iter_mut().zip(batch.input).for_each(|(y, x)| *y = 2.0 * x);
        self.1.fetch_or(self.0.fetch_add(batch.count, Relaxed) + batch.count >= 10, Relaxed);
    }
}

#[test]
fn a_stopped_product_leaves_each_vector_its_input_or_its_result() {
    let m = Interrupted(0.into(), false.into());
    let control = Control { flag: Some(&m.1), max_memory: None };
    let restart = || (m.0.store(0, Relaxed), m.1.store(false, Relaxed));
    for (name, factor, whole) in wrappers(&m) {
        let whole = Stoppable { operator: whole, control };
        for strides in [(24, 1), (1, 500), (-48, 2)] {
            restart();
            let mut words = vec![1.0; 500 * 48];
            let mut xs = ViewMut::strided(&mut words, (500, 24), strides).unwrap();
            let result = on_threads(2, || whole.apply_in_place(Direction::Forward, xs.view_mut()));
            assert_eq!(result, Err(Error::Stopped), "{name}");
            let count = |x| (0..500).filter(|&i| (0..24).all(|j| xs.view().get(i, j) == x)).count();
            let (left, done) = (count(1.0), count(2.0 * factor));
            assert!(left > 0 && done > 0 && left + done == 500, "{name}: {left} and {done}");
        }
        let xs = SparseRows::new(24, &[0, 1], &[3], &[1.0]).unwrap();
        assert_eq!(whole.apply_sparse(Direction::Forward, xs), Err(Error::Stopped), "{name}");
        assert_eq!(whole.to_dense(), Err(Error::Stopped), "{name}");
    }
}

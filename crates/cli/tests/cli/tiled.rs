//! Tiled Gaussian matrices.

use trapmat::{Operator, TiledSpec};

use crate::support::{Folder, npy, numbers};

#[test]
fn a_row_streams_in_less_memory_than_it_has() {
    let folder = Folder::new();
    for (cols, limit) in [(5000, "16G"), (600_000, "1M")] {
        let xs = numbers(2 * cols);
        folder.write_f64("x.npy", &[2, cols], &xs);
        folder.ok(&format!("project x.npy --dim 9 --tiled --seed 4 --max-memory {limit} --save-key k.json --force -o y.npy"));
        let m = TiledSpec::projection(9, cols, 4).unwrap().build::<f64>().unwrap();
        let ys = m.apply_batch(&xs).unwrap();
        assert_eq!(folder.read("y.npy"), (vec![2, 9], ys.clone()));
        folder.ok(&format!("apply k.json y.npy --transpose --max-memory {limit} -o z.npy"));
        assert!(
            folder.read("z.npy") == (vec![2, cols as u64], m.apply_transpose_batch(&ys).unwrap())
        );
    }
    folder.fails("apply k.json y.npy --inverse -o w.npy", "no fast pseudo-inverse");
    folder.fails("project x.npy --dim 9 --max-memory 1M -o w.npy", "--tiled");
}

#[test]
fn a_key_of_any_width_is_described_and_exported() {
    let folder = Folder::new();
    folder.ok("new tiled-gaussian --rows 4096 --cols 1099511627776 -o huge.json");
    assert!(folder.ok("info huge.json").contains("4096 × 65536"));
    folder.fails("export huge.json -o m.npy", "memory limit");
    folder.fails("new tiled-gaussian --rows 4 --cols 1099511627777 -o k.json", "ends at");
    folder.ok("new tiled-gaussian --rows 3 --cols 5000 --seed 1 -o k.json");
    folder.ok("export k.json -o m.npy");
    let dense = TiledSpec::new(3, 5000, 1).unwrap().build::<f64>().unwrap().to_dense().unwrap();
    assert!(folder.read::<f64>("m.npy").1 == dense.as_slice());
}

#[test]
fn a_very_wide_input_is_told_of_the_flag() {
    let folder = Folder::new();
    folder.write("x.npy", npy("<f4", false, &[0, 1 << 22], &[]));
    let run = folder.run("project x.npy --dim 9 -o y.npy");
    assert!(run.status == 0 && run.stderr.contains("--tiled"));
    folder.write("x.npy", npy("<f4", false, &[0, 1 << 29], &[]));
    folder.fails("project x.npy --dim 9 -o y.npy", "--tiled");
}

#[test]
fn a_key_with_no_columns_is_refused() {
    let folder = Folder::new();
    let empty = TiledSpec::projection(2, 100, 1).unwrap().columns(5..5).unwrap();
    folder.write("k.json", trapmat::Key::from(empty).to_json());
    folder.write("x.mtx", "%%MatrixMarket matrix coordinate real general\n3 2 1\n1 1 5\n");
    folder.write_f64("x.npy", &[3, 2], &numbers(6));
    for (input, output) in [("x.mtx", "y.npy"), ("x.npy", "y.csv"), ("x.npy", "y.fvecs")] {
        folder.fails(&format!("apply k.json {input} --transpose -o {output}"), "no entries");
    }
}

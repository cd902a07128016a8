//! McEliece matrices: products, plans and golden hashes.

mod golden;
mod plans;
mod products;

use trapmat_mceliece::{Code, FieldId, Hardness, McElieceLevel, McElieceSpec};

fn planned(
    code: Code,
    field: impl Into<FieldId>,
    (rows, cols): (usize, usize),
    levels: &[[usize; 3]],
) -> McElieceSpec {
    let levels: Vec<_> =
        levels.iter().map(|&[n, k, width]| McElieceLevel::new(n, k, width)).collect();
    McElieceSpec::from_plan(code, field, rows, cols, levels, 2026).unwrap()
}

fn default(code: Code, field: impl Into<FieldId>, rows: usize, cols: usize) -> McElieceSpec {
    McElieceSpec::new(code, field, rows, cols, Hardness::Algorithmic, 1).unwrap()
}

//! The cells of kept columns, as the entries of their leaves. That loses nothing of any type.

use parquet::basic::{LogicalType, Repetition};
use parquet::schema::types::{Type, TypePtr};

use super::column::{Entry, Parquet};
use super::schema::Leaf;
use crate::error::Result;
use crate::reading::Reading;
use crate::table::kept::{self, Form, Keeper, Kept};

/// Appends an entry to a cell. The leaves of a kept column are counted from 0.
pub fn push_entry(
    leaf: usize,
    Entry { repetition, definition, value }: Entry<'_>,
    cell: &mut Vec<u8>,
) {
    let len = value.map_or(0, |value| value.len() + 1);
    let head = [leaf as u32, (repetition as u32) << 16 | definition as u32, len as u32];
    cell.extend(head.into_iter().flat_map(u32::to_le_bytes));
    cell.extend_from_slice(value.unwrap_or_default());
}

/// The entries of a cell, each with its leaf.
pub fn entries(mut cell: &[u8]) -> impl Iterator<Item = (usize, Entry<'_>)> {
    std::iter::from_fn(move || {
        let mut word = || Some(u32::from_le_bytes(cell.split_off(..4)?.try_into().ok()?));
        let (leaf, levels, len) = (word()?, word()?, word()? as usize);
        let value = len.checked_sub(1).and_then(|len| cell.split_off(..len));
        Some((
            leaf as usize,
            Entry { repetition: (levels >> 16) as i16, definition: levels as i16, value },
        ))
    })
}

/// Makes the type of a kept column hold the cells of another part too, and says whether it can. A part in
/// which all are missing has a type of its own, whose cells fit any optional field with one leaf.
pub fn widen(root: &mut TypePtr, other: TypePtr) -> bool {
    fn has_one_leaf(field: &Type) -> bool {
        field.is_primitive() || matches!(field.get_fields(), [only] if has_one_leaf(only))
    }
    let fits = |missing: &Type, field: &Type| {
        missing.get_basic_info().logical_type_ref() == Some(&LogicalType::Unknown)
            && field.get_basic_info().repetition() == Repetition::OPTIONAL
            && has_one_leaf(field)
    };
    if fits(root, &other) {
        *root = other.clone();
    }
    *root == other || fits(&other, root)
}

/// The top fields that the user keeps.
pub fn find(file: &Parquet, reading: &Reading) -> Result<Vec<usize>> {
    let fields = file.about().schema().get_fields();
    kept::find(&Vec::from_iter(fields.iter().map(|field| field.name())), reading)
}

pub fn collect(
    file: &Parquet,
    leaves: &[Leaf],
    roots: &[usize],
    reading: &Reading,
) -> Result<Kept> {
    let fields = file.about().schema().get_fields();
    let forms = roots.iter().map(|&root| Form::Parquet(fields[root].clone()));
    let Some(mut keeper) = Keeper::new(reading, forms)? else { return Ok(Kept::default()) };
    let mut cell = Vec::new();
    for group in file.groups() {
        let open = |&root: &usize| -> Result<Vec<_>> {
            (0..leaves.len())
                .filter(|&i| leaves[i].root == root)
                .map(|i| file.column(group, i, None))
                .collect()
        };
        let mut roots = roots.iter().map(open).collect::<Result<Vec<_>>>()?;
        for _ in 0..group.rows {
            for columns in &mut roots {
                cell.clear();
                for (leaf, column) in columns.iter_mut().enumerate() {
                    column.read(1)?;
                    for entry in column.entries() {
                        push_entry(leaf, entry, &mut cell);
                        trapmat_core::internal::check_memory(
                            "a kept cell",
                            4 * cell.len() as u128,
                            file.options.max_memory,
                        )?;
                    }
                }
                keeper.push(&cell)?;
            }
        }
    }
    keeper.finish()
}

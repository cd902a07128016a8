//! The leaves of a schema: the columns that hold values, and no further columns.

use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::Type;

use super::kind::Kind;

pub struct Leaf {
    /// The top field's name if it has no other leaf, or else the path without the wrappers of lists.
    pub name: String,
    /// The number of its top field.
    pub root: usize,
    pub kind: Option<Kind>,
    /// Whether all fields in the items of its list or map are numbers. It is `None` unless the leaf is
    /// one of several such fields.
    pub in_records: Option<bool>,
}

pub fn is_repeated(field: &Type) -> bool {
    let about = field.get_basic_info();
    about.has_repetition() && about.repetition() == Repetition::REPEATED
}

pub fn is_list(field: &Type) -> bool {
    let about = field.get_basic_info();
    about.converted_type() == ConvertedType::LIST
        || about.logical_type_ref() == Some(&LogicalType::List)
}

pub fn is_map(field: &Type) -> bool {
    let about = field.get_basic_info();
    matches!(about.converted_type(), ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE)
        || about.logical_type_ref() == Some(&LogicalType::Map)
}

/// Appends the leaves of a field, and returns those that no list in it has claimed. `wrappers` counts the
/// levels from here on whose names say nothing.
fn add(
    field: &Type,
    (parent, root): (&str, usize),
    wrappers: usize,
    leaves: &mut Vec<Leaf>,
) -> Vec<usize> {
    let name = match () {
        () if wrappers > 0 => parent.into(),
        () if parent.is_empty() => field.name().into(),
        () => format!("{parent}.{}", field.name()),
    };
    let (first, mut open) = (leaves.len(), Vec::new());
    if field.is_primitive() {
        leaves.push(Leaf { name, root, kind: Kind::of(field), in_records: None });
        open.push(first);
    } else {
        let inner = match field.get_fields() {
            [_] if is_list(field) || is_map(field) => 2,
            [_] => wrappers.saturating_sub(1),
            _ => 0,
        };
        field
            .get_fields()
            .iter()
            .for_each(|field| open.extend(add(field, (&name, root), inner, leaves)));
    }
    if is_repeated(field) {
        let are_numbers = leaves[first..].iter().all(|leaf| leaf.kind.is_some());
        let in_records = (leaves.len() > first + 1).then_some(are_numbers);
        open.drain(..).for_each(|i| leaves[i].in_records = in_records);
    }
    open
}

pub fn leaves(about: &FileMetaData) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    for (root, field) in about.schema().get_fields().iter().enumerate() {
        let first = leaves.len();
        add(field, ("", root), 0, &mut leaves);
        if let [only] = &mut leaves[first..] {
            only.name = field.name().into();
        }
    }
    leaves
}

/// The columns in which pandas keeps its index.
pub fn index_columns(about: &FileMetaData) -> Option<Vec<String>> {
    let entry = about.key_value_metadata()?.iter().find(|entry| entry.key == "pandas")?;
    let pandas = crate::json::check(entry.value.as_ref()?).ok()?;
    let names = crate::json::fields(pandas).find(|field| field.0 == "index_columns")?.1;
    let names = crate::json::items(names).filter(|name| name.starts_with('"'));
    Some(names.map(|name| crate::json::unquoted(name).0.into()).collect())
}

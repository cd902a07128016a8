//! Kept JSON values as a column of Parquet. Every field is optional, since any value may be null.

use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::schema::types::{Type, TypePtr};

use super::column::Entry;
use super::kept::push_entry;
use crate::error::{Context, Result};
use crate::json::{Kind, Shape, fields, items, unquoted};

pub fn schema(name: &str, shape: &Shape) -> Result<TypePtr> {
    let group = |name, repetition, fields| {
        Type::group_type_builder(name).with_repetition(repetition).with_fields(fields)
    };
    let (physical, logical) = match shape {
        Shape::List(item) => {
            let items =
                group("list", Repetition::REPEATED, vec![schema("element", item)?]).build()?;
            let list = group(name, Repetition::OPTIONAL, vec![Arc::new(items)]);
            return Ok(list.with_logical_type(Some(LogicalType::List)).build()?.into());
        }
        Shape::Object(fields) if !fields.is_empty() => {
            let fields =
                fields.iter().map(|(name, shape)| schema(name, shape)).collect::<Result<_>>()?;
            return Ok(group(name, Repetition::OPTIONAL, fields).build()?.into());
        }
        Shape::Null => (Physical::INT32, Some(LogicalType::Unknown)),
        Shape::Boolean => (Physical::BOOLEAN, None),
        Shape::Integers(_, most) => {
            (Physical::INT64, (*most > i64::MAX.into()).then(|| LogicalType::integer(64, false)))
        }
        Shape::Reals => (Physical::DOUBLE, None),
        Shape::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Shape::Object(_) | Shape::Mixed => (Physical::BYTE_ARRAY, Some(LogicalType::Json)),
    };
    Ok(Type::primitive_type_builder(name, physical).with_logical_type(logical).build()?.into())
}

fn leaves(shape: &Shape) -> usize {
    match shape {
        Shape::List(item) => leaves(item),
        Shape::Object(fields) => fields.iter().map(|field| leaves(&field.1)).sum::<usize>().max(1),
        _ => 1,
    }
}

/// Where a value stands in its column.
#[derive(Clone, Copy, Default)]
pub struct Place {
    leaf: usize,
    /// The levels that its first entry has if it is null.
    repetition: i16,
    definition: i16,
    /// The lists around it.
    lists: i16,
}

/// Appends the entries of a value to a cell.
pub fn shred(value: &str, shape: &Shape, at: Place, cell: &mut Vec<u8>) -> Result<()> {
    let (repetition, definition) = (at.repetition, at.definition + 1);
    let mut push_none = |definition| {
        let none = Entry { repetition, definition, value: None };
        (0..leaves(shape)).for_each(|k| push_entry(at.leaf + k, none, cell));
        Ok(())
    };
    let bytes: Option<Vec<u8>> = match shape {
        _ if Kind::of(value) == Kind::Null => return push_none(at.definition),
        Shape::List(_) if items(value).next().is_none() => return push_none(definition),
        Shape::List(shape) => {
            let mut at = Place { definition: definition + 1, lists: at.lists + 1, ..at };
            for item in items(value) {
                shred(item, shape, at, cell)?;
                at.repetition = at.lists;
            }
            return Ok(());
        }
        Shape::Object(shapes) if !shapes.is_empty() => {
            let (mut at, found) = (Place { definition, ..at }, Vec::from_iter(fields(value)));
            for (name, shape) in shapes {
                let field =
                    found.iter().rfind(|field| field.0 == **name).map_or("null", |field| field.1);
                shred(field, shape, at, cell)?;
                at.leaf += leaves(shape);
            }
            return Ok(());
        }
        Shape::Boolean => Some(vec![(value == "true").into()]),
        Shape::Integers(..) => value.parse::<i128>().ok().map(|x| (x as i64).to_le_bytes().into()),
        Shape::Reals => value.parse::<f64>().ok().map(|x| x.to_le_bytes().into()),
        Shape::Text => Some(unquoted(value).0.into_owned().into()),
        Shape::Null | Shape::Object(_) | Shape::Mixed => Some(value.into()),
    };
    let bytes = bytes.context("a kept value does not have its column's type")?;
    push_entry(at.leaf, Entry { repetition, definition, value: Some(&bytes) }, cell);
    Ok(())
}

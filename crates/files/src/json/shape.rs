//! The type that holds all values of a field exactly, for a format whose columns have types.

use super::{Kind, fields, items, unquoted};

#[derive(Clone, PartialEq, Debug)]
pub enum Shape {
    Null,
    Boolean,
    /// Integers from the first bound to the second.
    Integers(i128, i128),
    Reals,
    Text,
    List(Box<Shape>),
    Object(Vec<(String, Shape)>),
    /// Values that no one type holds. They stay JSON text.
    Mixed,
}

/// Objects with more names than this are used as maps, and deeper values are more than readers take.
const MAX_FIELDS: usize = 256;
const MAX_NESTING: usize = 16;

impl Shape {
    /// The shape of one checked value.
    pub fn of(value: &str) -> Self {
        Self::nested(value, 0)
    }

    fn nested(value: &str, depth: usize) -> Self {
        match Kind::of(value) {
            Kind::Null => Self::Null,
            Kind::Boolean => Self::Boolean,
            Kind::Number if value.contains(['.', 'e', 'E', 'N', 'I']) => Self::Reals,
            Kind::Number => value.parse().map_or(Self::Mixed, |x| Self::integers(x, x)),
            Kind::String if unquoted(value).1 => Self::Text,
            Kind::List if depth < MAX_NESTING => {
                let mut shape = Self::Null;
                items(value).for_each(|item| shape.merge(Self::nested(item, depth + 1)));
                Self::List(shape.into())
            }
            Kind::Object if depth < MAX_NESTING && fields(value).nth(MAX_FIELDS).is_none() => {
                let mut shape = Self::Object(Vec::new());
                for (name, field) in fields(value) {
                    shape.merge(Self::Object(vec![(name.into(), Self::nested(field, depth + 1))]));
                }
                shape
            }
            _ => Self::Mixed,
        }
    }

    fn integers(least: i128, most: i128) -> Self {
        let is_signed = i64::try_from(least).is_ok() && i64::try_from(most).is_ok();
        let is_unsigned = least >= 0 && u64::try_from(most).is_ok();
        if is_signed || is_unsigned { Self::Integers(least, most) } else { Self::Mixed }
    }

    /// Widens it to hold the values of `other` too.
    pub fn merge(&mut self, other: Self) {
        *self = match (std::mem::replace(self, Self::Null), other) {
            (Self::Null, shape) | (shape, Self::Null) => shape,
            (Self::Integers(a, b), Self::Integers(c, d)) => Self::integers(a.min(c), b.max(d)),
            (Self::Integers(least, most), Self::Reals)
            | (Self::Reals, Self::Integers(least, most))
                if most.max(-least) <= 1 << 53 =>
            {
                Self::Reals
            }
            (Self::List(mut item), Self::List(other)) => {
                item.merge(*other);
                Self::List(item)
            }
            (Self::Object(mut fields), Self::Object(others)) => {
                for (name, other) in others {
                    match fields.iter_mut().find(|field| field.0 == name) {
                        Some(field) => field.1.merge(other),
                        None => fields.push((name, other)),
                    }
                }
                if fields.len() > MAX_FIELDS { Self::Mixed } else { Self::Object(fields) }
            }
            (shape, other) if shape == other => shape,
            _ => Self::Mixed,
        }
    }
}

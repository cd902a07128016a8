//! The kept cells of a Parquet column as JSON. Numbers keep all their digits, times are written as in
//! ISO 8601, and bytes as base64.

use std::collections::VecDeque;
use std::io::Write;

use base64::Engine;
use chrono::{DateTime, NaiveDateTime};
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::{Type, TypePtr};

use super::column::Entry;
use super::kept::entries;
use super::kind::Kind;
use super::schema::{is_list, is_map, is_repeated};
use crate::error::{Context, Result};
use crate::json::quote;
use crate::table::kept::ToJson;

const DAMAGED: &str = "it is damaged, or has a value that is out of range";

pub fn to_json(root: TypePtr) -> ToJson {
    let root = Node::new(&root, None);
    Box::new(move |cell, to| {
        let mut leaves = vec![VecDeque::new(); root.leaves];
        for (leaf, entry) in entries(cell) {
            leaves.get_mut(leaf).context(DAMAGED)?.push_back(entry);
        }
        root.value((0, 0), &mut leaves, to)
    })
}

/// What a field is in JSON.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Scalar,
    Object,
    /// The field is written as its only inner field, as the groups around the items of a list are.
    Wrapper,
    /// A key and its value.
    Pair,
}

struct Node {
    field: TypePtr,
    form: Form,
    fields: Vec<Node>,
    leaves: usize,
}

/// The entries of each leaf that have not been written.
type Leaves<'a, 'b> = &'a mut [VecDeque<Entry<'b>>];

impl Node {
    fn new(field: &TypePtr, parent: Option<&Type>) -> Self {
        if field.is_primitive() {
            return Self {
                field: field.clone(),
                form: Form::Scalar,
                fields: Vec::new(),
                leaves: 1,
            };
        }
        let is_item_of = |test: fn(&Type) -> bool| is_repeated(field) && parent.is_some_and(test);
        // Old writers gave these names to a repeated group that is the item itself.
        let is_record = field.name() == "array" || field.name().ends_with("_tuple");
        let form = match field.get_fields() {
            [_, _] if is_item_of(is_map) => Form::Pair,
            [only] if is_repeated(only) && (is_list(field) || is_map(field)) => Form::Wrapper,
            [_] if is_item_of(is_list) && !is_record => Form::Wrapper,
            _ => Form::Object,
        };
        let fields: Vec<_> =
            field.get_fields().iter().map(|inner| Self::new(inner, Some(field))).collect();
        Self { field: field.clone(), form, leaves: fields.iter().map(|it| it.leaves).sum(), fields }
    }

    /// Writes the field, whose parent has these levels of repetition and of definition.
    fn value(
        &self,
        (lists, defined): (i16, i16),
        leaves: Leaves<'_, '_>,
        to: &mut Vec<u8>,
    ) -> Result<()> {
        let next = |leaves: Leaves<'_, '_>| {
            leaves.first()?.front().map(|it| (it.repetition, it.definition))
        };
        let (open, close) = if self.form == Form::Pair { (b'{', b'}') } else { (b'[', b']') };
        match self.field.get_basic_info().repetition() {
            Repetition::REQUIRED => return self.content((lists, defined), leaves, to),
            repetition if next(leaves).context(DAMAGED)?.1 <= defined => {
                leaves.iter_mut().for_each(|entries| _ = entries.pop_front());
                if repetition == Repetition::OPTIONAL {
                    to.extend(b"null")
                } else {
                    to.extend([open, close])
                }
            }
            Repetition::OPTIONAL => self.content((lists, defined + 1), leaves, to)?,
            Repetition::REPEATED => {
                to.push(open);
                self.content((lists + 1, defined + 1), leaves, to)?;
                while next(leaves).is_some_and(|levels| levels.0 > lists) {
                    to.push(b',');
                    self.content((lists + 1, defined + 1), leaves, to)?;
                }
                to.push(close);
            }
        }
        Ok(())
    }

    /// Writes one value that is there.
    fn content(
        &self,
        levels: (i16, i16),
        mut leaves: Leaves<'_, '_>,
        to: &mut Vec<u8>,
    ) -> Result<()> {
        if self.form == Form::Scalar {
            let bytes = leaves[0].pop_front().and_then(|entry| entry.value).context(DAMAGED)?;
            return scalar(&self.field, bytes, to).context(DAMAGED);
        }
        to.extend((self.form == Form::Object).then_some(b'{'));
        for (k, node) in self.fields.iter().enumerate() {
            if self.form == Form::Object {
                to.extend((k > 0).then_some(b','));
                quote(node.field.name(), to);
                to.push(b':');
            }
            let start = to.len();
            node.value(levels, leaves.split_off_mut(..node.leaves).context(DAMAGED)?, to)?;
            if self.form == Form::Pair && k == 0 {
                if to.get(start) != Some(&b'"') {
                    quote(&String::from_utf8_lossy(&to.split_off(start)), to);
                }
                to.push(b':');
            }
        }
        to.extend((self.form == Form::Object).then_some(b'}'));
        Ok(())
    }
}

fn scalar(leaf: &Type, bytes: &[u8], to: &mut Vec<u8>) -> Option<()> {
    let Some(kind) = Kind::of(leaf) else {
        quote(&text(leaf, bytes)?, to);
        return Some(());
    };
    let number = match (kind, kind.real(bytes)) {
        (Kind::Boolean, x) => (x != 0.0).to_string(),
        // An `f32` is widened first, so that a reader of JSON gets the same number.
        (Kind::Half | Kind::Single | Kind::Double, x) => {
            format!("{x:?}").replace("inf", "Infinity")
        }
        (Kind::Decimal { scale: scale @ 1.., .. }, _) => {
            let (digits, scale) = (kind.digits(bytes)?, usize::from(scale));
            let mut number = format!("{:0>1$}", digits.trim_start_matches('-'), scale + 1);
            number.insert(number.len() - scale, '.');
            format!("{}{number}", if digits.starts_with('-') { "-" } else { "" })
        }
        _ => kind.digits(bytes)?,
    };
    to.write_all(number.as_bytes()).ok()
}

/// The moment that is this many nanoseconds after 1970 began.
fn moment(nanoseconds: i128) -> Option<NaiveDateTime> {
    let (seconds, rest) = (nanoseconds.div_euclid(SECOND), nanoseconds.rem_euclid(SECOND));
    Some(DateTime::from_timestamp(seconds.try_into().ok()?, rest as u32)?.naive_utc())
}

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
/// The Julian day on which 1970 began. The old 96-bit times count from Julian day 0.
const EPOCH_DAY: i128 = 2_440_588;

fn text(leaf: &Type, bytes: &[u8]) -> Option<String> {
    use ConvertedType::{
        DATE, ENUM, JSON, TIME_MICROS, TIME_MILLIS, TIMESTAMP_MICROS, TIMESTAMP_MILLIS, UTF8,
    };
    let about = leaf.get_basic_info();
    let at = |unit: i128| moment(Kind::Signed.integer(bytes)? * unit);
    let unit = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    Some(match (about.logical_type_ref(), about.converted_type()) {
        (_, UTF8 | ENUM | JSON) => std::str::from_utf8(bytes).ok()?.into(),
        (_, DATE) => at(DAY)?.date().to_string(),
        (Some(LogicalType::Timestamp(it)), _) => {
            format!("{:?}{}", at(unit(&it.unit))?, if it.is_adjusted_to_u_t_c { "Z" } else { "" })
        }
        (Some(LogicalType::Time(it)), _) => at(unit(&it.unit))?.time().to_string(),
        (_, TIMESTAMP_MILLIS) => format!("{:?}Z", at(1_000_000)?),
        (_, TIMESTAMP_MICROS) => format!("{:?}Z", at(1000)?),
        (_, TIME_MILLIS) => at(1_000_000)?.time().to_string(),
        (_, TIME_MICROS) => at(1000)?.time().to_string(),
        (Some(LogicalType::Uuid), _) => {
            let mut digits = format!("{:032x}", u128::from_be_bytes(bytes.try_into().ok()?));
            [20, 16, 12, 8].into_iter().for_each(|i| digits.insert(i, '-'));
            digits
        }
        _ if leaf.get_physical_type() == Physical::INT96 => {
            let [time, day] = [bytes.get(..8)?, bytes.get(8..)?].map(|it| Kind::Signed.integer(it));
            format!("{:?}", moment((day? - EPOCH_DAY) * DAY + time?)?)
        }
        _ => base64::engine::general_purpose::STANDARD.encode(bytes),
    })
}

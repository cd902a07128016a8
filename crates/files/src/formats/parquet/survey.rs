//! What each column holds, by its type and, where that does not tell, by its first rows.

use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::schema::types::Type;

use super::column::Parquet;
use super::kind::Kind;
use super::pages::guarded;
use super::schema::{Leaf, index_columns};
use crate::error::Result;
use crate::reading::Reading;
use crate::table::vector_text::{Form, float_size};
use crate::table::{
    Column, Content, NESTED, Role, SPARSE, SURVEYED_ROWS, Tally, Trend, mark_sparse,
};

const RECORDS: &str = "holds maps or lists of records, whose numbers are not read by their positions; \
    store each vector as one dense list";
const FLOAT_BYTES: &str =
    "holds bytes that seem to be floats; save them as lists, after numpy.frombuffer";
const DAMAGED: &str = "is damaged or passes a limit, so what it holds is not known";

/// The rows in which a first value is sought.
const SEARCHED_ROWS: usize = 1 << 20;

/// Whether a leaf holds text, or bytes with no stated meaning.
fn has_strings(leaf: &Type) -> bool {
    let about = leaf.get_basic_info();
    matches!(leaf.get_physical_type(), Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY)
        && about.converted_type() != ConvertedType::INTERVAL
        && about.logical_type_ref() != Some(&LogicalType::Uuid)
}

impl Parquet {
    fn tally(&self, leaf: usize) -> Result<Tally> {
        let (mut tally, mut seen, mut last_len) = (Tally::default(), 0, None);
        self.for_each_batch(leaf, 1, |column| {
            for bytes in column.batch.values().take(64) {
                // Images differ in length, and vectors do not.
                let is_as_long = last_len.replace(bytes.len()).is_none_or(|len| len == bytes.len());
                match std::str::from_utf8(bytes) {
                    Ok(text) if !text.contains('\0') => tally.see_text(text),
                    _ if !is_as_long => tally.see(Content::Other),
                    _ if float_size(bytes, bytes.len()).is_some() => {
                        tally.see(Content::Unreadable(FLOAT_BYTES))
                    }
                    _ => tally.see_form(Form::Encoded),
                }
            }
            seen += 1;
            Ok(seen < if tally.is_empty() { SEARCHED_ROWS } else { SURVEYED_ROWS })
        })?;
        Ok(tally)
    }

    /// Whether one of the first `rows` rows of a column passes a test.
    fn any_row(
        &self,
        leaf: usize,
        mut rows: usize,
        test: impl Fn(&super::column::Column) -> bool,
    ) -> Result<bool> {
        let mut is_found = false;
        self.for_each_batch(leaf, 1, |column| {
            (is_found, rows) = (test(column), rows - 1);
            Ok(!is_found && rows > 0)
        })?;
        Ok(is_found)
    }

    fn content(&self, number: usize, leaf: &Leaf, tally: &mut Tally) -> Result<Content> {
        let about = self.leaf(number);
        let depth = about.max_rep_level();
        Ok(match (leaf.kind, leaf.in_records) {
            (Some(_), _) if depth == 0 => Content::Numbers,
            (Some(kind), Some(true)) if kind.element().is_float() => Content::Unreadable(SPARSE),
            (Some(_), Some(_)) => Content::Doubtful(RECORDS),
            (Some(_), None)
                if depth > 1 && self.any_row(number, 16, |it| it.second_list().is_some())? =>
            {
                Content::Unreadable(NESTED)
            }
            (Some(Kind::Boolean), None) => Content::PossibleVectors,
            // Spark's dense vectors have the fields of its sparse ones, and leave the indices empty.
            (Some(_), None)
                if leaf.name.ends_with("indices")
                    && !self
                        .any_row(number, usize::MAX, |it| it.batch.values().next().is_some())? =>
            {
                Content::Other
            }
            (Some(_), None) => Content::Vectors,
            (None, _) if has_strings(about.self_type()) => {
                *tally = self.tally(number)?;
                if depth == 0 { tally.as_values() } else { tally.as_lists_of_strings() }
            }
            (None, _) => Content::Other,
        })
    }

    /// The columns, each with the tally of its strings if it has any.
    pub fn describe(
        &self,
        leaves: &[Leaf],
        reading: &Reading,
    ) -> Result<(Vec<Column>, Vec<Tally>)> {
        let index = index_columns(self.about()).unwrap_or_default();
        let (mut columns, mut tallies) = (Vec::new(), vec![Tally::default(); leaves.len()]);
        for (number, leaf) in leaves.iter().enumerate() {
            let path = self.leaf(number).path().string();
            let is_named =
                reading.name.as_ref().is_some_and(|name| [&leaf.name, &path].contains(&name));
            let content = match guarded(|| self.content(number, leaf, &mut tallies[number])) {
                Err(error) if is_named || leaf.kind.is_some() => return Err(error),
                content => content.unwrap_or(Content::Doubtful(DAMAGED)),
            };
            let role = if index.contains(&leaf.name) { Role::HiddenIndex } else { Role::Data };
            columns.push(Column {
                alias: Some(path.into()),
                role,
                ..Column::new(&leaf.name, content)
            });
        }
        mark_sparse(&mut columns);
        Ok((columns, tallies))
    }

    pub fn trend(&self, leaf: usize, kind: Kind) -> Result<Trend> {
        let (mut trend, is_integer) =
            (Trend::default(), kind != Kind::Boolean && !kind.element().is_float());
        self.for_each_batch(leaf, SURVEYED_ROWS, |column| {
            column.batch.values().for_each(|bytes| trend.see(kind.real(bytes), is_integer));
            Ok(!trend.is_settled(true))
        })?;
        Ok(trend)
    }
}

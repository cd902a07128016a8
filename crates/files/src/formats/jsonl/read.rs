//! Reading the lines twice: to learn what their fields hold, and for the vectors.

use std::fs::File;

use trapmat_core::Options;

use super::paths::{Value, walk};
use super::survey::Survey;
use crate::codec::{Array, Opening};
use crate::error::{Context, Error, Result, bail, ensure};
use crate::json::{self, Kind, Shape};
use crate::lines::{Line, for_each_line};
use crate::reading::Reading;
use crate::spool::{MISSING, Spool};
use crate::table::kept::{self, Form, Keeper};
use crate::table::{Content, Picked, Table};

const NOT_LINES: &str = "JSON lines have one whole value on each line; load any other JSON in Python, \
    and save the vectors with numpy.save";

/// Calls `body` with each line and its checked value, until it returns false.
fn for_each_value(
    (file, reading, options): (&File, &Reading, &Options),
    mut body: impl FnMut(&Line, &str) -> Result<bool>,
) -> Result<()> {
    let mut is_first = true;
    for_each_line(file, options, |line| {
        if line.number <= reading.skip_lines.unwrap_or(0) || line.text.trim().is_empty() {
            return Ok(true);
        }
        let value = json::check(&line.text);
        let value = if std::mem::take(&mut is_first) {
            value.map_err(|it| Error::Refused(format!("{it}. {NOT_LINES}")))
        } else {
            value
        };
        value.and_then(|value| body(line, value)).with_context(|| format!("line {}", line.number))
    })
}

pub fn open(Opening { source, reading, options, .. }: Opening<'_>) -> Result<Array> {
    let (file, mut survey, mut notes) =
        (source.into_file()?, Survey::new(reading, options), Vec::new());
    for_each_value((&file, reading, options), |_, value| {
        survey.see(value).map(|()| !survey.is_done())
    })?;
    if survey.rows == 0 {
        return Err(Error::no_rows());
    }
    // A field may be missing from a whole part of a folder.
    kept::find(
        if reading.folder.is_some() { &reading.keep_columns } else { &survey.roots },
        reading,
    )?;
    let mut keeper = Keeper::new(reading, std::iter::repeat(Form::Json(Shape::Null)))?;
    let table = Table { columns: survey.columns(), reading, is_aligned: true };
    let picked = table.choose(&mut |i| Ok(survey.tallies[i].trend), &mut notes);
    if !matches!(picked, Ok(Picked::Vectors(_))) && reading.name.is_none() {
        survey.check_complete()?;
    }
    let picked = picked?;
    let mut spool = Spool::for_column(reading.numbers, &survey.tallies[picked.columns()[0]])?;
    for_each_value((&file, reading, options), |line, value| {
        for (value, &i) in
            picked_values(value, &survey, &picked, reading)?.into_iter().zip(picked.columns())
        {
            let pushed = match picked {
                Picked::Vectors(_) => push_vector(value, &mut spool),
                Picked::Numbers(_) => push_number(value, &mut spool),
            };
            pushed.with_context(|| table.title(i))?;
        }
        if matches!(picked, Picked::Numbers(_)) {
            spool.end_row()?;
        }
        keeper.iter_mut().try_for_each(|keeper| keep(line, value, keeper)).map(|()| true)
    })?;
    let fields = table.columns.iter().map(|column| column.name.clone()).collect();
    let kept = keeper.map(Keeper::finish).transpose()?.unwrap_or_default();
    Ok(Array { notes, columns: table.names(&picked), fields, kept, ..spool.finish()? })
}

/// The value of each picked column in one line.
fn picked_values<'a>(
    line: &'a str,
    survey: &Survey<'_>,
    picked: &Picked,
    reading: &Reading,
) -> Result<Vec<Option<Value<'a>>>> {
    let mut values = vec![None; picked.columns().len()];
    walk(line, reading.name.as_deref(), |path, value| {
        match survey.indices.get(path).map(|i| picked.columns().binary_search(i)) {
            Some(Ok(k)) => {
                ensure!(values[k].replace(value).is_none(), "it has the field {path:?} twice")
            }
            None if reading.name.is_none() && matches!(value, Value::List(_, Content::Vectors)) => {
                bail!(
                    "it has the list {path:?}, which the first lines lack; pick the vector with {}",
                    reading.name_flag()
                )
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(values)
}

fn push_vector(value: Option<Value<'_>>, spool: &mut Spool) -> Result<()> {
    match value {
        None | Some(Value::Scalar("null")) => bail!("{MISSING}"),
        Some(Value::List(list, _)) => spool.push_list(json::items(list)),
        Some(Value::Scalar(text)) if Kind::of(text) == Kind::String => {
            spool.push_vector(&json::unquoted(text).0)
        }
        Some(Value::Whole(Content::Unreadable(why) | Content::Doubtful(why))) => bail!("it {why}"),
        _ => bail!("it is no list of numbers"),
    }
}

fn push_number(value: Option<Value<'_>>, spool: &mut Spool) -> Result<()> {
    match value {
        None | Some(Value::Scalar("null")) => {
            bail!("the value is missing; fill it in, or remove its row")
        }
        Some(Value::Scalar(text)) if spool.push(text, '.')? => Ok(()),
        _ => bail!("it is not {}", spool.expected()),
    }
}

/// A field that a line lacks is kept as null.
fn keep(line: &Line, value: &str, keeper: &mut Keeper) -> Result<()> {
    let mut cells = vec![None; keeper.columns.len()];
    for (name, field) in json::fields(if Kind::of(value) == Kind::Object { value } else { "{}" }) {
        if let Some(k) = keeper.columns.iter().position(|column| column.0 == name) {
            ensure!(cells[k].replace(field).is_none(), "it has the field {name:?} twice");
        }
    }
    for (k, cell) in cells.into_iter().map(|cell| cell.unwrap_or("null")).enumerate() {
        line.check_exact(cell)?;
        keeper.push_json(k, cell)?;
    }
    Ok(())
}

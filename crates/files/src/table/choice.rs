//! The one rule that says which columns of a table are the vector.
//!
//! It is the column that the user names, or else the only column of vectors, or else all columns of
//! numbers side by side. A doubt is an error, and the flag that it offers settles every doubt at once.

use super::column::{Column, Content, Role};
use super::suspects::{self, Trend};
use crate::error::{Error, Result, bail, ensure, refusal};
use crate::reading::Reading;

/// The columns that make the vector, counted from 0.
#[derive(PartialEq, Debug)]
pub enum Picked {
    Vectors(usize),
    Numbers(Vec<usize>),
}

impl Picked {
    pub fn columns(&self) -> &[usize] {
        match self {
            Self::Vectors(column) => std::slice::from_ref(column),
            Self::Numbers(columns) => columns,
        }
    }
}

/// Gives the trend of a column of numbers. It is asked only where the answer matters.
pub type Survey<'a> = &'a mut dyn FnMut(usize) -> Result<Trend>;

pub struct Table<'a> {
    pub columns: Vec<Column>,
    pub reading: &'a Reading,
    /// Whether all columns have the same rows, so that those of numbers can stand side by side.
    pub is_aligned: bool,
}

/// The columns that an error lists at most, and those that a note does.
const LISTED: usize = 200;
const NOTED: usize = 20;

/// Joins the first `most` of `items`, and counts the rest.
fn joined(items: impl ExactSizeIterator<Item = String>, most: usize, gap: &str) -> String {
    let rest = items.len().checked_sub(most + 1).map(|rest| format!("and {} more", rest + 1));
    let words: Vec<_> = items.take(most).chain(rest).collect();
    if words.is_empty() { "nothing".into() } else { words.join(gap) }
}

impl Table<'_> {
    /// Picks the vector, and notes what that leaves out.
    pub fn choose(&self, survey: Survey<'_>, notes: &mut Vec<String>) -> Result<Picked> {
        if let Some(name) = &self.reading.name {
            return self.named(name);
        }
        let open = self.open()?;
        let picked = match self.only_vectors(&open, survey)? {
            Some(column) => Picked::Vectors(column),
            None => Picked::Numbers(self.numbers(&open, survey)?),
        };
        let is_left = |i: &usize| picked.columns().binary_search(i).is_err() && !self.is_kept(*i);
        let left: Vec<_> = open.into_iter().filter(is_left).collect();
        let read = match picked.columns() {
            &[only] => self.title(only),
            all => format!("{} columns of numbers as one vector", all.len()),
        };
        if !left.is_empty() {
            let titles = joined(left.iter().map(|&i| self.title(i)), NOTED, ", ");
            let mut note = format!("reading {read}, and leaving out {titles}");
            let is_numbers = matches!(picked, Picked::Numbers(_));
            if is_numbers && self.columns[left[0]].role == Role::UnnamedIndex {
                let flag = self.reading.skip_flag();
                note +=
                    &format!("; column 1 has no name, as an index has, and `{flag} none` keeps it");
            }
            notes.push(note);
        } else if picked.columns().len() > 1 && self.columns[0].shape.is_some() {
            notes.push(format!("reading {read}"));
        }
        Ok(picked)
    }

    /// The names of the picked columns, by which the parts of a folder are compared.
    pub fn names(&self, picked: &Picked) -> Vec<String> {
        picked.columns().iter().map(|&i| self.columns[i].name.clone()).collect()
    }

    /// What a message calls a column.
    pub fn title(&self, i: usize) -> String {
        match &self.columns[i] {
            Column { name, shape: Some(_), .. } => format!("{name:?}"),
            Column { name, .. } if name.is_empty() => format!("column {}", i + 1),
            Column { name, .. } => {
                format!("column {} ({:?})", i + 1, name.chars().take(80).collect::<String>())
            }
        }
    }

    /// What picks a column by name.
    pub fn name(&self, i: usize) -> String {
        let name = &self.columns[i].name;
        if name.is_empty() { (i + 1).to_string() } else { name.clone() }
    }

    fn list(&self, columns: &[usize]) -> String {
        let item = |&i: &usize| format!("{:?} ({})", self.name(i), self.columns[i].about());
        joined(columns.iter().map(item), LISTED, ", ")
    }

    fn is_kept(&self, i: usize) -> bool {
        let is_it = |kept: &String| self.columns[i].is_within(kept) || self.name(i) == *kept;
        self.reading.keep_columns.iter().any(is_it)
    }

    /// The columns that the user has not skipped.
    fn open(&self) -> Result<Vec<usize>> {
        let Some(skipped) = &self.reading.skip_columns else {
            return Ok((0..self.columns.len()).collect());
        };
        let last = self.columns.iter().rposition(|column| column.role != Role::HiddenIndex);
        skipped.others(self.columns.len(), last.unwrap_or(0))
    }

    fn named(&self, name: &str) -> Result<Picked> {
        let (flag, all) = (self.reading.name_flag(), Vec::from_iter(0..self.columns.len()));
        let is_it =
            |&&i: &&usize| self.name(i) == name || self.columns[i].alias.as_deref() == Some(name);
        let i = match all.iter().filter(is_it).collect::<Vec<_>>()[..] {
            [&only] => only,
            [] => bail!("it has no {name:?} for {flag}; it has {}", self.list(&all)),
            _ => bail!("it has several parts named {name:?}"),
        };
        match self.columns[i].content {
            Content::Vectors | Content::PossibleVectors => Ok(Picked::Vectors(i)),
            Content::Numbers => Ok(Picked::Numbers(vec![i])),
            Content::Unreadable(why) | Content::Doubtful(why) => bail!("{} {why}", self.title(i)),
            Content::Other => bail!("{} holds neither numbers nor lists of them", self.title(i)),
        }
    }

    /// Why a column that seems to hold the vectors cannot be read.
    fn why_unreadable(&self, i: usize) -> Option<&'static str> {
        let column = &self.columns[i];
        match column.content {
            Content::Unreadable(why) => Some(why),
            Content::Doubtful(why) if column.may_be_named_as_vectors() => Some(why),
            Content::Other if column.is_named_as_vectors() && !self.is_kept(i) => {
                Some("is named as vectors are, and holds no numbers that can be read")
            }
            _ => None,
        }
    }

    /// The column of vectors, if there is one and nothing competes with it.
    fn only_vectors(&self, open: &[usize], survey: Survey<'_>) -> Result<Option<usize>> {
        let with = |test: &dyn Fn(usize) -> bool| {
            Vec::from_iter(open.iter().copied().filter(|&i| test(i)))
        };
        let (content, is_named) =
            (|i: usize| self.columns[i].content, |i: usize| self.columns[i].is_named_as_vectors());
        let mut found = with(&|i| {
            content(i) == Content::Vectors
                || (content(i) == Content::PossibleVectors && is_named(i))
        });
        // Beside readable vectors that are named so, another column's name alone raises no doubt.
        let has_named = found.iter().any(|&i| self.columns[i].may_be_named_as_vectors());
        let mut unreadable = with(&|i| match content(i) {
            Content::Other | Content::Doubtful(_) if has_named => false,
            _ => self.why_unreadable(i).is_some(),
        });
        // What is carried to the output is taken for no rival of the vector.
        let is_rival = |&i: &usize| !self.is_kept(i) || is_named(i);
        unreadable.retain(is_rival);
        if found.iter().any(is_rival) {
            found.retain(is_rival);
        }
        let flag = self.reading.name_flag();
        if let Some(&bad) = unreadable.first() {
            let why = self.why_unreadable(bad).unwrap_or_default();
            let advice = match found[..] {
                [] => self.advice_to_skip(open, &unreadable, survey)?,
                [_] if is_named(bad) && !has_named => format!(". {flag} picks another column"),
                [only] => format!(
                    ". If {} is the vector, pass `{flag} {}`",
                    self.title(only),
                    self.name(only)
                ),
                _ => format!(
                    ". If another is the vector, pick it with {flag}: {}",
                    self.list(&found)
                ),
            };
            bail!("{} {why}{advice}", self.title(bad));
        }
        if found.is_empty() {
            found = with(&|i| content(i) == Content::PossibleVectors && !self.is_kept(i));
            if let [only] = found[..] {
                let advice = self.advice_to_skip(open, &found, survey)?;
                let (title, name) = (self.title(only), self.name(only));
                ensure!(
                    advice.is_empty(),
                    "if {title} is the vector, pass `{flag} {name}`{advice}"
                );
            }
        }
        ensure!(found.len() < 2, "{}", self.several(&found));
        Ok(found.pop())
    }

    fn several(&self, columns: &[usize]) -> Error {
        let flag = self.reading.name_flag();
        refusal!("it has several arrays; pick one with {flag}: {}", self.list(columns))
    }

    /// Whether a column would be part of a vector that is made of the columns of numbers.
    fn is_entry(&self, i: usize) -> bool {
        let keeps_all = self.reading.skip_columns.is_some() && !self.reading.skips_columns();
        let role = self.columns[i].role;
        (role == Role::Data || (role == Role::UnnamedIndex && keeps_all)) && !self.is_kept(i)
    }

    fn entries(&self, open: &[usize]) -> Vec<usize> {
        let is_number =
            |&i: &usize| self.columns[i].content == Content::Numbers && self.is_entry(i);
        open.iter().copied().filter(is_number).collect()
    }

    fn doubtful(&self, open: &[usize]) -> Vec<(usize, &'static str)> {
        let why = |&i: &usize| match self.columns[i].content {
            Content::Doubtful(why) if self.is_entry(i) => Some((i, why)),
            _ => None,
        };
        open.iter().filter_map(why).collect()
    }

    /// The entries that may be an index or a label, unless the user has chosen the columns. A table
    /// that has nothing but one column is taken for what it is.
    fn suspects(&self, entries: &[usize], survey: Survey<'_>) -> Result<(Vec<usize>, String)> {
        let data = self.columns.iter().filter(|column| column.role == Role::Data);
        if self.reading.skip_columns.is_some() || data.count() < 2 {
            return Ok(Default::default());
        }
        let seen = entries.iter().map(|&i| Ok((&self.columns[i], survey(i)?)));
        let found =
            suspects::find(&seen.collect::<Result<Vec<_>>>()?, self.reading.folder.is_some());
        let reasons =
            found.iter().map(|(k, reason)| format!("{} {reason}", self.title(entries[*k])));
        Ok((found.iter().map(|&(k, _)| entries[k]).collect(), joined(reasons, 5, "; ")))
    }

    /// The flag that leaves out these columns, with those that are left out now.
    fn flag_to_skip(&self, open: &[usize], more: &[usize]) -> String {
        let mut is_skipped = vec![true; self.columns.len()];
        open.iter().for_each(|&i| is_skipped[i] = self.columns[i].role == Role::UnnamedIndex);
        more.iter().for_each(|&i| is_skipped[i] = true);
        let numbers =
            (1..).zip(is_skipped).filter(|it| it.1).map(|(i, _): (usize, _)| i.to_string());
        let list = numbers.collect::<Vec<_>>().join(",");
        format!("`{} {}`", self.reading.skip_flag(), if list.is_empty() { "none" } else { &list })
    }

    /// How to read the columns of numbers in spite of `obstacles`. It is empty unless several of them
    /// look like data, so that following it never gives the ids.
    fn advice_to_skip(
        &self,
        open: &[usize],
        obstacles: &[usize],
        survey: Survey<'_>,
    ) -> Result<String> {
        let entries = if self.is_aligned { self.entries(open) } else { Vec::new() };
        let (suspects, reasons) = self.suspects(&entries, survey)?;
        if entries.len() < suspects.len() + 2 {
            return Ok(String::new());
        }
        let doubtful = self.doubtful(open).into_iter().map(|it| it.0);
        let all = Vec::from_iter(doubtful.chain(obstacles.iter().copied()).chain(suspects.clone()));
        let also = if suspects.is_empty() { String::new() } else { format!(" (also, {reasons})") };
        Ok(format!(
            ". If the columns of numbers are the vector, pass {}{also}",
            self.flag_to_skip(open, &all)
        ))
    }

    /// The columns of numbers, if nothing casts doubt on them.
    fn numbers(&self, open: &[usize], survey: Survey<'_>) -> Result<Vec<usize>> {
        if let Some(&(i, why)) = self.doubtful(open).first() {
            bail!("{} {why}{}", self.title(i), self.advice_to_skip(open, &[], survey)?);
        }
        let entries = self.entries(open);
        ensure!(!entries.is_empty(), "it holds no vectors of numbers; it has {}", self.list(open));
        ensure!(self.is_aligned || entries.len() == 1, "{}", self.several(&entries));
        let (suspects, reasons) = self.suspects(&entries, survey)?;
        let them = if suspects.len() == 1 { "it" } else { "them" };
        match suspects.len() {
            0 => Ok(entries),
            1 if entries.len() == 1 => bail!(
                "{reasons}, and no other column holds numbers; it has {}. If that column is the \
                 data all the same, pick it with {}",
                self.list(open),
                self.reading.name_flag()
            ),
            all if all == entries.len() => {
                bail!("{reasons}; pass {} to keep them", self.flag_to_skip(open, &[]))
            }
            _ => bail!(
                "{reasons}; pass {} to leave {them} out, or {} to keep {them}",
                self.flag_to_skip(open, &suspects),
                self.flag_to_skip(open, &[])
            ),
        }
    }
}

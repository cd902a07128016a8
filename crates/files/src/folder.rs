//! A folder of parts as one input, as Spark, Dask and Hugging Face write a dataset.
//!
//! Every part is checked before any row is used. Only one is open at a time, so there may be many.

use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use trapmat_core::Options;

use crate::codec::{Array, Contents, Gap, byte_len};
use crate::error::{Context, Error, Result, bail, ensure};
use crate::formats::Format;
use crate::json::Shape;
use crate::reading::{Answer, Folder, Reading};
use crate::source::{produced, read_exactly, temporary};
use crate::table::cell;
use crate::table::kept::{Form, Keeper};

/// The most folders that may stand inside each other. It also ends a loop of links.
const MAX_DEPTH: usize = 16;

/// Whether a file or folder stands beside the parts, and holds no rows.
fn is_marker(name: &str, is_folder: bool) -> bool {
    let lower = name.to_lowercase();
    let is_text = ["readme", "license", "licence"].contains(&lower.trim_end_matches(".txt"));
    let is_about_parts = is_text
        || [".crc", ".md", "_$folder$"].iter().any(|end| lower.ends_with(end))
        || ["dataset_info.json", "dataset_infos.json", "state.json", "info"].contains(&name);
    // A folder such as `_day=1` is a partition.
    (name.starts_with(['_', '.']) && !name.contains('=')) || (is_about_parts && !is_folder)
}

/// What sorts names so that their numbers rise: `part-2` before `part-10`.
fn natural_key(name: &str) -> Vec<(u8, usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let key = |run: &[u8]| match run[0] {
        b'0'..=b'9' => {
            let digits: Vec<_> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
            (b'0', digits.len(), digits)
        }
        other => (other, 0, Vec::new()),
    };
    runs.map(key).collect()
}

/// The files of a dataset, by their paths inside its folder.
#[derive(Default)]
struct Listing {
    parts: Vec<PathBuf>,
    markers: Vec<PathBuf>,
}

impl Listing {
    fn add(&mut self, root: &Path, inside: &Path) -> Result<()> {
        let depth = inside.components().count();
        ensure!(depth <= MAX_DEPTH, "it passes the limit of {MAX_DEPTH} nested folders");
        let names = std::fs::read_dir(root.join(inside))?.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<Result<Vec<_>>>()?;
        names.sort_by_cached_key(|name| (natural_key(&name.to_string_lossy()), name.clone()));
        for name in names {
            ensure!(
                name != "_delta_log" && name != ".hoodie",
                "this is a Delta or Hudi table, whose files hold deleted rows too; save it as plain Parquet"
            );
            let path = inside.join(&name);
            if is_marker(&name.to_string_lossy(), root.join(&path).is_dir()) {
                self.markers.push(path);
                continue;
            }
            let about = root.join(&path).metadata().with_context(|| part(&path))?;
            ensure!(about.is_dir() || about.is_file(), "{} is not a file", part(&path));
            if about.is_dir() { self.add(root, &path)? } else { self.parts.push(path) }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<String> {
        let (first, last) = (self.parts[0].display(), self.parts[self.parts.len() - 1].display());
        let mut note = match self.parts.len() {
            1 => format!("reading its one part, {first}"),
            count => format!("reading {count} parts, from {first} to {last}"),
        };
        if !self.markers.is_empty() {
            let names: Vec<_> =
                self.markers.iter().take(5).map(|it| it.display().to_string()).collect();
            let more = if self.markers.len() > 5 { " and more such files" } else { "" };
            note += &format!(", and leaving out {}{more}", names.join(", "));
        }
        vec![note]
    }
}

fn part(path: &Path) -> String {
    format!("part {}", path.display())
}

/// How to open the parts.
#[derive(Clone)]
struct Opener {
    root: PathBuf,
    format: Option<Format>,
    reading: Reading,
    options: Options,
}

impl Opener {
    fn open(&self, path: &Path) -> Result<(Format, Array)> {
        Format::open(&self.root.join(path), self.format, &self.reading, &self.options)
    }

    /// Whether a part of one unnamed row is only the header, whose names are numbers.
    fn is_only_header(&self, path: &Path, names: &[String]) -> bool {
        let reading = Reading { header: Some(Answer::Yes), ..self.reading.clone() };
        let failure = Self { reading, ..self.clone() }.open(path).err();
        matches!(failure.as_ref().map(Error::root), Some(Error::Empty { header, .. }) if has_all(header, names))
    }
}

fn has_all(header: &[String], names: &[String]) -> bool {
    let header: std::collections::HashSet<_> = header.iter().collect();
    names.iter().all(|name| header.contains(name))
}

fn has_names(array: &Array) -> bool {
    array.columns.iter().any(|name| !name.is_empty())
}

/// Why the rows of one part cannot follow those of another.
fn misfit(
    (format, array): (Format, &Array),
    (first_format, first): (Format, &Array),
) -> Option<String> {
    let is_sparse = |array: &Array| matches!(array.contents, Contents::Sparse(_));
    let differ = |what, a: String, b: String| (a != b).then(|| format!("{what} {a}, and not {b}"));
    let row = |array: &Array| match &array.shape[..] {
        [len] | [_, len] => len.to_string(),
        shape => format!("{:?}", shape.get(1..).unwrap_or_default()),
    };
    let names =
        array.columns.iter().zip(&first.columns).filter(|_| has_names(array) && has_names(first));
    differ("its format is", format!("{format:?}"), format!("{first_format:?}"))
        .or_else(|| differ("its vectors have length", row(array), row(first)))
        .or_else(|| {
            names
                .into_iter()
                .find_map(|(a, b)| differ("it has the column", format!("{a:?}"), format!("{b:?}")))
        })
        .or_else(|| {
            differ("its entries have the type", array.element.descr(), first.element.descr())
        })
        .or_else(|| {
            (is_sparse(array) != is_sparse(first)).then(|| "only one of them is sparse".into())
        })
}

/// Where the entries of a part are found when they are needed.
enum Stored {
    /// This many bytes are next in the temporary file.
    Spooled(usize),
    /// The part is opened again, and must still have this shape.
    InPart(PathBuf, Vec<usize>),
}

/// The rows of an array. One axis is one vector.
fn rows(array: &Array) -> usize {
    if array.shape.len() > 1 { array.shape[0] } else { 1 }
}

/// The parts so far.
struct Joined {
    /// The first part that has rows, which the others must fit.
    first: (PathBuf, Format, Array),
    rows: usize,
    stored: Vec<Stored>,
    spool: Option<std::fs::File>,
    keeper: Option<Keeper>,
}

impl Joined {
    fn new(path: &Path, format: Format, array: &Array, reading: &Reading) -> Result<Self> {
        let contents = match &array.contents {
            Contents::Sparse(table) => Contents::Sparse(table.without_rows()),
            Contents::Dense(_) => Contents::Dense(Box::new(io::empty())),
        };
        let like = Array {
            answer_in: array.answer_in,
            columns: array.columns.clone(),
            ..Array::new(array.shape.clone(), array.element, contents)
        };
        let keeper =
            Keeper::new(reading, array.kept.columns.iter().map(|column| column.1.clone()))?;
        Ok(Self {
            first: (path.into(), format, like),
            rows: 0,
            stored: Vec::new(),
            spool: None,
            keeper,
        })
    }

    fn add(&mut self, path: &Path, format: Format, array: Array, options: &Options) -> Result<()> {
        let (first_path, first_format, all) = &mut self.first;
        if let Some(why) = misfit((format, &array), (*first_format, all)) {
            bail!("it does not fit {}: {why}", first_path.display());
        }
        let (count, len) = (rows(&array), byte_len(&array.shape, array.element));
        let Array { contents, shape, notes, first_gap, is_spooled, kept, .. } = array;
        if let Some(keeper) = &mut self.keeper {
            keeper
                .append(kept)
                .with_context(|| format!("it does not fit {}", first_path.display()))?;
        }
        for note in notes {
            if !all.notes.contains(&note) && all.notes.len() < 10 {
                all.notes.push(note);
            }
        }
        all.first_gap =
            all.first_gap.or(first_gap.map(|gap| Gap { row: self.rows + gap.row, ..gap }));
        self.rows = self.rows.checked_add(count).context("the parts have too many rows")?;
        match (contents, &mut all.contents) {
            (Contents::Sparse(table), Contents::Sparse(whole)) => whole.append(table, options)?,
            // Parsing a text again would take as long as all the rest.
            (Contents::Dense(mut bytes), _) if is_spooled => {
                let mut spool = self.spool.take().map_or_else(temporary, Ok)?;
                io::copy(&mut bytes, &mut spool)?;
                self.spool = Some(spool);
                self.stored.push(Stored::Spooled(len?));
            }
            _ => self.stored.push(Stored::InPart(path.into(), shape)),
        }
        Ok(())
    }

    fn finish(self, mut opener: Opener) -> Result<(Format, Array)> {
        let Self { first: (_, format, mut array), rows, stored, mut spool, keeper } = self;
        array.shape = [&[rows], &array.shape[usize::from(array.shape.len() > 1)..]].concat();
        array.kept = keeper.map(Keeper::finish).transpose()?.unwrap_or_default();
        if matches!(array.contents, Contents::Sparse(_)) {
            return Ok((format, array));
        }
        spool.iter_mut().try_for_each(Seek::rewind)?;
        opener.reading.folder.get_or_insert_default().has_kept_cells = true;
        let (mut stored, element) = (stored.into_iter(), array.element);
        let (mut source, mut left): (Box<dyn Read + Send>, usize) = (Box::new(io::empty()), 0);
        let mut name = String::new();
        let next = move || {
            while left == 0 {
                // A compressed part shows its checksum only at its end.
                let extra = source.read(&mut [0]).with_context(|| name.clone())?;
                ensure!(extra == 0, "{name} has bytes after its array");
                (source, left) = match (stored.next(), &spool) {
                    (Some(Stored::Spooled(len)), Some(spool)) => {
                        (Box::new(spool.try_clone()?.take(len as u64)) as _, len)
                    }
                    (Some(Stored::InPart(path, shape)), _) => {
                        name = part(&path);
                        let again = opener.open(&path).with_context(|| name.clone())?.1;
                        match again.contents {
                            Contents::Dense(bytes)
                                if again.shape == shape && again.element == element =>
                            {
                                (bytes, byte_len(&shape, element)?)
                            }
                            _ => bail!("{name} changed while the folder was read"),
                        }
                    }
                    _ => return Ok(Vec::new()),
                };
            }
            let mut bytes = Vec::new();
            read_exactly(&mut source, left.min(1 << 18), &mut bytes)
                .with_context(|| name.clone())?;
            left -= bytes.len();
            Ok(bytes)
        };
        Ok((format, Array { contents: Contents::Dense(Box::new(produced(next))), ..array }))
    }
}

pub fn open(
    root: &Path,
    format: Option<Format>,
    reading: &Reading,
    options: &Options,
) -> Result<(Format, Array)> {
    let mut listing = Listing::default();
    listing.add(root, Path::new(""))?;
    ensure!(!listing.parts.is_empty(), "the folder has no parts");
    let in_folder = Reading { folder: Some(Folder::default()), ..reading.clone() };
    let mut opener =
        Opener { root: root.into(), format, reading: in_folder, options: options.clone() };
    let (mut joined, mut headers) = (None::<Joined>, Vec::new());
    // Parts of one unnamed row wait for the names, which tell whether that row is a header.
    let mut waiting = Vec::new();
    let add = |joined: &mut Option<Joined>, path: &Path, (format, array): (Format, Array)| {
        let mut all =
            joined.take().map_or_else(|| Joined::new(path, format, &array, reading), Ok)?;
        all.add(path, format, array, options).with_context(|| part(path))?;
        *joined = Some(all);
        Ok::<_, Error>(())
    };
    let mut names = Vec::new();
    for path in listing.parts.iter().map(Some).chain([None]) {
        let opened = match path.map(|path| (path, opener.open(path))) {
            Some((path, Err(error))) => match error.root() {
                Error::Empty { header, .. } => {
                    headers.push((path, header.clone()));
                    continue;
                }
                _ => return Err(error).with_context(|| part(path)),
            },
            Some((path, Ok((format, array))))
                if format.is_text() && rows(&array) == 1 && !has_names(&array) =>
            {
                waiting.push(path);
                continue;
            }
            Some((_, Ok((_, array)))) if rows(&array) == 0 => continue,
            Some((path, Ok(opened))) => Some((path, opened)),
            None => None,
        };
        if let Some((_, (_, array))) = opened.as_ref().filter(|_| names.is_empty()) {
            names = array.columns.clone();
            opener.reading.folder.get_or_insert_default().fields.clone_from(&array.fields);
        }
        let are_numbers = !names.is_empty() && names.iter().all(|name| cell::is_number(name));
        for path in waiting.drain(..) {
            if !(are_numbers && opener.is_only_header(path, &names)) {
                add(&mut joined, path, opener.open(path).with_context(|| part(path))?)?;
            }
        }
        opened.map_or(Ok(()), |(path, opened)| add(&mut joined, path, opened))?;
    }
    let joined = joined.context("none of its parts has a row")?;
    if let Some((path, _)) =
        headers.iter().find(|(_, header)| !header.is_empty() && !has_all(header, &names))
    {
        bail!(
            "{}: it does not fit {}: it has no line of numbers",
            part(path),
            joined.first.0.display()
        );
    }
    let (format, array) = joined.finish(opener)?;
    if let Some((name, _)) = array.kept.columns.iter().find(|it| it.1 == Form::Json(Shape::Null)) {
        bail!("none of its parts has a value of {name:?} for --keep-columns");
    }
    Ok((format, Array { notes: [listing.notes(), array.notes].concat(), ..array }))
}

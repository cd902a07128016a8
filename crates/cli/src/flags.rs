//! The options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use trapmat::{Key, Options, Seed, Walk};
use trapmat_files::{Answer, Columns, Format, Numbers, Reader, Reading, Writer, read_key_text};

use crate::console::say;

/// The option of every command that samples a matrix.
#[derive(clap::Args)]
pub struct SeedFlag {
    /// A number from 0 to 2^64 − 1 that fixes the matrix [default: 256 bits from the system]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl SeedFlag {
    pub fn get(&self) -> trapmat::Result<Seed> {
        self.seed.map_or_else(Seed::from_os, |number| Ok(number.into()))
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum WalkName {
    /// The fastest walk, and the one to choose for a new matrix
    Woven,
    /// The default, so that a seed keeps its matrix
    Blocked,
    /// The paper's walk: much slower, on a better studied conjecture; not for a tiled matrix
    Kac,
}

/// The option of every command that makes a real matrix.
#[derive(clap::Args)]
pub struct WalkFlag {
    /// For a real matrix: the walk that stands in for a uniform rotation [default: blocked]
    #[arg(long)]
    pub walk: Option<WalkName>,
}

impl WalkFlag {
    pub fn get(&self) -> Walk {
        match self.walk {
            Some(WalkName::Woven) => Walk::Woven,
            Some(WalkName::Blocked) | None => Walk::Blocked,
            Some(WalkName::Kac) => Walk::Kac,
        }
    }
}

pub fn read_key(path: &Path, options: &Options) -> Result<Key> {
    Key::from_json(&read_key_text(path, options)?)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = Format::all().map(|format| PossibleValue::new(format.name()).help(format.about()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Format>())
}

/// The options of every command that writes a matrix.
#[derive(clap::Args)]
pub struct Destination {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format to write [default: by the extension, else npy; for -, the input's]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    output_format: Option<Format>,
    /// Allow a key file to be replaced
    #[arg(long)]
    pub force: bool,
}

impl Destination {
    /// `input` is the format of what the command has read.
    pub fn create(&self, input: Format) -> trapmat_files::Result<Writer> {
        Writer::choose(&self.output, self.output_format, input, None, self.force)
    }
}

/// The options of the commands that write one row for each row that they read.
#[derive(clap::Args)]
pub struct RowFlags {
    #[command(flatten)]
    pub destination: Destination,
    /// Copy these columns of a table, such as `id,title`, to a .parquet or .jsonl output
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    keep_columns: Vec<String>,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl RowFlags {
    pub fn open(
        &self,
        path: &Path,
        numbers: Numbers,
        options: &Options,
    ) -> trapmat_files::Result<Reader> {
        let keep_columns = self.keep_columns.clone();
        self.reading.open_as(path, |reading| Reading { numbers, keep_columns, ..reading }, options)
    }

    pub fn create(&self, input: &mut Reader) -> Result<Writer> {
        let (Destination { output, output_format, force }, kept) =
            (&self.destination, std::mem::take(&mut input.kept));
        let writer = Writer::choose(output, *output_format, input.format, Some(kept), *force)?;
        ensure!(
            !writer.output.is_inside(&input.name),
            "the output is inside the input folder, where it would become one of the parts"
        );
        Ok(writer)
    }
}

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading (each is detected if left out)")]
pub struct ReadingFlags {
    /// The input's format: csv, tsv and txt all mean text
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    input_format: Option<Format>,
    /// The array, tensor, column or field to read, where a file has several
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// Text: what separates the cells: one character, `tab` or `space`
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<char>,
    /// Text: the decimal mark, `.` or `,`. The other may then group thousands
    #[arg(long, value_name = "CHAR", value_parser = parse_decimal)]
    decimal: Option<char>,
    /// Text: whether the first line of full width names the columns
    #[arg(long, value_name = "yes|no", value_parser = parse_answer)]
    header: Option<Answer>,
    /// Text: whether lines that start with #, % or // are comments
    #[arg(long, value_name = "yes|no", value_parser = parse_answer)]
    comments: Option<Answer>,
    /// Text: whether a cell in quotes may run over several lines
    #[arg(long, value_name = "yes|no", value_parser = parse_answer)]
    multiline: Option<Answer>,
    /// Text: leave out the rows that have only empty cells, which are otherwise an error
    #[arg(long, value_name = "skip", value_parser = ["skip"], hide_possible_values = true)]
    empty_rows: Option<String>,
    /// Text: ignore the first N lines
    #[arg(long, value_name = "N")]
    skip_lines: Option<usize>,
    /// The columns of a table that are not data, counted from 1, such as `1,last`; or `none`
    #[arg(long, value_name = "LIST", value_parser = Columns::parse)]
    skip_columns: Option<Columns>,
}

impl ReadingFlags {
    #[cfg(any(feature = "audit", feature = "lstsq", feature = "svd"))]
    pub fn open(
        &self,
        path: &Path,
        numbers: Numbers,
        options: &Options,
    ) -> trapmat_files::Result<Reader> {
        self.open_as(path, |reading| Reading { numbers, ..reading }, options)
    }

    /// Opens a file under a reading that `change` makes of the flags' own.
    pub fn open_as(
        &self,
        path: &Path,
        change: impl FnOnce(Reading) -> Reading,
        options: &Options,
    ) -> trapmat_files::Result<Reader> {
        let &Self { input_format, delimiter, decimal, header, comments, skip_lines, .. } = self;
        let reading = Reading {
            delimiter,
            decimal,
            header,
            comments,
            multiline: self.multiline,
            skip_empty_rows: self.empty_rows.is_some(),
            skip_lines,
            skip_columns: self.skip_columns.clone(),
            name: self.name.clone(),
            notify: Some(|note| say(note)),
            ..Reading::default()
        };
        Reader::open(path, input_format, &change(reading), options)
    }
}

fn parse_answer(text: &str) -> Result<Answer, &'static str> {
    match text {
        "yes" => Ok(Answer::Yes),
        "no" => Ok(Answer::No),
        _ => Err("expected `yes` or `no`"),
    }
}

fn parse_delimiter(text: &str) -> Result<char, &'static str> {
    match (text, text.parse::<char>()) {
        ("tab" | "\\t", _) => Ok('\t'),
        ("space", _) => Ok(' '),
        (_, Ok(c)) if !c.is_alphanumeric() && !"+-.\"".contains(c) => Ok(c),
        _ => Err("expected `tab`, `space`, or one character that is no part of a number"),
    }
}

fn parse_decimal(text: &str) -> Result<char, &'static str> {
    text.parse().ok().filter(|c| ['.', ','].contains(c)).ok_or("expected `.` or `,`")
}

//! Splitting bytes into lines of text.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use trapmat_core::Options;

use crate::error::{Result, ensure};

/// The memory that a byte of a line can take once it is cells.
const GROWTH: u64 = 16;

#[derive(Clone, Default)]
pub struct Line {
    /// The number of the line, counted from 1.
    pub number: usize,
    pub text: String,
    /// The characters that ended it.
    pub ending: &'static str,
    /// Whether bytes that are not UTF-8 were replaced. No number has any, so the code page of a text
    /// matters only to the cells that are kept.
    pub is_lossy: bool,
}

impl Line {
    /// Refuses a part of the line that may not be what the file has.
    pub fn check_exact(&self, part: &str) -> Result<()> {
        ensure!(
            !self.is_lossy || !part.contains(char::REPLACEMENT_CHARACTER),
            "a kept cell is not UTF-8, so it would change; save the file as UTF-8"
        );
        Ok(())
    }
}

/// The lines of a file in UTF-8 or UTF-16, from its start.
pub struct Lines<'a> {
    reader: BufReader<DecodeReaderBytes<&'a File, Vec<u8>>>,
    number: usize,
    /// The most bytes in a line.
    pub limit: u64,
}

impl<'a> Lines<'a> {
    pub fn new(mut file: &'a File, options: &Options) -> Result<Self> {
        let mut start = Vec::new();
        file.rewind()?;
        file.take(4).read_to_end(&mut start)?;
        file.rewind()?;
        let unmarked = match start[..] {
            [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let decoded =
            DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).build(file);
        let reader = BufReader::with_capacity(1 << 16, decoded);
        Ok(Self { reader, number: 0, limit: options.max_memory / GROWTH })
    }

    /// Replaces `line` with the next one, and says whether there was one.
    pub fn read(&mut self, line: &mut Line) -> Result<bool> {
        let (mut bytes, number, limit) =
            (std::mem::take(&mut line.text).into_bytes(), self.number + 1, self.limit);
        bytes.clear();
        let ending = loop {
            let buffer = self.reader.fill_buf()?;
            let end = memchr::memchr3(b'\n', b'\r', 0, buffer);
            let (len, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            ensure!(
                (bytes.len() + len) as u64 <= limit,
                "line {number} passes the limit of {limit} bytes for one line, which is 1/{GROWTH} \
                 of the memory limit; see --max-memory"
            );
            bytes.extend_from_slice(&buffer[..len]);
            self.reader.consume(len + usize::from(end.is_some()));
            if end.is_some() || len == 0 {
                break ending;
            }
        };
        ensure!(
            ending != Some(0),
            "line {number} has a zero byte, so this is not text; see --input-format"
        );
        line.ending = match ending {
            Some(b'\n') => "\n",
            Some(_) if self.reader.fill_buf()?.starts_with(b"\n") => {
                self.reader.consume(1);
                "\r\n"
            }
            Some(_) => "\r",
            None => "",
        };
        (line.text, line.is_lossy) = match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(error) => (String::from_utf8_lossy(error.as_bytes()).into(), true),
        };
        // Joined files have a byte-order mark in the middle, and old ones end with Ctrl-Z.
        let trimmed = line.text.trim_matches(['\u{feff}', '\x1a']);
        if trimmed.len() < line.text.len() {
            line.text = trimmed.into();
        }
        (self.number, line.number) = (number, number);
        Ok(ending.is_some() || !line.text.is_empty())
    }
}

/// Calls `body` with each line, until it returns false.
pub fn for_each_line(
    file: &File,
    options: &Options,
    mut body: impl FnMut(&Line) -> Result<bool>,
) -> Result<()> {
    let (mut lines, mut line) = (Lines::new(file, options)?, Line::default());
    while lines.read(&mut line)? && body(&line)? {}
    Ok(())
}

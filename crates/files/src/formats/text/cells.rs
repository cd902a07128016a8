//! Splitting one line into its cells.
//!
//! A quote opens a cell only at its start, and only if the cell ends where the quote closes. Any other
//! quote is a character like the rest, as the inch mark in `a 5" disk` is.

/// How a quote is written inside a quoted cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Escape {
    Doubled,
    Backslash,
}

/// Where a cell is in its text, without its quotes if it has any.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    pub quoted: Option<Escape>,
}

impl Span {
    /// The cell without the spaces around it.
    pub fn trimmed(self, text: &str) -> &str {
        text[self.start..self.end].trim()
    }

    /// The text that its writer had. A file that escapes quotes with backslashes escapes those too.
    pub fn exact(self, text: &str, has_backslashes: bool) -> String {
        let inside = &text[self.start..self.end];
        let is_escaped = has_backslashes && !inside.contains('"');
        match self.quoted.map(|escape| if is_escaped { Escape::Backslash } else { escape }) {
            None => inside.into(),
            Some(Escape::Doubled) => inside.replace("\"\"", "\""),
            Some(Escape::Backslash) => {
                let pieces: Vec<_> =
                    inside.split("\\\\").map(|it| it.replace("\\\"", "\"")).collect();
                pieces.join("\\")
            }
        }
    }
}

/// What becomes of an open quote in a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Closing {
    /// The quote closes at `quote`, and the cell ends there. The next cell, if any, starts at `next`.
    Clean {
        quote: usize,
        next: Option<usize>,
    },
    /// The quote closes in the middle of a cell.
    Broken,
    Open,
}

impl Closing {
    /// The index of the quote, if it closes the cell.
    pub fn quote(self) -> Option<usize> {
        if let Self::Clean { quote, .. } = self { Some(quote) } else { None }
    }
}

/// A delimiter. A space stands for any run of white space.
#[derive(Clone, Copy)]
pub struct Splitter(pub char);

impl Splitter {
    fn is_delimiter(self, c: char) -> bool {
        c == self.0 || (self.0 == ' ' && c == '\t')
    }

    fn after_padding(self, text: &str, at: usize) -> usize {
        let is_padding = |c: char| c.is_whitespace() && (self.0 == ' ' || c != self.0);
        text.len() - text[at..].trim_start_matches(is_padding).len()
    }

    /// Where the cell after the delimiter at `end` starts.
    fn next(self, text: &str, end: usize) -> Option<usize> {
        match self.0 {
            ' ' => Some(self.after_padding(text, end)).filter(|&next| next < text.len()),
            delimiter => (end < text.len()).then(|| end + delimiter.len_utf8()),
        }
    }

    /// Follows a quote that is open at `at`.
    pub fn closing(self, text: &str, mut at: usize, escape: Escape) -> Closing {
        let (bytes, mark) = (text.as_bytes(), if escape == Escape::Doubled { b'"' } else { b'\\' });
        let quote = loop {
            let found = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', mark, rest));
            let Some(i) = found.map(|i| at + i) else { return Closing::Open };
            if bytes[i] == b'"' && (mark != b'"' || bytes.get(i + 1) != Some(&b'"')) {
                break i;
            }
            at = i + 2;
        };
        let end = if self.0 == ' ' { quote + 1 } else { self.after_padding(text, quote + 1) };
        match text[end..].chars().next().is_none_or(|c| self.is_delimiter(c)) {
            true => Closing::Clean { quote, next: self.next(text, end) },
            false => Closing::Broken,
        }
    }

    /// Where the text of the cell at `at` starts, if the cell starts with a quote.
    pub fn opening(self, text: &str, at: usize) -> Option<usize> {
        let start = self.after_padding(text, at);
        text[start..].starts_with('"').then_some(start + 1)
    }

    /// The cell that starts at `at`, and where the next one does.
    pub fn cell(self, text: &str, at: usize) -> (Span, Option<usize>) {
        if let Some(start) = self.opening(text, at) {
            let closings = ESCAPES.map(|escape| self.closing(text, start, escape));
            let k = usize::from(closings[1].quote() > closings[0].quote());
            if let Closing::Clean { quote, next } = closings[k] {
                return (Span { start, end: quote, quoted: Some(ESCAPES[k]) }, next);
            }
        }
        let start = if self.0 == ' ' { self.after_padding(text, at) } else { at };
        let end = text[start..].find(|c| self.is_delimiter(c)).map_or(text.len(), |i| start + i);
        (Span { start, end, quoted: None }, self.next(text, end))
    }
}

/// A backslash is taken for an escape only where that closes the cell, and further on.
pub const ESCAPES: [Escape; 2] = [Escape::Doubled, Escape::Backslash];

/// Drops the empty cells at the end.
pub fn without_last_empty(mut cells: Vec<&str>) -> Vec<&str> {
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// The cells of one line, without their quotes and outer spaces.
pub fn all_cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let span;
        (span, next) = Splitter(delimiter).cell(line, next?);
        Some(span.trimmed(line))
    })
}

/// The cells that [`all_cells`] gives, without the empty ones at the end.
pub fn split(line: &str, delimiter: char) -> Vec<&str> {
    without_last_empty(all_cells(line, delimiter).collect())
}

/// Whether a line has more than delimiters and quotes.
pub fn has_content(line: &str) -> bool {
    !line.trim_matches([' ', '\t', ',', ';', '|', '"']).is_empty()
}

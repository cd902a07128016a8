//! What a column holds, judged by the values in it.

use super::cell;
use super::column::Content;
use super::suspects::Trend;
use super::vector_text::{self, Form};

/// The values of each kind that a column has had. Missing ones are not counted.
#[derive(Clone, Default)]
pub struct Tally {
    present: usize,
    /// Strings that are one number, those of them that are not whole, and numbers with a unit or a
    /// symbol.
    numerals: usize,
    fractions: usize,
    measures: usize,
    /// Values that are stored as numbers.
    numbers: usize,
    lists: usize,
    possible_lists: usize,
    base64: usize,
    unreadable: usize,
    doubtful: usize,
    /// The reason of the first unreadable value, or else of the first doubtful one.
    why: &'static str,
    /// Whether a word such as `NaN` stands for a missing number.
    has_missing_word: bool,
    pub trend: Trend,
}

const BYTES: &str = "holds data in a form that is not read, which may be the vectors; save those as plain lists of numbers";

impl Tally {
    /// Counts a cell of text, or a string.
    pub fn see_text(&mut self, text: &str) {
        let text = text.trim();
        if let Some(value) = cell::real(text, '.').or_else(|| cell::real(text, ',')) {
            let is_integer = cell::bare_integer(text).is_some();
            self.trend.see(value, is_integer);
            self.fractions += usize::from(!is_integer && text.contains('.'));
            (self.present, self.numerals) = (self.present + 1, self.numerals + 1);
        } else if cell::is_missing(text) {
            self.has_missing_word |= !text.is_empty() && !text.starts_with(['[', '{', '\\']);
        } else if let Some(form) = vector_text::form(text) {
            self.see_form(form);
        } else {
            self.present += 1;
            self.measures += usize::from(cell::holds_number(text) || text.parse::<f64>().is_ok());
        }
    }

    pub fn see_form(&mut self, form: Form) {
        match form {
            Form::List | Form::Loose => self.see(Content::Vectors),
            Form::Short | Form::FewLoose => self.see(Content::PossibleVectors),
            Form::Base64 => (self.present, self.base64) = (self.present + 1, self.base64 + 1),
            Form::Unreadable(why) => self.see(Content::Unreadable(why)),
            Form::Encoded => self.see(Content::Doubtful(BYTES)),
        }
    }

    /// Counts a value that is stored as a number.
    pub fn see_number(&mut self, value: f64, is_integer: bool) {
        self.trend.see(value, is_integer);
        self.see(Content::Numbers);
    }

    /// Counts a value whose type says what it is.
    pub fn see(&mut self, content: Content) {
        self.present += 1;
        match content {
            Content::Vectors => self.lists += 1,
            Content::PossibleVectors => self.possible_lists += 1,
            Content::Numbers => self.numbers += 1,
            Content::Unreadable(why) => {
                self.why = if self.unreadable == 0 { why } else { self.why };
                self.unreadable += 1;
            }
            Content::Doubtful(why) => {
                self.why = if self.why.is_empty() { why } else { self.why };
                self.doubtful += 1;
            }
            Content::Other => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.present == 0
    }

    /// Whether its vectors are all in base64, and so are `f32`.
    pub fn is_base64(&self) -> bool {
        self.base64 > 0 && self.lists == 0
    }

    /// Whether more rows of text need not be seen.
    pub fn is_settled(&self) -> bool {
        !self.is_empty() && (self.numerals < self.present || self.trend.is_settled(false))
    }

    /// The verdict, if at least half of the values may be vectors.
    pub fn vectors(&self) -> Option<Content> {
        let is_half = |count: usize| count > 0 && 2 * count >= self.present;
        // A short id in base64 looks like floats by chance, now and then.
        let base64 =
            if 4 * self.base64 >= 3 * self.present || self.lists > 0 { self.base64 } else { 0 };
        let sure = self.lists + base64;
        if is_half(sure + self.unreadable) {
            Some(if sure > 0 { Content::Vectors } else { Content::Unreadable(self.why) })
        } else if is_half(sure + self.possible_lists) {
            Some(if sure > 0 { Content::Vectors } else { Content::PossibleVectors })
        } else if is_half(self.doubtful + self.base64 + self.unreadable) {
            Some(Content::Doubtful(if self.why.is_empty() { BYTES } else { self.why }))
        } else {
            None
        }
    }

    /// Whether vectors are a minority of its values, but too many for chance in prose.
    fn some_vectors(&self) -> Option<Content> {
        let why =
            "holds vectors in some rows and other things in most; keep only the rows with vectors";
        (self.lists > 0 && 10 * self.lists >= self.present).then_some(Content::Doubtful(why))
    }

    /// The verdict on cells of text, which have no types.
    pub fn as_cells(&self) -> Content {
        let numbers = self.numerals + self.measures;
        match self.vectors().or(self.some_vectors()) {
            Some(content) => content,
            None if self.is_empty() && !self.has_missing_word => Content::Doubtful("has no values"),
            None if 2 * numbers >= self.present => Content::Numbers,
            // Whole numbers turn up among titles and names.
            None if 10 * self.fractions >= self.present => {
                Content::Doubtful("mixes numbers and words; fill in the numbers if it is data")
            }
            None => Content::Other,
        }
    }

    /// The verdict on typed values. Strings of digits are ids, and stay text.
    pub fn as_values(&self) -> Content {
        match self.vectors().or(self.some_vectors()) {
            Some(content) => content,
            None if self.numbers > 0 && 2 * (self.numbers + self.fractions) >= self.present => {
                Content::Numbers
            }
            None if self.fractions > 0 && 10 * self.fractions >= self.present => {
                Content::Doubtful("holds numbers as text; give it a numeric type if it is data")
            }
            None => Content::Other,
        }
    }

    /// The verdict on a column of lists, of which these were the strings.
    pub fn as_lists_of_strings(&self) -> Content {
        match self.vectors() {
            Some(Content::Vectors | Content::Unreadable(_)) => Content::Unreadable(super::NESTED),
            _ if self.fractions > 0 && 2 * self.numerals > self.present => {
                Content::Unreadable("holds lists of numbers as text; give them a numeric type")
            }
            _ => Content::Other,
        }
    }
}

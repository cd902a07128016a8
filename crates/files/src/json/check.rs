//! Whether a text is one JSON value.

use super::string_len;
use crate::error::{Result, bail, ensure};

/// The most lists and objects that may stand inside each other.
pub const MAX_DEPTH: usize = 128;

/// The value without the space around it.
pub fn check(text: &str) -> Result<&str> {
    let mut cursor = Cursor { bytes: text.as_bytes(), at: 0 };
    cursor.value(0)?;
    cursor.skip_space();
    cursor.expect(cursor.at == text.len(), "the end of the line")?;
    Ok(text.trim_ascii())
}

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    fn expect(&self, is_there: bool, what: &str) -> Result<()> {
        ensure!(is_there, "it is not JSON: expected {what} at byte {}", self.at + 1);
        Ok(())
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.at..]
    }

    fn skip_space(&mut self) {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    fn accept(&mut self, word: &str) -> bool {
        let is_there = self.rest().starts_with(word.as_bytes());
        self.at += if is_there { word.len() } else { 0 };
        is_there
    }

    fn digits(&mut self) -> Result<()> {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        self.expect(count > 0, "a value")
    }

    fn number(&mut self) -> Result<()> {
        self.accept("-");
        if self.accept("Infinity") {
            return Ok(());
        }
        if !self.accept("0") {
            self.digits()?;
        }
        if self.accept(".") {
            self.digits()?;
        }
        if self.accept("e") || self.accept("E") {
            let _ = self.accept("-") || self.accept("+");
            self.digits()?;
        }
        Ok(())
    }

    fn string(&mut self) -> Result<()> {
        let len = string_len(self.rest()).filter(|_| self.rest().starts_with(b"\""));
        self.expect(len.is_some(), "a string with both its quotes")?;
        let end = self.at + len.unwrap_or(0);
        let control = self.bytes[self.at..end].iter().any(|&byte| byte < b' ');
        self.expect(!control, "a string with no control character")?;
        while let Some(i) = memchr::memchr(b'\\', &self.bytes[self.at..end]) {
            self.at += i + 1;
            let is_known = match self.rest() {
                [b'u', rest @ ..] => {
                    rest.get(..4).is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit))
                }
                rest => b"\"\\/bfnrt".contains(&rest[0]),
            };
            self.expect(is_known, "an escape")?;
            self.at += 1;
        }
        self.at = end;
        Ok(())
    }

    fn value(&mut self, depth: usize) -> Result<()> {
        self.skip_space();
        let close = match self.rest().first() {
            Some(b'[') => "]",
            Some(b'{') => "}",
            Some(b'"') => return self.string(),
            Some(b't' | b'f' | b'n' | b'N') => {
                let is_word = ["true", "false", "null", "NaN"].iter().any(|word| self.accept(word));
                return self.expect(is_word, "a value");
            }
            _ => return self.number(),
        };
        if depth == MAX_DEPTH {
            bail!("it passes the limit of {MAX_DEPTH} nested lists and objects");
        }
        self.at += 1;
        self.skip_space();
        if self.accept(close) {
            return Ok(());
        }
        loop {
            if close == "}" {
                self.skip_space();
                self.string()?;
                self.skip_space();
                let has_colon = self.accept(":");
                self.expect(has_colon, "a colon")?;
            }
            self.value(depth + 1)?;
            self.skip_space();
            if !self.accept(",") {
                let is_closed = self.accept(close);
                return self.expect(is_closed, "a comma or a closing bracket");
            }
        }
    }
}

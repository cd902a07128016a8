//! The header of a `.npy` file: a Python dictionary with the element type, order and shape.
//!
//! It is parsed here because `npyz` allocates whatever length a header declares, and multiplies its
//! shape unchecked. The tests compare the two on valid files.

use std::io::{ErrorKind, Read};

use crate::error::{Context, Result, bail, ensure, refusal};

use crate::element::Element;

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// An array of numbers with NumPy's most axes, 64, has a header far shorter than this.
const MAX_LENGTH: usize = 1 << 16;

#[derive(Debug, PartialEq)]
pub struct Header<E = Element> {
    pub element: E,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Header<String> {
    /// Reads up to the first entry, whatever its type, which stays as NumPy has spelled it.
    pub fn read_any(reader: &mut impl Read) -> Result<Self> {
        let mut start = Vec::new();
        reader.take(8).read_to_end(&mut start)?;
        ensure!(!start.is_empty(), "the file is empty");
        ensure!(
            !start.starts_with(b"PK"),
            "this is a zip or .npz archive; unpack the .npy file first"
        );
        ensure!(start.starts_with(MAGIC), "this is not a .npy file");
        let mut fill = |bytes: &mut [u8]| {
            reader.read_exact(bytes).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => refusal!("the file is truncated inside its header"),
                _ => error.into(),
            })
        };
        let mut length = [0; 4];
        match start[MAGIC.len()..] {
            [2 | 3, 0] => fill(&mut length)?,
            [major, minor] if [major, minor] != [1, 0] => {
                bail!("unknown .npy version {major}.{minor}")
            }
            _ => fill(&mut length[..2])?,
        }
        let length = u32::from_le_bytes(length) as usize;
        ensure!(
            length <= MAX_LENGTH,
            "the header declares {length} bytes, over the limit of {MAX_LENGTH}"
        );
        let mut text = vec![0; length];
        fill(&mut text)?;
        Self::parse(&String::from_utf8_lossy(&text))
    }

    fn parse(text: &str) -> Result<Self> {
        let mut text = Cursor(text);
        let (mut element, mut fortran_order, mut shape) = (None, None, None);
        text.list('{', '}', |text| {
            let key = text.string()?;
            text.expect(':')?;
            let is_repeated = match key {
                "descr" => element.replace(text.descr()?.to_owned()).is_some(),
                "fortran_order" => fortran_order.replace(text.boolean()?).is_some(),
                "shape" => shape.replace(text.tuple()?).is_some(),
                _ => bail!("damaged header: unknown field {key:?}"),
            };
            ensure!(!is_repeated, "damaged header: {key} is given twice");
            Ok(())
        })?;
        ensure!(text.0.trim().is_empty(), "damaged header: there is text after it");
        Ok(Self {
            element: element.context("damaged header: it has no descr")?,
            fortran_order: fortran_order.context("damaged header: it has no fortran_order")?,
            shape: shape.context("damaged header: it has no shape")?,
        })
    }
}

impl Header {
    /// Reads up to the first entry, which must be a number.
    pub fn read(reader: &mut impl Read) -> Result<Self> {
        let Header { element, fortran_order, shape } = Header::read_any(reader)?;
        ensure!(
            !element.starts_with('['),
            "its element type is structured (a record of fields), not a number"
        );
        Ok(Self { element: element.parse()?, fortran_order, shape })
    }

    /// The header of a C-order array whose element type NumPy calls `descr`.
    pub fn encode(descr: &str, shape: &[usize]) -> Vec<u8> {
        let axes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let comma = if shape.len() == 1 { "," } else { "" };
        let text =
            format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({axes}{comma}), }}");
        // The entries start at a multiple of 64 bytes, after 10 of preamble and a final newline.
        let length = (text.len() + 11).next_multiple_of(64) - 10;
        let text = format!("{text:0$}\n", length - 1);
        [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat()
    }
}

/// What is left of the header's text.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn accept(&mut self, symbol: char) -> bool {
        self.0.trim_start().strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, symbol: char) -> Result<()> {
        ensure!(self.accept(symbol), "damaged header: expected {symbol:?}");
        Ok(())
    }

    fn list(
        &mut self,
        open: char,
        close: char,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.expect(open)?;
        while !self.accept(close) {
            item(self)?;
            if !self.accept(',') {
                return self.expect(close);
            }
        }
        Ok(())
    }

    fn string(&mut self) -> Result<&'a str> {
        // Python 2 wrote a u before a Unicode string.
        self.0 = self.0.trim_start().trim_start_matches(['u', 'U']);
        let quote = ['\'', '"'].into_iter().find(|&quote| self.accept(quote));
        let parts = quote.and_then(|quote| self.0.split_once(quote));
        let (string, rest) = parts.context("damaged header: expected a string")?;
        self.0 = rest;
        Ok(string)
    }

    /// A string, or the list of a record's fields with its brackets.
    fn descr(&mut self) -> Result<&'a str> {
        let (start, mut depth) = (self.0.trim_start(), 1);
        if !self.accept('[') {
            return self.string();
        }
        while depth > 0 {
            let next = self.0.find(['[', ']', '\'', '"']);
            self.0 = &self.0[next.context("damaged header: expected ']'")?..];
            match () {
                () if self.accept('[') => depth += 1,
                () if self.accept(']') => depth -= 1,
                () => _ = self.string()?,
            }
        }
        Ok(&start[..start.len() - self.0.len()])
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        self.0 = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
        &text[..text.len() - self.0.len()]
    }

    fn boolean(&mut self) -> Result<bool> {
        match self.word() {
            "True" => Ok(true),
            "False" => Ok(false),
            other => bail!("damaged header: fortran_order is {other:?}"),
        }
    }

    fn tuple(&mut self) -> Result<Vec<usize>> {
        let mut axes = Vec::new();
        self.list('(', ')', |text| {
            // Python 2 wrote an L after long integers.
            let word = text.word().trim_end_matches('L');
            axes.push(
                word.parse()
                    .map_err(|_| refusal!("damaged header: an axis has length {word:?}"))?,
            );
            Ok(())
        })?;
        ensure!(
            axes.len() <= 64,
            "damaged header: it has {} axes, and NumPy allows 64",
            axes.len()
        );
        Ok(axes)
    }
}

#[cfg(test)]
mod tests {
    use std::str::FromStr;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn other_writers_spellings_are_read() {
        let expected = (Element::from_str("<f4").unwrap(), true, vec![2, 3]);
        for text in [
            "{'descr': '<f4', 'fortran_order': True, 'shape': (2L, 3L), }  \n",
            "{u'descr': u'<f', u'fortran_order': True, u'shape': (2, 3)}",
            r#"{"shape":(2,3,),"fortran_order":True,"descr":"<f4"}"#,
        ] {
            let Header { element, fortran_order, shape } = Header::parse(text).unwrap();
            assert_eq!((element.parse().unwrap(), fortran_order, shape), expected);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(0),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        /// A header with random bytes changed never panics, and what it says survives a rewrite.
        #[test]
        fn mutated_headers_are_read_or_refused(
            shape in prop::collection::vec(any::<usize>(), 0..4),
            edits in prop::collection::vec((0..90_usize, any::<u8>()), 0..3),
        ) {
            let mut bytes = Header::encode("<f8", &shape);
            prop_assert_eq!(&Header::read(&mut &bytes[..]).unwrap().shape, &shape);
            let len = bytes.len();
            edits.into_iter().for_each(|(index, byte)| bytes[index % len] = byte);
            if let Ok(header) = Header::read(&mut &bytes[..]) {
                let again = Header::read(&mut &Header::encode("<f8", &header.shape)[..]).unwrap();
                prop_assert_eq!(again.shape, header.shape);
            }
        }
    }
}

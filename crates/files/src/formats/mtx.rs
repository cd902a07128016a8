//! Matrix Market: a banner, a line of sizes, and then one entry on each line.
//!
//! A `coordinate` file lists indices and values. An `array` file lists values, column after column.
//! A symmetric file of either kind has only one triangle.

use std::io::Cursor;

use trapmat_core::Options;
use trapmat_core::internal::check_memory;

use crate::codec::{Array, Codec, Contents, Mark, Opening};
use crate::element::Stored;
use crate::error::{Context, Result, bail, ensure};
use crate::lines::for_each_line;
use crate::sparse::Triples;

pub const MTX: Codec =
    Codec::new("mtx", "Matrix Market; only read", Mark::Signature(has_banner), open);

fn has_banner(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start).to_ascii_lowercase();
    let text = text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    text.starts_with('%') && text.trim_start_matches('%').starts_with("matrixmarket")
}

#[derive(Clone, Copy)]
struct Banner {
    is_sparse: bool,
    has_values: bool,
    /// The factor from an entry to its mirror image, if the file leaves those out.
    mirror: Option<f64>,
}

impl Banner {
    fn parse(line: &str) -> Result<Self> {
        let line = line.to_ascii_lowercase();
        let words: Vec<_> = line.trim_start_matches('%').split_whitespace().collect();
        let ["matrixmarket", "matrix", layout, field, symmetry] = words[..] else {
            bail!("expected a banner such as `%%MatrixMarket matrix coordinate real general`");
        };
        ensure!(["coordinate", "array"].contains(&layout), "unknown layout {layout:?}");
        let is_sparse = layout == "coordinate";
        let has_values = match field {
            "real" | "double" | "integer" | "unsigned-integer" => true,
            "pattern" if is_sparse => false,
            _ => bail!("its entries are {field}, not real or integer"),
        };
        let mirror = match symmetry {
            "general" => None,
            "symmetric" | "hermitian" => Some(1.0),
            "skew-symmetric" => Some(-1.0),
            _ => bail!("unknown symmetry {symmetry:?}"),
        };
        Ok(Self { is_sparse, has_values, mirror })
    }
}

/// The entries so far.
struct Body {
    banner: Banner,
    shape: [usize; 2],
    declared: u64,
    seen: u64,
    triples: Triples,
    /// The values of an `array` file, as it lists them.
    listed: Vec<f64>,
    /// Whether there were entries above the diagonal, and below it.
    sides: [bool; 2],
}

fn count(word: &str) -> Result<usize> {
    word.parse().ok().with_context(|| format!("{word:.40} is not a whole number"))
}

fn value(word: &str) -> Result<f64> {
    // Fortran writes a D before the exponent.
    let value = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse::<f64>());
    value
        .ok()
        .filter(|x| x.is_finite())
        .with_context(|| format!("{word:.40} is not a finite number"))
}

impl Body {
    fn new(banner: Banner, words: &[&str], options: &Options) -> Result<Self> {
        let expected = 2 + usize::from(banner.is_sparse);
        ensure!(words.len() == expected, "expected {expected} sizes, and found {}", words.len());
        let shape @ [rows, cols] = [count(words[0])?, count(words[1])?];
        ensure!(banner.mirror.is_none() || rows == cols, "a {rows}×{cols} matrix has no symmetry");
        let all = rows as u128 * cols as u128;
        let (declared, stored) = match banner.mirror {
            _ if banner.is_sparse => {
                (count(words[2])? as u64, 1 + u64::from(banner.mirror.is_some()))
            }
            None => (all as u64, 0),
            Some(1.0) => (((all + rows as u128) / 2) as u64, 0),
            Some(_) => (((all - rows as u128) / 2) as u64, 0),
        };
        let triples = Triples::new(shape, declared.saturating_mul(stored), options)?;
        check_memory(
            "the matrix",
            if banner.is_sparse { 0 } else { 16 * all },
            options.max_memory,
        )?;
        Ok(Self {
            banner,
            shape,
            declared,
            seen: 0,
            triples,
            listed: Vec::new(),
            sides: [false; 2],
        })
    }

    fn add(&mut self, words: &[&str]) -> Result<()> {
        let Banner { is_sparse, has_values, mirror } = self.banner;
        let expected = 2 * usize::from(is_sparse) + usize::from(has_values);
        ensure!(words.len() == expected, "expected {expected} numbers, and found {}", words.len());
        ensure!(self.seen < self.declared, "it has more than its {} entries", self.declared);
        self.seen += 1;
        let value = if has_values { value(words[expected - 1])? } else { 1.0 };
        if !is_sparse {
            self.listed.push(value);
            return Ok(());
        }
        let index =
            |word| count(word)?.checked_sub(1).context("rows and columns are counted from 1");
        let (row, col) = (index(words[0])?, index(words[1])?);
        self.triples.push(row, col, value)?;
        match mirror {
            Some(factor) if row != col => {
                self.sides[usize::from(row > col)] = true;
                ensure!(
                    self.sides != [true; 2],
                    "a symmetric file lists one triangle, and this has both"
                );
                self.triples.push(col, row, factor * value)
            }
            Some(-1.0) if value != 0.0 => bail!("a skew-symmetric matrix has no diagonal"),
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<Array> {
        let Self { banner, shape: shape @ [rows, cols], declared, seen, .. } = self;
        ensure!(seen == declared, "the file is truncated: it has {seen} of its {declared} entries");
        if banner.is_sparse {
            return Ok(Array::new(
                shape,
                f64::ELEMENT,
                Contents::Sparse(self.triples.finish(f64::ELEMENT)?),
            ));
        }
        let top = |col| banner.mirror.map_or(0, |factor| col + usize::from(factor < 0.0));
        let indices = (0..cols).flat_map(|col| (top(col)..rows).map(move |row| (row, col)));
        let mut bytes = vec![[0; 8]; rows * cols];
        for (value, (row, col)) in self.listed.into_iter().zip(indices) {
            bytes[row * cols + col] = value.to_le_bytes();
            if let Some(factor) = banner.mirror {
                bytes[col * cols + row] = (factor * value).to_le_bytes();
            }
        }
        Ok(Array::dense(shape, f64::ELEMENT, Cursor::new(bytes.into_flattened())))
    }
}

fn open(Opening { source, options, .. }: Opening<'_>) -> Result<Array> {
    let (mut banner, mut body) = (None, None::<Body>);
    for_each_line(&source.into_file()?, options, |line| {
        let (number, line, mut words) = (line.number, line.text.trim(), [""; 8]);
        let len =
            words.iter_mut().zip(line.split_whitespace()).map(|(to, word)| *to = word).count();
        match (banner, &mut body) {
            _ if line.is_empty() => Ok(()),
            (None, _) => Banner::parse(line).map(|found| banner = Some(found)),
            _ if line.starts_with('%') => Ok(()),
            (Some(banner), None) => {
                Body::new(banner, &words[..len], options).map(|new| body = Some(new))
            }
            (_, Some(body)) => body.add(&words[..len]),
        }
        .with_context(|| format!("line {number} of this Matrix Market file"))
        .map(|()| true)
    })?;
    body.context("the file is truncated: it has no line of sizes")?.finish()
}

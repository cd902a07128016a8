//! The arrays of `scipy.sparse.save_npz`, as a sparse matrix.

use std::io::Read;

use trapmat_core::internal::check_memory;

use super::archive::Archive;
use crate::codec::{Array, Contents};
use crate::element::Element;
use crate::error::{Context, Result, bail, ensure};
use crate::sparse::Triples;

pub fn is_sparse(archive: &Archive<'_>) -> bool {
    ["format", "shape", "data"].iter().all(|name| archive.names.iter().any(|it| it == name))
}

/// Does what [`Archive::for_each_piece`] does, for an array that will be held in memory.
fn for_each_piece(
    archive: &mut Archive<'_>,
    name: &str,
    mut body: impl FnMut(Element, &[u8]) -> Result<()>,
) -> Result<Element> {
    let count = archive.array(name)?.shape.iter().product::<usize>();
    check_memory("the sparse matrix", 16 * count as u128, archive.options.max_memory)?;
    archive.for_each_piece(name, |element, bytes| body(element, bytes).map(|()| true))
}

fn indices<I: TryFrom<i128>>(archive: &mut Archive<'_>, name: &str) -> Result<Vec<I>> {
    let mut all = Vec::new();
    for_each_piece(archive, name, |element, bytes| {
        for entry in bytes.chunks_exact(element.bytes) {
            let index = element.integer(entry).ok().and_then(|index| I::try_from(index).ok());
            all.push(index.with_context(|| {
                format!("{name:?} has an entry that is negative, too large or not whole")
            })?);
        }
        Ok(())
    })?;
    Ok(all)
}

/// The row of each entry, from where each of `count` rows starts.
fn expanded(starts: &[usize], count: usize, entries: usize) -> Result<Vec<u32>> {
    ensure!(
        starts.len() == count + 1
            && starts[0] == 0
            && starts.is_sorted()
            && starts[count] <= entries,
        "it is damaged: \"indptr\" does not rise from 0 to at most {entries} in {count} steps"
    );
    Ok(starts
        .windows(2)
        .zip(0..)
        .flat_map(|(pair, row)| std::iter::repeat_n(row, pair[1] - pair[0]))
        .collect())
}

pub fn open(archive: &mut Archive<'_>) -> Result<Array> {
    // The format's name is a string of three letters, each in one byte or in four, after the header's
    // last line.
    let mut bytes = Vec::new();
    archive.member("format")?.0.take(1 << 12).read_to_end(&mut bytes)?;
    let letters = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let format = String::from_utf8_lossy(letters).replace('\0', "");
    ensure!(
        ["csr", "csc", "coo"].contains(&&*format),
        "this is a sparse matrix of the format {format:.20?}; convert it with \
         scipy.sparse.save_npz(\"x.npz\", scipy.sparse.load_npz(FILE).tocsr())"
    );
    let sides = indices::<usize>(archive, "shape")?;
    let [rows, cols] = sides[..] else {
        bail!("the sparse array has {} axes, and a matrix has 2", sides.len())
    };
    let count = archive.array("data")?.shape.iter().product();
    let mut triples = Triples::new([rows, cols], count as u64, archive.options)?;
    let (mut first, mut second): (Vec<u32>, Vec<u32>) = match &*format {
        "coo" if archive.names.iter().any(|name| name == "coords") => {
            let mut both = indices(archive, "coords")?;
            let second = both.split_off(both.len() / 2);
            (both, second)
        }
        "coo" => (indices(archive, "row")?, indices(archive, "col")?),
        _ => {
            let starts = indices(archive, "indptr")?;
            (
                expanded(&starts, if format == "csr" { rows } else { cols }, count)?,
                indices(archive, "indices")?,
            )
        }
    };
    ensure!(
        second.len() == count && (format != "coo" || first.len() == count),
        "it is damaged: its arrays differ in length"
    );
    if format == "csc" {
        (first, second) = (second, first);
    }
    let (mut pairs, mut values) = (first.into_iter().zip(second), Vec::new());
    let element = for_each_piece(archive, "data", |element, bytes| {
        values.clear();
        element.decode(bytes, &mut values);
        values
            .iter()
            .zip(&mut pairs)
            .try_for_each(|(&value, (row, col))| triples.push(row as usize, col as usize, value))
    })?;
    drop(pairs);
    Ok(Array::new([rows, cols], element, Contents::Sparse(triples.finish(element)?)))
}

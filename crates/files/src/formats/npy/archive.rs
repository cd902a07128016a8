//! The members of a `.npz` file, which is a zip archive of `.npy` files.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use trapmat_core::Options;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::header::Header;
use crate::codec::{Array, Contents, byte_len};
use crate::element::Element;
use crate::error::{Context, Error, Result, bail, ensure, refusal};
use crate::formats::foreign;
use crate::source::{Source, read_exactly};

/// The entries that are read at a time.
const PIECE: usize = 1 << 13;

impl From<ZipError> for Error {
    fn from(error: ZipError) -> Self {
        refusal!("the .npz archive is truncated or damaged: {error}")
    }
}

pub struct Archive<'a> {
    zip: ZipArchive<BufReader<File>>,
    file: File,
    /// The names of its arrays, without `.npy`.
    pub names: Vec<String>,
    pub options: &'a Options,
}

/// A member's bytes, which end in an error unless they have the checksum that the archive lists.
struct Checked(CrcReader<Box<dyn Read + Send>>, u32);

impl Read for Checked {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(to)?;
        ensure!(
            count > 0 || to.is_empty() || self.0.crc().sum() == self.1,
            "its checksum is wrong"
        );
        Ok(count)
    }
}

impl<'a> Archive<'a> {
    pub fn new(file: File, options: &'a Options) -> Result<Self> {
        // The buffer is small because every seek empties it: the members' streams move the file's
        // position.
        let zip = ZipArchive::new(BufReader::with_capacity(512, file.try_clone()?))?;
        let all =
            zip.file_names().map(|name| Ok(name?.into_owned())).collect::<Result<Vec<_>>>()?;
        if let Some(refusal) = foreign::by_members(&all) {
            bail!("{refusal}");
        }
        let names =
            all.iter().filter_map(|name| name.strip_suffix(".npy")).map(String::from).collect();
        Ok(Self { zip, file, names, options })
    }

    /// A member as a stream that outlives the archive, and its declared length. All streams share one
    /// position in the file, so each must be done with before the next is opened.
    pub fn member(&mut self, name: &str) -> Result<(Source, u64)> {
        let index = self
            .zip
            .index_for_name(&format!("{name}.npy"))
            .with_context(|| format!("it has no array {name:?}"))?;
        let entry = self.zip.by_index_raw(index)?;
        ensure!(!entry.encrypted(), "it is encrypted");
        let mut file = self.file.try_clone()?;
        file.seek(SeekFrom::Start(entry.data_start().context("a member has no data")?))?;
        let packed = BufReader::new(file.take(entry.compressed_size()));
        let bytes: Box<dyn Read + Send> = match entry.compression() {
            CompressionMethod::Stored => Box::new(packed),
            CompressionMethod::Deflated => Box::new(DeflateDecoder::new(packed)),
            other => bail!("it is compressed by {other}, and NumPy uses only deflate"),
        };
        let checked = Checked(CrcReader::new(bytes), entry.crc32());
        Ok((Source::unpacked(Box::new(checked), self.options.max_memory)?.0, entry.size()))
    }

    pub fn array(&mut self, name: &str) -> Result<Array> {
        let (mut source, len) = self.member(name)?;
        let Header { element, shape, .. } = Header::read(&mut source)?;
        let declared = byte_len(&shape, element)?;
        ensure!(
            declared as u64 <= len,
            "it is truncated: the shape {shape:?} of {name:?} needs {declared} bytes, and it has {len}"
        );
        Ok(Array { is_exact: true, ..super::array::open(self.member(name)?.0, self.options)? })
    }

    /// Passes the bytes of an array to `body`, some whole entries at a time, until it returns false.
    /// Returns their type.
    pub fn for_each_piece(
        &mut self,
        name: &str,
        mut body: impl FnMut(Element, &[u8]) -> Result<bool>,
    ) -> Result<Element> {
        let Array { shape, element, contents: Contents::Dense(mut source), .. } =
            self.array(name)?
        else {
            bail!("{name:?} is not dense")
        };
        let (count, mut bytes) = (shape.iter().product::<usize>(), Vec::new());
        for done in (0..count).step_by(PIECE) {
            read_exactly(&mut source, (count - done).min(PIECE) * element.bytes, &mut bytes)?;
            if !body(element, &bytes)? {
                return Ok(element);
            }
        }
        ensure!(
            source.read(&mut [0])? == 0,
            "it is damaged: {name:?} has more entries than it declares"
        );
        Ok(element)
    }
}

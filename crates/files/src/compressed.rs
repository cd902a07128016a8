//! `.gz` and `.zst` around another format.

use trapmat_core::Options;

use crate::error::Result;
use crate::source::Source;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "gz" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn of_signature(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // The second signature is that of a frame to skip, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// The bytes inside, and a copy of the first of them.
    #[cfg(feature = "archives")]
    pub fn unpack(self, source: Source, options: &Options) -> Result<(Source, Vec<u8>)> {
        let inside: Box<dyn std::io::Read + Send> = match self {
            Self::Gzip => Box::new(GzipMembers::new(source)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(source)?;
                decoder.window_log_max(options.max_memory.clamp(1 << 10, 1 << 31).ilog2())?;
                Box::new(decoder)
            }
        };
        Source::unpacked(inside, options.max_memory)
    }

    #[cfg(not(feature = "archives"))]
    pub fn unpack(self, _: Source, _: &Options) -> Result<(Source, Vec<u8>)> {
        Err(crate::error::missing("a compressed file", "archives"))
    }
}

/// The members of a gzip file in turn. Zeros may follow one, as tapes and block devices pad a file.
#[cfg(feature = "archives")]
struct GzipMembers(Option<flate2::bufread::GzDecoder<std::io::BufReader<Source>>>);

#[cfg(feature = "archives")]
impl GzipMembers {
    fn new(source: Source) -> Self {
        Self(Some(flate2::bufread::GzDecoder::new(std::io::BufReader::with_capacity(
            1 << 15,
            source,
        ))))
    }
}

#[cfg(feature = "archives")]
impl std::io::Read for GzipMembers {
    fn read(&mut self, to: &mut [u8]) -> std::io::Result<usize> {
        use std::io::BufRead;
        while let Some(member) = &mut self.0 {
            let count = member.read(to)?;
            if count > 0 || to.is_empty() {
                return Ok(count);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            let rest = self.0.take().filter(|_| has_more);
            self.0 = rest.map(|member| flate2::bufread::GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Compresses a stream a piece at a time.
pub trait Packer: Send {
    /// Replaces `bytes` with the compressed ones that are ready. The last piece ends the stream.
    fn pack(&mut self, bytes: &mut Vec<u8>, is_last: bool) -> Result<()>;
}

#[cfg(feature = "archives")]
impl Packer for flate2::write::GzEncoder<Vec<u8>> {
    fn pack(&mut self, bytes: &mut Vec<u8>, is_last: bool) -> Result<()> {
        std::io::Write::write_all(self, bytes)?;
        if is_last {
            self.try_finish()?;
        }
        bytes.clear();
        bytes.append(self.get_mut());
        Ok(())
    }
}

#[cfg(feature = "archives")]
pub fn gzip() -> Result<Box<dyn Packer>> {
    Ok(Box::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default())))
}

#[cfg(not(feature = "archives"))]
pub fn gzip() -> Result<Box<dyn Packer>> {
    Err(crate::error::missing(".gz", "archives"))
}

//! What the targets share: reading some bytes as the command would.

use std::path::Path;

use trapmat_core::Options;
use trapmat_files::{Answer, Columns, Format, Numbers, Reader, Reading, Reals, Result, Writer};

/// The entries after which a file is left unread.
const MOST: usize = 1 << 14;

thread_local!(static FILE: tempfile::NamedTempFile = tempfile::NamedTempFile::new().unwrap());

/// The first entries of a file with these bytes. Kept columns are written in both formats that take them.
pub fn read(format: &str, bytes: &[u8], reading: &Reading) -> Result<Vec<f64>> {
    let (path, mut entries) = (FILE.with(|file| file.path().to_owned()), Vec::new());
    std::fs::write(&path, bytes)?;
    let options = Options::new().with_max_memory(4 << 20);
    for output in [Format::JSONL, "parquet".parse()?] {
        let mut reader = Reader::open(&path, Some(format.parse()?), reading, &options)?;
        reader.read(&Reals::<f64>::NEW, MOST, &mut entries)?;
        assert_eq!(entries.len(), MOST.min(reader.rows * reader.cols));
        assert!(entries.iter().all(|entry| entry.is_finite()));
        if reading.keep_columns.is_empty() || entries.len() == MOST {
            break;
        }
        let mut writer =
            Writer::choose(Path::new("/dev/null"), Some(output), output, Some(reader.kept), true)?;
        writer.begin::<f64>(&[reader.rows, reader.cols])?;
        writer.write(&entries)?;
        writer.finish()?;
    }
    Ok(entries)
}

/// Reads or refuses a file, and never panics. The byte after the file chooses the flags.
pub fn survive(format: &str, data: &[u8]) {
    let Some((&flags, bytes)) = data.split_last() else { return };
    let mut reading = Reading::default();
    match flags & 7 {
        1 => reading.header = Some(Answer::Yes),
        2 => reading.skip_columns = Columns::parse("1").ok(),
        3 => reading.skip_columns = Columns::parse("last").ok(),
        4 => reading.name = Some("v".into()),
        5 => reading.decimal = Some(','),
        6 => reading.delimiter = Some(' '),
        7 => reading.multiline = Some(Answer::Yes),
        _ => {}
    }
    reading.keep_columns.extend((flags & 8 > 0).then(|| "k".into()));
    reading.numbers = if flags & 16 > 0 { Numbers::Integers } else { Numbers::Reals };
    reading.skip_empty_rows = flags & 32 > 0;
    let _ = read(format, bytes, &reading);
}

//! Formats that are neither read nor written, so that a refusal can name them.

/// The extensions that promise some other format than `.npy`.
const EXTENSIONS: &str = "7z arff arrow avro bmp br bson bz2 cbor ckpt db doc docx dta duckdb f16 \
    f32 f64 faiss feather fits gguf gif gz h5 h5ad hdf hdf4 hdf5 he5 htm \
    html ibin ipc jld jld2 joblib jpeg jpg json keras lance libsvm loom lz4 \
    lzma mat md mm msgpack nc nc4 nii ods onnx orc parq pb pdf pickle \
    pkl png pq psv pt pth rar rda rdata rds sas7bdat sav sqlite sqlite3 svm \
    svmlight tab tar tfrecord tfrecords tgz tif tiff toml wav xls xlsb xlsm \
    xlsx xml xz yaml yml zarr zip zst zstd";

pub fn is_extension(extension: &str) -> bool {
    EXTENSIONS.split(' ').any(|known| known == extension)
}

const CONVERT: &str = "load it with its own library, and save the matrix with numpy.save";
const HDF5: &str = r#"convert it in Python: numpy.save("x.npy", h5py.File(FILE)[NAME][:])"#;
const PICKLE: &str =
    r#"if you trust it, convert it in Python: numpy.save("x.npy", pickle.load(open(FILE, "rb")))"#;
const TORCH: &str =
    r#"convert it in Python: numpy.save("x.npy", torch.load(FILE).float().numpy(force=True))"#;
const SHEET: &str =
    r#"convert it in Python: numpy.save("x.npy", pandas.read_excel(FILE).to_numpy(float))"#;
const UNPACK: &str = "unpack it, or pipe it in unpacked and name `-`";

/// What a file that starts with these bytes is, and what to do with it.
pub fn by_signature(start: &[u8]) -> Option<String> {
    let (name, remedy) = match start {
        [0x1f, 0x8b, 8, ..] => ("a gzip file", UNPACK),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("a Zstandard file", UNPACK),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => ("an xz file", UNPACK),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("a bzip2 file", UNPACK),
        [0x89, b'H', b'D', b'F', ..] => ("an HDF5 file", HDF5),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => ("an Arrow or Feather file", CONVERT),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an .xls spreadsheet", SHEET),
        [0x80, 2, 0x8a, 10, ..] => ("a .pt file from PyTorch", TORCH),
        [0x80, 2..=5, 1..=255, ..] => ("a Python pickle", PICKLE),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("UTF-32", "save it as UTF-8"),
        _ if start.starts_with(b"MATLAB 5.0") || start.starts_with(b"MATLAB 7.3") => {
            ("a MATLAB file", CONVERT)
        }
        _ => return None,
    };
    Some(format!("this is {name}; {remedy}"))
}

/// What a zip archive with these members is, if it is not NumPy's.
#[cfg(feature = "archives")]
pub fn by_members(names: &[String]) -> Option<String> {
    let has = |end: &str| names.iter().any(|name| name.ends_with(end));
    match () {
        () if has(".npy") || names.is_empty() => None,
        () if has("data.pkl") => Some(format!("this is a .pt file from PyTorch; {TORCH}")),
        () if has("workbook.xml") || has("workbook.bin") || has("content.xml") => {
            Some(format!("this is a spreadsheet, such as .xlsx; {SHEET}"))
        }
        () => Some(format!("this is a zip archive with no .npy in it; {UNPACK}")),
    }
}

/// The refusal of a file that is known only by its extension.
pub fn by_extension(extension: &str) -> String {
    let remedy = match extension {
        "h5" | "hdf5" | "hdf" | "he5" => HDF5,
        "pkl" | "pickle" => PICKLE,
        "pt" | "pth" => TORCH,
        "xls" | "xlsx" | "xlsm" | "xlsb" | "ods" => SHEET,
        _ => CONVERT,
    };
    format!(".{extension} files are not read; {remedy}")
}

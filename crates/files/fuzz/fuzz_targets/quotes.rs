//! Any texts beside the vectors, quoted as CSV asks or not at all, leave every row as it is.

#![no_main]

use trapmat_files::Reading;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&style, texts)) = data.split_first() else { return };
    let (is_quoted, is_list, is_first) = (style & 1 > 0, style & 2 > 0, style & 4 > 0);
    let gap = if is_quoted { "," } else { "\t" };
    let (mut file, mut expected) = (String::new(), Vec::new());
    let mut push = |text: &str, vector: &str| {
        file += &if is_first { [text, vector] } else { [vector, text] }.join(gap);
        file.push('\n');
    };
    push("text", &if is_list { "v".into() } else { format!("a{gap}b") });
    // Most of the texts are words, so that their column is not data.
    let texts = String::from_utf8_lossy(texts);
    for (i, text) in texts.split('\0').flat_map(|text| [text, "word", "word"]).enumerate() {
        let (a, b) = (i as f64 + 0.5, 0.25);
        let text = match is_quoted {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.replace(['\t', '\n', '\r'], " "),
        };
        push(&text, &if is_list { format!("\"[{a}, {b}]\"") } else { format!("{a}{gap}{b}") });
        expected.extend([a, b]);
    }
    if let Ok(found) = trapmat_files_fuzz::read("csv", file.as_bytes(), &Reading::default()) {
        assert_eq!(found, expected, "{file}");
    }
});

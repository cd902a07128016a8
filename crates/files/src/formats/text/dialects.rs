//! Text that holds numbers and is no table. Read as one, it would give the wrong numbers.

use crate::error::{Result, ensure};
use crate::lines::Line;
use crate::reading::Reading;
use crate::table::cell::is_number;

/// Refuses the banner of a Matrix Market file, however its writer spelled it.
pub fn check_line(text: &str) -> Result<()> {
    let text = text.trim_start_matches([' ', '\t', '"']);
    let words = text.trim_start_matches(['%', '#', ' ', '\t']);
    let start =
        words.chars().take(40).collect::<String>().to_lowercase().replace([' ', '\t', ','], "");
    let is_banner = start.strip_prefix("matrixmarket").is_some_and(|rest| {
        text.starts_with("%%")
            || rest.is_empty()
            || rest.starts_with("matrix")
            || rest.starts_with("vector")
    });
    ensure!(!is_banner, "this is a Matrix Market file; pass `--input-format mtx`");
    Ok(())
}

/// Whether the text opens a JSON object, or a list of numbers.
fn opens_json(text: &str) -> bool {
    let inside = text.trim_start_matches(['[', ' ', '\t']);
    let first = inside.split([',', ' ', ']']).next().unwrap_or_default();
    let is_object = inside
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim().is_empty() || rest.trim_start().starts_with(['"', '\'']));
    is_object || (text.trim_start().starts_with('[') && (inside.is_empty() || is_number(first)))
}

/// The `index:value` pairs after a line's label, if it has nothing else.
fn pairs(text: &str) -> Option<usize> {
    let is_pair = |word: &&str| {
        word.split_once(':').is_some_and(|(index, value)| {
            (index == "qid" || index.parse::<u64>().is_ok()) && is_number(value)
        })
    };
    let words: Vec<_> = text.split('#').next()?.split_whitespace().collect();
    let rest = &words[usize::from(!words.first()?.contains(':'))..];
    rest.iter().all(is_pair).then_some(rest.len())
}

/// Refuses JSON and libsvm text, by their first lines.
pub fn check_sample(lines: &[Line], reading: &Reading) -> Result<()> {
    let Some(first) = lines.first() else { return Ok(()) };
    // One such line above a table is only a title.
    let continues =
        |line: &Line| line.text.contains(['[', ']', '{', '}']) || line.text.ends_with(',');
    ensure!(
        !(opens_json(&first.text) && lines.get(1).is_none_or(continues)),
        "this is JSON; for one vector on each line pass `--input-format jsonl`, or else load it in \
         Python and save the vectors with numpy.save"
    );
    // One pair in a line may be a time of day, in a column that is skipped.
    let least = if reading.skip_columns.is_some() { 2 } else { 1 };
    let most = lines.iter().try_fold(0, |most, line| Some(pairs(&line.text)?.max(most)));
    ensure!(
        most.is_none_or(|most| most < least),
        "this is libsvm text, with index:value pairs; load it with \
         sklearn.datasets.load_svmlight_file, and save it dense with numpy.save"
    );
    Ok(())
}

//! Benchmark results, and their table.

use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub struct Row {
    pub case: String,
    pub seconds_per_vector: f64,
    pub peer: String,
    pub peer_seconds_per_vector: f64,
    #[serde(skip_serializing)]
    pub setup: Option<Setup>,
}

/// The time to sample our matrix, and its memory.
#[derive(Clone, Copy, Deserialize)]
pub struct Setup {
    pub seconds: f64,
    pub bytes: f64,
}

/// Three significant digits.
fn rounded(value: f64) -> String {
    let step = 10_f64.powf(value.log10().floor() - 2.0);
    format!("{:.*}", (-step.log10().round()).max(0.0) as usize, (value / step).round() * step)
}

fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|&(size, _)| seconds >= size).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", rounded(seconds / size))
}

/// A Markdown table that also reads well in a terminal.
pub fn table(rows: &[Row]) -> String {
    let mut cells = vec![["case", "a vector", "peer", "its time", "speed-up"].map(String::from)];
    for (i, row) in rows.iter().enumerate() {
        let (ours, theirs) = (row.seconds_per_vector, row.peer_seconds_per_vector);
        let is_repeat = i > 0 && rows[i - 1].case == row.case;
        let [case, time] =
            if is_repeat { Default::default() } else { [row.case.clone(), duration(ours)] };
        cells.push([case, time, row.peer.clone(), duration(theirs), rounded(theirs / ours) + "×"]);
    }
    let width =
        |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [a, b, c, d, e] = std::array::from_fn(width);
    let line = |[case, time, peer, theirs, ratio]: &[String; 5]| {
        format!("| {case:a$} | {time:>b$} | {peer:c$} | {theirs:>d$} | {ratio:>e$} |\n")
    };
    let rule = format!("|-{0:-<a$}-|-{0:-<b$}:|-{0:-<c$}-|-{0:-<d$}:|-{0:-<e$}:|\n", "");
    line(&cells[0]) + &rule + &cells[1..].iter().map(line).collect::<String>()
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_keep_three_digits() {
        let texts = [3.4567e-7, 1.2345e-6, 0.04567, 1234.0].map(super::duration);
        assert_eq!(texts, ["346 ns", "1.23 µs", "45.7 ms", "1230 s"]);
    }
}

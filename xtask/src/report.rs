//! Benchmark results as a table and as plots.

use anyhow::Result;
use serde::Deserialize;

use crate::plot::{Line, Plot};
use crate::shell;

#[derive(Deserialize)]
pub struct Row {
    case: String,
    seconds_per_vector: f64,
    peer: String,
    peer_seconds_per_vector: f64,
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

/// Microseconds against size, for the single-vector cases of `family` and the first of their rows
/// whose peer is chosen by `time`.
fn line(rows: &[Row], label: &str, family: &str, time: impl Fn(&Row) -> Option<f64>) -> Line {
    let point = |row: &Row| {
        let n =
            row.case.strip_prefix(family)?.strip_prefix('/')?.strip_suffix("/1")?.parse().ok()?;
        Some((n, 1e6 * time(row)?))
    };
    let mut points: Vec<(f64, f64)> = rows.iter().filter_map(point).collect();
    points.dedup_by(|a, b| a.0 == b.0);
    Line { label: label.into(), points, marks_first: false }
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map_or("unknown", |(_, value)| value.trim())
    };
    format!("{} (family {}, model {})", field("model name"), field("cpu family"), field("model"))
}

/// `setting` is what the benchmarks said about their backend and peers.
pub fn redraw_book(rows: &[Row], setting: &[String]) -> Result<()> {
    let heading = format!("Processor: {}; {}.\n\n", processor(), setting.join("; "));
    shell::write_figure("bench.md", &(heading + &table(rows)))?;
    let ours = |row: &Row| Some(row.seconds_per_vector);
    // The dense peer is the first of each case.
    let dense = |row: &Row| Some(row.peer_seconds_per_vector);
    let hadamard = |row: &Row| row.peer.contains("Hadamard").then_some(row.peer_seconds_per_vector);
    let lines = vec![
        line(rows, "blocked walk", "rotation/f32", ours),
        line(rows, "Kac walk", "kac/f32", ours),
        line(rows, "three Hadamard rounds", "rotation/f32", hadamard),
        line(rows, "dense", "rotation/f32", dense),
    ];
    let plot = Plot { title: "A rotation of one f32 vector", x: "n", y: "microseconds", lines };
    shell::write_figure("rotation.svg", &plot.log_log()?)?;
    let fields = [
        ("gf2", "One vector over GF(2)", &["lpn-algorithmic", "lpn-128", "goppa"][..]),
        (
            "babybear",
            "One vector over BabyBear",
            &["lpn-algorithmic", "lpn-128", "goppa", "quasi-cyclic"],
        ),
    ];
    for (field, title, families) in fields {
        let case = |family| format!("{family}/{field}");
        let mut lines: Vec<_> =
            families.iter().map(|family| line(rows, family, &case(family), ours)).collect();
        lines.extend(families.last().map(|widest| line(rows, "dense", &case(widest), dense)));
        shell::write_figure(
            &format!("{field}.svg"),
            &Plot { title, x: "n", y: "microseconds", lines }.log_log()?,
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_keep_three_digits() {
        let texts = [3.4567e-7, 1.2345e-6, 0.04567, 1234.0].map(super::duration);
        assert_eq!(texts, ["346 ns", "1.23 µs", "45.7 ms", "1230 s"]);
    }
}

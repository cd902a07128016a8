//! The book's figures from a full benchmark: the table, the crossovers and the plots.

use anyhow::Result;

use crate::plot::{Line, Plot};
use crate::report::{Row, table};
use crate::shell;

const WOVEN: &str = "woven-rotation/f32";

/// The one-thread cases of `family`, with their sizes: those of one vector, or those of a batch.
fn sizes<'a>(rows: &'a [Row], family: &str, batches: bool) -> Vec<(usize, &'a Row)> {
    let sized = |row: &'a Row| {
        let (n, batch) = row.case.strip_prefix(family)?.strip_prefix('/')?.split_once('/')?;
        ((batch.parse::<usize>().ok()? > 1) == batches).then_some((n.parse().ok()?, row))
    };
    rows.iter().filter_map(sized).collect()
}

/// A value against size for one vector, from the first row of each case that has one.
fn line(rows: &[Row], label: &str, family: &str, value: impl Fn(&Row) -> Option<f64>) -> Line {
    let point = |(n, row)| Some((n as f64, value(row)?));
    let mut points: Vec<_> = sizes(rows, family, false).into_iter().filter_map(point).collect();
    points.dedup_by(|a, b| a.0 == b.0);
    Line { label: label.into(), points, marks_first: false }
}

fn is_dense(row: &Row) -> bool {
    ["dense", "faer", "OpenBLAS", "M4RI", "FFLAS", "ISA-L"]
        .iter()
        .any(|name| row.peer.starts_with(name))
}

/// A smaller gain is within the noise of two runs of one kernel.
const CLEAR_GAIN: f64 = 1.15;

/// The largest size with no clear gain over dense, and the next one measured.
fn crossover(cases: &[(usize, &Row)]) -> [Option<usize>; 2] {
    let gains = |row: &Row| row.peer_seconds_per_vector > CLEAR_GAIN * row.seconds_per_vector;
    let first = cases.iter().rposition(|case| !gains(case.1)).map_or(0, |last| last + 1);
    [cases[..first].last(), cases.get(first)].map(|case| case.map(|case| case.0))
}

fn crossovers(rows: &[Row]) -> String {
    let mut families: Vec<&str> =
        rows.iter().filter_map(|row| row.case.rsplitn(3, '/').nth(2)).collect();
    families.sort_unstable();
    families.dedup();
    families.retain(|family| {
        !["odd/", "unaligned/", "dense/"].iter().any(|own| family.starts_with(own))
    });
    let mut text =
        "| family | vectors | no gain at n = | faster from n = |\n|---|---|--:|--:|\n".to_owned();
    for family in families {
        for (batches, vectors) in [(false, "one"), (true, "a batch")] {
            let mut cases = sizes(rows, family, batches);
            cases.retain(|case| is_dense(case.1));
            cases.dedup_by_key(|case| case.0);
            if cases.len() >= 3 {
                let [below, from] =
                    crossover(&cases).map(|n| n.map_or("–".into(), |n| n.to_string()));
                text += &format!("| {family} | {vectors} | {below} | {from} |\n");
            }
        }
    }
    text
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map_or("unknown", |(_, value)| value.trim())
    };
    format!("{} (family {}, model {})", field("model name"), field("cpu family"), field("model"))
}

fn plot(name: &str, title: &str, y: &str, lines: Vec<Line>) -> Result<()> {
    shell::write_figure(&format!("{name}.svg"), &Plot { title, x: "n", y, lines }.log_log()?)
}

/// The line above a table. `setting` is what the benchmarks said about their backend and peers.
pub fn heading(setting: &[String]) -> String {
    format!("Processor: {}; {}.\n\n", processor(), setting.join("; "))
}

/// Our fastest rotation of one vector, beside the fastest shortcut that users can install.
fn shortcuts(rows: &[Row]) -> String {
    let is_shortcut = |row: &Row| {
        ["rabitqlib", "turbovec", "fht-cpu"].iter().any(|name| row.peer.starts_with(name))
    };
    let mut cases = sizes(rows, WOVEN, false);
    cases.retain(|case| is_shortcut(case.1));
    let mut text = "| n | fastest shortcut | our time over its time |\n|--:|---|--:|\n".to_owned();
    for peers in cases.chunk_by(|a, b| a.0 == b.0) {
        let ratio = |row: &Row| row.seconds_per_vector / row.peer_seconds_per_vector;
        if let Some((n, row)) = peers.iter().max_by(|a, b| ratio(a.1).total_cmp(&ratio(b.1))) {
            text += &format!("| {n} | {} | {:.2} |\n", row.peer, ratio(row));
        }
    }
    text
}

pub fn redraw(rows: &[Row], setting: &[String]) -> Result<()> {
    shell::write_table("performance.md", "shortcuts", &shortcuts(rows))?;
    shell::write_table("results.md", "cases", &(heading(setting) + &table(rows)))?;
    shell::write_table("performance.md", "crossovers", &crossovers(rows))?;

    let ours = |row: &Row| Some(row.seconds_per_vector);
    let peer = |row: &Row| Some(row.peer_seconds_per_vector);
    let named =
        |name: &'static str| move |row: &Row| peer(row).filter(|_| row.peer.starts_with(name));
    let dense = |row: &Row| peer(row).filter(|_| is_dense(row));
    let lines = vec![
        line(rows, "woven walk", WOVEN, ours),
        line(rows, "blocked walk", WOVEN, named("the blocked")),
        line(rows, "our Hadamard rounds", WOVEN, named("our three")),
        line(rows, "fht-cpu, three times", WOVEN, named("fht-cpu")),
        line(rows, "rabitqlib", WOVEN, named("rabitqlib")),
        line(rows, "turbovec", WOVEN, named("turbovec")),
        line(rows, "dense", WOVEN, dense),
    ];
    plot("rotation", "A rotation of one f32 vector", "seconds", lines)?;

    let families = ["toeplitz-128", "lpn-128", "goppa", "quasi-cyclic"];
    for (field, name, families) in
        [("gf2", "GF(2)", &families[..3]), ("babybear", "BabyBear", &families)]
    {
        let case = |family| format!("{family}/{field}");
        let mut lines: Vec<_> =
            families.iter().map(|family| line(rows, family, &case(family), ours)).collect();
        lines.extend(families.last().map(|widest| line(rows, "dense", &case(widest), peer)));
        plot(field, &format!("One vector over {name}"), "seconds", lines)?;
    }

    let families = [
        WOVEN,
        "rotation/f32",
        "kac/f32",
        "toeplitz-128/babybear",
        "lpn-128/babybear",
        "lpn-algorithmic/gf2",
        "goppa/gf2",
        "quasi-cyclic/babybear",
    ];
    let lines = |value: fn(&Row) -> Option<f64>| {
        families.map(|family| line(rows, family, family, value)).into()
    };
    plot("sampling", "Sampling a matrix", "seconds", lines(|row| Some(row.setup?.seconds)))?;
    plot("memory", "The memory of a matrix", "bytes", lines(|row| Some(row.setup?.bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossover_follows_the_last_size_without_a_clear_gain() {
        let row = |(case, gain): (&str, f64)| Row {
            case: case.into(),
            seconds_per_vector: 1.0,
            peer: "dense".into(),
            peer_seconds_per_vector: gain,
            setup: None,
        };
        let gains = [
            ("a/b/8/1", 2.0),
            ("a/b/16/1", 1.05),
            ("a/b/32/1", 3.0),
            ("a/b/32/1", 0.5),
            ("a/b/64/1/t2", 0.5),
        ];
        assert_eq!(
            crossovers(&gains.map(row)).lines().skip(2).collect::<Vec<_>>(),
            ["| a/b | one | 16 | 32 |"]
        );
    }
}

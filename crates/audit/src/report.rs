//! The outcome of an audit.

use std::fmt;

/// The result of one test.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// What was measured.
    pub test: &'static str,
    /// Where the effect was strongest, for a test that looks at several parts of the matrix. For any
    /// other test it is empty.
    pub place: String,
    /// How unlikely the measurement is for a random matrix, in standard deviations of a normal
    /// variable. It is finite and not negative.
    pub score: f64,
}

impl Finding {
    /// Whether the score passes [`Report::THRESHOLD`].
    pub fn is_detected(&self) -> bool {
        self.score > Report::THRESHOLD
    }
}

/// One [`Finding`] for each test. `Display` prints them as a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    findings: Vec<Finding>,
}

impl Report {
    /// The score above which a test has detected the matrix.
    pub const THRESHOLD: f64 = 5.0;

    /// A bound on the probability that any test detects a truly random matrix.
    pub const FALSE_ALARM_RATE: f64 = 1e-3;

    pub(crate) fn new() -> Self {
        Self { findings: Vec::new() }
    }

    /// Records a score. Each test keeps its highest.
    pub(crate) fn add(&mut self, test: &'static str, place: impl fmt::Display, score: f64) {
        /// This score stands for a measurement that no random matrix gives.
        const IMPOSSIBLE: f64 = 1e6;
        let score = if score < IMPOSSIBLE { score.max(0.0) } else { IMPOSSIBLE };
        let finding = Finding { test, place: place.to_string(), score };
        match self.findings.iter_mut().find(|old| old.test == test) {
            Some(old) if old.score >= score => {}
            Some(old) => *old = finding,
            None => self.findings.push(finding),
        }
    }

    /// Records the scores of a part or a transform of the matrix, which is named `place`.
    pub(crate) fn merge(&mut self, place: &str, other: Self) {
        for finding in other.findings {
            let comma = if place.is_empty() || finding.place.is_empty() { "" } else { ", " };
            self.add(finding.test, format_args!("{place}{comma}{}", finding.place), finding.score);
        }
    }

    /// The findings, in the order in which the tests ran.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The finding with the highest score.
    pub fn strongest(&self) -> &Finding {
        let strongest = self.findings.iter().max_by(|a, b| a.score.total_cmp(&b.score));
        strongest.expect("every audit runs a test")
    }

    /// Whether any test told the matrix from a random one.
    pub fn is_detected(&self) -> bool {
        self.strongest().is_detected()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.findings.iter().map(|finding| finding.test.len()).max().unwrap_or(0);
        writeln!(f, "{:width$}  {:>9}  {:8}  strongest at", "test", "score", "verdict")?;
        for finding @ Finding { test, place, score } in &self.findings {
            let verdict = if finding.is_detected() { "DETECTED" } else { "pass" };
            let line = format!("{test:width$}  {score:9.1}  {verdict:8}  {place}");
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

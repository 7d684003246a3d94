//! A whole report, for people.

use std::fmt::{self, Formatter};

use super::card::{Finding, Report};
use super::words::{self, ids, printable, sentence};
use crate::conformance::diagnosis::OrderInV;

impl fmt::Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.is_scorecard {
            return self
                .outcomes()
                .iter()
                .try_for_each(|outcome| outcome.fmt(f));
        }
        rungs(self, f)?;
        if let Some(first) = self.outcomes().iter().find(|outcome| !outcome.passed()) {
            write!(
                f,
                "\nThe first failure (check a case by itself to see another):\n{first}"
            )?;
        }
        let lines = [findings(self), shared(self)].concat();
        if !lines.is_empty() {
            writeln!(f, "\nOver all cases:\n{}", printable(&lines.join("\n")))?;
        }
        let verdict = if self.passed() { "PASS" } else { "FAIL" };
        writeln!(
            f,
            "\n{verdict}: {} of {} cases passed",
            self.count("pass"),
            self.outcomes().len()
        )
    }
}

fn rungs(report: &Report, f: &mut Formatter<'_>) -> fmt::Result {
    let names = report.outcomes().iter().map(|outcome| outcome.name().len());
    let width = names.max().unwrap_or(0);
    for outcomes in report.outcomes().chunk_by(|a, b| a.rung == b.rung) {
        let passed = outcomes.iter().filter(|outcome| outcome.passed()).count();
        let rung = printable(outcomes[0].rung.as_deref().unwrap_or_default());
        writeln!(f, "{rung}: {passed} of {}", outcomes.len())?;
        for outcome in outcomes {
            let digits = (outcome.correct_digits())
                .map_or(String::new(), |digits| format!("{digits} digits"));
            let seconds = outcome.time.unwrap_or_default().as_secs_f64();
            let (verdict, name, summary) = (
                outcome.verdict().to_uppercase(),
                outcome.name(),
                outcome.summary(),
            );
            let row =
                format!("  {verdict:5} {name:width$} {digits:>10} {seconds:6.2} s  {summary}");
            writeln!(f, "{}", row.trim_end())?;
        }
    }
    Ok(())
}

fn findings(report: &Report) -> Vec<String> {
    let failed = report.outcomes().len() - report.count("pass");
    let mut lines = Vec::new();
    for Finding { mistakes, cases } in &report.findings {
        lines.push(format!(
            "  {} explains {cases} of the {failed} that failed",
            ids(mistakes)
        ));
        lines.extend(
            mistakes
                .iter()
                .map(|mistake| format!("    {}. {}", sentence(mistake.title()), mistake.advice())),
        );
    }
    lines
}

/// What the failures that nothing explains have in common.
fn shared(report: &Report) -> Vec<String> {
    let (open, passed) = (report.unexplained().count(), report.count("pass"));
    let mut lines = Vec::new();
    for pattern in report.patterns() {
        let phrases: Vec<_> = pattern
            .features
            .iter()
            .map(|feature| feature.phrase)
            .collect();
        lines.push(format!(
            "  {}: in {} of the {open} unexplained failures, and in {} of the {passed} passes",
            phrases.join(", with "),
            pattern.failed,
            pattern.passed
        ));
        lines.extend(
            pattern
                .features
                .iter()
                .map(|feature| format!("    {}", feature.advice)),
        );
    }
    let clues = || {
        (report.unexplained())
            .filter_map(|outcome| Some((outcome.name(), outcome.marking()?.clues.as_ref()?)))
    };
    let moved = clues()
        .filter(|(_, clues)| !clues.moved_jumps.is_empty())
        .count();
    if 2 * moved > open {
        lines.push(format!("  in {moved} of the {open} unexplained failures, the error is that of jumps of V out of place"));
    }
    for (name, clues) in clues() {
        if let Some(order @ OrderInV::Measured(_)) = clues.order_in_v {
            lines.push(format!(
                "  {name} was run again with V weakened\n    {}",
                words::order_in_v(order)
            ));
        }
    }
    lines
}

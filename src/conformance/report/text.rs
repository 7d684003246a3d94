//! Reports for people.

use std::io::{self, Write};

use super::{Finding, Line, Report, printable};
use crate::conformance::command::Breakdown;
use crate::conformance::diagnosis::Mistake;
use crate::conformance::grade::{Grade, Listing};
use crate::conformance::question::Marking;
use crate::conformance::reference::{Basis, Source};
use crate::solution::truncation::power_of_ten;

/// Lines shown from the end of a command's standard error.
const STDERR_LINES: usize = 10;

pub fn scorecard(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let width = report
        .lines
        .iter()
        .map(|line| line.name.len())
        .max()
        .unwrap_or(0);
    for lines in report.lines.chunk_by(|a, b| a.rung == b.rung) {
        let passed = lines.iter().filter(|line| line.passed()).count();
        let rung = printable(lines[0].rung.as_deref().unwrap_or_default());
        writeln!(out, "{rung}: {passed} of {}", lines.len())?;
        for line in lines {
            let digits = line.outcome.as_ref().ok().and_then(Marking::correct_digits);
            let digits = digits.map_or(String::new(), |digits| format!("{digits} digits"));
            let seconds = line.time.unwrap_or_default().as_secs_f64();
            let (verdict, name, summary) =
                (line.verdict().to_uppercase(), &line.name, summary(line));
            let row =
                format!("  {verdict:5} {name:width$} {digits:>10} {seconds:6.2} s  {summary}");
            writeln!(out, "{}", row.trim_end())?;
        }
    }
    if let Some(first) = report.lines.iter().find(|line| !line.passed()) {
        write!(
            out,
            "\nThe first failure (--case ID shows another):\n{}",
            details(first)
        )?;
    }
    if !report.findings.is_empty() {
        writeln!(out, "\nOver all cases:")?;
    }
    let total = report.lines.len();
    let failed = total - report.count("pass");
    for Finding { mistakes, cases } in &report.findings {
        writeln!(
            out,
            "  {} explains {cases} of the {failed} that failed",
            ids(mistakes)
        )?;
        for mistake in mistakes {
            writeln!(
                out,
                "    {}. {}",
                sentence(mistake.title()),
                mistake.advice()
            )?;
        }
    }
    let verdict = if report.passed() { "PASS" } else { "FAIL" };
    writeln!(
        out,
        "\n{verdict}: {} of {total} cases passed",
        total - failed
    )
}

/// Why a case failed, in a few words.
pub fn summary(line: &Line) -> String {
    let marking = match &line.outcome {
        Err(breakdown) => return printable(&breakdown.cause),
        Ok(marking) => marking,
    };
    let grade = &marking.grade;
    let diagnosis = match marking.explanations.first() {
        Some(fit) => Some(
            ids(&fit.mistakes)
                + &fit
                    .detail
                    .as_ref()
                    .map_or(String::new(), |detail| format!(" ({detail})")),
        ),
        None => {
            (grade.wrong > 0).then(|| format!("{} wrong, and no known mistake fits", grade.wrong))
        }
    };
    let faults = listings(grade).map(|(what, listing)| format!("{} {what}", listing.count));
    diagnosis
        .into_iter()
        .chain(faults)
        .collect::<Vec<_>>()
        .join(", ")
}

/// All that is known about a case.
pub fn details(line: &Line) -> String {
    let mut rows = vec![format!(
        "{} {} ({})",
        line.verdict().to_uppercase(),
        line.name,
        line.task
    )];
    let mut add = |label: &str, texts: Vec<String>| {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        rows.extend(
            labels
                .zip(texts)
                .map(|(label, text)| format!("  {label:15} {text}")),
        );
    };
    match &line.outcome {
        Err(Breakdown { cause, stderr }) => {
            add("cause", vec![cause.clone()]);
            let lines: Vec<_> = stderr.trim_end().lines().map(String::from).collect();
            add(
                "standard error",
                lines[lines.len().saturating_sub(STDERR_LINES)..].into(),
            );
        }
        Ok(marking) => {
            let grade = &marking.grade;
            let digits = marking.correct_digits().map(|digits| {
                let is_bound = grade.log10_error() <= marking.basis.log10_uncertainty;
                let (more, error) = (
                    if is_bound { " or more" } else { "" },
                    power_of_ten(grade.log10_error()),
                );
                format!(
                    "{digits}{more} (largest error {error}, tolerance {})",
                    line.tolerance
                )
            });
            add("correct digits", vec![digits.unwrap_or("none".into())]);
            add(
                "entries",
                vec![format!(
                    "{} compared, {} out of tolerance",
                    grade.compared, grade.wrong
                )],
            );
            for (what, Listing { count, first }) in listings(grade) {
                let rest =
                    (*count > first.len()).then(|| format!("and {} more", count - first.len()));
                add(
                    &format!("{count} {what}"),
                    first.iter().map(ToString::to_string).chain(rest).collect(),
                );
            }
            let worst = grade.worst.iter().take(grade.wrong.max(1)).map(|worst| {
                let error = power_of_ten(worst.log10_error);
                format!(
                    "{}: error {error}, found {}, expected {}",
                    worst.label, worst.found, worst.expected
                )
            });
            add("worst", worst.collect());
            add("reference", vec![basis(&marking.basis)]);
            add("note", marking.notes.clone());
            add("diagnosis", diagnosis(marking));
        }
    }
    printable(&(rows.join("\n") + "\n"))
}

fn diagnosis(marking: &Marking) -> Vec<String> {
    let grade = &marking.grade;
    let Some((fit, others)) = marking.explanations.split_first() else {
        let finding = match grade.compared + grade.extra.count + grade.not_finite.count {
            _ if grade.is_right() => return Vec::new(),
            0 => "the table is empty",
            _ if grade.is_right_as_far_as_it_goes() => {
                "the entries that are given are right, but the table is incomplete"
            }
            _ if grade.wrong == 0 && grade.extra.count == 0 => "the table holds NaN or infinity",
            _ if grade.wrong == 0 => {
                "no known mistake fits; the table has rows that were not asked for"
            }
            _ => "no known mistake fits",
        };
        return vec![finding.into()];
    };
    let mut texts = Vec::new();
    for mistake in &fit.mistakes {
        let detail = fit
            .detail
            .as_ref()
            .filter(|_| Some(mistake) == fit.mistakes.last());
        let detail = detail.map_or(String::new(), |detail| format!(" ({detail})"));
        texts.extend([
            format!("{}: {}{detail}", mistake.id(), mistake.title()),
            mistake.advice().into(),
        ]);
    }
    if let Some(remainder) = fit.log10_remainder() {
        texts.push(format!(
            "Allowing for this leaves an error of {}.",
            power_of_ten(remainder)
        ));
    }
    if !others.is_empty() {
        let others: Vec<_> = others.iter().map(|other| ids(&other.mistakes)).collect();
        texts.push(format!(
            "This case alone cannot tell it from: {}.",
            others.join("; ")
        ));
    }
    texts
}

fn basis(basis: &Basis) -> String {
    let source = match basis.source {
        Source::Fixture => "the fixture",
        #[cfg(feature = "oracle")]
        Source::Oracle => "computed by the oracle",
        Source::F64 if cfg!(feature = "oracle") => "computed by the f64 solver",
        Source::F64 => "computed by the f64 solver (this build has no oracle)",
    };
    let standing = if basis.proven {
        "proven to"
    } else {
        "not proven, with an estimated error of"
    };
    format!(
        "{source}, at level {}, {standing} {}",
        basis.levels,
        power_of_ten(basis.log10_uncertainty)
    )
}

fn listings(grade: &Grade) -> impl Iterator<Item = (&'static str, &Listing)> {
    let all = [
        ("missing", &grade.missing),
        ("extra", &grade.extra),
        ("not finite", &grade.not_finite),
    ];
    all.into_iter().filter(|(_, listing)| listing.count > 0)
}

fn ids(mistakes: &[Mistake]) -> String {
    mistakes
        .iter()
        .map(|mistake| mistake.id())
        .collect::<Vec<_>>()
        .join(" + ")
}

fn sentence(phrase: &str) -> String {
    phrase[..1].to_uppercase() + &phrase[1..]
}

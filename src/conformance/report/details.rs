//! One case, for people.

use std::fmt;

use super::outcome::Outcome;
use super::words::{self, ids, printable};
use crate::conformance::diagnosis::Mistake;
use crate::conformance::grade::{Grade, Listing};
use crate::conformance::marking::{Breakdown, Marking};
use crate::conformance::study::{Convergence, Step, Trend};
use crate::conformance::tolerance::Tolerance;
use crate::solution::truncation::power_of_ten;

/// Lines shown from the end of a command's standard error.
const STDERR_LINES: usize = 10;

impl Outcome {
    /// Why the case failed, or how a study converged, in a few words.
    pub fn summary(&self) -> String {
        let marking = match &self.result {
            Err(breakdown) => return printable(&breakdown.cause),
            Ok(marking) => marking,
        };
        let (grade, trend) = (
            &marking.grade,
            marking.convergence.as_ref().map(words::trend),
        );
        let diagnosis = match marking.explanations.first() {
            Some(fit) => {
                let detail = fit
                    .detail
                    .as_ref()
                    .filter(|_| fit.mistakes != [Mistake::FewDigits]);
                Some(
                    ids(&fit.mistakes)
                        + &detail.map_or(String::new(), |detail| format!(" ({detail})")),
                )
            }
            None if trend.is_some() => None,
            None => (grade.wrong > 0)
                .then(|| format!("{} wrong, and no known mistake fits", grade.wrong)),
        };
        let faults = listings(grade).map(|(what, listing)| format!("{} {what}", listing.count));
        trend
            .into_iter()
            .chain(diagnosis)
            .chain(faults)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// Lines under a heading.
type Section = (String, Vec<String>);

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sections = match &self.result {
            Ok(marking) => sections(marking, self.tolerance),
            Err(Breakdown { cause, stderr }) => {
                let lines: Vec<_> = stderr.trim_end().lines().map(String::from).collect();
                let last = lines[lines.len().saturating_sub(STDERR_LINES)..].into();
                vec![
                    ("cause".into(), vec![cause.clone()]),
                    ("standard error".into(), last),
                ]
            }
        };
        let mut text = format!(
            "{} {} ({})\n",
            self.verdict().to_uppercase(),
            self.name,
            self.task
        );
        for (heading, lines) in sections {
            let headings = std::iter::once(heading.as_str()).chain(std::iter::repeat(""));
            text.extend(
                headings
                    .zip(lines)
                    .map(|(heading, line)| format!("  {heading:15} {line}\n")),
            );
        }
        f.write_str(&printable(&text))
    }
}

fn sections(marking: &Marking, tolerance: Tolerance) -> Vec<Section> {
    let (grade, mut sections) = (&marking.grade, Vec::new());
    let mut add = |heading: &str, lines: Vec<String>| sections.push((heading.into(), lines));
    if let Some(convergence) = &marking.convergence {
        add("study", vec![words::trend(convergence)]);
        add("errors", convergence.steps.iter().map(step).collect());
        add("limit", words::limit(convergence).into_iter().collect());
    }
    let digits = marking.correct_digits().map(|digits| {
        let is_bound = grade.log10_error() <= marking.provenance.log10_uncertainty;
        let more = if is_bound { " or more" } else { "" };
        format!(
            "{digits}{more} (largest error {}, tolerance {tolerance})",
            power_of_ten(grade.log10_error())
        )
    });
    add("correct digits", vec![digits.unwrap_or("none".into())]);
    for_table(marking, &mut add);
    add("reference", vec![words::provenance(&marking.provenance)]);
    add("note", marking.notes.clone());
    add("diagnosis", diagnosis(marking));
    for (heading, line) in marking.clues.iter().flat_map(words::clues) {
        add(heading, vec![line]);
    }
    sections
}

fn step(step: &Step) -> String {
    let error = step
        .log10_error
        .map_or("the table is incomplete".into(), power_of_ten);
    let order = step.order.map_or(String::new(), |order| {
        format!(", order {:.2}", (order * 100.0).round() / 100.0 + 0.0)
    });
    format!("at {}: {error}{order}", step.resolution)
}

/// The entries of the table, or of a study's finest unless that is merely coarse.
fn for_table(marking: &Marking, add: &mut impl FnMut(&str, Vec<String>)) {
    let grade = &marking.grade;
    if marking
        .convergence
        .as_ref()
        .is_some_and(Convergence::tends_to_reference)
    {
        return;
    }
    add(
        "entries",
        vec![format!(
            "{} compared, {} out of tolerance",
            grade.compared, grade.wrong
        )],
    );
    for (what, Listing { count, first }) in listings(grade) {
        let rest = (*count > first.len()).then(|| format!("and {} more", count - first.len()));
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
}

fn diagnosis(marking: &Marking) -> Vec<String> {
    let grade = &marking.grade;
    let trend = marking
        .convergence
        .as_ref()
        .map(|convergence| convergence.trend);
    let Some((fit, others)) = marking.explanations.split_first() else {
        let finding = match grade.compared + grade.extra.count + grade.not_finite.count {
            _ if grade.is_right() || trend == Some(Trend::Falling) => return Vec::new(),
            0 => "the table is empty",
            _ if grade.is_right_as_far_as_it_goes() => {
                "the entries that are given are right, but the table is incomplete"
            }
            _ if grade.wrong == 0 && grade.extra.count == 0 => "the table holds NaN or infinity",
            _ if grade.wrong == 0 => {
                "no known mistake fits; the table has rows that were not asked for"
            }
            _ if trend.is_some() || grade.extra.count > 0 => "no known mistake fits",
            _ => {
                "no known mistake fits. If the method is approximate, a convergence study tells coarse from wrong."
            }
        };
        return vec![finding.into()];
    };
    let mut texts = Vec::new();
    for mistake in &fit.mistakes {
        let detail = fit
            .detail
            .as_ref()
            .filter(|_| Some(*mistake) == fit.detailed());
        let detail = detail.map_or(String::new(), |detail| format!(" ({detail})"));
        texts.extend([
            format!("{}: {}{detail}", mistake.id(), mistake.title()),
            mistake.advice().into(),
        ]);
    }
    if let Some(remainder) = fit.log10_remainder() {
        let subject = if trend == Some(Trend::Elsewhere) {
            " in the extrapolated table"
        } else {
            ""
        };
        texts.push(format!(
            "Allowing for this leaves an error of {}{subject}.",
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

fn listings(grade: &Grade) -> impl Iterator<Item = (&'static str, &Listing)> {
    let all = [
        ("missing", &grade.missing),
        ("extra", &grade.extra),
        ("not finite", &grade.not_finite),
    ];
    all.into_iter().filter(|(_, listing)| listing.count > 0)
}

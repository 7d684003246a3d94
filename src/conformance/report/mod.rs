//! The outcome of a check, for people and for machines.

mod json;
mod junit;
mod text;

use std::io::{self, Write};
use std::time::Duration;

use super::command::Breakdown;
use super::diagnosis::{Explanation, Mistake};
use super::question::{Marking, Question};
use super::{Task, Tolerance};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// For scripts
    Json,
    /// JUnit XML, for CI servers
    Junit,
}

/// How one case went.
pub struct Line {
    pub name: String,
    pub task: Task,
    pub tolerance: Tolerance,
    pub rung: Option<String>,
    /// That of the command.
    pub time: Option<Duration>,
    pub outcome: Result<Marking, Breakdown>,
}

impl Line {
    pub fn new(question: &Question, outcome: Result<Marking, Breakdown>) -> Self {
        Self {
            name: question.name.clone(),
            task: question.task(),
            tolerance: question.tolerance,
            rung: None,
            time: None,
            outcome,
        }
    }

    fn passed(&self) -> bool {
        self.outcome
            .as_ref()
            .is_ok_and(|marking| marking.grade.is_right())
    }

    fn verdict(&self) -> &'static str {
        match self.outcome {
            Err(_) => "error",
            Ok(_) if self.passed() => "pass",
            Ok(_) => "fail",
        }
    }
}

impl Marking {
    /// Of the worst entry, as far as the reference can tell; `None` if nothing could be compared.
    fn correct_digits(&self) -> Option<usize> {
        let log10_error = self.grade.log10_error().max(self.basis.log10_uncertainty);
        (self.grade.compared > 0).then_some(-log10_error as usize)
    }
}

/// Mistakes, and the number of failed cases that they explain.
struct Finding {
    mistakes: Vec<Mistake>,
    cases: usize,
}

pub struct Report {
    lines: Vec<Line>,
    findings: Vec<Finding>,
    is_scorecard: bool,
}

impl Report {
    pub fn single(question: &Question, marking: Marking) -> Self {
        Self {
            is_scorecard: false,
            ..Self::scorecard(vec![Line::new(question, Ok(marking))])
        }
    }

    pub(super) fn scorecard(mut lines: Vec<Line>) -> Self {
        let markings = lines
            .iter_mut()
            .filter_map(|line| line.outcome.as_mut().ok());
        let findings = reconcile(markings.map(|marking| &mut marking.explanations).collect());
        Self {
            lines,
            findings,
            is_scorecard: true,
        }
    }

    pub fn passed(&self) -> bool {
        self.lines.iter().all(Line::passed)
    }

    fn count(&self, verdict: &str) -> usize {
        self.lines
            .iter()
            .filter(|line| line.verdict() == verdict)
            .count()
    }

    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text if self.is_scorecard => text::scorecard(self, out),
            Format::Text => self
                .lines
                .iter()
                .try_for_each(|line| out.write_all(text::details(line).as_bytes())),
            Format::Json => json::write(self, out),
            Format::Junit => junit::write(self, out),
        }
    }
}

/// A simple case fits several mistakes, which the others tell apart. So the mistakes that explain
/// the most cases are put first in each, and so on with the cases that remain. A case that is blind
/// to one of two mistakes counts for the pair.
fn reconcile(mut open: Vec<&mut Vec<Explanation>>) -> Vec<Finding> {
    let mut findings = Vec::new();
    loop {
        let place = |fits: &[Explanation], mistakes: &[Mistake]| {
            let is_part = |mistake: &Mistake| mistakes.contains(mistake);
            fits.iter().position(|fit| fit.mistakes.iter().all(is_part))
        };
        let in_full = |mistakes: &[Mistake]| {
            open.iter()
                .filter(|fits| fits.iter().any(|fit| fit.mistakes == mistakes))
                .count()
        };
        let named = open
            .iter()
            .flat_map(|fits| fits.iter())
            .map(|fit| &fit.mistakes);
        let Some(mistakes) = named
            .rev()
            .max_by_key(|mistakes| in_full(mistakes))
            .cloned()
        else {
            return findings;
        };
        let before = open.len();
        open.retain_mut(|fits| {
            place(fits, &mistakes)
                .map(|chosen| fits[..=chosen].rotate_right(1))
                .is_none()
        });
        findings.push(Finding {
            mistakes,
            cases: before - open.len(),
        });
    }
}

/// A command's text without the control characters that a terminal would obey or XML forbids.
fn printable(text: &str) -> String {
    let is_shown = |c: char| {
        !(c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) || matches!(c, '\n' | '\t')
    };
    text.chars()
        .map(|c| {
            if is_shown(c) {
                c
            } else {
                char::REPLACEMENT_CHARACTER
            }
        })
        .collect()
}

//! Reports for scripts. `docs/checking.md` lists the keys.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::value::RawValue;

use super::{Line, Report, text};
use crate::conformance::diagnosis::Mistake;
use crate::conformance::grade::{Label, Listing};
use crate::conformance::question::Marking;
use crate::conformance::reference::Source;
use crate::solution::truncation::power_of_ten;

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    format: u32,
    verdict: &'static str,
    passed: usize,
    failed: usize,
    errors: usize,
    diagnosis: Vec<Finding<'a>>,
    cases: Vec<Case<'a>>,
}

#[derive(Serialize)]
struct Finding<'a> {
    mistakes: &'a [Mistake],
    cases: usize,
}

#[derive(Serialize)]
struct Case<'a> {
    id: &'a str,
    quantity: String,
    rung: Option<&'a str>,
    verdict: &'static str,
    summary: String,
    tolerance: Number,
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stderr: Option<&'a str>,
    #[serde(flatten)]
    marks: Option<Marks<'a>>,
}

#[derive(Serialize)]
struct Marks<'a> {
    correct_digits: Option<usize>,
    largest_error: Option<Number>,
    compared: usize,
    out_of_tolerance: usize,
    missing: &'a Listing,
    extra: &'a Listing,
    not_finite: &'a Listing,
    worst: Vec<Deviation<'a>>,
    reference: Reference,
    notes: &'a [String],
    diagnosis: Vec<Explanation<'a>>,
}

#[derive(Serialize)]
struct Deviation<'a> {
    #[serde(flatten)]
    label: &'a Label,
    error: Number,
    found: &'a str,
    expected: &'a str,
}

#[derive(Serialize)]
struct Reference {
    source: Source,
    levels: usize,
    proven: bool,
    uncertainty: Number,
}

#[derive(Serialize)]
struct Explanation<'a> {
    mistakes: &'a [Mistake],
    detail: Option<&'a str>,
    remaining_error: Option<Number>,
}

/// Written from its logarithm, since it may be too small for an `f64`.
type Number = Box<RawValue>;

fn number(log10: f64) -> Number {
    // Parsers take a tiny number for zero, but some refuse a huge one.
    RawValue::from_string(power_of_ten(log10.min(308.0))).expect("this is a number")
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let findings = report.findings.iter().map(|finding| Finding {
        mistakes: &finding.mistakes,
        cases: finding.cases,
    });
    let document = Document {
        format: FORMAT,
        verdict: if report.passed() { "pass" } else { "fail" },
        passed: report.count("pass"),
        failed: report.count("fail"),
        errors: report.count("error"),
        diagnosis: findings.collect(),
        cases: report.lines.iter().map(case).collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn case(line: &Line) -> Case<'_> {
    Case {
        id: &line.name,
        quantity: line.task.to_string(),
        rung: line.rung.as_deref(),
        verdict: line.verdict(),
        summary: text::summary(line),
        tolerance: number(line.tolerance.log10),
        seconds: line.time.map(|time| time.as_millis() as f64 / 1e3),
        stderr: line
            .outcome
            .as_ref()
            .err()
            .map(|breakdown| breakdown.stderr.as_str()),
        marks: line.outcome.as_ref().ok().map(marks),
    }
}

fn marks(marking: &Marking) -> Marks<'_> {
    let Marking {
        grade,
        basis,
        explanations,
        notes,
    } = marking;
    let worst = grade.worst.iter().map(|worst| Deviation {
        label: &worst.label,
        error: number(worst.log10_error),
        found: &worst.found,
        expected: &worst.expected,
    });
    let diagnosis = explanations.iter().map(|fit| Explanation {
        mistakes: &fit.mistakes,
        detail: fit.detail.as_deref(),
        remaining_error: fit.log10_remainder().map(number),
    });
    Marks {
        correct_digits: marking.correct_digits(),
        largest_error: (grade.compared > 0).then(|| number(grade.log10_error())),
        compared: grade.compared,
        out_of_tolerance: grade.wrong,
        missing: &grade.missing,
        extra: &grade.extra,
        not_finite: &grade.not_finite,
        worst: worst.collect(),
        reference: Reference {
            source: basis.source,
            levels: basis.levels,
            proven: basis.proven,
            uncertainty: number(basis.log10_uncertainty),
        },
        notes,
        diagnosis: diagnosis.collect(),
    }
}

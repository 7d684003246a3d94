//! Reports for scripts. `docs/checking.md` lists the keys.

use serde::Serialize;
use serde_json::value::RawValue;

use super::card::Report;
use super::outcome::Outcome;
use super::words;
use crate::conformance::diagnosis::{Clues, Mistake, OrderInV};
use crate::conformance::grade::{Label, Listing};
use crate::conformance::marking::Marking;
use crate::conformance::provenance::Source;
use crate::conformance::study::{Convergence, Rate, Trend};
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
    unexplained: usize,
    shared: Vec<Pattern>,
    cases: Vec<Case<'a>>,
}

#[derive(Serialize)]
struct Pattern {
    features: Vec<&'static str>,
    failed: usize,
    passed: usize,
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
    observed_order: Option<f64>,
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
    clues: Option<Hints>,
    study: Option<Study>,
}

#[derive(Serialize)]
struct Hints {
    unitarity_defect: Option<f64>,
    conductance: Option<f64>,
    order_in_v: Option<u32>,
    is_order_measured: bool,
    moved_jumps: Vec<Jump>,
    text: Vec<String>,
}

#[derive(Serialize)]
struct Jump {
    x: String,
    by: f64,
}

#[derive(Serialize)]
struct Study {
    trend: Trend,
    rate: Option<Rate>,
    demanded_order: Option<f64>,
    resolutions: Vec<f64>,
    errors: Vec<Option<Number>>,
    orders: Vec<Option<f64>>,
    limit: Option<Limit>,
}

#[derive(Serialize)]
struct Limit {
    order: Option<f64>,
    distance: f64,
    uncertainty: f64,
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
    physical: bool,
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

impl Report {
    /// The report as one JSON object, to which later releases only add keys.
    pub fn to_json(&self) -> String {
        let findings = self.findings.iter().map(|finding| Finding {
            mistakes: &finding.mistakes,
            cases: finding.cases,
        });
        let patterns = self.patterns().into_iter().map(|pattern| Pattern {
            features: pattern.features.iter().map(|feature| feature.id).collect(),
            failed: pattern.failed,
            passed: pattern.passed,
        });
        let document = Document {
            format: FORMAT,
            verdict: if self.passed() { "pass" } else { "fail" },
            passed: self.count("pass"),
            failed: self.count("fail"),
            errors: self.count("error"),
            diagnosis: findings.collect(),
            unexplained: self.unexplained().count(),
            shared: patterns.collect(),
            cases: self.outcomes().iter().map(case).collect(),
        };
        serde_json::to_string_pretty(&document).expect("the keys are strings") + "\n"
    }
}

fn case(outcome: &Outcome) -> Case<'_> {
    Case {
        id: &outcome.name,
        quantity: outcome.task.to_string(),
        rung: outcome.rung.as_deref(),
        verdict: outcome.verdict(),
        summary: outcome.summary(),
        tolerance: number(outcome.tolerance.log10),
        seconds: outcome.time.map(|time| time.as_millis() as f64 / 1e3),
        observed_order: outcome.observed_order(),
        stderr: outcome
            .result
            .as_ref()
            .err()
            .map(|breakdown| breakdown.stderr.as_str()),
        marks: outcome.marking().map(marks),
    }
}

fn marks(marking: &Marking) -> Marks<'_> {
    let Marking {
        grade,
        provenance,
        explanations,
        notes,
        ..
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
            source: provenance.source,
            levels: provenance.levels,
            physical: provenance.is_physical,
            proven: provenance.proven,
            uncertainty: number(provenance.log10_uncertainty),
        },
        notes,
        diagnosis: diagnosis.collect(),
        clues: marking.clues.as_ref().map(hints),
        study: marking.convergence.as_ref().map(study),
    }
}

fn hints(clues: &Clues) -> Hints {
    let jumps = clues.moved_jumps.iter().map(|(x, by)| Jump {
        x: x.brief(),
        by: *by,
    });
    Hints {
        unitarity_defect: clues.unitarity_defect.map(|(defect, _)| defect),
        conductance: clues.conductance.map(|[found, _]| found),
        order_in_v: clues.order_in_v.and_then(OrderInV::power),
        is_order_measured: matches!(clues.order_in_v, Some(OrderInV::Measured(_))),
        moved_jumps: jumps.collect(),
        text: words::clues(clues)
            .into_iter()
            .map(|(_, text)| text)
            .collect(),
    }
}

fn study(convergence: &Convergence) -> Study {
    let steps = || convergence.steps.iter();
    Study {
        trend: convergence.trend,
        rate: convergence.order.map(|(_, rate)| rate),
        demanded_order: convergence.demand.map(|[order, _]| order),
        resolutions: steps().map(|step| step.resolution).collect(),
        errors: steps().map(|step| step.log10_error.map(number)).collect(),
        orders: steps().map(|step| step.order).collect(),
        limit: convergence.limit.as_ref().map(|limit| Limit {
            order: limit.order,
            distance: limit.distance,
            uncertainty: limit.uncertainty,
        }),
    }
}

//! Why a gradient is wrong. As for matrices, a hypothesis predicts the table of a mistaken code.

use std::collections::BTreeMap;

use super::derivatives::Derivatives;
use super::reference::{Data, Reference, Unknown, by_unknown};
use crate::conformance::diagnosis::{Explanation, GAIN, Mistake, NOISE, precision, verdict};
use crate::conformance::grade::Grade;
use crate::table::read::Entry;
use crate::{Levels, Observations, Problem, Solver};

type Column = BTreeMap<Unknown, f64>;

/// A mistake that changes each derivative on its own.
#[derive(Clone, Copy)]
enum Change {
    Factor(f64),
    /// Divides by this share of the support's length.
    Length(f64),
    /// Multiplies by (2j + 1)/2 to this power.
    Norm(f64),
    /// Adds to the term and to the degree.
    Shift(usize, usize),
}

/// The first of each mistake is its usual form. Labels change last, since the others read them.
const CHANGES: [(Mistake, Change); 12] = [
    (Mistake::GradientSign, Change::Factor(-1.0)),
    (Mistake::FactorTwo, Change::Factor(0.5)),
    (Mistake::FactorTwo, Change::Factor(2.0)),
    (Mistake::SupportLength, Change::Length(0.5)),
    (Mistake::SupportLength, Change::Length(1.0)),
    (Mistake::LegendreNorm, Change::Norm(0.5)),
    (Mistake::LegendreNorm, Change::Norm(1.0)),
    (Mistake::LegendreNorm, Change::Norm(-0.5)),
    (Mistake::LegendreNorm, Change::Norm(-1.0)),
    (Mistake::CountedFromOne, Change::Shift(1, 1)),
    (Mistake::CountedFromOne, Change::Shift(1, 0)),
    (Mistake::CountedFromOne, Change::Shift(0, 1)),
];

impl Change {
    fn apply(self, column: &Column, problem: &Problem) -> Column {
        let changed = |(&(term, degree), &value): (&Unknown, &f64)| match self {
            Self::Factor(factor) => ((term, degree), value * factor),
            Self::Length(share) => {
                let length = problem
                    .terms()
                    .get(term)
                    .map(|term| &term.support()[1] - &term.support()[0]);
                (
                    (term, degree),
                    value / (share * length.map_or(f64::NAN, |length| length.to_f64())),
                )
            }
            Self::Norm(power) => ((term, degree), value * (degree as f64 + 0.5).powf(power)),
            Self::Shift(terms, degrees) => ((term + terms, degree + degrees), value),
        };
        column.iter().map(changed).collect()
    }
}

impl Reference {
    fn column(&self) -> Column {
        self.values
            .iter()
            .map(|(&unknown, value)| (unknown, value.rounded.re))
            .collect()
    }

    /// Mistakes that amount to the right answer to another question.
    fn substitutes(&self, data: &Data) -> Vec<(Mistake, Column)> {
        let solve = |levels, observations: &Observations| {
            let problem = self
                .problem
                .clone()
                .with_levels(Levels::Fixed(levels))
                .ok()?;
            let gradient = Solver::new().gradient(&problem, observations).ok()?;
            Some(by_unknown(gradient.derivatives().to_vec()).collect())
        };
        let plain: Vec<_> = data
            .entries
            .iter()
            .map(|entry| Entry {
                weight: None,
                ..entry.clone()
            })
            .collect();
        let plain =
            Observations::from_entries(&plain, Some(data.observations.quantity()), "the data").ok();
        let levels = self.provenance.levels;
        let solved = [
            (
                Mistake::WeightsIgnored,
                plain.and_then(|plain| solve(levels, &plain)),
            ),
            (Mistake::Truncation, solve(levels + 1, &data.observations)),
            (
                Mistake::Truncation,
                levels
                    .checked_sub(1)
                    .and_then(|fewer| solve(fewer, &data.observations)),
            ),
        ];
        solved
            .into_iter()
            .filter_map(|(mistake, column)| Some((mistake, column?)))
            .collect()
    }

    /// The largest error of the rows that are found; infinite if one of them is not predicted.
    fn misfit(&self, found: &Column, predicted: &Column) -> f64 {
        let error = |(unknown, found): (&Unknown, &f64)| {
            let error = predicted
                .get(unknown)
                .map(|predicted| (found - predicted).abs() / self.scale);
            error
                .filter(|error| !error.is_nan())
                .unwrap_or(f64::INFINITY)
        };
        found.iter().map(error).fold(0.0, f64::max)
    }
}

/// The explanations of a failure that this table cannot tell apart; none if no hypothesis fits.
pub fn diagnose(
    answer: &Derivatives,
    reference: &Reference,
    data: &Data,
    grade: &Grade,
) -> Vec<Explanation> {
    if grade.wrong + grade.extra.count == 0 {
        return Vec::new();
    }
    let finite = answer
        .0
        .iter()
        .filter_map(|(&unknown, value)| Some((unknown, value.as_ref()?.rounded.re)));
    let (found, truth): (Column, _) = (finite.collect(), reference.column());
    let base = reference.misfit(&found, &truth);
    // There are few rows and many hypotheses, so a fit must be close.
    let size = found
        .values()
        .map(|value| value.abs() / reference.scale)
        .fold(0.0, f64::max);
    let allowed = base.min(size) / (GAIN * GAIN);
    let mut fits = Vec::new();
    if base > NOISE && size > NOISE {
        let substitutes = reference
            .substitutes(data)
            .into_iter()
            .map(|(mistake, column)| (vec![mistake], column));
        let mut predictions: Vec<_> = substitutes.chain([(Vec::new(), truth.clone())]).collect();
        for (mistake, change) in CHANGES {
            let open = predictions
                .iter()
                .filter(|(mistakes, _)| mistakes.len() < 2 && !mistakes.contains(&mistake));
            let changed = open.map(|(mistakes, column)| {
                (
                    [mistakes, &[mistake][..]].concat(),
                    change.apply(column, &reference.problem),
                )
            });
            predictions.extend(changed.collect::<Vec<_>>());
        }
        let tested = predictions.into_iter().map(|(mistakes, column)| {
            Explanation::new(mistakes, reference.misfit(&found, &column))
        });
        fits.extend(tested.chain(constant_factor(&found, &truth, reference)));
        fits.retain(|fit| fit.log10_remainder <= allowed.log10());
    }
    let pairs = || {
        answer
            .0
            .iter()
            .filter_map(|(unknown, found)| found.as_ref().zip(reference.values.get(unknown)))
    };
    let errors: Vec<_> = pairs()
        .map(|(found, truth)| reference.log10_error(found, truth))
        .collect();
    if fits.is_empty() && grade.extra.count == 0 && precision::is_diffuse(&errors) {
        return vec![Explanation::few_digits(
            "the errors are small, and spread over the entries",
        )];
    }
    verdict::simplest(fits)
}

/// The least-squares factor, where enough derivatives can bear it out.
fn constant_factor(found: &Column, truth: &Column, reference: &Reference) -> Option<Explanation> {
    let pairs = found
        .iter()
        .filter_map(|(unknown, found)| Some((found, truth.get(unknown)?)));
    let telling: Vec<_> = pairs
        .filter(|(_, truth)| truth.abs() > reference.scale / (GAIN * GAIN))
        .collect();
    let (above, below) = telling
        .iter()
        .fold((0.0, 0.0), |(above, below), &(found, truth)| {
            (above + found * truth, below + truth * truth)
        });
    let remainder = reference.misfit(
        found,
        &Change::Factor(above / below).apply(truth, &reference.problem),
    );
    (telling.len() > 1).then(|| {
        Explanation::new([Mistake::ConstantFactor], remainder)
            .with_detail(format!("{:.6e}", above / below))
    })
}

/// The mistakes that, made in their usual form, fail against this reference.
#[cfg(feature = "oracle")]
pub fn caught_by(
    reference: &Reference,
    data: &Data,
    tolerance: f64,
) -> crate::Result<Vec<Mistake>> {
    let truth = reference.column();
    let changes = CHANGES
        .into_iter()
        .chain([(Mistake::ConstantFactor, Change::Factor(0.1))]);
    let mut seeded = reference.substitutes(data);
    seeded.extend(
        changes.map(|(mistake, change)| (mistake, change.apply(&truth, &reference.problem))),
    );
    seeded.push((
        Mistake::FewDigits,
        truth
            .iter()
            .map(|(&unknown, value)| (unknown, (value * 1e5).round() / 1e5))
            .collect(),
    ));
    seeded.dedup_by_key(|(mistake, _)| *mistake);
    let errors = seeded
        .iter()
        .map(|(mistake, column)| (*mistake, reference.misfit(column, &truth)));
    crate::conformance::diagnosis::above_tolerance(errors, tolerance)
}

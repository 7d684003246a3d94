//! Why a table is wrong.
//!
//! A hypothesis predicts the table that a code with one or two mistakes would print. It fits if
//! the error against that prediction all but vanishes, and the simplest that fits is named.

#[cfg(feature = "oracle")]
mod caught;
mod convention;
mod evidence;
mod hypotheses;
mod mistake;
mod phases;
pub(super) mod precision;
mod sheet;
mod substitute;
mod truncation;
pub(super) mod verdict;

#[cfg(feature = "oracle")]
pub(super) use caught::{above_tolerance, caught_by};
pub(super) use evidence::{GAIN, NOISE};

pub(super) use mistake::Mistake;
pub(super) use verdict::Explanation;

use super::answer::Answer;
use super::grade::{Grade, Tolerance, Value};
use super::reference::Reference;
use evidence::Evidence;
use hypotheses::Hypotheses;

/// The explanations of a failure that this table cannot tell apart; none if no hypothesis fits.
pub fn diagnose(
    answer: &Answer,
    reference: &Reference,
    grade: &Grade,
    tolerance: Tolerance,
) -> Vec<Explanation> {
    // Right values are never blamed, although a part of a table may be all of another problem's.
    if grade.wrong + grade.extra.count == 0 {
        return Vec::new();
    }
    let few_digits = || Explanation::new([Mistake::FewDigits], 0.0);
    let is_imprecise = grade.extra.count == 0;
    let pairs = |energy| pairs(answer, reference, energy);
    let is_rounded = is_imprecise && precision::is_rounding((0..answer.rows.len()).flat_map(pairs));
    let points = answer.rows.iter().map(|rows| {
        let finite = rows
            .iter()
            .filter_map(|row| Some((row.out, row.incoming, row.value.as_ref()?.rounded)));
        finite.collect()
    });
    let mut evidence = Evidence::new(reference, points.collect(), tolerance.value());
    if evidence.is_visible() {
        let has_strays = evidence.base.strays > 0;
        let mut fits = Hypotheses::new(&evidence, has_strays).search(is_rounded);
        if fits.is_empty() && has_strays {
            evidence.may_leave_strays = true;
            fits = Hypotheses::new(&evidence, true).search(is_rounded);
        }
        if !fits.is_empty() {
            let mut fits = verdict::simplest(fits);
            fits.extend(is_rounded.then(few_digits));
            return fits;
        }
    }
    if !is_imprecise {
        return Vec::new();
    }
    #[cfg(feature = "oracle")]
    if grade.log10_error() < (NOISE * GAIN).log10()
        && (answer.printed_digits() as f64) > 3.0 - grade.log10_error().min(-15.0)
        && let Some((levels, log10_remainder)) =
            truncation::neighbour_by_oracle(answer, reference, tolerance)
    {
        let fit = Explanation {
            log10_remainder,
            ..Explanation::new([Mistake::Truncation], 0.0)
        };
        return vec![fit.with_detail(format!("N = {levels}, not {}", evidence.levels))];
    }
    let errors = |energy| -> Vec<_> {
        pairs(energy)
            .map(|(found, truth)| found.log10_error(truth))
            .collect()
    };
    let holds_worst = |errors: &Vec<f64>| errors.contains(&grade.log10_error());
    let at_worst = (0..answer.rows.len())
        .map(errors)
        .find(holds_worst)
        .unwrap_or_default();
    if is_rounded || precision::is_diffuse(&at_worst) {
        vec![few_digits()]
    } else {
        Vec::new()
    }
}

/// The found and the true value of each entry at one energy that has both.
fn pairs<'a>(
    answer: &'a Answer,
    reference: &'a Reference,
    energy: usize,
) -> impl Iterator<Item = (&'a Value, &'a Value)> {
    let matrix = &reference.matrices[energy];
    answer.rows[energy].iter().filter_map(|row| {
        Some((
            row.value.as_ref()?,
            &matrix.values[matrix.place(row.out, row.incoming)?],
        ))
    })
}

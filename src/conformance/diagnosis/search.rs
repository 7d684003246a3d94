//! The diagnosis of a table of matrices, from start to end.

use std::time::{Duration, Instant};

use super::clues::Clues;
use super::evidence::Evidence;
use super::hypotheses::Hypotheses;
use super::mistake::Mistake;
use super::verdict::{self, Explanation};
use super::{flux, precision, scale};
use crate::conformance::entries::Entries;
use crate::conformance::grade::{Grade, Value};
use crate::conformance::reference::Reference;
use crate::conformance::tolerance::Tolerance;
use crate::progress::Progress;

/// The searches are budgeted by estimates of their work. This stops them where those are far off, as
/// for a formula with a jump across the guide.
const PATIENCE: Duration = Duration::from_secs(30);

/// The explanations of a failure that this table cannot tell apart, or else what clues there are.
pub fn diagnose(
    entries: &Entries,
    reference: &Reference,
    grade: &Grade,
    tolerance: Tolerance,
    progress: &Progress,
) -> (Vec<Explanation>, Option<Clues>) {
    // Right values are never blamed, although a part of a table may be all of another problem's.
    if grade.wrong + grade.extra.count == 0 {
        return (Vec::new(), None);
    }
    let has_no_extra = grade.extra.count == 0;
    let all_pairs: Vec<_> = (0..entries.rows.len())
        .flat_map(|i| pairs(entries, reference, i))
        .collect();
    let rounding = precision::rounding(&all_pairs).filter(|_| has_no_extra);
    let points = entries.rows.iter().map(|rows| {
        let finite = rows
            .iter()
            .filter_map(|row| Some((row.out, row.incoming, row.value.as_ref()?.rounded)));
        finite.collect()
    });
    let mut evidence = Evidence::new(reference, points.collect(), tolerance.value(), progress);
    evidence.deadline = Some(Instant::now() + PATIENCE);
    let mut fits = Vec::new();
    if evidence.is_visible() {
        let has_strays = evidence.base.strays > 0;
        fits = Hypotheses::new(&evidence, has_strays).search(rounding.is_some());
        if fits.is_empty() && has_strays {
            evidence.may_leave_strays = true;
            fits = Hypotheses::new(&evidence, true).search(rounding.is_some());
        }
        if fits.is_empty() && has_strays {
            fits.extend(Hypotheses::new(&evidence, false).by_labels());
        }
        fits = verdict::simplest(fits);
        // Many mistakes leave nothing of V in some case, and such a table speaks for none of them.
        if let Some(absent) = scale::absent(&evidence).filter(|_| rounding.is_none()) {
            fits.retain(|fit| !fit.mistakes.contains(&Mistake::ScaleOfV));
            fits.insert(0, absent);
        }
    }
    #[cfg(feature = "oracle")]
    if fits.is_empty() && has_no_extra {
        fits.extend(super::truncation::by_oracle(
            entries, reference, grade, tolerance,
        ));
    }
    fits.extend(rounding.map(Explanation::few_digits));
    if !fits.is_empty() {
        return (fits, None);
    }

    let errors = |energy| -> Vec<_> {
        let pairs = pairs(entries, reference, energy);
        pairs
            .map(|(found, truth)| found.log10_error(truth))
            .collect()
    };
    let holds_worst = |errors: &Vec<f64>| errors.contains(&grade.log10_error());
    let at_worst = (0..entries.rows.len()).map(errors).find(holds_worst);
    if has_no_extra && precision::is_diffuse(&at_worst.unwrap_or_default()) {
        if grade.log10_error() < precision::LOG10_LOST_IN_DOUBLES {
            fits.push(Explanation::few_digits(
                "the errors are small enough to be rounding",
            ));
        } else if flux::errors_are_like_noise(&evidence) {
            fits.push(Explanation::few_digits("the errors look like noise"));
        }
    }
    (
        fits,
        evidence
            .is_visible()
            .then(|| Clues::new(&evidence))
            .flatten(),
    )
}

/// The found and the true value of each entry at one energy that has both.
fn pairs<'a>(
    entries: &'a Entries,
    reference: &'a Reference,
    energy: usize,
) -> impl Iterator<Item = (&'a Value, &'a Value)> {
    let matrix = &reference.matrices[energy];
    entries.rows[energy].iter().filter_map(|row| {
        Some((
            row.value.as_ref()?,
            &matrix.values[matrix.place(row.out, row.incoming)?],
        ))
    })
}

//! The search for the level N at which a candidate is right.

use super::evidence::{BUDGET, Evidence, NOISE, cost};
use super::mistake::Mistake;
use super::sheet::Misfit;
use super::verdict::Explanation;
use crate::conformance::reference::work;
use crate::solution::truncation::first_level;
use crate::{Levels, Problem, Quantity};

/// A scan ends after this many levels that do not help. Parity and ripple make some useless.
const PATIENCE: usize = 6;

/// Tries levels at the one energy where the candidate is worst.
struct Search<'a> {
    evidence: &'a Evidence,
    problem: Problem,
    spent: f64,
    best: Option<(usize, Misfit)>,
}

/// The other level at which the table is right, with a neighbour that does as well.
pub fn other_level(evidence: &Evidence) -> Option<Explanation> {
    // Born data depend on N only through their modes, so only extra ones can show another.
    if evidence.quantity == Quantity::Born && evidence.base.strays == 0 {
        return None;
    }
    let remainder = |levels| {
        let problem = evidence
            .problem
            .clone()
            .with_levels(Levels::Fixed(levels))
            .ok()?;
        evidence.test(|i| evidence.solve(&problem, evidence.quantity, i))
    };
    let levels = best_level(evidence)?;
    let error = remainder(levels)?;
    let fits_too = |other: &usize| {
        *other != evidence.levels && remainder(*other).is_some_and(|e| e <= NOISE.max(2.0 * error))
    };
    let others = [levels.checked_sub(1), Some(levels + 1)]
        .into_iter()
        .flatten()
        .filter(fits_too);
    let twins: String = others.map(|other| format!(" or {other}")).collect();
    let detail = format!("N = {levels}{twins}, not {}", evidence.asked_levels());
    Some(Explanation::new([Mistake::Truncation], error).with_detail(detail))
}

/// The other level that fits best at the worst energy, if any can be solved.
fn best_level(evidence: &Evidence) -> Option<usize> {
    let problem = evidence.at_energy(&evidence.problem, evidence.worst()?)?;
    let (own, settled) = (evidence.levels, first_level(&problem));
    let mut search = Search {
        evidence,
        problem,
        spent: 0.0,
        best: None,
    };

    // Where the modes are not those expected, the highest of them tells the level.
    let labels = evidence.points.iter().flatten().map(|point| point.0.level);
    let told = labels
        .max()
        .filter(|_| evidence.base.strays + evidence.base.absent > 0);
    let affordable =
        told.filter(|&levels| work(&search.problem, levels) < BUDGET + 2.0 * cost(&search.problem));
    // The level that stands for the physical problem has no telling neighbours, nor any above it.
    let is_truncated = evidence.problem.levels() != Levels::Auto;
    let neighbours = [own.saturating_sub(1), own + 1]
        .into_iter()
        .filter(|_| is_truncated);
    for levels in affordable.into_iter().chain(neighbours) {
        search.error_at(levels);
    }
    search.spent = 0.0;
    // Below N the error tends to that at N, and no later level can then do better.
    let base = evidence.base.error;
    search.scan(0..own.saturating_sub(1), |levels, error, _| {
        levels > settled && (error - base).abs() < 0.02 * base
    });
    search.scan(
        (own + 2..).take_while(|_| is_truncated),
        |levels, error, least| levels > settled && error > 0.9 * least,
    );
    search.best.map(|(levels, _)| levels)
}

impl Search<'_> {
    /// `is_useless` is given a level, its error, and the least error of the scan before it.
    fn scan(
        &mut self,
        range: impl Iterator<Item = usize>,
        is_useless: impl Fn(usize, f64, f64) -> bool,
    ) {
        let (mut useless, mut least) = (0, f64::INFINITY);
        for levels in range {
            let error = if self.spent < BUDGET {
                self.error_at(levels)
            } else {
                None
            };
            let Some(error) = error else { return };
            if is_useless(levels, error, least) {
                useless += 1;
            } else {
                (useless, least) = (0, error.min(least));
            }
            if useless == PATIENCE {
                return;
            }
        }
    }

    /// `None` if the search is over, or the level cannot be solved.
    fn error_at(&mut self, levels: usize) -> Option<f64> {
        let is_exact =
            |misfit: &Misfit| misfit.error < NOISE / 10.0 && misfit.strays + misfit.absent == 0;
        if levels == self.evidence.levels || self.best.is_some_and(|(_, misfit)| is_exact(&misfit))
        {
            return None;
        }
        self.spent += work(&self.problem, levels);
        let problem = self
            .problem
            .clone()
            .with_levels(Levels::Fixed(levels))
            .ok()?;
        let (evidence, worst) = (self.evidence, self.evidence.worst()?);
        let misfit = evidence
            .solve(&problem, evidence.quantity, worst)?
            .misfit(&evidence.points[worst]);
        let rank = |misfit: &Misfit| (misfit.strays, misfit.error.max(NOISE / 10.0), misfit.absent);
        if self
            .best
            .is_none_or(|(_, best)| rank(&misfit) < rank(&best))
        {
            self.best = Some((levels, misfit));
        }
        Some(misfit.error)
    }
}

/// A neighbouring level at which the table passes, for errors that `f64` cannot resolve.
#[cfg(feature = "oracle")]
pub fn by_oracle(
    entries: &crate::conformance::entries::Entries,
    reference: &crate::conformance::reference::Reference,
    grade: &crate::conformance::grade::Grade,
    tolerance: crate::conformance::tolerance::Tolerance,
) -> Option<Explanation> {
    use super::evidence::GAIN;
    use crate::conformance::reference::{Need, is_quick_for_oracle};

    let is_beyond_doubles = entries.printed_digits() as f64 > 3.0 - grade.log10_error().min(-15.0);
    if reference.provenance.is_physical
        || !is_beyond_doubles
        || grade.log10_error() >= (NOISE * GAIN).log10()
    {
        return None;
    }
    let (own, digits) = (reference.provenance.levels, tolerance.digits());
    let neighbours = [-1, 1, -2, 2]
        .into_iter()
        .filter_map(|step| own.checked_add_signed(step));
    let mut affordable =
        neighbours.filter(|&levels| is_quick_for_oracle(work(&reference.problem, levels), digits));
    affordable.find_map(|levels| {
        let problem = reference
            .problem
            .clone()
            .with_levels(Levels::Fixed(levels))
            .ok()?;
        let progress = Default::default();
        let other = Need::new(&problem, reference.quantity, tolerance, &progress)
            .ok()?
            .by_oracle(digits);
        let grade = entries.grade(&other.ok()?, tolerance);
        grade.is_right_as_far_as_it_goes().then(|| Explanation {
            log10_remainder: grade.log10_error(),
            ..Explanation::new([Mistake::Truncation], 0.0)
                .with_detail(format!("N = {levels}, not {own}"))
        })
    })
}

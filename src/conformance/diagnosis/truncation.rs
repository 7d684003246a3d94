//! The search for the level N at which a candidate is right.

use super::evidence::{Evidence, NOISE};
use super::sheet::Misfit;
use super::substitute::solve;
use crate::conformance::reference::work;
use crate::solution::truncation::first_rung;
use crate::{Levels, Problem};

/// The [`work`] that the search may take beyond the nearest levels: a few seconds.
const BUDGET: f64 = 3e8;
/// A scan ends after this many levels that do not help. Parity and ripple make some useless.
const PATIENCE: usize = 6;

/// Tries levels at the one energy where the candidate is worst.
struct Search<'a> {
    evidence: &'a Evidence,
    problem: Problem,
    spent: f64,
    best: Option<(usize, Misfit)>,
}

/// The other level that fits best at the worst energy, if any can be solved.
pub fn best_level(evidence: &Evidence) -> Option<usize> {
    let worst = *evidence.order.first()?;
    let problem = (evidence.problem)
        .with_energies(vec![evidence.problem.energies()[worst].clone()])
        .ok()?;
    let (own, settled) = (evidence.levels, first_rung(&problem));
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
    let affordable = told.filter(|&levels| {
        work(&search.problem, levels) < BUDGET + 2.0 * work(&search.problem, own)
    });
    for levels in affordable
        .into_iter()
        .chain([own.saturating_sub(1), own + 1])
    {
        search.error_at(levels);
    }
    search.spent = 0.0;
    // Below N the error tends to that at N, and no later level can then do better.
    let base = evidence.base.error;
    search.scan(0..own.saturating_sub(1), |levels, error, _| {
        levels > settled && (error - base).abs() < 0.02 * base
    });
    search.scan(own + 2.., |levels, error, least| {
        levels > settled && error > 0.9 * least
    });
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
        let sheets = solve(&problem, self.evidence.quantity)?;
        let misfit = sheets[0].misfit(&self.evidence.points[self.evidence.order[0]]);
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

/// A neighbouring level at which the answer passes, for errors that `f64` cannot resolve.
#[cfg(feature = "oracle")]
pub fn neighbour_by_oracle(
    answer: &crate::conformance::answer::Answer,
    reference: &crate::conformance::reference::Reference,
    tolerance: crate::conformance::Tolerance,
) -> Option<(usize, f64)> {
    use crate::conformance::reference::{Reference, is_quick_for_oracle};

    let (own, digits) = (reference.basis.levels, tolerance.digits());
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
        let other = Reference::proven(
            &problem,
            reference.quantity,
            digits,
            tolerance,
            &Default::default(),
        );
        let grade = answer.grade(&other.ok()?, tolerance);
        grade
            .is_right_as_far_as_it_goes()
            .then(|| (levels, grade.log10_error()))
    })
}

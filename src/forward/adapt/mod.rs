//! S of the physical problem, in a transverse basis that is adapted to its fields.
//!
//! Level N spans |y| < √(2N) with wavenumbers up to √(2N), but the fields of the open modes need
//! only a few dozen functions of y, and S errs by the square of what they lack. So a [`search`] solves
//! in a small basis, takes the [`residual`] at [`points`] along the guide, and adds the leading
//! directions of the correction to its [`span`]. The functions come from a [`reservoir`], which grows
//! when the residual leaves it. The residual, weighed by the potential's [`strength`], is also the
//! estimate of the error.

mod points;
mod reservoir;
mod residual;
mod search;
mod span;
mod strength;

use super::merge::march;
use super::potential::{Basis, Potential};
use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::truncation::{self, next_level};
use crate::solution::{Job, check_size, top_open};
use crate::{ErrorKind, Exact, Problem, Quantity, Result, Scattering};
pub(crate) use search::Neighbour;
use search::{Round, Search};

/// With more than twice as many energies, the basis is built at this many and checked at all.
const SCOUTS: usize = 5;
/// Each failed check adds this many scouts, so often at most.
const ADDED_SCOUTS: usize = 3;
const CHECKS: usize = 6;

pub(crate) struct Outcome {
    pub basis: Basis,
    pub matrices: Vec<Scattering>,
    /// The estimated largest distance of an entry from the physical problem's, but for the matrices'
    /// own errors.
    pub error: f64,
    pub is_converged: bool,
    /// The same estimate for each level-N problem, before `error` is added.
    errors_by_level: Vec<f64>,
}

/// `None` where the Hermite levels serve as well, or where they alone are within the limits.
pub(crate) fn solve(
    problem: &Problem,
    neighbour: Option<Neighbour<'_>>,
    tolerance: f64,
    progress: &Progress,
) -> Result<Option<Outcome>> {
    let (levels, energies) = (top_open(problem), 0..problem.energies().len());
    if levels > limits::LEVELS {
        return Ok(None);
    }
    check_size(&Job {
        problem,
        levels,
        quantity: Quantity::S,
        energies,
        progress,
    })?;
    let outcome = Search::new(problem, neighbour, tolerance, progress).and_then(|search| {
        search
            .map(|search| run(search, problem, tolerance, progress))
            .transpose()
    });
    match outcome {
        // The search keeps the field of the whole guide, which a plain solve does not.
        Err(refusal) if refusal.kind() == ErrorKind::Input && problem.formulas().is_empty() => {
            Ok(None)
        }
        outcome => outcome,
    }
}

/// Where a search that compares Hermite levels should start. A formula has no order that would tell
/// below which level their agreement means nothing, so this is found from its fields.
pub(crate) fn first_level(problem: &Problem, log10_tolerance: f64, progress: &Progress) -> usize {
    let tolerance = 10f64.powf(log10_tolerance).clamp(1e-14, 1e-2);
    let outcome =
        (!problem.formulas().is_empty()).then(|| solve(problem, None, tolerance, progress));
    match outcome {
        Some(Ok(Some(outcome))) if outcome.is_converged => {
            let ladder = outcome.ladder(problem, tolerance);
            ladder[ladder.len().saturating_sub(3)]
        }
        _ => truncation::first_level(problem),
    }
}

fn run(
    mut search: Search<'_>,
    problem: &Problem,
    tolerance: f64,
    progress: &Progress,
) -> Result<Outcome> {
    let energies = problem.energies();
    let solve_all = |potential: &Potential, tolerance: f64| {
        progress.begin(format!("{} transverse functions", potential.levels + 1));
        let (levels, quantity, energies) = (potential.levels, Quantity::S, 0..energies.len());
        march::solve(
            potential,
            &Job {
                problem,
                levels,
                quantity,
                energies,
                progress,
            },
            tolerance,
        )
    };
    // Where the basis limits S, the solves need not be much better.
    let aim = |round: &Round| {
        if round.is_converged {
            tolerance
        } else {
            tolerance.max(round.error / 30.0)
        }
    };
    if energies.len() <= 2 * SCOUTS {
        let round = search.converge(energies)?;
        let enough = if round.is_converged {
            tolerance
        } else {
            round.error / 10.0
        };
        let matrices = match round.matrices.iter().all(|s| s.error_estimate() <= enough) {
            true => round.matrices.clone(),
            false => solve_all(&search.potential(aim(&round))?, aim(&round))?,
        };
        return Ok(Outcome::new(&search, &round, matrices));
    }

    let mut sorted: Vec<_> = energies.iter().collect();
    sorted.sort();
    let mut scouts: Vec<Exact> = (0..SCOUTS)
        .map(|i| sorted[i * (sorted.len() - 1) / (SCOUTS - 1)].clone())
        .collect();
    loop {
        let round = search.converge(&scouts)?;
        let matrices = solve_all(&search.potential(aim(&round))?, aim(&round))?;
        let mut outcome = Outcome::new(&search, &round, matrices);
        // Between the scouts, the error shows as the change that a richer basis makes.
        search.enrich(&round)?;
        let richer = search.potential(aim(&round))?;
        let finer = solve_all(&richer, aim(&round))?;
        let mut missed = Vec::new();
        for (before, after) in outcome.matrices.iter().zip(&finer) {
            let (change, noise) = (
                before.distance(after),
                before.error_estimate() + after.error_estimate(),
            );
            if change > noise {
                outcome.error = outcome.error.max(change);
                missed.extend((change > tolerance).then(|| (change, after.energy().clone())));
            }
        }
        (outcome.basis, outcome.matrices) = (richer.basis, finer);
        if missed.is_empty() || !round.is_converged || scouts.len() > SCOUTS + CHECKS * ADDED_SCOUTS
        {
            outcome.is_converged &= missed.is_empty();
            return Ok(outcome);
        }
        // The worst energies tend to be neighbours, so each new scout is the worst of its own run.
        let worst = |run: &[(f64, Exact)]| {
            run.iter()
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|pair| pair.1.clone())
        };
        scouts.extend(
            missed
                .chunks(missed.len().div_ceil(ADDED_SCOUTS))
                .filter_map(worst),
        );
    }
}

impl Outcome {
    fn new(search: &Search<'_>, round: &Round, matrices: Vec<Scattering>) -> Self {
        Self {
            basis: round.potential.basis.clone(),
            matrices,
            error: round.error,
            is_converged: round.is_converged,
            errors_by_level: search.errors_by_level(round),
        }
    }

    /// The estimated distance of the level-N problem's S from the physical one.
    pub fn error_at(&self, levels: usize) -> f64 {
        self.error + self.errors_by_level.get(levels).unwrap_or(&0.0)
    }

    /// The Hermite levels that a search by comparison would try on its way to `tolerance`, or to this
    /// outcome's error. The last two both reach it, unless the last is the limit.
    pub fn ladder(&self, problem: &Problem, tolerance: f64) -> Vec<usize> {
        let target = self.error + tolerance.max(self.error);
        let mut ladder = vec![truncation::first_level(problem).min(limits::LEVELS)];
        while ladder.len() < 3 || self.error_at(ladder[ladder.len() - 2]) > target {
            let next = next_level(ladder[ladder.len() - 1]);
            ladder.push(next.min(limits::LEVELS));
            if next >= limits::LEVELS {
                break;
            }
        }
        ladder
    }

    /// Why the tolerance was missed, if it was.
    pub fn shortfall(&self, tolerance: f64) -> Option<String> {
        let cause = match &self.basis {
            Basis::Adapted(basis) if basis.sampling.filtered => {
                "V has a jump, a kink or a very fine feature across the guide, so S converges slowly"
            }
            _ => "S has not converged within the limits on work",
        };
        (!self.is_converged).then(|| format!(
            "the tolerance {tolerance:e} is out of reach: {cause}. With {} transverse functions the estimated error is {:.1e}",
            self.basis.levels() + 1,
            self.error
        ))
    }

    /// The level N that does the work of this basis.
    pub fn levels(&self, problem: &Problem, tolerance: f64) -> usize {
        self.ladder(problem, tolerance)
            .pop()
            .expect("a ladder has a step")
    }
}

//! What a projection's error does to a matrix.
//!
//! To first order a change δV moves entry (m, p) by ∬ χ_m† δV ψ_p, where ψ_p is the wave that
//! arrives in p and χ_m the one that leaves in m. Of δV only the support, of length L, and the L²
//! norm are on record. The waves are about one unit wide, so a δV of that norm acts at most about as
//! a constant of height ‖δV‖/√L on the support does, and that one is simply tried: two solves give
//! the rate of change, with any resonance or slow mode in it.
//!
//! The figure is generous, since a projection's error oscillates and the waves average it out.

use crate::problem::ProjectionError;
use crate::{Exact, Levels, Problem, Profile, Progress, Quantity, Result, Solver, Term, solution};

/// The trial constant, times its length: small enough to be linear, yet far above rounding.
const STEP: f64 = 1e-6;
const TOLERANCE: f64 = 1e-9;
/// Closed levels kept when the problem leaves them open. They need only place the resonances.
const CLOSED_LEVELS: usize = 24;

/// An estimate, on the generous side, of how far an entry of `quantity` is from that of the
/// formulas, grids or images that were [projected](super::Projection::add_to) to make `problem`.
/// `None` if it records no projection.
pub fn effect(problem: &Problem, quantity: Quantity, progress: &Progress) -> Result<Option<f64>> {
    let records = problem.projection_errors();
    if records.is_empty() {
        return Ok(None);
    }
    let step = |record: &ProjectionError| record.norm() / record.length().sqrt();
    let area: f64 = records
        .iter()
        .map(|record| step(record) * record.length())
        .sum();
    if area == 0.0 {
        return Ok(Some(0.0));
    }
    let levels = match problem.levels() {
        Levels::Fixed(levels) if quantity == Quantity::Tr => levels,
        Levels::Fixed(levels) => levels.min(solution::top_open(problem) + CLOSED_LEVELS),
        Levels::Auto => solution::top_open(problem) + CLOSED_LEVELS,
    };
    let problem =
        (problem.clone()).with_levels(Levels::Fixed(levels.min(crate::problem::limits::LEVELS)))?;
    let solver = Solver::new()
        .with_tolerance(TOLERANCE)?
        .with_progress(progress.clone());
    // Both solves have the trial terms, so that TR refers to the same ends.
    let solve = |scale: f64| {
        let trial = |record: &ProjectionError| {
            let height: Exact = format!("{:.3e}", scale * step(record)).parse()?;
            Term::new(record.support().clone(), vec![height], Profile::Constant)
        };
        let terms = problem
            .terms()
            .iter()
            .cloned()
            .map(Ok)
            .chain(records.iter().map(trial));
        solver.solve(
            &problem.with_terms(terms.collect::<Result<_>>()?)?,
            quantity,
        )
    };
    let (before, after) = (solve(0.0)?, solve(STEP / area)?);
    let pairs = before.matrices().iter().zip(after.matrices());
    let change = pairs.map(|(a, b)| a.distance(b)).fold(0.0, f64::max) * area / STEP;
    // No two entries of unitary matrices are further apart.
    Ok(Some(if quantity == Quantity::S {
        change.min(2.0)
    } else {
        change
    }))
}

//! Automatic levels for a fit. The start says little about the N that the answer needs, so N is
//! reviewed at each fitted potential too, along a ladder of levels. For data of S, a basis adapted to
//! that potential takes over where the ladder would get long.

use num_complex::Complex64;

use crate::forward::{Basis, Potential};
use crate::inverse::Observations;
use crate::inverse::gradient::adapted_basis;
use crate::inverse::objective::Objective;
use crate::problem::limits;
use crate::solution::truncation::{first_level, next_level};
use crate::{Error, Problem, Quantity, Result};

/// The share of the residual that truncation may account for in a finished fit.
const NEGLIGIBLE: f64 = 1e-2;
/// The share aimed at when N must rise: the residual will fall with it.
const AIM: f64 = 1e-4;
/// N is given up this far above its first value.
const REACH: usize = 500;
/// An adapted basis is the smaller from about this far above it, and serves a wider neighbourhood the
/// more accurate it is.
const HERMITE_REACH: usize = 40;
const ADAPTED_AIM: f64 = 1e-6;

pub enum Verdict {
    /// The basis will do: a better one changes no entry by more than this.
    Enough(f64),
    /// To this basis, which does the work of this level.
    Change(Basis, usize),
    OutOfReach,
}

pub fn first(start: &Problem, observations: &Observations) -> Result<usize> {
    let levels = first_level(start).max(observations.top_level());
    if levels > limits::LEVELS || next_level(levels) > limits::LEVELS {
        return Err(Error::input(format!(
            "automatic levels would start at {levels}, too near the limit of {}; fix `levels` to fit \
             a truncated problem",
            limits::LEVELS
        )));
    }
    Ok(levels)
}

/// Whether the objective's basis will do at these coefficients. Without a `misfit`, as at the start,
/// it is found here.
pub fn review(
    objective: &Objective<'_>,
    coefficients: &[f64],
    misfit: Option<f64>,
) -> Result<Verdict> {
    let (observations, weights) = (objective.observations, objective.observations.weights());
    let problem = objective.unknowns.problem_at(coefficients)?;
    let start = first(&problem, observations)?;
    let present = objective.values(&problem)?.0;
    let misfit = misfit.unwrap_or_else(|| objective.misfit(&present, &weights));
    // The largest change of an entry, if it is no more than this share of the residual.
    let within = |share: f64, below: &[Complex64], (above, error): &(Vec<Complex64>, f64)| {
        let changes = || below.iter().zip(above).map(|(a, b)| (a - b).norm());
        let largest = changes().fold(0.0, f64::max);
        let squared: f64 = changes()
            .zip(&weights)
            .map(|(change, w)| w * change * change)
            .sum();
        (largest <= objective.tolerance.max(2.0 * error) || squared <= share * share * misfit)
            .then_some(largest)
    };

    let is_hermite = matches!(objective.basis, Basis::Hermite(_));
    let adapts = observations.quantity() == Quantity::S;
    // A formula has no order that would tell below which level agreement means nothing.
    let reach = match adapts {
        true if !problem.formulas().is_empty() => 0,
        true => HERMITE_REACH,
        false => REACH,
    };

    let (mut levels, mut below) = (objective.levels, present.clone());
    while is_hermite && next_level(levels) <= (start + reach).min(limits::LEVELS) {
        let next = next_level(levels);
        let above = objective
            .in_basis(Basis::Hermite(next), next)?
            .values(&problem)?;
        let unchanged = levels == objective.levels;
        match within(if unchanged { NEGLIGIBLE } else { AIM }, &below, &above) {
            Some(change) if unchanged => return Ok(Verdict::Enough(change)),
            Some(_) => return Ok(Verdict::Change(Basis::Hermite(levels), levels)),
            None => (levels, below) = (next, above.0),
        }
    }

    let residual = (misfit / weights.iter().sum::<f64>()).sqrt();
    let aim = (AIM * residual).min(ADAPTED_AIM).max(objective.tolerance);
    let progress = &objective.watch.progress;
    let Some(outcome) = adapted_basis(
        objective.unknowns,
        coefficients,
        observations,
        aim,
        progress,
    )?
    else {
        let is_uncoupled =
            adapts && !Potential::new(&problem, &Basis::Hermite(0), 0.1)?.couples_levels();
        return Ok(match levels > objective.levels {
            true => Verdict::Change(Basis::Hermite(levels), levels),
            false if is_uncoupled => Verdict::Enough(0.0),
            false => Verdict::OutOfReach,
        });
    };
    let levels = outcome.levels(&problem, aim);
    let (values, error) = objective
        .in_basis(outcome.basis.clone(), levels)?
        .values(&problem)?;
    Ok(
        match within(NEGLIGIBLE, &present, &(values, error.max(outcome.error))) {
            Some(_) if outcome.error > aim.max(NEGLIGIBLE * residual) => Verdict::OutOfReach,
            Some(change) => Verdict::Enough(change.max(outcome.error)),
            None => Verdict::Change(outcome.basis, levels),
        },
    )
}

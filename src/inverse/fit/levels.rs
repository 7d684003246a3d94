//! Automatic levels for a fit. The start says little about the N that the answer needs, so N is
//! reviewed at each fitted potential, along the ladder that `solve` climbs.

use super::search::Ending;
use crate::inverse::Observations;
use crate::inverse::objective::Objective;
use crate::problem::limits;
use crate::solution::truncation::{first_rung, next_rung};
use crate::{Error, Problem, Result};

/// The share of the residual that truncation may account for in a finished fit.
const NEGLIGIBLE: f64 = 1e-2;
/// The share aimed at when N must rise: the residual will fall with it.
const AIM: f64 = 1e-4;
/// N is given up this far above its first value.
const REACH: usize = 500;

pub enum Verdict {
    /// N will do: the next rung changes no entry by more than this.
    Enough(f64),
    Raise(usize),
    OutOfReach,
}

pub fn first(start: &Problem, observations: &Observations) -> Result<usize> {
    let levels = first_rung(start).max(observations.top_level());
    if levels > limits::LEVELS || next_rung(levels) > limits::LEVELS {
        return Err(Error::input(format!(
            "automatic levels would start at {levels}, too near the limit of {}; fix `levels` to fit \
             a truncated problem",
            limits::LEVELS
        )));
    }
    Ok(levels)
}

pub fn review(objective: &Objective<'_>, ending: &Ending) -> Result<Verdict> {
    let (observations, weights) = (objective.observations, objective.observations.weights());
    let problem = objective.unknowns.problem_at(&ending.coefficients)?;
    let ceiling = (first(&problem, observations)? + REACH).min(limits::LEVELS);
    let (mut levels, (mut below, _)) = (objective.levels, objective.values(&problem)?);
    while next_rung(levels) <= ceiling {
        let (above, error) = objective.at_levels(next_rung(levels))?.values(&problem)?;
        let changes = || below.iter().zip(&above).map(|(a, b)| (a - b).norm());
        let largest = changes().fold(0.0, f64::max);
        let squared: f64 = changes()
            .zip(&weights)
            .map(|(change, w)| w * change * change)
            .sum();
        let unchanged = levels == objective.levels;
        let share = if unchanged { NEGLIGIBLE } else { AIM };
        if largest <= objective.tolerance.max(2.0 * error)
            || squared <= share * share * ending.misfit
        {
            return Ok(if unchanged {
                Verdict::Enough(largest)
            } else {
                Verdict::Raise(levels)
            });
        }
        (levels, below) = (next_rung(levels), above);
    }
    Ok(if levels > objective.levels {
        Verdict::Raise(levels)
    } else {
        Verdict::OutOfReach
    })
}

//! The choice of N for a field.
//!
//! The error of S is quadratic in the part of Vψ above level N, and that of ψ is linear in it. So a
//! field has about half the digits of S, and the values themselves are compared along the ladder.

use super::table::FieldTable;
use crate::problem::limits;
use crate::solution::truncation::{first_level, next_level};
use crate::{Error, Levels, Problem, Quantity, Result, Solution, Solver};

/// What automatic levels aim at where no tolerance is given: about the level that S needs for all
/// the digits of `f64`.
pub const AUTOMATIC_TOLERANCE: f64 = 1e-8;
/// The search gives up once it has added this many levels to its first.
const PATIENCE: usize = 400;

/// Raises the level until the estimated distance to the PDE meets the solver's tolerance.
pub(super) fn climb(
    solver: &Solver,
    problem: &Problem,
    at_level: impl Fn(&Solver, usize) -> Result<FieldTable>,
) -> Result<FieldTable> {
    let (start, tolerance) = (first_level(problem), solver.tolerance);
    if next_level(next_level(start)) > limits::LEVELS {
        return Err(Error::input(format!(
            "automatic levels would start at {start}, too near the limit of {}; fix `levels` to solve a truncated problem",
            limits::LEVELS
        )));
    }
    let solver = &solver.clone().with_tolerance(tolerance.min(1e-12))?;
    let physical = match problem.formulas() {
        [] => None,
        _ => Some(solver.solve(problem, Quantity::S)?),
    };
    let (mut below, mut last_change) = (at_level(solver, start)?, None);
    loop {
        let mut table = at_level(solver, next_level(below.levels))?;
        let change = distance(&below, &table);
        if let Some(earlier) = last_change.replace(change) {
            let is_last = next_level(table.levels) > limits::LEVELS.min(start + PATIENCE);
            let is_met = |estimate| estimate <= tolerance.max(2.0 * table.error);
            let mut estimate = remaining_error(earlier, change);
            if let Some(physical) = physical.as_ref().filter(|_| is_last || is_met(estimate)) {
                estimate = estimate.max(unseen(solver, problem, physical, table.levels)?);
            }
            if is_last || is_met(estimate) {
                let warning = (!is_met(estimate)).then(|| {
                    format!(
                        "the field has not settled to {tolerance:e} by level {}: it is an estimated {estimate:.1e} from the PDE's",
                        table.levels
                    )
                });
                table.warnings.extend(warning);
                table.truncation_estimate = Some(estimate);
                return Ok(table);
            }
        }
        below = table;
    }
}

/// The error above two steps with these changes, were they to go on shrinking by one ratio.
///
/// The changes at a point oscillate, so one of them may be small by chance: the later one counts as
/// at least a tenth of the earlier.
fn remaining_error(earlier: f64, change: f64) -> f64 {
    let ratio = match earlier > 0.0 {
        true => (change / earlier).clamp(0.5, 0.9),
        false => 0.5,
    };
    change.max(earlier / 10.0) * ratio / (1.0 - ratio)
}

/// The least error of a field at `levels`, judged by how far its S is from the `physical` one.
///
/// A formula such as cos(15y) couples the open levels only to much higher ones, and below those all
/// levels agree. The field's error is about the root of that of S over the gap to the omitted levels,
/// which is taken as 100.
fn unseen(solver: &Solver, problem: &Problem, physical: &Solution, levels: usize) -> Result<f64> {
    let truncated = problem.clone().with_levels(Levels::Fixed(levels))?;
    let truncated = solver.solve(&truncated, Quantity::S)?;
    let doubt = physical.truncation_estimate().unwrap_or(0.0) + solver.tolerance;
    let pairs = truncated.matrices().iter().zip(physical.matrices());
    let excess =
        pairs.map(|(a, b)| a.distance(b) - 3.0 * (doubt + a.error_estimate() + b.error_estimate()));
    Ok((excess.fold(0.0, f64::max) / 100.0).sqrt())
}

fn distance(a: &FieldTable, b: &FieldTable) -> f64 {
    let waves = a.waves.iter().zip(&b.waves);
    let pairs = waves.flat_map(|(a, b)| a.values.iter().zip(&b.values));
    pairs.fold(0.0, |largest, (a, b)| {
        ((a - b).norm() / b.norm().max(1.0)).max(largest)
    })
}

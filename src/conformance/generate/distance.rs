//! How far a case's level-N values are from those of the PDE.

use super::catalog::{Ask, Recipe};
use crate::solution::top_open;
use crate::{Enclosure, Error, Exact, Levels, Oracle, Pauli, Problem, Profile, Quantity, Result};

/// The decimals to which levels are compared.
const COMPARED_DIGITS: usize = 20;
/// A converged case is within 10 to minus this of the PDE.
const CONVERGED_DIGITS: i32 = 12;

/// Fails unless it is proven that no value is further than `bound` from the PDE's.
///
/// The catalog states the bound, so that the manifest does not depend on how sharp the proof is.
pub fn prove(recipe: &Recipe, bound: f64) -> Result<()> {
    check_modes(recipe)?;
    let proven = match recipe.ask {
        Ask::Matrix if recipe.case.matrix == Quantity::Born => 0.0,
        Ask::Matrix => {
            let oracle = Oracle::new(COMPARED_DIGITS)?;
            let bounds = oracle.truncation_bound(&recipe.problem, recipe.case.levels)?;
            bounds.into_iter().fold(0.0, f64::max)
        }
        Ask::Field(_) if keeps_levels_apart(&recipe.problem) => 0.0,
        _ => f64::INFINITY,
    };
    if proven <= bound && bound <= Exact::scientific(1, -CONVERGED_DIGITS).to_f64() {
        return Ok(());
    }
    Err(Error::accuracy(format!(
        "the case claims to be within {bound:e} of the PDE, but the proof gives {proven:.1e}"
    )))
}

/// Whether V couples no two levels, so that each level's field is the PDE's at any N.
fn keeps_levels_apart(problem: &Problem) -> bool {
    let is_diagonal = |pauli| !matches!(pauli, Pauli::Sigma1 | Pauli::Sigma2);
    problem.formulas().is_empty()
        && (problem.terms().iter())
            .all(|t| t.profile() == Profile::Constant && is_diagonal(t.pauli()))
}

fn check_modes(recipe: &Recipe) -> Result<()> {
    if recipe.case.matrix == Quantity::Tr || recipe.case.levels < top_open(&recipe.problem) {
        return Err(Error::input(
            "a converged case holds all open modes and no others",
        ));
    }
    Ok(())
}

/// Twice the largest change of one of the case's `values` from level N to two higher ones, of
/// either parity, rounded up to one digit.
pub fn estimate(recipe: &Recipe, values: &[Enclosure]) -> Result<f64> {
    check_modes(recipe)?;
    let case = &recipe.case;
    if case.matrix == Quantity::Born {
        return Ok(0.0);
    }
    let mut change = Exact::scientific(1, -(COMPARED_DIGITS as i32));
    let step = case.levels / 8 + 2;
    for levels in [case.levels + 2 * step + 1, case.levels + 4 * step] {
        let finer = recipe.problem.clone().with_levels(Levels::Fixed(levels))?;
        let (_, finer) = recipe.solve(&finer, COMPARED_DIGITS)?;
        for (a, b) in values.iter().zip(&finer) {
            change = change.max(&(a.re() - b.re()).abs() + &(a.im() - b.im()).abs());
        }
    }
    let doubled = &change + &change;
    let decades = -(COMPARED_DIGITS as i32)..-CONVERGED_DIGITS;
    let mut steps =
        decades.flat_map(|exponent| (1..=10).map(move |digit| Exact::scientific(digit, exponent)));
    steps
        .find(|step| *step >= doubled)
        .map(|step| step.to_f64())
        .ok_or_else(|| {
            Error::accuracy(format!(
                "the case is labelled converged, but its values still change by {:.1e}",
                change.to_f64()
            ))
        })
}

//! The order in V of an error, measured by putting weaker potentials to the solver.

use super::answer::Answer;
use super::potential;
use super::question::Question;
use crate::{Exact, Quantity, Result, Solver};

/// The size of the Born term below which a potential is weak.
const WEAK: f64 = 0.03;
/// log₁₀ of the least error that is more than rounding.
const LOG10_RESOLVED: f64 = -12.5;

/// The power of V's strength at which the error falls, between two weak potentials a factor 10 apart.
/// `None` if the solver gives no answer to them, or one that does not depend on them.
pub fn order_in_v(
    question: &Question,
    mut ask: impl FnMut(&Question) -> Result<Option<Answer>>,
) -> Result<Option<f64>> {
    let Ok(born) = Solver::new().solve(question.problem(), Quantity::Born) else {
        return Ok(None);
    };
    let entries = born
        .matrices()
        .iter()
        .flat_map(|matrix| matrix.matrix().iter());
    let strength = entries.map(|z| z.norm()).fold(0.0, f64::max);
    let decades = (strength / WEAK).log10().ceil().max(0.0) as i32;
    let mut results = Vec::new();
    for decades in [decades, decades + 1] {
        let problem = potential::scaled(question.problem(), &Exact::scientific(1, -decades))?;
        let weaker = Question::plain(problem, question.quantity())
            .with_name(format!("{}-weakened", question.name()))
            .with_progress(question.progress.clone());
        let Some(answer) = ask(&weaker)? else {
            return Ok(None);
        };
        results.push((weaker.log10_error(&answer), answer));
    }
    Ok(match &results[..] {
        [(Some(larger), a), (Some(smaller), b)] if a != b && *smaller > LOG10_RESOLVED => {
            Some(larger - smaller)
        }
        _ => None,
    })
}

//! The gradient to proven digits, from the oracle. It shares no code with the `f64` adjoint method.

use edgewave_oracle as oracle;

use super::Observations;
use super::gradient::{converged_levels, settled_levels};
use crate::problem::limits;
use crate::progress::Progress;
use crate::proven::{convert, formula};
use crate::table::read::Entry;
use crate::{Direction, Error, Exact, Mode, Oracle, Problem, Result};

fn observation(entry: &Entry) -> Result<oracle::Observation> {
    let mode = |mode: Mode| oracle::Mode {
        level: mode.level,
        rightward: mode.direction == Direction::Right,
    };
    Ok(oracle::Observation {
        energy: convert::rational(&entry.energy),
        leaving: mode(entry.out),
        arriving: mode(entry.incoming),
        value: [&entry.re, &entry.im].map(convert::rational),
        weight: convert::rational(&Exact::try_from(entry.weight.unwrap_or(1.0))?),
    })
}

/// N, and for each term the derivatives of Π by degree: the exact values at that level, rounded to
/// `digits` decimals. `observations` are those of `entries`, whose exact values are used.
pub(crate) fn proven_gradient(
    problem: &Problem,
    entries: &[Entry],
    observations: &Observations,
    digits: usize,
    progress: &Progress,
) -> Result<(usize, Vec<Vec<Exact>>)> {
    const MAX_DIGITS: usize = limits::DIGITS / 2;
    if !(1..=MAX_DIGITS).contains(&digits) {
        return Err(Error::input(format!(
            "the digits of a gradient must lie between 1 and the limit of {MAX_DIGITS}"
        )));
    }
    let problem = problem.with_energies(observations.energies())?;
    let levels = match settled_levels(&problem, observations) {
        Some(levels) => levels,
        None => converged_levels(&Oracle::new(digits)?, &problem, observations, progress)?,
    };
    observations.check(problem.model(), levels)?;
    progress.begin(format!("the gradient at level {levels}"));
    let derivatives = oracle::gradient(
        &convert::problem(&problem, levels),
        &formula::formulas(&problem)?,
        &entries
            .iter()
            .map(observation)
            .collect::<Result<Vec<_>>>()?,
        convert::quantity(observations.quantity()),
        digits as u32,
        &|share| progress.advance(share),
    );
    let exact = |value: &oracle::Decimal| convert::exact(value.units(), value.decimals());
    let derivatives = derivatives.map_err(convert::error)?;
    Ok((
        levels,
        derivatives
            .iter()
            .map(|term| term.iter().map(exact).collect())
            .collect(),
    ))
}

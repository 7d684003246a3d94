//! The gradient by central differences in the oracle: slow, and independent of the adjoint method.

use std::collections::HashMap;

use rayon::prelude::*;

use super::Observations;
use super::gradient::{converged_levels, settled_levels};
use crate::problem::limits;
use crate::progress::Progress;
use crate::table::read::Entry;
use crate::{Error, Exact, Levels, Oracle, Problem, Result};

/// Decimals, beyond those wanted, to which two steps must agree.
const GUARD: usize = 3;
/// How often the step is made much smaller before the derivative is given up.
const ATTEMPTS: usize = 3;

/// N, and for each term the derivatives of Π by degree, with an estimated error well below
/// 10^−`digits`. `observations` are those of `entries`, whose exact values are used.
///
/// Π is exact in the oracle's decimals. The differences with steps h and 2h must agree, which
/// estimates their error but does not bound it.
pub(crate) fn gradient_by_differences(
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
    let problem = problem.with_levels(Levels::Fixed(levels))?;
    let objective = Differences {
        problem: &problem,
        entries,
        observations,
        digits: digits + GUARD,
    };
    let count: usize = problem
        .terms()
        .iter()
        .map(|term| term.legendre().len())
        .sum();
    progress.begin("differences");
    let of_term = |term: usize| {
        let degrees = 0..problem.terms()[term].legendre().len();
        let derivative = |degree| {
            let value = objective.derivative(term, degree);
            progress.advance(1.0 / count as f64);
            value
        };
        degrees.into_par_iter().map(derivative).collect()
    };
    let derivatives = (0..problem.terms().len())
        .map(of_term)
        .collect::<Result<_>>()?;
    Ok((levels, derivatives))
}

struct Differences<'a> {
    problem: &'a Problem,
    entries: &'a [Entry],
    observations: &'a Observations,
    digits: usize,
}

impl Differences<'_> {
    fn derivative(&self, term: usize, degree: usize) -> Result<Exact> {
        // An error e in each entry changes Π by about e times this.
        let data = self.observations.data.iter();
        let leverage: f64 = data.map(|d| 4.0 * d.weight * (1.0 + d.value.norm())).sum();
        let lost = leverage.max(1.0).log10().ceil() as usize;
        for attempt in 0..ATTEMPTS {
            let shortness = (self.digits + lost) / 2 + 2 + 10 * attempt;
            let oracle = Oracle::new(self.digits + lost + shortness + 1 + 5 * attempt)?;
            let difference = |steps: i64| {
                let step = Exact::scientific(steps, -(shortness as i32));
                let above = self.misfit(&oracle, term, degree, &step)?;
                let below = self.misfit(&oracle, term, degree, &-&step)?;
                Ok::<_, Error>(&(&above - &below) / &(&step + &step))
            };
            let (fine, coarse) = (difference(1)?, difference(2)?);
            if (&fine - &coarse).log10() < -(self.digits as f64) {
                return Ok(fine);
            }
        }
        Err(Error::accuracy(format!(
            "the differences for term {term}, degree {degree} do not settle as the step shrinks: \
             Π may have no derivative here, as on a threshold or a bound state"
        )))
    }

    /// Π with one coefficient moved.
    fn misfit(&self, oracle: &Oracle, term: usize, degree: usize, step: &Exact) -> Result<Exact> {
        let mut terms = self.problem.terms().to_vec();
        let mut series = terms[term].legendre().to_vec();
        series[degree] = &series[degree] + step;
        terms[term] = terms[term].with_legendre(series)?;
        let solution = oracle.solve(
            &self.problem.with_terms(terms)?,
            self.observations.quantity(),
        )?;
        let matrices: HashMap<_, _> = solution
            .matrices()
            .iter()
            .map(|m| (m.energy(), m))
            .collect();
        let mut sum = Exact::default();
        for entry in self.entries {
            let value = (matrices[&entry.energy].get(entry.out, entry.incoming))
                .expect("the observations were checked");
            let (re, im) = (value.re() - &entry.re, value.im() - &entry.im);
            let weight = Exact::try_from(entry.weight.unwrap_or(1.0))?;
            sum = &sum + &(&weight * &(&(&re * &re) + &(&im * &im)));
        }
        Ok(sum)
    }
}

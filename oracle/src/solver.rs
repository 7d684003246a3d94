//! The entry points.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;
use rug::Rational;

use crate::decimal::Rounder;
use crate::formula::Formula;
use crate::job::Job;
use crate::{Error, FormulaTerm, Matrix, Problem, Quantity};

/// The most decimals.
const MAX_DIGITS: u32 = 10_000;

/// Computes one matrix for each energy, to `digits` proven decimals, on rayon's current pool.
///
/// `progress` receives shares of the work as they are finished, which add up to 1.
///
/// # Errors
///
/// The outer error comes at once, for a job that is invalid or too large. An inner error belongs to
/// one energy, and ends the list.
///
/// ```
/// use edgewave_oracle::{Model, Problem, Profile, Quantity, Term, solve};
///
/// // The edge mode gains the phase e^i across a σ₃ term of integral 1.
/// let term = Term {
///     pauli: 3,
///     support: [0.into(), 1.into()],
///     legendre: vec![1.into()],
///     profile: Profile::Constant,
/// };
/// let problem = Problem { model: Model::Dirac, levels: 3, terms: vec![term] };
/// let s = solve(&problem, &[1.into()], Quantity::S, 30, &|_| ())?.remove(0)?;
/// assert_eq!(s.entries[0][0].to_string(), "0.540302305868139717400936607443");
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn solve(
    problem: &Problem,
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<Matrix, Error>>, Error> {
    solve_formulas(problem, &[], energies, quantity, digits, progress)
}

/// As [`solve`], with `formulas` added to the potential. The digits are those of the formulas
/// themselves, restricted to the problem's levels by exact integrals.
///
/// # Errors
///
/// Those of [`solve`], and at once [`Error::Formula`] for a formula that is not analytic on its
/// support or not bounded in y.
///
/// ```
/// use edgewave_oracle::{Expression, FormulaTerm, Model, Problem, Quantity, Unary, solve_formulas};
///
/// // The edge mode gains the phase ∫ eˣ dx = e − 1 across a σ₃ term.
/// let term = FormulaTerm::new(3, [0.into(), 1.into()], Unary::Exp.of(Expression::X));
/// let problem = Problem { model: Model::Dirac, levels: 3, terms: vec![] };
/// let s = solve_formulas(&problem, &[term], &[1.into()], Quantity::S, 12, &|_| ())?.remove(0)?;
/// assert_eq!(s.entries[0][0].to_string(), format!("{:.12}", 1f64.exp_m1().cos()));
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn solve_formulas(
    problem: &Problem,
    formulas: &[FormulaTerm],
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<Matrix, Error>>, Error> {
    let formulas = Formula::all(problem, formulas)?;
    let (job, rounder, _) = admit(problem, &formulas, energies, quantity, digits)?;
    let Some(fastest) = fastest(energies) else {
        return Ok(Vec::new());
    };
    let job = job.prepared(fastest, &rounder)?;
    let shared = job.shared(fastest, &rounder);
    Ok(each_energy(energies, progress, |energy, progress| {
        job.prove(energy, &rounder, &shared, progress)
    }))
}

/// The results of `work` at the energies up to the first that fails, each with its share of `progress`.
pub(crate) fn each_energy<T: Send>(
    energies: &[Rational],
    progress: &(dyn Fn(f64) + Sync),
    work: impl Fn(&Rational, &(dyn Fn(f64) + Sync)) -> Result<T, Error> + Sync,
) -> Vec<Result<T, Error>> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let solve_one = |(index, energy)| {
        (index < first_failure.load(Ordering::Relaxed)).then(|| {
            work(energy, &|share| progress(share / energies.len() as f64))
                .inspect_err(|_| _ = first_failure.fetch_min(index, Ordering::Relaxed))
        })
    };
    // Entering the pool once spares each inner step of a single energy the way in.
    let mut results: Vec<_> = rayon::scope(|_| {
        energies
            .par_iter()
            .with_max_len(1)
            .enumerate()
            .filter_map(solve_one)
            .collect()
    });
    results.truncate(first_failure.into_inner().saturating_add(1));
    results
}

/// Roughly how long [`solve`] would take on one core. It is found at once, from the sizes alone, and
/// is the same on every machine.
///
/// # Errors
///
/// The outer error of [`solve`], for a job that is invalid or too large.
pub fn estimate(
    problem: &Problem,
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
) -> Result<Duration, Error> {
    estimate_formulas(problem, &[], energies, quantity, digits)
}

/// As [`estimate`], for [`solve_formulas`]. It takes each formula to be of ordinary difficulty.
///
/// # Errors
///
/// The outer error of [`solve_formulas`], for a job that is invalid or too large.
pub fn estimate_formulas(
    problem: &Problem,
    formulas: &[FormulaTerm],
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
) -> Result<Duration, Error> {
    let formulas = Formula::all(problem, formulas)?;
    admit(problem, &formulas, energies, quantity, digits).map(|(.., time)| time)
}

pub(crate) fn rounder(digits: u32) -> Result<Rounder, Error> {
    if digits > MAX_DIGITS {
        return Err(Error::Invalid(format!(
            "digits must be at most {MAX_DIGITS}"
        )));
    }
    Ok(Rounder::new(digits))
}

pub(crate) fn fastest(energies: &[Rational]) -> Option<&Rational> {
    energies.iter().max_by(|a, b| a.cmp_abs(b))
}

/// Checks a job against the rules and the limits.
fn admit<'a>(
    problem: &'a Problem,
    formulas: &'a [Formula],
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
) -> Result<(Job<'a>, Rounder, Duration), Error> {
    problem.validate(energies)?;
    let (job, rounder) = (Job::new(problem, formulas, quantity), rounder(digits)?);
    let mut time = Duration::ZERO;
    if let Some(fastest) = fastest(energies) {
        let cost = job.estimate(energies, fastest, digits, &rounder);
        cost.check(quantity)?;
        time = Duration::from_secs_f64(cost.seconds);
    }
    Ok((job, rounder, time))
}

//! The gradient of the objective, by the adjoint method.

use std::fmt::Display;
use std::io::{self, Write};

use super::Observations;
use super::objective::{Objective, Watch};
use super::unknowns::Unknowns;
use crate::forward::{Basis, Potential, adapt};
use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::{self, Backend, Shard};
use crate::waveguide::Spectrum;
use crate::{Exact, Levels, Mode, Pauli, Problem, Profile, Quantity, Result, Solver, Term};

/// Π = Σ w·|M − M_observed|² and its derivatives with respect to every Legendre coefficient.
///
/// ```
/// use edgewave::{Observations, Problem, Solver};
///
/// let truth = Problem::load("examples/problems/mixed.toml")?;
/// let observed = Observations::load("tests/expected/mixed.s.csv", None)?;
/// assert!(Solver::new().gradient(&truth, &observed)?.misfit() < 1e-24);
///
/// let guess = truth.with_terms(truth.terms()[..2].to_vec())?;
/// let gradient = Solver::new().gradient(&guess, &observed)?;
/// let (term, degree) = (1, 0);
/// assert!(gradient.derivatives()[term][degree].abs() > 1e-3);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gradient {
    levels: usize,
    misfit: f64,
    derivatives: Vec<Vec<f64>>,
    warnings: Vec<String>,
}

impl Gradient {
    /// The level N of the problem that was differentiated. With automatic levels and data of S, it is
    /// the level whose work an adapted basis did.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// Π.
    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// For each term, the derivative with respect to its coefficient of each degree.
    pub fn derivatives(&self) -> &[Vec<f64>] {
        &self.derivatives
    }

    /// What a user should be told: accuracy lost to conditioning, or a threshold.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Solver {
    /// The gradient at the observations' energies; the problem's own are ignored. It is always found
    /// by the fast method, and its cost hardly depends on the number of coefficients.
    pub fn gradient(&self, problem: &Problem, observations: &Observations) -> Result<Gradient> {
        (self.progress).guard(|| gradient(self, problem, observations, &self.progress))
    }
}

pub(crate) fn gradient(
    solver: &Solver,
    problem: &Problem,
    observations: &Observations,
    progress: &Progress,
) -> Result<Gradient> {
    let problem = problem.with_energies(observations.energies())?;
    let settled = settled_levels(&problem, observations);
    let tolerance = solver.tolerance;
    Potential::new(&problem, &Basis::Hermite(settled.unwrap_or(0)), 0.1)?;
    let (unknowns, mut warnings) = (Unknowns::new(&problem), Vec::new());
    let adapted = match settled {
        None => adapted_basis(
            &unknowns,
            &unknowns.start(),
            observations,
            tolerance,
            progress,
        )?,
        Some(_) => None,
    };
    let (basis, levels, tolerance) = match (settled, adapted) {
        (_, Some(outcome)) => {
            warnings.extend(
                outcome
                    .shortfall(tolerance)
                    .filter(|_| outcome.error > tolerance),
            );
            let levels = outcome.levels(&problem, tolerance);
            (outcome.basis, levels, tolerance.max(outcome.error / 100.0))
        }
        (Some(levels), _) => (Basis::Hermite(levels), levels, tolerance),
        (None, None) => {
            let levels = converged_levels(solver, &problem, observations, progress)?;
            (Basis::Hermite(levels), levels, tolerance)
        }
    };
    let watch = Watch {
        progress: progress.clone(),
        interrupt: None,
    };
    let objective = Objective::new(&unknowns, observations, (basis, levels), tolerance, &watch)?;
    let weights = observations.weights();
    progress.begin("gradient");
    let slope = objective.slope(&problem, &weights)?;
    if slope.error > tolerance {
        warnings.push(format!(
            "the problem's conditioning limits the entries to an estimated error of {:.1e}, and \
             their derivatives further; the oracle has no such limit",
            slope.error
        ));
    }
    warnings.extend(threshold_warning(&problem, levels));
    warnings.extend(level_warning(&problem, settled));
    Ok(Gradient {
        levels,
        misfit: objective.misfit(&slope.values, &weights),
        derivatives: unknowns
            .by_term(&slope.gradient)
            .map(<[_]>::to_vec)
            .collect(),
        warnings,
    })
}

/// Whether a term is v(x)σ₃, which only turns the phase of every wave.
pub(super) fn is_phase(term: &Term) -> bool {
    (term.pauli(), term.profile()) == (Pauli::Sigma3, Profile::Constant)
}

/// Where V is 0 or v(x)σ₃, a level on its threshold has a standing wave that any δV makes resonate.
fn threshold_warning(problem: &Problem, levels: usize) -> Option<String> {
    let others: Vec<_> = problem
        .terms()
        .iter()
        .filter(|term| !is_phase(term))
        .collect();
    if others.is_empty()
        || !problem.formulas().is_empty()
        || !others
            .iter()
            .flat_map(|term| term.legendre())
            .all(Exact::is_zero)
    {
        return None;
    }
    let on_threshold = |energy: &&Exact| {
        (Spectrum::new(problem.model(), energy).threshold()).is_some_and(|level| level <= levels)
    };
    let energy = problem.energies().iter().find(on_threshold)?;
    Some(format!(
        "E = {} is a threshold, where S has no gradient at this potential: its first-order change \
         is not linear in δV. The values leave out the level on the threshold, and differences will \
         not match them",
        energy.brief()
    ))
}

/// N, unless it has to be found by convergence. Whole TR matrices show the level they were made at,
/// and their highest entries mean nothing at any other.
pub(super) fn settled_levels(problem: &Problem, observations: &Observations) -> Option<usize> {
    if let Levels::Fixed(levels) = problem.levels() {
        return Some(levels);
    }
    let top = observations.top_level();
    let whole = observations.quantity() == Quantity::Tr
        && top <= limits::LEVELS
        && observations.count()
            == observations.runs.len() * Mode::up_to(problem.model(), top).len().pow(2);
    whole.then_some(top)
}

/// A corner of larger TR matrices looks like whole ones, so a level taken from them is a guess.
pub(super) fn level_warning(problem: &Problem, settled: Option<usize>) -> Option<String> {
    let levels = settled.filter(|_| problem.levels() == Levels::Auto)?;
    Some(format!(
        "the data look like whole TR matrices, so levels = {levels} is taken from them; if they are \
         a corner of larger ones, fix `levels`"
    ))
}

/// For data of S, a basis that is good at these coefficients and around them, and so for derivatives.
pub(super) fn adapted_basis(
    unknowns: &Unknowns,
    coefficients: &[f64],
    observations: &Observations,
    tolerance: f64,
    progress: &Progress,
) -> Result<Option<adapt::Outcome>> {
    if observations.quantity() != Quantity::S {
        return Ok(None);
    }
    let problem = unknowns.problem_at(coefficients)?;
    observations.check(
        problem.model(),
        observations.top_level().min(limits::LEVELS),
    )?;
    // A derivative errs by about what S does at a neighbour, over the distance to it.
    let neighbour = |seed| unknowns.neighbour(coefficients, seed);
    adapt::solve(
        &problem,
        Some(&neighbour),
        tolerance.min(tolerance.max(1e-13) / 10.0),
        progress,
    )
}

/// The level that `solve` would choose for S, raised to hold every observed mode.
pub(super) fn converged_levels<B: Backend>(
    backend: &B,
    problem: &Problem,
    observations: &Observations,
    progress: &Progress,
) -> Result<usize> {
    observations.check(
        problem.model(),
        observations.top_level().min(limits::LEVELS),
    )?;
    let solution = solution::solve(backend, problem, Quantity::S, Shard::default(), progress)?;
    Ok(solution.levels().max(observations.top_level()))
}

/// The table `term,degree,value`.
pub(crate) fn write_gradient<T, D: Display>(
    out: &mut dyn Write,
    derivatives: &[Vec<T>],
    cell: impl Fn(&T) -> D,
) -> io::Result<()> {
    writeln!(out, "term,degree,value")?;
    for (term, series) in derivatives.iter().enumerate() {
        for (degree, value) in series.iter().enumerate() {
            writeln!(out, "{term},{degree},{}", cell(value))?;
        }
    }
    Ok(())
}

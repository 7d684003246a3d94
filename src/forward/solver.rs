//! The public face of the f64 solver.

use super::born;
use super::field::point::Field;
use super::merge::march;
use super::potential::{Basis, Potential};
use super::{adapt, dense};
use crate::progress::Progress;
use crate::solution::{self, Backend, Choice, Convergence, Job, NO_DIGITS, Shard, Study, top_open};
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result, Scattering, Solution};

/// Closed levels past which a solve at level N takes more than some seconds. A field then comes from
/// the adapted basis; and if S does not converge anyway, TR stops here.
const SLOW_LEVELS: usize = 256;

/// How the `f64` solver works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Integration across slabs, merged from both leads: the tuned, threaded path.
    #[default]
    Fast,
    /// The paper's Algorithm 2: a dense volume integral equation on each slab. Slow, and
    /// independent of the other.
    Dense,
}

/// The double-precision solver.
///
/// It works on rayon's current thread pool, and its results do not depend on the size of that.
///
/// ```
/// use edgewave::{Mode, Problem, Quantity, Solver};
///
/// let problem = Problem::load("examples/problems/klein-gordon.toml")?;
/// let solution = Solver::new().with_tolerance(1e-10)?.solve(&problem, Quantity::S)?;
///
/// let s = &solution.matrices()[0];
/// assert!((s[(Mode::left(0), Mode::left(0))].re - 0.688048301441).abs() < 1e-10);
/// assert!(s.unitarity_defect() < 1e-10);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) tolerance: f64,
    method: Method,
    pub(crate) progress: Progress,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            tolerance: 1e-12,
            method: Method::default(),
            progress: Progress::default(),
        }
    }
}

impl Solver {
    /// The fast method, with a tolerance of 1e-12.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the error wanted of each entry, from 1e-16 to 0.1. It also governs automatic levels.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        if !(1e-16..=NO_DIGITS).contains(&tolerance) {
            return Err(Error::input(format!(
                "the tolerance must lie between 1e-16 and {NO_DIGITS}, not {tolerance:e}; for more digits use the oracle"
            )));
        }
        Ok(Self { tolerance, ..self })
    }

    /// Sets the method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Reports to an observer, which may also stop the work.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The matrix at each of the problem's energies.
    ///
    /// Where conditioning puts the tolerance out of reach, the solution carries a warning. It is an
    /// error of kind [`Accuracy`](crate::ErrorKind::Accuracy) if no digit is left, or if automatic
    /// levels do not converge for Legendre terms. A formula with a jump or a kink across the guide
    /// converges slowly, and gets a warning with the error that was reached.
    pub fn solve(&self, problem: &Problem, quantity: Quantity) -> Result<Solution> {
        let progress = &self.progress;
        progress.guard(|| solution::solve(self, problem, quantity, Shard::default(), progress))
    }

    /// The field at one energy, which need not be among the problem's, of a wave arriving in an
    /// open mode. It is always found by the fast method.
    pub fn field(&self, problem: &Problem, energy: &Exact, arriving: Mode) -> Result<Field> {
        Ok(self.fields(problem, energy, &[arriving])?.remove(0))
    }

    /// The same for several modes, from one solve.
    pub(crate) fn fields(
        &self,
        problem: &Problem,
        energy: &Exact,
        arriving: &[Mode],
    ) -> Result<Vec<Field>> {
        let problem = problem.with_energies(vec![energy.clone()])?;
        let (basis, levels, tolerance) = self.progress.guard(|| self.basis_for_fields(&problem))?;
        let potential = Potential::new(&problem, &basis, tolerance)?;
        Field::all(potential, levels, energy, arriving, tolerance)
    }

    /// A basis, the level that it stands for, and the tolerance that it is good for.
    fn basis_for_fields(&self, problem: &Problem) -> Result<(Basis, usize, f64)> {
        let hermite = |levels| Ok((Basis::Hermite(levels), levels, self.tolerance));
        if let Levels::Fixed(levels) = problem.levels() {
            return hermite(levels);
        }
        let Some(outcome) = self.adapt(problem, &self.progress)? else {
            return hermite(self.solve(problem, Quantity::S)?.levels());
        };
        let levels = outcome.levels(problem, self.tolerance);
        if outcome.is_converged && levels <= top_open(problem) + SLOW_LEVELS {
            return hermite(levels);
        }
        if outcome.error_at(levels) > 100.0 * outcome.error.max(self.tolerance) {
            return Err(Error::accuracy(format!(
                "a field is given on the Hermite functions, and this one needs more than the limit of {levels} levels"
            )).concerning("tol"));
        }
        Ok((
            outcome.basis,
            levels,
            self.tolerance.max(outcome.error / 100.0),
        ))
    }

    /// S of the physical problem, if an adapted basis is the way to it. Where Legendre terms do not
    /// converge it is an error, and where formulas do not it is one only if no digit is left.
    fn adapt(&self, problem: &Problem, progress: &Progress) -> Result<Option<adapt::Outcome>> {
        let Some(outcome) = adapt::solve(problem, None, self.tolerance, progress)? else {
            return Ok(None);
        };
        outcome
            .matrices
            .iter()
            .try_for_each(Scattering::check_has_digits)?;
        match outcome.shortfall(self.tolerance) {
            Some(cause) if outcome.error > NO_DIGITS || problem.formulas().is_empty() => {
                let advice = "Ask for less accuracy, or fix `levels` to solve a truncated problem";
                Err(Error::accuracy(format!("{cause}. {advice}")).concerning("tol"))
            }
            _ => Ok(Some(outcome)),
        }
    }

    /// The truncation error of S against the level N, from comparison with a higher level.
    pub fn convergence(&self, problem: &Problem, study: Study) -> Result<Convergence> {
        self.progress
            .guard(|| study.run(self, problem, &self.progress))
    }
}

impl Backend for Solver {
    type Matrix = Scattering;

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Scattering>> {
        let matrices = match (job.quantity, self.method) {
            (Quantity::Born, _) => return born::born(job, self.tolerance),
            (_, Method::Fast) => {
                let potential =
                    Potential::new(job.problem, &Basis::Hermite(job.levels), self.tolerance)?;
                march::solve(&potential, job, self.tolerance)?
            }
            (_, Method::Dense) => dense::solve(job, self.tolerance)?,
        };
        matrices.iter().try_for_each(Scattering::check_has_digits)?;
        Ok(matrices)
    }

    fn choose(
        &self,
        problem: &Problem,
        quantity: Quantity,
        progress: &Progress,
    ) -> Result<Option<Choice<Scattering>>> {
        // The shape of TR depends on N, so for Legendre terms it stays that of the ladder.
        let adapts =
            quantity == Quantity::S || quantity == Quantity::Tr && !problem.formulas().is_empty();
        if !adapts || self.method == Method::Dense {
            return Ok(None);
        }
        let Some(outcome) = self.adapt(problem, progress)? else {
            return Ok(None);
        };
        let mut levels = outcome.levels(problem, self.tolerance);
        if quantity == Quantity::S {
            return Ok(Some(Choice {
                adapted_functions: Some(outcome.basis.levels() + 1),
                warning: outcome.shortfall(self.tolerance),
                matrices: Some(outcome.matrices),
                ..Choice::of(levels, Some(outcome.error.log10()))
            }));
        }
        if !outcome.is_converged {
            levels = levels.min(top_open(problem) + SLOW_LEVELS / 2);
        }
        let error = outcome.error_at(levels);
        let warning = (error > 2.0 * self.tolerance).then(|| format!(
            "the tolerance {:e} is out of reach: at level {levels}, S has an estimated truncation error of {error:.1e}",
            self.tolerance
        ));
        Ok(Some(Choice {
            warning,
            ..Choice::of(levels, Some(error.log10()))
        }))
    }

    fn first_level(&self, problem: &Problem, log10_tolerance: f64, progress: &Progress) -> usize {
        adapt::first_level(problem, log10_tolerance, progress)
    }

    fn log10_tolerance(&self) -> f64 {
        self.tolerance.log10()
    }

    fn log10_distance(a: &Scattering, b: &Scattering) -> f64 {
        a.distance(b).log10()
    }

    fn log10_noise(matrix: &Scattering) -> f64 {
        matrix.error_estimate().log10()
    }

    fn shortfall(&self, problem: &Problem, matrices: &[Scattering]) -> Option<String> {
        let missed = matrices
            .iter()
            .filter(|m| m.error_estimate() > self.tolerance);
        let worst = missed
            .clone()
            .max_by(|a, b| a.error_estimate().total_cmp(&b.error_estimate()))?;
        let (or_formula, and_which) = match problem.formulas() {
            [] => ("", ""),
            _ => (
                ", or a formula's rounding or roughness in x,",
                " for analytic formulas",
            ),
        };
        Some(format!(
            "the problem's conditioning{or_formula} keeps f64 from the tolerance {:e} at {} of {} energies; the \
             worst is E = {}, with an estimated error of {:.1e}. The oracle has no such limit{and_which}",
            self.tolerance,
            missed.count(),
            matrices.len(),
            worst.energy().brief(),
            worst.error_estimate()
        ))
    }
}

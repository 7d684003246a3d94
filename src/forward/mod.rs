//! The forward map in double precision.
//!
//! In the Hermite basis both models read c′ = iJ(E − A − V(x))c, which conserves c†Jc. The
//! [`guide`] is cut into [`slab`]s by a [`plan`]. From each lead a [`front`] merges slabs into a
//! scattering matrix until the two meet at the [`junction`].

mod algebra;
mod channels;
pub(crate) mod dense;
mod envelope;
mod field;
mod free;
mod front;
mod guide;
mod interior;
mod interpolant;
mod junction;
pub mod kernels;
mod march;
mod plan;
mod route;
mod slab;
mod sum;
mod sweep;

pub use field::{Field, Section};
pub(crate) use guide::Guide;
pub(crate) use interior::{Interior, Quadrature, Samples};
pub(crate) use sweep::{Densities, Sweep};

use crate::progress::Progress;
use crate::solution::{self, Backend, Job, Shard};
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result, Scattering, Solution, born};

/// With an estimated error above this, a result is withheld rather than warned about.
const NO_DIGITS: f64 = 0.1;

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
    progress: Progress,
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
    /// levels do not converge.
    pub fn solve(&self, problem: &Problem, quantity: Quantity) -> Result<Solution> {
        let progress = &self.progress;
        progress.guard(|| solution::solve(self, problem, quantity, Shard::default(), progress))
    }

    /// The field at one energy, which need not be among the problem's, of a wave arriving in an
    /// open mode. It is always found by the fast method.
    pub fn field(&self, problem: &Problem, energy: &Exact, arriving: Mode) -> Result<Field> {
        let problem = problem.with_energies(vec![energy.clone()])?;
        let levels = match problem.levels() {
            Levels::Fixed(levels) => levels,
            Levels::Auto => self.solve(&problem, Quantity::S)?.levels(),
        };
        Field::new(
            Guide::new(&problem, levels)?,
            energy,
            arriving,
            self.tolerance,
        )
    }
}

impl Backend for Solver {
    type Matrix = Scattering;

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Scattering>> {
        job.problem.refuse_formulas("the f64 solver")?;
        let matrices = match (job.quantity, self.method) {
            (Quantity::Born, _) => return born::born(job),
            (_, Method::Fast) => march::solve(job, self.tolerance)?,
            (_, Method::Dense) => dense::solve(job, self.tolerance)?,
        };
        matrices.iter().try_for_each(check_has_digits)?;
        Ok(matrices)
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

    fn shortfall(&self, matrices: &[Scattering]) -> Option<String> {
        let missed = matrices
            .iter()
            .filter(|m| m.error_estimate() > self.tolerance);
        let worst = missed
            .clone()
            .max_by(|a, b| a.error_estimate().total_cmp(&b.error_estimate()))?;
        Some(format!(
            "the problem's conditioning keeps f64 from the tolerance {:e} at {} of {} energies; the \
             worst is E = {}, with an estimated error of {:.1e}. The oracle (--digits) has no such limit",
            self.tolerance,
            missed.count(),
            matrices.len(),
            worst.energy().brief(),
            worst.error_estimate()
        ))
    }
}

fn check_has_digits(matrix: &Scattering) -> Result<()> {
    if matrix.error_estimate() <= NO_DIGITS {
        return Ok(());
    }
    Err(Error::accuracy(format!(
        "at E = {} the problem is too ill-conditioned for f64 to give any digit (a bound state or a \
         resonance lies within rounding of this energy); use the oracle (--digits)",
        matrix.energy().brief()
    )))
}

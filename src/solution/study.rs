//! The truncation error against the level.

use super::truncation::{self, first_level, next_level};
use super::{Backend, Shard, solve, top_open};
use crate::problem::limits;
use crate::progress::Progress;
use crate::{Error, Levels, Problem, Quantity, Result};

/// The levels at which to measure the truncation error. They start at the first that holds every
/// open level; the problem's own `levels` is ignored.
///
/// ```
/// use edgewave::{Problem, Solver, Study};
///
/// let problem = Problem::load("examples/problems/gauge.toml")?;
/// let found = Solver::new().convergence(&problem, Study::new().up_to(21).step(10))?;
/// assert_eq!(found.levels(), [1, 11, 21]);
/// assert!(found.log10_errors().is_sorted_by(|earlier, later| earlier > later));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Study {
    last: Option<usize>,
    step: Option<usize>,
}

/// What a [`Study`] found.
#[derive(Clone, Debug)]
pub struct Convergence {
    levels: Vec<usize>,
    log10_errors: Vec<f64>,
    reference: usize,
}

impl Study {
    /// Levels evenly spaced in √N, up to that at which S has converged.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends at this level.
    #[must_use]
    pub fn up_to(self, levels: usize) -> Self {
        Self {
            last: Some(levels),
            ..self
        }
    }

    /// Spaces the levels evenly in N.
    #[must_use]
    pub fn step(self, step: usize) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    pub(crate) fn run<B: Backend>(
        self,
        backend: &B,
        problem: &Problem,
        progress: &Progress,
    ) -> Result<Convergence> {
        let (problem, first) = (
            &problem.clone().with_levels(Levels::Auto)?,
            top_open(problem),
        );
        if self.step == Some(0) {
            return Err(Error::input("the step between levels must be at least 1"));
        }
        let last = match self.last {
            Some(last) if (first..limits::LEVELS).contains(&last) => last,
            Some(_) => {
                let limit = limits::LEVELS;
                let cause = format!(
                    "the last level must be at least {first}, the highest open level, and below {limit}"
                );
                return Err(Error::input(cause).concerning("up_to"));
            }
            None => {
                let solution = solve(backend, problem, Quantity::S, Shard::default(), progress)?;
                let last = match solution.log10_truncation {
                    Some(error) if error > backend.log10_tolerance() + 3.0 => {
                        first + UNCONVERGED_LEVELS
                    }
                    _ => limits::LEVELS - 1,
                };
                solution.levels().min(last)
            }
        };
        let next = |&n: &usize| {
            Some(
                self.step
                    .map_or(next_level(n), |step| n.saturating_add(step)),
            )
        };
        let below = std::iter::successors(Some(first), next).take_while(|&n| n < last);
        let levels: Vec<_> = below.chain([last]).collect();
        let reference = next_level(next_level(last.max(first_level(problem)))).min(limits::LEVELS);
        let log10_errors = truncation::errors(backend, problem, &levels, reference, progress)?;
        Ok(Convergence {
            levels,
            log10_errors,
            reference,
        })
    }
}

/// The closed levels that are listed where S converges too slowly to reach the tolerance.
const UNCONVERGED_LEVELS: usize = 64;

impl Convergence {
    /// The levels, rising.
    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    /// For each, log₁₀ of the largest difference of an entry of S from that at the reference level,
    /// over all energies. It is an estimate of the truncation error, and may be too small for an `f64`.
    pub fn log10_errors(&self) -> &[f64] {
        &self.log10_errors
    }

    /// The level that they were compared with.
    pub fn reference(&self) -> usize {
        self.reference
    }
}

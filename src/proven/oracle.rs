//! The oracle at a level N.

use std::time::Duration;

use edgewave_oracle::rug::Integer;

use super::matrix::{Claim, Proven};
use super::{convert, formula};
use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::{self, Backend, Job, Shard};
use crate::{Error, Problem, Quantity, Result, Solution};

/// A search for the level makes a solve this quick, however poor the outlook.
const WORTH_A_TRY: Duration = Duration::from_secs(20);

/// The arbitrary-precision solver, whose digits are proven.
///
/// Each part of an entry is the exact level-N value rounded to the digits asked for, so the result
/// is the same on every CPU and thread count. The working precision rises by itself; if that does
/// not suffice the result is an error, never an unproven digit.
/// [`solve_physical`](Self::solve_physical) proves digits of the untruncated problem.
///
/// ```
/// use edgewave::{Mode, Oracle, Problem, Quantity};
///
/// // The edge mode gains the phase e^i across a σ₃ term of integral 1.
/// let problem: Problem = r#"
///     levels = 3
///     energies = [1]
///     [[term]]
///     pauli = 3
///     support = [0, 1]
///     x = { legendre = [1] }
///     y = "constant""#
///     .parse()?;
/// let solution = Oracle::new(30)?.solve(&problem, Quantity::S)?;
/// let entry = solution.matrices()[0].get(Mode::left(0), Mode::left(0)).unwrap();
/// assert_eq!(entry.re().to_string(), "0.540302305868139717400936607443");
/// assert_eq!(entry.radius(), &"6e-31".parse()?);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Oracle {
    pub(crate) digits: usize,
    pub(crate) progress: Progress,
}

impl Oracle {
    /// An oracle whose radii are at most 10^−`digits`.
    pub fn new(digits: usize) -> Result<Self> {
        if !(1..=limits::DIGITS).contains(&digits) {
            return Err(Error::input(format!(
                "digits must lie between 1 and the limit of {}",
                limits::DIGITS
            )));
        }
        Ok(Self {
            digits,
            progress: Progress::default(),
        })
    }

    /// Reports to `progress`, which may also cancel the work.
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Enclosures of the level-N matrix at each of the problem's energies.
    pub fn solve(&self, problem: &Problem, quantity: Quantity) -> Result<Solution<Proven>> {
        self.progress
            .guard(|| solution::solve(self, problem, quantity, Shard::default(), &self.progress))
    }

    /// As [`Solver::convergence`](crate::Solver::convergence), to see errors below those of `f64`.
    pub fn convergence(
        &self,
        problem: &Problem,
        study: crate::Study,
    ) -> Result<crate::Convergence> {
        self.progress
            .guard(|| study.run(self, problem, &self.progress))
    }
}

impl Backend for Oracle {
    type Matrix = Proven;

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Proven>> {
        let energies = &job.problem.energies()[job.energies.clone()];
        let matrices = edgewave_oracle::solve_formulas(
            &convert::problem(job.problem, job.levels),
            &formula::formulas(job.problem)?,
            &energies.iter().map(convert::rational).collect::<Vec<_>>(),
            convert::quantity(job.quantity),
            self.digits as u32,
            &|share| job.progress.advance(share),
        );
        let matrices = convert::by_energy(matrices, energies)?
            .into_iter()
            .zip(energies);
        Ok(matrices
            .map(|(matrix, energy)| Proven::new(matrix, energy, Claim::Nearest))
            .collect())
    }

    fn log10_tolerance(&self) -> f64 {
        -(self.digits as f64)
    }

    fn log10_distance(a: &Proven, b: &Proven) -> f64 {
        let pairs = a.entries.iter().zip(&b.entries);
        let parts = pairs.flat_map(|(a, b)| a.parts.iter().zip(&b.parts));
        let gaps = parts.map(|(a, b)| (Integer::from(a.units() - b.units()).abs(), a.decimals()));
        // A gap of one unit must equal the tolerance exactly, whatever the platform's logarithm.
        gaps.max().map_or(f64::NEG_INFINITY, |(units, decimals)| {
            convert::exact(&units, 0).log10() - f64::from(decimals)
        })
    }

    fn log10_noise(matrix: &Proven) -> f64 {
        // All entries have the same radius.
        matrix
            .entries
            .first()
            .map_or(f64::NEG_INFINITY, |entry| entry.radius().log10())
    }

    fn first_level(&self, problem: &Problem, log10_tolerance: f64, progress: &Progress) -> usize {
        crate::forward::adapt::first_level(problem, log10_tolerance, progress)
    }

    fn is_futile(&self, problem: &Problem, next: usize, needed: usize) -> bool {
        let energies: Vec<_> = problem.energies().iter().map(convert::rational).collect();
        let formulas = formula::formulas(problem).unwrap_or_default();
        let time = |levels| {
            let (problem, s) = (
                convert::problem(problem, levels),
                convert::quantity(Quantity::S),
            );
            edgewave_oracle::estimate_formulas(
                &problem,
                &formulas,
                &energies,
                s,
                self.digits as u32,
            )
        };
        time(needed).is_err() && time(next).is_ok_and(|time| time > WORTH_A_TRY)
    }
}

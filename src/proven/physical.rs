//! Digits of the physical problem.

use super::convert;
use super::formula::formulas;
use super::matrix::{Claim, Proven};
use super::oracle::Oracle;
use crate::solution::Shard;
use crate::{Problem, Result, Solution};

impl Oracle {
    /// Enclosures of S of the partial differential equation itself, at each of the problem's
    /// energies. Each radius is 10^−digits, and includes a proven bound on the truncation.
    ///
    /// The problem's levels are ignored. Each energy gets a level that suffices, and
    /// [`Solution::levels`] is the highest of them.
    ///
    /// # Errors
    ///
    /// One of kind [`Accuracy`](crate::ErrorKind::Accuracy) if no level within the limits will do.
    /// It gives the cause, and what can be proven.
    ///
    /// ```
    /// use edgewave::{Mode, Oracle, Problem};
    ///
    /// let problem: Problem = r#"
    ///     energies = [1.8]
    ///     [[term]]
    ///     support = [-0.5, 0.5]
    ///     x = { legendre = [1] }
    ///     y = { hermite = 0 }"#
    ///     .parse()?;
    /// let solution = Oracle::new(8)?.solve_physical(&problem)?;
    /// let entry = solution.matrices()[0].get(Mode::left(0), Mode::left(0)).unwrap();
    /// assert_eq!(entry.radius(), &"1e-8".parse()?);
    ///
    /// let bounds = Oracle::new(8)?.truncation_bound(&problem, solution.levels())?;
    /// assert!(bounds[0] < 1e-8);
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn solve_physical(&self, problem: &Problem) -> Result<Solution<Proven>> {
        self.solve_physical_shard(problem, Shard::default())
    }

    pub(crate) fn solve_physical_shard(
        &self,
        problem: &Problem,
        shard: Shard,
    ) -> Result<Solution<Proven>> {
        let energies = &problem.energies()[shard.range(problem.energies().len())];
        self.progress.guard(|| {
            self.progress.begin("the physical problem");
            let results = edgewave_oracle::solve_physical(
                &convert::problem(problem, 0),
                &formulas(problem)?,
                &energies.iter().map(convert::rational).collect::<Vec<_>>(),
                self.digits as u32,
                &|share| self.progress.advance(share),
            );
            let results = convert::by_energy(results, energies)?;
            let levels = results.iter().map(|physical| physical.levels).max();
            let matrices = (results.into_iter().zip(energies))
                .map(|(physical, energy)| Proven::new(physical.matrix, energy, Claim::Physical));
            Ok(Solution::at_level(levels.unwrap_or(0), matrices.collect()))
        })
    }

    /// For each of the problem's energies, a proven bound on the modulus of every entry of S − S_N,
    /// where S is that of the physical problem and N is `levels`. It does not depend on the digits.
    ///
    /// # Errors
    ///
    /// As for [`solve_physical`](Self::solve_physical), which has an example.
    pub fn truncation_bound(&self, problem: &Problem, levels: usize) -> Result<Vec<f64>> {
        let energies = problem.energies();
        self.progress.guard(|| {
            self.progress.begin(format!("the bound at level {levels}"));
            let bounds = edgewave_oracle::truncation_bound(
                &convert::problem(problem, levels),
                &formulas(problem)?,
                &energies.iter().map(convert::rational).collect::<Vec<_>>(),
                &|share| self.progress.advance(share),
            );
            convert::by_energy(bounds, energies)
        })
    }
}

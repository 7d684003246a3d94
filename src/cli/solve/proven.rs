//! `edgewave solve --digits`.

use super::Args;
use crate::{Problem, Result};

impl Args {
    #[cfg(feature = "oracle")]
    pub(super) fn prove(&self, problem: &Problem, digits: usize) -> Result<()> {
        let oracle = crate::Oracle::new(digits)?;
        if self.physical {
            return self.prove_physical(problem, oracle);
        }
        let solution = match self.tol {
            Some(tolerance) => self.solve(
                &crate::solution::truncation::Target::new(oracle, tolerance)?,
                problem,
            )?,
            None => self.solve(&oracle, problem)?,
        };
        self.output.write_proven(solution.matrices(), digits)?;
        super::summarise(
            &solution,
            &format!("{digits} decimals proven for this level"),
        );
        Ok(())
    }

    #[cfg(feature = "oracle")]
    fn prove_physical(&self, problem: &Problem, oracle: crate::Oracle) -> Result<()> {
        if self.quantity != crate::Quantity::S {
            return Err(crate::Error::input(
                "--physical proves only S: TR belongs to a level, and Born data are exact at any \
                 level that has all the open modes",
            ));
        }
        let digits = oracle.digits;
        let solution = oracle
            .with_progress(crate::cli::console::progress())
            .solve_physical_shard(problem, self.shard.unwrap_or_default())
            .map_err(|error| error.at(self.problem.display()))?;
        self.output.write_proven(solution.matrices(), digits)?;
        super::summarise(
            &solution,
            &format!("{digits} decimals proven for the physical problem"),
        );
        Ok(())
    }

    #[cfg(not(feature = "oracle"))]
    pub(super) fn prove(&self, _: &Problem, _: usize) -> Result<()> {
        Err(crate::cli::needs_oracle("--digits"))
    }
}

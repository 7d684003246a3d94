//! `edgewave solve --digits`.

use super::Args;
use crate::{Problem, Result};

impl Args {
    #[cfg(feature = "oracle")]
    pub(super) fn prove(&self, problem: &Problem, digits: usize) -> Result<()> {
        let oracle = crate::Oracle::new(digits)?;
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

    #[cfg(not(feature = "oracle"))]
    pub(super) fn prove(&self, _: &Problem, _: usize) -> Result<()> {
        Err(crate::cli::needs_oracle("--digits"))
    }
}

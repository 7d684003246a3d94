//! `edgewave solve --digits --method plain`.

use super::Args;
use crate::{Problem, Result};

impl Args {
    #[cfg(feature = "oracle")]
    pub(super) fn solve_plainly(&self, problem: &Problem, digits: usize) -> Result<()> {
        use crate::solution::truncation::Target;

        let plain = crate::proven::plain::Plain::new(digits)?;
        let solution = match self.tol {
            Some(tolerance) => self.solve(&Target::new(plain, tolerance)?, problem)?,
            None => self.solve(&plain, problem)?,
        };
        crate::files::write_output(self.output.output.as_deref(), |out| {
            crate::table::write::write_unproven(out, solution.matrices(), digits)
        })?;
        super::summarise(
            &solution,
            &format!("{digits} decimals from the plain solver, unproven"),
        );
        Ok(())
    }

    #[cfg(not(feature = "oracle"))]
    pub(super) fn solve_plainly(&self, _: &Problem, _: usize) -> Result<()> {
        Err(crate::cli::needs_oracle("--method plain"))
    }
}

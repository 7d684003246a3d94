//! `edgewave converge`.

use std::path::PathBuf;

use super::Outcome;
use crate::problem::limits;
use crate::solution::truncation::power_of_ten;
use crate::{Problem, Result, Study, files};

/// Print the truncation error against the level N
///
/// Prints a CSV table with the columns levels,estimated_error: the largest difference of an entry
/// of S, over all energies, from that at a higher reference level. It starts at the first N that
/// holds every open level. The file's own `levels` is ignored.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  edgewave converge problem.toml --up-to 40 --step 1")]
pub struct Args {
    /// The problem file, in TOML or JSON
    problem: PathBuf,

    /// The highest level to list [default: the one at which S has converged]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..limits::LEVELS as i64))]
    up_to: Option<u16>,

    /// The spacing of the levels [default: even in √N]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..))]
    step: Option<u16>,

    /// Use the oracle at this many decimals, to see errors below those of f64
    #[arg(long, value_name = "D")]
    digits: Option<usize>,

    /// The f64 solver's target error [default: 1e-12]
    #[arg(long, value_name = "T", conflicts_with = "digits")]
    tol: Option<f64>,

    /// Write the table here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let problem = Problem::load(&self.problem)?;
        let guard = files::Guard::new().reads(&*self.problem);
        (guard.writes(self.output.as_deref(), files::Form::Csv)).check()?;
        let mut study = self
            .up_to
            .map_or(Study::new(), |last| Study::new().up_to(last.into()));
        if let Some(step) = self.step {
            study = study.step(step.into());
        }
        let progress = super::console::progress();
        let found = match self.digits {
            None => super::solve::solver(self.tol)?
                .with_progress(progress)
                .convergence(&problem, study),
            #[cfg(feature = "oracle")]
            Some(digits) => crate::Oracle::new(digits)?
                .with_progress(progress)
                .convergence(&problem, study),
            #[cfg(not(feature = "oracle"))]
            Some(_) => return Err(super::needs_oracle("--digits")),
        };
        let found = found.map_err(|error| error.at(self.problem.display()))?;
        say!(
            "estimates, not bounds: each is the difference from level {}",
            found.reference()
        );
        files::write_output(self.output.as_deref(), |out| {
            writeln!(out, "levels,estimated_error")?;
            (found.levels().iter().zip(found.log10_errors()))
                .try_for_each(|(levels, &error)| writeln!(out, "{levels},{}", power_of_ten(error)))
        })?;
        Ok(Outcome::Success)
    }
}

//! `edgewave converge`.

use std::path::PathBuf;

use super::Outcome;
use crate::problem::limits;
use crate::solution::truncation::{self, power_of_ten};
use crate::solution::{self, Backend, Shard};
use crate::{Error, Levels, Problem, Quantity, Result, files};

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
        let problem = Problem::load(&self.problem)?.with_levels(Levels::Auto)?;
        let guard = files::Guard::new().reads(&*self.problem);
        (guard.writes(self.output.as_deref(), files::Form::Csv)).check()?;
        let rows = match self.digits {
            None => self.study(&super::solve::solver(self.tol)?, &problem),
            #[cfg(feature = "oracle")]
            Some(digits) => self.study(&crate::Oracle::new(digits)?, &problem),
            #[cfg(not(feature = "oracle"))]
            Some(_) => return Err(super::needs_oracle("--digits")),
        };
        let rows = rows.map_err(|error| error.at(self.problem.display()))?;
        files::write_output(self.output.as_deref(), |out| {
            writeln!(out, "levels,estimated_error")?;
            rows.iter()
                .try_for_each(|&(levels, error)| writeln!(out, "{levels},{}", power_of_ten(error)))
        })?;
        Ok(Outcome::Success)
    }

    fn study<B: Backend>(&self, backend: &B, problem: &Problem) -> Result<Vec<(usize, f64)>> {
        let progress = super::console::progress();
        let last = match self.up_to {
            Some(levels) => usize::from(levels),
            None => solution::solve(backend, problem, Quantity::S, Shard::default(), &progress)?
                .levels(),
        };
        let first = solution::top_open(problem);
        if last < first {
            return Err(Error::input(format!(
                "--up-to must be at least {first}, the highest open level"
            )));
        }
        let next = |&n: &usize| {
            Some(
                self.step
                    .map_or(truncation::next_rung(n), |k| n + usize::from(k)),
            )
        };
        let below = std::iter::successors(Some(first), next).take_while(|&n| n < last);
        let levels: Vec<_> = below.chain([last]).collect();
        let above = truncation::next_rung(last.max(truncation::first_rung(problem)));
        let reference = truncation::next_rung(above).min(limits::LEVELS);
        let errors = truncation::study(backend, problem, &levels, reference, &progress)?;
        progress.note(format!(
            "estimates, not bounds: each is the difference from level {reference}"
        ));
        Ok(levels.into_iter().zip(errors).collect())
    }
}

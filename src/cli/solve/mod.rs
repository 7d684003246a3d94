//! `edgewave solve`.

mod output;
mod plain;
mod proven;

use std::path::PathBuf;

use rayon::prelude::*;

use super::Outcome;
use crate::solution::{self, Backend, Shard};
use crate::{Exact, Levels, Method, Problem, Quantity, Result, Scattering, Solution, Solver};

/// Compute S, TR or Born data, in f64 or to proven digits
///
/// Prints a CSV table with the columns energy,out_level,out_dir,in_level,in_dir,re,im. Entry
/// (out, in) is the amplitude leaving in one mode for a unit wave arriving in another; direction +1
/// moves right. With --digits there is one more column, radius: the true level-N values of re and
/// im each lie within it of the printed ones. With --physical those of the untruncated problem do.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave solve problem.toml -o s.csv
  edgewave solve problem.toml --levels 20 --digits 50 --quantity tr
  edgewave solve problem.toml --digits 20 --physical")]
pub struct Args {
    /// The problem file, in TOML or JSON
    problem: PathBuf,

    /// s: open modes at unit flux; tr: all modes, at the supports' ends; born: first-order S − I
    #[arg(long, default_value = "s", value_name = "s|tr|born")]
    quantity: Quantity,

    /// Use the oracle, and prove this many decimals
    #[arg(long, value_name = "D")]
    digits: Option<usize>,

    /// With --digits: prove S of the equation itself, at a level that the oracle picks
    #[arg(long, requires = "digits", conflicts_with_all = ["tol", "method"])]
    physical: bool,

    /// The truncation level, in place of the file's; auto raises it until S converges
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,

    /// The energies, in place of the file's
    #[arg(
        long,
        value_name = "E[,E…]",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    energies: Option<Vec<Exact>>,

    /// The f64 solver's target error [default: 1e-12]; with --digits, that of automatic levels
    /// [default: 10^-D]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,

    /// The f64 solver's method, or with --digits the plain reference [default: fast]
    #[arg(long, value_enum, requires_if("plain", "digits"))]
    method: Option<MethodName>,

    /// Solve only the i-th of n runs of consecutive energies, counted from 1
    #[arg(long, value_name = "i/n")]
    shard: Option<Shard>,

    #[command(flatten)]
    output: output::Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// Integration across slabs, merged from both leads
    Fast,
    /// The paper's Algorithm 2, a dense volume integral equation: slow, and independent
    Dense,
    /// With --digits: a short solver on MPC numbers in place of the oracle: slow, and unproven
    Plain,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.physical && matches!(self.levels, Some(Levels::Fixed(_))) {
            return Err(crate::Error::input(
                "--physical picks its own level, so --levels can only be auto",
            ));
        }
        let mut problem = match self.energies.clone() {
            Some(energies) => Problem::load_at(&self.problem, energies)?,
            None => Problem::load(&self.problem)?,
        };
        if let Some(levels) = self.levels {
            problem = problem.with_levels(levels)?;
        }
        self.output.check(&self.problem, self.digits.is_some())?;
        match (self.digits, self.method) {
            (Some(digits), None) => self.prove(&problem, digits)?,
            (Some(digits), Some(MethodName::Plain)) => self.solve_plainly(&problem, digits)?,
            (Some(_), Some(_)) => {
                return Err(crate::Error::input(
                    "--digits cannot be used with an f64 method, only with --method plain",
                ));
            }
            (None, _) => self.approximate(&problem)?,
        }
        output::report_projection(&problem, self.quantity, self.shard.unwrap_or_default());
        Ok(Outcome::Success)
    }

    fn approximate(&self, problem: &Problem) -> Result<()> {
        let solver = solver(self.tol)?.with_method(match self.method {
            Some(MethodName::Dense) => Method::Dense,
            _ => Method::Fast,
        });
        let solution = self.solve(&solver, problem)?;
        let matrices = solution.matrices();
        self.output.write(matrices)?;
        let largest =
            |of: fn(&Scattering) -> f64| matrices.par_iter().map(of).reduce(|| 0.0, f64::max);
        let mut accuracy = format!(
            "f64, estimated error {:.1e}",
            largest(Scattering::error_estimate)
        );
        if self.quantity == Quantity::S {
            accuracy += &format!(
                ", unitarity defect {:.1e}",
                largest(Scattering::unitarity_defect)
            );
        }
        summarise(&solution, &accuracy);
        Ok(())
    }

    fn solve<B: Backend>(&self, backend: &B, problem: &Problem) -> Result<Solution<B::Matrix>> {
        let shard = self.shard.unwrap_or_default();
        solution::solve(
            backend,
            problem,
            self.quantity,
            shard,
            &crate::cli::console::progress(),
        )
        .map_err(|error| error.at(self.problem.display()))
    }
}

/// The f64 solver for a `--tol` option.
pub fn solver(tolerance: Option<f64>) -> Result<Solver> {
    tolerance.map_or(Ok(Solver::new()), |t| {
        Solver::new().with_tolerance(t).map_err(|e| e.at("--tol"))
    })
}

fn summarise<M>(solution: &Solution<M>, accuracy: &str) {
    solution
        .warnings()
        .iter()
        .for_each(|warning| say!("warning: {warning}"));
    let count = solution.matrices().len();
    let energies = if count == 1 { "energy" } else { "energies" };
    say!(
        "{count} {energies} at levels = {}: {accuracy}",
        solution.levels()
    );
    if let Some(functions) = solution.adapted_functions() {
        say!("solved on {functions} transverse functions adapted to V, in place of those levels");
    }
    if let Some(estimate) = solution.truncation_text() {
        say!("levels chosen automatically: truncation error {estimate} (an estimate, not a bound)");
    }
}

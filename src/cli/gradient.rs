//! `edgewave gradient`.

use std::path::PathBuf;

use super::Outcome;
use crate::table::read::Entry;
use crate::{Levels, Observations, Problem, Quantity, Result, files, inverse, table};

/// Differentiate the misfit to observed S or TR entries
///
/// Prints a CSV table with the columns term,degree,value: the derivative of
/// Σ w·|S − S_observed|², summed over the rows of DATA, with respect to each Legendre coefficient
/// of PROBLEM. Terms and degrees count from 0. The energies are those of DATA, and w is its
/// `weight` column, or 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave gradient guess.toml observed.csv
  edgewave gradient guess.toml observed.csv --digits 30")]
pub struct Args {
    /// The problem file at whose potential to differentiate
    problem: PathBuf,

    /// A result table, or any of its rows
    data: PathBuf,

    /// What DATA holds [default: tr if it names a closed mode, otherwise s]
    #[arg(long, value_name = "s|tr")]
    quantity: Option<Quantity>,

    /// The truncation level, in place of the file's
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,

    /// Use the oracle, and prove this many decimals of the gradient at level N
    #[arg(long, value_name = "D", conflicts_with = "tol")]
    digits: Option<usize>,

    /// The f64 solver's target error [default: 1e-12]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,

    /// Write the table here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        // Only the oracle needs the values exactly.
        let (entries, observations) = if self.digits.is_some() {
            let (entries, warnings) = table::read::load_observed(&self.data)?;
            super::console::warn(&warnings);
            let source = self.data.display();
            let observed =
                Observations::from_entries(&entries, self.quantity, &source.to_string())?;
            (entries, observed)
        } else {
            (Vec::new(), Observations::load(&self.data, self.quantity)?)
        };
        super::console::warn(observations.warnings());
        let mut problem = Problem::load_at(&self.problem, observations.energies())?;
        if let Some(levels) = self.levels {
            problem = problem.with_levels(levels)?;
        }
        let guard = files::Guard::new().reads(&*self.problem).reads(&*self.data);
        (guard.writes(self.output.as_deref(), files::Form::Csv)).check()?;
        match self.digits {
            Some(digits) => self.by_oracle(&problem, &entries, &observations, digits)?,
            None => self.by_adjoint(&problem, &observations)?,
        }
        Ok(Outcome::Success)
    }

    fn by_adjoint(&self, problem: &Problem, observations: &Observations) -> Result<()> {
        let solver = super::solve::solver(self.tol)?;
        let gradient =
            inverse::gradient(&solver, problem, observations, &super::console::progress())?;
        files::write_output(self.output.as_deref(), |out| {
            let cell = |value: &f64| zmij::Buffer::new().format(value + 0.0).to_owned();
            inverse::write_gradient(out, gradient.derivatives(), cell)
        })?;
        (gradient.warnings().iter()).for_each(|warning| say!("warning: {warning}"));
        let (levels, misfit) = (gradient.levels(), gradient.misfit());
        say!("{observations}, levels = {levels}: misfit {misfit:e}");
        Ok(())
    }

    #[cfg(feature = "oracle")]
    fn by_oracle(
        &self,
        problem: &Problem,
        entries: &[Entry],
        observations: &Observations,
        digits: usize,
    ) -> Result<()> {
        let (levels, derivatives) = inverse::proven_gradient(
            problem,
            entries,
            observations,
            digits,
            &super::console::progress(),
        )?;
        files::write_output(self.output.as_deref(), |out| {
            inverse::write_gradient(out, &derivatives, |value| value.to_decimal(digits))
        })?;
        say!("{observations}, levels = {levels}: {digits} decimals proven for this level");
        Ok(())
    }

    #[cfg(not(feature = "oracle"))]
    fn by_oracle(&self, _: &Problem, _: &[Entry], _: &Observations, _: usize) -> Result<()> {
        Err(super::needs_oracle("--digits"))
    }
}

//! `edgewave field`.

use std::path::PathBuf;

use super::{Outcome, console};
use crate::files::{self, Form, Guard};
use crate::points::AUTOMATIC_TOLERANCE;
use crate::{Exact, FieldTable, Levels, Mode, Points, Problem, Result, Solver};

/// Compute the field ψ(x, y) at listed points, in f64 or to proven digits
///
/// Prints a CSV table with the columns energy,in_level,in_dir,x,y,component,re,im, for a wave of
/// unit flux arriving in each open mode. Component 0 is the upper one of the Dirac spinor, or the
/// Klein-Gordon field, and component 1 the lower one. With --digits there is one more column,
/// radius: the true level-N values of re and im each lie within it of the printed ones.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave field problem.toml --points points.csv -o field.csv
  edgewave field problem.toml --points points.csv --levels 20 --digits 30 --mode 1+")]
pub struct Args {
    /// The problem file, in TOML or JSON
    problem: PathBuf,

    /// A table with the columns x and y
    #[arg(long, value_name = "FILE")]
    points: PathBuf,

    /// Only this arriving mode: its level, then - for a left-mover or + for a right-mover
    #[arg(long, value_parser = super::plot::mode)]
    mode: Option<Mode>,

    /// The energies, in place of the file's
    #[arg(
        long,
        value_name = "E",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    energies: Vec<Exact>,

    /// Use the oracle, and prove this many decimals
    #[arg(long, value_name = "D", conflicts_with = "tol")]
    digits: Option<usize>,

    /// The truncation level, in place of the file's; auto raises it until the values settle
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,

    /// The f64 solver's target error [default: 1e-12, or with automatic levels 1e-8]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,

    /// Write the table here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let mut problem = match self.energies.is_empty() {
            true => Problem::load(&self.problem)?,
            false => Problem::load_at(&self.problem, self.energies.clone())?,
        };
        if let Some(levels) = self.levels {
            problem = problem.with_levels(levels)?;
        }
        let points = Points::load(&self.points)?;
        console::warn(points.warnings());
        let inputs = Guard::new().reads(&*self.problem).reads(&*self.points);
        inputs.writes(self.output.as_deref(), Form::Csv).check()?;
        match self.digits {
            Some(digits) => self.prove(&problem, &points, digits)?,
            None => self.approximate(&problem, &points)?,
        }
        Ok(Outcome::Success)
    }

    fn approximate(&self, problem: &Problem, points: &Points) -> Result<()> {
        let automatic = (problem.levels() == Levels::Auto).then_some(AUTOMATIC_TOLERANCE);
        let mut solver = Solver::new().with_progress(console::progress());
        if let Some(tolerance) = self.tol.or(automatic) {
            solver = (solver.with_tolerance(tolerance)).map_err(|error| error.at("--tol"))?;
        }
        let table = solver.field_at(problem, points, self.mode);
        drop(solver);
        let table = table.map_err(|error| error.at(self.problem.display()))?;
        files::write_output(self.output.as_deref(), |out| table.write(out))?;
        let estimate = table.error_estimate();
        summarise(&table, &format!("f64, estimated error {estimate:.1e}"));
        Ok(())
    }

    #[cfg(feature = "oracle")]
    fn prove(&self, problem: &Problem, points: &Points, digits: usize) -> Result<()> {
        let table = crate::Oracle::new(digits)?
            .with_progress(console::progress())
            .field_at(problem, points, self.mode)
            .map_err(|error| error.at(self.problem.display()))?;
        files::write_output(self.output.as_deref(), |out| table.write(out))?;
        summarise(&table, &format!("{digits} decimals proven for this level"));
        Ok(())
    }

    #[cfg(not(feature = "oracle"))]
    fn prove(&self, _: &Problem, _: &Points, _: usize) -> Result<()> {
        Err(super::needs_oracle("--digits"))
    }
}

fn summarise<T>(table: &FieldTable<T>, accuracy: &str) {
    console::warn(table.warnings());
    let counted =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    say!(
        "{} at {}, levels = {}: {accuracy}",
        counted(table.waves().len(), "wave"),
        counted(table.points().as_slice().len(), "point"),
        table.levels()
    );
    if let Some(estimate) = table.truncation_estimate() {
        say!(
            "levels chosen automatically: truncation error {estimate:.1e} (an estimate, not a bound)"
        );
    }
}

//! `edgewave verify`.

use std::io::{self, Write};

use rayon::prelude::*;

use super::Outcome;
use crate::error::quoted;
use crate::verify::{self, Check, Sampling};
use crate::{Error, Result, files};

/// Hold each solver to closed forms and identities
///
/// Prints one row for each check and solver: the verdict, the error and the bound that it must
/// meet. The solvers are f64 (the default of `solve`), dense (`solve --method dense`) and oracle
/// (`solve --digits`). The exit status is 1 if any check fails.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave verify
  edgewave verify barrier oracle
  edgewave verify random --cases 100 --seed 7")]
pub struct Args {
    /// Run only the checks whose name and solver contain all of these
    #[arg(value_name = "WORD")]
    filter: Vec<String>,

    /// Random problems for each of the random checks
    #[arg(long, default_value_t = 12, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    cases: u32,

    /// The seed of the random problems
    #[arg(long, default_value_t = 1, value_name = "S")]
    seed: u64,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (seed, cases) = (self.seed, self.cases as usize);
        let mut checks = verify::checks(Sampling { seed, cases });
        checks.retain(|check| {
            let row = format!("{} {}", check.name, check.solver).to_lowercase();
            (self.filter.iter()).all(|word| row.contains(&word.to_lowercase()))
        });
        if cfg!(not(feature = "oracle")) {
            say!("note: this edgewave was built without the oracle, so its checks are absent");
        }
        if checks.is_empty() {
            return Err(Error::input(format!(
                "no check matches {}; run `edgewave verify` to see them all",
                quoted(&self.filter.join(" "))
            )));
        }
        let rows = measure(&checks);
        files::write_output(None, |out| write_table(out, &rows))?;
        Ok(conclude(&rows))
    }
}

struct Row<'a> {
    check: &'a Check,
    error: Result<f64>,
}

impl Row<'_> {
    fn passed(&self) -> bool {
        matches!(self.error, Ok(error) if error <= self.check.bound)
    }
}

fn measure(checks: &[Check]) -> Vec<Row<'_>> {
    let progress = super::console::progress();
    progress.begin("verifying");
    let rows = checks.par_iter().with_max_len(1).map(|check| {
        let error = (check.measure)();
        progress.advance(1.0 / checks.len() as f64);
        Row { check, error }
    });
    rows.collect()
}

fn write_table(out: &mut dyn Write, rows: &[Row<'_>]) -> io::Result<()> {
    let mut line = |[verdict, error, bound, solver, name]: [&str; 5]| {
        writeln!(out, "{verdict:7} {error:>8} {bound:>7}  {solver:6}  {name}")
    };
    line(["verdict", "error", "bound", "solver", "check"])?;
    for row in rows {
        let error = match row.error {
            Ok(0.0) => "0".into(),
            Ok(error) => format!("{error:.1e}"),
            Err(_) => "-".into(),
        };
        let bound = format!("{:.1e}", row.check.bound).replace(".0e", "e");
        let verdict = if row.passed() { "pass" } else { "FAIL" };
        line([verdict, &error, &bound, row.check.solver, &row.check.name])?;
    }
    Ok(())
}

/// Gives the cause of each check that has no figure, and the count of failures.
fn conclude(rows: &[Row<'_>]) -> Outcome {
    for Row { check, error } in rows {
        if let Err(cause) = error {
            say!("\n{} ({}): {cause}", check.name, check.solver);
        }
    }
    let passed = rows.iter().filter(|row| row.passed()).count();
    say!("{passed} of {} checks passed", rows.len());
    if passed == rows.len() {
        Outcome::Success
    } else {
        Outcome::Failure
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_error_a_nan_and_a_refusal_each_fail() {
        for error in [Ok(2e-12), Ok(f64::NAN), Err(Error::input("refused"))] {
            let checks = [Ok(1e-12), error].map(|error| Check {
                name: "law".into(),
                solver: "f64",
                bound: 1e-12,
                measure: Box::new(move || error.clone()),
            });
            let (rows, mut table) = (measure(&checks), Vec::new());
            write_table(&mut table, &rows).unwrap();
            let table = String::from_utf8(table).unwrap();
            assert!(table.contains("\npass ") && table.contains("\nFAIL "));
            assert!(conclude(&rows) == Outcome::Failure);
        }
    }
}

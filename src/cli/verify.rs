//! `edgewave verify`.

use super::{Outcome, console};
use crate::verify::{Laws, Verdict};
use crate::{Result, files};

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
        if cfg!(not(feature = "oracle")) {
            say!("note: this edgewave was built without the oracle, so its checks are absent");
        }
        let laws = (self.filter.iter()).fold(Laws::new(), |laws, word| laws.matching(word));
        let verdicts = (laws.with_seed(self.seed).with_cases(self.cases as usize)?)
            .with_progress(console::progress())
            .run()?;
        files::write_output(None, |out| {
            writeln!(out, "{}", Verdict::HEADER)?;
            verdicts.iter().try_for_each(|row| writeln!(out, "{row}"))
        })?;
        for verdict in &verdicts {
            if let Err(cause) = verdict.error() {
                say!("\n{} ({}): {cause}", verdict.law(), verdict.solver());
            }
        }
        let passed = verdicts.iter().filter(|verdict| verdict.passed()).count();
        say!("{passed} of {} checks passed", verdicts.len());
        Ok(if passed == verdicts.len() {
            Outcome::Success
        } else {
            Outcome::Failure
        })
    }
}

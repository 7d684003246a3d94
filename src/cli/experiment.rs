//! `edgewave experiment`.

use std::path::PathBuf;

use super::Outcome;
use crate::experiments::{self, Setup};
use crate::{Result, files};

/// Run one of the paper's four experiments
///
/// Fits each case from V = 0 by fixed-step descent and by Levenberg–Marquardt. Writes summary.csv,
/// history.csv, the fitted potentials and the paper's figures into a folder, and prints the summary.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave experiment 3 --out sigma3
  edgewave experiment 1 --out letter --reduced --format svg")]
pub struct Args {
    /// 1: the letter H, with noise; 2: partial data; 3: a σ₃ potential; 4: transmission against
    /// reflection
    #[arg(value_name = "1|2|3|4", value_parser = clap::value_parser!(u8).range(1..=4))]
    number: u8,

    /// The folder for the results, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,

    /// Use fewer unknowns, levels, energies and steps than the paper, and finish in seconds
    #[arg(long)]
    reduced: bool,

    /// The seed of Experiment 1's noise
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// The figures' format
    #[arg(long, default_value = "png", value_parser = ["png", "svg"])]
    format: String,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let setup = Setup {
            number: self.number,
            reduced: self.reduced,
            seed: self.seed,
        };
        let runs =
            experiments::perform(&setup, &self.out, &self.format, &super::console::progress())?;
        files::write_output(None, |out| experiments::write_summary(out, &runs))?;
        Ok(Outcome::Success)
    }
}

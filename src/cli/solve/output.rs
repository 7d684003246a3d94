//! Where the matrices of `solve` go, and what is said of a projected problem.

use std::path::{Path, PathBuf};

use crate::files::{self, Form, Guard};
use crate::solution::Shard;
use crate::{Problem, Quantity, Result, Scattering, projection, table};

#[derive(clap::Args)]
pub struct Output {
    /// Write the table here instead of to standard output; FILE.npz gets NumPy's matrices instead
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Output {
    /// Fails before the work if its result could not be written. Only a table holds proven digits.
    pub fn check(&self, problem: &Path, is_proven: bool) -> Result<()> {
        let form = if is_proven { Form::Csv } else { Form::Matrices };
        (Guard::new()
            .reads(problem)
            .writes(self.output.as_deref(), form))
        .check()
    }

    pub fn write(&self, matrices: &[Scattering]) -> Result<()> {
        let path = self.output.as_deref();
        files::write_output(path, |out| match path {
            Some(path) if files::has_ending(path, "npz") => table::write_npz(out, matrices),
            _ => table::write_csv(out, matrices),
        })
    }

    #[cfg(feature = "oracle")]
    pub fn write_proven(&self, matrices: &[crate::Proven], digits: usize) -> Result<()> {
        files::write_output(self.output.as_deref(), |out| {
            table::write_proven(out, matrices, digits)
        })
    }
}

/// Says what the error of a projection, if the problem is one, does to the shard's matrices.
pub fn report_projection(problem: &Problem, quantity: Quantity, shard: Shard) {
    let energies = &problem.energies()[shard.range(problem.energies().len())];
    if problem.projection_errors().is_empty() || energies.is_empty() {
        return;
    }
    let effect = (problem.with_energies(energies.to_vec()))
        .and_then(|part| projection::effect(&part, quantity, &crate::cli::console::progress()));
    match effect {
        Ok(None) => {}
        Ok(Some(effect)) => say!(
            "the terms are a projection, whose own error moves an entry by up to {effect:.1e} more \
             (an estimate, not a bound)"
        ),
        Err(error) => say!("warning: the terms are a projection, whose effect is unknown: {error}"),
    }
}

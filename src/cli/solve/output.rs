//! Where the matrices of `solve` go.

use std::path::PathBuf;

use crate::{Result, Scattering, files, table};

#[derive(clap::Args)]
pub struct Output {
    /// Write the table here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Output {
    /// Fails before the work if its result could not be written.
    pub fn check(&self) -> Result<()> {
        self.output.as_deref().map_or(Ok(()), files::check_writable)
    }

    pub fn write(&self, matrices: &[Scattering]) -> Result<()> {
        files::write_output(self.output.as_deref(), |out| {
            table::write::scattering(out, matrices)
        })
    }

    #[cfg(feature = "oracle")]
    pub fn write_proven(&self, matrices: &[crate::Proven], digits: usize) -> Result<()> {
        files::write_output(self.output.as_deref(), |out| {
            table::write::proven(out, matrices, digits)
        })
    }
}

//! `edgewave check`.

use super::Outcome;
use crate::{Error, Result};

/// Not written yet
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        Err(Error::input("this command is not written yet"))
    }
}

//! The linearised theory: Born data and explicit reconstructions.

use crate::solution::Job;
use crate::{Error, Result, Scattering};

/// The first-order term of S − I at each energy of a job.
pub(crate) fn born(_job: &Job<'_>) -> Result<Vec<Scattering>> {
    Err(Error::input("Born data are not written yet"))
}

//! The paper's Algorithm 2.

use crate::solution::Job;
use crate::{Error, Result, Scattering};

pub fn solve(_job: &Job<'_>, _tolerance: f64) -> Result<Vec<Scattering>> {
    Err(Error::input("the dense method is not written yet"))
}

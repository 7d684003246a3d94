//! What a projection left out of a potential.

use super::term::{check_size, check_support};
use super::{Exact, limits};
use crate::{Error, Result};

/// Estimates of the L² distance from some terms to the potential that they were projected from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ProjectionError {
    support: [Exact; 2],
    /// To the function that was projected.
    pub(super) error: Exact,
    /// From that, if it interpolates samples, to the function that was sampled.
    pub(super) sampling: Exact,
}

impl ProjectionError {
    pub fn new(support: [Exact; 2], error: Exact, sampling: Exact) -> Result<Self> {
        check_support(&support)?;
        for norm in [&error, &sampling] {
            check_size("a projection's error", norm, limits::PROJECTION_ERROR)?;
            if norm.is_negative() {
                return Err(Error::input("a projection's error cannot be negative"));
            }
        }
        Ok(Self {
            support,
            error,
            sampling,
        })
    }

    pub fn support(&self) -> &[Exact; 2] {
        &self.support
    }

    pub fn length(&self) -> f64 {
        (&self.support[1] - &self.support[0]).to_f64()
    }

    /// The whole distance.
    pub fn norm(&self) -> f64 {
        (&self.error + &self.sampling).to_f64()
    }
}

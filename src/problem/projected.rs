//! What a projection left out of a potential.

use super::term::{check_size, check_support};
use super::{Exact, Pauli, Term, limits};
use crate::{Error, Result};

/// Estimates of how far some terms are, in L², from the potential that they were projected from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ProjectionError {
    pub pauli: Pauli,
    pub support: [Exact; 2],
    /// The distance to the function that was projected. Most of it oscillates.
    pub error: Exact,
    /// The size of the errors that need not oscillate: small terms of low order that were dropped,
    /// and the interpolation of samples.
    pub bias: Exact,
}

impl ProjectionError {
    pub fn checked(self) -> Result<Self> {
        check_support(&self.support)?;
        for norm in [&self.error, &self.bias] {
            check_size("a projection's error", norm, limits::PROJECTION_ERROR)?;
            if norm.is_negative() {
                return Err(Error::input("a projection's error cannot be negative"));
            }
        }
        Ok(self)
    }

    /// Whether the term may be one of the projection's.
    pub fn covers(&self, term: &Term) -> bool {
        let ([left, right], [from, to]) = (&self.support, term.support());
        term.pauli() == self.pauli && left <= from && to <= right
    }
}

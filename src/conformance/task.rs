//! What a code is asked to compute.

use std::fmt;
use std::str::FromStr;

use crate::error::quoted;
use crate::{Error, Quantity, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Matrix(Quantity),
    /// The derivatives of Σ w·|S − S_observed|² in the Legendre coefficients.
    Gradient,
}

impl Task {
    pub fn matrix(self) -> Option<Quantity> {
        match self {
            Self::Matrix(quantity) => Some(quantity),
            Self::Gradient => None,
        }
    }
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrix(quantity) => quantity.fmt(f),
            Self::Gradient => f.pad("gradient"),
        }
    }
}

impl FromStr for Task {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("gradient") {
            return Ok(Self::Gradient);
        }
        text.parse().map(Self::Matrix).map_err(|_| {
            Error::input(format!(
                "unknown quantity {}; choose s, tr, born or gradient",
                quoted(text)
            ))
        })
    }
}

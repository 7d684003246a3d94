//! What a code is asked to compute.

use std::fmt;
use std::str::FromStr;

use crate::error::quoted;
use crate::{Error, Quantity, Result};

/// What a code is asked to compute.
///
/// ```
/// use edgewave::Quantity;
/// use edgewave::conformance::Task;
///
/// assert_eq!("tr".parse::<Task>()?.matrix(), Some(Quantity::Tr));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Task {
    /// S, TR or Born data.
    Matrix(Quantity),
    /// The derivatives of Σ w·|S − S_observed|² in the Legendre coefficients.
    Gradient,
    /// ψ(x, y) at listed points.
    Field,
}

impl Task {
    /// The matrix, if one is asked for.
    pub fn matrix(self) -> Option<Quantity> {
        match self {
            Self::Matrix(quantity) => Some(quantity),
            Self::Gradient | Self::Field => None,
        }
    }
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrix(quantity) => quantity.fmt(f),
            Self::Gradient => f.pad("gradient"),
            Self::Field => f.pad("field"),
        }
    }
}

impl FromStr for Task {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_named = |task: &Self| task.to_string().eq_ignore_ascii_case(text.trim());
        if let Some(task) = [Self::Gradient, Self::Field].into_iter().find(is_named) {
            return Ok(task);
        }
        text.parse().map(Self::Matrix).map_err(|_| {
            Error::input(format!(
                "unknown quantity {}; choose s, tr, born, gradient or field",
                quoted(text)
            ))
        })
    }
}

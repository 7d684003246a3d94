//! The choices that steer a search.

use std::fmt;
use std::str::FromStr;

use super::noise::Noise;
use crate::error::quoted;
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub optimiser: Optimiser,
    pub noise: Noise,
    pub restarts: Option<usize>,
    pub step: Option<f64>,
}

/// How the objective is minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimiser {
    /// Levenberg–Marquardt on the exact Jacobian.
    #[default]
    LevenbergMarquardt,
    /// The paper's Algorithm 1: gradient descent with a fixed step.
    Descent,
}

/// `lm` or `descent`.
impl fmt::Display for Optimiser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LevenbergMarquardt => "lm",
            Self::Descent => "descent",
        })
    }
}

impl FromStr for Optimiser {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "lm" | "levenberg-marquardt" => Ok(Self::LevenbergMarquardt),
            "descent" | "gradient-descent" | "gd" | "paper" => Ok(Self::Descent),
            _ => Err(Error::input(format!(
                "unknown method {}; choose lm or descent",
                quoted(text)
            ))),
        }
    }
}

//! One iterate of a fit, and why there was no next.

use std::fmt;

/// Why an inversion stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The residual is within the solver's tolerance.
    Exact,
    /// No step lowers the misfit, and the residual is under a tenth of the signal.
    Minimum,
    /// The stated noise accounts for the residual.
    NoiseLevel,
    /// No step lowers the misfit, yet the residual is larger than that.
    PoorFit,
    /// The steps ran out.
    IterationLimit,
    /// The step of descent is too long.
    Diverged,
    /// Automatic levels do not converge at the fitted potential.
    Truncation,
    /// The process was asked to stop.
    Interrupted,
}

impl Stop {
    /// Whether the fit explains the data. That does not make it the only one: see [`Fit::invisible`](crate::Fit::invisible).
    pub fn is_converged(self) -> bool {
        matches!(self, Self::Exact | Self::Minimum | Self::NoiseLevel)
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Exact => "exact fit",
            Self::Minimum => "least-squares minimum",
            Self::NoiseLevel => "noise level reached",
            Self::PoorFit => "poor fit",
            Self::IterationLimit => "iteration limit",
            Self::Diverged => "diverged",
            Self::Truncation => "levels out of reach",
            Self::Interrupted => "interrupted",
        })
    }
}

/// One iterate. A start, a restart and a rise of N each add one whose step is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// The steps taken so far.
    pub iteration: usize,
    /// The further starts made so far.
    pub restart: usize,
    /// The level N.
    pub levels: usize,
    /// Π, with the observations' own weights.
    pub misfit: f64,
    /// The L² length of the step that led here.
    pub step: f64,
    /// Its Levenberg–Marquardt damping.
    pub damping: f64,
    /// The weight α of the penalty on the distance from the start.
    pub regularisation: f64,
}

//! Where a reference comes from, and how far it can be trusted.

use super::tolerance::{Tolerance, log10_sum};
use crate::solution::truncation::power_of_ten;
use crate::{Error, Result};

/// An estimate of an error may be too small by this factor, which is allowed for in grading.
const ESTIMATE_MARGIN: f64 = 3.0;

/// Who computed a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    Fixture,
    #[cfg(feature = "oracle")]
    Oracle,
    F64,
}

#[derive(Clone, Debug)]
pub struct Provenance {
    pub source: Source,
    pub levels: usize,
    /// Whether the uncertainty is the distance to the PDE, and not to the level-N problem.
    pub is_physical: bool,
    pub log10_uncertainty: f64,
    /// Whether every part of the uncertainty is an enclosure.
    pub proven: bool,
    /// An estimate of how far an entry may be from that of what the problem is a projection of.
    pub projection_effect: f64,
}

impl Provenance {
    /// log₁₀ of the error that may be the reference's, and so is not held against a table.
    pub fn log10_doubt(&self) -> f64 {
        let margin = if self.is_physical && !self.proven {
            ESTIMATE_MARGIN
        } else {
            1.0
        };
        log10_sum(
            self.log10_uncertainty + margin.log10(),
            self.projection_effect.log10(),
        )
    }

    fn supports(&self, tolerance: Tolerance) -> bool {
        self.log10_uncertainty <= tolerance.log10
    }

    /// Whether there is nothing to gain from computing another reference.
    pub fn is_final(&self, tolerance: Tolerance) -> bool {
        self.supports(tolerance) || cfg!(not(feature = "oracle"))
    }

    pub fn check(&self, tolerance: Tolerance) -> Result<()> {
        if self.supports(tolerance) {
            return Ok(());
        }
        let remedy = match cfg!(feature = "oracle") {
            true => "",
            false => ", or install edgewave with its oracle (the default)",
        };
        let cause = format!(
            "the reference is good to {}, which cannot decide the tolerance {tolerance}; loosen it{remedy}",
            power_of_ten(self.log10_uncertainty)
        );
        Err(Error::input(cause).concerning("tol"))
    }
}

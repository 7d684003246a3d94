//! Closed forms and identities that every solver must meet.

mod linear;

use crate::Result;

/// One identity, measured on one solver.
pub(crate) struct Check {
    pub name: String,
    /// `f64`, `dense` or `oracle`.
    pub solver: &'static str,
    /// The largest error allowed.
    pub bound: f64,
    /// Measures the error.
    pub measure: Box<dyn Fn() -> Result<f64> + Send + Sync>,
}

/// The whole suite.
pub(crate) fn checks() -> Vec<Check> {
    linear::checks()
}

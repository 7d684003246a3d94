//! What to project on.

use crate::{Error, Result};

/// The functions of y to project on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// φₖ(y), of the width of the guide's modes.
    Hermite,
    /// √2 π^¼ φₖ(√2 y), which is narrower.
    ScaledHermite,
}

/// What to project on. Whatever is not fixed is chosen to meet the tolerance with few coefficients.
///
/// ```
/// use edgewave::Progress;
/// use edgewave::projection::{Basis, Family, Source, project};
///
/// let source = Source::formula([0.into(), 1.into()], None, "sin(x)*exp(-y^2)")?;
/// let rectangle = Basis::new().with_family(Family::Hermite).with_order(2).with_degree(3).with_pieces(1);
/// let projection = project(&source, &rectangle, &Progress::default())?;
/// assert_eq!(projection.terms().len(), 3);
/// assert!(projection.terms().iter().all(|term| term.legendre().len() == 4));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    pub(super) family: Option<Family>,
    pub(super) degree: Option<usize>,
    pub(super) order: Option<usize>,
    pub(super) pieces: Option<usize>,
    pub(super) tolerance: Option<f64>,
}

impl Basis {
    /// Nothing fixed, and a tolerance of 1e-6 for a function, 1e-3 for a grid and 0.1 for an image.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative L² error wanted, from 1e-13 to below 1.
    pub fn with_tolerance(mut self, tolerance: f64) -> Result<Self> {
        if !(1e-13..1.0).contains(&tolerance) {
            let cause = "the tolerance must be at least 1e-13 and below 1";
            return Err(Error::input(cause).concerning("tol"));
        }
        self.tolerance = Some(tolerance);
        Ok(self)
    }

    /// Fixes the functions of y.
    #[must_use]
    pub fn with_family(mut self, family: impl Into<Option<Family>>) -> Self {
        self.family = family.into();
        self
    }

    /// Fixes the Legendre degree of every term.
    #[must_use]
    pub fn with_degree(mut self, degree: impl Into<Option<usize>>) -> Self {
        self.degree = degree.into();
        self
    }

    /// Keeps every Hermite order up to this.
    #[must_use]
    pub fn with_order(mut self, order: impl Into<Option<usize>>) -> Self {
        self.order = order.into();
        self
    }

    /// Cuts the support into this many equal pieces.
    #[must_use]
    pub fn with_pieces(mut self, pieces: impl Into<Option<usize>>) -> Self {
        self.pieces = pieces.into();
        self
    }
}

//! The field across the guide.

use nalgebra::DVector;
use num_complex::Complex64;

use crate::Model;
use crate::waveguide::hermite;

/// A [`Field`](crate::Field) at one x, as a function of y.
///
/// It has two components: for Dirac the upper and the lower one of the spinor, and for Klein–Gordon
/// u and ∂ₓu.
#[derive(Clone, Debug)]
pub struct Section {
    pub(super) model: Model,
    pub(super) coefficients: [DVector<Complex64>; 2],
}

impl Section {
    /// Each component's coefficients on φ₀, φ₁, …
    pub fn coefficients(&self) -> &[DVector<Complex64>; 2] {
        &self.coefficients
    }

    /// The two components at y.
    pub fn at(&self, y: f64) -> [Complex64; 2] {
        let basis = hermite::functions(self.coefficients[1].len(), y);
        (self.coefficients.each_ref())
            .map(|series| series.iter().zip(&basis).map(|(c, phi)| c * phi).sum())
    }

    /// The current through the section, positive to the right.
    pub fn current(&self) -> f64 {
        let [first, second] = &self.coefficients;
        match self.model {
            Model::Dirac => first.norm_squared() - second.norm_squared(),
            Model::KleinGordon => first.dotc(second).im,
        }
    }
}

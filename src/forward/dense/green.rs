//! The outgoing Green's function of the unperturbed guide, as a sum over its modes:
//!
//! ```text
//! G(x, x₀) = Σₘ shapeₘ ⊗ dualₘ · e^{ikₙ|x − x₀|},   over the m = (n, ε) with ε(x − x₀) > 0.
//! ```
//!
//! For Klein–Gordon the shape is φₙ and the dual is iφₙ/2kₙ. For Dirac the shape is the spinor φₘ
//! and the dual is iε·ϑₘ†σ₃, where ⟨ϑₘ, φₚ⟩ = δₘₚ; this is the paper's eq. 7, at any sign of E.

use num_complex::Complex64;

use crate::waveguide::Spectrum;
use crate::{Mode, Model};

/// A function of y in the basis: a row of the spinor (0 for a scalar), and a Hermite order.
pub type Component = (usize, usize);

/// The transverse basis of the level-N problem.
pub fn components(model: Model, levels: usize) -> Vec<Component> {
    let row = |row, count| (0..count).map(move |order| (row, order));
    match model {
        Model::Dirac => row(0, levels).chain(row(1, levels + 1)).collect(),
        Model::KleinGordon => row(0, levels + 1).collect(),
    }
}

/// One mode's share of G. Vectors are sparse: (index of a component, coefficient).
pub struct Wave {
    pub mode: Mode,
    /// kₙ.
    pub wavenumber: Complex64,
    pub shape: Vec<(usize, Complex64)>,
    pub dual: Vec<(usize, Complex64)>,
}

pub struct Green {
    pub components: Vec<Component>,
    /// In the order of TR.
    pub waves: Vec<Wave>,
}

impl Green {
    pub fn new(spectrum: &Spectrum, levels: usize) -> Self {
        let (model, i) = (spectrum.model(), Complex64::I);
        let wave = |mode: Mode| {
            let (n, k) = (mode.level, spectrum.wavenumber(Mode::right(mode.level)));
            let (shape, dual) = match (model, n) {
                (Model::KleinGordon, _) => (vec![(n, 1.0.into())], vec![(n, i / (2.0 * k))]),
                (Model::Dirac, 0) => (vec![(levels, 1.0.into())], vec![(levels, i)]),
                (Model::Dirac, _) => {
                    let direction = mode.direction.opposite();
                    let [u, w] = spectrum.spinor(mode);
                    let [other_u, other_w] = spectrum.spinor(Mode { direction, ..mode });
                    // u₊w₋ − u₋w₊, in a form that does not cancel.
                    let determinant = 2.0 * k * u * other_u / (2.0 * n as f64).sqrt();
                    let (upper, lower, factor) = (n - 1, levels + n, i / determinant);
                    (
                        vec![(upper, u), (lower, w)],
                        vec![(upper, factor * other_w), (lower, factor * other_u)],
                    )
                }
            };
            Wave {
                mode,
                wavenumber: k,
                shape,
                dual,
            }
        };
        Self {
            components: components(model, levels),
            waves: Mode::up_to(model, levels).into_iter().map(wave).collect(),
        }
    }
}

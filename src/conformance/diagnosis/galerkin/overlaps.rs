//! The integrals ∫ φᵢ φⱼ f dy, as a code might compute them.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use crate::Profile;
use crate::waveguide::hermite;

#[derive(Clone, Copy)]
pub enum Overlaps {
    Exact,
    Gauss {
        nodes: usize,
        /// Whether the nodes are scaled to the Gaussian of the whole integrand, not of φᵢφⱼ alone.
        is_matched: bool,
        /// Whether a constant profile gets the identity, whatever the rule.
        spares_constants: bool,
    },
}

/// A quadrature rule, with the Hermite functions at its nodes.
pub struct Rule {
    pub nodes: Vec<f64>,
    weights: Vec<f64>,
    /// A column for each node.
    functions: DMatrix<f64>,
}

impl Overlaps {
    /// The rule for `size` functions and a profile, or for a formula.
    pub fn rule(self, size: usize, profile: Option<Profile>) -> Rule {
        let points = match (self, profile) {
            (Self::Exact, _) => trapezoid(size),
            (
                Self::Gauss {
                    spares_constants: true,
                    ..
                },
                Some(Profile::Constant),
            ) => gauss(size, 1.0),
            (
                Self::Gauss {
                    nodes,
                    is_matched: true,
                    ..
                },
                Some(Profile::Hermite(_)),
            ) => gauss(nodes, 1.5),
            (
                Self::Gauss {
                    nodes,
                    is_matched: true,
                    ..
                },
                Some(Profile::ScaledHermite(_)),
            ) => gauss(nodes, 2.0),
            (Self::Gauss { nodes, .. }, _) => gauss(nodes, 1.0),
        };
        let (nodes, weights): (Vec<_>, _) = points.into_iter().unzip();
        let values = nodes.iter().flat_map(|&y| hermite::functions(size, y));
        Rule {
            functions: DMatrix::from_vec(size, nodes.len(), values.collect()),
            nodes,
            weights,
        }
    }
}

impl Rule {
    /// The overlaps of the f that has these values at the nodes.
    pub fn overlaps(&self, values: impl Iterator<Item = f64>) -> DMatrix<f64> {
        let mut weighted = self.functions.clone();
        for ((mut column, value), weight) in
            weighted.column_iter_mut().zip(values).zip(&self.weights)
        {
            column *= value * weight;
        }
        weighted * self.functions.transpose()
    }
}

/// Exact to rounding for wavenumbers up to 2π/step, far past those of any level or profile.
fn trapezoid(size: usize) -> Vec<(f64, f64)> {
    const STEP: f64 = 1.0 / 32.0;
    let count = (((2.0 * size as f64).sqrt() + 6.0) / STEP) as i32;
    (-count..=count)
        .map(|i| (f64::from(i) * STEP, STEP))
        .collect()
}

/// The Gauss rule for the weight exp(−decay·y²), with that weight divided out of its own.
fn gauss(count: usize, decay: f64) -> Vec<(f64, f64)> {
    let (n, width) = (count as f64, decay.powf(-0.5));
    let top_two = |y| {
        *hermite::functions(count + 1, y)
            .last_chunk::<2>()
            .expect("there is a node")
    };
    // The zeros of φₙ lie inside its turning points, and are at least π/√(2n + 1) apart.
    let turning_point = (2.0 * n + 1.0).sqrt();
    let step = PI / turning_point / 4.0;
    let grid = (0..=(2.0 * turning_point / step) as usize)
        .map(|i| (i as f64 + 0.3) * step - turning_point);
    let signs: Vec<_> = grid.map(|y| (y, top_two(y)[1] > 0.0)).collect();
    let brackets = signs.windows(2).filter(|pair| pair[0].1 != pair[1].1);
    let point = |pair: &[(f64, bool)]| {
        let mut y = (pair[0].0 + pair[1].0) / 2.0;
        for _ in 0..4 {
            let [below, value] = top_two(y);
            y -= value / ((2.0 * n).sqrt() * below - y * value);
        }
        (width * y, width / (n * top_two(y)[0].powi(2)))
    };
    brackets.map(point).collect()
}

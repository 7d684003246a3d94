//! The large space that an adapted basis is drawn from.
//!
//! The first m squeezed Hermite functions √s·φₙ(s·y) fill an ellipse in phase space, with half-axes
//! `reach` = √(2m)/s and `band` = √(2m)·s. On them a = y + d/dy is known exactly:
//!
//! ```text
//! a·eₙ = α√n·eₙ₋₁ + β√(n + 1)·eₙ₊₁,     α, β = (1/s ± s)/√2.
//! ```
//!
//! So a*a is tridiagonal within each parity. Its lowest eigenfunctions are the Hermite functions, for
//! which the exact ones are put; the rest are the reservoir's modes, all closed.

use std::f64::consts::SQRT_2;

use faer::{Mat, MatRef, Side};

use crate::expansion::Sampling;
use crate::waveguide::{Extent, hermite};
use crate::{Error, Result};

/// An ellipse this far outside a Hermite function's turning point holds it to 1e-8. The modes'
/// thresholds are then right to the square of that.
pub const MARGIN: f64 = 5.5;

/// The half-axes of the ellipse.
#[derive(Clone, Copy)]
pub struct Ellipse {
    pub reach: f64,
    pub band: f64,
}

impl Ellipse {
    /// m.
    pub fn size(self) -> usize {
        (self.reach * self.band / 2.0).ceil() as usize
    }

    /// s, with few bits so that s·y is exact on a grid.
    fn squeeze(self) -> f64 {
        ((self.band / self.reach).sqrt() * 64.0).round() / 64.0
    }

    /// Where its functions live, tails included.
    pub fn extent(self) -> Extent {
        let (edge, squeeze) = (
            hermite::turning_point(self.size() + 1) + 3.5,
            self.squeeze(),
        );
        Extent {
            reach: edge / squeeze,
            band: edge * squeeze,
        }
    }
}

pub struct Reservoir {
    pub ellipse: Ellipse,
    pub sampling: Sampling,
    /// φ₀…φ_L on the grid. They belong to every basis.
    pub exact: Mat<f64>,
    /// The modes on the grid, for the upper and the lower component.
    pub modes: [Mat<f64>; 2],
    /// σ of each mode, rising.
    pub roots: Vec<f64>,
    /// Each mode's coefficients on the squeezed functions, and those functions on the grid.
    coefficients: Mat<f64>,
    squeezed: Mat<f64>,
    /// What a*a sends out of the reservoir from each mode, onto eₘ and eₘ₊₁.
    pub rim: Mat<f64>,
}

impl Reservoir {
    /// With the levels up to `exact` kept as they are, on a grid made for the ellipse's extent.
    pub fn new(ellipse: Ellipse, exact: usize, sampling: Sampling) -> Result<Self> {
        let (size, squeeze) = (ellipse.size(), ellipse.squeeze());
        let [alpha, beta] = [squeeze, -squeeze].map(|s| (1.0 / squeeze + s) / SQRT_2);
        let link = |n: usize| alpha * beta * (((n + 1) * (n + 2)) as f64).sqrt();
        let mut eigenpairs = Vec::with_capacity(size);
        for parity in 0..2 {
            let count = (size - parity).div_ceil(2);
            let block = Mat::from_fn(count, count, |i, j| {
                match (2 * j + parity, i.wrapping_sub(j)) {
                    (n, 0) => alpha * alpha * n as f64 + beta * beta * (n + 1) as f64,
                    (n, 1) => link(n),
                    _ => 0.0,
                }
            });
            let (values, vectors) = diagonalise(block.as_ref())?;
            let columns = vectors.col_iter().map(|column| column.to_owned());
            eigenpairs.extend(
                values
                    .into_iter()
                    .zip(columns)
                    .map(|(value, vector)| (value, parity, vector)),
            );
        }
        eigenpairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let closed = &eigenpairs[exact + 1..];
        let roots: Vec<_> = closed.iter().map(|(value, ..)| value.sqrt()).collect();
        let coefficient = |n: usize, j: usize| match &closed[j] {
            (_, parity, vector) if n < size && n % 2 == *parity => vector[n / 2],
            _ => 0.0,
        };
        let coefficients = Mat::from_fn(size + 1, closed.len(), coefficient);
        let images = Mat::from_fn(size + 1, closed.len(), |n, j| {
            let raised = n.checked_sub(1).map_or(0.0, |below| coefficient(below, j));
            let lowered = alpha * ((n + 1) as f64).sqrt() * coefficient(n + 1, j);
            (lowered + beta * (n as f64).sqrt() * raised) / roots[j]
        });
        let rim = Mat::from_fn(2, closed.len(), |i, j| {
            link(size - 2 + i) * coefficient(size - 2 + i, j)
        });

        let squeezed = sampling.grid.hermite(size + 1, squeeze);
        let exact = sampling.grid.hermite(exact + 1, 1.0);
        let modes = [(&images, 1), (&coefficients, 0)].map(|(coefficients, fewer)| {
            let mut modes = &squeezed * coefficients;
            project_out(exact.get(.., ..exact.ncols() - fewer), &mut modes);
            modes
        });
        Ok(Self {
            ellipse,
            sampling,
            exact,
            modes,
            roots,
            coefficients,
            squeezed,
            rim,
        })
    }

    /// The Hermite functions of one component: the upper has one fewer.
    pub fn exact_in(&self, component: usize) -> MatRef<'_, f64> {
        self.exact.get(.., ..self.exact.ncols() + component - 1)
    }

    /// Functions of another reservoir, on the modes of this one.
    pub fn take_over(&self, other: &Self, functions: MatRef<'_, f64>) -> Mat<f64> {
        let squeezed =
            (self.sampling.grid).hermite(other.coefficients.nrows(), other.ellipse.squeeze());
        self.modes[1].transpose() * (squeezed * (&other.coefficients * functions))
    }

    /// Of what these functions hold near the ellipse, the share that is near its ends in y rather
    /// than those in wavenumber.
    pub fn share_at_ends(&self, functions: MatRef<'_, f64>) -> f64 {
        let mut outer = &self.coefficients * functions;
        let size = outer.nrows();
        for (n, mut row) in outer.row_iter_mut().enumerate() {
            // A smooth window keeps each part of the ellipse's rim where it is in y.
            let depth = ((size - n) as f64 / (0.3 * size as f64)).min(1.0);
            row *=
                faer::Scale((std::f64::consts::PI * depth).sin().powi(2) * (1.0 - depth).powi(2));
        }
        let values = &self.squeezed * outer;
        self.weight_at_ends(values.as_ref()) / values.squared_norm_l2().max(f64::MIN_POSITIVE)
    }

    /// The squared norm of functions on the grid, where the ellipse's rim is nearer its ends in y than
    /// those in wavenumber.
    pub fn weight_at_ends(&self, values: MatRef<'_, f64>) -> f64 {
        let count =
            (self.sampling.grid.points).partition_point(|&y| y < -0.65 * self.ellipse.reach);
        let ends = [
            values.get(..count, ..),
            values.get(values.nrows() - count.., ..),
        ];
        ends.iter().map(|end| end.squared_norm_l2()).sum()
    }
}

/// Takes out of each column its part along some orthonormal ones.
pub fn project_out(orthonormal: MatRef<'_, f64>, columns: &mut Mat<f64>) {
    let along = orthonormal * (orthonormal.transpose() * &*columns);
    *columns -= along;
}

/// The rising eigenvalues and the eigenvectors of a symmetric matrix, from its lower triangle.
pub fn diagonalise(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    if matrix.nrows() == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    let eigen = (matrix.self_adjoint_eigen(Side::Lower))
        .map_err(|_| Error::accuracy("the transverse basis could not be diagonalised"))?;
    Ok((
        eigen.S().column_vector().iter().copied().collect(),
        eigen.U().to_owned(),
    ))
}

/// Row j times `factor(roots[j])`.
pub fn scaled(matrix: MatRef<'_, f64>, roots: &[f64], factor: impl Fn(f64) -> f64) -> Mat<f64> {
    let factors = faer::Col::from_fn(roots.len(), |j| factor(roots[j]));
    factors.as_diagonal() * matrix
}

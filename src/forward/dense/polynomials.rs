//! The orthonormal Legendre polynomials pⱼ on [−1, 1], and the integrals that a slab needs of them.

use faer::Mat;
use num_complex::Complex64;

use crate::waveguide::legendre;

/// Gauss nodes beyond those that the polynomials need, to resolve an exponential across a slab.
const SPARE_NODES: usize = 14;

/// p₀, …, p_{size−1}.
pub struct Polynomials {
    pub size: usize,
    /// (t, weight), exact for a product of three polynomials of the basis.
    rule: Vec<(f64, f64)>,
    /// pⱼ at the nodes, one to a row.
    values: Mat<f64>,
    /// At each node, for the lag d = 1 + t: the correlations ∫ pᵢ(s + d) pⱼ(s) ds over [−1, 1 − d].
    correlations: Vec<Mat<f64>>,
}

impl Polynomials {
    pub fn new(size: usize) -> Self {
        let tabulate = |points: Vec<f64>| {
            let mut table = Mat::zeros(points.len(), size);
            for (row, t) in points.into_iter().enumerate() {
                for (j, p) in legendre::polynomials(t).take(size).enumerate() {
                    table[(row, j)] = (j as f64 + 0.5).sqrt() * p;
                }
            }
            table
        };
        let (rule, inner) = (
            legendre::gauss(size + SPARE_NODES.max(size / 2)),
            legendre::gauss(size),
        );
        let correlation = |&(t, _): &(f64, f64)| {
            let (half_lag, half_range) = ((1.0 + t) / 2.0, (1.0 - t) / 2.0);
            let [ahead, behind] = [half_lag, -half_lag]
                .map(|centre| tabulate(inner.iter().map(|n| centre + half_range * n.0).collect()));
            weighted_products(&ahead, &behind, |row| half_range * inner[row].1)
        };
        Self {
            size,
            values: tabulate(rule.iter().map(|node| node.0).collect()),
            correlations: rule.iter().map(correlation).collect(),
            rule,
        }
    }

    /// ∫ pᵢ v pⱼ dt, for a polynomial v of lower degree than the size.
    pub fn multiplier(&self, v: impl Fn(f64) -> f64) -> Mat<f64> {
        weighted_products(&self.values, &self.values, |row| {
            self.rule[row].1 * v(self.rule[row].0)
        })
    }

    /// The column of ∫ pⱼ(t) e^{z(1 + sign·t)} dt.
    pub fn exponential(&self, z: Complex64, sign: f64) -> Mat<Complex64> {
        let samples: Vec<_> = (self.rule.iter())
            .map(|(t, weight)| weight * (z * (1.0 + sign * t)).exp())
            .collect();
        Mat::from_fn(self.size, 1, |j, _| {
            let pairs = self.values.col(j).iter().zip(&samples);
            pairs.map(|(p, sample)| p * sample).sum()
        })
    }

    /// ∬ pᵢ(t) e^{z(t − s)} pⱼ(s) ds dt over s < t. As an integral over the lag it has no kink.
    pub fn convolution(&self, z: Complex64) -> Mat<Complex64> {
        let samples: Vec<_> = (self.rule.iter())
            .map(|(t, weight)| weight * (z * (1.0 + t)).exp())
            .collect();
        Mat::from_fn(self.size, self.size, |i, j| {
            let pairs = self.correlations.iter().zip(&samples);
            pairs.map(|(c, sample)| c[(i, j)] * sample).sum()
        })
    }
}

/// Aᵀ diag(weight) B.
fn weighted_products(a: &Mat<f64>, b: &Mat<f64>, weight: impl Fn(usize) -> f64) -> Mat<f64> {
    let weights: Vec<_> = (0..b.nrows()).map(weight).collect();
    a.transpose() * Mat::from_fn(b.nrows(), b.ncols(), |row, j| weights[row] * b[(row, j)])
}

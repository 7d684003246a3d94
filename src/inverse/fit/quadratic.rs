//! Gauss–Newton's quadratic model of the objective, diagonalised.
//!
//! Coefficients are scaled so that their Euclidean norm is the L² norm of each term's polynomial.
//! With J = UΣVᵀ and z the scaled distance from the start, ‖r + Jδ‖² + α‖z + δ‖² then falls into one
//! parabola along each column of V.

use faer::{Col, Mat, MatRef};

use crate::{Error, Result};

pub struct Quadratic {
    /// Falling, and zero where they cannot be told from the solver's error.
    pub singular_values: Vec<f64>,
    /// V.
    pub directions: Mat<f64>,
    /// A singular value up to this counts as zero.
    pub resolution: f64,
    /// Uᵀr and Vᵀz.
    residual: Col<f64>,
    distance: Col<f64>,
    /// α.
    pub regularisation: f64,
}

/// A step, in scaled coefficients.
pub struct Step {
    pub change: Col<f64>,
    pub length: f64,
    /// The fall of the penalised objective that the model predicts.
    pub gain: f64,
}

/// U, the singular values and V.
pub fn decompose(matrix: MatRef<'_, f64>) -> Result<(Mat<f64>, Vec<f64>, Mat<f64>)> {
    let svd = (matrix.is_all_finite().then(|| matrix.svd().ok()).flatten())
        .ok_or_else(|| Error::accuracy("the Jacobian is beyond the range of f64"))?;
    let values = svd.S().column_vector().iter().copied().collect();
    Ok((svd.U().to_owned(), values, svd.V().to_owned()))
}

impl Quadratic {
    /// From a matrix with the Gram matrix of [J r]. J is good to `precision`, relative to its largest
    /// singular value or to `typical`, whichever is greater.
    pub fn new(
        factor: &Mat<f64>,
        distance: &Col<f64>,
        precision: f64,
        typical: f64,
    ) -> Result<Self> {
        let count = distance.nrows();
        let (left, mut singular_values, directions) = decompose(factor.get(.., ..count))?;
        let resolution = precision * singular_values[0].max(typical);
        (singular_values.iter_mut().filter(|s| **s <= resolution)).for_each(|s| *s = 0.0);
        Ok(Self {
            residual: left.transpose() * factor.col(count),
            distance: directions.transpose() * distance,
            singular_values,
            directions,
            resolution,
            regularisation: 0.0,
        })
    }

    pub fn rank(&self) -> usize {
        self.singular_values.partition_point(|&s| s > 0.0)
    }

    /// ΣVᵀ, which is J up to a rotation of the residuals.
    pub fn jacobian(&self) -> Mat<f64> {
        let count = self.singular_values.len();
        Mat::from_fn(count, count, |i, j| {
            self.singular_values[i] * self.directions[(j, i)]
        })
    }

    /// The step that minimises the model plus damping·‖δ‖².
    pub fn step(&self, damping: f64) -> Step {
        let (alpha, mut gain) = (self.regularisation, 0.0);
        let along = Col::from_fn(self.singular_values.len(), |i| {
            let sigma = self.singular_values[i];
            let slope = sigma * self.residual[i] + alpha * self.distance[i];
            let curvature = sigma * sigma + alpha;
            let delta = if curvature > 0.0 {
                -slope / (curvature + damping)
            } else {
                0.0
            };
            gain -= (2.0 * slope + curvature * delta) * delta;
            delta
        });
        Step {
            change: &self.directions * &along,
            length: along.norm_l2(),
            gain,
        }
    }

    /// The α under which the data are likeliest, if the residuals have unit variance and each scaled
    /// coefficient is drawn about its start with variance 1/α.
    ///
    /// The datum along direction i then has variance 1 + σᵢ²/α. Unlike the discrepancy principle,
    /// this looks only at the directions that a fit can change, so it is as sharp with a million
    /// entries as with a hundred.
    pub fn likeliest_regularisation(&self) -> f64 {
        let Some(&least) = self.singular_values[..self.rank()].last() else {
            return 0.0;
        };
        let surprise = |log_alpha: f64| {
            let term = |i: usize| {
                let sigma = self.singular_values[i];
                let variance = 1.0 + (2.0 * sigma.ln() - log_alpha).exp();
                variance.ln() + (sigma * self.distance[i] - self.residual[i]).powi(2) / variance
            };
            (0..self.rank()).map(term).sum::<f64>()
        };
        // Past these ends the penalty changes nothing, or leaves nothing.
        let (mut low, mut high) = (
            2.0 * least.ln() - 30.0,
            2.0 * self.singular_values[0].ln() + 15.0,
        );
        for points in [200, 20, 20, 20, 20] {
            let spacing = (high - low) / f64::from(points);
            let grid = (0..=points).map(|i| low + spacing * f64::from(i));
            let scored = grid
                .map(|x| (surprise(x), x))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let (_, best) = scored.expect("the grid has points");
            (low, high) = (best - spacing, best + spacing);
        }
        ((low + high) / 2.0).exp()
    }
}

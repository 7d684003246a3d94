//! An even grid in y, on which the trapezoidal rule gives overlaps to rounding.

use std::f64::consts::PI;

use faer::{Mat, MatRef};

use super::hermite;

/// Where a set of functions lives: |y| < `reach`, with wavenumbers below `band`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub reach: f64,
    pub band: f64,
}

impl Extent {
    /// That of φ₀…φ_N. Outside it a product of two of them is below 1e-16.
    pub fn of_levels(levels: usize) -> Self {
        let turning_point = hermite::turning_point(levels + 1);
        Self {
            reach: turning_point + 5.0,
            band: turning_point + 4.5,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub extent: Extent,
    pub step: f64,
    /// Odd multiples of half the step, rising.
    pub points: Vec<f64>,
}

impl Grid {
    /// A grid that tells wavenumbers apart up to `nyquist`.
    pub fn new(extent: Extent, nyquist: f64) -> Self {
        // A step of few bits makes every y and y² exact.
        const BITS: f64 = 16384.0;
        let step = (PI / nyquist * BITS).floor().max(1.0) / BITS;
        let half = (extent.reach / step).ceil() as i32;
        let points = (-half..half).map(|i| (f64::from(i) + 0.5) * step).collect();
        Self {
            extent,
            step,
            points,
        }
    }

    /// The first `count` of √s·φₙ(s·y) as columns, times √step so that they are orthonormal.
    pub fn hermite(&self, count: usize, squeeze: f64) -> Mat<f64> {
        let mut table = hermite::table(count, self.points.iter().map(|y| squeeze * y));
        table *= faer::Scale((squeeze * self.step).sqrt());
        table
    }
}

/// leftᵀ·diag(values)·right.
pub fn overlap(left: MatRef<'_, f64>, values: &[f64], right: MatRef<'_, f64>) -> Mat<f64> {
    // A profile that decays leaves most of the grid out.
    let matters = |value: &f64| value.abs() > 1e-19;
    let first = values.iter().position(matters).unwrap_or(0);
    let rows = first..values.iter().rposition(matters).map_or(0, |last| last + 1);
    let weights = faer::ColRef::from_slice(&values[rows.clone()]).as_diagonal();
    left.get(rows.clone(), ..).transpose() * (weights * right.get(rows, ..))
}

//! Hermite functions, and the overlaps ∫ φᵢ φⱼ f dy with a transverse profile f.

use std::f64::consts::{LN_2, PI, SQRT_2, TAU};
use std::sync::LazyLock;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::Profile;
use crate::problem::limits;

/// Past its turning point by this much, a Hermite function is below 1e-20. So is its transform.
const TAIL: f64 = 9.0;

/// φ₀(y), …, φ_{count−1}(y).
pub fn functions(count: usize, y: f64) -> Vec<f64> {
    let mut values = vec![0.0; count];
    fill(y, (0..).map(ladder), &mut values);
    values
}

/// φₖ(y) alone, for the order of a profile.
fn function(k: usize, y: f64) -> f64 {
    static FACTORS: LazyLock<Vec<[f64; 2]>> =
        LazyLock::new(|| (0..=limits::HERMITE_ORDER).map(ladder).collect());
    let factors = (0..=k).map(|n| FACTORS.get(n).copied().unwrap_or_else(|| ladder(n)));
    recurrence(y, factors).last().map_or(0.0, unscaled)
}

/// φ₀, …, φ_{count−1} at many points, one to a row.
pub fn table(count: usize, points: impl ExactSizeIterator<Item = f64>) -> Mat<f64> {
    let factors: Vec<_> = (0..count).map(ladder).collect();
    let mut columns = Mat::zeros(count, points.len());
    for (i, y) in points.enumerate() {
        fill(y, factors.iter().copied(), columns.col_as_slice_mut(i));
    }
    columns.transpose().to_owned()
}

/// The a and b of φₙ₊₁ = a·yφₙ − b·φₙ₋₁.
fn ladder(n: usize) -> [f64; 2] {
    let n = n as f64;
    [(2.0 / (n + 1.0)).sqrt(), (n / (n + 1.0)).sqrt()]
}

fn fill(y: f64, factors: impl Iterator<Item = [f64; 2]>, zeros: &mut [f64]) {
    for (value, scaled) in zeros.iter_mut().zip(recurrence(y, factors)) {
        *value = unscaled(scaled);
    }
}

/// Each φₙ(y) as a number and a power of 2, since φ₀ underflows past |y| = 38, where high orders
/// do not. It is empty where they all do.
fn recurrence(y: f64, factors: impl Iterator<Item = [f64; 2]>) -> impl Iterator<Item = (f64, i32)> {
    const STRIDE: i32 = 512;
    let exponent = -y * y / 2.0;
    let mut deferred = STRIDE * (exponent.max(-1e7) / (LN_2 * f64::from(STRIDE))) as i32;
    let mut current = PI.powf(-0.25) * (exponent - LN_2 * f64::from(deferred)).exp();
    let mut previous = 0.0;
    let count = if exponent < -1e7 { 0 } else { usize::MAX };
    factors.take(count).map(move |[a, b]| {
        let value = (current, deferred);
        (previous, current) = (current, a * y * current - b * previous);
        if deferred < 0 && current.abs() > 1.0 {
            let scale = 2f64.powi(-STRIDE);
            (previous, current, deferred) = (previous * scale, current * scale, deferred + STRIDE);
        }
        value
    })
}

fn unscaled((value, power): (f64, i32)) -> f64 {
    match power {
        0 => value,
        ..-1074 => 0.0,
        _ => value * f64::from(power).exp2(),
    }
}

/// φₖ oscillates for |y| up to this, with wavenumbers up to the same.
pub fn turning_point(k: usize) -> f64 {
    (2.0 * k as f64 + 1.0).sqrt()
}

impl Profile {
    /// The profile as amplitude·φₖ(stretch·y): (k, stretch, amplitude).
    fn shape(self) -> Option<(usize, f64, f64)> {
        match self {
            Self::Constant => None,
            Self::Hermite(k) => Some((k, 1.0, 1.0)),
            Self::ScaledHermite(k) => Some((k, SQRT_2, SQRT_2 * PI.powf(0.25))),
        }
    }

    /// The profile's value at y.
    pub(crate) fn at(self, y: f64) -> f64 {
        self.shape().map_or(1.0, |(k, stretch, amplitude)| {
            amplitude * function(k, stretch * y)
        })
    }

    /// The wavenumber up to which the profile oscillates, and that past which it has nothing.
    pub(crate) fn bandwidths(self) -> [f64; 2] {
        self.shape().map_or([0.0; 2], |(k, stretch, _)| {
            [0.0, TAIL].map(|tail| stretch * (turning_point(k) + tail))
        })
    }

    /// A bound on |f|, and so on the norm of its overlaps. The peak of φₖ falls like k^(−1/12).
    pub(crate) fn bound(self) -> f64 {
        self.shape().map_or(1.0, |(k, _, amplitude)| {
            amplitude
                * if k == 0 {
                    0.752
                } else {
                    0.645 * (k as f64).powf(-1.0 / 12.0)
                }
        })
    }
}

/// For each profile, the `size` × `size` matrix of ∫ φᵢ φⱼ f dy, to about 1e-15 absolutely.
/// Entries that vanish by parity are exactly zero.
///
/// The integrand is concentrated in both position and frequency, so the trapezoidal rule is exact
/// to rounding once its grid resolves the sum of the three bandwidths.
pub fn overlaps(profiles: &[Profile], size: usize) -> Vec<Mat<f64>> {
    let (mut reach, mut bandwidth) = (0.0_f64, 0.0_f64);
    for (k, stretch, _) in profiles.iter().filter_map(|profile| profile.shape()) {
        reach = reach.max((turning_point(k) + TAIL) / stretch);
        bandwidth = bandwidth.max(turning_point(k) * stretch);
    }
    bandwidth += 2.0 * turning_point(size) + 2.0 * TAIL;
    // A step of few bits makes every y and y² exact. By parity, y > 0 is enough.
    let step = (TAU / bandwidth * 1024.0).floor() / 1024.0;
    let count = (reach.min(turning_point(size) + TAIL) / step).ceil() as usize;
    let grid: Vec<f64> = (0..count).map(|i| (i as f64 + 0.5) * step).collect();
    let values: Vec<_> = grid.iter().map(|&y| functions(size, y)).collect();
    let basis = Mat::from_fn(size, count, |n, i| values[i][n]);

    let overlap = |profile: &Profile| {
        let Some(k) = profile.order() else {
            return Mat::identity(size, size);
        };
        let weights: Vec<f64> = grid.iter().map(|&y| 2.0 * step * profile.at(y)).collect();
        let weighted = Mat::from_fn(size, count, |n, i| basis[(n, i)] * weights[i]);
        let mut sum = Mat::zeros(size, size);
        matmul(
            &mut sum,
            Accum::Replace,
            &weighted,
            basis.transpose(),
            1.0,
            Par::Seq,
        );
        Mat::from_fn(size, size, |i, j| match (i + j + k) % 2 {
            0 => sum[(i.max(j), i.min(j))],
            _ => 0.0,
        })
    };
    profiles.iter().map(overlap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn high_orders_stay_normalised_where_the_gaussian_underflows() {
        let step = 1.0 / 32.0;
        let squares = (-2000..2000).map(|i| functions(1501, f64::from(i) * step)[1500].powi(2));
        assert!((squares.sum::<f64>() * step - 1.0).abs() < 1e-13);
    }

    #[test]
    fn overlaps_obey_the_ladder_relation() {
        // y·φₖ = √((k+1)/2) φₖ₊₁ + √(k/2) φₖ₋₁, and y may act on the profile or on φⱼ alike.
        for (k, size) in [(1, 6), (4, 300), (300, 400)] {
            let g = overlaps(&[k - 1, k, k + 1].map(Profile::Hermite), size);
            let half = |n: usize| (n as f64 / 2.0).sqrt();
            for (i, j) in (0..size).flat_map(|i| (1..size - 1).map(move |j| (i, j))) {
                let on_profile = half(k + 1) * g[2][(i, j)] + half(k) * g[0][(i, j)];
                let on_mode = half(j + 1) * g[1][(i, j + 1)] + half(j) * g[1][(i, j - 1)];
                assert!((on_profile - on_mode).abs() < 3e-14, "{k} {i} {j}");
            }
        }
    }

    #[test]
    fn lowest_overlaps_are_gaussian_integrals() {
        let g = overlaps(&[Profile::Hermite(0), Profile::ScaledHermite(0)], 1);
        assert!((g[0][(0, 0)] - PI.powf(-0.25) * (2.0_f64 / 3.0).sqrt()).abs() < 1e-15);
        assert!((g[1][(0, 0)] - 1.0).abs() < 1e-15);
    }

    #[test]
    fn the_bound_holds() {
        for k in [0, 1, 2, 3, 10, 100, 1000] {
            let profile = Profile::Hermite(k);
            let peak = (0..5000)
                .map(|i| profile.at(f64::from(i) / 100.0).abs())
                .fold(0.0, f64::max);
            assert!(
                peak <= profile.bound() && profile.bound() < 1.1 * peak,
                "{k}: {peak}"
            );
        }
    }
}

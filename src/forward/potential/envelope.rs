//! How large the potential is on a piece, for planning.
//!
//! ‖V(x)‖ at any level is at most the largest |V(x, y)| over y. That is sampled on a grid rather
//! than bounded part by part, since the parts of an expansion largely cancel.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::waveguide::legendre::{self, add_series};
use crate::{Pauli, Profile, Term};

/// What a peak may exceed its samples by, at three samples to a half wave.
const SAMPLING_MARGIN: f64 = 1.15;

/// The sum of the Legendre terms on a piece that share a Pauli matrix and a profile.
pub struct Separable {
    pub pauli: Pauli,
    pub profile: Profile,
    pub series: Vec<f64>,
}

/// The profiles of a problem, on a grid that resolves them all.
pub struct Transverse {
    profiles: Vec<(Profile, OnceLock<Vec<f64>>)>,
    grid: Vec<f64>,
}

impl Transverse {
    /// For profiles in sorted order.
    pub fn new(profiles: Vec<Profile>) -> Self {
        let order = profiles
            .iter()
            .filter_map(|profile| profile.order())
            .max()
            .unwrap_or(0);
        let turning_point = (2.0 * order as f64 + 1.0).sqrt();
        let step = PI / (3.0 * 1.5 * turning_point);
        let half = ((turning_point + 3.0) / step) as i32;
        let grid = (-half..=half).map(|i| f64::from(i) * step).collect();
        Self {
            profiles: profiles
                .into_iter()
                .map(|profile| (profile, OnceLock::new()))
                .collect(),
            grid,
        }
    }

    /// The operations that a term adds to the making of each of its pieces.
    pub fn cost(&self, term: &Term) -> f64 {
        let length = term.legendre().len();
        (4 * length * (self.grid.len() + 6 * length)) as f64
    }

    /// The largest |Σ weight·profile| over y.
    fn peak(&self, parts: &[Separable], weight: impl Fn(&Separable) -> f64) -> f64 {
        let bound: f64 = parts
            .iter()
            .map(|part| weight(part).abs() * part.profile.bound())
            .sum();
        if parts.len() == 1 || bound == 0.0 {
            return bound;
        }
        let mut sum = Vec::new();
        for part in parts {
            let index = self
                .profiles
                .binary_search_by_key(&part.profile, |entry| entry.0);
            let values = &self.profiles[index.expect("the profile belongs to a term")].1;
            let values =
                values.get_or_init(|| self.grid.iter().map(|&y| part.profile.at(y)).collect());
            let weight = weight(part);
            add_series(&mut sum, values.iter().map(|value| weight * value));
        }
        bound.min(SAMPLING_MARGIN * sum.iter().fold(0.0, |peak, value| value.abs().max(peak)))
    }
}

pub struct Envelope {
    /// The norms of V's matrix Legendre coefficients.
    coefficients: Vec<f64>,
    /// The largest ‖V‖ on the piece.
    pub peak: f64,
}

impl Envelope {
    /// For parts sorted by Pauli matrix.
    pub fn new(parts: &[Separable], transverse: &Transverse) -> Self {
        let norm = |weight: &dyn Fn(&Separable) -> f64| -> f64 {
            let by_pauli = parts.chunk_by(|a, b| a.pauli == b.pauli);
            by_pauli.map(|parts| transverse.peak(parts, weight)).sum()
        };
        let length = parts
            .iter()
            .map(|part| part.series.len())
            .max()
            .unwrap_or(0);
        let coefficients: Vec<_> = (0..length)
            .map(|j| norm(&|part| part.series.get(j).copied().unwrap_or(0.0)))
            .collect();
        let samples = (0..=3 * length).map(|i| {
            let t = (PI * i as f64 / (3 * length).max(1) as f64).cos();
            norm(&|part| legendre::evaluate(&part.series, t))
        });
        let peak = (SAMPLING_MARGIN * samples.fold(0.0, f64::max)).min(coefficients.iter().sum());
        Self { coefficients, peak }
    }

    /// Adds a potential whose coefficients have these norms.
    pub fn add(&mut self, norms: &[f64], peak: f64) {
        add_series(&mut self.coefficients, norms.iter().copied());
        self.peak += peak.min(norms.iter().sum());
    }

    /// Bounds on ‖V‖ at t = 1 + reach, and on its mean from t = 1 to there. Legendre polynomials
    /// grow fastest past the ends, so these hold at that distance from any slab.
    pub fn beyond(&self, reach: f64) -> (f64, f64) {
        let values = legendre::polynomials(1.0 + reach).skip(1);
        let (mut below, mut here) = (1.0, 1.0);
        let (mut peak, mut integral) = (0.0, 0.0);
        for ((j, norm), above) in self.coefficients.iter().enumerate().zip(values) {
            peak += norm * here;
            integral += norm * (above - below) / (2 * j + 1) as f64;
            (below, here) = (here, above);
        }
        if peak.is_finite() && integral.is_finite() {
            (peak, if reach > 1e-9 { integral / reach } else { peak })
        } else {
            (f64::INFINITY, f64::INFINITY)
        }
    }
}

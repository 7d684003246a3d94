//! Weights from a stated noise level.

use num_complex::Complex64;

use crate::inverse::objective::Objective;
use crate::{Error, Result};

/// Under relative noise, no entry is trusted as if it were smaller than this share of the typical
/// one: a model's near-zeros are not accurate enough to carry unbounded weight.
const FLOOR: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Noise {
    pub absolute: f64,
    pub relative: f64,
}

pub fn checked(sigma: f64) -> Result<f64> {
    if (0.0..=1e30).contains(&sigma) {
        return Ok(sigma);
    }
    Err(Error::input(format!(
        "a noise level must lie between 0 and 1e30, not {sigma:e}"
    )))
}

/// The observations' departure from V = 0, and their noise.
pub struct Signal<'a> {
    objective: &'a Objective<'a>,
    noise: Noise,
    free: Vec<Complex64>,
    /// The entries when every unknown is zero: those of the formula terms alone.
    background: Vec<Complex64>,
    /// The weights as given.
    pub weights: Vec<f64>,
}

impl<'a> Signal<'a> {
    pub fn new(objective: &'a Objective<'a>, noise: Noise) -> Result<Self> {
        let (free, unknowns) = (objective.free_values(), objective.unknowns);
        let background = match unknowns.problem().formulas() {
            [] => free.clone(),
            _ => {
                objective
                    .values(&unknowns.problem_at(&vec![0.0; unknowns.count()])?)?
                    .0
            }
        };
        Ok(Self {
            weights: objective.observations.weights(),
            objective,
            noise,
            free,
            background,
        })
    }

    /// Multiplies each weight by a factor.
    pub fn reweight(&mut self, factors: impl Iterator<Item = f64>) {
        (self.weights.iter_mut().zip(factors)).for_each(|(weight, factor)| *weight *= factor);
    }

    /// Π when every unknown is zero: what a fit has to explain.
    pub fn sought(&self) -> f64 {
        self.objective.misfit(&self.background, &self.weights)
    }

    /// Π at V = 0, by which relative noise goes.
    fn power(&self) -> f64 {
        self.objective.misfit(&self.free, &self.weights)
    }

    pub fn is_noisy(&self) -> bool {
        self.noise.absolute > 0.0 || self.noise.relative > 0.0
    }

    /// The number of real and imaginary parts that have any weight.
    pub fn parts(&self) -> f64 {
        2.0 * self.weights.iter().filter(|&&w| w > 0.0).count() as f64
    }

    /// The Π that noise alone would leave, were these the true values.
    pub fn expected_misfit(&self, values: &[Complex64]) -> f64 {
        let weighed = self
            .sizes(values)
            .zip(&self.weights)
            .filter(|&(_, &w)| w > 0.0);
        weighed.map(|(size, _)| 2.0 * self.variance(size)).sum()
    }

    /// The reciprocal variance of each entry's parts, or the given weights if no noise is stated.
    ///
    /// Relative noise is sized by the current values: sized by the observed ones, it would favour
    /// the entries that noise has made small. While much of the signal is unexplained, those values
    /// mean little, and the floor is raised to match.
    pub fn precisions(&self, values: &[Complex64]) -> Vec<f64> {
        if !self.is_noisy() {
            return self.weights.clone();
        }
        let unexplained =
            self.objective.misfit(values, &self.weights) - self.expected_misfit(values);
        let share = (unexplained / self.power().max(f64::MIN_POSITIVE)).clamp(FLOOR * FLOOR, 1.0);
        self.precisions_above(values, share)
    }

    /// The residual's root mean square, in units of the stated noise.
    pub fn excess(&self, values: &[Complex64]) -> f64 {
        let precisions = self.precisions_above(values, FLOOR * FLOOR);
        (self.objective.misfit(values, &precisions) / self.parts()).sqrt()
    }

    fn precisions_above(&self, values: &[Complex64], share: f64) -> Vec<f64> {
        let floor = share * self.power() / self.weights.iter().sum::<f64>();
        let least = self.objective.tolerance.powi(2);
        let precision =
            |(size, w): (f64, &f64)| w / (self.variance(size + floor) + w * least).max(1e-150);
        self.sizes(values)
            .zip(&self.weights)
            .map(precision)
            .collect()
    }

    /// |value − free value|².
    fn sizes(&self, values: &[Complex64]) -> impl Iterator<Item = f64> {
        values
            .iter()
            .zip(&self.free)
            .map(|(value, free)| (value - free).norm_sqr())
    }

    /// Of either part of an entry of weight 1.
    fn variance(&self, size: f64) -> f64 {
        self.noise.absolute.powi(2) + self.noise.relative.powi(2) * size / 2.0
    }
}

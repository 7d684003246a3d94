//! The paper's Algorithm 1: κ ← κ − η∇Π, with a fixed η.

use faer::Mat;

use super::iteration::Stop;
use super::quadratic::decompose;
use super::search::{Ending, Point, Search, Trail};
use crate::Result;

/// A relative fall of Π below this, in one step, is rounding.
const LEAST_GAIN: f64 = 1e-14;
/// Descent has diverged when Π is this many times its least value so far.
const BLOW_UP: f64 = 100.0;

impl Search<'_> {
    pub fn descend(&self, start: Point, trail: &mut Trail<'_>) -> Result<Ending> {
        self.record(trail, &start, [0.0; 3]);
        let mut best = start;
        let stop = match self.unless_interrupted(self.iterate(&mut best, trail))? {
            Some(stop) => stop,
            None => return Ok(self.ending(best, Stop::Interrupted, None)),
        };
        let weights = self.signal.precisions(&best.values);
        let model = self.unless_interrupted(self.linearise(&best, &weights, trail))?;
        Ok(self.ending(best, stop, model))
    }

    fn iterate(&self, best: &mut Point, trail: &mut Trail<'_>) -> Result<Stop> {
        let eta = match trail.step.or(self.settings.step) {
            Some(eta) => eta,
            None => self.stable_step(best, trail)?,
        };
        trail.step = Some(eta);
        let (objective, first_misfit) = (self.objective, best.misfit);
        let slope_at = |coefficients: Vec<f64>| {
            let slope = objective.slope(&self.admit(&coefficients)?, &self.signal.weights)?;
            Ok::<_, crate::Error>((
                self.point(coefficients, slope.values, slope.error),
                slope.gradient,
            ))
        };
        let (mut point, mut gradient) = slope_at(best.coefficients.clone())?;
        loop {
            let gain = eta * gradient.iter().map(|g| g * g).sum::<f64>();
            // Stopping once the noise explains the residual is this method's regularisation.
            let explained = self.signal.is_noisy()
                && point.misfit <= self.signal.expected_misfit(&point.values);
            if explained || self.is_exact(&point) || gain <= LEAST_GAIN * point.misfit {
                return Ok(self.verdict(best));
            }
            if trail.steps >= trail.limit {
                return Ok(if point.misfit > first_misfit {
                    Stop::Diverged
                } else {
                    Stop::IterationLimit
                });
            }
            objective
                .watch
                .progress
                .begin(format!("step {}", trail.steps + 1));
            let next: Vec<_> = point
                .coefficients
                .iter()
                .zip(&gradient)
                .map(|(c, g)| c - eta * g)
                .collect();
            let length = (self.distance(&next) - self.distance(&point.coefficients)).norm_l2();
            (point, gradient) = match slope_at(next) {
                Ok(reached) => reached,
                Err(error) if objective.watch.is_interrupted() => return Err(error),
                Err(_) => return Ok(Stop::Diverged),
            };
            trail.steps += 1;
            self.record(trail, &point, [length, 0.0, 0.0]);
            if point.misfit < best.misfit {
                best.clone_from(&point);
            } else if point.misfit > BLOW_UP * best.misfit {
                return Ok(Stop::Diverged);
            }
        }
    }

    /// 1/L, for the largest curvature L = 2σ² of Π in the linear model. Descent is stable below 2/L.
    fn stable_step(&self, point: &Point, trail: &mut Trail<'_>) -> Result<f64> {
        let scaled = self
            .linearise(point, &self.signal.weights, trail)?
            .jacobian();
        let plain = Mat::from_fn(scaled.nrows(), scaled.ncols(), |i, j| {
            scaled[(i, j)] * self.norms[j]
        });
        let (_, singular_values, _) = decompose(plain.as_ref())?;
        Ok(match singular_values[0] {
            0.0 => 0.0,
            largest => 0.5 / (largest * largest),
        })
    }
}

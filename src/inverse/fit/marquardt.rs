//! Levenberg–Marquardt, with Nielsen's rule for the damping.
//!
//! With noise stated, it minimises χ² + α‖z‖², z being the distance from the start. The weights and
//! α are chosen again at each iterate, so the result is their fixed point.

use super::iteration::Stop;
use super::quadratic::Quadratic;
use super::search::{Ending, Point, Search, Trail};
use crate::Result;

/// A relative fall of the objective below this is not worth a step.
const LEAST_GAIN: f64 = 1e-11;
/// Nor is this fall of χ², which moves the potential by a hundredth of a standard error.
const LEAST_CHI_SQUARED: f64 = 1e-4;
/// Progress is judged over so many steps.
const WINDOW: usize = 8;
/// Over them, a relative fall below the first figure ends any fit, and below the second a poor one.
const STALLED: [f64; 2] = [1e-5, 1e-2];

/// A step that lowered the objective.
struct Advance {
    point: Point,
    length: f64,
    damping: f64,
    /// The new objective over the old.
    ratio: f64,
    /// The fall over the predicted fall.
    fidelity: f64,
}

impl Search<'_> {
    pub fn marquardt(&self, mut point: Point, trail: &mut Trail<'_>) -> Result<Ending> {
        self.record(trail, &point, [0.0; 3]);
        let (mut last, mut ratios, mut relative_damping) = (None, Vec::new(), self.first_damping);
        let stop = loop {
            let weights = self.signal.precisions(&point.values);
            let Some(model) = self.unless_interrupted(self.linearise(&point, &weights, trail))?
            else {
                break Stop::Interrupted;
            };
            let model = last.insert(model);
            if self.signal.is_noisy() {
                model.regularisation = model.likeliest_regularisation();
            }
            if self.has_stalled(&point, &ratios) {
                break self.verdict(&point);
            }
            let scale = model.singular_values[0].powi(2);
            let trial = self.advance(&point, model, &weights, relative_damping * scale);
            let advance = match self.unless_interrupted(trial)? {
                None => break Stop::Interrupted,
                Some(None) => break self.verdict(&point),
                Some(Some(_)) if trail.steps >= trail.limit && self.is_exact(&point) => {
                    break Stop::Exact;
                }
                Some(Some(_)) if trail.steps >= trail.limit => break Stop::IterationLimit,
                Some(Some(advance)) => advance,
            };
            let mut easing = (1.0 - (2.0 * advance.fidelity - 1.0).powi(3)).max(0.1);
            if advance.fidelity > 0.75 {
                // Falling with the residual keeps the convergence quadratic.
                easing *= advance.ratio.sqrt().max(1e-2);
            }
            relative_damping = (easing * advance.damping / scale).max(1e-30);
            ratios.push(advance.ratio);
            point = advance.point;
            trail.steps += 1;
            self.record(
                trail,
                &point,
                [advance.length, advance.damping, model.regularisation],
            );
        };
        Ok(self.ending(point, stop, last))
    }

    fn has_stalled(&self, point: &Point, ratios: &[f64]) -> bool {
        if self.is_exact(point) {
            // Digits beyond the tolerance are taken only while they come quickly.
            return self.residual(point) <= 4.0 * f64::EPSILON
                || ratios.last().is_none_or(|&ratio| ratio > 0.1);
        }
        let poor = self.verdict(point) == Stop::PoorFit;
        (ratios.last_chunk::<WINDOW>())
            .is_some_and(|recent| 1.0 - recent.iter().product::<f64>() < STALLED[usize::from(poor)])
    }

    /// Raises the damping until a step lowers the objective, or none is left that could.
    fn advance(
        &self,
        point: &Point,
        model: &Quadratic,
        weights: &[f64],
        mut damping: f64,
    ) -> Result<Option<Advance>> {
        let penalised = |point: &Point| {
            let penalty =
                model.regularisation * self.distance(&point.coefficients).squared_norm_l2();
            self.objective.misfit(&point.values, weights) + penalty
        };
        let before = penalised(point);
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let rounding = 8.0 * f64::EPSILON * (before * heaviest).sqrt();
        let mut least = (LEAST_GAIN * before).max(rounding);
        if self.signal.is_noisy() {
            least = least.max(LEAST_CHI_SQUARED);
        }
        if model.step(0.0).gain <= least {
            return Ok(None);
        }
        // What is left to gain may lie in directions that the damping hides.
        while damping > 0.0 && model.step(damping).gain <= least {
            damping /= 10.0;
        }
        let (mut longest, mut shrinking) = (self.reach, 2.0);
        loop {
            let mut step = model.step(damping);
            while step.length > longest {
                damping = (2.0 * damping)
                    .max(model.resolution.powi(2))
                    .max(f64::MIN_POSITIVE);
                step = model.step(damping);
            }
            if step.gain <= least || step.gain.is_nan() {
                return Ok(None);
            }
            self.objective.watch.progress.begin("step");
            match self.solve(self.moved(&point.coefficients, &step.change)) {
                Ok(point) => {
                    let after = penalised(&point);
                    let fidelity = (before - after) / step.gain;
                    if fidelity > 1e-3 {
                        let (length, ratio) = (step.length, after / before);
                        return Ok(Some(Advance {
                            point,
                            length,
                            damping,
                            ratio,
                            fidelity,
                        }));
                    }
                }
                Err(error) if self.objective.watch.is_interrupted() => return Err(error),
                // A potential that cannot be solved is a step too far.
                Err(_) => {}
            }
            longest = step.length / shrinking;
            shrinking *= 1.5;
        }
    }
}

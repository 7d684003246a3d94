//! Further starts, for a fit that may have ended in a local minimum.
//!
//! Most false minima are a whole turn of phase away from the true one, in a direction that the data
//! see well. So a new start is the lowest other dip of Π on a line in such a direction.

use faer::Col;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::Stop;
use super::search::{Ending, Point, Search, Trail};
use crate::Result;

const RESTARTS: usize = 10;
/// With no noise stated, a minimum that leaves this share of the signal's amplitude is doubted.
const DOUBTFUL_SHARE: f64 = 1e-2;
/// A doubted minimum is believed once so many further starts have found nothing better.
const CONFIRMATIONS: usize = 3;
/// Points on either side of a line's centre, and the radians between them.
const SCAN: (i32, f64) = (10, 1.5);

impl Search<'_> {
    pub fn with_restarts(&self, start: Point, trail: &mut Trail<'_>) -> Result<Ending> {
        let mut best = self.marquardt(start, trail)?;
        let (mut random, mut failures) = (ChaCha8Rng::seed_from_u64(0), 0);
        for attempt in 0..self.settings.restarts.unwrap_or(RESTARTS) {
            let doubted = best.stop == Stop::Minimum
                && best.share > DOUBTFUL_SHARE
                && failures < CONFIRMATIONS;
            if !(doubted || best.stop == Stop::PoorFit) || trail.steps >= trail.limit {
                break;
            }
            trail.restarts += 1;
            let zero = vec![0.0; self.start.len()];
            let start = if attempt == 0 && self.start != zero {
                self.solve(zero).ok()
            } else {
                self.dip(&best, failures, &mut random)
            };
            let ending = start
                .map(|start| self.marquardt(start, trail))
                .transpose()?;
            match ending {
                Some(ending) if ending.misfit < 0.99 * best.misfit => {
                    (best, failures) = (ending, 0)
                }
                _ => failures += 1,
            }
            if self.objective.watch.is_interrupted() {
                best.stop = Stop::Interrupted;
            }
        }
        Ok(best)
    }

    /// The lowest dip on a line through the best fit. The more starts have failed, the more the line
    /// strays from the direction that is seen best.
    fn dip(&self, best: &Ending, failures: usize, random: &mut ChaCha8Rng) -> Option<Point> {
        let linear = best.linear.as_ref()?;
        let sharpness = [16, 2, 1, 0][failures.min(1 + failures % 3)];
        let along = Col::from_fn(self.norms.len(), |i| {
            let seen = (linear.singular_values[i] + linear.resolution)
                / (linear.singular_values[0] + linear.resolution);
            seen.powi(sharpness) * random.sample::<f64, _>(StandardNormal)
        });
        let stride = &linear.directions * &along * (SCAN.1 * self.radian / along.norm_l2());
        let at = |i: i32| self.moved(&best.coefficients, &(&stride * f64::from(i)));
        let misfit = |i: i32| {
            self.objective
                .watch
                .progress
                .begin("looking for another start");
            self.solve(at(i))
                .map_or(f64::INFINITY, |point| point.misfit)
        };
        let scan: Vec<_> = (-SCAN.0..=SCAN.0).map(|i| (misfit(i), i)).collect();
        let is_dip = |k: usize| {
            scan[k.saturating_sub(1)..scan.len().min(k + 2)]
                .iter()
                .all(|p| p.0 >= scan[k].0)
        };
        // Dips come first, but a line without one still offers a start.
        let rank = |k: usize| (!is_dip(k), scan[k].0);
        let others = (0..scan.len()).filter(|&k| scan[k].1 != 0);
        let lowest = others.min_by(|&a, &b| {
            rank(a)
                .0
                .cmp(&rank(b).0)
                .then(rank(a).1.total_cmp(&rank(b).1))
        })?;
        self.solve(at(scan[lowest].1)).ok()
    }
}

//! Further starts, for a fit that may have ended in a local minimum.
//!
//! False minima come from waves whose phase V turns by more than π, and slow waves are turned most.
//! So a new start is first fitted to the fast waves alone. One that is still a whole turn away from
//! the truth is mended by moving to another dip of Π on a line through the best fit.

use faer::Col;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::linear::Linear;
use super::search::{Ending, Point, Search, Trail};
use super::{Inversion, Stop};
use crate::Result;

const RESTARTS: usize = 12;
/// With no noise stated, a minimum that leaves this share of the signal's amplitude is doubted.
const DOUBTFUL_SHARE: f64 = 1e-2;
/// A minimum is believed once so many further starts have led back to it, or, if it is only doubted,
/// have found nothing better.
const CONFIRMATIONS: usize = 3;
/// Misfits that differ by less than this share are those of one minimum.
const SAME: f64 = 1e-2;
/// The sizes of successive random starts, in radians along each direction that is seen well.
const SPREADS: [f64; 3] = [1.0, 2.0, 1.5];
/// Points on either side of a line's centre, and the radians between them.
const SCAN: (i32, f64) = (10, 1.5);

/// The fit to the fast waves: the power of their speeds that weights them, and its steps, first
/// damping and tolerance. It is short and cautious, since it only has to find the right valley.
const SPEED_POWER: i32 = 6;
const APPROACH_STEPS: usize = 10;
const APPROACH_DAMPING: f64 = 1.0;
const APPROACH_TOLERANCE: f64 = 1e-6;

impl Search<'_> {
    pub fn with_restarts(&self, start: Point, trail: &mut Trail<'_>) -> Result<Ending> {
        let mut best = self.marquardt(start, trail)?;
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let (mut failures, mut returns) = (0, 0);
        for attempt in 0..self.settings.restarts.unwrap_or(RESTARTS) {
            let doubted = match best.stop {
                Stop::PoorFit => returns < CONFIRMATIONS,
                Stop::Minimum => best.share > DOUBTFUL_SHARE && failures < CONFIRMATIONS,
                _ => false,
            };
            let wanted = doubted && !self.is_faint(best.misfit) && trail.steps < trail.limit;
            let Some(linear) = best.linear.as_ref().filter(|_| wanted) else {
                break;
            };
            trail.restarts += 1;
            let zero = vec![0.0; self.start.len()];
            let is_dip = attempt % 4 == 1;
            let start = match attempt {
                0 => self.approach(zero, trail),
                _ if is_dip => self.dip(&best.coefficients, linear, attempt == 1, &mut random),
                _ => {
                    let size = SPREADS[attempt % SPREADS.len()] * self.radian;
                    let change = self.random_change(linear, 0.5, &mut random);
                    let shrink = (3.0 / change.norm_l2()).min(1.0);
                    self.approach(self.moved(&zero, &(change * (size * shrink))), trail)
                }
            };
            let ending = start.map(|start| self.marquardt(start, trail));
            match ending.transpose()? {
                Some(ending) if ending.misfit < (1.0 - SAME) * best.misfit => {
                    (best, failures, returns) = (ending, 0, 0);
                }
                other => {
                    let same = other.is_some_and(|e| e.misfit < (1.0 + SAME) * best.misfit);
                    failures += 1;
                    returns += usize::from(same && !is_dip);
                }
            }
            if self.objective.watch.is_interrupted() {
                best.stop = Stop::Interrupted;
            }
        }
        Ok(best)
    }

    /// Where a few steps lead when the fast waves outweigh the rest. They stay out of the history.
    fn approach(&self, coefficients: Vec<f64>, trail: &mut Trail<'_>) -> Option<Point> {
        let objective = self.objective.with_tolerance(APPROACH_TOLERANCE).ok()?;
        let settings = Inversion::new();
        let mut search = Search::new(&objective, &settings, self.gauge, true);
        let speeds = objective.speeds();
        let fastest = speeds.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // The floor serves data that hold closed modes alone.
        let emphasis = |speed: f64| (speed / fastest).powi(SPEED_POWER).max(1e-12);
        search.signal.reweight(speeds.into_iter().map(emphasis));
        search.first_damping = APPROACH_DAMPING;

        let mut unobserved = |_: &_, _: &[f64]| {};
        let mut aside = Trail::new(&mut unobserved);
        (aside.limit, aside.jacobians) = (APPROACH_STEPS, trail.jacobians);
        let ending = search.marquardt(search.solve(coefficients).ok()?, &mut aside);
        trail.jacobians = aside.jacobians;
        self.solve(ending.ok()?.coefficients).ok()
    }

    /// A normal deviate along each direction, times a power of how well it is seen. Invisible ones
    /// take part, which leads off a saddle; gauge fields do not.
    fn random_change(&self, linear: &Linear, power: f64, random: &mut ChaCha8Rng) -> Col<f64> {
        let largest = linear.singular_values[0].max(f64::MIN_POSITIVE);
        let along = Col::from_fn(self.norms.len(), |i| {
            let seen = (linear.singular_values[i] / largest).max(0.03);
            seen.powf(power) * random.sample::<f64, _>(StandardNormal)
        });
        let change = &linear.directions * &along;
        &change - self.gauge * (self.gauge.transpose() * &change)
    }

    /// The lowest other dip on a line through `centre`: the `first` in the direction that is seen
    /// best, and later ones astray from it.
    fn dip(
        &self,
        centre: &[f64],
        linear: &Linear,
        first: bool,
        random: &mut ChaCha8Rng,
    ) -> Option<Point> {
        let change = self.random_change(linear, if first { 16.0 } else { 2.0 }, random);
        let stride = &change * (SCAN.1 * self.radian / change.norm_l2());
        let at = |i: i32| self.solve(self.moved(centre, &(&stride * f64::from(i))));
        let misfit = |i: i32| {
            (self.objective.watch.progress).begin("looking for another start");
            at(i).map_or(f64::INFINITY, |point| point.misfit)
        };
        let scan: Vec<_> = (-SCAN.0..=SCAN.0).map(|i| (misfit(i), i)).collect();
        let is_dip = |k: usize| {
            let near = &scan[k.saturating_sub(1)..scan.len().min(k + 2)];
            near.iter().all(|other| other.0 >= scan[k].0)
        };
        // Dips come first, but a line without one still offers a start.
        let others = (0..scan.len()).filter(|&k| scan[k].1 != 0);
        let lowest = others
            .min_by(|&a, &b| (is_dip(b).cmp(&is_dip(a))).then(scan[a].0.total_cmp(&scan[b].0)))?;
        at(scan[lowest].1).ok()
    }
}

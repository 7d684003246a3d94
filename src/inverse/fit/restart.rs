//! Further starts, for a fit that may have ended in a local minimum.
//!
//! False minima come from waves whose phase V turns by more than π, and slow waves are turned most.
//! So a new start is first fitted to the fast waves alone: that is an *approach*. A fit that is still
//! a whole turn away from the truth is mended by moving to another *dip* of Π on a line through it.
//!
//! ```text
//! attempt   0      1            2, 3, 4   5            6, 7, 8   9            10, 11
//! start     V = 0  dip, along   random    dip, along   random    dip, along   random
//!                  the best-              a random               a random
//!                  seen line              line                   line
//! ```
//!
//! Each start is then fitted in full, and replaces the best fit if it is clearly better. The attempts
//! end when [`Evidence`] leaves no doubt of the best fit. Distances are in *radians*: multiples of the
//! potential that turns a wave's phase by about one.
//!
//! The constants are heuristics, not the optimum of anything. `tests/inverse/recovery.rs` holds
//! strong potentials that need them.

use faer::Col;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::iteration::Stop;
use super::quadratic::Quadratic;
use super::search::{Ending, Point, Search, Trail};
use super::settings::Settings;
use crate::Result;

const RESTARTS: usize = 12;
/// With no noise stated, a minimum that leaves this share of the signal's amplitude is doubted.
const DOUBTFUL_SHARE: f64 = 1e-2;
/// A minimum is believed once so many further starts have led back to it, or, if it is only doubted,
/// have found nothing better.
const CONFIRMATIONS: usize = 3;
/// Misfits that differ by less than this share are those of one minimum.
const SAME: f64 = 1e-2;
/// The sizes of random starts in turn, in radians along each direction that is seen well.
const SPREADS: [f64; 3] = [1.0, 2.0, 1.5];
/// No random start is further from V = 0 than this many times its spread.
const FURTHEST: f64 = 3.0;
/// A line is scanned at so many points on either side of its centre, so many radians apart: about
/// four points to a turn.
const SCAN_POINTS: i32 = 10;
const SCAN_STRIDE: f64 = 1.5;

/// A random change favours each direction by a power of its singular value. These are the powers: for
/// a random start, for a random line, and for a line along what is seen best.
const BROAD: f64 = 0.5;
const NARROW: f64 = 2.0;
const SHARPEST: f64 = 16.0;
/// In that, every singular value counts as at least this share of the largest.
const LEAST_SEEN: f64 = 0.03;

/// The fit to the fast waves: the power of their speeds that weights them, and its steps, first
/// damping and tolerance. It is short and cautious, since it only has to find the right valley.
const SPEED_POWER: i32 = 6;
const APPROACH_STEPS: usize = 10;
const APPROACH_DAMPING: f64 = 1.0;
const APPROACH_TOLERANCE: f64 = 1e-6;

/// Where an attempt begins.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    /// An approach from V = 0.
    Zero,
    /// An approach from a random potential, of so many radians.
    Random { spread: f64 },
    /// Another dip on a line through the best fit, drawn with this power.
    Dip { focus: f64 },
}

impl Start {
    /// The schedule.
    fn of(attempt: usize) -> Self {
        match attempt {
            0 => Self::Zero,
            1 => Self::Dip { focus: SHARPEST },
            _ if attempt % 4 == 1 => Self::Dip { focus: NARROW },
            _ => Self::Random {
                spread: SPREADS[attempt % SPREADS.len()],
            },
        }
    }
}

/// What the attempts since the best fit was found say of it.
#[derive(Default)]
struct Evidence {
    /// Attempts that found nothing better.
    failures: usize,
    /// Those of them that led back to the best fit from afar. A dip starts beside it, so does not count.
    returns: usize,
}

impl Evidence {
    fn leaves_doubt(&self, best: &Ending) -> bool {
        match best.stop {
            Stop::PoorFit => self.returns < CONFIRMATIONS,
            Stop::Minimum => best.share > DOUBTFUL_SHARE && self.failures < CONFIRMATIONS,
            _ => false,
        }
    }
}

impl Search<'_> {
    pub fn with_restarts(&self, first: Point, trail: &mut Trail<'_>) -> Result<Ending> {
        let mut best = self.marquardt(first, trail)?;
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut evidence = Evidence::default();
        for start in (0..self.settings.restarts.unwrap_or(RESTARTS)).map(Start::of) {
            let is_doubted = evidence.leaves_doubt(&best) && !self.is_faint(best.misfit);
            let goes_on = is_doubted && trail.steps < trail.limit;
            let Some(model) = best.model.as_ref().filter(|_| goes_on) else {
                break;
            };
            trail.restarts += 1;
            let zero = vec![0.0; self.start.len()];
            let point = match start {
                Start::Zero => self.approach(zero, trail),
                Start::Random { spread } => {
                    let change = self.random_change(model, BROAD, &mut random);
                    let shrink = (FURTHEST / change.norm_l2()).min(1.0);
                    let change = change * (spread * self.radian * shrink);
                    self.approach(self.moved(&zero, &change), trail)
                }
                Start::Dip { focus } => {
                    let line = self.random_change(model, focus, &mut random);
                    self.dip(&best.coefficients, &line)
                }
            };
            match point
                .map(|point| self.marquardt(point, trail))
                .transpose()?
            {
                Some(ending) if ending.misfit < (1.0 - SAME) * best.misfit => {
                    (best, evidence) = (ending, Evidence::default());
                }
                other => {
                    let is_same = other.is_some_and(|e| e.misfit < (1.0 + SAME) * best.misfit);
                    evidence.failures += 1;
                    evidence.returns += usize::from(is_same && !matches!(start, Start::Dip { .. }));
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
        let settings = Settings::default();
        let mut search = Search::new(&objective, &settings, self.gauge, true).ok()?;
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
    fn random_change(&self, model: &Quadratic, power: f64, random: &mut ChaCha8Rng) -> Col<f64> {
        let largest = model.singular_values[0].max(f64::MIN_POSITIVE);
        let along = Col::from_fn(self.norms.len(), |i| {
            let seen = (model.singular_values[i] / largest).max(LEAST_SEEN);
            seen.powf(power) * random.sample::<f64, _>(StandardNormal)
        });
        let change = &model.directions * &along;
        &change - self.gauge * (self.gauge.transpose() * &change)
    }

    /// The lowest other dip on the line through `centre` in a direction.
    fn dip(&self, centre: &[f64], direction: &Col<f64>) -> Option<Point> {
        let stride = direction * (SCAN_STRIDE * self.radian / direction.norm_l2());
        let at = |i: i32| self.solve(self.moved(centre, &(&stride * f64::from(i))));
        let misfit = |i: i32| {
            (self.objective.watch.progress).begin("looking for another start");
            at(i).map_or(f64::INFINITY, |point| point.misfit)
        };
        let scan: Vec<_> = (-SCAN_POINTS..=SCAN_POINTS)
            .map(|i| (misfit(i), i))
            .collect();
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

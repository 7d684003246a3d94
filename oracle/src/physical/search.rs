//! The choice of the levels M and N, and of the precisions. Nothing here enters a proof, but for the
//! product in [`Search::distance`].

use super::feedback::Feedback;
use super::leak::Measure;
use super::pass::{Passes, Precision, Truncated};
use super::theorem::edge;
use crate::ball::Bound;
use crate::budget::Cost;
use crate::decimal::Rounder;
use crate::problem::MAX_LEVELS;
use crate::{Error, Matrix, Model, Quantity};

/// A pass this long, in estimated seconds, is made however poor the outlook.
const WORTH_A_TRY: f64 = 20.0;
/// The most bits that are added to the usual precision.
const MAX_SPARE: u32 = 1024;
/// The bits of the error that a first, cheap pass resolves.
const PROBE_BITS: u32 = 40;

/// The spare bits to try next, unless there were enough.
fn more(spare: u32) -> Option<u32> {
    (spare < MAX_SPARE).then_some(2 * spare + 23)
}

fn is_feasible(levels: usize, cost: impl FnOnce() -> Cost) -> bool {
    levels <= MAX_LEVELS && cost().is_affordable()
}

/// The first level whose edge λ reaches `edge`, as a real number.
fn level_at(model: Model, edge: f64) -> f64 {
    let twice = if model == Model::Dirac {
        edge * edge
    } else {
        edge
    };
    (twice / 2.0 - 1.0).max(0.0).ceil()
}

fn unbounded(cause: String) -> Error {
    Error::NoTruncationBound(format!(
        "the distance to the physical problem has no bound: {cause}; digits can still be proven \
         at a fixed level"
    ))
}

impl Passes<'_> {
    /// Refuses a pass at `levels` that is past the limits.
    pub(super) fn check_level(&self, levels: usize) -> Result<(), Error> {
        let precision = Precision {
            wanted: 64,
            spare: 0,
        };
        self.truncated_plan(levels, precision).1.check(Quantity::S)
    }

    /// The level M to try first, or why the hypothesis cannot hold up to the level `most`.
    pub(super) fn first_feedback_level(&self, most: usize) -> Result<usize, Error> {
        let (least, load) = (level_at(self.model, self.load().next_up()), self.load());
        let roomy = match self.model {
            // The feedback is seldom above a quarter of the depth.
            Model::Dirac => 1.02 * load + 0.25 * self.depth + 0.35,
            Model::KleinGordon => 1.15 * load + 8.0,
        };
        let levels = (level_at(self.model, roomy) as usize).max(4).min(most);
        let obstacle = if least > most as f64 && most < MAX_LEVELS {
            format!("above level {most}")
        } else if least > most as f64 {
            format!("past the limit of {MAX_LEVELS} levels")
        } else if !self.feedback_plan(levels, 0).1.is_affordable() {
            "where this guide is past the limits on work and memory".into()
        } else {
            return Ok(levels);
        };
        let (rule, depth) = match self.model {
            Model::Dirac => ("(|E| + v)²", "the norm of V"),
            Model::KleinGordon => ("E² + v", "the depth of V below 0"),
        };
        let least = if least < 1e6 {
            format!("{least}")
        } else {
            format!("{least:.1e}")
        };
        Err(unbounded(format!(
            "that needs a level N with 2N + 2 > {rule}, where v ≈ {:.3e} is {depth}, so N ≥ \
             {least}, {obstacle}",
            self.depth
        )))
    }

    /// The feedback at a level up to `most` at which the hypothesis holds, if possible with room to
    /// spare. Room lowers N, which is worth more where many `digits` make N high.
    pub(super) fn find_feedback(
        &self,
        most: usize,
        digits: u32,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Feedback, Error> {
        let first = self.first_feedback_level(most)?;
        let (mut levels, mut spare) = ((first + first * digits.min(20) as usize / 70).min(most), 0);
        let (mut valid, mut last_share) = (None, f64::INFINITY);
        loop {
            let bits = self.feedback_plan(levels, spare).0;
            let outcome = self.feedback(levels, bits, &|_| progress(0.0))?.ok();
            let (leads, edge) = (self.leads(levels), edge(self.model, levels).mid().to_f64());
            let gain = outcome.map_or(f64::INFINITY, |found| found.gain.bound.to_f64());
            let load = outcome.map_or(self.load(), |found| {
                self.load() - self.depth + found.depth.to_f64()
            });
            // η over γ, which the hypothesis needs below 1.
            let share = gain / (edge - load).max(0.0);
            if outcome.is_some_and(|found| found.strain(&leads) < Bound::ONE) {
                valid = outcome;
                if share < 0.9 {
                    break;
                }
            }
            let next = if outcome.is_none_or(|found| found.gain.is_blurred() && load < edge) {
                more(spare).map(|spare| (levels, spare))
            } else {
                // The feedback falls as the level rises, so it is not all made up for at once.
                let wanted = level_at(self.model, load + (gain / 0.7).min(0.3 * edge));
                let next = (wanted as usize).max(levels + levels / 8 + 2).min(most);
                (next > levels).then_some((next, spare))
            };
            let is_improving = outcome.is_some() && (load >= edge || share < 0.8 * last_share);
            let next = next.filter(|&(levels, spare)| {
                let cost = self.feedback_plan(levels, spare).1;
                cost.is_affordable() && (is_improving || cost.seconds < WORTH_A_TRY)
            });
            match (next, outcome) {
                (Some(next), _) => (levels, spare) = next,
                (None, _) if valid.is_some() => break,
                (None, None) => return Err(leads.singular(bits)),
                (None, Some(_)) => {
                    return Err(unbounded(format!(
                        "at level {levels} the higher levels have a gap of {:.2e}, which does not \
                         exceed their feedback of {gain:.2e} through the lower ones. The guide may \
                         be too strong or too long, or near a bound state",
                        edge - load
                    )));
                }
            }
            last_share = share;
        }
        Ok(valid.expect("the loop ends only with a feedback"))
    }
}

/// The search for N, once the hypothesis holds.
pub(super) struct Search<'a> {
    pub(super) passes: &'a Passes<'a>,
    pub(super) feedback: Feedback,
    pub(super) progress: &'a (dyn Fn(f64) + Sync),
}

/// S of the physical problem at one energy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Physical {
    /// Each part is within one unit in its last place of the physical value.
    pub matrix: Matrix,
    /// The level N at which that was proven.
    pub levels: usize,
}

/// The levels tried, with log₂ of the distance that each showed.
struct Trail(Vec<(usize, f64)>);

impl Trail {
    /// The distance falls exponentially in the highest wavenumber, √(2N + 2). This is the last point
    /// and the bits gained for each unit of that, unless the distance is not yet falling.
    fn line(&self) -> Option<[f64; 3]> {
        let [first, .., last] = self.0[..] else {
            return None;
        };
        let earlier = self.0.iter().rfind(|point| 8 * point.0 <= 7 * last.0);
        let [(x0, y0), (x1, y1)] =
            [*earlier.unwrap_or(&first), last].map(|(n, y)| (((2 * n + 2) as f64).sqrt(), y));
        (y1 < y0).then(|| [x1, y1, (y0 - y1) / (x1 - x0)])
    }

    /// The level at which the distance should reach 2^`goal`, and one more.
    fn level_for(&self, goal: f64) -> Option<usize> {
        let [x, y, rate] = self.line()?;
        Some(level_at(Model::Dirac, x + (y - goal).max(0.0) / rate).min(1e9) as usize + 1)
    }

    /// The bits of the distance that is expected at a level.
    fn bits_at(&self, levels: usize) -> u32 {
        let line = self.line();
        line.map_or(0.0, |[x, y, rate]| {
            (((2 * levels + 2) as f64).sqrt() - x) * rate - y
        }) as u32
    }
}

impl Search<'_> {
    /// The bound on every entry of S − S_N. Below the level M it is infinite, and only its apparent
    /// size means something.
    pub(super) fn distance(&self, levels: usize, truncated: &Truncated) -> Measure {
        let stability = |levels| self.feedback.stability(&self.passes.leads(levels));
        let Measure { apparent, bound } = truncated.product;
        Measure::new(
            apparent * stability(levels.max(self.feedback.levels)),
            bound * stability(levels),
        )
    }

    /// A pass whose precision rises until it `suffices`.
    fn pass(
        &self,
        levels: usize,
        precision: &mut Precision,
        mut share: f64,
        suffices: impl Fn(&Truncated) -> bool,
    ) -> Result<Truncated, Error> {
        loop {
            let progress = |part| (self.progress)(share * part);
            let outcome = self.passes.truncated(levels, *precision, &progress)?;
            if let Some(truncated) = outcome.ok().filter(&suffices) {
                return Ok(truncated);
            }
            let (bits, cost) = self.passes.truncated_plan(levels, *precision);
            let spare = more(precision.spare).filter(|_| cost.is_affordable());
            precision.spare = spare.ok_or_else(|| self.passes.leads(levels).singular(bits))?;
            share = 0.0;
        }
    }

    /// The bound on every entry of S − S_N, as sharp as the theorem gives it, or else below 2⁻²⁰⁰.
    pub(super) fn sharp_distance(&self, levels: usize) -> Result<Bound, Error> {
        let mut precision = Precision {
            wanted: 64,
            spare: 0,
        };
        let is_sharp = |truncated: &Truncated| {
            !truncated.product.is_blurred() || truncated.product.bound.log2() < -200
        };
        let truncated = self.pass(levels, &mut precision, 1.0, is_sharp)?;
        Ok(self.distance(levels, &truncated).bound)
    }

    /// Raises N until the digits are proven. Cheap passes at lower levels show how far to go.
    pub(super) fn prove(&self, rounder: &Rounder) -> Result<Physical, Error> {
        let (least, target) = (self.feedback.levels, rounder.bits() + 6);
        // Half a unit goes to rounding, and a little to the enclosure of S_N.
        let goal = rounder.unit() * Bound::new(0.48);
        let open = self.passes.leads(least).highest_open();
        let (mut trail, mut best) = (Trail(Vec::new()), None);
        let (mut levels, mut wanted) = ((7 * least / 10).max(open + 2).min(least), PROBE_BITS);
        let (mut spare, mut unreported, mut setbacks) = (0, 1.0, 0);
        loop {
            let mut precision = Precision {
                wanted: wanted.min(target),
                spare,
            };
            let is_final = wanted >= target && levels >= least;
            let suffices = |truncated: &Truncated| {
                let Truncated { s, product, .. } = truncated;
                let distance = self.distance(levels.max(least), truncated).bound;
                let is_small = distance.log2() < -i64::from(wanted.min(target));
                let is_narrow = || s.iter().all(|z| z.re.radius() < goal.shifted(-5));
                (is_small || !product.is_blurred()) && (!is_final || is_narrow())
            };
            let share = if is_final {
                std::mem::take(&mut unreported)
            } else {
                0.0
            };
            let truncated = self.pass(levels, &mut precision, share, suffices)?;
            let distance = self.distance(levels, &truncated);
            spare = precision.spare;
            if let Some(entries) = rounder.round_within(&truncated.s, distance.bound) {
                (self.progress)(unreported);
                let matrix = Matrix {
                    modes: self.passes.leads(levels).open_modes(),
                    entries,
                    bits: truncated.bits,
                };
                return Ok(Physical { matrix, levels });
            }
            if distance.bound < goal && !is_final {
                wanted = target;
                continue;
            }
            if distance.bound < best.map_or(Bound::ONE, |(_, bound)| bound) {
                best = Some((levels, distance.bound));
            }
            trail.0.push((levels, distance.apparent.rough_log2()));

            let needed = trail
                .level_for(goal.rough_log2())
                .map(|n| n.max(levels + 2).max(least));
            (levels, wanted) = match needed {
                _ if levels < least => (least, PROBE_BITS.max(trail.bits_at(least) + 12)),
                _ if trail.0.len() == 1 => (levels + levels / 8 + 4, PROBE_BITS),
                Some(needed) if 2 * needed <= 3 * levels + 8 => (needed, target),
                _ => {
                    let next = needed.map_or(usize::MAX, |needed| 7 * needed / 10);
                    let next = next.clamp(levels + levels / 4 + 1, 2 * levels + 4);
                    (next, PROBE_BITS.max(trail.bits_at(next) + 12))
                }
            };
            let cost = |levels, wanted: u32| {
                let wanted = wanted.min(target);
                self.passes
                    .truncated_plan(levels, Precision { wanted, spare })
                    .1
            };
            let is_hopeless = needed.is_some_and(|n| !is_feasible(n, || cost(n, target)));
            setbacks = if is_hopeless { setbacks + 1 } else { 0 };
            // A forecast is believed once it has been repeated.
            let patience = [f64::INFINITY, WORTH_A_TRY, 2.0][setbacks.min(2)];
            if !is_feasible(levels, || cost(levels, wanted))
                || cost(levels, wanted).seconds > patience
            {
                return Err(out_of_reach(needed.unwrap_or(levels), best));
            }
        }
    }
}

/// The refusal of digits that would take the level `needed`, with the `best` bound so far.
fn out_of_reach(needed: usize, best: Option<(usize, Bound)>) -> Error {
    let limit = match needed {
        ..=MAX_LEVELS => "where this guide is past the limits on work and memory".into(),
        _ => format!("past the limit of {MAX_LEVELS} levels"),
    };
    let proven = best.map_or("digits can still be proven at a fixed level".into(), |(levels, bound)| {
        let exponent = ((bound.rough_log2() + 0.1) * std::f64::consts::LOG10_2).ceil();
        let decimals = (-exponent - 1.0).max(0.0);
        format!(
            "at level {levels} the distance to the physical S is proven to be below 1e{exponent}, \
             which is enough for {decimals} decimals"
        )
    });
    Error::NoTruncationBound(format!(
        "these digits of the physical problem would take about level {needed}, {limit}; {proven}"
    ))
}

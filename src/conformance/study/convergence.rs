//! The verdict of a study, from the grade of each table.

use super::extrapolation::{self, Limit};
use super::plan::Study;
use crate::conformance::grade::Grade;

/// Errors that fall at a lower order than this have stalled.
const LEAST_ORDER: f64 = 0.4;
/// log₁₀ of the rounding of a code in `f64`, which hides its order.
const LOG10_ROUNDING: f64 = -13.0;

/// Where the errors go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trend {
    /// The finest table is within the tolerance.
    Reached,
    Falling,
    /// The tables settle, but not on the reference.
    Elsewhere,
    /// The errors do not fall, nor do the tables settle.
    Stalled,
    /// Some table lacks an entry, has another, or holds NaN.
    Incomplete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rate {
    Algebraic,
    /// The order rises with the resolution.
    Spectral,
}

/// One table of a study.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub resolution: f64,
    /// `None` if the table is incomplete.
    pub log10_error: Option<f64>,
    /// That at which the error fell from the table before, where it is more than rounding.
    pub order: Option<f64>,
    /// Whether the error is down to rounding, so that the true order may be higher.
    is_at_floor: bool,
}

#[derive(Clone, Debug)]
pub struct Convergence {
    /// From the coarsest to the finest.
    pub steps: Vec<Step>,
    pub trend: Trend,
    /// The observed order, and its kind.
    pub order: Option<(f64, Rate)>,
    pub limit: Option<Limit>,
    /// The order that is demanded, and the least that meets it.
    pub demand: Option<[f64; 2]>,
    pub meets_demand: bool,
}

impl Convergence {
    /// `grades` go from the coarsest to the finest. `log10_uncertainty` is the reference's.
    pub fn new(study: &Study, grades: &[Grade], log10_uncertainty: f64) -> Self {
        let resolutions = study.rising(study.resolutions().to_vec());
        let finest = grades.last().expect("a study has tables");
        let rounding = LOG10_ROUNDING.min(finest.log10_allowed - 1.0);
        let steps = steps(&resolutions, grades, rounding.max(log10_uncertainty + 0.5));
        let is_complete = steps.iter().all(|step| step.log10_error.is_some());
        let is_open = is_complete && !finest.is_right();
        let limit = (resolutions.last_chunk().zip(grades.last_chunk::<3>()))
            .filter(|_| is_open && finest.log10_error() > LOG10_ROUNDING + 1.0)
            .and_then(|(&resolutions, grades)| {
                extrapolation::limit(resolutions, grades.each_ref().map(|g| &g.deviations[..]))
            });
        let allowed = 10f64.powf(finest.log10_allowed);
        let last_order = steps.last().and_then(|step| step.order);
        let trend = match &limit {
            _ if !is_complete => Trend::Incomplete,
            _ if !is_open => Trend::Reached,
            Some(limit) if limit.distance > limit.uncertainty + allowed => Trend::Elsewhere,
            _ if last_order.is_some_and(|order| order >= LEAST_ORDER) => Trend::Falling,
            _ => Trend::Stalled,
        };
        let telling = telling(&steps, grades);
        let observed = telling.last().filter(|_| is_complete);
        // Where the error is at once down to rounding, nothing contradicts any order.
        let meets = |[_, least]: [f64; 2]| {
            observed.is_none_or(|step| step.is_at_floor || step.order >= Some(least))
        };
        Self {
            trend,
            order: observed.and_then(|step| Some((step.order?, rate(&steps)))),
            limit,
            demand: study.demand(),
            meets_demand: study.demand().is_none_or(meets),
            steps,
        }
    }

    pub fn tends_to_reference(&self) -> bool {
        matches!(self.trend, Trend::Reached | Trend::Falling)
    }

    pub fn passed(&self) -> bool {
        self.tends_to_reference() && self.meets_demand
    }
}

fn steps(resolutions: &[f64], grades: &[Grade], log10_floor: f64) -> Vec<Step> {
    let error = |i: usize| grades[i].is_complete().then(|| grades[i].log10_error());
    let step = |i: usize| {
        let order = i.checked_sub(1).and_then(|before| {
            let fall = error(before).filter(|&e| e > log10_floor)? - error(i)?.max(log10_floor);
            Some(fall / (resolutions[i] / resolutions[before]).log10())
        });
        Step {
            resolution: resolutions[i],
            log10_error: error(i),
            order,
            is_at_floor: error(i).is_some_and(|error| error <= log10_floor),
        }
    };
    (0..grades.len()).map(step).collect()
}

/// The steps whose orders are the method's. The last ones are not if, within the tolerance, the
/// error levels off at the code's own floor.
fn telling(steps: &[Step], grades: &[Grade]) -> Vec<Step> {
    let mut known: Vec<_> = (steps.iter().zip(grades))
        .filter_map(|(step, grade)| Some((*step, step.order?, grade.is_right())))
        .collect();
    let mut is_near_floor = steps
        .last()
        .is_some_and(|step| step.log10_error < Some(LOG10_ROUNDING + 3.0));
    while let Some(&(step, order, is_within_tolerance)) = known.last() {
        let before = known.len().checked_sub(2).map(|i| known[i].1);
        let has_slowed =
            before.is_some_and(|before| order < before * if step.is_at_floor { 1.0 } else { 0.85 });
        if !(is_within_tolerance && ((has_slowed && is_near_floor) || order < LEAST_ORDER)) {
            break;
        }
        is_near_floor = true;
        known.pop();
    }
    known.into_iter().map(|(step, ..)| step).collect()
}

/// Errors like exp(−c·nᵃ) show an order that grows like nᵃ, and a is ½ for Hermite levels. A method
/// of low order that is still settling shows a rise too, so the order must also get high.
fn rate(steps: &[Step]) -> Rate {
    const LEAST_GROWTH: f64 = 0.3;
    const HIGH_ORDER: f64 = 4.5;
    let orders: Vec<_> = (steps.iter())
        .filter(|step| step.order >= Some(LEAST_ORDER))
        .collect();
    let Some(&last) = orders
        .iter()
        .rfind(|step| !step.is_at_floor)
        .or(orders.last())
    else {
        return Rate::Algebraic;
    };
    let rises_to = |top: &Step| {
        let (first, order) = (orders[0], top.order.unwrap_or(0.0));
        let growth = (top.resolution / first.resolution).powf(LEAST_GROWTH);
        let has_risen = growth > 1.0 && first.order.is_some_and(|low| order > low * growth);
        (has_risen && order > HIGH_ORDER) || (top.is_at_floor && order > 2.0 * HIGH_ORDER)
    };
    match rises_to(last) || rises_to(orders[orders.len() - 1]) {
        true => Rate::Spectral,
        false => Rate::Algebraic,
    }
}

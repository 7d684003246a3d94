//! The projection across the guide, at one x.

use std::f64::consts::{SQRT_2, TAU};

use faer::Mat;

use super::basis::Family;
use super::source::Source;
use crate::waveguide::hermite;
use crate::{Error, Profile, Result};

/// Past its turning point by this much, a Hermite function is below 1e-20.
const TAIL: f64 = 9.0;
const PANEL: f64 = 0.5;
/// Where a formula is taken to have reached its limit in y: the furthest of these at which it does
/// not overflow.
const HORIZONS: [f64; 4] = [1e7, 300.0, 100.0, 25.0];

/// The profiles, tabulated at the nodes of a rule that covers all of y.
pub(super) struct Transverse {
    family: Family,
    rule: Vec<(f64, f64)>,
    /// A column for each order: the function of unit norm at each node, times √weight.
    table: Mat<f64>,
    horizon: Option<f64>,
}

/// One section's coefficients: on the constant, then on the functions of unit norm by rising order.
pub(super) struct Expansion {
    pub coefficients: Vec<f64>,
    /// The squared norm of the remainder.
    pub missed: f64,
}

impl Transverse {
    pub fn new(source: &Source, family: Family, order: usize) -> Result<Self> {
        let stretch = if family == Family::Hermite {
            1.0
        } else {
            SQRT_2
        };
        let turning_point = (2.0 * order as f64 + 1.0).sqrt();
        let (horizon, reach) = match source.window() {
            Some([low, high]) => (None, low.abs().max(high.abs())),
            None => horizon(source).map(|far| (Some(far), far))?,
        };
        // Even panels where the basis lives, then growing ones for what it cannot reach.
        let core = (turning_point + TAIL) / stretch;
        let next = |&y: &f64| {
            (y < core.max(reach)).then(|| {
                if y < core {
                    y + PANEL
                } else {
                    reach.min(1.5 * y)
                }
            })
        };
        let mut cuts: Vec<f64> = std::iter::successors(Some(0.0), next).collect();
        cuts.splice(..1, cuts.iter().rev().map(|y| -y).collect::<Vec<_>>());
        let extra = |a: f64, b: f64| stretch * turning_point * (b - a).min(PANEL);
        let rule = source.rule(1, cuts, extra);

        let mut table = Mat::zeros(rule.len(), order + 1);
        for (node, (y, weight)) in rule.iter().enumerate() {
            for (k, value) in hermite::functions(order + 1, stretch * y)
                .iter()
                .enumerate()
            {
                table[(node, k)] = (stretch * weight).sqrt() * value;
            }
        }
        Ok(Self {
            family,
            rule,
            table,
            horizon,
        })
    }

    /// The profile that coefficient `index` belongs to, and its norm. The constant counts as 1.
    pub fn profile(&self, index: usize) -> (Profile, f64) {
        match (index.checked_sub(1), self.family) {
            (None, _) => (Profile::Constant, 1.0),
            (Some(k), Family::Hermite) => (Profile::Hermite(k), 1.0),
            (Some(k), Family::ScaledHermite) => (Profile::ScaledHermite(k), TAU.powf(0.25)),
        }
    }

    /// The floating-point operations of one section, counting an evaluation as a thousand.
    pub fn work(&self) -> f64 {
        (self.rule.len() * (4 * self.table.ncols() + 1000)) as f64
    }

    /// The sections at the nodes of a rule in x.
    pub fn expand(&self, source: &Source, nodes: &[(f64, f64)]) -> Result<Vec<Expansion>> {
        let beyond = self.horizon.unwrap_or(f64::INFINITY);
        let (mut rest, mut constants) = (Mat::zeros(self.rule.len(), nodes.len()), Vec::new());
        for (column, &(x, _)) in nodes.iter().enumerate() {
            let values = (self.rule.iter()).map(|&(y, _)| source.at(x, y.clamp(-beyond, beyond)));
            let values = values.collect::<Result<Vec<_>>>()?;
            let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
            let constant = (self.horizon).map_or(Ok(0.0), |far| limit(source, x, far, peak))?;
            for (row, (value, (_, weight))) in values.iter().zip(&self.rule).enumerate() {
                rest[(row, column)] = (value - constant) * weight.sqrt();
            }
            constants.push(constant);
        }
        let coefficients = self.table.transpose() * &rest;
        rest -= &self.table * &coefficients;
        let expansion = |(column, constant)| Expansion {
            coefficients: [&[constant], coefficients.col_as_slice(column)].concat(),
            missed: rest.col(column).squared_norm_l2(),
        };
        Ok(constants.into_iter().enumerate().map(expansion).collect())
    }
}

fn horizon(source: &Source) -> Result<f64> {
    let [left, right] = source.support().each_ref().map(|end| end.to_f64());
    // Irrational steps stay clear of the round values of x at which formulas are singular.
    let probes = (1..32).map(|i| left + (right - left) * (f64::from(i) * SQRT_2).fract());
    let reaches = |far: f64| {
        let mut points = probes
            .clone()
            .flat_map(|x| [0.1, far, -far].map(|y| (x, y)));
        points.try_for_each(|(x, y)| source.at(x, y).map(drop))?;
        Ok(far)
    };
    (HORIZONS.map(reaches).into_iter())
        .reduce(Result::or)
        .expect("there are horizons")
}

/// The value that the source tends to at both ends of a section whose largest value is `peak`.
fn limit(source: &Source, x: f64, far: f64, peak: f64) -> Result<f64> {
    let [above, nearer, below] = [far, far / SQRT_2, -far].map(|y| source.at(x, y));
    let (above, nearer, below) = (above?, nearer?, below?);
    let unsettled = (above - nearer).abs().max((above - below).abs());
    if unsettled > 1e-6 * peak {
        return Err(Error::input(format!(
            "at x = {x:.6} the potential does not tend to one value as y → ±∞, as every term must; \
             multiply it by a function that decays, or cut it off with a window"
        ))
        .concerning("window"));
    }
    // A value that is still falling is the tail of a decay to zero.
    Ok(if above.abs() > 10.0 * unsettled {
        above
    } else {
        0.0
    })
}

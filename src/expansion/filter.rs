//! V on a grid that cannot resolve it.
//!
//! A product p of two functions of the basis is band-limited, so p(y) = Σ p(yᵢ)·K((y − yᵢ)/h) for a
//! kernel K that passes its band. Then ∫Vp dy = h Σ vᵢ p(yᵢ) with vᵢ = ∫V·K((y − yᵢ)/h) dy/h, however
//! rough V is. Those integrals are taken on panels that end at the jumps, and are halved as needed.

use std::f64::consts::PI;
use std::sync::LazyLock;

use faer::MatRef;

use super::cell::{Component, margin};
use super::rule::Rule;
use crate::Result;
use crate::problem::formula::Interval;
use crate::waveguide::Grid;

/// The Nyquist wavenumber over the band, which leaves K's transform a wide margin to fall in.
pub const OVERSAMPLING: f64 = 4.0;
/// K(t) = sinc(t)·exp(−t²/2σ²). This σ² makes its transform 1 and 0 to 1e-15 either side of the
/// margin, and past this many steps it is as small.
const VARIANCE: f64 = 28.0;
const REACH: usize = 42;
/// A panel starts this many steps wide. K then takes 27 of the 47 degrees that its rule is exact for.
const PANEL_STEPS: usize = 4;
const NODES: usize = 24;
/// The coefficients of V, from this degree on, that must be negligible.
const TAIL: usize = 20;
/// Panels at one x, beyond the first ones.
const MAX_PANELS: usize = 3000;
/// Values below this share of the allowed error are skipped.
const NEGLIGIBLE: f64 = 1e-3;

static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::new(NODES));
/// (−1)ʲ exp(−j²/2σ²)/π for j from −REACH to REACH.
static SIGNED_GAUSSIAN: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let value = |j: i32| (-1f64).powi(j) * (-f64::from(j * j) / (2.0 * VARIANCE)).exp() / PI;
    (-(REACH as i32)..=REACH as i32).map(value).collect()
});

/// V at one x.
pub struct Filtered {
    pub values: Vec<f64>,
    /// V² filtered likewise. It exceeds the values' squares by what the filter took out.
    pub squares: Vec<f64>,
    /// Of an overlap, from panels that were not resolved.
    pub error: f64,
    /// The size of V before any cancellation between terms.
    pub gross: f64,
    pub operations: usize,
}

/// Aims at an error of `allowed` in each value.
pub fn apply(component: Component<'_>, x: f64, grid: &Grid, allowed: f64) -> Result<Filtered> {
    let (count, step) = (grid.points.len(), grid.step);
    let range = Interval::new(grid.points[0], grid.points[count - 1]);
    let mut cuts = component.cuts_in_y(x, range);
    cuts.extend(grid.points.iter().step_by(PANEL_STEPS).chain([&range.high]));
    cuts.sort_by(f64::total_cmp);
    let mut panels: Vec<_> = cuts
        .windows(2)
        .map(|ends| Interval::new(ends[0], ends[1]))
        .collect();

    let (mut sums, mut spare) = ([(); 2].map(|()| vec![0.0; count + 2 * REACH]), MAX_PANELS);
    let (mut error, mut gross, mut operations) = (0.0, 0f64, 0);
    panels.retain(|&panel| panel.width() > 2.0 * margin(panel));
    panels = occupied(component, x, &panels, NEGLIGIBLE * allowed);
    while !panels.is_empty() {
        let points = |&panel: &Interval| {
            let (low, width, margin) = (panel.low, panel.width(), margin(panel));
            RULE.fractions
                .iter()
                .map(move |t| low + (t * width).min(width - margin).max(margin))
        };
        let ys: Vec<_> = panels.iter().flat_map(points).collect();
        let (values, size) = component.sample(&[x], &ys)?;
        gross = gross.max(size);
        operations += ys.len() * component.size();
        let samples = MatRef::from_row_major_slice(&values, panels.len(), NODES + 2);
        let tails = RULE.analyse(samples, TAIL);

        for (i, panel) in std::mem::take(&mut panels).into_iter().enumerate() {
            let (tail, own) = (
                tails.row(i).iter().map(|c| c * c).sum::<f64>().sqrt(),
                &values[i * (NODES + 2)..][..NODES],
            );
            let change = own
                .windows(2)
                .map(|pair| (pair[1] - pair[0]).abs())
                .sum::<f64>();
            let rounding = 4.0 * f64::EPSILON * gross + margin(panel) * change / panel.width();
            let is_resolved = tail * panel.width() <= allowed * step / 8.0 || tail <= rounding;
            if !is_resolved && spare > 0 {
                spare -= 1;
                panels.extend(panel.halves());
                continue;
            }
            error += if is_resolved {
                0.0
            } else {
                tail * panel.width()
            };
            let nodes = RULE.fractions.iter().zip(&RULE.weights).zip(own);
            for ((t, weight), &value) in
                nodes.filter(|(_, value)| value.abs() > NEGLIGIBLE * allowed)
            {
                let nearest = ((panel.low + t * panel.width() - range.low) / step).round();
                let offset = (panel.low - grid.points[nearest as usize] + t * panel.width()) / step;
                spread(
                    value,
                    weight * panel.width() / step,
                    nearest as usize,
                    offset,
                    &mut sums,
                );
                operations += REACH;
            }
        }
    }
    let [values, squares] = sums.map(|sum| sum[REACH..][..count].to_vec());
    Ok(Filtered {
        values,
        squares,
        error,
        gross,
        operations,
    })
}

/// The panels, but for runs of them on which the formulas' range shows V to be negligible.
fn occupied(
    component: Component<'_>,
    x: f64,
    panels: &[Interval],
    negligible: f64,
) -> Vec<Interval> {
    let y = Interval::new(panels[0].low, panels[panels.len() - 1].high);
    match panels.split_at(panels.len() / 2) {
        _ if component.bound(x, y) <= negligible => Vec::new(),
        (lower, upper) if lower.len() > 2 => [lower, upper]
            .map(|half| occupied(component, x, half, negligible))
            .concat(),
        _ => panels.to_vec(),
    }
}

/// Adds weight·K(offset − j) times the value, and times its square, at the points `nearest` + j.
fn spread(
    value: f64,
    weight: f64,
    nearest: usize,
    offset: f64,
    [values, squares]: &mut [Vec<f64>; 2],
) {
    let offset = if offset == 0.0 { 1e-30 } else { offset };
    let mut kernel = [0.0; 2 * REACH + 1];
    // exp(−(offset − j)²/2σ²) is a geometric sequence in j times exp(−j²/2σ²).
    let ratio = (offset / VARIANCE).exp();
    kernel[REACH] = weight * (PI * offset).sin() * (-offset * offset / (2.0 * VARIANCE)).exp();
    let inverse = ratio.recip();
    for j in 1..=REACH {
        kernel[REACH + j] = kernel[REACH + j - 1] * ratio;
        kernel[REACH - j] = kernel[REACH - j + 1] * inverse;
    }
    let sums = values[nearest..].iter_mut().zip(&mut squares[nearest..]);
    for (j, ((first, second), (k, gaussian))) in
        (-(REACH as i32)..).zip(sums.zip(kernel.iter().zip(&*SIGNED_GAUSSIAN)))
    {
        let share = value * k * gaussian / (offset - f64::from(j));
        *first += share;
        *second += value * share;
    }
}

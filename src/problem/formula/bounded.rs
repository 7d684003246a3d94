//! The search for a point of the support at which a formula is not real, finite and bounded.
//!
//! A box on which the formula's range is finite is done with. The others are halved, those with the
//! largest values first, which leads to a pole if there is one.

use std::collections::BinaryHeap;

use super::expression::Expression;
use super::interval::Interval;
use crate::problem::limits;
use crate::{Error, Result};

/// The search covers |y| up to this, far past any level. Beyond, only growth is looked for.
const NEAR: f64 = 128.0;
/// Operations on intervals, after which a formula that has shown no fault is accepted.
const BUDGET: usize = 200_000;
/// A box this much smaller than its coordinates is a point, to `f64`.
const POINT: f64 = 8.0 * f64::EPSILON;
/// The growth that betrays even a logarithm, over the last ten or twenty doublings.
const GROWTH: f64 = 1.2;

/// The error for a value that a term must not take.
pub(crate) fn check_value(value: f64, x: f64, y: f64) -> Result<f64> {
    match value {
        _ if value.abs() <= limits::COEFFICIENT => Ok(value),
        _ if value.is_nan() => Err(fault("has no real value at", x, y)),
        _ if value.is_infinite() => Err(fault("is not finite at", x, y)),
        _ => Err(fault(
            &format!(
                "is unbounded, or past the limit of ±{:e}, at",
                limits::COEFFICIENT
            ),
            x,
            y,
        )),
    }
}

fn fault(cause: &str, x: f64, y: f64) -> Error {
    let [x, y] = [x, y].map(|value| match value.abs() {
        0.0..1e-8 => "0".to_owned(),
        1e-6..1e9 => format!("{value:.9e}").parse().unwrap_or(value).to_string(),
        _ => format!("{value:.3e}"),
    });
    Error::input(format!(
        "the formula {cause} x = {x}, y = {y}; it must be real, finite and bounded on the support, \
         for all y"
    ))
}

pub(super) fn check(formula: &Expression, [left, right]: [f64; 2]) -> Result<()> {
    let x = Interval::new(left, right);
    if is_settled(formula.range(x, Interval::new(f64::NEG_INFINITY, f64::INFINITY))) {
        return Ok(());
    }
    check_near(formula, x)?;
    check_far(formula, x)
}

fn is_settled(range: Interval) -> bool {
    !range.doubtful && range.high.max(-range.low) <= limits::COEFFICIENT
}

fn check_near(formula: &Expression, x: Interval) -> Result<()> {
    // Rounding must not push a sample out of a domain, as in sqrt(0.09 - x^2) on [−0.3, 0.3].
    let scale = x.high.max(-x.low);
    let margin = (POINT * scale).min(x.width() / 4.0);
    let (first, last) = (x.low + margin, x.high - margin);
    // Each box keeps the largest size so far at the middles of the boxes that it was cut from.
    let mut boxes = vec![([x, Interval::new(-NEAR, NEAR)], vec![0.0])];
    let mut queue = BinaryHeap::from([(0, 0)]);
    for _ in 0..(BUDGET / formula.size()).max(500) {
        let Some((_, index)) = queue.pop() else { break };
        let ([x, y], history) = (boxes[index].0, std::mem::take(&mut boxes[index].1));
        let [in_x, in_y] = [(x, scale), (y, y.high.max(-y.low).max(1.0))]
            .map(|(side, scale)| side.width() / scale);
        let halves = match (
            in_x > POINT && formula.has_x(),
            in_y > POINT && formula.has_y(),
        ) {
            (true, along_y) if !along_y || in_x >= in_y => x.halves().map(|x| [x, y]),
            (_, true) => y.halves().map(|y| [x, y]),
            _ if history[history.len() - 1] > GROWTH * history[history.len() * 2 / 3] + 1e-9 => {
                return Err(fault("is unbounded near", x.middle(), y.middle()));
            }
            _ => continue,
        };
        for [x, y] in halves {
            if is_settled(formula.range(x, y)) {
                continue;
            }
            let mut sizes = Vec::new();
            for x in [x.middle(), x.low, x.high].map(|x| x.max(first).min(last)) {
                for y in [y.middle(), y.low, y.high] {
                    sizes.push(check_value(formula.value(x, y), x, y)?.abs());
                }
            }
            let (own, largest) = (
                sizes.iter().copied().fold(0.0, f64::max),
                history[history.len() - 1].max(sizes[0]),
            );
            // The bits of numbers without a sign are in their order; a tie goes to the newest box.
            queue.push((own.to_bits(), boxes.len()));
            boxes.push(([x, y], [&history[..], &[largest]].concat()));
        }
    }
    Ok(())
}

/// Compares the values out to |y| = 2³⁰ with those from there to 2⁴⁰.
fn check_far(formula: &Expression, support: Interval) -> Result<()> {
    let tails = [
        Interval::new(NEAR, f64::INFINITY),
        Interval::new(f64::NEG_INFINITY, -NEAR),
    ];
    for tail in tails
        .into_iter()
        .filter(|&tail| !is_settled(formula.range(support, tail)))
    {
        let mut largest = 0f64;
        for eighths in 0..=320 {
            let y = tail.middle().signum() * (f64::from(eighths) / 8.0).exp2();
            for x in [0.5, 0.382, 0.07, 0.91].map(|t| support.low + t * support.width()) {
                let size = check_value(formula.value(x, y), x, y)?.abs();
                if eighths <= 240 {
                    largest = largest.max(size);
                } else if size > GROWTH * largest + 1e-3 * f64::EPSILON * y.abs() {
                    return Err(fault(
                        &format!("grows without bound in y, and is {size:.1e} in size at"),
                        x,
                        y,
                    ));
                }
            }
        }
    }
    Ok(())
}

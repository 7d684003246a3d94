//! V on one interval of x, as a sum of few products; and the choice of the intervals.

use std::sync::{Arc, LazyLock};

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::cell::{Cell, Component, is_divisible, margin};
use super::filter;
use super::rule::{Rule, largest, largest_row};
use super::sampling::Sampling;
use crate::problem::formula::Interval;
use crate::problem::limits;
use crate::waveguide::legendre;
use crate::{Error, Exact, Pauli, Result};

/// Nodes along a patch, and the degree from which their coefficients must be negligible.
const NODES: usize = 40;
const TAIL: usize = 34;
/// A tail this far below V that halving does not shrink is the formula's own rounding.
const NOISE: f64 = 1e-9;

static RULE: LazyLock<Rule> = LazyLock::new(|| Rule::new(NODES));

pub(crate) struct Patch {
    pub support: [Exact; 2],
    /// In order of Pauli matrix.
    pub parts: Vec<Part>,
    /// The norm of V's Legendre coefficient of each degree, and the largest ‖V‖.
    pub norms: Vec<f64>,
    pub peak: f64,
    /// The size of the numbers that were rounded to form V.
    pub gross: f64,
    /// An estimate of the mean of ‖V − parts‖ along the patch.
    pub error: f64,
    /// At each y, the mean along the patch of the part of V² that a filter took out; else empty.
    pub unresolved: Vec<f64>,
    /// What sampling it took.
    pub operations: usize,
}

pub(crate) struct Part {
    pub pauli: Pauli,
    pub series: Vec<f64>,
    /// On the grid; its largest size is 1.
    pub profile: Arc<[f64]>,
}

/// A patch is good enough if its mean error, or else that times its length, is below these.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub density: f64,
    pub integral: f64,
}

pub struct Fitter<'a> {
    sampling: &'a Sampling,
    accuracy: Accuracy,
}

/// An interval still to be fitted: its cell, its span, and the tail before halving.
type Attempt = (usize, Interval, f64);

/// One Pauli matrix's V on a patch.
struct Samples {
    /// A row for each y, and a column for each of the rule's fractions.
    values: Mat<f64>,
    unresolved: Vec<f64>,
    error: f64,
    gross: f64,
    operations: usize,
}

impl<'a> Fitter<'a> {
    pub fn new(sampling: &'a Sampling, accuracy: Accuracy) -> Self {
        Self { sampling, accuracy }
    }

    /// The patches of each cell, from left to right. All that need it are halved in each round, so
    /// the errors are even when the budget ends.
    pub fn fit(&self, cells: &[Cell<'_>]) -> Result<Vec<Vec<Patch>>> {
        let mut round = first_attempts(cells)?;
        let least = |&(cell, ..): &Attempt| {
            let size: usize = cells[cell].components().map(Component::size).sum();
            (size * NODES * self.sampling.grid.points.len()) as f64
        };
        if round.iter().map(least).sum::<f64>() > 10.0 * limits::SAMPLING {
            return Err(too_intricate());
        }
        let mut done: Vec<Vec<(f64, Patch)>> = cells.iter().map(|_| Vec::new()).collect();
        let (mut spent, mut count) = (0.0, 0);
        while !round.is_empty() {
            let fit = |&(cell, span, before): &Attempt| self.attempt(&cells[cell], span, before);
            let fits: Vec<_> = round.par_iter().map(fit).collect::<Result<_>>()?;
            spent += fits
                .iter()
                .map(|fit| fit.patch.operations as f64)
                .sum::<f64>();
            let unfinished = || fits.iter().filter(|fit| !fit.is_final);
            let next: f64 = unfinished()
                .map(|fit| 2.0 * fit.patch.operations as f64)
                .sum();
            let is_last = spent + next > limits::SAMPLING
                || count + fits.len() + unfinished().count() > limits::FORMULA_PIECES;
            for ((cell, span, _), fit) in std::mem::take(&mut round).into_iter().zip(fits) {
                if fit.is_final || is_last {
                    count += 1;
                    done[cell].push((span.low, fit.patch));
                } else {
                    round.extend(span.halves().map(|half| (cell, half, fit.tail)));
                }
            }
        }
        let sorted = |mut patches: Vec<(f64, Patch)>| {
            patches.sort_by(|a, b| a.0.total_cmp(&b.0));
            patches.into_iter().map(|(_, patch)| patch).collect()
        };
        Ok(done.into_iter().map(sorted).collect())
    }

    fn attempt(&self, cell: &Cell<'_>, span: Interval, before: f64) -> Result<Fit> {
        let (length, margin) = (span.width(), margin(span).min(span.width() / 2.0));
        let at = |t: &f64| span.low + (t * length).min(length - margin).max(margin);
        let xs: Vec<_> = RULE.fractions.iter().map(at).collect();
        let wanted = self.accuracy.density.max(self.accuracy.integral / length);
        let rounding = f64::EPSILON * span.high.max(-span.low);

        let patch = Patch {
            support: if length > 0.0 {
                [cell.exact(span.low)?, cell.exact(span.high)?]
            } else {
                cell.ends.map(Exact::clone)
            },
            parts: Vec::new(),
            norms: Vec::new(),
            peak: 0.0,
            gross: 0.0,
            error: 0.0,
            unresolved: Vec::new(),
            operations: 0,
        };
        let mut fit = Fit {
            patch,
            tail: 0.0,
            is_final: true,
        };
        for component in cell.components() {
            let mut samples = self.sample(component, &xs, wanted)?;
            // On a short patch far from 0, rounding the nodes would cost digits.
            if (1e-15..1e-5).contains(&(rounding / length)) {
                RULE.correct(&mut samples.values, |i| {
                    RULE.fractions[i] - (xs[i] - span.low) / length
                });
            }
            let coefficients = RULE.analyse(samples.values.as_ref(), 0);
            let tail = largest_row(coefficients.get(.., TAIL..));
            // The formula's own rounding may still move V by its slope, which Parseval's sum gives
            // roughly.
            let degrees = (1..NODES).map(|j| (j as f64 * largest(coefficients.col(j))).powi(2));
            let misplaced = rounding * degrees.sum::<f64>().sqrt() / length.max(f64::MIN_POSITIVE);
            let allowed = wanted.max(2.0 * f64::EPSILON * samples.gross);
            let is_noise =
                tail < misplaced / 4.0 || tail < NOISE * samples.gross && tail > before / 4.0;
            fit.is_final &= tail <= allowed || is_noise || !is_divisible(span);
            fit.tail = fit.tail.max(tail);
            fit.patch.operations += samples.operations;

            let patch = &mut fit.patch;
            let left_out = patch.compress(
                component.pauli(),
                coefficients.get(.., ..NODES),
                allowed.max(tail),
            );
            // Moving all of V only turns phases.
            patch.error +=
                left_out + tail + (misplaced / 2.0).min(rounding * samples.gross) + samples.error;
            patch.peak += 1.05 * samples.values.col_iter().map(largest).fold(0.0, f64::max);
            patch.gross += samples.gross;
            legendre::add_series(&mut patch.unresolved, samples.unresolved.into_iter());
        }
        Ok(fit)
    }

    fn sample(&self, component: Component<'_>, xs: &[f64], allowed: f64) -> Result<Samples> {
        let grid = &self.sampling.grid;
        let count = grid.points.len();
        if !self.sampling.filtered {
            let (values, gross) = component.sample(xs, &grid.points)?;
            return Ok(Samples {
                values: MatRef::from_row_major_slice(&values, count, xs.len()).to_owned(),
                unresolved: Vec::new(),
                error: 0.0,
                gross,
                operations: values.len() * (component.size() + 10),
            });
        }
        let filter = |&x: &f64| filter::apply(component, x, grid, allowed);
        let rows: Vec<_> = xs.par_iter().map(filter).collect::<Result<_>>()?;
        let weighted = || rows.iter().zip(&RULE.weights);
        let unresolved = |i: usize| {
            weighted()
                .map(|(row, w)| w * (row.squares[i] - row.values[i].powi(2)))
                .sum()
        };
        Ok(Samples {
            values: Mat::from_fn(count, xs.len(), |i, j| rows[j].values[i]),
            unresolved: (0..count).map(unresolved).collect(),
            error: weighted().map(|(row, weight)| weight * row.error).sum(),
            // Spreading rounds too.
            gross: 4.0 * rows.iter().map(|row| row.gross).fold(0.0, f64::max),
            operations: rows.iter().map(|row| row.operations).sum(),
        })
    }
}

struct Fit {
    patch: Patch,
    tail: f64,
    /// Whether halving is needless or useless.
    is_final: bool,
}

/// Intervals that are short enough for their samples to see every feature.
fn first_attempts(cells: &[Cell<'_>]) -> Result<Vec<Attempt>> {
    let mut attempts = Vec::new();
    for (index, cell) in cells.iter().enumerate() {
        let mut spans = cell.first_spans();
        while let Some(span) = spans.pop() {
            if is_divisible(span) && cell.hides_feature(span) {
                spans.extend(span.halves());
            } else if attempts.len() < limits::FORMULA_PIECES {
                attempts.push((index, span, f64::INFINITY));
            } else {
                return Err(too_intricate());
            }
        }
    }
    Ok(attempts)
}

fn too_intricate() -> Error {
    Error::input(
        "the formulas have too many terms and features to sample within the limits; give each \
         narrow feature a term with a short support",
    )
}

impl Patch {
    /// Adds the parts of one Pauli matrix, given its orthonormal coefficients at each y, and returns
    /// the size of what was left out. This is Gaussian elimination with complete pivoting.
    fn compress(&mut self, pauli: Pauli, coefficients: MatRef<'_, f64>, allowed: f64) -> f64 {
        let mut squares = 0.0;
        let is_needed = |&j: &usize| {
            squares += largest(coefficients.col(j)).powi(2);
            squares > (allowed / 2.0).powi(2)
        };
        let length = (0..NODES)
            .rev()
            .find(is_needed)
            .map_or(0, |degree| degree + 1);
        let plain = |j: usize, c: f64| c * ((2 * j + 1) as f64).sqrt();
        let norms = (0..length).map(|j| plain(j, largest(coefficients.col(j))));
        legendre::add_series(&mut self.norms, norms);

        let mut rest = coefficients.to_owned();
        for _ in 0..length {
            let sizes = (0..length).map(|j| (j, largest(rest.col(j))));
            let (column, size) = sizes
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .expect("there is a column");
            if size <= allowed / 3.0 {
                break;
            }
            let entries = rest.col_as_slice(column);
            let row = entries
                .iter()
                .position(|c| c.abs() == size)
                .expect("the largest is an entry");
            let profile: Arc<[f64]> = entries.iter().map(|c| c / entries[row]).collect();
            let mut series = Vec::with_capacity(length);
            for j in 0..length {
                let factor = rest[(row, j)];
                (rest.col_as_slice_mut(j).iter_mut().zip(&*profile))
                    .for_each(|(c, f)| *c -= factor * f);
                series.push(plain(j, factor));
            }
            self.parts.push(Part {
                pauli,
                series,
                profile,
            });
        }
        largest_row(rest.as_ref())
    }
}

/// Two x in each patch, or in a few hundred of them.
pub fn probes(patches: &[Patch]) -> Vec<f64> {
    let inside = |patch: &Patch| {
        let [left, right] = patch.support.each_ref().map(Exact::to_f64);
        [0.23, 0.71].map(|t| left + t * (right - left))
    };
    patches
        .iter()
        .step_by(1 + patches.len() / 256)
        .flat_map(inside)
        .collect()
}

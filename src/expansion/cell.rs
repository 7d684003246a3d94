//! The stretches between consecutive ends of supports, and the formulas on each.

use crate::problem::formula::{Features, Interval, check_value};
use crate::problem::limits;
use crate::{Error, Exact, FormulaTerm, Pauli, Problem, Result};

/// A function can only be sampled, so its patches start no longer than this, unless that makes more
/// than [`BLIND_PATCHES`].
const BLIND_LENGTH: f64 = 1.0;
const BLIND_PATCHES: f64 = 1024.0;
/// Stands for the operations in one value of a function.
const FUNCTION_SIZE: usize = 30;

pub struct Cell<'a> {
    pub left: Exact,
    pub exact_length: Exact,
    pub x: Interval,
    pub length: f64,
    /// In order of Pauli matrix.
    terms: Vec<&'a FormulaTerm>,
    pub features: Features,
}

/// The cells that hold a formula, from left to right, with their features for |y| < `reach`.
pub fn cut(problem: &Problem, reach: f64) -> Result<Vec<Cell<'_>>> {
    let mut cuts: Vec<_> = problem
        .supports()
        .flat_map(|(_, support)| support)
        .collect();
    cuts.sort();
    cuts.dedup();
    let span = |term: &FormulaTerm| {
        let [first, end] =
            (term.support().each_ref()).map(|x| cuts.partition_point(|&cut| cut < x));
        first..end
    };
    if problem
        .formulas()
        .iter()
        .map(|term| span(term).len())
        .sum::<usize>()
        > limits::FORMULA_PIECES
    {
        return Err(Error::input(format!(
            "the supports cut the formulas into more pieces than the limit of {}",
            limits::FORMULA_PIECES
        )));
    }
    let mut covering = vec![Vec::new(); cuts.len().saturating_sub(1)];
    for term in problem.formulas() {
        covering[span(term)]
            .iter_mut()
            .for_each(|list| list.push(term));
    }
    let occupied =
        (covering.into_iter().zip(cuts.windows(2))).filter(|(terms, _)| !terms.is_empty());
    Ok(occupied
        .map(|(terms, ends)| Cell::new(terms, [ends[0], ends[1]], reach))
        .collect())
}

impl<'a> Cell<'a> {
    fn new(mut terms: Vec<&'a FormulaTerm>, [left, right]: [&Exact; 2], reach: f64) -> Self {
        terms.sort_by_key(|term| term.pauli());
        let (x, exact_length) = (Interval::new(left.to_f64(), right.to_f64()), right - left);
        let mut features = Features::default();
        for formula in terms.iter().filter_map(|term| term.expression()) {
            features.add(formula, [x, Interval::new(-reach, reach)]);
        }
        features
            .narrow
            .sort_by(|a, b| a.low.total_cmp(&b.low).then(a.high.total_cmp(&b.high)));
        features.narrow.dedup();
        let length = exact_length.to_f64();
        Self {
            left: left.clone(),
            exact_length,
            x,
            length,
            terms,
            features,
        }
    }

    /// The terms, grouped by Pauli matrix.
    pub fn components(&self) -> impl Iterator<Item = Component<'_>> {
        self.terms
            .chunk_by(|a, b| a.pauli() == b.pauli())
            .map(Component)
    }

    /// The x at a fraction of the way along, kept off the ends, where a formula need not be defined.
    pub fn at(&self, fraction: f64) -> f64 {
        let margin = (self.resolution() * self.length).min(self.x.width() / 2.0);
        (self.x.low + fraction * self.length)
            .min(self.x.high - margin)
            .max(self.x.low + margin)
    }

    /// The fraction of the length that `f64` cannot tell from a point.
    pub fn resolution(&self) -> f64 {
        8.0 * f64::EPSILON * self.x.high.max(-self.x.low) / self.length.max(f64::MIN_POSITIVE)
    }

    /// The fractions at which the first patches end: 0, 1, and where V jumps or has a kink.
    pub fn first_cuts(&self) -> Vec<f64> {
        let mut inner: Vec<_> = (self.features.cuts_in_x.iter())
            .map(|x| (x - self.x.low) / self.length)
            .collect();
        if self.terms.iter().any(|term| term.expression().is_none()) {
            let count = (self.length / BLIND_LENGTH).ceil().min(BLIND_PATCHES);
            inner.extend((1..count as usize).map(|i| i as f64 / count));
        }
        inner.sort_by(f64::total_cmp);
        let (mut cuts, gap) = (vec![0.0], 4.0 * self.resolution());
        for cut in inner {
            if cut > cuts[cuts.len() - 1] + gap && cut < 1.0 - gap {
                cuts.push(cut);
            }
        }
        cuts.push(1.0);
        cuts
    }

    /// Whether the samples between two fractions could miss a feature.
    pub fn hides_feature(&self, [from, to]: [f64; 2]) -> bool {
        let (low, high) = (self.at(from), self.at(to));
        let narrow = &self.features.narrow;
        let started = &narrow[..narrow.partition_point(|feature| feature.low < high)];
        // Four such widths leave at most 2.5 widths of a Gaussian between two nodes.
        started
            .iter()
            .any(|feature| feature.high > low && 4.0 * feature.width() < high - low)
    }

    /// Some x at which to try a grid in y.
    pub fn probes(&self) -> Vec<f64> {
        let narrow = &self.features.narrow;
        let features = narrow.iter().step_by(1 + narrow.len() / 8);
        let fractions = features.map(|feature| (feature.middle() - self.x.low) / self.length);
        (fractions.chain([0.07, 0.49, 0.81]))
            .map(|fraction| self.at(fraction))
            .collect()
    }
}

/// The terms of a cell that multiply one Pauli matrix.
#[derive(Clone, Copy)]
pub struct Component<'a>(&'a [&'a FormulaTerm]);

impl Component<'_> {
    pub fn pauli(self) -> Pauli {
        self.0[0].pauli()
    }

    /// The operations in one value.
    pub fn size(self) -> usize {
        self.0
            .iter()
            .map(|term| term.expression().map_or(FUNCTION_SIZE, |e| e.size()))
            .sum()
    }

    /// Their sum, a row for each y; and the sum of their largest sizes, which sets its rounding.
    pub fn sample(self, xs: &[f64], ys: &[f64]) -> Result<(Vec<f64>, f64)> {
        let (mut sum, mut gross) = (vec![0.0; xs.len() * ys.len()], 0.0);
        for term in self.0 {
            let mut largest = 0f64;
            for (i, (total, value)) in sum.iter_mut().zip(term.sample(xs, ys)).enumerate() {
                if value.is_nan() || value.abs() > largest {
                    largest = check_value(value, xs[i % xs.len()], ys[i / xs.len()])?.abs();
                }
                *total += value;
            }
            gross += largest;
        }
        Ok((sum, gross))
    }

    /// About the largest size of their sum at one x, or more.
    pub fn bound(self, x: f64, y: Interval) -> f64 {
        let ranges = self.0.iter().map(|term| {
            term.expression()
                .map(|formula| formula.range(Interval::point(x), y))
        });
        ranges
            .map(|range| range.map_or(f64::INFINITY, |range| range.high.max(-range.low)))
            .sum()
    }

    /// The y within `range` at which panels must end, at one x.
    pub fn cuts_in_y(self, x: f64, range: Interval) -> Vec<f64> {
        let mut features = Features::default();
        for formula in self.0.iter().filter_map(|term| term.expression()) {
            features.add(formula, [Interval::point(x), range]);
        }
        features.cuts_in_y
    }
}

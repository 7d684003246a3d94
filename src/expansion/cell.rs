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
    pub ends: [&'a Exact; 2],
    pub x: Interval,
    pub length: f64,
    /// In order of Pauli matrix.
    terms: Vec<&'a FormulaTerm>,
    pub features: Features,
}

/// The cells that hold a formula, from left to right, with their features for |y| < `reach`.
pub fn cut(problem: &Problem, reach: f64) -> Result<Vec<Cell<'_>>> {
    let cuts = problem.cuts();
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
    fn new(
        mut terms: Vec<&'a FormulaTerm>,
        ends @ [left, right]: [&'a Exact; 2],
        reach: f64,
    ) -> Self {
        terms.sort_by_key(|term| term.pauli());
        let x = Interval::new(left.to_f64(), right.to_f64());
        let mut features = Features::default();
        for formula in terms.iter().filter_map(|term| term.expression()) {
            features.add(formula, [x, Interval::new(-reach, reach)]);
        }
        features
            .narrow
            .sort_by(|a, b| a.low.total_cmp(&b.low).then(a.high.total_cmp(&b.high)));
        features.narrow.dedup();
        let length = (right - left).to_f64();
        Self {
            ends,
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

    /// An end of a patch, exactly.
    pub fn exact(&self, x: f64) -> Result<Exact> {
        match x {
            _ if x <= self.x.low => Ok(self.ends[0].clone()),
            _ if x >= self.x.high => Ok(self.ends[1].clone()),
            _ => x.try_into(),
        }
    }

    /// Intervals that end where V jumps or has a kink.
    pub fn first_spans(&self) -> Vec<Interval> {
        let mut inner = self.features.cuts_in_x.clone();
        if self.terms.iter().any(|term| term.expression().is_none()) {
            let count = (self.length / BLIND_LENGTH).ceil().min(BLIND_PATCHES);
            inner.extend((1..count as usize).map(|i| self.x.low + self.length * i as f64 / count));
        }
        inner.sort_by(f64::total_cmp);
        let (mut spans, mut rest) = (Vec::new(), self.x);
        for cut in inner {
            let sides = [Interval::new(rest.low, cut), Interval::new(cut, rest.high)];
            if sides.iter().all(|&side| is_divisible(side)) {
                spans.push(sides[0]);
                rest = sides[1];
            }
        }
        spans.push(rest);
        spans
    }

    /// Whether samples across `span` could miss a feature.
    pub fn hides_feature(&self, span: Interval) -> bool {
        let narrow = &self.features.narrow;
        let started = &narrow[..narrow.partition_point(|feature| feature.low < span.high)];
        // Four such widths leave at most 2.5 widths of a Gaussian between two nodes.
        (started.iter())
            .any(|feature| feature.high > span.low && 4.0 * feature.width() < span.width())
    }

    /// Some x at which to try a grid in y.
    pub fn probes(&self) -> Vec<f64> {
        let narrow = &self.features.narrow;
        let features = narrow
            .iter()
            .step_by(1 + narrow.len() / 8)
            .map(|feature| feature.middle());
        let even = [0.07, 0.49, 0.81].map(|t| self.x.low + t * self.x.width());
        features
            .filter(|&x| self.x.low < x && x < self.x.high)
            .chain(even)
            .collect()
    }
}

/// How far from a span's ends its samples keep: a cut is known only to rounding, and at the end of a
/// support a formula need not be defined.
pub fn margin(span: Interval) -> f64 {
    8.0 * f64::EPSILON * span.high.max(-span.low).max(1e-2)
}

/// Whether `f64` can tell the halves of a span apart.
pub fn is_divisible(span: Interval) -> bool {
    span.high - span.low > 8.0 * margin(span)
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

//! The sum of terms with one Pauli matrix and profile, as a Legendre series on one piece.

use std::collections::BTreeMap;

use crate::waveguide::legendre::{self, add_series};
use crate::{Exact, Term};

/// A sum this much smaller than its terms is formed again before rounding.
const CANCELLATION: f64 = 16.0;
/// Exact sums slow down quadratically; past this many bits the loss is only reported.
const EXACT_BITS: u64 = 1 << 18;
/// Stands in for a coefficient that underflows: at a threshold, a faint V is not V = 0.
const FAINTEST: f64 = 1e-300;

#[derive(Default)]
pub struct Sum {
    pub series: Vec<f64>,
    /// Σ|c| over the coefficients that were rounded.
    pub size: f64,
}

impl Sum {
    pub fn on(piece: [&Exact; 2], terms: &[&Term]) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum.add(piece, term.support(), term.legendre());
        }
        let bits = || terms.iter().flat_map(|t| t.legendre()).map(Exact::bits);
        let cancels = terms.len() > 1 && sum.size > CANCELLATION * size(&sum.series);
        if cancels && bits().sum::<u64>() < EXACT_BITS {
            Self::exactly(piece, terms)
        } else {
            sum
        }
    }

    /// Adds up exactly those terms that are series in the same variable.
    fn exactly(piece: [&Exact; 2], terms: &[&Term]) -> Self {
        let whole = piece.map(Exact::clone);
        let mut by_support = BTreeMap::<_, Vec<Exact>>::new();
        for term in terms {
            let is_constant = term.legendre().len() == 1;
            let support = if is_constant { &whole } else { term.support() };
            let totals = by_support.entry(support).or_default();
            totals.resize(totals.len().max(term.legendre().len()), Exact::default());
            for (total, coefficient) in totals.iter_mut().zip(term.legendre()) {
                *total = &*total + coefficient;
            }
        }
        let mut sum = Self::default();
        for (support, totals) in by_support {
            sum.add(piece, support, &totals);
        }
        sum
    }

    fn add(&mut self, [left, right]: [&Exact; 2], [low, high]: &[Exact; 2], exact: &[Exact]) {
        let round = |c: &Exact| match c.to_f64() {
            0.0 if !c.is_zero() => FAINTEST,
            rounded => rounded,
        };
        let mut series: Vec<f64> = exact.iter().map(round).collect();
        self.size += size(&series);
        if series.len() > 1 && (low, high) != (left, right) {
            let width = high - low;
            let centre = &(&(left - low) + &(right - high)) / &width;
            let scale = &(right - left) / &width;
            series = legendre::restrict(&series, centre.to_f64(), scale.to_f64());
        }
        add_series(&mut self.series, series.into_iter());
    }
}

fn size(series: &[f64]) -> f64 {
    series.iter().map(|c| c.abs()).sum()
}

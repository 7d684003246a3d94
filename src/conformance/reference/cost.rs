//! What a solve costs, roughly.

use std::collections::HashMap;

use crate::Problem;
use crate::conformance::potential;

/// A rough measure of the cost of the level-N problem: the cube of the matrices' size, for each
/// energy and each slab.
pub fn work(problem: &Problem, levels: usize) -> f64 {
    let size = 2.0 * levels as f64 + 2.0;
    let energies = problem
        .energies()
        .iter()
        .map(|energy| energy.to_f64().abs());
    let wavenumber = size.sqrt() + energies.fold(0.0, f64::max);
    let mut supports: HashMap<_, f64> = HashMap::new();
    for term in problem.terms() {
        let height: f64 = term.legendre().iter().map(|c| c.to_f64().abs()).sum();
        let tallest = supports.entry(term.support()).or_default();
        *tallest = tallest.max(height + term.legendre().len() as f64);
    }
    for term in problem.formulas() {
        /// About the degree that a smooth formula needs.
        const DEGREE: f64 = 30.0;
        let values = potential::glance(term).concat();
        let height = values.iter().fold(0.0, |height, v| v.abs().max(height));
        let tallest = supports.entry(term.support()).or_default();
        *tallest = tallest.max(height + DEGREE);
    }
    let slabs = supports.iter().map(|([left, right], height)| {
        ((right - left).to_f64() * (wavenumber + height) / 4.0).ceil()
    });
    (size.powi(3) + 500.0) * (1.0 + slabs.sum::<f64>()) * problem.energies().len() as f64
}

/// Whether the oracle does this much [`work`] in a few seconds.
#[cfg(feature = "oracle")]
pub fn is_quick_for_oracle(work: f64, digits: usize) -> bool {
    work * (digits as f64 / 30.0).powi(2) < 2e7
}

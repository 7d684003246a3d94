//! The Gauss rule on [0, 1], with the integrals of its interpolants.

use std::sync::OnceLock;

use crate::forward::simd::coupling::{TILE, Tiled};
use crate::waveguide::legendre;

/// Enough to integrate the highest Legendre degree allowed against two fields.
pub const MAX_NODES: usize = 200;

pub struct Rule {
    pub fractions: Vec<f64>,
    pub weights: Vec<f64>,
    /// Row i integrates an interpolant from 0 to node i.
    pub integrals: Tiled,
    /// Row i is what a pass adds to that integral, formed at the start of i's tile, for the last
    /// changes it made: entry j mod [`TILE`] weighs the change at node j.
    pub corrections: Vec<[f64; TILE]>,
}

impl Rule {
    pub fn get(nodes: usize) -> &'static Self {
        static RULES: [OnceLock<Rule>; MAX_NODES + 1] = [const { OnceLock::new() }; MAX_NODES + 1];
        RULES[nodes].get_or_init(|| Self::new(nodes))
    }

    fn new(nodes: usize) -> Self {
        let rule = legendre::gauss(nodes);
        let values: Vec<Vec<f64>> = (rule.iter())
            .map(|&(t, _)| legendre::polynomials(t).take(nodes + 1).collect())
            .collect();
        // Lagrange polynomial j is wⱼ Σ (k + ½)Pₖ(tⱼ)Pₖ, and (2k + 1)∫Pₖ = Pₖ₊₁ − Pₖ₋₁.
        let integrals = Tiled::from_fn(nodes, nodes, |i, j| {
            let higher = (1..nodes).map(|k| values[j][k] * (values[i][k + 1] - values[i][k - 1]));
            rule[j].1 / 4.0 * (rule[i].0 + 1.0 + higher.sum::<f64>())
        });
        let correction = |i: usize| {
            let row = integrals
                .strip(i / TILE)
                .iter()
                .map(|entries| entries[i % TILE]);
            let mut weights = [0.0; TILE];
            for (j, entry) in row.clone().enumerate().take(i).skip(i - i % TILE) {
                weights[j % TILE] = entry;
            }
            // The changes still to come, at node i and after, are forecast as half the last one,
            // which speeds up smooth errors without slowing rough ones.
            if i > 0 {
                weights[(i - 1) % TILE] += row.skip(i).sum::<f64>() / 2.0;
            }
            weights
        };
        Self {
            fractions: rule.iter().map(|(t, _)| (1.0 + t) / 2.0).collect(),
            weights: rule.iter().map(|(_, w)| w / 2.0).collect(),
            corrections: (0..nodes).map(correction).collect(),
            integrals,
        }
    }
}

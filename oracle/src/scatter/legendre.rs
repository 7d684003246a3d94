//! From powers of t to the orthonormal Legendre polynomials on [−1, 1], in which the integral of a
//! square is a sum of squares.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::attempt::Effort;
use crate::ball::{Ball, Bound};
use crate::matrix::{Accumulator, Enclosure, Operator, PANEL_WIDTH, Panel, frobenius};

/// The matrices of the change of basis, made as they are needed.
pub(crate) struct Legendre {
    effort: Effort,
    /// By size: the midpoint and the radius.
    matrices: Mutex<BTreeMap<usize, Arc<(Operator, Bound)>>>,
}

/// The integrals of tᵐ·√(n + ½)·Pₙ(t), in row n and column m.
fn moments(size: usize, effort: Effort) -> Enclosure {
    let mut diagonal = Ball::new(effort.scalar_bits, 2);
    let mut entries = Vec::new();
    for n in 0..size {
        let mut moment = &diagonal * (&Ball::new(effort.scalar_bits, 2 * n + 1) / 2).sqrt();
        for m in (n..size).step_by(2) {
            let next = &(&moment * ((m + 1) * (m + 2))) / ((m - n + 2) * (m + n + 3));
            entries.push((n, m, std::mem::replace(&mut moment, next).into()));
        }
        diagonal = &(&diagonal * (n + 1)) / (2 * n + 3);
    }
    Enclosure::new(size, size, effort.floor(), entries)
}

impl Legendre {
    pub(crate) fn new(effort: Effort) -> Self {
        Self {
            effort,
            matrices: Mutex::default(),
        }
    }

    fn matrix(&self, size: usize) -> Arc<(Operator, Bound)> {
        // The lock is not held while rayon runs, which might come back here on this thread.
        let matrices = || self.matrices.lock().expect("no holder panics");
        if let Some(known) = matrices().get(&size) {
            return known.clone();
        }
        let Enclosure { mid, radius } = moments(size, self.effort);
        let matrix = Arc::new((Operator::new(&mid), radius));
        matrices().insert(size, matrix.clone());
        matrix
    }

    /// The Legendre coefficients of Σ `powers`ₖ·tᵏ, and a bound on the L² norm of their error.
    pub(crate) fn coefficients(&self, powers: &[Panel]) -> (Vec<Panel>, Bound) {
        let size = powers.len().next_multiple_of(8);
        let (matrix, radius) = &*self.matrix(size);
        let convert = |row: Panel| {
            Accumulator::of(size, self.effort.floor(), &[(matrix, &row)], false).finish(1)
        };
        let (rows, errors): (Vec<_>, Vec<_>) =
            (Panel::regrouped(powers, size).map(convert)).unzip();
        let rounding = errors.into_iter().fold(Bound::ZERO, Bound::max);
        let norm = powers
            .iter()
            .map(Panel::norm)
            .fold(Bound::ZERO, Bound::hypot);
        (
            Panel::regrouped(&rows, rows.len()).collect(),
            frobenius(rounding, size * rows.len(), PANEL_WIDTH) + *radius * norm,
        )
    }
}

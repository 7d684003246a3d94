//! The solution of Y′ = M(t)Y at t = ±1 for a polynomial M, by its Taylor series at 0.
//!
//! The computed polynomial P = Σ cₖtᵏ is judged by its residual P′ − M̃P alone, where M̃ has the
//! midpoints as coefficients. If the Hermitian part of M is at most μ and ‖M − M̃‖ ≤ δ on [−1, 1],
//! Grönwall's inequality gives ‖P − Y‖ ≤ e^(μ+δ)·(δ‖Y(0)‖ + ∫‖P′ − M̃P‖) at both ends.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::Effort;
use crate::ball::Bound;
use crate::matrix::{Accumulator, Enclosure, Fixed, Operator, PANEL_WIDTH, Panel, frobenius};

/// The polynomial M(t) = Σ Mⱼtʲ.
pub(super) struct Generator {
    /// Each midpoint, with a bound on its norm.
    pub(super) coefficients: Vec<(Operator, Bound)>,
    /// δ.
    pub(super) error: Bound,
    /// μ.
    pub(super) growth: Bound,
}

impl Generator {
    /// Encloses Y(−1) and Y(1). `progress` receives the share of each panel as it is finished.
    pub(super) fn propagate(
        &self,
        initial: &Fixed,
        effort: Effort,
        progress: &(dyn Fn(f64) + Sync),
    ) -> [Enclosure; 2] {
        let (rows, cols) = (initial.rows(), initial.cols());
        let count = cols.div_ceil(PANEL_WIDTH);
        let sum_panel = |index| {
            let sums = self.sum_series(Panel::new(initial, index * PANEL_WIDTH), rows, effort);
            progress(1.0 / count as f64);
            sums
        };
        let ((even, odd), residuals): ((Vec<_>, Vec<_>), Vec<_>) =
            (0..count).into_par_iter().map(sum_panel).unzip();
        let residual = residuals.into_iter().fold(Bound::ZERO, Bound::hypot);
        let radius = (self.growth + self.error).exp() * (self.error * initial.norm() + residual);
        let [even, odd] = [even, odd].map(|panels| Panel::join(&panels, rows, cols));
        [odd.view().negated(), odd.view()].map(|odd| Enclosure {
            mid: even.plus(odd),
            radius,
        })
    }

    /// The sums of the even and of the odd terms, and ∫‖P′ − M̃P‖ over either half of the interval.
    fn sum_series(&self, initial: Panel, rows: usize, effort: Effort) -> ((Panel, Panel), Bound) {
        let floor = effort.floor();
        let mut sums = [0, 1].map(|_| Accumulator::new(rows, floor));
        // The latest terms with their norms, newest first.
        let mut recent: VecDeque<(Panel, Bound)> = VecDeque::new();
        let (mut term, mut rounding, mut terms) = (initial, Bound::ZERO, 0);
        let tail = loop {
            sums[terms % 2].add(&term);
            terms += 1;
            let norm = term.norm();
            recent.push_front((term, norm));
            recent.truncate(self.coefficients.len());

            let tail = self.tail(&recent) / terms;
            if tail <= rounding.shifted(-2) || terms >= effort.series_terms {
                break tail;
            }
            let mut next = Accumulator::new(rows, floor);
            for ((operator, _), (earlier, _)) in self.coefficients.iter().zip(&recent) {
                next.add_product(operator, earlier);
            }
            // An error e in cₖ leaves k·e·tᵏ⁻¹ in the residual, whose integral is e.
            let error;
            (term, error) = next.finish(terms);
            rounding += frobenius(error, rows, PANEL_WIDTH);
        };
        // These sums have nothing below the floor, so they are exact.
        let [even, odd] = sums.map(|sum| sum.finish(1).0);
        ((even, odd), rounding + tail)
    }

    /// Σ ‖M̃ⱼ‖·‖cᵢ‖ over the products that no term of P′ cancels: j is at least the age of cᵢ.
    fn tail(&self, recent: &VecDeque<(Panel, Bound)>) -> Bound {
        let (mut newer, mut tail) = (Bound::ZERO, Bound::ZERO);
        for (power, (_, norm)) in self.coefficients.iter().enumerate() {
            newer += recent.get(power).map_or(Bound::ZERO, |term| term.1);
            tail += *norm * newer;
        }
        tail
    }
}

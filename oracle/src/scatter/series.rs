//! The solution of Y′ = M(t)Y at t = ±1 for a polynomial M, by its Taylor series at 0.
//!
//! The computed polynomial P = Σ cₖtᵏ is judged by its residual P′ − M̃P alone, where M̃ has the
//! midpoints as coefficients. If the Hermitian part of M is at most μ and ‖M − M̃‖ ≤ δ on [−1, 1],
//! Grönwall's inequality gives ‖P − Y‖ ≤ e^(μ+δ)·(δ‖Y(0)‖ + ∫‖P′ − M̃P‖) at both ends. It is applied
//! to each panel of columns by itself, so that the panels' integrals add in squares.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::Effort;
use super::generator::Generator;
use crate::ball::Bound;
use crate::matrix::{Accumulator, Enclosure, Fixed, Operator, PANEL_WIDTH, Panel, frobenius};

/// The series for one panel of columns.
struct Series<'a> {
    generator: &'a Generator,
    rows: usize,
    effort: Effort,
    shared: bool,
    /// The latest terms with their norms, newest first.
    recent: VecDeque<(Panel, Bound)>,
}

impl Generator {
    /// Encloses Y(−1) and Y(1). `progress` receives each share of the work as it is finished.
    pub(super) fn propagate(
        &self,
        initial: &Fixed,
        effort: Effort,
        progress: &(dyn Fn(f64) + Sync),
    ) -> [Enclosure; 2] {
        let (rows, cols) = (initial.rows(), initial.cols());
        let count = cols.div_ceil(PANEL_WIDTH);
        let sum_panel = |panel| {
            let series = Series {
                generator: self,
                rows,
                effort,
                shared: Panel::are_few(initial, effort.floor()),
                recent: VecDeque::new(),
            };
            series.sum(panel, &|share| progress(share / count as f64))
        };
        let ((even, odd), residuals): ((Vec<_>, Vec<_>), Vec<_>) =
            Panel::split(initial).map(sum_panel).unzip();
        let residual = residuals.into_iter().fold(Bound::ZERO, Bound::hypot);
        let radius = (self.growth + self.error).exp() * (self.error * initial.norm() + residual);
        let [even, odd] = [even, odd].map(|panels| Panel::join(&panels, rows, cols));
        [odd.view().negated(), odd.view()].map(|odd| Enclosure {
            mid: even.plus(odd),
            radius,
        })
    }
}

impl Series<'_> {
    /// The sums of the even and of the odd terms, and ∫‖P′ − M̃P‖ over either half of the interval.
    fn sum(mut self, initial: Panel, progress: &dyn Fn(f64)) -> ((Panel, Panel), Bound) {
        /// Terms between reports, each of which takes this part of the share that is left.
        const REPORT: (usize, f64) = (64, 0.02);
        let mut sums = [0, 1].map(|_| Accumulator::new(self.rows, self.effort.floor()));
        let (mut term, mut rounding, mut terms, mut unreported) = (initial, Bound::ZERO, 0, 1.0);
        let tail = loop {
            sums[terms % 2].add(&term);
            terms += 1;
            let norm = term.norm();
            self.recent.push_front((term, norm));
            self.recent.truncate(self.generator.norms.len());

            let tail = self.tail() / terms;
            if tail <= rounding.shifted(-2) || terms >= self.effort.series_terms {
                break tail;
            }
            // An error e in cₖ leaves k·e·tᵏ⁻¹ in the residual, whose integral is e.
            let error;
            (term, error) = self.next_term(terms);
            rounding += error;
            if terms % REPORT.0 == 0 {
                progress(unreported * REPORT.1);
                unreported *= 1.0 - REPORT.1;
            }
        };
        progress(unreported);
        // These sums have nothing below the floor, so they are exact.
        let [even, odd] = sums.map(|sum| sum.finish(1).0);
        ((even, odd), rounding + tail)
    }

    /// cₖ = (M̃₀cₖ₋₁ + M̃₁cₖ₋₂ + …)/k for k = `index`, and a bound on the norm of its error.
    fn next_term(&self, index: usize) -> (Panel, Bound) {
        let Generator {
            powers, factored, ..
        } = self.generator;
        let earlier = || self.recent.iter().map(|(term, _)| term);
        let rounded = |products: Vec<(&Operator, &Panel)>, divisor| {
            let sum = Accumulator::of(self.rows, self.effort.floor(), &products, self.shared);
            let (panel, error) = sum.finish(divisor);
            (panel, frobenius(error, self.rows, PANEL_WIDTH))
        };
        let (mut blends, mut inherited) = (Vec::new(), Bound::ZERO);
        for summand in factored {
            let (blend, error) = rounded(summand.polynomial.iter().zip(earlier()).collect(), 1);
            blends.push(blend);
            inherited += summand.norm * error;
        }
        let matrices = factored.iter().map(|summand| &summand.matrix);
        let (term, error) = rounded(
            powers
                .iter()
                .zip(earlier())
                .chain(matrices.zip(&blends))
                .collect(),
            index,
        );
        (term, error + inherited / index)
    }

    /// Σ ‖M̃ⱼ‖·‖cᵢ‖ over the products that no term of P′ cancels: j is at least the age of cᵢ.
    fn tail(&self) -> Bound {
        let (mut newer, mut tail) = (Bound::ZERO, Bound::ZERO);
        for (power, &norm) in self.generator.norms.iter().enumerate() {
            newer += self.recent.get(power).map_or(Bound::ZERO, |term| term.1);
            tail += norm * newer;
        }
        tail
    }
}

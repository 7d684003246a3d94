//! The solution of Y′ = M(t)Y for a polynomial M, by its Taylor series at 0.
//!
//! The computed polynomial P = Σ cₖtᵏ is judged by its residual P′ − M̃P alone, where M̃ has the
//! midpoints as coefficients. If the Hermitian part of M is at most μ and ‖M − M̃‖ ≤ δ on [−1, 1],
//! Grönwall's inequality gives ‖P − Y‖ ≤ e^(μ+δ)·(δ‖Y(0)‖ + ∫‖P′ − M̃P‖) on [−1, 1]. It is applied
//! to each panel of columns by itself, so that the panels' integrals add in squares.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::attempt::Effort;
use super::generator::Generator;
use crate::ball::Bound;
use crate::matrix::{Accumulator, Enclosure, Fixed, PANEL_WIDTH, Panel};

/// The series for one panel of columns.
struct Series<'a> {
    generator: &'a Generator,
    rows: usize,
    effort: Effort,
    shared: bool,
    /// A tail this small ends the series, even above the rounding.
    enough: Bound,
    /// The latest terms with their norms, newest first.
    recent: VecDeque<(Panel, Bound)>,
}

/// One panel of a solution Y on the whole of [−1, 1].
pub(crate) struct Taylor {
    /// The coefficients of a polynomial, by rising power of t.
    pub(crate) terms: Vec<Panel>,
    /// A bound on its distance from Y at every t.
    pub(crate) radius: Bound,
    /// A bound on ‖Y‖ at every t.
    pub(crate) size: Bound,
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
            let series = Series::new(self, rows, effort, Panel::are_few(initial, effort.floor()));
            let mut sums = [0, 1].map(|_| Accumulator::new(rows, effort.floor()));
            let residual = series.run(panel, |power, term| sums[power % 2].add(term), &|share| {
                progress(share / count as f64)
            });
            // These sums have nothing below the floor, so they are exact.
            let [even, odd] = sums.map(|sum| sum.finish(1).0);
            ((even, odd), residual)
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

    /// Encloses the solutions whose values at 0 lie within `radius` of `initial`. The series is cut
    /// once it is within `tolerance` of them.
    pub(crate) fn expand(
        &self,
        initial: Panel,
        radius: Bound,
        effort: Effort,
        tolerance: Bound,
    ) -> Taylor {
        let norm = initial
            .column_norms()
            .into_iter()
            .fold(Bound::ZERO, Bound::hypot);
        let mut terms = Vec::new();
        let growth = (self.growth + self.error).exp();
        let series = Series {
            enough: tolerance.shifted(-growth.log2() - 1),
            ..Series::new(self, initial.rows(), effort, false)
        };
        let residual = series.run(initial, |_, term| terms.push(term.clone()), &|_| ());
        Taylor {
            terms,
            radius: growth * (self.error * norm + residual + radius),
            size: growth * (norm + radius),
        }
    }

    /// The coefficients of M(t)·Y(t), where M has `rows` rows, and a bound on its error at every t.
    pub(crate) fn applied(
        &self,
        field: &Taylor,
        rows: usize,
        effort: Effort,
    ) -> (Vec<Panel>, Bound) {
        let count = field.terms.len();
        let coefficient = |power: usize| {
            let newest = power.min(count - 1);
            let terms = field.terms[..=newest].iter().rev();
            self.convolved(terms, power - newest, [rows, 1], effort.floor(), false)
        };
        let (product, errors): (_, Vec<_>) =
            (0..count + self.norms.len() - 1).map(coefficient).unzip();
        let norm: Bound = self.norms.iter().copied().sum();
        let inherited = self.error * field.size + norm * field.radius;
        (product, errors.into_iter().sum::<Bound>() + inherited)
    }
}

impl<'a> Series<'a> {
    fn new(generator: &'a Generator, rows: usize, effort: Effort, shared: bool) -> Self {
        Self {
            generator,
            rows,
            effort,
            shared,
            enough: Bound::ZERO,
            recent: VecDeque::new(),
        }
    }

    /// Hands each term, with its power, to `receive`. Returns ∫‖P′ − M̃P‖ over either half of the
    /// interval.
    fn run(
        mut self,
        initial: Panel,
        mut receive: impl FnMut(usize, &Panel),
        progress: &dyn Fn(f64),
    ) -> Bound {
        /// Terms between reports, each of which takes this part of the share that is left.
        const REPORT: (usize, f64) = (64, 0.02);
        let (mut term, mut rounding, mut terms, mut unreported) = (initial, Bound::ZERO, 0, 1.0);
        let tail = loop {
            receive(terms, &term);
            terms += 1;
            let norm = term.norm();
            self.recent.push_front((term, norm));
            self.recent.truncate(self.generator.norms.len());

            let tail = self.tail() / terms;
            if tail <= rounding.shifted(-2).max(self.enough) || terms >= self.effort.series_terms {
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
        rounding + tail
    }

    /// cₖ = (M̃₀cₖ₋₁ + M̃₁cₖ₋₂ + …)/k for k = `index`, and a bound on the norm of its error.
    fn next_term(&self, index: usize) -> (Panel, Bound) {
        let earlier = self.recent.iter().map(|(term, _)| term);
        self.generator.convolved(
            earlier,
            0,
            [self.rows, index],
            self.effort.floor(),
            self.shared,
        )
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

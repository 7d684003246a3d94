//! Each number of the theorem against its true value, and the whole bound against higher levels.

mod containment;
mod formulas;
mod grid;
mod numbers;

use rug::Rational;

use super::feedback::{Feedback, feedback};
use super::leak::Measure;
use super::pass::Passes;
use super::residual::residuals;
use crate::ball::{Bound, ComplexBall};
use crate::guide::Spills;
use crate::scatter::Effort;
use crate::testing::Random;
use crate::{Model, Problem};

/// A random problem, made so weak that the hypothesis holds at a low level, and an energy.
fn weak_problem(random: &mut Random) -> (Problem, Rational) {
    let mut problem = random.problem();
    let coefficients = problem.terms.iter().flat_map(|term| &term.legendre);
    let total = coefficients.fold(Rational::from((1, 9)), |sum, c| sum + c.clone().abs());
    let most = if problem.model == Model::Dirac {
        12
    } else {
        40
    };
    let scale = Rational::from((random.int(1..=most), 10)) / total;
    for term in &mut problem.terms {
        term.legendre.iter_mut().for_each(|c| *c *= &scale);
    }
    let energy = random.energy(problem.model);
    let is_high = energy.clone().abs() > 2.1;
    (problem, energy / (1 + u8::from(is_high)))
}

/// The resources of a pass, any of which may be starved.
#[derive(Clone, Copy, Debug)]
struct Means {
    effort: Effort,
    /// The rows of the spills, or `None` for enough.
    rows: Option<usize>,
}

impl Means {
    fn ample(bits: u32) -> Self {
        let effort = Effort {
            bits,
            scalar_bits: bits + 40,
            series_terms: usize::MAX,
        };
        Self { effort, rows: None }
    }

    fn starved(random: &mut Random) -> Self {
        let mut means = Self::ample(69);
        match random.int(0..=3) {
            0 => means.effort.bits = random.int(23..=46) as u32,
            1 => means.effort.scalar_bits = random.int(20..=36) as u32,
            2 => means.effort.series_terms = random.size(4..=20),
            _ => means.rows = Some(random.size(1..=6)),
        }
        means
    }

    fn spills(&self, passes: &Passes, levels: usize) -> Spills {
        let bits = self.effort.scalar_bits;
        match self.rows {
            Some(rows) => Spills::with_rows(passes.potential, levels, rows, bits),
            None => Spills::new(passes.potential, levels, bits, 24),
        }
    }

    fn feedback(&self, passes: &Passes, levels: usize) -> Option<Feedback> {
        let spills = self.spills(passes, levels);
        let pass = || {
            passes.attempt(levels, self.effort, &|_| (), |a| {
                feedback(a, &spills, Bound::pow2(-16)).ok()
            })
        };
        rayon::scope(|_| pass())
    }

    /// S_N and the norms of its residual's columns.
    fn residuals(
        &self,
        passes: &Passes,
        levels: usize,
    ) -> Option<(Vec<ComplexBall>, Vec<Measure>)> {
        let spills = self.spills(passes, levels);
        rayon::scope(|_| {
            passes.attempt(levels, self.effort, &|_| (), |attempt| {
                let interior = attempt.interior().ok()?;
                let norms = residuals(attempt, &interior, &spills, self.effort.bits).ok()?;
                Some((interior.s, norms))
            })
        })
    }
}

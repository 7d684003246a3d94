//! Single passes over the guide: for the feedback at a level M, or for S and its residual at N.

use rug::Rational;

use super::feedback::{Feedback, cell_density, eigenvalue, feedback};
use super::leak::Measure;
use super::residual::residuals;
use super::theorem::residual_product;
use crate::ball::{Bound, ComplexBall};
use crate::budget::{Cost, Layout, scalar_guard};
use crate::formula::{Expansion, Formula};
use crate::guide::{Leads, Piece, Potential, Spills};
use crate::matrix::Singular;
use crate::scatter::{Attempt, Basis, Effort};
use crate::{Error, Model, Term};

/// The rows of B for one component. Those of both become columns, which are indexed by 16 bits.
const MAX_DIRAC_ROWS: usize = 1 << 15;

/// The passes over one guide at one energy.
pub(super) struct Passes<'a> {
    pub(super) model: Model,
    pub(super) terms: &'a [Term],
    pub(super) formulas: &'a [Formula],
    /// It has only outlines of the formulas.
    pub(super) potential: &'a Potential,
    pub(super) pieces: &'a [Piece],
    /// An estimate of v.
    pub(super) depth: f64,
    pub(super) energy: &'a Rational,
}

/// The precision of a pass for S and its residual.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// S and the square of the residual are wanted to 2^−`wanted`.
    pub(super) wanted: u32,
    /// Bits beyond those that this usually takes.
    pub(super) spare: u32,
}

/// S_N, and what its residual gives: see [`residual_product`].
pub(super) struct Truncated {
    pub(super) s: Vec<ComplexBall>,
    pub(super) product: Measure,
    pub(super) bits: u32,
}

impl<'a> Passes<'a> {
    pub(super) fn leads(&self, levels: usize) -> Leads<'a> {
        Leads {
            model: self.model,
            levels,
            energy: self.energy,
        }
    }

    /// An estimate of what the levels above M must outweigh: |E| + v, or E² + v.
    pub(super) fn load(&self) -> f64 {
        eigenvalue(&self.leads(0)).to_f64() + self.depth
    }

    fn basis(&self, levels: usize) -> Basis<'a> {
        Basis::new(self.leads(levels), self.pieces)
    }

    /// Runs `work` on the potential, with its formulas expanded for this pass, and on its spills,
    /// whose tails are to be below 2^−`tail_bits`.
    pub(super) fn with_spills<T>(
        &self,
        levels: usize,
        effort: Effort,
        tail_bits: u32,
        progress: &(dyn Fn(f64) + Sync),
        work: impl for<'b> FnOnce(&'b Attempt<'b>, &'b Spills) -> T,
    ) -> Result<T, Error> {
        let expand = || Expansion::new(self.terms, self.formulas, levels, effort.bits);
        let expansion = (!self.formulas.is_empty()).then(expand).transpose()?;
        let expanded = expansion.as_ref().map(|e| e.potential(self.terms));
        let potential = expanded.as_ref().unwrap_or(self.potential);
        let mut overlaps = potential.exact_overlaps(levels, effort.scalar_bits);
        let spills = match expansion.filter(|expansion| !expansion.overlaps.is_empty()) {
            Some(expansion) => {
                overlaps.extend(expansion.overlaps.iter().cloned());
                expansion.spills(potential, &overlaps)?
            }
            None => Spills::new(potential, levels, effort.scalar_bits, tail_bits),
        };
        if self.model == Model::Dirac && spills.rows > MAX_DIRAC_ROWS {
            return Err(Error::TooLarge(format!(
                "a formula is so sharp in y that it takes {} nodes, past the limit of {} for the \
                 physical problem; digits can still be proven at a fixed level",
                spills.rows - 1,
                MAX_DIRAC_ROWS - 2
            )));
        }
        let attempt = Attempt {
            basis: &self.basis(levels),
            potential,
            overlaps: &overlaps,
            effort,
            progress,
        };
        Ok(work(&attempt, &spills))
    }

    #[cfg(test)]
    pub(super) fn attempt<T>(
        &self,
        levels: usize,
        effort: Effort,
        progress: &(dyn Fn(f64) + Sync),
        work: impl for<'b> FnOnce(&'b Attempt<'b>) -> T,
    ) -> T {
        work(&Attempt {
            basis: &self.basis(levels),
            potential: self.potential,
            overlaps: &self.potential.exact_overlaps(levels, effort.scalar_bits),
            effort,
            progress,
        })
    }

    fn effort(&self, levels: usize, bits: u32) -> Effort {
        Effort {
            bits,
            scalar_bits: bits + scalar_guard(&self.basis(levels), self.potential),
            series_terms: usize::MAX,
        }
    }

    /// The precision and the cost of the feedback, which needs one digit.
    pub(super) fn feedback_plan(&self, levels: usize, spare: u32) -> (u32, Cost) {
        let basis = self.basis(levels);
        let density = cell_density(
            self.model,
            Bound::new(self.load()),
            basis.free_rates().growth,
        );
        let layout = Layout::with_density(&basis, self.pieces, 64, density);
        let bits = (layout.lost_bits() - 8.0).max(46.0) + f64::from(spare);
        let cost = layout.cost(bits).times(3.0) + self.cost_of_spills(levels, bits);
        (bits as u32, cost)
    }

    pub(super) fn feedback(
        &self,
        levels: usize,
        bits: u32,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Result<Feedback, Singular>, Error> {
        let effort = self.effort(levels, bits);
        let field_bits = bits.next_multiple_of(23) / 2 - 10;
        let tolerance = Bound::pow2(-i64::from(field_bits));
        self.with_spills(
            levels,
            effort,
            field_bits + 2,
            progress,
            |attempt, spills| feedback(attempt, spills, tolerance),
        )
    }

    fn cost_of_spills(&self, levels: usize, bits: f64) -> Cost {
        Cost::of_overlaps(self.potential, levels, bits).times(6.0)
    }

    /// The precision and the cost of S and its residual.
    pub(super) fn truncated_plan(&self, levels: usize, precision: Precision) -> (u32, Cost) {
        let Precision { wanted, spare } = precision;
        let layout = Layout::new(&self.basis(levels), self.pieces, wanted);
        let bits = f64::from(wanted.max(wanted / 2 + 24) + spare) + layout.lost_bits();
        let cost = layout.cost_with_interior(bits) + self.cost_of_spills(levels, bits);
        (bits as u32, cost)
    }

    pub(super) fn truncated(
        &self,
        levels: usize,
        precision: Precision,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Result<Truncated, Singular>, Error> {
        let bits = self.truncated_plan(levels, precision).0;
        let effort = self.effort(levels, bits);
        // A field is bounded on a slab by its greatest growth, some 13 bits, times its size.
        let mass = |piece: &Piece| Bound::new(piece.height) * Bound::new(piece.length).sqrt();
        let mass = self.pieces.iter().map(mass).fold(Bound::ONE, Bound::hypot);
        let residual_bits = precision.wanted / 2 + precision.spare + 20 + mass.log2() as u32;
        self.with_spills(
            levels,
            effort,
            residual_bits,
            progress,
            |attempt, spills| {
                let interior = attempt.interior()?;
                let residuals =
                    residuals(attempt, &interior, spills, bits.min(residual_bits + 24))?;
                Ok(Truncated {
                    product: residual_product(&interior.s, &residuals),
                    s: interior.s,
                    bits,
                })
            },
        )
    }
}

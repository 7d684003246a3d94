//! Attempts at one energy, at rising precision until every digit is decided.

use rug::Rational;

use crate::ball::{Bound, ComplexBall};
use crate::budget::{Cost, Layout, scalar_guard};
use crate::decimal::Rounder;
use crate::formula::{Expansion, Formula, outline};
use crate::guide::{Leads, Overlaps, Piece, Potential};
use crate::matrix::{LIMB_BITS, Singular};
use crate::scatter::{Attempt, Basis, Effort};
use crate::{Error, Matrix, Problem, Quantity, born};

/// Overlaps that all energies share.
pub(crate) struct Shared {
    bits: u32,
    overlaps: Vec<Overlaps>,
}

/// The precision to try after `bits` left a radius of `widest` units undecided.
fn next_bits(bits: u32, widest: Bound, margin: u32) -> i64 {
    if !widest.is_finite() {
        return 2 * i64::from(bits);
    }
    // A radius shrinks in step with the precision. One that was small already has met a tie.
    let usual = -i64::from(margin);
    let goal = if widest.log2() > usual - 8 {
        usual - 12
    } else {
        Rounder::TIE - 4
    };
    i64::from(bits.next_multiple_of(LIMB_BITS as u32)) + (widest.log2() - goal).max(1)
}

/// Values from inside the guide, which a job encloses in place of S.
pub(crate) trait Readout: Sync {
    /// How many there are for each open mode.
    fn per_mode(&self) -> usize;

    fn read<'a>(&self, attempt: &'a Attempt<'a>) -> Result<Vec<ComplexBall>, Singular>;
}

/// What all energies and all attempts have in common.
pub(crate) struct Job<'a> {
    problem: &'a Problem,
    formulas: &'a [Formula],
    quantity: Quantity,
    readout: Option<&'a dyn Readout>,
    /// Until there is one, the potential has only outlines of the formulas, for estimates.
    expansion: Option<Expansion>,
    potential: Potential,
    pieces: Vec<Piece>,
    /// Whether the closed levels can be left out without changing the result.
    open_levels_suffice: bool,
}

impl<'a> Job<'a> {
    pub(crate) fn new(problem: &'a Problem, formulas: &'a [Formula], quantity: Quantity) -> Self {
        let potential = outline(&problem.terms, formulas);
        let open_levels_suffice = match quantity {
            Quantity::S => potential.is_level_diagonal(),
            Quantity::Tr => false,
            Quantity::Born => true,
        };
        Self {
            problem,
            formulas,
            quantity,
            readout: None,
            expansion: None,
            pieces: potential.pieces(),
            potential,
            open_levels_suffice,
        }
    }

    pub(crate) fn with_readout(self, readout: &'a dyn Readout) -> Self {
        Self {
            readout: Some(readout),
            ..self
        }
    }

    /// The job with its formulas expanded for energies up to the `fastest` and attempts at `bits`,
    /// unless it is fit for those as it is.
    pub(crate) fn expanded(&self, fastest: &Rational, bits: u32) -> Result<Option<Self>, Error> {
        /// A first attempt has this many bits to spare, as a rule.
        const SLACK: u32 = 9;
        let is_fit = |expansion: &Expansion| bits <= expansion.bits + SLACK;
        if self.formulas.is_empty() || self.expansion.as_ref().is_some_and(is_fit) {
            return Ok(None);
        }
        let (levels, terms) = (self.leads(fastest).levels, &self.problem.terms);
        let expansion = Expansion::new(terms, self.formulas, levels, bits)?;
        let potential = expansion.potential(terms);
        Ok(Some(Self {
            expansion: Some(expansion),
            pieces: potential.pieces(),
            potential,
            ..*self
        }))
    }

    /// The job with one expansion for the first attempts at all energies up to the `fastest`.
    pub(crate) fn prepared(self, fastest: &Rational, rounder: &Rounder) -> Result<Self, Error> {
        // Born data lose no bits but to the remainder, times the length.
        let length = self.pieces.iter().map(|piece| Bound::new(piece.length));
        let lost = match self.quantity {
            Quantity::Born => 20 + length.sum::<Bound>().log2().max(0) as u32,
            _ => 0,
        };
        let bits = self.first_bits(&self.basis(fastest), rounder) as u32 + lost;
        Ok(self.expanded(fastest, bits)?.unwrap_or(self))
    }

    fn leads<'e>(&self, energy: &'e Rational) -> Leads<'e> {
        let leads = Leads {
            model: self.problem.model,
            levels: self.problem.levels,
            energy,
        };
        if self.open_levels_suffice {
            Leads {
                levels: leads.highest_open(),
                ..leads
            }
        } else {
            leads
        }
    }

    pub(crate) fn basis<'e>(&self, energy: &'e Rational) -> Basis<'e> {
        Basis::new(self.leads(energy), &self.pieces)
    }

    /// The leads, cut down to the levels that label the result.
    fn labels<'e>(&self, energy: &'e Rational) -> Leads<'e> {
        self.leads(energy).labelling(self.quantity)
    }

    fn mode_count(&self, energy: &Rational) -> usize {
        let labels = self.labels(energy);
        2 * labels.levels + 2 - labels.first_rightward()
    }

    fn entry_count(&self, energy: &Rational) -> usize {
        let modes = self.mode_count(energy);
        modes * self.readout.map_or(modes, Readout::per_mode)
    }

    pub(crate) fn overlaps(&self, levels: usize, bits: u32) -> Vec<Overlaps> {
        let mut overlaps = self.potential.exact_overlaps(levels, bits);
        overlaps.extend(self.expansion.iter().flat_map(|e| e.overlaps.clone()));
        overlaps
    }

    /// Radii this many bits below the last place leave, as a rule, all entries clear of ties.
    fn margin(&self, energy: &Rational) -> u32 {
        2 * self.entry_count(energy).isqrt().ilog2() + 6
    }

    /// The precision to start from. It is an `f64` since it may be absurd.
    fn first_bits(&self, basis: &Basis, rounder: &Rounder) -> f64 {
        let wanted = rounder.bits() + self.margin(basis.leads.energy);
        f64::from(wanted)
            + match self.quantity {
                Quantity::Born => 0.0,
                // The way down the tree loses about half as much as the way up.
                _ if self.readout.is_some() => {
                    1.5 * Layout::new(basis, &self.pieces, wanted).lost_bits()
                }
                _ => Layout::new(basis, &self.pieces, wanted).lost_bits(),
            }
    }

    /// The cost of the whole job. The `fastest` energy is the dearest, and stands for all.
    pub(crate) fn estimate(
        &self,
        energies: &[Rational],
        fastest: &Rational,
        digits: u32,
        rounder: &Rounder,
    ) -> Cost {
        let basis = self.basis(fastest);
        let bits = self.first_bits(&basis, rounder);
        let mut cost = self.cost(&basis, bits);
        cost.seconds *= energies.len() as f64;
        let entries = energies
            .iter()
            .map(|energy| self.entry_count(energy) as f64);
        cost + Cost::of_overlaps(&self.potential, basis.leads.levels, bits)
            + Cost::of_output(entries.sum(), digits)
    }

    /// Overlaps for energies up to the `fastest`, with bits to spare for most second attempts.
    pub(crate) fn shared(&self, fastest: &Rational, rounder: &Rounder) -> Shared {
        let basis = self.basis(fastest);
        let bits =
            self.first_bits(&basis, rounder) as u32 + scalar_guard(&basis, &self.potential) + 40;
        Shared {
            bits,
            overlaps: self.overlaps(basis.leads.levels, bits),
        }
    }

    fn cost(&self, basis: &Basis, bits: f64) -> Cost {
        match self.quantity {
            Quantity::Born => Cost::of_born(&self.potential, basis.size(), bits),
            _ if self.readout.is_some() => {
                Layout::new(basis, &self.pieces, bits as u32).cost_with_interior(bits)
            }
            _ => Layout::new(basis, &self.pieces, bits as u32).cost(bits),
        }
    }

    /// Where to give up. Long inputs can lie very near a singularity, and earn more bits.
    fn last_bits(&self, energy: &Rational, first: u32) -> u32 {
        let coefficients = self
            .potential
            .components
            .iter()
            .flat_map(|component| &component.legendre);
        let inputs = coefficients.chain(&self.potential.cuts).chain([energy]);
        let longest = inputs
            .map(|x| {
                x.numer()
                    .significant_bits()
                    .max(x.denom().significant_bits())
            })
            .max();
        2 * first + 1024 + 4 * longest.unwrap_or(0)
    }

    /// Encloses the entries, row by row.
    pub(crate) fn enclose(
        &self,
        basis: &Basis,
        overlaps: &[Overlaps],
        effort: Effort,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<ComplexBall>, Singular> {
        let potential = &self.potential;
        let attempt = Attempt {
            basis,
            potential,
            overlaps,
            effort,
            progress,
        };
        match self.quantity {
            Quantity::S => (self.readout).map_or_else(|| attempt.s(), |it| it.read(&attempt)),
            Quantity::Tr => attempt.tr(),
            Quantity::Born => Ok(born::born(
                basis.leads,
                potential,
                overlaps,
                effort.scalar_bits,
                progress,
            )),
        }
    }

    /// The digits at one energy, or why they cannot be proven.
    pub(crate) fn prove(
        &self,
        energy: &Rational,
        rounder: &Rounder,
        shared: &Shared,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Matrix, Error> {
        let basis = self.basis(energy);
        let threshold = basis.leads.threshold();
        if let (Quantity::Tr, Some(level)) = (self.quantity, threshold) {
            return Err(Error::NoTrAtThreshold { level });
        }
        let mut bits = self.first_bits(&basis, rounder) as u32;
        let (first, last) = (bits, self.last_bits(energy, bits));
        loop {
            let scalar_bits = bits + scalar_guard(&basis, &self.potential);
            let finer = self.expanded(energy, bits)?;
            let job = finer.as_ref().unwrap_or(self);
            let own = (scalar_bits > shared.bits || finer.is_some())
                .then(|| job.overlaps(basis.leads.levels, scalar_bits));
            let effort = Effort {
                bits,
                scalar_bits,
                series_terms: usize::MAX,
            };
            // A later attempt has no share left, but shows that it is alive.
            let report = |share| progress(if bits == first { share } else { 0.0 });
            let outcome = job.enclose(
                &basis,
                own.as_ref().unwrap_or(&shared.overlaps),
                effort,
                &report,
            );
            let widest = match outcome
                .map_err(|Singular| Bound::INFINITE)
                .and_then(|entries| rounder.round_all(&entries))
            {
                Ok(entries) => {
                    return Ok(Matrix {
                        modes: self.labels(energy).modes().collect(),
                        entries,
                        bits,
                    });
                }
                Err(widest) => widest,
            };
            let next = next_bits(bits, widest, self.margin(energy)).min(last.into()) as u32;
            if next == bits {
                return Err(basis.leads.singular(bits));
            }
            if !self.cost(&basis, next.into()).is_affordable() {
                return Err(match widest.is_finite() {
                    true => Error::PrecisionLimit { bits },
                    false => basis.leads.singular(bits),
                });
            }
            bits = next;
        }
    }
}

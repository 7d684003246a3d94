//! Runs attempts at rising precision until every digit is decided.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rug::Rational;

use crate::ball::{Bound, ComplexBall};
use crate::budget::{Cost, Layout, scalar_guard};
use crate::decimal::Rounder;
use crate::guide::{Leads, Overlaps, Piece, Potential};
use crate::matrix::Singular;
use crate::scatter::{Attempt, Basis, Effort};
use crate::{Decimal, Error, Mode, Problem, Quantity, born};

/// The most decimals.
const MAX_DIGITS: u32 = 10_000;

/// The proven entries at one energy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matrix {
    /// The labels of the rows and of the columns: left-movers by rising level, then right-movers.
    pub modes: Vec<Mode>,
    /// Real and imaginary parts, row by row. A row is a leaving mode and a column an arriving one.
    pub entries: Vec<[Decimal; 2]>,
    /// The working precision at which the digits were proven.
    pub bits: u32,
}

/// Computes one matrix for each energy, to `digits` proven decimals, on rayon's current pool.
///
/// `progress` receives shares of the work as they are finished, which add up to 1.
///
/// # Errors
///
/// The outer error comes at once, for a job that is invalid or too large. An inner error belongs to
/// one energy, and ends the list.
///
/// ```
/// use edgewave_oracle::{Model, Problem, Profile, Quantity, Term, solve};
///
/// // The edge mode gains the phase e^i across a σ₃ term of integral 1.
/// let term = Term {
///     pauli: 3,
///     support: [0.into(), 1.into()],
///     legendre: vec![1.into()],
///     profile: Profile::Constant,
/// };
/// let problem = Problem { model: Model::Dirac, levels: 3, terms: vec![term] };
/// let s = solve(&problem, &[1.into()], Quantity::S, 30, &|_| ())?.remove(0)?;
/// assert_eq!(s.entries[0][0].to_string(), "0.540302305868139717400936607443");
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn solve(
    problem: &Problem,
    energies: &[Rational],
    quantity: Quantity,
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<Matrix, Error>>, Error> {
    problem.validate(energies)?;
    if digits > MAX_DIGITS {
        return Err(Error::Invalid(format!(
            "digits must be at most {MAX_DIGITS}"
        )));
    }
    let Some(fastest) = energies.iter().max_by(|a, b| a.cmp_abs(b)) else {
        return Ok(Vec::new());
    };
    let (job, rounder) = (Job::new(problem, quantity), Rounder::new(digits));

    // The fastest energy is the dearest, and stands for all.
    let basis = job.basis(fastest);
    let bits = job.first_bits(&basis, &rounder);
    let entries = energies
        .iter()
        .map(|energy| (job.mode_count(energy) as f64).powi(2))
        .sum();
    let mut cost = job.cost(&basis, bits);
    cost.seconds *= energies.len() as f64;
    (cost
        + Cost::of_overlaps(&job.potential, basis.leads.levels, bits)
        + Cost::of_output(entries, digits))
    .check(quantity)?;

    // The margin lets these overlaps serve most second attempts too.
    let shared_bits = bits as u32 + scalar_guard(&basis, &job.potential) + 40;
    let shared = (shared_bits, job.overlaps(basis.leads.levels, shared_bits));
    let first_failure = AtomicUsize::new(usize::MAX);
    let solve_one = |(index, energy)| {
        (index < first_failure.load(Ordering::Relaxed)).then(|| {
            job.prove(energy, &rounder, &shared, &|share| {
                progress(share / energies.len() as f64)
            })
            .inspect_err(|_| _ = first_failure.fetch_min(index, Ordering::Relaxed))
        })
    };
    let mut results: Vec<_> = energies
        .par_iter()
        .enumerate()
        .filter_map(solve_one)
        .collect();
    results.truncate(first_failure.into_inner().saturating_add(1));
    Ok(results)
}

/// What all energies and all attempts have in common.
pub(crate) struct Job<'a> {
    problem: &'a Problem,
    quantity: Quantity,
    pub(crate) potential: Potential,
    pieces: Vec<Piece>,
    /// Whether the closed levels can be left out without changing the result.
    open_levels_suffice: bool,
}

impl<'a> Job<'a> {
    pub(crate) fn new(problem: &'a Problem, quantity: Quantity) -> Self {
        let potential = Potential::new(&problem.terms);
        let open_levels_suffice = match quantity {
            Quantity::S => potential.is_level_diagonal(),
            Quantity::Tr => false,
            Quantity::Born => true,
        };
        Self {
            problem,
            quantity,
            pieces: potential.pieces(),
            potential,
            open_levels_suffice,
        }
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
        let leads = self.leads(energy);
        if self.quantity == Quantity::Tr {
            leads
        } else {
            Leads {
                levels: leads.highest_open(),
                ..leads
            }
        }
    }

    fn mode_count(&self, energy: &Rational) -> usize {
        let labels = self.labels(energy);
        2 * labels.levels + 2 - labels.first_rightward()
    }

    pub(crate) fn overlaps(&self, levels: usize, bits: u32) -> Vec<Overlaps> {
        self.potential
            .profiles
            .par_iter()
            .map(|&profile| Overlaps::new(profile, levels, bits))
            .collect()
    }

    /// Enough, as a rule, for all entries to be clear of ties. It is an `f64` since it may be absurd.
    fn first_bits(&self, basis: &Basis, rounder: &Rounder) -> f64 {
        let wanted = rounder.bits() + 2 * self.mode_count(basis.leads.energy).ilog2() + 6;
        f64::from(wanted)
            + match self.quantity {
                Quantity::Born => 0.0,
                _ => Layout::new(basis, &self.pieces, wanted).lost_bits(),
            }
    }

    fn cost(&self, basis: &Basis, bits: f64) -> Cost {
        match self.quantity {
            Quantity::Born => Cost::of_born(&self.potential, basis.size(), bits),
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
    pub(crate) fn enclose(&self, attempt: &Attempt) -> Result<Vec<ComplexBall>, Singular> {
        let Attempt {
            basis,
            potential,
            overlaps,
            effort,
            progress,
        } = attempt;
        match self.quantity {
            Quantity::S => attempt.s(),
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

    fn prove(
        &self,
        energy: &Rational,
        rounder: &Rounder,
        shared: &(u32, Vec<Overlaps>),
        mut progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Matrix, Error> {
        let basis = self.basis(energy);
        let threshold = basis.leads.threshold();
        if let (Quantity::Tr, Some(level)) = (self.quantity, threshold) {
            return Err(Error::NoTrAtThreshold { level });
        }
        let mut bits = self.first_bits(&basis, rounder) as u32;
        let last = self.last_bits(energy, bits);
        loop {
            let scalar_bits = bits + scalar_guard(&basis, &self.potential);
            let own =
                (scalar_bits > shared.0).then(|| self.overlaps(basis.leads.levels, scalar_bits));
            let outcome = self.enclose(&Attempt {
                basis: &basis,
                potential: &self.potential,
                overlaps: own.as_ref().unwrap_or(&shared.1),
                effort: Effort {
                    bits,
                    scalar_bits,
                    series_terms: usize::MAX,
                },
                progress,
            });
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
            // A radius shrinks in step with the precision, so one more attempt can settle even a tie.
            let missing = if widest.is_finite() {
                widest.log2() - Rounder::TIE + 24
            } else {
                bits.into()
            };
            let next = (i64::from(bits) + missing).min(last.into()) as u32;
            if next == bits || !self.cost(&basis, next.into()).is_affordable() {
                return Err(threshold.map_or(Error::Unproven { bits }, |level| {
                    Error::SingularAtThreshold { level, bits }
                }));
            }
            (bits, progress) = (next, &|_| ());
        }
    }
}

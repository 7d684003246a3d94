//! The entry point, and the precision that it needs.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rug::Rational;

use super::pairing::{Derivatives, Pairing, added};
use crate::ball::{Ball, Bound, ComplexBall};
use crate::budget::{Cost, Layout, scalar_guard};
use crate::formula::{Expansion, Formula, outline};
use crate::guide::{Leads, Overlaps, Potential};
use crate::matrix::{LIMB_BITS, Singular};
use crate::scatter::{Attempt, Basis, Effort};
use crate::solver::rounder;
use crate::{Decimal, Error, FormulaTerm, Mode, Problem, Profile, Quantity, Term};

/// An observed entry of S or TR.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    /// The energy.
    pub energy: Rational,
    /// The mode of its row.
    pub leaving: Mode,
    /// The mode of its column.
    pub arriving: Mode,
    /// Its real and imaginary parts.
    pub value: [Rational; 2],
    /// Its weight in the misfit.
    pub weight: Rational,
}

/// Π, for one problem.
pub(super) struct Misfit<'a> {
    problem: &'a Problem,
    formulas: Vec<Formula>,
    quantity: Quantity,
    by_energy: Vec<(&'a Rational, Vec<&'a Observation>)>,
}

impl<'a> Misfit<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        formulas: &[FormulaTerm],
        observations: &'a [Observation],
        quantity: Quantity,
    ) -> Result<Self, Error> {
        if quantity == Quantity::Born {
            return Err(Error::Invalid("a gradient needs entries of S or TR".into()));
        }
        let mut by_energy: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for observation in observations {
            by_energy
                .entry(&observation.energy)
                .or_default()
                .push(observation);
        }
        problem.validate(
            &by_energy
                .keys()
                .map(|&energy| energy.clone())
                .collect::<Vec<_>>(),
        )?;
        let misfit = Self {
            problem,
            formulas: Formula::all(problem, formulas)?,
            quantity,
            by_energy: by_energy.into_iter().collect(),
        };
        for (energy, observations) in &misfit.by_energy {
            if let (Quantity::Tr, Some(level)) = (quantity, misfit.leads(energy).threshold()) {
                return Err(Error::NoTrAtThreshold { level });
            }
            let mut modes = observations.iter().flat_map(|o| [o.leaving, o.arriving]);
            let labels = misfit.labels(energy);
            if let Some(Mode { level, .. }) = modes.find(|&mode| labels.position(mode).is_none()) {
                return Err(Error::Invalid(format!(
                    "an observation has a mode on level {level} that the matrix does not have"
                )));
            }
        }
        Ok(misfit)
    }

    fn leads(&self, energy: &'a Rational) -> Leads<'a> {
        let Problem { model, levels, .. } = *self.problem;
        Leads {
            model,
            levels,
            energy,
        }
    }

    /// The leads, cut down to the levels that label the matrix.
    fn labels(&self, energy: &'a Rational) -> Leads<'a> {
        self.leads(energy).labelling(self.quantity)
    }

    /// The share of one energy.
    fn at(
        &self,
        attempt: &Attempt,
        observations: &[&Observation],
    ) -> Result<Derivatives, Singular> {
        let bits = attempt.effort.scalar_bits;
        let (sigma, root) = attempt.recorded()?;
        let matching = attempt.matching(&sigma, self.quantity)?;
        let labels = attempt.basis.leads.labelling(self.quantity);
        let mut differences = BTreeMap::new();
        for observation in observations {
            let [row, col] = [observation.leaving, observation.arriving]
                .map(|mode| labels.position(mode).expect("the modes were checked"));
            let [re, im] = observation
                .value
                .each_ref()
                .map(|part| Ball::new(bits, part));
            let difference = matching.entry(row, col) - ComplexBall { re, im };
            let sum = differences
                .entry((row, col))
                .or_insert_with(|| ComplexBall::zero(bits));
            *sum = &*sum + &difference * &Ball::new(bits, &observation.weight);
        }
        let components = &attempt.potential.components;
        let pairing = Pairing {
            attempt,
            probes: &components[components.len() - self.unknown_terms().count()..],
            has_exact_copies: !self.formulas.iter().any(Formula::depends_on_x),
        };
        let adjoint = attempt.adjoint_entering(&matching, &sigma, differences)?;
        pairing.over(&root, [adjoint, attempt.entering(&matching)])
    }

    /// The terms that have coefficients.
    fn unknown_terms(&self) -> impl Iterator<Item = &'a Term> {
        self.problem
            .terms
            .iter()
            .filter(|term| !term.legendre.is_empty())
    }

    /// The potential with a probe for each unknown term, and the profiles that came with them.
    fn probed(&self, mut potential: Potential) -> (Potential, Vec<Profile>) {
        let profiles = self
            .unknown_terms()
            .filter_map(|term| potential.add_probe(term))
            .collect();
        (potential, profiles)
    }

    /// Encloses the derivatives, term by term, or else gives the leads at which an attempt failed.
    pub(super) fn enclose(
        &self,
        effort: Effort,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Result<Vec<Ball>, Leads<'a>>, Error> {
        let Problem { terms, levels, .. } = self.problem;
        let expand = || Expansion::new(terms, &self.formulas, *levels, effort.bits);
        let expansion = (!self.formulas.is_empty()).then(expand).transpose()?;
        let potential = expansion
            .as_ref()
            .map_or_else(|| outline(terms, &[]), |e| e.potential(terms));
        let mut overlaps = potential.exact_overlaps(*levels, effort.scalar_bits);
        overlaps.extend(
            expansion
                .into_iter()
                .flat_map(|expansion| expansion.overlaps),
        );
        let (potential, profiles) = self.probed(potential);
        overlaps.extend(
            profiles
                .into_iter()
                .map(|f| Overlaps::new(f, *levels, effort.scalar_bits)),
        );
        let pieces = potential.pieces();

        let share = |(energy, observations): &(&'a Rational, Vec<&Observation>)| {
            let attempt = Attempt {
                basis: &Basis::new(self.leads(energy), &pieces),
                potential: &potential,
                overlaps: &overlaps,
                effort,
                progress: &|share| progress(share / self.by_energy.len() as f64),
            };
            self.at(&attempt, observations)
                .map_err(|Singular| self.leads(energy))
        };
        // Batches bound the memory, and keep the order of the sum the same on any number of threads.
        let mut sum = Derivatives::new();
        for batch in self.by_energy.chunks(64) {
            for share in batch.par_iter().map(share).collect::<Vec<_>>() {
                match share {
                    Ok(share) => sum = added(sum, share),
                    Err(leads) => return Ok(Err(leads)),
                }
            }
        }
        let unknowns = (self.unknown_terms().enumerate())
            .flat_map(|(index, term)| (0..term.legendre.len()).map(move |degree| (index, degree)));
        let derivative = |unknown| {
            sum.remove(&unknown)
                .unwrap_or_else(|| Ball::zero(effort.scalar_bits))
        };
        Ok(Ok(unknowns.map(derivative).collect()))
    }

    /// The effort and the cost of derivatives to 2^−`wanted`. The fastest energy stands for all.
    fn plan(&self, wanted: u32) -> (Effort, Cost) {
        let (potential, _) = self.probed(outline(&self.problem.terms, &self.formulas));
        let (pieces, zero) = (potential.pieces(), Rational::new());
        let energies = self.by_energy.iter().map(|(energy, _)| *energy);
        let energy = energies.max_by(|a, b| a.cmp_abs(b)).unwrap_or(&zero);
        let Problem { model, levels, .. } = *self.problem;
        let basis = Basis::new(
            Leads {
                model,
                levels,
                energy,
            },
            &pieces,
        );
        let layout = Layout::new(&basis, &pieces, wanted);
        // The way down the tree loses about as much as the way up.
        let bits = f64::from(wanted) + 2.0 * layout.lost_bits();
        let mut cost = layout.cost_with_interior(bits);
        cost.seconds *= 3.0 * self.by_energy.len() as f64;
        let effort = Effort {
            bits: bits as u32,
            scalar_bits: (bits as u32).saturating_add(scalar_guard(&basis, &potential)),
            series_terms: usize::MAX,
        };
        (effort, cost + Cost::of_overlaps(&potential, levels, bits))
    }
}

/// The derivatives of Σ w·|Q − Q_observed|² by the Legendre coefficients of each term, to `digits`
/// proven decimals. Q is S or TR of the level-N problem, and the `formulas` are a fixed background.
///
/// `progress` receives shares of the work as they are finished, which add up to 1.
///
/// # Errors
///
/// Those of [`solve_formulas`](crate::solve_formulas), and [`Error::Invalid`] for Born data or for a
/// mode that the matrix does not have. On a singular threshold there is no derivative.
///
/// ```
/// use edgewave_oracle::{Mode, Model, Observation, Problem, Profile, Quantity, Term, gradient};
///
/// // Here S is the phase e^(ic), so Π = |e^(ic) − 1|² has the derivative 2·sin c.
/// let term = Term {
///     pauli: 3,
///     support: [0.into(), 1.into()],
///     legendre: vec![1.into()],
///     profile: Profile::Constant,
/// };
/// let problem = Problem { model: Model::Dirac, levels: 0, terms: vec![term] };
/// let edge = Mode { level: 0, rightward: false };
/// let (energy, value, weight) = (1.into(), [1.into(), 0.into()], 1.into());
/// let observation = Observation { energy, leaving: edge, arriving: edge, value, weight };
/// let derivatives = gradient(&problem, &[], &[observation], Quantity::S, 20, &|_| ())?;
/// assert_eq!(derivatives[0][0].to_string(), "1.68294196961579301331");
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn gradient(
    problem: &Problem,
    formulas: &[FormulaTerm],
    observations: &[Observation],
    quantity: Quantity,
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Vec<Decimal>>, Error> {
    let (misfit, rounder) = (
        Misfit::new(problem, formulas, observations, quantity)?,
        rounder(digits)?,
    );
    let weights = observations
        .iter()
        .map(|o| Ball::new(53, &o.weight).magnitude());
    let first = rounder.bits() + 8 + weights.sum::<Bound>().log2().max(0) as u32;
    misfit.plan(first).1.check(quantity)?;
    let mut wanted = first;
    loop {
        let effort = misfit.plan(wanted).0;
        let report = |share| progress(if wanted == first { share } else { 0.0 });
        let (widest, error) = match rayon::scope(|_| misfit.enclose(effort, &report))? {
            Err(leads) => (Bound::INFINITE, leads.singular(effort.bits)),
            Ok(balls) => match balls
                .iter()
                .map(|ball| rounder.round(ball))
                .collect::<Result<Vec<_>, _>>()
            {
                Ok(decimals) => {
                    let mut decimals = decimals.into_iter();
                    let of_term =
                        |term: &Term| decimals.by_ref().take(term.legendre.len()).collect();
                    return Ok(problem.terms.iter().map(of_term).collect());
                }
                Err(radius) => (radius, Error::PrecisionLimit { bits: effort.bits }),
            },
        };
        let lacking = if widest.is_finite() {
            widest.log2()
        } else {
            wanted.into()
        };
        wanted += lacking.clamp(0, 1 << 16) as u32 + 2 * LIMB_BITS as u32;
        let is_singular = !widest.is_finite() && wanted > 2 * first + 1024;
        if is_singular || !misfit.plan(wanted).1.is_affordable() {
            return Err(error);
        }
    }
}

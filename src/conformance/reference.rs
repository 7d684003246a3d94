//! The values that a table is held to, and where they come from.

use std::collections::HashMap;

use super::grade::Value;
use super::potential;
use super::provenance::{Provenance, Source};
use super::tolerance::{Tolerance, of_modulus};
use crate::progress::Progress;
use crate::solution::{self, Shard};
use crate::table::read;
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result, Solver};

/// The least error that the f64 solver is asked for.
const F64_AIM: f64 = 1e-14;

/// The energies without repetition, in order, and how often each is given.
pub fn distinct(energies: &[Exact]) -> (Vec<Exact>, Vec<usize>) {
    let (mut values, mut counts, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for energy in energies {
        let place = *places.entry(energy).or_insert(values.len());
        if place == values.len() {
            values.push(energy.clone());
            counts.push(0);
        }
        counts[place] += 1;
    }
    (values, counts)
}

/// The entries at one energy, row by row.
pub struct Matrix {
    pub modes: Vec<Mode>,
    pub values: Vec<Value>,
}

impl Matrix {
    fn try_new(
        modes: Vec<Mode>,
        mut entry: impl FnMut(Mode, Mode) -> Result<[Exact; 2]>,
    ) -> Result<Self> {
        let empty = Self {
            modes,
            values: Vec::new(),
        };
        let values = empty
            .labels()
            .map(|(out, incoming)| entry(out, incoming).map(Value::from));
        Ok(Self {
            values: values.collect::<Result<_>>()?,
            ..empty
        })
    }

    pub fn labels(&self) -> impl Iterator<Item = (Mode, Mode)> {
        let row = |&out| self.modes.iter().map(move |&incoming| (out, incoming));
        self.modes.iter().flat_map(row)
    }

    pub fn place(&self, out: Mode, incoming: Mode) -> Option<usize> {
        let position = |mode| self.modes.binary_search(&mode).ok();
        Some(position(out)? * self.modes.len() + position(incoming)?)
    }
}

pub struct Reference {
    /// With its levels fixed, and each energy once.
    pub problem: Problem,
    pub quantity: Quantity,
    pub matrices: Vec<Matrix>,
    pub provenance: Provenance,
}

impl Reference {
    /// From the oracle's table of a level-N problem.
    pub fn stored(problem: &Problem, quantity: Quantity, table: &str) -> Result<Self> {
        let Levels::Fixed(levels) = problem.levels() else {
            return Err(Error::input("a fixture must fix its levels"));
        };
        let (entries, _) = read::parse(table, &"the stored table")?;
        let radii = entries
            .iter()
            .map(|entry| entry.radius.as_ref().map_or(0.0, Exact::log10));
        let log10_radius = radii.fold(f64::NEG_INFINITY, f64::max);
        let mut entries = entries.into_iter();
        let matrices = problem.energies().iter().map(|energy| {
            let modes = quantity.modes(&Spectrum::new(problem.model(), energy), levels);
            Matrix::try_new(modes, |out, incoming| {
                let entry = entries
                    .next()
                    .filter(|entry| (entry.out, entry.incoming) == (out, incoming));
                let entry = entry.ok_or_else(|| {
                    Error::input("the stored table is incomplete or out of order")
                })?;
                Ok([entry.re, entry.im])
            })
        });
        let provenance = Provenance {
            source: Source::Fixture,
            levels,
            is_physical: false,
            log10_uncertainty: of_modulus(log10_radius),
            proven: true,
            projection_effect: 0.0,
        };
        Self::new(
            problem,
            quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }

    /// By the oracle where that is quick, to more digits than the table prints, or where `f64` is
    /// not enough for the tolerance; otherwise by the f64 solver.
    #[cfg(feature = "oracle")]
    pub fn computed(
        problem: &Problem,
        quantity: Quantity,
        tolerance: Tolerance,
        printed_digits: usize,
        progress: &Progress,
    ) -> Result<Self> {
        /// A table that prints more digits is graded to this many, unless the tolerance needs more.
        const MOST_UNASKED: usize = 100;

        let needed = tolerance.digits();
        let wanted = needed.max(printed_digits.min(MOST_UNASKED) + 3);
        let is_quick = |digits: &usize| match problem.levels() {
            Levels::Fixed(levels) => is_quick_for_oracle(work(problem, levels), *digits),
            Levels::Auto => false,
        };
        let by_f64 = || Self::approximate(problem, quantity, tolerance, progress);
        let by_oracle = |digits| Self::proven(problem, quantity, digits, tolerance, progress);
        let decides =
            |reference: &Self| reference.provenance.log10_uncertainty <= tolerance.log10 - 1.0;
        match [wanted, needed].into_iter().find(is_quick) {
            Some(digits) => {
                by_oracle(digits).or_else(|error| by_f64().ok().filter(decides).ok_or(error))
            }
            None if tolerance.value() < 10.0 * F64_AIM => by_oracle(needed),
            None => match by_f64() {
                Ok(reference) if !decides(&reference) => by_oracle(needed),
                outcome => outcome,
            },
        }
    }

    #[cfg(not(feature = "oracle"))]
    pub fn computed(
        problem: &Problem,
        quantity: Quantity,
        tolerance: Tolerance,
        _: usize,
        progress: &Progress,
    ) -> Result<Self> {
        Self::approximate(problem, quantity, tolerance, progress)
    }

    /// By the f64 solver, which aims well below the tolerance.
    fn approximate(
        problem: &Problem,
        quantity: Quantity,
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let aim = match problem.levels() {
            Levels::Auto => (tolerance.value() / 100.0).clamp(F64_AIM, 1e-4),
            Levels::Fixed(_) => F64_AIM,
        };
        let solver = Solver::new().with_tolerance(aim)?;
        let problem = problem.with_energies(distinct(problem.energies()).0)?;
        let solution = solution::solve(&solver, &problem, quantity, Shard::default(), progress)?;
        let estimates = solution
            .matrices()
            .iter()
            .map(|matrix| matrix.error_estimate());
        let uncertainty =
            estimates.fold(aim, f64::max) + solution.truncation_estimate().unwrap_or(0.0);
        let matrices = solution.matrices().iter().map(|matrix| {
            Matrix::try_new(matrix.modes().into(), |out, incoming| {
                let value = matrix[(out, incoming)];
                Ok([value.re.try_into()?, value.im.try_into()?])
            })
        });
        let provenance = Provenance {
            source: Source::F64,
            levels: solution.levels(),
            is_physical: problem.levels() == Levels::Auto,
            log10_uncertainty: uncertainty.log10(),
            proven: false,
            projection_effect: 0.0,
        };
        Self::new(
            &problem,
            quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }

    /// By the oracle. Automatic levels aim well below the tolerance.
    #[cfg(feature = "oracle")]
    pub fn proven(
        problem: &Problem,
        quantity: Quantity,
        digits: usize,
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let aim = (tolerance.value() / 100.0).max(f64::MIN_POSITIVE);
        let oracle = solution::truncation::Target::new(crate::Oracle::new(digits)?, aim)?;
        let problem = problem.with_energies(distinct(problem.energies()).0)?;
        let solution = solution::solve(&oracle, &problem, quantity, Shard::default(), progress)?;
        let matrices = solution.matrices().iter().map(|matrix| {
            Matrix::try_new(matrix.modes().into(), |out, incoming| {
                let entry = matrix
                    .get(out, incoming)
                    .expect("both modes belong to the matrix");
                Ok([entry.re().clone(), entry.im().clone()])
            })
        });
        let truncation = solution
            .truncation_estimate()
            .filter(|_| quantity != Quantity::Born);
        let provenance = Provenance {
            source: Source::Oracle,
            levels: solution.levels(),
            is_physical: problem.levels() == Levels::Auto,
            log10_uncertainty: super::tolerance::log10_sum(
                of_modulus(-(digits as f64)),
                truncation.unwrap_or(0.0).log10(),
            ),
            proven: truncation.is_none(),
            projection_effect: 0.0,
        };
        Self::new(
            &problem,
            quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }

    fn new(
        problem: &Problem,
        quantity: Quantity,
        matrices: Vec<Matrix>,
        provenance: Provenance,
    ) -> Result<Self> {
        let problem = problem
            .clone()
            .with_levels(Levels::Fixed(provenance.levels))?;
        Ok(Self {
            problem,
            quantity,
            matrices,
            provenance,
        })
    }
}

/// A rough measure of the cost of the level-N problem: the cube of the matrices' size, for each
/// energy and each slab.
pub fn work(problem: &Problem, levels: usize) -> f64 {
    let size = 2.0 * levels as f64 + 2.0;
    let energies = problem
        .energies()
        .iter()
        .map(|energy| energy.to_f64().abs());
    let wavenumber = size.sqrt() + energies.fold(0.0, f64::max);
    let mut supports: HashMap<_, f64> = HashMap::new();
    for term in problem.terms() {
        let height: f64 = term.legendre().iter().map(|c| c.to_f64().abs()).sum();
        let tallest = supports.entry(term.support()).or_default();
        *tallest = tallest.max(height + term.legendre().len() as f64);
    }
    for term in problem.formulas() {
        /// About the degree that a smooth formula needs.
        const DEGREE: f64 = 30.0;
        let values = potential::glance(term).concat();
        let height = values.iter().fold(0.0, |height, v| v.abs().max(height));
        let tallest = supports.entry(term.support()).or_default();
        *tallest = tallest.max(height + DEGREE);
    }
    let slabs = supports.iter().map(|([left, right], height)| {
        ((right - left).to_f64() * (wavenumber + height) / 4.0).ceil()
    });
    (size.powi(3) + 500.0) * (1.0 + slabs.sum::<f64>()) * problem.energies().len() as f64
}

/// Whether the oracle does this much [`work`] in a few seconds.
#[cfg(feature = "oracle")]
pub fn is_quick_for_oracle(work: f64, digits: usize) -> bool {
    work * (digits as f64 / 30.0).powi(2) < 2e7
}

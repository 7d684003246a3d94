//! A reference for a problem that is no fixture: the choice of a solver, and what its result is worth.

#[cfg(feature = "oracle")]
use super::cost::{is_quick_for_oracle, work};
use super::values::{Matrix, Reference, distinct};
use crate::conformance::provenance::{Provenance, Source};
use crate::conformance::tolerance::Tolerance;
#[cfg(feature = "oracle")]
use crate::conformance::tolerance::{log10_sum, of_modulus};
use crate::{Levels, Problem, Progress, Quantity, Result, Solver};
#[cfg(feature = "oracle")]
use crate::{Oracle, Proven, Solution, solution};

/// The least error that the f64 solver is asked for.
const F64_AIM: f64 = 1e-14;

/// What a reference is wanted for.
pub struct Need<'a> {
    /// With each energy once.
    problem: Problem,
    quantity: Quantity,
    tolerance: Tolerance,
    progress: &'a Progress,
}

impl<'a> Need<'a> {
    pub fn new(
        problem: &Problem,
        quantity: Quantity,
        tolerance: Tolerance,
        progress: &'a Progress,
    ) -> Result<Self> {
        let problem = problem.with_energies(distinct(problem.energies()).0)?;
        Ok(Self {
            problem,
            quantity,
            tolerance,
            progress,
        })
    }

    fn is_physical(&self) -> bool {
        self.problem.levels() == Levels::Auto
    }

    #[cfg(not(feature = "oracle"))]
    pub fn reference(&self, _printed_digits: usize) -> Result<Reference> {
        self.by_f64()
    }

    /// The f64 solver aims well below the tolerance.
    fn by_f64(&self) -> Result<Reference> {
        let aim = match self.is_physical() {
            true => (self.tolerance.value() / 100.0).clamp(F64_AIM, 1e-4),
            false => F64_AIM,
        };
        let solver = Solver::new()
            .with_tolerance(aim)?
            .with_progress(self.progress.clone());
        let solution = solver.solve(&self.problem, self.quantity)?;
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
            is_physical: self.is_physical(),
            log10_uncertainty: uncertainty.log10(),
            proven: false,
            projection_effect: 0.0,
        };
        Reference::new(
            &self.problem,
            self.quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }
}

#[cfg(feature = "oracle")]
impl Need<'_> {
    /// By the oracle where that is quick, to more digits than the table prints, or where `f64` is
    /// not enough for the tolerance; otherwise by the f64 solver.
    pub fn reference(&self, printed_digits: usize) -> Result<Reference> {
        /// A table that prints more digits is graded to this many, unless the tolerance needs more.
        const MOST_UNASKED: usize = 100;
        /// A bound on the truncation costs up to this many solves at its level.
        const BOUND_COST: f64 = 4.0;
        const LOG10_UNRESOLVED: f64 = -8.0;

        let (problem, tolerance) = (&self.problem, self.tolerance);
        let needed = tolerance.digits();
        let wanted = needed.max(printed_digits.min(MOST_UNASKED) + 3);
        let quick_digits = [wanted, needed].into_iter().find(|&digits| {
            matches!(problem.levels(), Levels::Fixed(levels) if is_quick_for_oracle(work(problem, levels), digits))
        });
        let mut by_f64 = None;
        if quick_digits.is_none() && tolerance.value() >= 10.0 * F64_AIM {
            let reference = self.by_f64()?;
            let provenance = &reference.provenance;
            // A proof for a problem that is hard for f64 may take hours, so less margin has to do.
            let margin = if self.is_physical() { 0.0 } else { 1.0 };
            if provenance.log10_doubt() <= tolerance.log10 - margin {
                let work = BOUND_COST * work(problem, provenance.levels);
                let is_cheap = problem.formulas().is_empty() && is_quick_for_oracle(work, needed);
                return Ok(is_cheap
                    .then(|| self.enclosed())
                    .flatten()
                    .unwrap_or(reference));
            }
            // A formula that f64 is this far from resolving has a kink, or needs too many levels.
            if self.is_physical()
                && !problem.formulas().is_empty()
                && provenance.log10_uncertainty > LOG10_UNRESOLVED
            {
                return Ok(reference);
            }
            by_f64 = Some(reference);
        }
        let proven = self
            .enclosed()
            .map_or_else(|| self.by_oracle(quick_digits.unwrap_or(needed)), Ok);
        // The oracle takes neither a closure nor a formula with a kink, which is no fault of the table.
        let will_do = |reference: &Reference| {
            reference.provenance.log10_uncertainty <= tolerance.log10
                || !problem.formulas().is_empty()
        };
        proven.or_else(|error| {
            by_f64
                .or_else(|| self.by_f64().ok())
                .filter(will_do)
                .ok_or(error)
        })
    }

    /// S of the PDE with its truncation bounded, if that is what is asked and it can be proven.
    fn enclosed(&self) -> Option<Reference> {
        if !self.is_physical() || self.quantity != Quantity::S {
            return None;
        }
        let digits = (2.0 - self.tolerance.log10 - 1e-9).ceil() as usize;
        let oracle = Oracle::new(digits)
            .ok()?
            .with_progress(self.progress.clone());
        self.of_enclosures(&oracle.solve_physical(&self.problem).ok()?, digits, None)
            .ok()
    }

    /// Automatic levels aim well below the tolerance, by an estimate.
    pub fn by_oracle(&self, digits: usize) -> Result<Reference> {
        let aim = (self.tolerance.value() / 100.0).max(f64::MIN_POSITIVE);
        let oracle = solution::truncation::Target::new(Oracle::new(digits)?, aim)?;
        let solution = solution::solve(
            &oracle,
            &self.problem,
            self.quantity,
            Default::default(),
            self.progress,
        )?;
        // Born data involve the open levels alone, and have no truncation.
        let estimate = solution
            .truncation_estimate()
            .filter(|_| self.quantity != Quantity::Born);
        self.of_enclosures(&solution, digits, estimate)
    }

    fn of_enclosures(
        &self,
        solution: &Solution<Proven>,
        digits: usize,
        truncation_estimate: Option<f64>,
    ) -> Result<Reference> {
        let matrices = solution.matrices().iter().map(|matrix| {
            Matrix::try_new(matrix.modes().into(), |out, incoming| {
                let entry = matrix
                    .get(out, incoming)
                    .expect("both modes belong to the matrix");
                Ok([entry.re().clone(), entry.im().clone()])
            })
        });
        let log10_estimate = truncation_estimate.unwrap_or(0.0).log10();
        let provenance = Provenance {
            source: Source::Oracle,
            levels: solution.levels(),
            is_physical: self.is_physical(),
            log10_uncertainty: log10_sum(of_modulus(-(digits as f64)), log10_estimate),
            proven: truncation_estimate.is_none(),
            projection_effect: 0.0,
        };
        Reference::new(
            &self.problem,
            self.quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }
}

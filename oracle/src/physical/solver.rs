//! The entry points.

use rug::Rational;

use super::depth::sampled_depth;
use super::pass::Passes;
use super::search::{Physical, Search};
use crate::budget::Cost;
use crate::formula::{Formula, outline};
use crate::guide::{Leads, Piece, Potential};
use crate::problem::MAX_LEVELS;
use crate::solver::{each_energy, fastest, rounder};
use crate::{Error, FormulaTerm, Model, Problem, Quantity, Term, solve_formulas};

/// What all energies have in common.
pub(super) struct Setting {
    model: Model,
    terms: Vec<Term>,
    formulas: Vec<Formula>,
    pub(super) potential: Potential,
    pieces: Vec<Piece>,
    depth: f64,
}

impl Setting {
    #[cfg(test)]
    pub(super) fn new(problem: &Problem) -> Self {
        Self::with_formulas(problem, Vec::new())
    }

    pub(super) fn with_formulas(problem: &Problem, formulas: Vec<Formula>) -> Self {
        let potential = outline(&problem.terms, &formulas);
        Self {
            model: problem.model,
            terms: problem.terms.clone(),
            formulas,
            pieces: potential.pieces(),
            depth: sampled_depth(&potential, problem.model),
            potential,
        }
    }

    pub(super) fn at<'a>(&'a self, energy: &'a Rational) -> Passes<'a> {
        Passes {
            model: self.model,
            terms: &self.terms,
            formulas: &self.formulas,
            potential: &self.potential,
            pieces: &self.pieces,
            depth: self.depth,
            energy,
        }
    }
}

/// Computes S of the physical problem for each energy, to `digits` decimals, on rayon's current pool.
/// The `formulas` join the problem's terms, and its own level is ignored: each energy gets one
/// at which the truncation is proven small.
///
/// `progress` receives shares of the work as they are finished, which add up to 1.
///
/// # Errors
///
/// As for [`solve_formulas`]. [`Error::NoTruncationBound`] says that no level within the limits will do.
///
/// ```
/// use edgewave_oracle::{Model, Problem, Profile, Term, solve_physical};
///
/// // V = σ₃·φ₁(y) on a length of 1, of which only the edge mode gets through.
/// let term = Term {
///     pauli: 3,
///     support: [0.into(), 1.into()],
///     legendre: vec![1.into()],
///     profile: Profile::Hermite(1),
/// };
/// let problem = Problem { model: Model::Dirac, levels: 0, terms: vec![term] };
/// let s = solve_physical(&problem, &[], &[1.into()], 6, &|_| ())?.remove(0)?;
/// let [re, im] = s.matrix.entries[0].each_ref().map(|part| part.units().to_f64() / 1e6);
/// assert!((re.hypot(im) - 1.0).abs() < 2e-6 && s.levels > 5);
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn solve_physical(
    problem: &Problem,
    formulas: &[FormulaTerm],
    energies: &[Rational],
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<Physical, Error>>, Error> {
    problem.validate(energies)?;
    let rounder = rounder(digits)?;
    let setting = Setting::with_formulas(problem, Formula::all(problem, formulas)?);
    let Some(fastest) = fastest(energies).map(|energy| setting.at(energy)) else {
        return Ok(Vec::new());
    };
    if setting.potential.is_level_diagonal() {
        // No level reaches another, so nothing is lost with the closed ones.
        let levels = fastest.leads(MAX_LEVELS + 1).highest_open();
        if levels > MAX_LEVELS {
            return Err(Error::TooLarge(format!(
                "more levels are open than the limit of {MAX_LEVELS}"
            )));
        }
        let open = Problem {
            levels,
            ..problem.clone()
        };
        let physical = |matrix| Physical { matrix, levels };
        let matrices =
            solve_formulas(&open, formulas, energies, Quantity::S, digits, progress)?.into_iter();
        return Ok(matrices.map(|matrix| matrix.map(physical)).collect());
    }
    let least = fastest.first_feedback_level(MAX_LEVELS)?;
    let mut cost = fastest.feedback_plan(least, 0).1;
    cost.seconds *= energies.len() as f64;
    let entries = energies
        .iter()
        .map(|energy| (setting.at(energy).leads(least).open_modes().len() as f64).powi(2));
    (cost + Cost::of_output(entries.sum(), digits)).check(Quantity::S)?;
    Ok(each_energy(energies, progress, |energy, progress| {
        let passes = &setting.at(energy);
        let search = Search {
            passes,
            feedback: passes.find_feedback(MAX_LEVELS, digits, progress)?,
            progress,
        };
        search.prove(&rounder)
    }))
}

/// For each energy, a proven bound on the modulus of every entry of S − S_N, where S is that of the
/// physical problem and N is the problem's level. It is rounded up to an `f64`.
///
/// # Errors
///
/// As for [`solve_physical`], with no level above N to choose from.
pub fn truncation_bound(
    problem: &Problem,
    formulas: &[FormulaTerm],
    energies: &[Rational],
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<f64, Error>>, Error> {
    problem.validate(energies)?;
    let setting = Setting::with_formulas(problem, Formula::all(problem, formulas)?);
    let levels = problem.levels;
    Ok(each_energy(energies, progress, |energy, progress| {
        let passes = &setting.at(energy);
        let all_open = |leads: Leads| leads.highest_open() <= levels;
        if setting.potential.is_level_diagonal() && all_open(passes.leads(levels + 1)) {
            progress(1.0);
            return Ok(0.0);
        }
        passes.check_level(levels)?;
        let search = Search {
            passes,
            feedback: passes.find_feedback(levels, u32::MAX, progress)?,
            progress,
        };
        Ok(search.sharp_distance(levels)?.to_f64())
    }))
}

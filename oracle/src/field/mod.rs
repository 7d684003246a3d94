//! The field ψ(x, y) of the level-N problem at listed points.
//!
//! Each x becomes a cut of the potential, where the merges enclose the Hermite coefficients of the
//! field. Those are summed against enclosures of the Hermite functions at y.

mod hermite;
#[cfg(test)]
mod tests;
mod values;

use std::iter::repeat_n;

use rug::Rational;

use crate::ball::ComplexBall;
use crate::budget::Cost;
use crate::formula::Formula;
use crate::job::{Job, Readout};
use crate::matrix::Singular;
use crate::scatter::Attempt;
use crate::solver::{each_energy, fastest, rounder};
use crate::{Decimal, Error, FormulaTerm, Matrix, Mode, Problem, Profile, Quantity, Term};

/// The largest |x| and |y|.
const MAX_COORDINATE: f64 = 1e18;
/// Sections that one solve takes. Each keeps a matrix or two until the solve ends.
const SECTIONS: usize = 128;

/// The proven field at one energy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The open modes: left-movers by rising level, then right-movers.
    pub modes: Vec<Mode>,
    /// For a wave of unit flux arriving in each mode, the real and imaginary parts of ψ point by
    /// point. A point has two values for Dirac, the upper component first, and one for Klein–Gordon.
    pub values: Vec<Vec<[Decimal; 2]>>,
}

/// Computes ψ at `points`, each an x and a y, for each energy and to `digits` proven decimals.
/// Phases refer to x = 0, as in S.
///
/// # Errors
///
/// As for [`solve_formulas`](crate::solve_formulas). There must be a point, and no coordinate above
/// 1e18 in size.
///
/// ```
/// use edgewave_oracle::{Model, Problem, field};
///
/// // At the origin of the empty guide, the edge mode is (0, π^(−1/4)).
/// let problem = Problem { model: Model::Dirac, levels: 2, terms: vec![] };
/// let origin = [0.into(), 0.into()];
/// let psi = field(&problem, &[], &[1.into()], &[origin], 20, &|_| ())?.remove(0)?;
/// assert_eq!(psi.values[0][1][0].to_string(), "0.75112554446494248286");
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn field(
    problem: &Problem,
    formulas: &[FormulaTerm],
    energies: &[Rational],
    points: &[[Rational; 2]],
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Vec<Result<Field, Error>>, Error> {
    problem.validate(energies)?;
    let is_far = |value: &Rational| value.to_f64().abs() > MAX_COORDINATE;
    if points.is_empty() || points.iter().flatten().any(is_far) {
        return Err(Error::Invalid(format!(
            "a field needs points, with no coordinate above {MAX_COORDINATE:e} in size"
        )));
    }
    let (formulas, rounder) = (Formula::all(problem, formulas)?, rounder(digits)?);
    let Some(fastest) = fastest(energies) else {
        return Ok(Vec::new());
    };
    let batches = Batch::all(problem, points);
    let costs = batches
        .iter()
        .map(|batch| (batch.job(&formulas)).estimate(energies, fastest, digits, &rounder));
    let in_turn = |a: Cost, b: Cost| Cost {
        seconds: a.seconds + b.seconds,
        bytes: a.bytes.max(b.bytes),
    };
    costs
        .reduce(in_turn)
        .map_or(Ok(()), |cost| cost.check(Quantity::S))?;

    let (mut results, mut reached) = (Vec::new(), energies.len());
    for batch in &batches {
        let job = batch.job(&formulas).prepared(fastest, &rounder)?;
        let shared = job.shared(fastest, &rounder);
        let report = |share| progress(share / batches.len() as f64);
        let outcomes = each_energy(&energies[..reached], &report, |energy, progress| {
            job.prove(energy, &rounder, &shared, progress)
        });
        reached = outcomes.len();
        results.push(outcomes.into_iter());
    }
    let gather = |_| {
        let parts = results.iter_mut().filter_map(Iterator::next);
        Ok(joined(&batches, parts.collect::<Result<_, _>>()?))
    };
    Ok((0..reached).map(gather).collect())
}

/// The points of some neighbouring sections, and the problem that is cut there.
struct Batch {
    problem: Problem,
    points: Vec<[Rational; 2]>,
    /// Where each point stands in the caller's list.
    indices: Vec<usize>,
}

impl Batch {
    fn all(problem: &Problem, points: &[[Rational; 2]]) -> Vec<Self> {
        let mut order: Vec<_> = (0..points.len()).collect();
        order.sort_by_key(|&index| &points[index][0]);
        let sections: Vec<_> = order
            .chunk_by(|&a, &b| points[a][0] == points[b][0])
            .collect();
        let batch = |sections: &[&[usize]]| {
            let mut cuts: Vec<_> = sections.iter().map(|s| points[s[0]][0].clone()).collect();
            if let [only] = &cuts[..] {
                cuts.push(only.clone() + 1u8);
            }
            // A term cuts the guide at its ends, and extends the hull, even if it is zero.
            let mut problem = problem.clone();
            problem.terms.extend(cuts.windows(2).map(|ends| Term {
                pauli: 0,
                support: [ends[0].clone(), ends[1].clone()],
                legendre: Vec::new(),
                profile: Profile::Constant,
            }));
            let indices = sections.concat();
            Self {
                problem,
                points: indices.iter().map(|&index| points[index].clone()).collect(),
                indices,
            }
        };
        sections.chunks(SECTIONS).map(batch).collect()
    }

    fn job<'a>(&'a self, formulas: &'a [Formula]) -> Job<'a> {
        Job::new(&self.problem, formulas, Quantity::S).with_readout(self)
    }
}

impl Readout for Batch {
    fn per_mode(&self) -> usize {
        self.points.len() * values::components(self.problem.model)
    }

    fn read<'a>(&self, attempt: &'a Attempt<'a>) -> Result<Vec<ComplexBall>, Singular> {
        values::values(attempt, &self.points)
    }
}

/// The batches' values at one energy, back in the order of the caller's points.
fn joined(batches: &[Batch], parts: Vec<Matrix>) -> Field {
    let modes = parts[0].modes.clone();
    let mut waves = vec![Vec::new(); modes.len()];
    for (batch, part) in batches.iter().zip(parts) {
        let components = values::components(batch.problem.model);
        let mut entries = part.entries.into_iter();
        for wave in &mut waves {
            let owners = (batch.indices.iter()).flat_map(|&index| repeat_n(index, components));
            wave.extend(owners.zip(&mut entries));
        }
    }
    let ordered = |mut wave: Vec<(usize, _)>| {
        wave.sort_by_key(|(index, _)| *index);
        wave.into_iter().map(|(_, value)| value).collect()
    };
    Field {
        modes,
        values: waves.into_iter().map(ordered).collect(),
    }
}

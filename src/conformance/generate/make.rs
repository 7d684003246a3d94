//! Computing one case. Every number that is stored comes from the oracle's correctly rounded digits
//! by exact arithmetic, so it is the same on every machine.

use super::catalog::{Data, Recipe};
use crate::conformance::diagnosis::caught_by;
use crate::conformance::gradient;
use crate::conformance::reference::Reference;
use crate::conformance::suite::manifest::{Entry, Scope, sha256};
use crate::inverse;
use crate::progress::Progress;
use crate::solution::top_open;
use crate::{Error, Exact, Levels, Mode, Oracle, Problem, Proven, Quantity, Result, table};

/// The decimals to which levels are compared.
const COMPARED_DIGITS: usize = 20;
/// A converged case has a truncation estimate of at most 10 to minus this.
const CONVERGED_DIGITS: i32 = 12;

/// The case's entry in the manifest, and the text of its files in the order of `Files::iter`.
pub fn make(recipe: &Recipe) -> Result<(Entry, Vec<String>)> {
    let (mut case, problem) = (recipe.case.clone(), &recipe.problem);
    if let Some((data, observed)) = &recipe.data {
        return make_gradient(recipe, observations(data, observed, case.matrix)?);
    }
    let solution = Oracle::new(case.digits)?.solve(problem, case.matrix)?;
    let mut table = Vec::new();
    table::write_proven(&mut table, solution.matrices(), case.digits)
        .expect("memory can be written");
    let expected = String::from_utf8(table).expect("a table is text");
    if case.scope == Scope::Converged {
        case.truncation_estimate = Some(truncation_estimate(problem, &case, solution.matrices())?);
    }
    let caught = caught_by(
        &Reference::stored(problem, case.matrix, &expected)?,
        case.tolerance,
    )?;
    case.catches = caught
        .into_iter()
        .map(|mistake| mistake.id().into())
        .collect();
    case.files.expected.sha256 = sha256(&expected);
    Ok((case, vec![recipe.toml(), problem.to_json(), expected]))
}

fn make_gradient(recipe: &Recipe, observations: String) -> Result<(Entry, Vec<String>)> {
    let (mut case, problem) = (recipe.case.clone(), &recipe.problem);
    let data = gradient::Data::parse(&observations, case.matrix, "the data")?;
    let (levels, derivatives) = data.differences(problem, case.digits, &Progress::default())?;
    let mut table = Vec::new();
    inverse::write_gradient(&mut table, &derivatives, |value| {
        value.to_decimal(case.digits)
    })
    .expect("memory can be written");
    let expected = String::from_utf8(table).expect("a table is text");
    let reference = gradient::Reference::stored(problem, &data, levels, case.digits, &expected)?;
    let caught = gradient::caught_by(&reference, &data, case.tolerance)?;
    case.catches = caught
        .into_iter()
        .map(|mistake| mistake.id().into())
        .collect();
    case.files.expected.sha256 = sha256(&expected);
    case.files
        .data
        .iter_mut()
        .for_each(|file| file.sha256 = sha256(&observations));
    Ok((
        case,
        vec![recipe.toml(), problem.to_json(), observations, expected],
    ))
}

/// A table of observed entries, always with weights, so that a reader needs one layout only.
fn observations(data: &Data, observed: &Problem, quantity: Quantity) -> Result<String> {
    const DECIMALS: usize = 6;
    let mut rows = Vec::new();
    for matrix in Oracle::new(DECIMALS)?.solve(observed, quantity)?.matrices() {
        for (out, incoming) in pairs(matrix) {
            let [re, im, _] = matrix
                .get(out, incoming)
                .expect("both modes belong to the matrix")
                .cells();
            let [out, incoming] =
                [out, incoming].map(|mode| format!("{},{}", mode.level, mode.direction.sign()));
            rows.push(format!("{},{out},{incoming},{re},{im}", matrix.energy()));
        }
    }
    let weights: &[&str] = if data.weighted {
        &["1", "0.25", "2", "0", "0.5"]
    } else {
        &["1"]
    };
    let kept = rows.iter().step_by(data.stride).zip(weights.iter().cycle());
    let body: String = kept
        .map(|(row, weight)| format!("{row},{weight}\n"))
        .collect();
    Ok(format!(
        "energy,out_level,out_dir,in_level,in_dir,re,im,weight\n{body}"
    ))
}

fn pairs(matrix: &Proven) -> impl Iterator<Item = (Mode, Mode)> {
    let row = |&out| matrix.modes().iter().map(move |&incoming| (out, incoming));
    matrix.modes().iter().flat_map(row)
}

/// Twice the largest change of an entry from level N to two higher ones, of either parity, rounded
/// up to one digit.
fn truncation_estimate(problem: &Problem, case: &Entry, matrices: &[Proven]) -> Result<f64> {
    if case.matrix == Quantity::Tr || case.levels < top_open(problem) {
        return Err(Error::input(
            "a converged case holds all open modes and no others",
        ));
    }
    if case.matrix == Quantity::Born {
        return Ok(0.0);
    }
    let mut change = Exact::scientific(1, -(COMPARED_DIGITS as i32));
    let step = case.levels / 8 + 2;
    for levels in [case.levels + 2 * step + 1, case.levels + 4 * step] {
        let finer = problem.clone().with_levels(Levels::Fixed(levels))?;
        let finer = Oracle::new(COMPARED_DIGITS)?.solve(&finer, case.matrix)?;
        for (coarse, fine) in matrices.iter().zip(finer.matrices()) {
            for (out, incoming) in pairs(coarse) {
                let [a, b] = [coarse, fine].map(|matrix| {
                    matrix
                        .get(out, incoming)
                        .expect("the open modes are the same")
                });
                change = change.max(&(a.re() - b.re()).abs() + &(a.im() - b.im()).abs());
            }
        }
    }
    let doubled = &change + &change;
    let decades = -(COMPARED_DIGITS as i32)..-CONVERGED_DIGITS;
    let mut steps =
        decades.flat_map(|exponent| (1..=10).map(move |digit| Exact::scientific(digit, exponent)));
    steps
        .find(|step| *step >= doubled)
        .map(|step| step.to_f64())
        .ok_or_else(|| {
            Error::accuracy(format!(
                "the case is labelled converged, but S still changes by {:.1e}",
                change.to_f64()
            ))
        })
}

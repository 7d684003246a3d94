//! Computing one case. Every number that is stored comes from the oracle's correctly rounded digits
//! by exact arithmetic, so it is the same on every machine.

use super::catalog::{Ask, Recipe};
use super::distance;
use super::values::{observations, text};
use crate::conformance::diagnosis::{Mistake, caught_by};
use crate::conformance::reference::Reference;
use crate::conformance::suite::manifest::{Entry, sha256};
use crate::conformance::{field, gradient};
use crate::{Progress, Result, inverse};

/// The case's entry in the manifest, and the text of its files in the order of `Files::iter`.
pub fn make(recipe: &Recipe) -> Result<(Entry, Vec<String>)> {
    let (mut case, problem) = (recipe.case.clone(), &recipe.problem);
    let mut texts = vec![recipe.toml.clone(), problem.to_json()];
    if let Some(bound) = case.truncation_bound {
        distance::prove(recipe, bound)?;
    }
    let mut solved = || -> Result<String> {
        let (expected, values) = recipe.solve(problem, case.digits)?;
        case.truncation_estimate = match recipe.is_estimated {
            true => Some(distance::estimate(recipe, &values)?),
            false => case.truncation_bound,
        };
        Ok(expected)
    };
    let Entry {
        matrix,
        digits,
        tolerance,
        ..
    } = recipe.case;
    let (expected, caught) = match &recipe.ask {
        Ask::Matrix => {
            let expected = solved()?;
            let reference = Reference::stored(problem, matrix, &expected)?;
            (expected, caught_by(&reference, tolerance)?)
        }
        Ask::Field(points) => {
            let expected = solved()?;
            let reference = field::Reference::stored(problem, points, digits, &expected)?;
            texts.push(points.to_string());
            (expected, field::caught_by(&reference, tolerance)?)
        }
        Ask::Gradient(data, observed) => {
            texts.push(observations(data, observed, matrix)?);
            gradient(recipe, &texts[2])?
        }
    };
    texts.push(expected);
    case.catches = caught.iter().map(|mistake| mistake.id().into()).collect();
    let files = &mut case.files;
    (files.data.iter_mut()).for_each(|file| file.sha256 = sha256(&texts[2]));
    files.expected.sha256 = sha256(&texts[texts.len() - 1]);
    Ok((case, texts))
}

fn gradient(recipe: &Recipe, observations: &str) -> Result<(String, Vec<Mistake>)> {
    let (case, problem) = (&recipe.case, &recipe.problem);
    let data = gradient::Data::parse(observations, case.matrix, "the data")?;
    let (levels, derivatives) = data.proven_gradient(problem, case.digits, &Progress::default())?;
    let expected = text(|out| {
        inverse::write_gradient(out, &derivatives, |value| value.to_decimal(case.digits))
    });
    let reference = gradient::Reference::stored(problem, &data, levels, case.digits, &expected)?;
    Ok((
        expected,
        gradient::caught_by(&reference, &data, case.tolerance)?,
    ))
}

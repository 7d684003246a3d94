//! Identities of the linearised theory.

mod born;
mod engine;
mod potential;
#[cfg(test)]
mod properties;
mod reference;
mod round_trip;
mod stability;
mod structure;

use super::Check;
use crate::{Model, Result};
use engine::Engine;

const MODELS: [Model; 2] = [Model::Dirac, Model::KleinGordon];

pub fn checks() -> Vec<Check> {
    let of_engine = |&engine: &Engine| {
        [born::checks, structure::checks, round_trip::checks].map(|checks| checks(engine))
    };
    let mut checks: Vec<_> = Engine::ALL.iter().flat_map(of_engine).flatten().collect();
    checks.extend(round_trip::fits());
    checks.extend(stability::checks());
    checks
}

/// The largest of some errors. A NaN among them counts as infinite.
fn worst(errors: impl IntoIterator<Item = Result<f64>>) -> Result<f64> {
    let larger = |worst: f64, error: f64| {
        if error.is_nan() {
            f64::INFINITY
        } else {
            worst.max(error)
        }
    };
    errors
        .into_iter()
        .try_fold(0.0, |worst, error| Ok(larger(worst, error?)))
}

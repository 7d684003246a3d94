//! Identities of the linearised theory.

mod measure;
mod potential;

mod data;
mod round_trip;
mod stability;
mod structure;

#[cfg(test)]
mod properties;

use super::check::Check;
use super::probe::Subject;

pub fn checks() -> Vec<Check> {
    // Both methods in `f64` have the same Born data.
    let subjects = Subject::ALL.iter().filter(|&&s| s != Subject::Dense);
    let of_subject = |&subject: &Subject| {
        [data::checks, structure::checks, round_trip::checks].map(|checks| checks(subject))
    };
    let mut checks: Vec<_> = subjects.flat_map(of_subject).flatten().collect();
    checks.extend(round_trip::fits());
    checks.extend(stability::checks());
    checks
}

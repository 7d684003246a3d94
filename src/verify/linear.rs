//! Identities of the linearised theory.

use super::Check;

pub fn checks() -> Vec<Check> {
    Vec::new()
}

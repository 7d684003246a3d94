//! Telling too few digits from wrong ones.

use crate::Exact;
use crate::conformance::grade::Value;

/// With a larger error than this, values are wrong rather than rough, however they are printed.
const LOG10_ROUGHEST_PRINTED: f64 = -2.0;
/// The same, where the printing does not account for it.
const LOG10_ROUGHEST: f64 = -3.0;
/// A double is printed with at most this many significant digits, and its noise is below this.
const DOUBLE_DIGITS: f64 = 20.0;
const LOG10_DOUBLE_NOISE: f64 = -14.0;

/// Whether each found value is the true one, cut or rounded where its decimals end.
pub fn is_rounding<'a>(mut pairs: impl Iterator<Item = (&'a Value, &'a Value)>) -> bool {
    let last_place = |part: &Exact| -(part.decimals().unwrap_or(0) as f64);
    pairs.all(|(found, truth)| {
        let coarser = last_place(&found.parts[0]).max(last_place(&found.parts[1]));
        let log10_error = found.log10_distance(truth);
        // In a table of doubles, a small entry holds rounding noise that is printed in full.
        let is_double = |part: &Exact| part.log10() - last_place(part) <= DOUBLE_DIGITS;
        log10_error <= coarser.min(LOG10_ROUGHEST_PRINTED) + 0.16
            || (log10_error <= LOG10_DOUBLE_NOISE && found.parts.iter().all(is_double))
    })
}

/// Whether errors, given as logarithms, are small and spread over the entries, as those of an
/// inexact method are. A bug in a few entries is not.
pub fn is_diffuse(log10_errors: &[f64]) -> bool {
    let largest = log10_errors
        .iter()
        .copied()
        .fold(f64::NEG_INFINITY, f64::max);
    let similar = log10_errors
        .iter()
        .filter(|&&error| error > largest - 3.0)
        .count();
    // A diagonal matrix has its errors in √n of its n entries.
    largest <= LOG10_ROUGHEST && similar * similar >= log10_errors.len()
}

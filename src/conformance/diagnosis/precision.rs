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

/// Below this, an error that is spread over the entries may be the rounding of a code in `f64`.
pub const LOG10_LOST_IN_DOUBLES: f64 = -11.0;
/// A table of whole numbers shows no precision, and is taken as rounded only within this.
const LOG10_ROUGHEST_WHOLE: f64 = -5.0;
/// What a computation in single precision may lose.
const LOG10_SINGLE_NOISE: f64 = -4.0;

/// How the found values were rounded, if that accounts for their distance from the true ones.
///
/// The precision is that of the whole table, in decimals or in significant digits, since `0` and `1`
/// among longer numbers are not rounded any more than those.
pub fn rounding(pairs: &[(&Value, &Value)]) -> Option<&'static str> {
    let parts = || pairs.iter().flat_map(|(found, _)| &found.parts);
    let decimals = |part: &Exact| part.decimals().unwrap_or(0) as f64;
    let significant = |part: &Exact| part.log10().floor() + 1.0 + decimals(part);
    let most_decimals = parts().map(decimals).fold(0.0, f64::max);
    let most_significant = parts().map(significant).fold(0.0, f64::max);
    let last_place = |part: &Exact| match most_decimals {
        0.0 => LOG10_ROUGHEST_WHOLE,
        _ => (part.log10().floor() + 1.0 - most_significant).max(-most_decimals),
    };
    let is_cut = |&(found, truth): &(&Value, &Value)| {
        let coarser = last_place(&found.parts[0]).max(last_place(&found.parts[1]));
        let log10_error = found.log10_distance(truth);
        // In a table of doubles, a small entry holds rounding noise that is printed in full.
        log10_error <= coarser.min(LOG10_ROUGHEST_PRINTED) + 0.16
            || (log10_error <= LOG10_DOUBLE_NOISE && most_significant <= DOUBLE_DIGITS)
    };
    let is_single = |&(found, truth): &(&Value, &Value)| {
        let fits = |x: f64| f64::from(x as f32) == x;
        fits(found.rounded.re)
            && fits(found.rounded.im)
            && found.log10_error(truth) < LOG10_SINGLE_NOISE
    };
    if pairs.iter().all(is_cut) {
        Some("each is the true value, rounded")
    } else {
        (most_significant > 9.0 && pairs.iter().all(is_single))
            .then_some("they are in single precision")
    }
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

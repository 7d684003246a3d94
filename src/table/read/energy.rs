//! Energies that were rounded on their way into a table.

use crate::Exact;

/// The relative error of a number that has passed through single precision.
const SINGLE_PRECISION: f64 = 1.2e-7;

/// The interval of energies that a table may mean by `printed`: half a unit of its last decimal
/// on either side, counting at least one decimal and none beyond single precision.
///
/// The decimals are those of the shortest form of its `f64`, since `numpy.savetxt` writes 2.429 as
/// 2.428999999999999826.
pub fn may_stand_for(printed: &Exact) -> [f64; 2] {
    let value = printed.to_f64();
    let shortest = Exact::try_from(value).ok();
    let decimals = shortest.and_then(|value| value.decimals()).unwrap_or(0);
    let reach = 0.5 * 0.1f64.powi(decimals.max(1) as i32) + SINGLE_PRECISION * value.abs();
    [value - reach, value + reach]
}

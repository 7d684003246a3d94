//! From an enclosure to digits.
//!
//! The digits are those of the exact value rounded to nearest. No enclosure can tell a tie from its
//! neighbours, so a value within 2⁻⁶⁴ units of a tie is rounded as the tie is, to even. Unless the
//! value is within 2⁻¹²⁷ units of the edge of that zone, the digits are then a function of the exact
//! value alone, however it was enclosed.

use std::fmt;

use rayon::iter::Either;
use rayon::prelude::*;
use rug::float::Round;
use rug::{Float, Integer};

use crate::ball::{Ball, Bound, ComplexBall};

/// A number with a fixed count of decimals. It is within 0.6 of a unit in its last place of the exact
/// value at level N, and within one unit of that of the physical problem.
///
/// It prints in full, as in `-0.0420`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    units: Integer,
    decimals: u32,
}

impl Decimal {
    /// The number times 10^[`decimals`](Self::decimals).
    pub fn units(&self) -> &Integer {
        &self.units
    }

    /// The count of digits after the point.
    pub fn decimals(&self) -> u32 {
        self.decimals
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = self.decimals as usize;
        let digits = format!("{:0>1$}", self.units.as_abs().to_string(), decimals + 1);
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        let sign = if self.units < 0 { "-" } else { "" };
        write!(
            f,
            "{sign}{whole}{}{fraction}",
            if decimals > 0 { "." } else { "" }
        )
    }
}

/// Rounds enclosures to a given count of decimals.
pub(crate) struct Rounder {
    decimals: u32,
    scale: Ball,
}

impl Rounder {
    /// Values within 2 to this power of a tie, in units of the last place, count as ties.
    pub(crate) const TIE: i64 = -64;

    pub(crate) fn new(decimals: u32) -> Self {
        let scale = Integer::from(Integer::u_pow_u(10, decimals));
        Self {
            decimals,
            scale: Ball::new(scale.significant_bits() + 128, scale),
        }
    }

    /// log₂ 10^decimals, rounded up.
    pub(crate) fn bits(&self) -> u32 {
        self.scale.bits() - 128
    }

    /// The digits of all entries, or else the widest radius that left some undecided.
    pub(crate) fn round_all(&self, entries: &[ComplexBall]) -> Result<Vec<[Decimal; 2]>, Bound> {
        let round = |entry: &ComplexBall| match [&entry.re, &entry.im].map(|part| self.round(part))
        {
            [Ok(re), Ok(im)] => Either::Left([re, im]),
            parts => Either::Right(
                parts
                    .into_iter()
                    .filter_map(Result::err)
                    .fold(Bound::ZERO, Bound::max),
            ),
        };
        let (rounded, radii): (_, Vec<_>) =
            entries.par_iter().with_min_len(64).partition_map(round);
        radii
            .into_iter()
            .reduce(Bound::max)
            .map_or(Ok(rounded), Err)
    }

    /// A bound on the unit in the last place.
    pub(crate) fn unit(&self) -> Bound {
        self.scale.recip().magnitude()
    }

    /// Digits within one unit of every number that lies within `distance` of an entry, if there are
    /// such for all entries.
    pub(crate) fn round_within(
        &self,
        entries: &[ComplexBall],
        distance: Bound,
    ) -> Option<Vec<[Decimal; 2]>> {
        let round = |part: &Ball| {
            let scaled = part.clone().widened(distance) * &self.scale;
            let units = scaled.mid().to_integer()?;
            (scaled.radius() <= Bound::pow2(-1)).then_some(Decimal {
                units,
                decimals: self.decimals,
            })
        };
        entries
            .iter()
            .map(|entry| Some([round(&entry.re)?, round(&entry.im)?]))
            .collect()
    }

    /// The digits if `value` decides them, or else its radius in units of the last place.
    pub(crate) fn round(&self, value: &Ball) -> Result<Decimal, Bound> {
        let scaled = value * &self.scale;
        let (radius, mid) = (scaled.radius(), scaled.mid());
        let (below, _) = mid.to_integer_round(Round::Down).ok_or(Bound::INFINITE)?;
        let margin = Bound::pow2(Self::TIE).to_f64();
        let boundary = Float::with_val(below.significant_bits() + 66, &below)
            + 0.5
            + if below.is_odd() { -margin } else { margin };
        // Rounding towards zero keeps the sign of the distance, and makes its size a lower bound.
        let (distance, _) = Float::with_val_round(53, mid - &boundary, Round::Zero);
        let is_above = if radius < Bound::of(&distance).min(Bound::pow2(-2)) {
            distance > 0
        } else if radius < Bound::pow2(2 * Self::TIE) {
            // The value may be the boundary itself, which belongs to the tie.
            below.is_odd()
        } else {
            return Err(radius);
        };
        Ok(Decimal {
            units: below + u8::from(is_above),
            decimals: self.decimals,
        })
    }
}

#[cfg(test)]
mod tests {
    use rug::Rational;

    use super::*;
    use crate::testing::cases;

    fn printed(value: &Rational, bits: u32, decimals: u32) -> Option<String> {
        let rounded = Rounder::new(decimals).round(&Ball::new(bits, value));
        rounded.ok().map(|decimal| decimal.to_string())
    }

    #[test]
    fn decimals_print_in_full_and_zero_has_no_sign() {
        for (value, decimals, text) in [
            ((-21, 500), 4, "-0.0420"),
            ((-1, 3000), 2, "0.00"),
            ((2999, 3000), 2, "1.00"),
            ((-1234, 10), 0, "-123"),
        ] {
            assert_eq!(printed(&value.into(), 53, decimals).unwrap(), text);
        }
    }

    #[test]
    fn ties_and_their_nearest_neighbours_go_to_even_at_any_precision_that_decides() {
        let nudge = |bits: u32| Rational::from(1) >> bits;
        for (tie, even, below, above) in [
            ((3, 20), "0.2", "0.1", "0.2"),
            ((-1, 20), "0.0", "-0.1", "0.0"),
        ] {
            let tie = Rational::from(tie);
            assert_eq!(printed(&tie, 53, 1), None);
            for bits in [80, 300] {
                for value in [tie.clone(), &tie + nudge(70), &tie - nudge(70)] {
                    assert_eq!(printed(&value, bits, 1).unwrap(), even);
                }
                assert_eq!(printed(&(&tie - nudge(60)), bits, 1).unwrap(), below);
                assert_eq!(printed(&(&tie + nudge(60)), bits, 1).unwrap(), above);
            }
        }
    }

    #[test]
    fn a_value_on_the_edge_of_a_tie_is_rounded_as_the_tie() {
        let margin = Rational::from(1) >> 64;
        for (tenths, even) in [
            (Rational::from((3, 2)) - &margin, "0.2"),
            (Rational::from((1, 2)) + &margin, "0.0"),
        ] {
            let value = tenths / 10;
            assert_eq!(printed(&value, 100, 1), None);
            assert_eq!(printed(&value, 200, 1).unwrap(), even);
        }
    }

    #[test]
    fn digits_within_a_distance_are_within_a_unit_of_all_that_lies_there() {
        let (rounder, mut given) = (Rounder::new(2), 0);
        for mut random in cases(1000) {
            let [mid, radius, distance] =
                [1.0, 0.004, 0.006].map(|size| size * random.real().abs());
            let entry = Ball::new(53, mid).widened(Bound::new(radius)).into();
            if let Some(entries) = rounder.round_within(&[entry], Bound::new(distance)) {
                let error = (entries[0][0].units().to_f64() / 100.0 - mid).abs();
                assert!(error + radius + distance <= 0.01);
                given += 1;
            }
        }
        assert!(given > 400);
    }

    #[test]
    fn digits_are_given_only_if_every_member_has_them() {
        let (rounder, mut decided) = (Rounder::new(2), 0);
        for mut random in cases(2000) {
            let (mid, radius) = (random.real(), random.real().abs() / 200.0);
            if let Ok(decimal) = rounder.round(&Ball::new(53, mid).widened(Bound::new(radius))) {
                for member in [mid - radius, mid + radius] {
                    assert_eq!(*decimal.units(), (100.0 * member).round());
                }
                decided += 1;
            }
        }
        assert!(decided > 700);
    }
}

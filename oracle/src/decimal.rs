//! From an enclosure to digits.
//!
//! The digits are those of the exact value rounded to nearest, so they do not depend on how the
//! enclosure was found. No enclosure can tell a tie from its neighbours, so a value proven to be
//! within 2⁻⁶³ units of a tie is rounded as the tie is, to even.

use std::fmt;

use rug::float::Round;
use rug::{Float, Integer};

use crate::ball::{Ball, Bound, ComplexBall};

/// A number with a fixed count of decimals, within 0.6 of a unit in its last place of the exact value.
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
    /// A tie is declared when the radius is at most 2 to this power, in units of the last place.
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
        let (mut rounded, mut widest) = (Vec::with_capacity(entries.len()), None);
        for entry in entries {
            match [&entry.re, &entry.im].map(|part| self.round(part)) {
                [Ok(re), Ok(im)] => rounded.push([re, im]),
                parts => {
                    widest = parts
                        .into_iter()
                        .filter_map(Result::err)
                        .chain(widest)
                        .reduce(Bound::max)
                }
            }
        }
        widest.map_or(Ok(rounded), Err)
    }

    /// The digits if `value` decides them, or else its radius in units of the last place.
    pub(crate) fn round(&self, value: &Ball) -> Result<Decimal, Bound> {
        let scaled = value * &self.scale;
        let (radius, mid) = (scaled.radius(), scaled.mid());
        let (below, _) = mid.to_integer_round(Round::Down).ok_or(Bound::INFINITE)?;
        // The nearest tie is below + ½. Rounding towards zero keeps the sign of the distance from it.
        let tie = Float::with_val(below.significant_bits() + 2, &below) + 0.5;
        let (distance, _) = Float::with_val_round(53, mid - &tie, Round::Zero);
        let rounds_up = if Bound::of(&distance) > radius {
            distance > 0
        } else if radius <= Bound::pow2(Self::TIE) {
            below.is_odd()
        } else {
            return Err(radius);
        };
        Ok(Decimal {
            units: below + u8::from(rounds_up),
            decimals: self.decimals,
        })
    }
}

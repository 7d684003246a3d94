//! Which entry of S, at which energy, samples a frequency: the paper's Lemma 3.1.
//!
//! Between levels n (out) and q (in), ξₘ − ξₚ = ξ and ξₘ² − ξₚ² = 2(q − n) give
//! ξₘ = ξ/2 + (q − n)/ξ and E² = ξₘ² + 2n. A mode travels in the direction of the sign of ξₘE.

use std::fmt;

use num_bigint::BigInt;

use crate::{Direction, Exact, Mode, Model};

/// The sign of an energy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sign {
    Negative,
    Positive,
}

/// One entry of S at one energy, which is in general the root of a rational number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sample {
    pub sign: Sign,
    pub energy_squared: Exact,
    pub out: Mode,
    pub incoming: Mode,
    /// ξₘ and ξₚ, neither of them zero.
    pub wavenumbers: [Exact; 2],
}

impl Sample {
    /// The entry between two levels (out, in) that samples `xi` at an energy of the given sign.
    ///
    /// There is none for ξ = 0, none for ξ² = 2|n − q|, where a mode is at its threshold, and none
    /// if it needs what the model lacks: Dirac's mode 0+, or a negative energy in Klein–Gordon.
    pub fn new(model: Model, [n, q]: [usize; 2], xi: &Exact, sign: Sign) -> Option<Self> {
        if xi.is_zero() || (model, sign) == (Model::KleinGordon, Sign::Negative) {
            return None;
        }
        let leaving = &(xi / &2.into()) + &(&Exact::from(q as i64 - n as i64) / xi);
        let arriving = &leaving - xi;
        let mode = |level, wavenumber: &Exact| {
            let direction = if wavenumber.is_negative() == (sign == Sign::Negative) {
                Direction::Right
            } else {
                Direction::Left
            };
            Some(Mode { direction, level }).filter(|m| m.exists(model) && !wavenumber.is_zero())
        };
        Some(Self {
            sign,
            energy_squared: &(&leaving * &leaving) + &Exact::from(2 * n as i64),
            out: mode(n, &leaving)?,
            incoming: mode(q, &arriving)?,
            wavenumbers: [leaving, arriving],
        })
    }

    /// The energy, rounded to `decimals` places.
    pub fn energy(&self, decimals: usize) -> Exact {
        let (above, below) = (self.energy_squared.0.numer(), self.energy_squared.0.denom());
        let unit = BigInt::from(10).pow(decimals as u32);
        let doubled: BigInt = above * &unit * &unit * 4 / below;
        let size = Exact::ratio((doubled.sqrt() + 1) / 2, unit);
        match self.sign {
            Sign::Negative => -&size,
            Sign::Positive => size,
        }
    }

    /// The energy to about a rounding error.
    pub fn rough_energy(&self) -> f64 {
        let size = self.energy_squared.to_f64().sqrt();
        if self.sign == Sign::Negative {
            -size
        } else {
            size
        }
    }

    /// Whether the sample's energy is the greater.
    pub fn is_above(&self, energy: &Exact) -> bool {
        let square = energy * energy;
        match self.sign {
            Sign::Positive => energy.is_negative() || square < self.energy_squared,
            Sign::Negative => energy.is_negative() && square > self.energy_squared,
        }
    }

    /// log₁₀ of the distance to an energy, however small; −∞ if there is none.
    pub fn log10_distance(&self, energy: &Exact) -> f64 {
        let sizes = (self.rough_energy().abs() + energy.to_f64().abs()).log10();
        if energy.is_negative() != (self.sign == Sign::Negative) {
            return sizes;
        }
        (&(energy * energy) - &self.energy_squared).log10() - sizes
    }

    /// The level n ≥ 1, if there is one, with E² within `margin` of its threshold 2n.
    pub fn threshold_within(&self, margin: f64) -> Option<usize> {
        let square = self.energy_squared.to_f64();
        let level = (square / 2.0).round();
        (level >= 1.0 && (square - 2.0 * level).abs() <= margin).then_some(level as usize)
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let energy = self.energy(20).to_f64();
        write!(f, "entry ({}, {}) at E = {energy}", self.out, self.incoming)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(model: Model, levels: [usize; 2], xi: &str, sign: Sign) -> Option<Sample> {
        Sample::new(model, levels, &xi.parse().unwrap(), sign)
    }

    #[test]
    fn the_edge_state_fixes_the_sign_of_the_energy() {
        for (xi, like, unlike) in [
            ("1", Sign::Positive, Sign::Negative),
            ("-3", Sign::Negative, Sign::Positive),
        ] {
            assert!(sample(Model::Dirac, [2, 0], xi, like).is_some());
            assert!(sample(Model::Dirac, [2, 0], xi, unlike).is_none());
            assert!(sample(Model::Dirac, [0, 2], xi, like).is_none());
            assert!(sample(Model::Dirac, [0, 2], xi, unlike).is_some());
            assert!(sample(Model::Dirac, [0, 0], xi, like).is_none());
            assert!(sample(Model::KleinGordon, [0, 0], xi, Sign::Positive).is_some());
        }
    }

    #[test]
    fn thresholds_and_zero_are_not_sampled() {
        for (levels, xi) in [([3, 1], "2"), ([1, 3], "-2"), ([1, 1], "0")] {
            assert_eq!(sample(Model::Dirac, levels, xi, Sign::Positive), None);
        }
    }

    #[test]
    fn energies_are_rounded_to_nearest() {
        let energy = |levels, xi, sign| sample(Model::Dirac, levels, xi, sign).unwrap().energy(4);
        assert_eq!(energy([0, 1], "3", Sign::Negative).to_string(), "-1.8333");
        // √3 = 1.73205…
        assert_eq!(energy([1, 1], "2", Sign::Positive).to_string(), "1.7321");
    }
}

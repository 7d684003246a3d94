//! The modes at one energy.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Direction, Mode};
use crate::{Exact, Model};

/// 2π to 60 decimals: enough to reduce the largest phase within the limits, 4e24, to 1e-35.
const TAU_DIGITS: &str = "6283185307179586476925286766559005768394338798750211641949889";
/// Below this many radians, a product in `f64` is right to a few roundings.
const SMALL_ANGLE: f64 = 16.0;

/// The wavenumbers, fluxes and spinors of every level at one energy.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    model: Model,
    exact: Exact,
    energy: f64,
    /// The level whose threshold is nearest, and its E² − 2n, rounded once from the exact value.
    nearest: (usize, f64),
    top_open: usize,
    threshold: Option<usize>,
    /// What stands for 2n, where the closed levels are those of an adapted basis.
    thresholds: Option<Arc<[f64]>>,
}

impl Spectrum {
    /// For an energy within the limits.
    pub fn new(model: Model, exact: &Exact) -> Self {
        let energy = exact.to_f64();
        let level = (energy * energy / 2.0).round() as usize;
        let gap = exact_gap(exact, level);
        let closed = level > 0 && !gap.numer().is_positive();
        Self {
            model,
            exact: exact.clone(),
            energy,
            nearest: (level, gap.to_f64().expect("a ratio is never NaN")),
            top_open: level - usize::from(closed),
            threshold: (closed && gap.numer().is_zero()).then_some(level),
            thresholds: None,
        }
    }

    /// The same, with other values for 2n. They may differ from it only at closed levels.
    pub fn with_thresholds(self, thresholds: Option<Arc<[f64]>>) -> Self {
        Self { thresholds, ..self }
    }

    /// 2n, or what stands for it.
    pub fn twice_level(&self, level: usize) -> f64 {
        (self.thresholds.as_ref()).map_or(2.0 * level as f64, |thresholds| thresholds[level])
    }

    pub fn model(&self) -> Model {
        self.model
    }

    pub fn exact_energy(&self) -> &Exact {
        &self.exact
    }

    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The highest open level. Level 0 is open at every energy.
    pub fn top_open(&self) -> usize {
        self.top_open
    }

    pub fn is_open(&self, level: usize) -> bool {
        level <= self.top_open
    }

    /// The level n ≥ 1 with E² = 2n exactly, if there is one. It counts as closed.
    pub fn threshold(&self) -> Option<usize> {
        self.threshold
    }

    /// The open modes of the level-N problem, in order.
    pub fn open_modes(&self, levels: usize) -> Vec<Mode> {
        Mode::up_to(self.model, levels.min(self.top_open))
    }

    /// E² − 2n, to full relative accuracy.
    pub fn gap(&self, level: usize) -> f64 {
        let (nearest, gap) = self.nearest;
        gap + (2.0 * nearest as f64 - self.twice_level(level))
    }

    /// |kₙ|.
    pub fn modulus(&self, level: usize) -> f64 {
        match level {
            0 => self.energy.abs(),
            _ => self.gap(level).abs().sqrt(),
        }
    }

    /// ξ = ε·kₙ.
    pub fn wavenumber(&self, mode: Mode) -> Complex64 {
        let size = f64::from(mode.direction.sign()) * self.modulus(mode.level);
        if self.is_open(mode.level) {
            Complex64::new(size * self.energy.signum(), 0.0)
        } else {
            Complex64::new(0.0, size)
        }
    }

    /// The flux of either mode of an open level.
    pub fn flux(&self, level: usize) -> f64 {
        match self.model {
            Model::Dirac if level == 0 => 1.0,
            Model::Dirac => self.modulus(level) / self.energy.abs(),
            Model::KleinGordon => self.modulus(level),
        }
    }

    /// The Dirac mode's unit spinor: its coefficients on φₙ₋₁ (upper) and on φₙ (lower).
    pub fn spinor(&self, mode: Mode) -> [Complex64; 2] {
        if mode.level == 0 {
            return [0.0.into(), 1.0.into()];
        }
        let (twice_level, xi) = (self.twice_level(mode.level), self.wavenumber(mode));
        // E − ξ cancels for a right-mover; (E − ξ)(E + ξ) = 2n gives it without loss.
        let lower = match mode.direction {
            Direction::Left => self.energy - xi,
            Direction::Right => twice_level / (self.energy + xi),
        };
        let norm = (twice_level + lower.norm_sqr()).sqrt();
        [(twice_level.sqrt() / norm).into(), lower / norm]
    }

    /// e^{iξx} for an open mode, right to rounding however far x is from 0.
    pub fn phase(&self, mode: Mode, x: &Exact) -> Complex64 {
        let angle = self.wavenumber(mode).re * x.to_f64();
        if angle.abs() <= SMALL_ANGLE {
            return Complex64::cis(angle);
        }
        let gap = exact_gap(&self.exact, mode.level);
        let tau: BigInt = TAU_DIGITS.parse().expect("these are digits");
        let unit = BigInt::from(10).pow(TAU_DIGITS.len() as u32 - 1);
        let (above, below) = (x.0.numer() * &unit, x.0.denom());
        let scaled = (gap.numer() * &above * &above / (gap.denom() * below * below)).sqrt();
        let turns = BigRational::new_raw(scaled.mod_floor(&tau), tau);
        Complex64::cis(angle.signum() * TAU * turns.to_f64().expect("a ratio is never NaN"))
    }
}

/// E² − 2n, not reduced to lowest terms.
fn exact_gap(energy: &Exact, level: usize) -> BigRational {
    let (above, below) = (energy.0.numer().pow(2), energy.0.denom().pow(2));
    BigRational::new_raw(above - &below * (2 * level), below)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dirac(energy: &str) -> Spectrum {
        Spectrum::new(Model::Dirac, &energy.parse().unwrap())
    }

    #[test]
    fn thresholds_are_decided_before_rounding() {
        let [below, on, above] = [
            "1.999999999999999999999999",
            "-2",
            "2.000000000000000000000001",
        ]
        .map(dirac);
        assert_eq!([below.top_open, on.top_open, above.top_open], [1, 1, 2]);
        assert_eq!([below.threshold, on.threshold], [None, Some(2)]);
        assert!((above.modulus(2) / 2e-12 - 1.0).abs() < 1e-15);
        assert_eq!(dirac("0").open_modes(5), [Mode::left(0)]);
    }

    #[test]
    fn right_movers_carry_flux_to_the_right_at_either_sign_of_energy() {
        for spectrum in ["3.1", "-3.1"].map(dirac) {
            for mode in spectrum.open_modes(9) {
                let [upper, lower] = spectrum.spinor(mode);
                let expected = f64::from(mode.direction.sign()) * spectrum.flux(mode.level);
                assert!((upper.norm_sqr() - lower.norm_sqr() - expected).abs() < 1e-15);
            }
        }
    }

    #[test]
    fn phases_hold_far_from_the_origin() {
        // k₁ = 1/2 at E = 3/2, and the C library reduces an exactly representable angle exactly.
        let found = dirac("1.5").phase(Mode::left(1), &"1e18".parse().unwrap());
        assert!((found - Complex64::cis(-5e17)).norm() < 2e-15);
    }
}

//! The modes of the unperturbed guide at one energy.

use rug::Rational;

use crate::ball::{Ball, ComplexBall};
use crate::{Error, Mode, Model, Quantity};

/// The empty guide on either side of the potential.
#[derive(Clone, Copy)]
pub(crate) struct Leads<'a> {
    pub(crate) model: Model,
    pub(crate) levels: usize,
    pub(crate) energy: &'a Rational,
}

/// A mode e^(iξx)·(`upper`·φₙ₋₁, `lower`·φₙ). For Klein–Gordon, `upper` is 0 and `lower` is 1.
pub(crate) struct Wave {
    pub(crate) mode: Mode,
    pub(crate) wavenumber: ComplexBall,
    pub(crate) upper: Ball,
    pub(crate) lower: ComplexBall,
    /// Meaningful for an open mode only.
    pub(crate) flux: Ball,
}

impl Leads<'_> {
    /// The lowest level that has a right-mover.
    pub(crate) fn first_rightward(&self) -> usize {
        usize::from(self.model == Model::Dirac)
    }

    /// Left-movers by rising level, then right-movers by rising level.
    pub(crate) fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        let leftward = (0..=self.levels).map(|level| Mode {
            level,
            rightward: false,
        });
        leftward.chain((self.first_rightward()..=self.levels).map(|level| Mode {
            level,
            rightward: true,
        }))
    }

    /// The place of a mode among [`modes`](Self::modes).
    pub(crate) fn position(&self, mode: Mode) -> Option<usize> {
        let place = match mode.rightward {
            false => mode.level,
            true => self.levels + 1 + mode.level.checked_sub(self.first_rightward())?,
        };
        (mode.level <= self.levels).then_some(place)
    }

    /// The leads, cut down to the levels that label a quantity.
    pub(crate) fn labelling(self, quantity: Quantity) -> Self {
        match quantity {
            Quantity::Tr => self,
            Quantity::S | Quantity::Born => Self {
                levels: self.highest_open(),
                ..self
            },
        }
    }

    pub(crate) fn open_modes(&self) -> Vec<Mode> {
        let highest = self.highest_open();
        self.modes().filter(|mode| mode.level <= highest).collect()
    }

    /// kₙ² = E² − 2n, exactly.
    pub(crate) fn wavenumber_squared(&self, level: usize) -> Rational {
        self.energy.clone().square() - 2 * level
    }

    /// Levels up to this one are open. Level 0 always is.
    pub(crate) fn highest_open(&self) -> usize {
        let first_closed = (self.energy.clone().square() / 2u8).ceil();
        first_closed
            .numer()
            .to_usize()
            .map_or(self.levels, |closed| {
                closed.saturating_sub(1).min(self.levels)
            })
    }

    /// The level whose two modes coincide at this energy, if there is one.
    pub(crate) fn threshold(&self) -> Option<usize> {
        let level = self.highest_open() + 1;
        (level <= self.levels && self.wavenumber_squared(level) == 0).then_some(level)
    }

    /// Why a guide with these leads could not be told from a singular one at `bits` bits.
    pub(crate) fn singular(&self, bits: u32) -> Error {
        self.threshold().map_or(Error::Unproven { bits }, |level| {
            Error::SingularAtThreshold { level, bits }
        })
    }

    pub(crate) fn wave(&self, mode: Mode, bits: u32) -> Wave {
        let square = self.wavenumber_squared(mode.level);
        let modulus = Ball::new(bits, &square).abs().sqrt();
        let quarter_turns = if square < 0 {
            1
        } else {
            2 * usize::from(*self.energy < 0)
        };
        let wavenumber = ComplexBall::from(modulus.clone())
            .turned(quarter_turns + 2 * usize::from(!mode.rightward));
        let (zero, one) = (Ball::zero(bits), Ball::new(bits, 1));
        let (upper, lower, flux) = match self.model {
            Model::KleinGordon => (zero, one.into(), modulus),
            Model::Dirac if mode.level == 0 => (zero, one.clone().into(), one),
            Model::Dirac => {
                let (energy, gap_squared) = (
                    Ball::new(bits, self.energy),
                    Ball::new(bits, 2 * mode.level),
                );
                let lower = ComplexBall::from(energy.clone()) - &wavenumber;
                let scale = (&gap_squared + lower.norm_sqr()).sqrt().recip();
                (
                    gap_squared.sqrt() * &scale,
                    &lower * &scale,
                    modulus / energy.abs(),
                )
            }
        };
        Wave {
            mode,
            wavenumber,
            upper,
            lower,
            flux,
        }
    }
}

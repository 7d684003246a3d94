//! The coordinates c = (u, w), in which both models conserve |u|² − |w|².
//!
//! For Dirac, u and w are the Hermite coefficients of the upper and the lower component. For
//! Klein–Gordon, with p the coefficients of the field, q = p′/κ and any constant κ > 0, they are
//! u = p − iq and w = p + iq.

use rug::Rational;

use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Leads, Piece, Wave};

/// The leads, and the constant κ that suits them.
pub(crate) struct Basis<'a> {
    pub(crate) leads: Leads<'a>,
    /// For Dirac it is 1.
    pub(crate) kappa: Rational,
}

impl<'a> Basis<'a> {
    /// Takes κ near the fastest rate of oscillation or decay, which keeps M small.
    pub(crate) fn new(leads: Leads<'a>, pieces: &[Piece]) -> Self {
        let mut kappa = Rational::from(1);
        if leads.model == Model::KleinGordon {
            // A thin barrier acts through its area, not its height.
            let strength = |piece: &Piece| {
                piece.height * (piece.height * piece.length * piece.length).min(1.0)
            };
            let barrier = pieces.iter().map(strength).fold(0.0, f64::max);
            let energy = leads.energy.to_f64();
            let square = (2.0 * leads.levels as f64 + barrier)
                .max(energy * energy)
                .max(1.0);
            kappa = Rational::from_f64((4.0 * square.min(f64::MAX).sqrt()).round() / 4.0)
                .unwrap_or(kappa);
        }
        Self { leads, kappa }
    }

    /// The length of u.
    pub(crate) fn rightward(&self) -> usize {
        self.leads.levels + 1 - self.leads.first_rightward()
    }

    /// The length of c.
    pub(crate) fn size(&self) -> usize {
        self.rightward() + self.leads.levels + 1
    }

    /// Where a level has its part of u, if it has one, and its part of w.
    pub(crate) fn indices(&self, level: usize) -> (Option<usize>, usize) {
        (
            level.checked_sub(self.leads.first_rightward()),
            self.rightward() + level,
        )
    }

    /// A mode's parts of u and of w.
    pub(crate) fn coordinates(&self, wave: &Wave) -> [ComplexBall; 2] {
        match self.leads.model {
            Model::Dirac => [wave.upper.clone().into(), wave.lower.clone()],
            Model::KleinGordon => {
                let ratio = &wave.wavenumber * &Ball::new(wave.flux.bits(), &self.kappa).recip();
                [&wave.lower + &ratio, &wave.lower - &ratio]
            }
        }
    }

    /// The numbers α and β for which M = i[[α, −β], [β, −α]] on a level of the empty guide.
    pub(crate) fn free_level(&self, level: usize, bits: u32) -> [Ball; 2] {
        match self.leads.model {
            Model::Dirac => [
                Ball::new(bits, self.leads.energy),
                Ball::new(bits, 2 * level).sqrt(),
            ],
            Model::KleinGordon => {
                let ratio = self.leads.wavenumber_squared(level) / &self.kappa;
                [self.kappa.clone() + &ratio, self.kappa.clone() - ratio]
                    .map(|twice| Ball::new(bits, twice / 2u8))
            }
        }
    }

    /// How fast solutions can grow and turn in the empty guide.
    pub(crate) fn free_rates(&self) -> Rates {
        // Both |α| and |β| are greatest at an end of the range of levels.
        let ends =
            [0, self.leads.levels].map(|level| self.free_level(level, 53).map(|x| x.magnitude()));
        let [alpha, beta] = [0, 1].map(|i| ends[0][i].max(ends[1][i]));
        Rates {
            growth: beta,
            norm: alpha + beta,
        }
    }

    /// What a term adds to the rates. For Dirac, only one that `mixes` u and w makes solutions grow.
    pub(crate) fn term_rates(&self, mixes: bool, height: Bound) -> Rates {
        match self.leads.model {
            Model::Dirac => Rates {
                growth: if mixes { height } else { Bound::ZERO },
                norm: height,
            },
            Model::KleinGordon => {
                let norm = height * Ball::new(53, &self.kappa).recip().magnitude();
                Rates {
                    growth: norm.shifted(-1),
                    norm,
                }
            }
        }
    }
}

/// Bounds on M.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    /// The norm of its Hermitian part: no solution grows faster than e^(`growth`·|x|).
    pub(crate) growth: Bound,
    /// Its norm.
    pub(crate) norm: Bound,
}

impl std::ops::Add for Rates {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            growth: self.growth + other.growth,
            norm: self.norm + other.norm,
        }
    }
}

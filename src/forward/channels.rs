//! The amplitudes (u, w) used inside the guide, in which the current is |u|² − |w|².
//!
//! Without a potential, level n couples one u to one w:
//!
//! ```text
//! u′ = i(αu + βw),   w′ = −i(βu + αw),   α² − β² = E² − 2n.
//! ```
//!
//! For Dirac, u and w are the spinor's components on φₙ₋₁ and φₙ, α = E and β = −√(2n). For
//! Klein–Gordon, the amplitude on φₙ is (u + w)/√s and its slope i√s(u − w), with a scale s of our
//! choice near |kₙ|. A state lists every u by rising level, then every w. In an adapted
//! basis, its thresholds stand for 2n and its functions for the φₙ.

use std::ops::Range;

use faer::MatMut;
use num_complex::Complex64;

use crate::waveguide::Spectrum;
use crate::{Direction, Mode, Model};

/// An interval of energies that share one plan, and one scale for (u, w).
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub low: f64,
    pub high: f64,
}

impl Band {
    pub fn spanning(energies: impl Iterator<Item = f64>) -> Self {
        let empty = Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
        };
        energies.fold(empty, |band, e| Self {
            low: band.low.min(e),
            high: band.high.max(e),
        })
    }

    /// The least and the greatest |E|.
    pub fn magnitudes(self) -> (f64, f64) {
        (
            0f64.clamp(self.low, self.high).abs(),
            self.high.max(-self.low),
        )
    }

    /// The Klein–Gordon scale of a level, given its 2n: its largest |k|, but no less than 1.
    pub fn scale(self, twice_level: f64) -> f64 {
        let gap = |energy: f64| (energy * energy - twice_level).abs();
        gap(self.low).max(gap(self.high)).max(1.0).sqrt()
    }
}

/// The free motion of one level.
#[derive(Clone, Copy)]
pub struct Level {
    pub alpha: f64,
    pub beta: f64,
    /// E² − 2n.
    pub gap: f64,
    /// s; unused for Dirac.
    pub scale: f64,
}

/// The matrix [[c + ia, ib], [−ib, c − ia]], which moves a level's (u, w) along the free guide.
#[derive(Clone, Copy)]
pub struct Rotation {
    pub c: f64,
    pub a: f64,
    pub b: f64,
}

impl Rotation {
    pub fn inverse(self) -> Self {
        Self {
            c: self.c,
            a: -self.a,
            b: -self.b,
        }
    }
}

impl Level {
    pub fn rotation(&self, distance: f64) -> Rotation {
        let angle = self.gap.abs().sqrt() * distance;
        let (sine, c) = if self.gap > 0.0 {
            angle.sin_cos()
        } else {
            (angle.sinh(), angle.cosh())
        };
        let reach = if angle == 0.0 {
            distance
        } else {
            distance * sine / angle
        };
        Rotation {
            c,
            a: self.alpha * reach,
            b: self.beta * reach,
        }
    }
}

/// Every level at one energy.
#[derive(Clone)]
pub struct Channels {
    pub model: Model,
    pub levels: Vec<Level>,
}

impl Channels {
    /// At an energy of the band, given 2n and E² − 2n for each level.
    pub fn new(
        model: Model,
        band: Band,
        energy: f64,
        levels: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        let level = |(twice_level, gap): (f64, f64)| match model {
            Model::Dirac => Level {
                alpha: energy,
                beta: -twice_level.sqrt(),
                gap,
                scale: 1.0,
            },
            Model::KleinGordon => {
                let scale = band.scale(twice_level);
                let (alpha, beta) = ((gap / scale + scale) / 2.0, (gap / scale - scale) / 2.0);
                Level {
                    alpha,
                    beta,
                    gap,
                    scale,
                }
            }
        };
        Self {
            model,
            levels: levels.map(level).collect(),
        }
    }

    pub fn of(spectrum: &Spectrum, levels: usize, band: Band) -> Self {
        let levels = (0..=levels).map(|n| (spectrum.twice_level(n), spectrum.gap(n)));
        Self::new(spectrum.model(), band, spectrum.energy(), levels)
    }

    /// The length of a state.
    pub fn size(&self) -> usize {
        2 * self.levels.len() - self.model.lowest_right_mover()
    }

    /// The rows of a state that carry current in a direction: u to the right, w to the left.
    pub fn rows(&self, direction: Direction) -> Range<usize> {
        let uppers = self.size() - self.levels.len();
        match direction {
            Direction::Right => 0..uppers,
            Direction::Left => uppers..self.size(),
        }
    }

    /// Where a level stands among `rows(direction)`. Dirac's level 0 has no u.
    pub fn index(&self, direction: Direction, level: usize) -> Option<usize> {
        match direction {
            Direction::Right => level.checked_sub(self.model.lowest_right_mover()),
            Direction::Left => Some(level),
        }
    }

    /// A bound on the norm of the free generator.
    pub fn norm(&self) -> f64 {
        self.levels
            .iter()
            .map(|l| l.alpha.abs() + l.beta.abs())
            .fold(0.0, f64::max)
    }

    /// The (u, w) of a mode, normalised as in TR.
    pub fn components(&self, spectrum: &Spectrum, mode: Mode) -> [Complex64; 2] {
        match self.model {
            Model::Dirac => spectrum.spinor(mode),
            Model::KleinGordon => {
                let (scale, xi) = (self.levels[mode.level].scale, spectrum.wavenumber(mode));
                [scale + xi, scale - xi].map(|z| z / (2.0 * scale.sqrt()))
            }
        }
    }

    /// u₊w₋ − u₋w₊ of a level's two modes, in a form that does not cancel near the threshold.
    pub fn wronskian(&self, spectrum: &Spectrum, level: usize) -> Complex64 {
        let k = spectrum.wavenumber(Mode::right(level));
        match self.model {
            Model::Dirac if level == 0 => 1.0.into(),
            Model::Dirac => {
                let [left, right] =
                    [Mode::left(level), Mode::right(level)].map(|m| spectrum.spinor(m)[0]);
                2.0 * k * left * right / -self.levels[level].beta
            }
            Model::KleinGordon => k,
        }
    }

    /// Turns states into Hermite coefficients of the field: for Dirac they are so already, and for
    /// Klein–Gordon they become those of u, then those of ∂ₓu.
    pub fn make_physical(&self, mut states: MatMut<'_, Complex64>) {
        if self.model == Model::Dirac {
            return;
        }
        for j in 0..states.ncols() {
            for (n, level) in self.levels.iter().enumerate() {
                let (lower, root) = (n + self.levels.len(), level.scale.sqrt());
                let (u, w) = (states[(n, j)], states[(lower, j)]);
                states[(n, j)] = (u + w) / root;
                states[(lower, j)] = Complex64::I * root * (u - w);
            }
        }
    }
}

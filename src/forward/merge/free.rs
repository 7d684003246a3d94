//! Where V vanishes or is a mere phase, scattering is known in closed form.

use faer::Mat;
use num_complex::Complex64;

use crate::forward::channels::Channels;
use crate::forward::potential::Potential;
use crate::waveguide::{Spectrum, legendre};
use crate::{Direction, Exact, Mode, Quantity, Scattering};

/// How a level's (u, w) scatter off a stretch of free guide: the same from either side.
#[derive(Clone, Copy)]
pub struct Passage {
    pub t: Complex64,
    pub r: Complex64,
}

/// Each level's passage through a free stretch of any length.
pub fn passages(channels: &Channels, spectrum: &Spectrum, length: &Exact) -> Vec<Passage> {
    let distance = length.to_f64();
    let passage = |n: usize| {
        let (level, modulus) = (channels.levels[n], spectrum.modulus(n));
        let angle = modulus * distance;
        // The transfer matrix is [[c + iαs, iβs], [−iβs, c − iαs]] / damping.
        let (c, s, damping) = if angle == 0.0 {
            (1.0, distance, 1.0)
        } else if spectrum.is_open(n) {
            let phase = spectrum.phase(Mode::right(n), length);
            (
                phase.re,
                phase.im / spectrum.wavenumber(Mode::right(n)).re,
                1.0,
            )
        } else {
            (1.0, angle.tanh() / modulus, angle.cosh().recip())
        };
        let denominator = Complex64::new(c, -level.alpha * s);
        Passage {
            t: damping / denominator,
            r: Complex64::new(0.0, level.beta * s) / denominator,
        }
    };
    (0..channels.levels.len()).map(passage).collect()
}

/// The matrix of V = v(x)σ₃ with ∫v dx = `integral`, and of V = 0.
///
/// At a threshold such a guide has a half-bound state, so matching the leads is singular although
/// S is not.
pub fn pure_phase(
    potential: &Potential,
    spectrum: &Spectrum,
    quantity: Quantity,
    integral: f64,
) -> Scattering {
    let modes = quantity.modes(spectrum, potential.levels);
    let length = &potential.hull[1] - &potential.hull[0];
    let entry = |&Mode { direction, level }: &Mode| {
        let travel = match quantity {
            Quantity::Tr if spectrum.is_open(level) => spectrum.phase(Mode::right(level), &length),
            Quantity::Tr => (-spectrum.modulus(level) * length.to_f64()).exp().into(),
            _ => 1.0.into(),
        };
        travel
            * Complex64::cis(if direction == Direction::Left {
                integral
            } else {
                -integral
            })
    };
    let diagonal: Vec<_> = modes.iter().map(entry).collect();
    let magnitude: f64 = potential
        .pieces
        .iter()
        .map(|piece| piece.length * piece.gross)
        .sum();
    let (energy, error) = (
        spectrum.exact_energy().clone(),
        f64::EPSILON * (16.0 + magnitude),
    );
    Scattering::new(energy, quantity, modes, error, |i, j| {
        if i == j { diagonal[i] } else { 0.0.into() }
    })
}

/// The state at x of a unit-flux wave that meets only V = v(x)σ₃, or V = 0: its own mode, times
/// e^{−i∫v} taken from the lead that it came from.
pub fn pure_wave(
    potential: &Potential,
    channels: &Channels,
    spectrum: &Spectrum,
    mode: Mode,
    x: &Exact,
) -> Mat<Complex64> {
    let offset = (x - &potential.hull[0]).to_f64();
    let mut integral = 0.0;
    for piece in potential.pieces.iter() {
        let here = (2.0 * (offset - piece.offset) / piece.length - 1.0).clamp(-1.0, 1.0);
        let entrance = -f64::from(mode.direction.sign());
        let (centre, half) = ((here + entrance) / 2.0, (here - entrance) / 2.0);
        for part in &piece.parts {
            integral += half * piece.length * legendre::restrict(&part.series, centre, half)[0];
        }
    }
    let amplitude =
        spectrum.phase(mode, x) * Complex64::cis(-integral) / spectrum.flux(mode.level).sqrt();
    let mut state = Mat::zeros(channels.size(), 1);
    let ways = [Direction::Right, Direction::Left];
    for (way, component) in ways.into_iter().zip(channels.components(spectrum, mode)) {
        if let Some(index) = channels.index(way, mode.level) {
            state[(channels.rows(way).start + index, 0)] = amplitude * component;
        }
    }
    state
}

//! The adjoint fields, as combinations of the forward ones.
//!
//! Let B(g, h) be the current form, g†σ₃h or (ḡ∂ₓh − h∂ₓḡ)/2i, integrated over y. If g solves the
//! equation and h is the outgoing wave that δV scatters from ψ, then
//!
//! ```text
//! B(g, h)(x_R) − B(g, h)(x_L) = −iκ ∬ g† δV ψ,     κ = 1 (Dirac) or ½ (Klein–Gordon).
//! ```
//!
//! B pairs an open mode with itself, and a closed one with its opposite. So the left side is the
//! amplitude of h in one mode m if g
//! - for open m, leaves in m alone and arrives in no closed mode;
//! - for closed m, arrives in the opposite of m and in no other closed mode, and leaves in no open one.
//!
//! Both conditions are met by inverting the open block of M, which is unitary in the flux norm.

use faer::Mat;
use num_complex::Complex64;

use crate::waveguide::Spectrum;
use crate::{Mode, Model, Quantity, Scattering};

/// Column j holds the arriving amplitudes of the field g with δMₘₚ = ∬ g† δV ψₚ, where m is the
/// mode of row `rows[j]`.
pub fn amplitudes(spectrum: &Spectrum, matrix: &Scattering, rows: &[usize]) -> Mat<Complex64> {
    let (modes, entries) = (matrix.modes(), matrix.view());
    let open: Vec<(usize, f64)> = (modes.iter().enumerate())
        .filter(|(_, mode)| spectrum.is_open(mode.level))
        .map(|(i, mode)| match matrix.quantity() {
            Quantity::Tr => (i, spectrum.flux(mode.level)),
            _ => (i, 1.0),
        })
        .collect();
    let factor = match spectrum.model() {
        Model::Dirac => Complex64::I,
        Model::KleinGordon => Complex64::I / 2.0,
    };
    let mut amplitudes = Mat::zeros(modes.len(), rows.len());
    for (j, &row) in rows.iter().enumerate() {
        let mode = modes[row];
        if spectrum.is_open(mode.level) {
            for &(q, flux) in &open {
                amplitudes[(q, j)] = factor * entries[(row, q)].conj() / flux;
            }
            continue;
        }
        let opposite = Mode {
            direction: mode.direction.opposite(),
            ..mode
        };
        let source = (matrix.position(opposite)).expect("a closed level has both of its modes");
        let strength = factor / closed_pairing(spectrum, mode).conj();
        amplitudes[(source, j)] = strength;
        for &(q, flux) in &open {
            let leaving =
                |&(o, f): &(usize, f64)| entries[(o, q)].conj() * f * entries[(o, source)];
            amplitudes[(q, j)] = -strength * open.iter().map(leaving).sum::<Complex64>() / flux;
        }
    }
    amplitudes
}

/// ε·B(opposite mode, mode) for a closed mode, in a form that does not cancel near its threshold.
fn closed_pairing(spectrum: &Spectrum, mode: Mode) -> Complex64 {
    let k = Complex64::new(0.0, spectrum.modulus(mode.level));
    match spectrum.model() {
        Model::Dirac => {
            k * (spectrum.energy() - spectrum.wavenumber(mode)) / (2.0 * mode.level as f64)
        }
        Model::KleinGordon => k,
    }
}

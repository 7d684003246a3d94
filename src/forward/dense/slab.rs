//! Algorithm 2: the TR matrix of one slab.
//!
//! A function on the slab is a column of coefficients: for each transverse component in turn, those
//! of the Legendre polynomials. Hats are Galerkin matrices in that basis, with exact integrals.

use faer::{Mat, Scale};
use num_complex::Complex64;

use super::green::{Green, Wave};
use super::polynomials::Polynomials;
use crate::Direction;
use crate::forward::algebra::Factored;
use crate::forward::potential::Piece;
use crate::waveguide::legendre;

/// A piece of the guide, cut into equal slabs.
pub struct Slabs<'a> {
    green: &'a Green,
    basis: &'a Polynomials,
    piece: &'a Piece,
    count: usize,
    /// One for each wave of G.
    kernels: Vec<Kernel>,
}

/// How one mode's e^{ik|x − x₀|} acts within a slab.
struct Kernel {
    /// The coefficients of a wave of amplitude 1 at the end where it enters.
    incident: Mat<Complex64>,
    /// From a source's coefficients to those of the wave that it sends this way.
    within: Mat<Complex64>,
    /// From a source's coefficients to that wave's amplitude at the end where it leaves.
    leaving: Mat<Complex64>,
    /// e^{ikh}.
    passage: Complex64,
}

impl<'a> Slabs<'a> {
    pub fn new(green: &'a Green, basis: &'a Polynomials, piece: &'a Piece, count: usize) -> Self {
        let half = piece.length / count as f64 / 2.0;
        let dx = Scale(Complex64::from(half));
        let kernel = |wave: &Wave| {
            let z = Complex64::I * wave.wavenumber * half;
            let sign = f64::from(wave.mode.direction.sign());
            let within = match wave.mode.direction {
                Direction::Right => dx * basis.convolution(z),
                Direction::Left => dx * basis.convolution(z).transpose(),
            };
            Kernel {
                incident: basis.exponential(z, sign),
                within,
                leaving: dx * basis.exponential(z, -sign).transpose(),
                passage: (2.0 * z).exp(),
            }
        };
        Self {
            green,
            basis,
            piece,
            count,
            kernels: green.waves.iter().map(kernel).collect(),
        }
    }

    /// TR of slab `index`, counted from the left, given the matrix of ∫ φᵢ φⱼ f dy for each part.
    pub fn tr(&self, index: usize, overlaps: &[Mat<f64>]) -> Mat<Complex64> {
        let (size, modes) = (self.basis.size, self.kernels.len());
        let unknowns = size * self.green.components.len();
        let waves = || self.green.waves.iter().zip(&self.kernels).enumerate();

        // I + V̂Ĝ, and −V̂ψ_in for each arriving mode.
        let mut system = Mat::<Complex64>::identity(unknowns, unknowns);
        let mut sources = Mat::<Complex64>::zeros(unknowns, modes);
        let multipliers = self.multipliers(index);
        for (p, (wave, kernel)) in waves() {
            let potential = self.potential_on(wave, &multipliers, overlaps);
            (sources.subcols_mut(p, 1)).copy_from(-(&potential * &kernel.incident));
            let response = potential * &kernel.within;
            for &(component, weight) in &wave.dual {
                let mut columns = system.subcols_mut(component * size, size);
                columns += Scale(weight) * &response;
            }
        }
        let densities = Factored::new(system).solve(sources.as_ref());

        // What leaves is what passed straight through, and what the density radiates.
        let mut tr = Mat::<Complex64>::zeros(modes, modes);
        for (m, (wave, kernel)) in waves() {
            tr[(m, m)] = kernel.passage;
            for &(component, weight) in &wave.dual {
                let mut row = tr.subrows_mut(m, 1);
                row += Scale(weight) * &kernel.leaving * densities.subrows(component * size, size);
            }
        }
        tr
    }

    /// For each part of the potential, multiplication by its factor in x on slab `index`.
    fn multipliers(&self, index: usize) -> Vec<Mat<f64>> {
        let on_piece = |t: f64| (2.0 * index as f64 + 1.0 + t) / self.count as f64 - 1.0;
        (self.piece.parts.iter())
            .map(|part| (self.basis).multiplier(|t| legendre::evaluate(&part.series, on_piece(t))))
            .collect()
    }

    /// V̂ applied to the wave's shape times each polynomial, one to a column.
    fn potential_on(
        &self,
        wave: &Wave,
        multipliers: &[Mat<f64>],
        overlaps: &[Mat<f64>],
    ) -> Mat<Complex64> {
        let (size, components) = (self.basis.size, &self.green.components);
        let mut product = Mat::zeros(size * components.len(), size);
        for ((part, along), overlap) in self.piece.parts.iter().zip(multipliers).zip(overlaps) {
            let pauli = part.pauli.matrix();
            for (a, &(row, order)) in components.iter().enumerate() {
                let shares = wave.shape.iter().map(|&(b, weight)| {
                    let (other_row, other_order) = components[b];
                    pauli[row][other_row] * overlap[(order, other_order)] * weight
                });
                let across: Complex64 = shares.sum();
                for j in 0..size {
                    let block = &mut product.col_as_slice_mut(j)[a * size..][..size];
                    for (entry, value) in block.iter_mut().zip(along.col_as_slice(j)) {
                        *entry += across * value;
                    }
                }
            }
        }
        product
    }
}

//! The differential equation, from its definition.

use rug::{Complex, Rational};

use super::{Dense, REFERENCE_BITS, legendre_series, reference};
use crate::guide::Overlaps;
use crate::scatter::Basis;
use crate::{Model, Problem};

/// M(x) from its definition: iσ₃(E − A − V) for Dirac, and (p, q)′ = (κq, (V − k²)p/κ) otherwise.
pub(crate) fn exact_generator(problem: &Problem, basis: &Basis, x: &Rational) -> Dense {
    let (upper, size, energy) = (basis.rightward(), basis.size(), basis.leads.energy);
    let profile = |term: &crate::Term| Overlaps::new(term.profile, problem.levels, REFERENCE_BITS);
    let terms: Vec<_> = problem
        .terms
        .iter()
        .map(|term| (term.pauli, legendre_series(term, x), profile(term)))
        .collect();
    let pauli = [
        [(1, 0), (0, 0), (0, 0), (1, 0)],
        [(0, 0), (1, 0), (1, 0), (0, 0)],
        [(0, 0), (0, -1), (0, 1), (0, 0)],
        [(1, 0), (0, 0), (0, 0), (-1, 0)],
    ];
    let number = |value: &Rational| Complex::with_val(REFERENCE_BITS, value);
    Dense::new(size, size, |row, col| {
        let [(a, i), (b, j)] = [row, col].map(|index| {
            if index < upper {
                (0, index)
            } else {
                (1, index - upper)
            }
        });
        let potential = |block: usize| {
            let parts = terms.iter().filter_map(|(index, height, overlaps)| {
                Some(
                    Complex::with_val(REFERENCE_BITS, pauli[*index][block])
                        * height
                        * overlaps.get(i, j)?.mid(),
                )
            });
            parts.fold(Complex::new(REFERENCE_BITS), |sum, part| sum + part)
        };
        match (problem.model, a, b) {
            (Model::Dirac, ..) => {
                let coupling = if a != b && i + b == j + a {
                    2 * i.max(j)
                } else {
                    0
                };
                (number(energy) * u8::from(row == col)
                    - reference(coupling).sqrt()
                    - potential(2 * a + b))
                .mul_i(a == 1)
            }
            (_, 0, 1) => number(&basis.kappa) * u8::from(i == j),
            (_, 1, 0) => {
                (potential(0) - number(&basis.leads.wavenumber_squared(i)) * u8::from(i == j))
                    / &basis.kappa
            }
            _ => Complex::new(REFERENCE_BITS),
        }
    })
}

//! Σ for a stretch of the empty guide, in closed form.
//!
//! On a level, M = i[[α, −β], [β, −α]] has M² = −k², so e^(ML) = cos kL + M·sin(kL)/k. Both
//! transmissions are t = 1/(cos kL − iα·sin(kL)/k), and both reflections are −iβt·sin(kL)/k.

use std::cmp::Ordering;

use rug::Rational;

use super::attempt::Attempt;
use crate::ball::{Ball, ComplexBall};
use crate::matrix::Enclosure;

/// The numbers 1, cos kL and sin(kL)/k, on a closed level times e^(−|k|L) so that none overflows.
fn waves(square: &Rational, length: &Ball) -> [Ball; 3] {
    let one = Ball::new(length.bits(), 1);
    let modulus = Ball::new(length.bits(), square).abs().sqrt();
    match square.cmp0() {
        Ordering::Equal => [one.clone(), one, length.clone()],
        Ordering::Greater => {
            let (sin, cos) = (&modulus * length).sin_cos();
            [one, cos, sin / modulus]
        }
        Ordering::Less => {
            let decay = (-(&modulus * length)).exp();
            let square = &decay * &decay;
            [
                decay,
                &(&one + &square) / 2,
                &((one - square) / modulus) / 2,
            ]
        }
    }
}

impl Attempt<'_> {
    pub(super) fn empty_stretch(&self, length: &Rational) -> Enclosure {
        let (basis, bits) = (&self.basis, self.effort.scalar_bits);
        let length = Ball::new(bits, length);
        let mut entries = Vec::new();
        for level in 0..=basis.leads.levels {
            let [alpha, beta] = basis.free_level(level, bits);
            let [scale, cos, sinc] = waves(&basis.leads.wavenumber_squared(level), &length);
            let inverse = ComplexBall {
                re: cos,
                im: -(alpha * &sinc),
            }
            .recip();
            let (transmission, reflection) =
                (&inverse * &scale, (&inverse * &(beta * sinc)).turned(3));
            let (u, w) = basis.indices(level);
            if let Some(u) = u {
                entries.extend([
                    (u, u, transmission.clone()),
                    (u, w, reflection.clone()),
                    (w, u, reflection),
                ]);
            }
            entries.push((w, w, transmission));
        }
        Enclosure::new(basis.size(), basis.size(), self.effort.floor(), entries)
    }
}

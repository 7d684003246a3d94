//! The Born term −i/√(fₘfₚ)·∬ e^(−i(ξₘ − ξₚ)x) φₘ†Vφₚ, halved for Klein–Gordon.
//!
//! On a support with centre c and half-width h, the integral over x follows from
//! ∫ e^(−izt)·Pₙ(t) dt = 2(−i)ⁿ·jₙ(z), with jₙ the spherical Bessel function.

use rayon::prelude::*;
use rug::Rational;

use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Component, Leads, Overlaps, Potential, Wave};

/// jₙ(z)/zⁿ = Σ (−z²/2)ᵏ/(k!·(2n + 2k + 1)!!), given z².
fn reduced_bessel(order: usize, square: &Ball) -> Ball {
    let mut term = (1..=order).fold(Ball::new(square.bits(), 1), |term, n| &term / (2 * n + 1));
    let negligible = term.magnitude().shifted(-i64::from(square.bits()));
    let mut sum = Ball::zero(square.bits());
    let mut k = 0;
    loop {
        k += 1;
        let divisor = 2 * k * (2 * order + 2 * k + 1);
        // From here on each term is at most half of the one before.
        if term.magnitude() <= negligible && square.magnitude() / divisor <= Bound::pow2(-1) {
            return sum.widened(term.magnitude().shifted(1));
        }
        sum += &term;
        term = -(&(term * square) / divisor);
    }
}

/// jₙ(z) for n ≤ `degree`. Since |jₙ′| ≤ ½, the radius of z need not pass through a recurrence.
pub(crate) fn spherical_bessel(degree: usize, z: &Ball) -> Vec<Ball> {
    // Radii grow through a recurrence even where the values do not.
    let midpoint = Ball::new(z.bits() + 3 * degree as u32, z.mid());
    let widened = |value: Ball| value.widened(z.radius().shifted(-1));
    let values = bessel_recurrence(degree, midpoint);
    values.into_iter().map(widened).collect()
}

/// The three-term recurrence, in the direction that is stable at z.
fn bessel_recurrence(degree: usize, z: Ball) -> Vec<Ball> {
    if z.magnitude() > Bound::count(degree + 1) {
        let ((sin, cos), recip) = (z.sin_cos(), z.recip());
        let mut values = vec![cos * &recip, sin * &recip];
        for n in 0..degree {
            values.push(&(&values[n + 1] * &recip) * (2 * n + 1) - &values[n]);
        }
        return values.split_off(1);
    }
    let square = &z * &z;
    let mut falling = vec![
        reduced_bessel(degree + 1, &square),
        reduced_bessel(degree, &square),
    ];
    for (index, n) in (1..=degree).rev().enumerate() {
        falling.push(&falling[index + 1] * (2 * n + 1) - &square * &falling[index]);
    }
    let powers = std::iter::successors(Some(Ball::new(z.bits(), 1)), |power| Some(power * &z));
    falling[1..]
        .iter()
        .rev()
        .zip(powers)
        .map(|(reduced, power)| reduced * power)
        .collect()
}

/// The components that share one support.
struct Support<'a> {
    centre: Ball,
    half_width: Ball,
    degree: usize,
    /// Each with its Legendre coefficients.
    components: Vec<(&'a Component, Vec<Ball>)>,
}

impl<'a> Support<'a> {
    fn new(potential: &Potential, components: &'a [Component], bits: u32) -> Self {
        let pieces = &components[0].pieces;
        let (left, right) = (&potential.cuts[pieces.start], &potential.cuts[pieces.end]);
        Self {
            centre: Ball::new(bits, Rational::from(right + left) / 2u8),
            half_width: Ball::new(bits, Rational::from(right - left) / 2u8),
            degree: components
                .iter()
                .map(|c| c.legendre.len() - 1)
                .max()
                .unwrap_or(0),
            components: components
                .iter()
                .map(|c| (c, c.legendre.iter().map(|x| Ball::new(bits, x)).collect()))
                .collect(),
        }
    }

    /// ∬ e^(−i(ξₘ − ξₚ)x) φₘ†Vφₚ over this support.
    fn integral(&self, overlaps: &[Overlaps], leaving: &Wave, arriving: &Wave) -> ComplexBall {
        let bits = self.centre.bits();
        let frequency = &leaving.wavenumber.re - &arriving.wavenumber.re;
        let bessel = spherical_bessel(self.degree, &(&frequency * &self.half_width));
        let mut sum = ComplexBall::zero(bits);
        for (component, legendre) in &self.components {
            let mut by_turn = [0; 4].map(|_| Ball::zero(bits));
            for (n, (coefficient, bessel)) in legendre.iter().zip(&bessel).enumerate() {
                by_turn[n % 4].add_product(coefficient, bessel);
            }
            let along = ComplexBall {
                re: &by_turn[0] - &by_turn[2],
                im: &by_turn[3] - &by_turn[1],
            };
            sum = sum
                + along
                    * across(
                        component.pauli,
                        &overlaps[component.profile],
                        leaving,
                        arriving,
                    );
        }
        // The modes have unit norm.
        let remainder = self.components.iter().map(|(c, _)| c.remainder).sum();
        let [re, im] = [sum.re, sum.im].map(|part| part.widened(remainder));
        &(ComplexBall { re, im } * ComplexBall::cis(&-(frequency * &self.centre)))
            * &(&self.half_width * 2)
    }
}

/// ∫ φₘ†·f·σ·φₚ dy for open modes, whose components are real.
fn across(pauli: usize, overlaps: &Overlaps, leaving: &Wave, arriving: &Wave) -> ComplexBall {
    // Component 0 is the upper one, which holds φₙ₋₁.
    let block = |row: usize, col: usize| {
        let (i, j) = (
            (leaving.mode.level + row).checked_sub(1),
            (arriving.mode.level + col).checked_sub(1),
        );
        let factors =
            [&leaving.upper, &leaving.lower.re][row] * [&arriving.upper, &arriving.lower.re][col];
        match i.zip(j).and_then(|(i, j)| overlaps.get(i, j)) {
            Some(overlap) => factors * overlap,
            None => Ball::zero(factors.bits()),
        }
    };
    match pauli {
        0 => (block(0, 0) + block(1, 1)).into(),
        1 => (block(0, 1) + block(1, 0)).into(),
        2 => ComplexBall::from(block(1, 0) - block(0, 1)).turned(1),
        _ => (block(0, 0) - block(1, 1)).into(),
    }
}

/// Encloses the Born term, row by row. `progress` receives each share as it is finished.
pub(crate) fn born(
    leads: Leads,
    potential: &Potential,
    overlaps: &[Overlaps],
    bits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<ComplexBall> {
    let waves: Vec<Wave> = leads
        .open_modes()
        .into_iter()
        .map(|mode| leads.wave(mode, bits))
        .collect();
    let groups = potential.components.chunk_by(|a, b| a.pieces == b.pieces);
    let supports: Vec<Support> = groups
        .map(|group| Support::new(potential, group, bits))
        .collect();
    let divisor = if leads.model == Model::Dirac { 1 } else { 2 };
    let entry = |leaving: &Wave, arriving: &Wave| {
        let integrals = supports
            .iter()
            .map(|support| support.integral(overlaps, leaving, arriving));
        let integral = integrals.fold(ComplexBall::zero(bits), |sum, integral| sum + integral);
        &integral * &(&(&leaving.flux * &arriving.flux).sqrt().recip() / divisor)
    };
    // The integrals form a Hermitian matrix.
    let size = waves.len();
    let lower_row = |row: usize| {
        let entries: Vec<_> = waves[..=row]
            .par_iter()
            .map(|arriving| entry(&waves[row], arriving))
            .collect();
        progress((2 * row + 2) as f64 / (size * (size + 1)) as f64);
        entries
    };
    let lower: Vec<_> = (0..size).map(lower_row).collect();
    let whole = |(i, j): (usize, usize)| {
        if j <= i {
            lower[i][j].clone()
        } else {
            lower[j][i].conj()
        }
    };
    (0..size * size)
        .map(|index| whole((index / size, index % size)).turned(3))
        .collect()
}

#[cfg(test)]
mod tests {
    use rug::Float;

    use super::*;
    use crate::testing::cases;

    /// The upward recurrence, with bits to spare for its instability.
    fn exact_bessel(degree: usize, z: &Float) -> Vec<Float> {
        let z = Float::with_val(4000, z);
        let mut values = vec![z.clone().cos() / &z, z.clone().sin() / &z];
        for n in 0..degree {
            values.push(values[n + 1].clone() * (2 * n as u32 + 1) / &z - &values[n]);
        }
        values.split_off(1)
    }

    #[test]
    fn bessel_functions_are_enclosed_tightly_at_small_and_large_arguments() {
        for mut random in cases(200) {
            let (degree, bits) = ([0, 1, 5, 40][random.size(0..=3)], random.int(24..=80));
            let exact = Float::with_val(200, random.real()) << random.int(-20..=8);
            let z = Ball::new(bits as u32, &exact);
            for (ball, value) in spherical_bessel(degree, &z)
                .iter()
                .zip(exact_bessel(degree, &exact))
            {
                assert!(ball.holds(&value));
                assert!(ball.radius() <= Bound::pow2((10 - bits).into()));
            }
        }
    }
}

//! The Hermite functions at a point.

use rug::Rational;

use crate::ball::Ball;

/// Encloses φ₀(y), …, φ_`levels`(y), each to about 2^−`bits`.
pub(super) fn functions(levels: usize, y: &Rational, bits: u32) -> Vec<Ball> {
    // A step of the recurrence multiplies the radii by at most this.
    let growth = |n: usize| 1.0 + y.to_f64().abs() * (2.0 / n as f64).sqrt();
    let lost: f64 = (1..=levels).map(|n| growth(n).log2()).sum();
    let working = bits + 16 + lost as u32;
    let gaussian = Ball::new(working, -y.clone().square() / 2u8).exp();
    let (y, mut root) = (Ball::new(working, y), Ball::zero(working));
    let mut below = Ball::zero(working);
    let mut current = gaussian / Ball::pi(working).sqrt().sqrt();
    let mut values = vec![current.rounded(bits)];
    // y·φₙ₋₁ = √(n/2)·φₙ + √((n − 1)/2)·φₙ₋₂.
    for n in 1..=levels {
        let sum = &y * &current - &root * &below;
        root = (&Ball::new(working, n) / 2).sqrt();
        below = std::mem::replace(&mut current, &sum / &root);
        values.push(current.rounded(bits));
    }
    values
}

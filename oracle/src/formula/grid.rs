//! The trapezoid rule in y for the overlaps ∫ g·φᵢφⱼ dy, with its error in the spectral norm.
//!
//! The nodes are ±(k + ½)h for k < K, and end at Y = Kh. With ω = 2π/h, the rule's error on [−Y, Y]
//! is a contour integral around the rectangle |Re y| ≤ Y, |Im y| ≤ d, whose kernel is at most
//! 1/(e^(ωd) − 1) on the long sides and e^(−ω|Im y|) on the short ones. A function ψ = Σ cₙφₙ with
//! n ≤ N and ‖c‖ = 1 satisfies
//!
//! - ∫ |ψ(y + id)|² dy ≤ exp(d² + 2d√(2N)), from the ladder operators, and
//! - |ψ(y + is)|² ≤ ((1 + q)/(1 − q))ᴺ·(1 + q)/√(4πq)·exp(s²/q − qy²) for 0 < q < 1, from Mehler's
//!   formula.

use rug::Rational;

use super::interval::Interval;
use crate::ball::Bound;

const BITS: u32 = 64;

fn exact(value: f64) -> Interval {
    Interval::new(BITS, value)
}

fn over(a: &Interval, b: &Interval) -> Interval {
    a * &b.recip().expect("the divisor is positive")
}

/// Mehler's bound on Σ |φₙ(`re` + i·`im`)|² over n ≤ `levels`, for the parameter `q`.
pub(super) fn mehler(levels: usize, q: f64, re: f64, im: f64) -> Bound {
    let [one, q, re, im] = [1.0, q, re, im].map(exact);
    let weight = over(&(&one + &q), &(&one - &q)).power(levels as u32);
    let constant = over(&(&one + &q), &(&Interval::pi(BITS) * &q).shifted(2).sqrt());
    let exponent = &over(&im.power(2), &q) - &(&q * &re.power(2));
    (&(&weight * &constant) * &exponent.exp()).magnitude()
}

/// The part |y| ≤ Y of the line, for the levels up to N.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) levels: usize,
    /// Y, with Y² > 2N + 1.
    pub(super) reach: usize,
}

impl Window {
    /// The narrowest one at whose ends |ψ|² is at most `tolerance`.
    pub(super) fn new(levels: usize, tolerance: Bound) -> Self {
        let mut windows = ((2 * levels + 1).isqrt() + 1..).map(|reach| Self { levels, reach });
        let found = windows.find(|window| window.edge() <= tolerance);
        found.expect("the bound tends to zero")
    }

    /// About the best parameter for Mehler's bound at Y.
    fn q(&self) -> f64 {
        (1.0 - (2 * self.levels + 1) as f64 / (self.reach * self.reach) as f64).sqrt()
    }

    fn edge(&self) -> Bound {
        mehler(self.levels, self.q(), self.reach as f64, 0.0)
    }

    pub(super) fn interval(&self, bits: u32) -> Interval {
        Interval::between(bits, -(self.reach as i64), self.reach as i64)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) window: Window,
    /// d.
    pub(super) strip: f64,
    /// K.
    pub(super) pairs: usize,
}

impl Grid {
    /// The coarsest grid whose long sides contribute about `tolerance` for |g| ≤ `modulus`.
    pub(super) fn new(window: Window, strip: f64, modulus: Bound, tolerance: Bound) -> Self {
        let bits = (modulus.log2() - tolerance.log2()).max(0) as f64 + 3.0;
        let waves = 2.0 * (2.0 * window.levels as f64).sqrt();
        let frequency = (0.7 * bits / strip + strip + waves).max(strip / window.q());
        Self {
            window,
            strip,
            pairs: (window.reach as f64 * frequency / std::f64::consts::TAU).ceil() as usize,
        }
    }

    /// The node (k + ½)h has the index 2k, and its negative 2k + 1.
    pub(super) fn node(&self, index: usize) -> Rational {
        let size = Rational::from(((index | 1) * self.window.reach, 2 * self.pairs));
        if index.is_multiple_of(2) { size } else { -size }
    }

    /// Bounds on the error from the long sides, the short sides and the tails, for a g that is
    /// analytic and at most `modulus` in the rectangle, and at most `height` on the real line.
    pub(super) fn errors(&self, modulus: Bound, height: Bound) -> [Bound; 3] {
        let Window { levels, reach } = self.window;
        let [d, q, reach] = [self.strip, self.window.q(), reach as f64].map(exact);
        let turn = Interval::pi(BITS).shifted(1);
        let decay = &over(&(&turn * &exact(self.pairs as f64)), &reach) * &d;
        let growth = &d * &(&d + &exact(2.0 * levels as f64).sqrt().shifted(1));
        let long = (&growth - &decay).exp().magnitude() * (-&decay).exp().magnitude().geometric();
        // The exponent s²/q − ωs is convex, and so largest at an end.
        let corner = (&over(&d.power(2), &q) - &decay).exp().magnitude();
        let edge = self.window.edge();
        [
            modulus * long.shifted(1),
            modulus * edge * corner.max(Bound::ONE) * d.magnitude().shifted(2),
            height * edge * over(&exact(1.0), &(&q * &reach)).magnitude(),
        ]
    }

    /// A bound on the norm of the rule's error, for such a g.
    pub(super) fn error(&self, modulus: Bound, height: Bound) -> Bound {
        self.errors(modulus, height).into_iter().sum()
    }

    /// A bound on ‖Φ‖², where Φₖₙ = √h·φₙ(yₖ): the rule for g = 1 gives ΦᵀΦ.
    pub(super) fn frame(&self) -> Bound {
        Bound::ONE + self.error(Bound::ONE, Bound::ONE)
    }
}

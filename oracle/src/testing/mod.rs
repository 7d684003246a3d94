//! What the tests share: seeded random inputs, and plain matrices to compare with.

mod equation;
mod formula;
mod matrices;
mod random;

pub(crate) use crate::plain::Dense;
pub(crate) use equation::exact_generator;
pub(crate) use formula::{parse, value};
pub(crate) use random::{Random, cases};

use rug::{Float, Rational};

use crate::Term;
use crate::ball::{Ball, Bound};
use crate::scatter::Effort;

/// The precision of reference values, far above that of anything tested against them.
pub(crate) const REFERENCE_BITS: u32 = 640;

pub(crate) fn reference<T>(value: T) -> Float
where
    Float: rug::Assign<T>,
{
    Float::with_val(REFERENCE_BITS, value)
}

pub(crate) fn unstarved(bits: u32) -> Effort {
    Effort {
        bits,
        scalar_bits: bits + 40,
        series_terms: usize::MAX,
    }
}

/// A term's polynomial at `x`, exactly.
pub(crate) fn legendre_series(term: &Term, x: &Rational) -> Rational {
    let [left, right] = &term.support;
    let t = (x.clone() * 2u8 - left - right) / (right.clone() - left);
    let (mut sum, mut below, mut value) = (Rational::new(), Rational::new(), Rational::from(1));
    for (n, coefficient) in term.legendre.iter().enumerate() {
        sum += value.clone() * coefficient;
        let next = (value.clone() * &t * (2 * n + 1) - below * n) / (n + 1);
        (below, value) = (value, next);
    }
    sum
}

impl Ball {
    /// Whether it holds a reference value, up to the rounding of that value.
    pub(crate) fn holds(&self, value: &Float) -> bool {
        let slack = Bound::of(value)
            .max(Bound::ONE)
            .shifted(40 - i64::from(REFERENCE_BITS));
        !self.radius().is_finite()
            || reference(self.mid() - value).abs() <= (self.radius() + slack).to_float()
    }
}

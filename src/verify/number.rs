//! Complex numbers with 154 decimals after the point, in which closed forms are evaluated.
//!
//! They rest on Rust's big integers alone, so they share no arithmetic with either solver and are
//! present in a build without the oracle.

use std::borrow::Borrow;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;
use num_complex::Complex64;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::{Exact, Result};

const BITS: u64 = 512;

/// (re + i·im) / 2^BITS.
#[derive(Clone, Debug, Default)]
pub struct Number {
    re: BigInt,
    im: BigInt,
}

impl Number {
    pub fn new(re: &Exact, im: &Exact) -> Self {
        let [re, im] = [re, im].map(|part| (part.0.numer() << BITS) / part.0.denom());
        Self { re, im }
    }

    pub fn real(value: &Exact) -> Self {
        Self::new(value, &Exact::default())
    }

    pub fn imaginary(value: &Exact) -> Self {
        Self::real(value).times_i()
    }

    /// The square root: positive, or i times positive.
    pub fn root(value: &Exact) -> Self {
        Self::real(value).real_sqrt()
    }

    pub fn integer(value: i64) -> Self {
        Self::real(&value.into())
    }

    /// `None` unless both parts are finite.
    pub fn from_f64(value: Complex64) -> Option<Self> {
        let [re, im] = [value.re, value.im].map(BigRational::from_float);
        Some(Self::new(&Exact(re?), &Exact(im?)))
    }

    pub fn to_f64(&self) -> Complex64 {
        let part = |units: &BigInt| units.to_f64().unwrap_or(f64::NAN) * 0.5f64.powi(BITS as i32);
        Complex64::new(part(&self.re), part(&self.im))
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> [Exact; 2] {
        [&self.re, &self.im].map(|units| Exact::ratio(units.clone(), BigInt::from(1) << BITS))
    }

    pub fn modulus(&self) -> f64 {
        self.to_f64().norm()
    }

    pub fn times_i(&self) -> Self {
        let (re, im) = (-&self.im, self.re.clone());
        Self { re, im }
    }

    pub fn conj(&self) -> Self {
        let (re, im) = (self.re.clone(), -&self.im);
        Self { re, im }
    }

    pub fn norm_sqr(&self) -> Self {
        self * self.conj()
    }

    /// The square root of the real part: positive, or i times positive.
    pub fn real_sqrt(&self) -> Self {
        let (re, im) = ((self.re.abs() << BITS).sqrt(), BigInt::zero());
        let root = Self { re, im };
        if self.re.is_negative() {
            root.times_i()
        } else {
            root
        }
    }

    /// e^{iz}, by Taylor's series at z/2ⁿ and n squarings.
    pub fn cis(&self) -> Self {
        // With |z|/2ⁿ < 2⁻¹⁵, the term of this order is below the last bit.
        const ORDER: i64 = 29;
        let halvings = (self.re.bits().max(self.im.bits()) + 16).saturating_sub(BITS);
        let small = Self {
            re: -&self.im >> halvings,
            im: &self.re >> halvings,
        };
        let one = Self::integer(1);
        let series = (1..=ORDER).rfold(one.clone(), |tail, order| {
            let Self { re, im } = tail * &small;
            let (re, im) = (re / order, im / order);
            &one + Self { re, im }
        });
        (0..halvings).fold(series, |power, _| &power * &power)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $parts:expr) => {
        impl<T: Borrow<Number>> $name<T> for &Number {
            type Output = Number;

            fn $method(self, other: T) -> Number {
                let (Number { re: $a, im: $b }, Number { re: $c, im: $d }) = (self, other.borrow());
                let [re, im] = $parts;
                Number { re, im }
            }
        }

        impl<T: Borrow<Number>> $name<T> for Number {
            type Output = Number;

            fn $method(self, other: T) -> Number {
                (&self).$method(other)
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| [a + c, b + d]);
operator!(Sub, sub, |a, b, c, d| [a - c, b - d]);
operator!(Mul, mul, |a, b, c, d| {
    [a * c - b * d, a * d + b * c].map(|part| part >> BITS)
});
operator!(Div, div, |a, b, c, d| {
    [a * c + b * d, b * c - a * d].map(|part| (part << BITS) / (c * c + d * d))
});

/// The largest of some errors. Unlike `f64::max`, it lets no NaN pass as small.
pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    let visible = |error: f64| if error.is_nan() { f64::INFINITY } else { error };
    errors.into_iter().map(visible).fold(0.0, f64::max)
}

/// The same, unless one of them could not be measured.
pub fn try_worst(errors: impl IntoIterator<Item = Result<f64>>) -> Result<f64> {
    Ok(worst(errors.into_iter().collect::<Result<Vec<_>>>()?))
}

impl Sum for Number {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_meet_published_digits() {
        let number = |text: &str| Number::real(&text.parse().unwrap());
        let pi =
            number("3.141592653589793238462643383279502884197169399375105820974944592307816406");
        let e =
            number("2.718281828459045235360287471352662497757247093699959574966967627724076630");
        let eighth_turn = (&pi * number("2000000.25")).cis();
        let diagonal = (number("2").real_sqrt() + number("-2").real_sqrt()) / number("2");
        assert!((eighth_turn - diagonal).modulus() < 1e-65);
        assert!((number("-1").times_i().cis() - e).modulus() < 1e-71);
    }
}

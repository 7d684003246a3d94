//! The few operations to which every formula is reduced, on sets of real or of complex numbers.

use rug::Rational;

use super::interval::Interval;

/// Sets of values. A result holds the exact one for all members of the operands. It is `None`
/// unless the function, on its principal branch, is analytic at all of them.
pub(super) trait Arithmetic: Clone {
    /// A real constant, as a set of the same kind as `self`.
    fn constant(&self, value: Interval) -> Self;
    fn real_part(&self) -> Interval;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn recip(&self) -> Option<Self>;
    fn power(&self, exponent: u32) -> Self;
    fn exp(&self) -> Self;
    fn log(&self) -> Option<Self>;
    fn sin(&self) -> Self;
    /// atan2(`self`, `abscissa`).
    fn angle(&self, abscissa: &Self) -> Option<Self>;

    /// Whether the real part is positive, if it has one sign and is never zero.
    fn is_positive(&self) -> Option<bool> {
        self.real_part().is_positive()
    }

    /// A power of a positive number.
    fn root(&self, exponent: &Rational, bits: u32) -> Option<Self> {
        let exponent = self.constant(Interval::new(bits, exponent));
        Some(self.log()?.times(&exponent).exp())
    }
}

impl Arithmetic for Interval {
    fn constant(&self, value: Interval) -> Self {
        value
    }
    fn real_part(&self) -> Interval {
        self.clone()
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn negated(&self) -> Self {
        -self
    }
    fn recip(&self) -> Option<Self> {
        self.recip()
    }
    fn power(&self, exponent: u32) -> Self {
        self.power(exponent)
    }
    fn exp(&self) -> Self {
        self.exp()
    }
    fn log(&self) -> Option<Self> {
        self.log()
    }
    fn sin(&self) -> Self {
        let [sin, _] = self.sin_cos();
        sin
    }
    fn angle(&self, abscissa: &Self) -> Option<Self> {
        Self::angle(self, abscissa)
    }
}

/// The complex numbers whose parts lie in two intervals.
#[derive(Clone, Debug)]
pub(super) struct Rectangle {
    pub(super) re: Interval,
    pub(super) im: Interval,
}

impl Rectangle {
    fn is_real(&self) -> bool {
        self.im.magnitude().is_zero()
    }

    fn norm_sqr(&self) -> Interval {
        &self.re.power(2) + &self.im.power(2)
    }

    fn times_i(&self) -> Self {
        Self {
            re: -&self.im,
            im: self.re.clone(),
        }
    }
}

impl From<Interval> for Rectangle {
    fn from(re: Interval) -> Self {
        Self {
            im: Interval::new(re.bits(), 0),
            re,
        }
    }
}

impl Arithmetic for Rectangle {
    fn constant(&self, value: Interval) -> Self {
        value.into()
    }

    fn real_part(&self) -> Interval {
        self.re.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        Self {
            re: &self.re + &other.re,
            im: &self.im + &other.im,
        }
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            re: &(&self.re * &other.re) - &(&self.im * &other.im),
            im: &(&self.re * &other.im) + &(&self.im * &other.re),
        }
    }

    fn negated(&self) -> Self {
        Self {
            re: -&self.re,
            im: -&self.im,
        }
    }

    /// The conjugate over the squared modulus, each part cut down to 1/|z|.
    fn recip(&self) -> Option<Self> {
        if self.is_real() {
            return self.re.recip().map(Self::from);
        }
        let scale = self.norm_sqr().recip()?;
        let largest = scale.sqrt().high;
        let [re, im] = [&self.re * &scale, &-&self.im * &scale].map(|part| Interval {
            low: part.low.max(&-largest.clone()),
            high: part.high.min(&largest),
        });
        Some(Self { re, im })
    }

    fn power(&self, exponent: u32) -> Self {
        match exponent {
            _ if self.is_real() => self.re.power(exponent).into(),
            1 => self.clone(),
            2 => Self {
                re: &self.re.power(2) - &self.im.power(2),
                im: (&self.re * &self.im).shifted(1),
            },
            _ if exponent % 2 == 1 => self.power(exponent - 1).times(self),
            _ => self.power(exponent / 2).power(2),
        }
    }

    fn exp(&self) -> Self {
        let (modulus, [sin, cos]) = (self.re.exp(), self.im.sin_cos());
        Self {
            re: &modulus * &cos,
            im: &modulus * &sin,
        }
    }

    fn log(&self) -> Option<Self> {
        Some(Self {
            im: Interval::angle(&self.im, &self.re)?,
            re: self.norm_sqr().log()?.shifted(-1),
        })
    }

    fn sin(&self) -> Self {
        let [sin, cos] = self.re.sin_cos();
        let (up, down) = (self.im.exp(), (-&self.im).exp());
        Self {
            re: (&sin * &(&up + &down)).shifted(-1),
            im: (&cos * &(&up - &down)).shifted(-1),
        }
    }

    /// (log(a + ib) − log(a − ib))/2i.
    fn angle(&self, abscissa: &Self) -> Option<Self> {
        if self.is_real() && abscissa.is_real() {
            return Interval::angle(&self.re, &abscissa.re).map(Self::from);
        }
        let turned = self.times_i();
        let (up, down) = (abscissa.plus(&turned), abscissa.plus(&turned.negated()));
        let Self { re, im } = down.log()?.plus(&up.log()?.negated()).times_i();
        Some(Self {
            re: re.shifted(-1),
            im: im.shifted(-1),
        })
    }
}

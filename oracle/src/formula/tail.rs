//! Interval arithmetic for all u = |y| from some start on, with ends that depend on u.
//!
//! Plain intervals cannot bound y²·exp(−y²) or y/√(1 + y²) on a half-line, since they meet 0·∞. Here
//! each end is a coefficient times a *scale* exp(c·u² + b·u)·uᵃ with exact c, b and a, so that growth
//! and decay cancel before a number is formed. Only upper ends are worked out; a lower end is the
//! negative of an upper end of the negative.

use rug::float::{Round, Special};
use rug::{Float, Rational};

use super::arithmetic::Arithmetic;
use super::interval::{Interval, product, rounded};

const BITS: u32 = 64;

/// The exponents c, b and a. The derived order is that of growth.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Scale([Rational; 3]);

impl Scale {
    fn power(exponent: impl Into<Rational>) -> Self {
        Self([0.into(), 0.into(), exponent.into()])
    }

    fn raised(&self, exponent: &Rational) -> Self {
        Self(self.0.clone().map(|own| own * exponent))
    }

    /// A bound on `self`/`other` from `start` ≥ 1 on: its first value if it falls, and else infinity.
    fn over(&self, other: &Self, start: &Interval) -> Float {
        if self == other {
            return Float::with_val(BITS, 1);
        }
        let [c, b, a] = [0, 1, 2].map(|i| Interval::new(BITS, &(self.0[i].clone() - &other.0[i])));
        let u = Interval::beyond(&start.low);
        let [recip, log] = [u.recip(), start.log()].map(|value| value.expect("u is at least 1"));
        let slope = &(&(&c * &u).shifted(1) + &b) + &(&a * &recip);
        if slope.high > 0 {
            return Float::with_val(BITS, Special::Infinity);
        }
        let exponent = &(&(&(&c * start) + &b) * start) + &(&a * &log);
        exponent.exp().high
    }
}

/// The function `coefficient`·`scale`(u). The coefficient may be infinite.
#[derive(Clone, Debug)]
struct End {
    coefficient: Float,
    scale: Scale,
}

impl End {
    fn constant(coefficient: Float) -> Self {
        Self {
            coefficient,
            scale: Scale::default(),
        }
    }

    fn negated(&self) -> Self {
        Self {
            coefficient: -self.coefficient.clone(),
            scale: self.scale.clone(),
        }
    }

    /// A number k with `self` ≤ k·`scale` from `start` on.
    fn in_units_of(&self, scale: &Scale, start: &Interval) -> Float {
        let ratio = if self.coefficient > 0 {
            self.scale.over(scale, start)
        } else {
            rounded(
                BITS,
                scale.over(&self.scale, start).recip_ref(),
                Round::Down,
            )
        };
        product(&self.coefficient, &ratio, Round::Up)
    }

    fn above_sum(&self, other: &Self, start: &Interval) -> Self {
        let present = [self, other].into_iter().filter(|end| end.coefficient != 0);
        let scale = present.map(|end| &end.scale).max().cloned();
        let scale = scale.unwrap_or_default();
        let [a, b] = [self, other].map(|end| end.in_units_of(&scale, start));
        Self {
            coefficient: rounded(BITS, &a + &b, Round::Up),
            scale,
        }
    }

    fn above_both(&self, other: &Self, start: &Interval) -> Self {
        let positive = [self, other].into_iter().filter(|end| end.coefficient > 0);
        let scale = positive.map(|end| &end.scale).max();
        let scale = scale.unwrap_or((&self.scale).min(&other.scale)).clone();
        let [a, b] = [self, other].map(|end| end.in_units_of(&scale, start));
        Self {
            coefficient: a.max(&b),
            scale,
        }
    }

    fn above_product(&self, other: &Self) -> Self {
        Self {
            coefficient: product(&self.coefficient, &other.coefficient, Round::Up),
            scale: Scale([0, 1, 2].map(|i| self.scale.0[i].clone() + &other.scale.0[i])),
        }
    }

    /// The exponent is bounded by a multiple of u², of u or of 1, whichever says most.
    fn above_exp(&self, start: &Interval) -> Self {
        let degree = if self.coefficient > 0 {
            (0..2).find(|&degree| self.scale <= Scale::power(degree))
        } else {
            (0..2).find(|&degree| self.scale < Scale::power(degree + 1))
        };
        let degree: usize = degree.unwrap_or(2);
        let rate = self.in_units_of(&Scale::power(degree), start);
        // Rates of absurd size would make long fractions.
        let is_ordinary = |rate: &Float| rate.get_exp().is_some_and(|bits| bits.abs() < 1000);
        if degree > 0 && is_ordinary(&rate) {
            let mut scale = Scale::default();
            scale.0[2 - degree] = rate.to_rational().expect("the rate is finite");
            let coefficient = Float::with_val(BITS, 1);
            return Self { coefficient, scale };
        }
        let exponent = self.in_units_of(&Scale::default(), start);
        Self::constant(rounded(BITS, exponent.exp_ref(), Round::Up))
    }

    /// A power of an end that is not negative, rounded as it is told.
    fn raised(&self, exponent: &Rational, round: Round) -> Self {
        let power = Interval::new(BITS, &self.coefficient);
        let coefficient = match power.root(exponent, BITS) {
            Some(power) if self.coefficient.is_finite() => match round {
                Round::Up => power.high,
                _ => power.low,
            },
            _ if (self.coefficient == 0) == (*exponent > 0) => Float::new(BITS),
            _ => Float::with_val(BITS, Special::Infinity),
        };
        Self {
            coefficient,
            scale: self.scale.raised(exponent),
        }
    }
}

/// The functions of u that lie between two ends for all u ≥ `start` ≥ 1.
#[derive(Clone, Debug)]
pub(super) struct Tail {
    low: End,
    high: End,
    start: Interval,
}

impl Tail {
    /// u itself.
    pub(super) fn variable(start: &Float) -> Self {
        let end = End {
            coefficient: Float::with_val(BITS, 1),
            scale: Scale::power(1),
        };
        Self {
            low: end.clone(),
            high: end,
            start: Interval::new(BITS, start),
        }
    }

    fn with(&self, low: End, high: End) -> Self {
        Self {
            low,
            high,
            start: self.start.clone(),
        }
    }

    fn above_product(&self, other: &Self) -> End {
        let ends = [&self.low, &self.high].into_iter();
        let products = ends.flat_map(|a| [&other.low, &other.high].map(|b| a.above_product(b)));
        let highest = products.reduce(|a, b| a.above_both(&b, &self.start));
        highest.expect("there are four products")
    }

    /// The logarithm of a positive, finite end. Of log u it keeps log `start` ≤ log u ≤ 3·u^⅛.
    fn log_of(&self, end: &End) -> Option<Self> {
        let u = Self::variable(&self.start.low);
        let log = self.with(
            End::constant(self.start.log()?.low),
            End {
                coefficient: Float::with_val(BITS, 3),
                scale: Scale::power((1, 8)),
            },
        );
        let first = self.constant(Interval::new(BITS, &end.coefficient).log()?);
        let parts = [u.power(2), u, log].into_iter().zip(&end.scale.0);
        Some(parts.fold(first, |sum, (part, exponent)| {
            sum.plus(&part.times(&self.constant(Interval::new(BITS, exponent))))
        }))
    }
}

impl Arithmetic for Tail {
    fn constant(&self, value: Interval) -> Self {
        self.with(End::constant(value.low), End::constant(value.high))
    }

    fn real_part(&self) -> Interval {
        let above = |end: &End| end.in_units_of(&Scale::default(), &self.start);
        Interval::between(BITS, &-above(&self.low.negated()), &above(&self.high))
    }

    fn is_positive(&self) -> Option<bool> {
        (self.low.coefficient > 0 || self.high.coefficient < 0).then(|| self.low.coefficient > 0)
    }

    fn plus(&self, other: &Self) -> Self {
        let below = (self.low.negated()).above_sum(&other.low.negated(), &self.start);
        self.with(
            below.negated(),
            self.high.above_sum(&other.high, &self.start),
        )
    }

    fn times(&self, other: &Self) -> Self {
        self.with(
            self.negated().above_product(other).negated(),
            self.above_product(other),
        )
    }

    fn negated(&self) -> Self {
        self.with(self.high.negated(), self.low.negated())
    }

    fn recip(&self) -> Option<Self> {
        if !self.is_positive()? {
            return Some(self.negated().recip()?.negated());
        }
        let recip = |end: &End, round| End {
            coefficient: rounded(BITS, end.coefficient.recip_ref(), round),
            scale: end.scale.raised(&(-1).into()),
        };
        Some(self.with(recip(&self.high, Round::Down), recip(&self.low, Round::Up)))
    }

    fn power(&self, exponent: u32) -> Self {
        match exponent {
            1 => self.clone(),
            2 => {
                let mut square = self.times(self);
                if square.low.coefficient < 0 {
                    square.low = End::constant(Float::new(BITS));
                }
                square
            }
            _ if exponent % 2 == 1 => self.power(exponent - 1).times(self),
            _ => self.power(exponent / 2).power(2),
        }
    }

    fn root(&self, exponent: &Rational, _: u32) -> Option<Self> {
        let (least, greatest) = match *exponent > 0 {
            true => (&self.low, &self.high),
            false => (&self.high, &self.low),
        };
        self.is_positive()?.then(|| {
            self.with(
                least.raised(exponent, Round::Down),
                greatest.raised(exponent, Round::Up),
            )
        })
    }

    fn exp(&self) -> Self {
        let recip = self.low.negated().above_exp(&self.start);
        let low = End {
            coefficient: rounded(BITS, recip.coefficient.recip_ref(), Round::Down),
            scale: recip.scale.raised(&(-1).into()),
        };
        self.with(low, self.high.above_exp(&self.start))
    }

    fn log(&self) -> Option<Self> {
        let low = self.log_of(&self.low)?.low;
        Some(match self.high.coefficient.is_finite() {
            true => self.with(low, self.log_of(&self.high)?.high),
            false => self.with(low, self.high.clone()),
        })
    }

    fn sin(&self) -> Self {
        self.constant(self.real_part().sin())
    }

    fn angle(&self, abscissa: &Self) -> Option<Self> {
        Interval::angle(&self.real_part(), &abscissa.real_part()).map(|angle| self.constant(angle))
    }
}

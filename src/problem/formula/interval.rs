//! The range of a formula over a box, by interval arithmetic.
//!
//! Ends are rounded to nearest, so a range guides a search and proves nothing.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::expression::{Binary, Expression, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
    /// Whether some argument on the way may have left its function's domain.
    pub doubtful: bool,
}

impl Interval {
    const WHOLE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Self {
        let doubtful = false;
        Self {
            low,
            high,
            doubtful,
        }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    fn spanning<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::WHOLE;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self::new(low, values.into_iter().fold(low, f64::max))
    }

    pub fn width(self) -> f64 {
        if self.low == self.high {
            0.0
        } else {
            self.high - self.low
        }
    }

    pub fn middle(self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    pub fn halves(self) -> [Self; 2] {
        [
            Self::new(self.low, self.middle()),
            Self::new(self.middle(), self.high),
        ]
    }

    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn doubted(self, doubtful: bool) -> Self {
        let doubtful = self.doubtful || doubtful;
        Self { doubtful, ..self }
    }

    /// The image of the part within `domain`, under a function that is monotonic there.
    fn map(self, domain: Self, function: impl Fn(f64) -> f64) -> Self {
        let ends = [self.low, self.high].map(|end| function(end.clamp(domain.low, domain.high)));
        Self::spanning(ends).doubted(self.low < domain.low || self.high > domain.high)
    }

    /// Whether it holds `point` plus some multiple of `period`.
    fn meets(self, point: f64, period: f64) -> bool {
        ((self.low - point) / period).ceil() <= ((self.high - point) / period).floor()
    }

    pub fn unary(self, function: Unary) -> Self {
        let (apply, positive) = (|a| function.apply(a), Self::new(0.0, f64::INFINITY));
        let image = match function {
            Unary::Abs if self.contains(0.0) => Self::new(0.0, self.high.max(-self.low)),
            Unary::Cosh | Unary::Sech => self.unary(Unary::Abs).map(positive, apply),
            Unary::Sqrt | Unary::Log | Unary::Log10 => self.map(positive, apply),
            Unary::Asin | Unary::Acos => self.map(Self::new(-1.0, 1.0), apply),
            Unary::Sin | Unary::Cos => {
                let crest = if function == Unary::Sin {
                    FRAC_PI_2
                } else {
                    0.0
                };
                let ends = self.map(Self::WHOLE, apply);
                Self::new(
                    if self.meets(crest + PI, TAU) {
                        -1.0
                    } else {
                        ends.low
                    },
                    if self.meets(crest, TAU) {
                        1.0
                    } else {
                        ends.high
                    },
                )
            }
            Unary::Tan if self.meets(FRAC_PI_2, PI) => Self::WHOLE,
            _ => self.map(Self::WHOLE, apply),
        };
        image.doubted(self.doubtful)
    }

    pub fn binary(self, operator: Binary, other: Self) -> Self {
        let corners = |apply: &dyn Fn(f64, f64) -> f64| {
            let ([a, b], [c, d]) = ([self.low, self.high], [other.low, other.high]);
            Self::spanning([apply(a, c), apply(a, d), apply(b, c), apply(b, d)])
        };
        let image = match operator {
            // An infinite end is approached and not reached, so zero times it is zero.
            Binary::Multiply => corners(&|a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b }),
            Binary::Divide if other.contains(0.0) && self.contains(0.0) => {
                Self::WHOLE.doubted(true)
            }
            Binary::Divide => self.binary(Binary::Multiply, other.reciprocal()),
            Binary::Power => self.power(other),
            Binary::Hypot => {
                let [a, b] = [self, other].map(|side| side.unary(Unary::Abs));
                Self::new(a.low.hypot(b.low), a.high.hypot(b.high))
            }
            Binary::Atan2 if self.contains(0.0) && other.low <= 0.0 => Self::new(-PI, PI),
            _ => corners(&|a, b| operator.apply(a, b)),
        };
        image.doubted(self.doubtful || other.doubtful)
    }

    fn reciprocal(self) -> Self {
        match (self.low, self.high) {
            (0.0, high) => Self::new(1.0 / high, f64::INFINITY),
            (low, 0.0) => Self::new(f64::NEG_INFINITY, 1.0 / low),
            _ if self.contains(0.0) => Self::WHOLE,
            _ => self.map(Self::WHOLE, f64::recip),
        }
    }

    fn power(self, exponent: Self) -> Self {
        let n = exponent.low;
        if exponent.width() > 0.0 || n.fract() != 0.0 {
            let logarithm = self.unary(Unary::Log).binary(Binary::Multiply, exponent);
            return logarithm.unary(Unary::Exp);
        }
        let base = if n % 2.0 == 0.0 {
            self.unary(Unary::Abs)
        } else {
            self
        };
        let image = base.map(Self::WHOLE, |a| Binary::Power.apply(a, n.abs()));
        if n < 0.0 { image.reciprocal() } else { image }
    }
}

impl Expression {
    /// An interval that holds the values for x and y in theirs, and often more.
    pub(crate) fn range(&self, x: Interval, y: Interval) -> Interval {
        match self {
            Self::X => x,
            Self::Y => y,
            Self::Unary(function, inner) => inner.range(x, y).unary(*function),
            Self::Binary(Binary::Multiply, pair) if pair[0] == pair[1] => {
                (pair[0].range(x, y)).binary(Binary::Power, Interval::point(2.0))
            }
            Self::Binary(operator, pair) => {
                pair[0].range(x, y).binary(*operator, pair[1].range(x, y))
            }
            _ => Interval::point(self.at(0.0, 0.0)),
        }
    }
}

//! A formula's values on a grid, and where `f64` overflows on the way to them.

use std::f64::consts::{LN_2, LN_10};

use super::expression::{Binary, Expression, Unary};

/// Values with `rows` and `columns` each 1 where they do not depend on that coordinate.
struct Table {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Table {
    fn row(&self, index: usize) -> &[f64] {
        &self.values[index % self.rows * self.columns..][..self.columns]
    }

    #[inline(always)]
    fn combine(&self, other: &Self, apply: impl Fn(f64, f64) -> f64) -> Self {
        let (rows, columns) = (self.rows.max(other.rows), self.columns.max(other.columns));
        let mut values = Vec::with_capacity(rows * columns);
        match (&self.values[..], &other.values[..]) {
            (all, &[b]) => values.extend(all.iter().map(|&a| apply(a, b))),
            (&[a], all) => values.extend(all.iter().map(|&b| apply(a, b))),
            (left, right) if (self.rows, self.columns) == (other.rows, other.columns) => {
                values.extend(left.iter().zip(right).map(|(&a, &b)| apply(a, b)));
            }
            _ => (0..rows).for_each(|index| match (self.row(index), other.row(index)) {
                (row, &[b]) => values.extend(row.iter().map(|&a| apply(a, b))),
                (&[a], row) => values.extend(row.iter().map(|&b| apply(a, b))),
                (left, right) => values.extend(left.iter().zip(right).map(|(&a, &b)| apply(a, b))),
            }),
        }
        Self {
            rows,
            columns,
            values,
        }
    }
}

impl Expression {
    /// A row for each of `ys`, holding each of `xs`. What depends on one coordinate alone is
    /// evaluated once for each of its values.
    pub(super) fn on_grid(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        if xs.is_empty() || ys.is_empty() {
            return Vec::new();
        }
        let (rows, columns) = (ys.len(), xs.len());
        let values = vec![0.0; rows * columns];
        let mut values = Table {
            rows,
            columns,
            values,
        }
        .combine(&self.table(xs, ys), |_, b| b)
        .values;
        for (i, value) in values
            .iter_mut()
            .enumerate()
            .filter(|(_, value)| !value.is_finite())
        {
            *value = self.wide(xs[i % columns], ys[i / columns]).to_f64();
        }
        values
    }

    /// The value, also where parts of the formula overflow, as in exp(y)/(1 + exp(y)) far out.
    pub(super) fn value(&self, x: f64, y: f64) -> f64 {
        Some(self.at(x, y))
            .filter(|v| v.is_finite())
            .unwrap_or_else(|| self.wide(x, y).to_f64())
    }

    /// The number of operations and operands.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Unary(_, inner) => 1 + inner.size(),
            Self::Binary(_, pair) => 1 + pair[0].size() + pair[1].size(),
            _ => 1,
        }
    }

    fn table(&self, xs: &[f64], ys: &[f64]) -> Table {
        let shaped = |rows, columns, values| Table {
            rows,
            columns,
            values,
        };
        match self {
            Self::X => shaped(1, xs.len(), xs.to_vec()),
            Self::Y => shaped(ys.len(), 1, ys.to_vec()),
            Self::Unary(function, inner) => {
                let mut table = inner.table(xs, ys);
                table
                    .values
                    .iter_mut()
                    .for_each(|a| *a = function.apply(*a));
                table
            }
            Self::Binary(operator, pair) => {
                let (left, right) = (pair[0].table(xs, ys), pair[1].table(xs, ys));
                // The commonest operators get loops of their own, which are vectorised.
                match operator {
                    Binary::Add => left.combine(&right, |a, b| a + b),
                    Binary::Subtract => left.combine(&right, |a, b| a - b),
                    Binary::Multiply => left.combine(&right, |a, b| a * b),
                    Binary::Divide => left.combine(&right, |a, b| a / b),
                    _ => left.combine(&right, |a, b| operator.apply(a, b)),
                }
            }
            _ => shaped(1, 1, vec![self.at(0.0, 0.0)]),
        }
    }

    fn wide(&self, x: f64, y: f64) -> Wide {
        match (self, self.at(x, y)) {
            (_, value) if value.is_normal() => Wide::from(value),
            (Self::Unary(function, inner), _) => inner.wide(x, y).unary(*function),
            (Self::Binary(operator, pair), _) => {
                pair[0].wide(x, y).binary(*operator, pair[1].wide(x, y))
            }
            (_, value) => Wide::from(value),
        }
    }
}

/// sign·e^logarithm: a number of almost any size, with fewer digits the larger its logarithm.
#[derive(Clone, Copy)]
struct Wide {
    sign: f64,
    logarithm: f64,
}

impl From<f64> for Wide {
    fn from(value: f64) -> Self {
        Self::new(value.signum(), value.abs().ln())
    }
}

impl Wide {
    fn new(sign: f64, logarithm: f64) -> Self {
        Self { sign, logarithm }
    }

    fn to_f64(self) -> f64 {
        self.sign * self.logarithm.exp()
    }

    fn unary(self, function: Unary) -> Self {
        let (value, positive) = (self.to_f64(), self.sign > 0.0);
        let large = value.abs() > 20.0;
        match function {
            Unary::Negate => Self::new(-self.sign, self.logarithm),
            Unary::Abs => Self::new(1.0, self.logarithm),
            Unary::Exp => Self::new(1.0, value),
            Unary::Sqrt if positive => Self::new(1.0, self.logarithm / 2.0),
            Unary::Log if positive => self.logarithm.into(),
            Unary::Log10 if positive => (self.logarithm / LN_10).into(),
            Unary::Sinh if large => Self::new(self.sign, value.abs() - LN_2),
            Unary::Cosh if large => Self::new(1.0, value.abs() - LN_2),
            Unary::Sech if large => Self::new(1.0, LN_2 - value.abs()),
            _ => function.apply(value).into(),
        }
    }

    fn binary(self, operator: Binary, other: Self) -> Self {
        let sign = self.sign * other.sign;
        match operator {
            Binary::Multiply => Self::new(sign, self.logarithm + other.logarithm),
            Binary::Divide => Self::new(sign, self.logarithm - other.logarithm),
            Binary::Subtract => self.binary(Binary::Add, other.unary(Unary::Negate)),
            Binary::Add if self.logarithm < other.logarithm => other.binary(operator, self),
            Binary::Add if self.logarithm.is_finite() => {
                let ratio = sign * (other.logarithm - self.logarithm).exp();
                Self::new(self.sign, self.logarithm + ratio.ln_1p())
            }
            Binary::Power => {
                // A whole exponent must survive the round trip through its logarithm.
                let (near, whole) = (other.to_f64(), other.to_f64().round());
                let exponent = if (near - whole).abs() < 1e-13 * whole.abs() {
                    whole
                } else {
                    near
                };
                Self::new(self.sign.powf(exponent), self.logarithm * exponent)
            }
            _ => operator.apply(self.to_f64(), other.to_f64()).into(),
        }
    }
}

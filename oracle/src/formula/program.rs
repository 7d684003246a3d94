//! A formula as a list of steps, each one of the operations of [`Arithmetic`].
//!
//! Where `max`, `sign` or `floor` keeps to one side of its kink or jump, it continues to complex
//! arguments as the branch that the real part selects. Anywhere else the step fails, so a formula
//! that evaluates on a set is analytic on it.

use std::collections::HashMap;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::arithmetic::Arithmetic;
use super::expression::{Binary, Expression, Unary};
use super::interval::Interval;

/// Exact powers are formed up to this many bits.
const MAX_FOLDED_BITS: u64 = 1 << 16;

/// An operation on the results of earlier steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Operation {
    Number(Rational),
    Pi,
    /// 0 for x and 1 for y.
    Variable(usize),
    Add(usize, usize),
    Multiply(usize, usize),
    Negate(usize),
    Recip(usize),
    Power(usize, u32),
    Root(usize, Rational),
    Exp(usize),
    Log(usize),
    Sin(usize),
    Angle(usize, usize),
    Max(usize, usize),
    Sign(usize),
    Floor(usize),
}

use Operation::*;

impl Operation {
    fn operands(&self) -> Vec<usize> {
        match *self {
            Number(_) | Pi | Variable(_) => Vec::new(),
            Add(a, b) | Multiply(a, b) | Angle(a, b) | Max(a, b) => vec![a, b],
            Negate(a) | Recip(a) | Power(a, _) | Root(a, _) => vec![a],
            Exp(a) | Log(a) | Sin(a) | Sign(a) | Floor(a) => vec![a],
        }
    }
}

struct Step {
    operation: Operation,
    /// Whether it depends on x, and on y.
    depends: [bool; 2],
    /// The function of the formula that it belongs to.
    name: &'static str,
}

/// The name of a function that may fail to be analytic on the set at hand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstacle(pub(super) &'static str);

pub(super) struct Program {
    steps: Vec<Step>,
    /// The steps that the result needs, in order. The last is the result.
    live: Vec<usize>,
}

/// The values of the steps that depend on one variable at most.
pub(super) struct Partial(Vec<Option<Interval>>);

impl Program {
    pub(super) fn new(expression: &Expression) -> Self {
        let mut builder = Builder::default();
        let result = builder.lower(expression);
        let mut is_live = vec![false; result + 1];
        is_live[result] = true;
        for index in (0..=result).rev() {
            if is_live[index] {
                let operands = builder.steps[index].operation.operands();
                operands.into_iter().for_each(|step| is_live[step] = true);
            }
        }
        Self {
            steps: builder.steps,
            live: (0..=result).filter(|&index| is_live[index]).collect(),
        }
    }

    fn result(&self) -> usize {
        self.live[self.live.len() - 1]
    }

    /// Whether the formula mentions x, and y.
    pub(super) fn depends(&self) -> [bool; 2] {
        self.steps[self.result()].depends
    }

    /// Encloses the formula on the given sets of x and y, with constants at `bits` bits.
    pub(super) fn at<T: Arithmetic>(&self, point: [&T; 2], bits: u32) -> Result<T, Obstacle> {
        let mut values = vec![None; self.result() + 1];
        self.run(&mut values, |_| true, |_| None, point, bits)?;
        Ok(values.pop().flatten().expect("the last step has run"))
    }

    /// The share of [`Self::joined`] that needs only the `variable`, 0 for x or 1 for y.
    pub(super) fn partial(&self, variable: usize, value: &Interval) -> Result<Partial, Obstacle> {
        let mut values = vec![None; self.result() + 1];
        let wanted = |step: &Step| !step.depends[1 - variable];
        self.run(&mut values, wanted, |_| None, [value; 2], value.bits())?;
        Ok(Partial(values))
    }

    /// Encloses the formula, given its shares for x and for y.
    pub(super) fn joined(&self, x: &Partial, y: &Partial) -> Result<Interval, Obstacle> {
        let known = |step: usize| x.0[step].as_ref().or(y.0[step].as_ref());
        if let Some(value) = known(self.result()) {
            return Ok(value.clone());
        }
        let any = known(self.live[0]).expect("the first step has no operands");
        let mut values = vec![None; self.result() + 1];
        let wanted = |step: &Step| step.depends == [true; 2];
        self.run(&mut values, wanted, known, [any; 2], any.bits())?;
        Ok(values.pop().flatten().expect("the last step has run"))
    }

    fn run<'a, T: Arithmetic + 'a>(
        &self,
        values: &mut [Option<T>],
        wanted: impl Fn(&Step) -> bool,
        known: impl Fn(usize) -> Option<&'a T>,
        point: [&T; 2],
        bits: u32,
    ) -> Result<(), Obstacle> {
        for &index in self.live.iter().filter(|&&i| wanted(&self.steps[i])) {
            let operand = |step: &usize| {
                let value = values[*step].as_ref().or_else(|| known(*step));
                value.expect("operands come first")
            };
            let constant = |value| point[0].constant(value);
            let value = match &self.steps[index].operation {
                Number(value) => Some(constant(Interval::new(bits, value))),
                Pi => Some(constant(Interval::pi(bits))),
                Variable(which) => Some(point[*which].clone()),
                Add(a, b) => Some(operand(a).plus(operand(b))),
                Multiply(a, b) => Some(operand(a).times(operand(b))),
                Negate(a) => Some(operand(a).negated()),
                Recip(a) => operand(a).recip(),
                Power(a, exponent) => Some(operand(a).power(*exponent)),
                Root(a, exponent) => operand(a).root(exponent, bits),
                Exp(a) => Some(operand(a).exp()),
                Log(a) => operand(a).log(),
                Sin(a) => Some(operand(a).sin()),
                Angle(a, b) => operand(a).angle(operand(b)),
                Max(a, b) => (operand(a).plus(&operand(b).negated()).is_positive())
                    .map(|first| operand(if first { a } else { b }).clone()),
                Sign(a) => (operand(a).is_positive())
                    .map(|positive| constant(Interval::new(bits, if positive { 1 } else { -1 }))),
                Floor(a) => operand(a).real_part().floor().map(constant),
            };
            values[index] = Some(value.ok_or(Obstacle(self.steps[index].name))?);
        }
        Ok(())
    }
}

/// Rewrites an expression into steps. It shares equal steps and keeps rational constants exact.
#[derive(Default)]
struct Builder {
    steps: Vec<Step>,
    indices: HashMap<Operation, usize>,
    /// The function being rewritten.
    name: &'static str,
}

impl Builder {
    fn exact(&self, step: usize) -> Option<Rational> {
        match &self.steps[step].operation {
            Number(value) => Some(value.clone()),
            _ => None,
        }
    }

    fn folded(&self, operation: &Operation) -> Option<Rational> {
        let exact = |step: &usize| self.exact(*step);
        match operation {
            Add(a, b) => Some(exact(a)? + exact(b)?),
            Multiply(a, b) => Some(exact(a)? * exact(b)?),
            Negate(a) => Some(-exact(a)?),
            Recip(a) => exact(a).filter(|a| *a != 0).map(Rational::recip),
            Power(a, exponent) => {
                let base = exact(a)?;
                let bits = base.numer().significant_bits() + base.denom().significant_bits();
                (u64::from(bits) * u64::from(*exponent) <= MAX_FOLDED_BITS)
                    .then(|| base.pow(*exponent))
            }
            Root(a, exponent) => exact(a).filter(|a| *a == 0 && *exponent > 0),
            Max(a, b) => Some(exact(a)?.max(exact(b)?)),
            Sign(a) => Some(exact(a)?.signum()),
            Floor(a) => Some(exact(a)?.floor()),
            _ => None,
        }
    }

    fn push(&mut self, operation: Operation) -> usize {
        let operation = self.folded(&operation).map_or(operation, Number);
        if let Some(&index) = self.indices.get(&operation) {
            return index;
        }
        let operands = operation.operands();
        let depends = [0, 1].map(|which| {
            operation == Variable(which) || operands.iter().any(|&a| self.steps[a].depends[which])
        });
        self.indices.insert(operation.clone(), self.steps.len());
        self.steps.push(Step {
            operation,
            depends,
            name: self.name,
        });
        self.steps.len() - 1
    }

    fn number(&mut self, value: impl Into<Rational>) -> usize {
        self.push(Number(value.into()))
    }

    /// `factor`·a + `offset`.
    fn affine(&mut self, factor: (i32, i32), a: usize, offset: (i32, i32)) -> usize {
        let [factor, offset] = [factor, offset].map(|value| self.number(value));
        let product = self.push(Multiply(factor, a));
        self.push(Add(product, offset))
    }

    fn right_angles(&mut self, count: i32) -> usize {
        let (factor, pi) = (self.number((count, 2)), self.push(Pi));
        self.push(Multiply(factor, pi))
    }

    fn difference(&mut self, a: usize, b: usize) -> usize {
        let negative = self.push(Negate(b));
        self.push(Add(a, negative))
    }

    fn quotient(&mut self, a: usize, b: usize) -> usize {
        let recip = self.push(Recip(b));
        self.push(Multiply(a, recip))
    }

    fn lower(&mut self, expression: &Expression) -> usize {
        match expression {
            Expression::Number(value) => self.number(value.clone()),
            Expression::Pi => self.push(Pi),
            Expression::X => self.push(Variable(0)),
            Expression::Y => self.push(Variable(1)),
            Expression::Unary(function, inner) => {
                let a = self.lower(inner);
                self.name = function.name();
                self.unary(*function, a)
            }
            Expression::Binary(function, pair) => {
                let (a, b) = (self.lower(&pair[0]), self.lower(&pair[1]));
                self.name = function.name();
                self.binary(*function, a, b)
            }
        }
    }

    fn unary(&mut self, function: Unary, a: usize) -> usize {
        let operation = match function {
            Unary::Negate => Negate(a),
            Unary::Abs => Max(a, self.push(Negate(a))),
            Unary::Sqrt => Root(a, (1, 2).into()),
            Unary::Exp => Exp(a),
            Unary::Log => Log(a),
            Unary::Log10 => {
                let ten = self.number(10);
                let [log, unit] = [a, ten].map(|a| self.push(Log(a)));
                return self.quotient(log, unit);
            }
            Unary::Sin => Sin(a),
            Unary::Cos => {
                let shift = self.right_angles(1);
                Sin(self.push(Add(a, shift)))
            }
            Unary::Tan => {
                let [sin, cos] = [Unary::Sin, Unary::Cos].map(|part| self.unary(part, a));
                return self.quotient(sin, cos);
            }
            Unary::Asin => {
                let square = self.push(Power(a, 2));
                let rest = self.affine((-1, 1), square, (1, 1));
                Angle(a, self.unary(Unary::Sqrt, rest))
            }
            Unary::Acos => {
                let (whole, asin) = (self.right_angles(1), self.unary(Unary::Asin, a));
                return self.difference(whole, asin);
            }
            Unary::Atan => Angle(a, self.number(1)),
            Unary::Sinh | Unary::Cosh => {
                let negative = self.push(Negate(a));
                let [up, down] = [a, negative].map(|a| self.push(Exp(a)));
                let twice = match function {
                    Unary::Sinh => self.difference(up, down),
                    _ => self.push(Add(up, down)),
                };
                Multiply(self.number((1, 2)), twice)
            }
            // 1 − 2/(e²ᵃ + 1) mentions a once, so intervals lose nothing.
            Unary::Tanh => {
                let twice = self.push(Add(a, a));
                let (exp, one) = (self.push(Exp(twice)), self.number(1));
                let sum = self.push(Add(exp, one));
                let recip = self.push(Recip(sum));
                return self.affine((-2, 1), recip, (1, 1));
            }
            Unary::Sech => Recip(self.unary(Unary::Cosh, a)),
            Unary::Sign => Sign(a),
            Unary::Floor => Floor(a),
            Unary::Ceil => {
                let negative = self.push(Negate(a));
                Negate(self.push(Floor(negative)))
            }
            Unary::Round => match self.exact(a) {
                Some(value) => Number(value.round()),
                None => Floor(self.affine((1, 1), a, (1, 2))),
            },
        };
        self.push(operation)
    }

    fn binary(&mut self, function: Binary, a: usize, b: usize) -> usize {
        let operation = match function {
            Binary::Add => Add(a, b),
            Binary::Subtract => return self.difference(a, b),
            Binary::Multiply if a == b => return self.raised(a, 2.into()),
            Binary::Multiply => Multiply(a, b),
            Binary::Divide => return self.quotient(a, b),
            Binary::Power => match self.exact(b) {
                Some(exponent) => return self.raised(a, exponent),
                None => {
                    let log = match self.steps[a].operation {
                        Exp(exponent) => exponent,
                        _ => self.push(Log(a)),
                    };
                    Exp(self.push(Multiply(b, log)))
                }
            },
            Binary::Less | Binary::AtMost => return self.below(function == Binary::Less, a, b),
            Binary::Greater | Binary::AtLeast => {
                return self.below(function == Binary::Greater, b, a);
            }
            Binary::Max => Max(a, b),
            Binary::Min => {
                let [a, b] = [a, b].map(|a| self.push(Negate(a)));
                Negate(self.push(Max(a, b)))
            }
            Binary::Hypot => {
                let [a, b] = [a, b].map(|a| self.push(Power(a, 2)));
                Root(self.push(Add(a, b)), (1, 2).into())
            }
            Binary::Atan2 => match (self.exact(a), self.exact(b)) {
                (Some(a), Some(b)) if a == 0 => return self.right_angles(2 * i32::from(b < 0)),
                _ => Angle(a, b),
            },
        };
        self.push(operation)
    }

    /// 1 where a < b and 0 where a > b. Equal constants count as below unless it is `strict`.
    fn below(&mut self, strict: bool, a: usize, b: usize) -> usize {
        let gap = self.difference(b, a);
        if self.exact(gap).is_some_and(|gap| gap == 0) {
            return self.number(u8::from(!strict));
        }
        let sign = self.push(Sign(gap));
        self.affine((1, 2), sign, (1, 2))
    }

    fn raised(&mut self, a: usize, exponent: Rational) -> usize {
        let whole = Some(exponent.numer()).filter(|_| exponent.is_integer());
        let Some(whole) = whole.and_then(Integer::to_i32) else {
            return self.push(Root(a, exponent));
        };
        // An even power of an absolute value or of a distance is smooth where they are not.
        match self.steps[a].operation.clone() {
            Max(inner, other) if whole % 2 == 0 && self.is_negative_of(other, inner) => {
                return self.raised(inner, exponent);
            }
            Root(inner, root) if whole % 2 == 0 && root == 0.5 && self.is_squares(inner) => {
                return self.raised(inner, exponent / 2u8);
            }
            _ => {}
        }
        if whole == 0 {
            return self.number(1);
        }
        let base = if whole < 0 { self.push(Recip(a)) } else { a };
        self.push(Power(base, whole.unsigned_abs()))
    }

    fn is_negative_of(&self, step: usize, other: usize) -> bool {
        self.steps[step].operation == Negate(other)
    }

    /// Whether a step is a sum of even powers, and so never negative.
    fn is_squares(&self, step: usize) -> bool {
        match self.steps[step].operation {
            Power(_, exponent) => exponent % 2 == 0,
            Add(a, b) => a != b && self.is_squares(a) && self.is_squares(b),
            _ => false,
        }
    }
}

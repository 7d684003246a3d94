//! Formulas from text, and their values by MPC.

use rug::float::Constant;
use rug::ops::Pow;
use rug::{Complex, Float, Integer, Rational};

use super::Random;
use crate::{Binary, Expression, FormulaTerm, Model, Unary};

/// Reads a well-formed formula with the usual precedence.
pub(crate) fn parse(text: &str) -> Expression {
    let plain = text.replace(' ', "");
    let mut rest = &plain[..];
    let expression = sum(&mut rest);
    assert!(rest.is_empty(), "{rest} is left of {text}");
    expression
}

fn take(rest: &mut &str, token: char) -> bool {
    rest.strip_prefix(token)
        .map(|after| *rest = after)
        .is_some()
}

fn chain(
    rest: &mut &str,
    operators: &[(char, Binary)],
    operand: fn(&mut &str) -> Expression,
) -> Expression {
    let mut left = operand(rest);
    while let Some((_, operator)) = operators.iter().find(|known| take(rest, known.0)) {
        left = operator.of(left, operand(rest));
    }
    left
}

fn sum(rest: &mut &str) -> Expression {
    let operators = [
        ('+', Binary::Add),
        ('-', Binary::Subtract),
        ('<', Binary::Less),
    ];
    chain(rest, &operators, |rest| {
        chain(
            rest,
            &[('*', Binary::Multiply), ('/', Binary::Divide)],
            power,
        )
    })
}

fn power(rest: &mut &str) -> Expression {
    match take(rest, '-') {
        true => Unary::Negate.of(power(rest)),
        false => chain(rest, &[('^', Binary::Power)], atom),
    }
}

fn atom(rest: &mut &str) -> Expression {
    use Unary::*;
    let end = rest.find(|c: char| !c.is_alphanumeric() && c != '.');
    let word;
    (word, *rest) = rest.split_at(end.unwrap_or(rest.len()));
    if !take(rest, '(') {
        let decimals = word.split_once('.').map_or(0, |parts| parts.1.len());
        return match word {
            "x" => Expression::X,
            "y" => Expression::Y,
            "pi" => Expression::Pi,
            _ => Expression::Number(Rational::from((
                word.replace('.', "").parse::<Integer>().unwrap(),
                Integer::from(10).pow(decimals as u32),
            ))),
        };
    }
    let (first, second) = (sum(rest), take(rest, ',').then(|| sum(rest)));
    assert!(take(rest, ')'));
    let is_named = |function: &dyn std::fmt::Debug| format!("{function:?}").to_lowercase() == word;
    let of_one = [
        Abs, Sqrt, Exp, Log, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Sech, Sign,
        Floor, Ceil, Round,
    ];
    let of_two = [Binary::Min, Binary::Max, Binary::Hypot, Binary::Atan2];
    match second {
        None if word.is_empty() => first,
        None => (of_one.into_iter().find(|f| is_named(f)).unwrap()).of(first),
        Some(second) => (of_two.into_iter().find(|f| is_named(f)).unwrap()).of(first, second),
    }
}

/// The value at the precision of `x`. A function with kinks goes by the real parts.
pub(crate) fn value(expression: &Expression, x: &Complex, y: &Complex) -> Complex {
    let real = |value: Float| Complex::with_val(x.prec(), value);
    let truth = |holds: bool| Complex::with_val(x.prec(), u8::from(holds));
    match expression {
        Expression::Number(number) => Complex::with_val(x.prec(), number),
        Expression::Pi => Complex::with_val(x.prec(), Constant::Pi),
        Expression::X => x.clone(),
        Expression::Y => y.clone(),
        Expression::Unary(function, inner) => {
            let a = value(inner, x, y);
            let re = a.real().clone();
            match function {
                Unary::Negate => -a,
                Unary::Abs => a * re.signum(),
                Unary::Sqrt => a.sqrt(),
                Unary::Exp => a.exp(),
                Unary::Log => a.ln(),
                Unary::Log10 => a.log10(),
                Unary::Sin => a.sin(),
                Unary::Cos => a.cos(),
                Unary::Tan => a.tan(),
                Unary::Asin => a.asin(),
                Unary::Acos => a.acos(),
                Unary::Atan => a.atan(),
                Unary::Sinh => a.sinh(),
                Unary::Cosh => a.cosh(),
                Unary::Tanh => a.tanh(),
                Unary::Sech => a.cosh().recip(),
                Unary::Sign => real(re.signum()),
                Unary::Floor => real(re.floor()),
                Unary::Ceil => real(re.ceil()),
                Unary::Round => real(re.round()),
            }
        }
        Expression::Binary(function, pair) => {
            let [a, b] = [0, 1].map(|i| value(&pair[i], x, y));
            let is_less = a.real() < b.real();
            match function {
                Binary::Add => a + b,
                Binary::Subtract => a - b,
                Binary::Multiply => a * b,
                Binary::Divide => a / b,
                Binary::Power => a.pow(b),
                Binary::Less | Binary::AtMost => truth(is_less),
                Binary::Greater | Binary::AtLeast => truth(!is_less),
                Binary::Min => [b, a][usize::from(is_less)].clone(),
                Binary::Max => [a, b][usize::from(is_less)].clone(),
                Binary::Hypot => (a.square() + b.square()).sqrt(),
                Binary::Atan2 => {
                    let turned = a.mul_i(false);
                    ((b.clone() + &turned).ln() - (b - turned).ln()).mul_i(true) / 2u8
                }
            }
        }
    }
}

impl Random {
    /// A bounded formula that is analytic on the real plane: a product, or a ridge that winds.
    pub(crate) fn formula_text(&mut self) -> String {
        let shapes = [
            "exp(-U^2)",
            "U*exp(-U^2/2)",
            "tanh(U)",
            "sech(U)",
            "1/(1 + U^2)",
            "cos(U)",
            "U/sqrt(2 + U^2)",
            "atan(U)",
            "1/(1 + exp(U))",
            "1",
        ];
        let mut factor = |variable: &str| {
            let (slope, shift) = (self.int(2..=6), self.int(-4..=4));
            let argument = format!("({slope}/4*({variable}) + {shift}/5)");
            shapes[self.size(0..=shapes.len() - 1)].replace('U', &argument)
        };
        let (along, across, ridge) = (factor("x"), factor("y"), factor("y - sin(x)/2"));
        let height = self.int(-12..=12);
        match self.int(0..=2) {
            0 => format!("{height}/7*{ridge}"),
            _ => format!("{height}/7*({along})*({across})"),
        }
    }

    pub(crate) fn formula(&mut self, model: Model) -> FormulaTerm {
        let pauli = self.size(0..=if model == Model::Dirac { 3 } else { 0 });
        let start = self.fraction(1);
        let end = Rational::from((self.int(1..=40), 21)) + &start;
        FormulaTerm::new(pauli, [start, end], parse(&self.formula_text()))
    }
}

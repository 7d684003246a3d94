//! Formulas in x and y, read as MATLAB, Python and Julia all read them.
//!
//! A power binds tighter than a sign, so `-y^2` is −(y²), and every number is real, so `1/2` is a
//! half. Where those languages disagree, as on `2^3^2` and `0 < x < 1`, the formula is refused.

use std::str::FromStr;

use super::expression::{Binary, Expression, Unary};
use super::expression::{COMPARISONS, FUNCTIONS, FUNCTIONS_OF_TWO, POWERS, PRODUCTS, SUMS};
use crate::error::quoted;
use crate::{Error, Exact, Result};

/// These bound the depth of the recursion, in parsing and in evaluating.
const MAX_CHARACTERS: usize = 4000;
const MAX_NESTING: usize = 100;

/// MATLAB's elementwise operators, Python's prefixes and a typeset minus, each with a plain form that
/// keeps the columns.
const SPELLINGS: [(&str, &str); 7] = [
    (".*", " *"),
    ("./", " /"),
    (".^", " ^"),
    ("numpy.", "      "),
    ("np.", "   "),
    ("math.", "     "),
    ("−", "-"),
];

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.chars().count() > MAX_CHARACTERS {
            return Err(Error::input(format!(
                "the formula is longer than the limit of {MAX_CHARACTERS} characters"
            )));
        }
        let plain = SPELLINGS
            .iter()
            .fold(text.to_owned(), |text, (from, to)| text.replace(from, to));
        let mut parser = Parser {
            text: &plain,
            rest: plain.trim_start(),
            depth: 0,
        };
        let formula = parser.comparison()?;
        match parser.rest {
            "" => Ok(formula),
            _ => Err(parser.expected("an operator (a product needs its *)")),
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()]
            .chars()
            .count()
            + 1;
        Error::input(cause).at(format_args!("the formula, column {column}"))
    }

    fn expected(&self, what: &str) -> Error {
        match self.rest {
            "" => self.fault(format_args!("expected {what}, but the formula ends")),
            rest => self.fault(format_args!("expected {what} before {}", quoted(rest))),
        }
    }

    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.strip_prefix(token);
        self.rest = after.map_or(self.rest, str::trim_start);
        after.is_some()
    }

    fn require(&mut self, token: &str) -> Result<()> {
        (self.take(token).then_some(())).ok_or_else(|| self.expected(&quoted(token)))
    }

    /// Operands joined by operators of one precedence, from the left. With `advice`, a second
    /// operator is refused.
    fn chain(
        &mut self,
        operators: &[(&str, Binary)],
        [first, later]: [fn(&mut Self) -> Result<Expression>; 2],
        advice: Option<&str>,
    ) -> Result<Expression> {
        let (mut formula, mut joined) = (first(self)?, false);
        while let Some(&(token, apply)) = operators.iter().find(|op| self.rest.starts_with(op.0)) {
            if let Some(advice) = advice.filter(|_| joined) {
                return Err(self.fault(format_args!("languages differ on this; {advice}")));
            }
            joined = self.take(token);
            formula = Expression::Binary(apply, Box::new([formula, later(self)?]));
        }
        Ok(formula)
    }

    fn comparison(&mut self) -> Result<Expression> {
        self.chain(&COMPARISONS, [Self::sum; 2], Some("write (a < b)*(b < c)"))
    }

    fn sum(&mut self) -> Result<Expression> {
        self.chain(&SUMS, [Self::product; 2], None)
    }

    fn product(&mut self) -> Result<Expression> {
        self.chain(&PRODUCTS, [|parser| parser.signed(Self::power); 2], None)
    }

    fn power(&mut self) -> Result<Expression> {
        let operands = [Self::atom, |parser: &mut Self| parser.signed(Self::atom)];
        self.chain(&POWERS, operands, Some("write a^(b^c) or (a^b)^c"))
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Result<Expression>) -> Result<Expression> {
        let mut negative = false;
        while self.rest.starts_with(['+', '-']) {
            negative ^= !self.take("+") && self.take("-");
        }
        operand(self).map(|inner| match negative {
            true => Expression::Unary(Unary::Negate, Box::new(inner)),
            false => inner,
        })
    }

    /// `N` formulas, in brackets and between commas.
    fn arguments<const N: usize>(&mut self) -> Result<[Expression; N]> {
        if self.depth == MAX_NESTING {
            return Err(self.fault(format_args!(
                "brackets nest past the limit of {MAX_NESTING}"
            )));
        }
        self.depth += 1;
        let mut arguments = [const { Expression::X }; N];
        for (i, argument) in arguments.iter_mut().enumerate() {
            self.require(if i == 0 { "(" } else { "," })?;
            *argument = self.comparison()?;
        }
        self.depth -= 1;
        self.require(")").map(|()| arguments)
    }

    fn atom(&mut self) -> Result<Expression> {
        if self.rest.starts_with('(') {
            return self.arguments().map(|[inner]| inner);
        }
        if self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            let run = self.leading(|c| c.is_ascii_digit() || ".eE+-".contains(c));
            let mut numbers = (1..=run.len()).rev().map(|end| &run[..end]);
            let token = numbers
                .find(|token| token.parse::<f64>().is_ok())
                .ok_or_else(|| self.expected("a number"))?;
            let exact: Exact = token.parse().map_err(|cause| self.fault(cause))?;
            self.take(token);
            let rounded = exact.to_f64();
            return Ok(Expression::Number(exact, rounded));
        }
        let (name, unread) = (self.leading(|c| c.is_alphanumeric() || c == '_'), self.rest);
        self.take(name);
        if let Some(&(_, apply)) = FUNCTIONS.iter().find(|known| known.0 == name) {
            return (self.arguments()).map(|[inner]| Expression::Unary(apply, Box::new(inner)));
        }
        if let Some(&(_, apply)) = FUNCTIONS_OF_TWO.iter().find(|known| known.0 == name) {
            return (self.arguments()).map(|pair| Expression::Binary(apply, Box::new(pair)));
        }
        // Some more of NumPy's functions are written out in terms of those.
        let join = |operator, a, b| Expression::Binary(operator, Box::new([a, b]));
        let log = |a| Expression::Unary(Unary::Log, Box::new(a));
        let two = || Expression::Number(2.into(), 2.0);
        match name {
            "x" => Ok(Expression::X),
            "y" => Ok(Expression::Y),
            "pi" | "π" => Ok(Expression::Pi),
            "e" => Ok(Expression::E),
            "absolute" | "fabs" => self
                .arguments()
                .map(|[a]| Expression::Unary(Unary::Abs, Box::new(a))),
            "power" | "pow" => self.arguments().map(|[a, b]| join(Binary::Power, a, b)),
            "square" => self.arguments().map(|[a]| join(Binary::Power, a, two())),
            "exp2" => self.arguments().map(|[a]| join(Binary::Power, two(), a)),
            "log2" => self
                .arguments()
                .map(|[a]| join(Binary::Divide, log(a), log(two()))),
            "clip" => self
                .arguments()
                .map(|[a, low, high]| join(Binary::Min, join(Binary::Max, a, low), high)),
            "where" | "heaviside" | "ifelse" => {
                self.rest = unread;
                Err(self.fault(format_args!(
                    "in place of `{name}`, multiply by a comparison, as in (x < 0)*a + (x >= 0)*b"
                )))
            }
            "" => Err(self.expected("a number, a name or `(`")),
            _ => {
                self.rest = unread;
                let known = (
                    FUNCTIONS.map(|f| f.0).join(" "),
                    FUNCTIONS_OF_TWO.map(|f| f.0).join(" "),
                );
                Err(self.fault(format_args!(
                    "unknown name {}; the names are x y pi e {} {}",
                    quoted(name),
                    known.0,
                    known.1
                )))
            }
        }
    }

    fn leading(&self, belongs: fn(char) -> bool) -> &'a str {
        &self.rest[..self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, value) in [
            ("-y^2", -9.0),
            ("-y**2 + 1", -8.0),
            ("x^-1*y", 1.5),
            ("1/2*x", 1.0),
            ("12/x/y", 2.0),
            ("x - y - -1", 0.0),
            ("x.^2.*y./2.", 6.0),
            ("1e-1*20-1E+1", -8.0),
            ("max(x, min(y, 2.5)) * (x + 1 <= y)", 2.5),
            (" np.cos(π) − log(e)", -2.0),
        ] {
            assert_eq!(
                text.parse::<Expression>().unwrap().at(2.0, 3.0),
                value,
                "{text}"
            );
        }
    }

    #[test]
    fn a_fault_is_named_with_its_column() {
        let deep = "(".repeat(200);
        for (text, message) in [
            ("2x", "column 2: expected an operator"),
            ("π*z", "column 3: unknown name `z`"),
            ("exp(x", "expected `)`, but the formula ends"),
            ("2^3^2", "column 4: languages differ"),
            ("0 < x < 1", "column 7: languages differ"),
            ("min(x)", "expected `,`"),
            ("", "expected a number"),
            (&deep, "past the limit"),
        ] {
            let fault = text.parse::<Expression>().unwrap_err().to_string();
            assert!(fault.contains(message), "{fault}");
        }
    }
}

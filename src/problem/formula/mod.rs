//! Terms of a potential that are given as a function of x and y.

mod bounded;
mod expression;
mod features;
mod interval;
mod parse;
mod values;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

pub(crate) use bounded::check_value;
pub(crate) use expression::Expression;
#[cfg(feature = "oracle")]
pub(crate) use expression::{Binary, Unary};
pub(crate) use features::Features;
pub(crate) use interval::Interval;

use super::term::check_support;
use super::{Exact, Pauli};
use crate::Result;

/// The values at `xs` and `ys`: a row for each y, holding each x.
type OnGrid = dyn Fn(&[f64], &[f64]) -> Vec<f64> + Send + Sync;

/// The term f(x, y) · σ on its support, with f a formula or a function of yours.
///
/// ```
/// use edgewave::{FormulaTerm, Model, Pauli, Problem};
///
/// let bump = FormulaTerm::new([0.into(), 1.into()], "x*exp(-y^2)")?;
/// let mass = FormulaTerm::from_fn([0.into(), 2.into()], |_, y| y.tanh())?.with_pauli(Pauli::Sigma1);
/// let problem = Problem::new(Model::Dirac, vec!["1.8".parse()?], vec![])?
///     .with_formulas(vec![bump, mass])?;
/// assert_eq!(problem.potential(Pauli::Sigma0, &[0.5, 1.5], &[0.0]), [0.5, 0.0]);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaTerm {
    pauli: Pauli,
    support: [Exact; 2],
    function: Function,
}

#[derive(Clone)]
enum Function {
    Typed(Arc<(String, Expression)>),
    /// It is only ever called, so a panic in it leaves nothing of ours half changed.
    Closure(Arc<AssertUnwindSafe<Box<OnGrid>>>),
}

impl FormulaTerm {
    /// A scalar term from the text of a formula, in which every number is the exact rational typed.
    ///
    /// Fails if the support is empty or reversed, if the text is no formula, or if a point of the
    /// support is found at which it is not real, finite and bounded.
    pub fn new(support: [Exact; 2], formula: &str) -> Result<Self> {
        check_support(&support)?;
        let expression = formula.parse()?;
        bounded::check(&expression, support.each_ref().map(Exact::to_f64))?;
        let parsed = Arc::new((formula.to_owned(), expression));
        Self::scalar(support, Function::Typed(parsed))
    }

    /// A scalar term from a function of x and y, which must be finite and bounded on the support.
    ///
    /// The solver can only sample it, so the oracle refuses it, and no problem file can hold it.
    pub fn from_fn(
        support: [Exact; 2],
        function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::from_grid_fn(support, move |xs, ys| {
            let points = ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y)));
            points.map(|(x, y)| function(x, y)).collect()
        })
    }

    /// As [`from_fn`](Self::from_fn), for a function that is cheaper on many points at once. Given
    /// `xs` and `ys`, it returns a row for each y, holding the value at each x.
    pub fn from_grid_fn(
        support: [Exact; 2],
        function: impl Fn(&[f64], &[f64]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Result<Self> {
        let function: Box<OnGrid> = Box::new(function);
        Self::scalar(
            support,
            Function::Closure(Arc::new(AssertUnwindSafe(function))),
        )
    }

    fn scalar(support: [Exact; 2], function: Function) -> Result<Self> {
        check_support(&support)?;
        Ok(Self {
            pauli: Pauli::Sigma0,
            support,
            function,
        })
    }

    /// The same term, multiplying another Pauli matrix.
    #[must_use]
    pub fn with_pauli(self, pauli: Pauli) -> Self {
        Self { pauli, ..self }
    }

    /// The matrix that the term multiplies.
    pub fn pauli(&self) -> Pauli {
        self.pauli
    }

    /// The interval in x outside which the term is zero.
    pub fn support(&self) -> &[Exact; 2] {
        &self.support
    }

    /// The formula as it was typed; `None` for a function.
    pub fn formula(&self) -> Option<&str> {
        match &self.function {
            Function::Typed(typed) => Some(&typed.0),
            Function::Closure(_) => None,
        }
    }

    pub(crate) fn expression(&self) -> Option<&Expression> {
        match &self.function {
            Function::Typed(typed) => Some(&typed.1),
            Function::Closure(_) => None,
        }
    }

    /// f on a grid, whatever the support: a row for each of `ys`, holding each of `xs`.
    pub(crate) fn sample(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        match &self.function {
            Function::Typed(typed) => typed.1.on_grid(xs, ys),
            Function::Closure(function) => {
                let mut values = (function.0)(xs, ys);
                if values.len() != xs.len() * ys.len() {
                    values = vec![f64::NAN; xs.len() * ys.len()];
                }
                values
            }
        }
    }

    /// The same term, times a number.
    pub(crate) fn scaled(&self, factor: &Exact) -> Result<Self> {
        let support = self.support.clone();
        let scaled = match self.formula() {
            Some(text) => Self::new(support, &format!("({factor})*({text})")),
            None => {
                let (term, factor) = (self.clone(), factor.to_f64());
                Self::from_grid_fn(support, move |xs, ys| {
                    term.sample(xs, ys).iter().map(|v| factor * v).collect()
                })
            }
        };
        Ok(scaled?.with_pauli(self.pauli))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Typed(a), Self::Typed(b)) => a.0 == b.0,
            (Self::Closure(a), Self::Closure(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Eq for Function {}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Typed(typed) => typed.0.fmt(f),
            Self::Closure(_) => f.write_str("<function>"),
        }
    }
}

//! What the reconstruction needs of a number type, and linear forms over one.

use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Exact;

pub(crate) trait Real:
    Clone
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    fn sqrt(self) -> Self;
}

/// A source of numbers at some precision.
pub(crate) trait Arithmetic {
    type Real: Real;

    fn number(&self, value: &Exact) -> Self::Real;

    fn root(&self, value: &Exact) -> Self::Real {
        self.number(value).sqrt()
    }
}

/// `f64`.
pub(crate) struct Double;

impl Real for f64 {
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
}

impl Arithmetic for Double {
    type Real = f64;

    fn number(&self, value: &Exact) -> f64 {
        value.to_f64()
    }
}

/// A linear combination of data: the weight of each datum that takes part, by its index.
#[derive(Clone)]
pub(super) struct Form<R>(BTreeMap<usize, R>);

impl<R: Real> Form<R> {
    pub fn zero() -> Self {
        Self(BTreeMap::new())
    }

    pub fn datum(index: usize, weight: R) -> Self {
        Self([(index, weight)].into())
    }

    /// `self` + `factor`·`other`.
    pub fn plus(mut self, factor: R, other: &Self) -> Self {
        for (index, weight) in other.terms() {
            let term = factor.clone() * weight.clone();
            let sum = match self.0.remove(&index) {
                Some(earlier) => earlier + term,
                None => term,
            };
            self.0.insert(index, sum);
        }
        self
    }

    pub fn times(&self, factor: R) -> Self {
        Self::zero().plus(factor, self)
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, &R)> {
        self.0.iter().map(|(&index, weight)| (index, weight))
    }

    /// The value on real data, for a form that is not empty.
    pub fn apply(&self, data: &[R]) -> R {
        let terms = self.terms().map(|(j, w)| w.clone() * data[j].clone());
        terms.reduce(Add::add).expect("every unknown needs data")
    }
}

//! Applying a plan's weights to data.

use num_complex::Complex64;

use super::arithmetic::{Arithmetic, Double, Form};
use super::plan::{Plan, Unknown};
use super::weights::weights;
use crate::{Error, Exact, Result};

/// A complex number whose real and imaginary parts each lie within a radius of two rationals.
#[derive(Clone, Debug)]
pub(crate) struct Rectangle {
    pub re: Exact,
    pub im: Exact,
    pub radius: Exact,
}

impl Rectangle {
    pub fn centre(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

/// The most that an unknown can move when no entry moves by more than 1. It is attained.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amplification {
    pub factor: f64,
    /// The unknown that moves most.
    pub unknown: Unknown,
}

impl Plan {
    pub fn amplification(&self) -> Amplification {
        let total = |form: &Form<f64>| form.terms().map(|(_, weight)| weight.abs()).sum();
        (weights(&Double, self).iter().map(total))
            .zip(self.scheme().unknowns())
            .map(|(factor, unknown)| Amplification { factor, unknown })
            .max_by(|a, b| a.factor.total_cmp(&b.factor))
            .expect("there is an unknown")
    }

    /// The real and imaginary parts of the unknowns, from those of each sample's entry.
    pub fn apply<A: Arithmetic>(&self, arithmetic: &A, data: &[[A::Real; 2]]) -> Vec<[A::Real; 2]> {
        let [re, im] = [0, 1].map(|part| data.iter().map(|z| z[part].clone()).collect::<Vec<_>>());
        let times_i = |form: &Form<A::Real>| [-form.apply(&im), form.apply(&re)];
        weights(arithmetic, self).iter().map(times_i).collect()
    }

    /// The unknowns in `f64`, from the entry of each sample.
    pub fn recover(&self, data: &[Complex64]) -> Result<Vec<Complex64>> {
        let data: Vec<_> = data.iter().map(|z| [z.re, z.im]).collect();
        // Adding zero turns −0 into 0.
        let values: Vec<_> = (self.apply(&Double, &data).iter())
            .map(|[re, im]| Complex64::new(re + 0.0, im + 0.0))
            .collect();
        if values.iter().any(|value| !value.is_finite()) {
            return Err(Error::accuracy(format!(
                "at xi = {} the data overflow f64; ask for proven digits",
                self.xi().brief()
            ))
            .concerning("digits"));
        }
        Ok(values)
    }
}

//! The potential as a function of x and y.

use num_complex::Complex64;

use super::legendre;
use crate::{Exact, Pauli, Problem, Profile, Term};

impl Pauli {
    /// The matrix, row by row.
    pub(crate) fn matrix(self) -> [[Complex64; 2]; 2] {
        let (zero, one, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
        match self {
            Self::Sigma0 => [[one, zero], [zero, one]],
            Self::Sigma1 => [[zero, one], [one, zero]],
            Self::Sigma2 => [[zero, -i], [i, zero]],
            Self::Sigma3 => [[one, zero], [zero, -one]],
        }
    }
}

impl Problem {
    /// The coefficient of one Pauli matrix in V on a grid: a row for each of `ys`, holding each of
    /// `xs`. A support holds its left end and not its right.
    pub fn potential(&self, pauli: Pauli, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let mut values = sample(self.terms(), pauli, xs, ys);
        for term in self.formulas().iter().filter(|term| term.pauli() == pauli) {
            let [left, right] = term.support().each_ref().map(Exact::to_f64);
            let inside = xs
                .iter()
                .enumerate()
                .filter(|(_, x)| (left..right).contains(*x));
            let (columns, inside): (Vec<usize>, Vec<f64>) = inside.unzip();
            if inside.is_empty() {
                continue;
            }
            let samples = term.sample(&inside, ys);
            for (row, added) in values
                .chunks_mut(xs.len())
                .zip(samples.chunks(inside.len()))
            {
                (columns.iter().zip(added)).for_each(|(&column, value)| row[column] += value);
            }
        }
        values
    }
}

/// [`Problem::potential`] for Legendre terms.
pub fn sample(terms: &[Term], pauli: Pauli, xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let mut along = std::collections::BTreeMap::<Profile, Vec<f64>>::new();
    for term in terms.iter().filter(|term| term.pauli() == pauli) {
        let [left, right] = term.support().each_ref().map(Exact::to_f64);
        let series: Vec<_> = term.legendre().iter().map(Exact::to_f64).collect();
        let sums = (along.entry(term.profile())).or_insert_with(|| vec![0.0; xs.len()]);
        for (sum, x) in sums.iter_mut().zip(xs) {
            if (left..right).contains(x) {
                *sum += legendre::evaluate(&series, 2.0 * (x - left) / (right - left) - 1.0);
            }
        }
    }
    let mut values = vec![0.0; xs.len() * ys.len()];
    for (profile, factors) in along {
        for (row, &y) in values.chunks_mut(xs.len().max(1)).zip(ys) {
            let across = profile.at(y);
            (row.iter_mut().zip(&factors)).for_each(|(value, factor)| *value += across * factor);
        }
    }
    values
}

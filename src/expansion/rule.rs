//! A Gauss rule that also tells how well it resolves what it samples.

use faer::{ColRef, Mat, MatRef};

use crate::waveguide::legendre;

pub struct Rule {
    /// The Gauss nodes as fractions of the interval, and then 0 and 1: a jump could hide past the
    /// last node.
    pub fractions: Vec<f64>,
    /// They sum to 1.
    pub weights: Vec<f64>,
    /// Samples times this are the interpolant's coefficients on √(2j + 1)·Pⱼ, whose mean square is
    /// 1, and then what it misses at each end.
    analysis: Mat<f64>,
    /// Samples at the nodes times this are the interpolant's slopes there, against the fraction.
    slopes: Mat<f64>,
}

impl Rule {
    pub fn new(count: usize) -> Self {
        let gauss = legendre::gauss(count);
        let mut analysis = Mat::zeros(count + 2, count + 2);
        for (i, &(t, weight)) in gauss.iter().enumerate() {
            for (j, p) in legendre::polynomials(t).take(count).enumerate() {
                let order = (2 * j + 1) as f64;
                analysis[(i, j)] = weight / 2.0 * p * order.sqrt();
                analysis[(i, count)] -= weight / 2.0 * p * order * (-1f64).powi(j as i32);
                analysis[(i, count + 1)] -= weight / 2.0 * p * order;
            }
        }
        (analysis[(count, count)], analysis[(count + 1, count + 1)]) = (1.0, 1.0);
        // What is missed at an end is missed only up to the first node, and the extrapolation
        // magnifies rounding.
        let mut ends = analysis.subcols_mut(count, 2);
        ends *= faer::Scale(0.25 / count as f64);
        let barycentric =
            |i: usize| (-1f64).powi(i as i32) * ((1.0 - gauss[i].0.powi(2)) * gauss[i].1).sqrt();
        let share =
            |j: usize, i: usize| 2.0 * barycentric(j) / barycentric(i) / (gauss[i].0 - gauss[j].0);
        let slopes = Mat::from_fn(count, count, |j, i| match i == j {
            true => -(0..count)
                .filter(|&j| j != i)
                .map(|j| share(j, i))
                .sum::<f64>(),
            false => share(j, i),
        });
        Self {
            slopes,
            fractions: gauss
                .iter()
                .map(|(t, _)| (1.0 + t) / 2.0)
                .chain([0.0, 1.0])
                .collect(),
            weights: gauss.iter().map(|(_, weight)| weight / 2.0).collect(),
            analysis,
        }
    }

    /// Moves samples that were taken short of the nodes, by these small fractions, onto them.
    pub fn correct(&self, samples: &mut Mat<f64>, shortfalls: impl Fn(usize) -> f64) {
        let count = self.weights.len();
        let steps = Mat::from_fn(count, count, |j, i| self.slopes[(j, i)] * shortfalls(i));
        let changes = samples.subcols(0, count) * steps;
        let mut at_nodes = samples.subcols_mut(0, count);
        at_nodes += changes;
    }

    /// For samples with a column for each fraction: the columns from `first` on of their analysis.
    pub fn analyse(&self, samples: MatRef<'_, f64>, first: usize) -> Mat<f64> {
        // The nodes are rounded, which would leak the mean into every coefficient.
        let middle = samples.col(self.weights.len() / 2);
        let centred = Mat::from_fn(samples.nrows(), samples.ncols(), |i, j| {
            samples[(i, j)] - middle[i]
        });
        let mut coefficients = centred * self.analysis.get(.., first..);
        if first == 0 {
            let mut means = coefficients.col_mut(0);
            means += middle;
        }
        coefficients
    }
}

pub fn largest(column: ColRef<'_, f64>) -> f64 {
    column.iter().fold(0.0, |size, entry| {
        if entry.abs() > size {
            entry.abs()
        } else {
            size
        }
    })
}

/// The largest length of a row: for coefficients, the root mean square along x at the worst y.
pub fn largest_row(matrix: MatRef<'_, f64>) -> f64 {
    let mut squares = vec![0.0; matrix.nrows()];
    for column in matrix.col_iter() {
        (squares.iter_mut().zip(column.iter())).for_each(|(sum, entry)| *sum += entry * entry);
    }
    squares.into_iter().fold(0.0, f64::max).sqrt()
}

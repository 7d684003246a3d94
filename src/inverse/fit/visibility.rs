//! What the data determine of a fit, and what they do not.

use faer::{Col, Mat, MatRef};

use super::quadratic::{Quadratic, decompose};
use crate::Result;
use crate::inverse::unknowns::Unknowns;

/// A direction is weak if noise moves the fit along it by this share of the potential's norm.
const WEAK: f64 = 0.1;
/// A component this much smaller than a direction's largest is left out of it.
const NEGLIGIBLE: f64 = 1e-6;

/// A change of the coefficients: (term, degree, amount), with the largest amount first.
pub type Change = Vec<(usize, usize, f64)>;

#[derive(Clone, Debug)]
pub struct Visibility {
    pub rank: usize,
    /// The rank of the level-N Jacobian, to which gauge fields may add.
    pub truncated_rank: usize,
    /// How many of the invisible directions are gauge fields.
    pub gauge: usize,
    /// The largest singular value over the least that counts.
    pub condition: f64,
    pub invisible: Vec<Change>,
    /// Weakest first, each with its singular value.
    pub weak: Vec<(f64, Change)>,
    /// The L² norm of the fitted terms, and its standard error within the visible directions.
    pub norm: f64,
    pub standard_error: f64,
    /// Whether the penalty outweighs the data in every direction.
    pub drowned: bool,
}

impl Visibility {
    /// `deviation` is that of each residual of `model`.
    pub fn new(
        unknowns: &Unknowns,
        gauge: &Mat<f64>,
        coefficients: &[f64],
        model: &Quadratic,
        deviation: f64,
    ) -> Result<Self> {
        let norms = unknowns.norms();
        let (singular_values, directions) = if gauge.ncols() == 0 {
            (model.singular_values.clone(), model.directions.clone())
        } else {
            let jacobian = model.jacobian();
            let physical = &jacobian - &jacobian * gauge * gauge.transpose();
            let (_, values, vectors) = decompose(physical.as_ref())?;
            (values, vectors)
        };
        let rank = singular_values.partition_point(|&s| s > model.resolution);
        let seen = &singular_values[..rank];
        let norm = Col::from_fn(norms.len(), |i| coefficients[i] * norms[i]).norm_l2();
        // Data that show nothing drive α to infinity, which is no evidence that the start is right.
        let strongest = seen.first().map_or(f64::INFINITY, |s| s * s);
        let prior = model.regularisation.min(strongest);
        let variance: f64 = seen.iter().map(|s| 1.0 / (s * s + prior)).sum();
        let change = |scaled: &[f64]| {
            let plain: Vec<_> = scaled
                .iter()
                .zip(&norms)
                .map(|(z, norm)| z / norm)
                .collect();
            let mut order: Vec<_> = (0..plain.len()).collect();
            // Rounding must not decide between components that are equal.
            order.sort_by(|&a, &b| (plain[b].abs() as f32).total_cmp(&(plain[a].abs() as f32)));
            let amounts = order
                .iter()
                .map(|&u| (unknowns.label(u), plain[u] / plain[order[0]]));
            let kept = amounts.take_while(|(_, amount)| amount.abs() > NEGLIGIBLE);
            kept.map(|((term, degree), amount)| (term, degree, amount))
                .collect()
        };
        let is_weak = |&i: &usize| norm > 0.0 && deviation / seen[i] > WEAK * norm;
        let weak = (0..rank).rev().filter(is_weak);
        let null_space = echelon(directions.get(.., rank..));
        Ok(Self {
            rank,
            truncated_rank: model.rank(),
            gauge: gauge.ncols(),
            condition: seen.last().map_or(1.0, |least| seen[0] / least),
            invisible: (0..null_space.ncols())
                .map(|j| change(null_space.col_as_slice(j)))
                .collect(),
            weak: weak
                .map(|i| (seen[i], change(directions.col_as_slice(i))))
                .collect(),
            norm,
            standard_error: deviation * variance.sqrt(),
            drowned: model.regularisation > strongest,
        })
    }
}

/// A basis of the same span in which each column has a row to itself, so that an unknown that is
/// invisible alone appears alone. Gauss–Jordan elimination, with the columns in order of those rows.
fn echelon(basis: MatRef<'_, f64>) -> Mat<f64> {
    let (mut basis, mut pivots) = (basis.to_owned(), Vec::new());
    for j in 0..basis.ncols() {
        let column = basis.col(j).to_owned();
        let largest = column.norm_max();
        let row = column
            .iter()
            .position(|x| x.abs() >= 0.99 * largest)
            .unwrap_or(0);
        for other in (0..basis.ncols()).filter(|&other| other != j) {
            let factor = basis[(row, other)] / column[row];
            let entries = basis.col_as_slice_mut(other).iter_mut();
            entries
                .zip(column.iter())
                .for_each(|(x, pivot)| *x -= factor * pivot);
        }
        pivots.push((row, j));
    }
    pivots.sort_unstable();
    Mat::from_fn(basis.nrows(), basis.ncols(), |i, j| basis[(i, pivots[j].1)])
}

//! The triangular factor of a tall matrix that arrives in blocks of rows.
//!
//! AᵀA = RᵀR, so R has the singular values of A. Unlike AᵀA itself it keeps the small ones, on which
//! the rank depends.

use faer::Mat;

/// Rows are reduced once they outnumber the columns by this factor.
const PATIENCE: usize = 4;

/// A matrix with the same Gram matrix as `rows`, and no more rows than columns.
pub fn reduced(rows: Mat<f64>) -> Mat<f64> {
    if rows.nrows() <= rows.ncols() {
        return rows;
    }
    rows.qr().thin_R().to_owned()
}

pub struct Triangle(Mat<f64>);

impl Triangle {
    pub fn new(columns: usize) -> Self {
        Self(Mat::zeros(0, columns))
    }

    pub fn push(&mut self, rows: &Mat<f64>) {
        let (known, columns) = self.0.shape();
        (self.0).resize_with(known + rows.nrows(), columns, |i, j| rows[(i - known, j)]);
        if self.0.nrows() > PATIENCE * columns {
            self.0 = reduced(std::mem::replace(&mut self.0, Mat::new()));
        }
    }

    /// A square factor.
    pub fn finish(self) -> Mat<f64> {
        let mut factor = reduced(self.0);
        factor.resize_with(factor.ncols(), factor.ncols(), |_, _| 0.0);
        factor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gram_matrix_survives_zero_and_repeated_columns() {
        let entry = |i: usize, j: usize| match j % 5 {
            1 => 0.0,
            3 => (i as f64).sin(),
            _ => ((i * i + 1) as f64 * (j + 1) as f64).cos(),
        };
        let (all, mut triangle) = (Mat::from_fn(700, 70, entry), Triangle::new(70));
        for first in (0..700).step_by(100) {
            triangle.push(&reduced(all.subrows(first, 100).to_owned()));
        }
        let factor = triangle.finish();
        let defect = factor.transpose() * &factor - all.transpose() * &all;
        assert!(defect.norm_max() < 1e-11, "{}", defect.norm_max());
    }
}

//! The dense complex operations that merging needs, on faer's kernels.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
    solve_unit_upper_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::tally::tally;

/// Operations worth handing to another thread.
pub const TASK_COST: f64 = 4e6;

/// sum += factor·left·right.
pub fn add_product(
    sum: MatMut<'_, Complex64>,
    factor: f64,
    left: MatRef<'_, Complex64>,
    right: MatRef<'_, Complex64>,
) {
    let columns = sum.ncols();
    if worth_splitting(left.nrows() * left.ncols(), columns) {
        let ((first, second), (right_first, right_second)) = (
            sum.split_at_col_mut(columns / 2),
            right.split_at_col(columns / 2),
        );
        rayon::join(
            || add_product(first, factor, left, right_first),
            || add_product(second, factor, left, right_second),
        );
    } else {
        tally(8 * left.nrows() * left.ncols() * columns);
        matmul(sum, Accum::Add, left, right, factor.into(), Par::Seq);
    }
}

/// Depends on sizes alone, so that results do not depend on the number of threads.
fn worth_splitting(per_column: usize, columns: usize) -> bool {
    columns >= 128 && 8.0 * (per_column * columns) as f64 > 2.0 * TASK_COST
}

/// A square matrix A, factored with row pivoting.
pub struct Factored {
    factors: Mat<Complex64>,
    /// Row i of LU is row `order[i]` of A.
    order: Vec<usize>,
}

impl Factored {
    pub fn new(mut factors: Mat<Complex64>) -> Self {
        let size = factors.nrows();
        tally(8 * size.pow(3) / 3);
        let (mut order, mut inverse) = (vec![0usize; size], vec![0; size]);
        let needed =
            lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, Default::default());
        let mut memory = MemBuffer::new(needed);
        lu_in_place(
            factors.as_mut(),
            &mut order,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        );
        Self { factors, order }
    }

    /// A stand-in for the least singular value.
    pub fn least_pivot(&self) -> f64 {
        let pivots = self.factors.diagonal().column_vector().iter();
        pivots
            .map(|z| z.norm_sqr())
            .fold(f64::INFINITY, f64::min)
            .sqrt()
    }

    /// A⁻¹·right.
    pub fn solve(&self, right: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let mut result = Mat::from_fn(right.nrows(), right.ncols(), |i, j| {
            right[(self.order[i], j)]
        });
        by_columns(result.as_mut(), &|mut block| {
            solve_unit_lower_triangular_in_place(self.factors.as_ref(), block.rb_mut(), Par::Seq);
            solve_upper_triangular_in_place(self.factors.as_ref(), block, Par::Seq);
        });
        result
    }

    /// left ← left·A⁻¹.
    pub fn divide(&self, mut left: MatMut<'_, Complex64>) {
        let mut result = left.rb().to_owned();
        by_columns(result.as_mut().transpose_mut(), &|mut block| {
            solve_lower_triangular_in_place(self.factors.transpose(), block.rb_mut(), Par::Seq);
            solve_unit_upper_triangular_in_place(self.factors.transpose(), block, Par::Seq);
        });
        for (column, &place) in result.col_iter().zip(&self.order) {
            left.rb_mut().col_mut(place).copy_from(column);
        }
    }
}

fn by_columns(matrix: MatMut<'_, Complex64>, solve: &(dyn Fn(MatMut<'_, Complex64>) + Sync)) {
    let columns = matrix.ncols();
    if worth_splitting(matrix.nrows().pow(2), columns) {
        let (first, second) = matrix.split_at_col_mut(columns / 2);
        rayon::join(|| by_columns(first, solve), || by_columns(second, solve));
    } else {
        tally(8 * matrix.nrows().pow(2) * columns);
        solve(matrix);
    }
}

//! One crossing of a slab: the choice of kernel, threads and instruction set.

use faer::MatMut;
use faer::reborrow::ReborrowMut;
use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::collocation::Collocation;
use super::geometry::{Method, Slab};
use super::series::Series;
use crate::forward::algebra::TASK_COST;
use crate::forward::channels::Channels;
use crate::forward::simd::lanes::Double;
use crate::forward::simd::panel::Scratch;

/// Columns are shared among threads in multiples of this, the widest vector in use.
const COLUMN_BLOCK: usize = 16;

impl Slab<'_> {
    /// Replaces each column of `states` by its value at the far end, and returns the relative
    /// truncation error. `samples` receives its values at the Gauss nodes, stacked.
    pub fn propagate(
        &self,
        channels: &Channels,
        states: MatMut<'_, Complex64>,
        samples: Option<MatMut<'_, Complex64>>,
    ) -> f64 {
        let kernel = match self.method {
            Method::Series => Kernel::Series(Series::new(self, channels)),
            Method::Collocation => Kernel::Collocation(Collocation::new(self, channels)),
        };
        let run = |(states, samples)| {
            Arch::new().dispatch(Task {
                kernel: &kernel,
                states,
                samples,
            })
        };
        let columns = states.ncols();
        let threads = if self.cost * columns as f64 > 2.0 * TASK_COST {
            rayon::current_num_threads()
        } else {
            1
        };
        if threads == 1 {
            return run((states, samples));
        }
        // Two tasks to a thread, so that one that finishes early can take another.
        let width = columns.div_ceil(2 * threads).next_multiple_of(COLUMN_BLOCK);
        let mut sample_blocks = samples.map(|all| column_blocks(all, width));
        let tasks: Vec<_> = column_blocks(states, width)
            .map(|block| (block, sample_blocks.as_mut().and_then(Iterator::next)))
            .collect();
        tasks.into_par_iter().map(run).reduce(|| 0.0, f64::max)
    }
}

fn column_blocks(
    matrix: MatMut<'_, Complex64>,
    width: usize,
) -> impl Iterator<Item = MatMut<'_, Complex64>> {
    let mut rest = Some(matrix);
    std::iter::from_fn(move || {
        let matrix = rest.take().filter(|matrix| matrix.ncols() > 0)?;
        let cut = width.min(matrix.ncols());
        let (block, tail) = matrix.split_at_col_mut(cut);
        rest = Some(tail);
        Some(block)
    })
}

enum Kernel<'a> {
    Series(Series<'a>),
    Collocation(Collocation),
}

/// The work of one thread, compiled for each instruction set and chosen at run time.
struct Task<'a, 'b> {
    kernel: &'a Kernel<'a>,
    states: MatMut<'b, Complex64>,
    samples: Option<MatMut<'b, Complex64>>,
}

impl WithSimd for Task<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> f64 {
        let mut error = 0f64;
        let mut scratch = <[Scratch; 2]>::default();
        let lanes = match self.kernel {
            Kernel::Series(_) => S::F64_LANES,
            Kernel::Collocation(_) => S::F32_LANES,
        };
        for first in (0..self.states.ncols()).step_by(lanes) {
            let width = lanes.min(self.states.ncols() - first);
            let states = self.states.rb_mut().subcols_mut(first, width);
            let samples = self
                .samples
                .as_mut()
                .map(|all| all.rb_mut().subcols_mut(first, width));
            error = error.max(match self.kernel {
                Kernel::Series(series) => {
                    series.propagate(Double(simd), &mut scratch[0], states, samples)
                }
                Kernel::Collocation(rule) => rule.propagate(simd, &mut scratch, states, samples),
            });
        }
        error
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;
    use crate::forward::channels::Band;
    use crate::forward::potential::{Basis, Potential};
    use crate::waveguide::Spectrum;
    use crate::{Problem, Result};

    #[test]
    fn every_instruction_set_and_precision_agrees_with_the_series() -> Result<()> {
        for name in ["mixed", "klein-gordon"] {
            let problem = Problem::load(format!("examples/problems/{name}.toml"))?;
            let potential = Potential::new(&problem, &Basis::Hermite(10), 1e-12)?;
            let spectrum = Spectrum::new(problem.model(), &problem.energies()[0]);
            let band = Band::spanning([spectrum.energy()].into_iter());
            let channels = Channels::of(&spectrum, 10, band);
            let slab = Slab {
                potential: &potential,
                piece: &potential.pieces[0],
                start: -1.0,
                span: 0.4 / potential.pieces[0].length,
                method: Method::Series,
                nodes: 14,
                tolerance: 1e-16,
                cost: 0.0,
            };
            // States far outside the range of `f32`, and side by side.
            let size = |column: usize| 1e-200_f64.powi(column as i32 % 3 - 1);
            let start = Mat::from_fn(channels.size(), channels.size(), |i, j| {
                Complex64::from(if i == j { size(j) } else { 0.0 })
            });
            let mut expected = start.clone();
            slab.propagate(&channels, expected.as_mut(), None);

            let kernel = Kernel::Collocation(Collocation::new(&slab, &channels));
            let mut sets = vec![Arch::Scalar, Arch::new()];
            #[cfg(target_arch = "x86_64")]
            sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
            for set in sets {
                let mut states = start.clone();
                set.dispatch(Task {
                    kernel: &kernel,
                    states: states.as_mut(),
                    samples: None,
                });
                for (j, column) in (states - &expected).col_iter().enumerate() {
                    let close = column.iter().all(|z| (z / size(j)).norm() < 4e-15);
                    assert!(close, "{name}, {set:?}, column {j}");
                }
            }
        }
        Ok(())
    }
}

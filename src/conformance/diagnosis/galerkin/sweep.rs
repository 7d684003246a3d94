//! Solving a [`System`] by Taylor steps from left to right.
//!
//! The solutions that fit the left lead are c = known·[free; arriving], and send sent·[the same]
//! into it. After each step the free amplitudes are chosen anew, as the first components of c there,
//! which keeps growth out of the matrices.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::overlaps::Overlaps;
use super::system::{Matrix, Span, System};
use crate::conformance::diagnosis::evidence::Evidence;
use crate::conformance::diagnosis::sheet::Sheet;
use crate::waveguide::legendre;
use crate::{Direction, Exact, Levels, Mode, Model, Quantity};

/// The label of the mode that [`Span::ExtraUpper`] adds.
pub const SPURIOUS: Mode = Mode::right(0);
/// A step samples V at this many points, and is halved unless two degrees fewer would do.
const SAMPLES: usize = 12;
/// The most by which a step may turn or grow a solution, in radians.
const REACH: f64 = 4.0;
/// The products that one solve may take, each counted by the cube of its size: a few seconds.
const BUDGET: f64 = 4e9;

/// The matrix that is asked for, at one energy. `None` if that would take long, or if the problem has
/// no N or no such span.
pub fn solve(evidence: &Evidence, span: Span, overlaps: Overlaps, energy: usize) -> Option<Sheet> {
    let (problem, spectrum) = (&evidence.problem, &evidence.spectra[energy]);
    let Levels::Fixed(levels) = problem.levels() else {
        return None;
    };
    // Not even the shortest guide could be crossed within the budget.
    let is_too_large = 30.0 * (2.0 * levels as f64).powi(3) > BUDGET;
    if is_too_large
        || evidence.is_out_of_time()
        || (span != Span::Right && problem.model() != Model::Dirac)
    {
        return None;
    }
    let system = System::new(problem, spectrum, levels, span, overlaps);
    let (modes, cuts, hull) = (system.modes(), problem.cuts(), problem.hull());
    let tr = |strength| {
        let (rows, columns) = (modes.clone(), modes.clone());
        Some(Sheet {
            rows,
            columns,
            values: Sweep::new(&system, strength).across(&cuts)?,
        })
    };
    let s = |strength| {
        let end = |side| &hull[usize::from(side == Direction::Right)];
        let root = |mode: Mode| spectrum.flux(mode.level).sqrt();
        Some(
            tr(strength)?
                .restricted(|mode| spectrum.is_open(mode.level))
                .scaled(
                    |out| spectrum.phase(out, end(out.direction)).conj() * root(out),
                    |incoming| {
                        spectrum.phase(incoming, end(incoming.direction.opposite()))
                            / root(incoming)
                    },
                ),
        )
    };
    match evidence.quantity {
        Quantity::Tr => tr(1.0),
        Quantity::S => s(1.0),
        Quantity::Born => {
            // A central difference in the strength of V.
            let largest = evidence.truth[energy]
                .values
                .iter()
                .map(|z| z.norm())
                .fold(1.0, f64::max);
            let step = 1e-5 / largest;
            let (mut sheet, opposite) = (s(step)?, s(-step)?);
            sheet.values = (sheet.values - opposite.values) / Complex64::from(2.0 * step);
            Some(sheet)
        }
    }
}

struct Sweep<'a> {
    system: &'a System<'a>,
    strength: f64,
    known: Matrix,
    sent: Matrix,
    spent: f64,
}

impl<'a> Sweep<'a> {
    fn new(system: &'a System<'a>, strength: f64) -> Self {
        Self {
            system,
            strength,
            known: system.leads(),
            sent: Matrix::identity(system.counts[0], system.size()),
            spent: 0.0,
        }
    }

    /// TR.
    fn across(mut self, cuts: &[&Exact]) -> Option<Matrix> {
        for piece in cuts.windows(2) {
            let length = (piece[1] - piece[0]).to_f64();
            let (mut done, mut step) = (0.0, length.min(REACH / self.system.rate(0.0)));
            while done < length {
                let width = step.min(length - done);
                if self.advance(piece[0], done, width)? {
                    (done, step) = (
                        if width < step { length } else { done + width },
                        1.2 * width,
                    );
                } else {
                    step = width / 2.0;
                }
            }
        }
        // At the right end the same c is a sum of modes. Solve for the free and leaving amplitudes.
        let (leads, left, size) = (
            self.system.leads(),
            self.system.counts[0],
            self.system.size(),
        );
        let side_by_side = |first: &Matrix, second: &Matrix| {
            Matrix::from_fn(size, size, |i, j| {
                if j < left {
                    first[(i, j)]
                } else {
                    -second[(i, j)]
                }
            })
        };
        let inverse = side_by_side(&self.known, &leads).try_inverse()?;
        let mut tr = product(&inverse, &side_by_side(&leads, &self.known));
        let amplitudes = Matrix::from_fn(size, size, |i, j| {
            if i < left {
                tr[(i, j)]
            } else {
                f64::from(i == j).into()
            }
        });
        tr.rows_mut(0, left)
            .copy_from(&product(&self.sent, &amplitudes));
        Some(tr)
    }

    /// Takes one step, unless it is too long. `None` once the budget is spent.
    fn advance(&mut self, start: &Exact, from: f64, width: f64) -> Option<bool> {
        let (left, size) = (self.system.counts[0], self.system.size());
        let Some(powers) = self.generator(start, from, width) else {
            return self.spend(SAMPLES).map(|()| false);
        };
        let (mut terms, mut sum) = (vec![self.known.clone()], self.known.clone());
        // Two small terms in a row, since every other may vanish.
        while terms.len() <= powers.len()
            || terms
                .iter()
                .rev()
                .take(2)
                .any(|term| largest(term) > 1e-16 * largest(&sum))
        {
            self.spend(powers.len().min(terms.len()))?;
            let mut next = Matrix::zeros(size, size);
            for (power, term) in powers.iter().zip(terms.iter().rev()) {
                add_product(&mut next, 1.0 / terms.len() as f64, power, term);
            }
            sum += &next;
            terms.push(next);
        }
        let choice = Matrix::from_fn(size, size, |i, j| {
            if i < left {
                sum[(i, j)]
            } else {
                f64::from(i == j).into()
            }
        });
        let rebase = choice.try_inverse()?;
        (self.known, self.sent) = (product(&sum, &rebase), product(&self.sent, &rebase));
        Some(true)
    }

    fn spend(&mut self, products: usize) -> Option<()> {
        self.spent += products as f64 * ((self.system.size() as f64).powi(3) + 1e4);
        (self.spent < BUDGET).then_some(())
    }

    /// The power series of width·iJ(H − V) in s, which runs from 0 to 1 over the step.
    fn generator(&self, start: &Exact, from: f64, width: f64) -> Option<Vec<Matrix>> {
        let (left, size) = (self.system.counts[0], self.system.size());
        let rule = legendre::gauss(SAMPLES);
        let distances: Vec<_> = rule
            .iter()
            .map(|(t, _)| from + width * (t + 1.0) / 2.0)
            .collect();
        let samples = self.system.potential(start, &distances);
        let row_sums = samples.iter().flat_map(|v| {
            v.row_iter()
                .map(|row| row.iter().map(|z| z.l1_norm()).sum::<f64>())
        });
        let norm = row_sums.fold(0.0, f64::max);
        // Rows sum to more than the norm, and so a step may reach further by their measure.
        if width * self.system.rate(self.strength.abs() * norm) > 1.5 * REACH {
            return None;
        }
        let mut powers = vec![self.system.free()];
        for degree in 0..SAMPLES {
            let mut coefficient = Matrix::zeros(size, size);
            for (&(t, weight), sample) in rule.iter().zip(&samples) {
                let factor =
                    (degree as f64 + 0.5) * weight * legendre::polynomials(t).nth(degree)?;
                coefficient.zip_apply(sample, |sum, value| *sum += factor * value);
            }
            if width * largest(&coefficient) <= 1e-13 * (width * norm).max(0.1) {
                continue;
            } else if degree + 2 >= SAMPLES {
                return None;
            }
            let mut unit = vec![0.0; degree + 1];
            unit[degree] = self.strength;
            powers.resize(degree + 1, Matrix::zeros(size, size));
            for (power, factor) in powers.iter_mut().zip(legendre::taylor(&unit, -1.0, 2.0)) {
                power.zip_apply(&coefficient, |sum, value| *sum -= factor * value);
            }
        }
        for power in &mut powers {
            *power *= Complex64::new(0.0, width);
            power.rows_mut(0, left).neg_mut();
        }
        Some(powers)
    }
}

fn largest(matrix: &Matrix) -> f64 {
    matrix.iter().map(|z| z.l1_norm()).fold(0.0, f64::max)
}

/// By faer, which is several times faster than nalgebra on complex matrices.
fn add_product(sum: &mut Matrix, factor: f64, left: &Matrix, right: &Matrix) {
    let [left, right] =
        [left, right].map(|m| MatRef::from_column_major_slice(m.as_slice(), m.nrows(), m.ncols()));
    let sum = MatMut::from_column_major_slice_mut(sum.as_mut_slice(), left.nrows(), right.ncols());
    matmul(
        sum,
        Accum::Add,
        left,
        right,
        Complex64::from(factor),
        Par::Seq,
    );
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let mut product = Matrix::zeros(left.nrows(), right.ncols());
    add_product(&mut product, 1.0, left, right);
    product
}

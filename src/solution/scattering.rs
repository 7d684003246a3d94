//! A scattering matrix in double precision.

use std::ops::Index;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Quantity;
use crate::{Direction, Error, Exact, Mode, Result};

/// With an estimated error above this, a result is withheld rather than warned about.
pub(crate) const NO_DIGITS: f64 = 0.1;

/// S, TR or Born data at one energy, indexed by `(out mode, in mode)`.
///
/// Rows and columns both follow [`modes`](Self::modes). A mode keeps its label as it crosses the
/// guide, so transmission lies in the diagonal blocks and S = I when V = 0.
///
/// ```
/// use edgewave::{Direction, Mode, Problem, Quantity, Solver};
///
/// let problem = Problem::load("examples/problems/mixed.toml")?;
/// let solution = Solver::new().solve(&problem, Quantity::S)?;
/// let s = &solution.matrices()[0];
///
/// let backscattered = s[(Mode::right(1), Mode::left(0))];
/// assert!(backscattered.norm_sqr() < s.reflection(Direction::Left));
/// // Whatever the potential, one more channel is transmitted to the left than to the right.
/// assert!((s.conductance() - 1.0).abs() < 1e-12);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scattering {
    energy: Exact,
    quantity: Quantity,
    modes: Vec<Mode>,
    matrix: DMatrix<Complex64>,
    error_estimate: f64,
}

impl Scattering {
    pub(crate) fn new(
        energy: Exact,
        quantity: Quantity,
        modes: Vec<Mode>,
        error_estimate: f64,
        entry: impl FnMut(usize, usize) -> Complex64,
    ) -> Self {
        let matrix = DMatrix::from_fn(modes.len(), modes.len(), entry);
        Self {
            energy,
            quantity,
            modes,
            matrix,
            error_estimate,
        }
    }

    /// The energy.
    pub fn energy(&self) -> &Exact {
        &self.energy
    }

    /// Which matrix this is.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The labels of the rows, and of the columns.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The whole matrix.
    pub fn matrix(&self) -> &DMatrix<Complex64> {
        &self.matrix
    }

    /// The matrix as faer sees it, without a copy.
    pub(crate) fn view(&self) -> MatRef<'_, Complex64> {
        MatRef::from_column_major_slice(self.matrix.as_slice(), self.modes.len(), self.modes.len())
    }

    /// The row or column of a mode.
    pub(crate) fn position(&self, mode: Mode) -> Option<usize> {
        self.modes.binary_search(&mode).ok()
    }

    /// The amplitude leaving in `out` for a unit wave arriving in `incoming`, if both are present.
    pub fn get(&self, out: Mode, incoming: Mode) -> Option<Complex64> {
        Some(self.matrix[(self.position(out)?, self.position(incoming)?)])
    }

    /// An estimate, not a bound, of the largest error of an entry against the level-N problem. With
    /// automatic levels, [`truncation_estimate`](crate::Solution::truncation_estimate) comes on top.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// Σ|entry|² over waves that arrive moving in `direction` and keep it: for S, the total
    /// transmission.
    pub fn transmission(&self, direction: Direction) -> f64 {
        self.block_weight(direction, direction)
    }

    /// Σ|entry|² over waves that arrive moving in `direction` and turn back: for S, the total
    /// reflection.
    pub fn reflection(&self, direction: Direction) -> f64 {
        self.block_weight(direction.opposite(), direction)
    }

    /// Left-going minus right-going transmission. For S this is the quantised edge conductance:
    /// 1 for Dirac and 0 for Klein–Gordon, whatever the potential.
    pub fn conductance(&self) -> f64 {
        self.transmission(Direction::Left) - self.transmission(Direction::Right)
    }

    /// The largest entry of |M†M − I|. For S it would be zero in exact arithmetic.
    pub fn unitarity_defect(&self) -> f64 {
        let (view, size) = (self.view(), self.modes.len());
        let mut defect = Mat::<Complex64>::identity(size, size);
        matmul(
            &mut defect,
            Accum::Add,
            view.adjoint(),
            view,
            (-1.0).into(),
            Par::Seq,
        );
        let entries = defect.col_iter().flat_map(|column| column.iter());
        entries.map(|z| z.norm_sqr()).fold(0.0, f64::max).sqrt()
    }

    pub(crate) fn check_has_digits(&self) -> Result<()> {
        if self.error_estimate <= NO_DIGITS {
            return Ok(());
        }
        let error = Error::accuracy(format!(
            "at E = {} the problem is too ill-conditioned for f64 to give any digit (a bound state or a \
             resonance lies within rounding of this energy, or a formula varies too fast); use the oracle",
            self.energy.brief()
        ));
        Err(error.concerning("digits"))
    }

    /// The largest difference between the entries of two matrices over the same modes.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        assert_eq!(self.modes, other.modes);
        let pairs = self.matrix.iter().zip(&other.matrix);
        pairs
            .map(|(a, b)| (a - b).norm_sqr())
            .fold(0.0, f64::max)
            .sqrt()
    }

    fn block_weight(&self, out: Direction, incoming: Direction) -> f64 {
        let moving = |way| (0..self.modes.len()).filter(move |&i| self.modes[i].direction == way);
        let block = moving(incoming).flat_map(|j| moving(out).map(move |i| (i, j)));
        block.map(|place| self.matrix[place].norm_sqr()).sum()
    }
}

/// # Panics
///
/// If either mode is not among [`Scattering::modes`]; [`Scattering::get`] does not.
impl Index<(Mode, Mode)> for Scattering {
    type Output = Complex64;

    fn index(&self, (out, incoming): (Mode, Mode)) -> &Complex64 {
        let position = |mode| {
            (self.position(mode))
                .unwrap_or_else(|| panic!("there is no mode {mode} at E = {}", self.energy))
        };
        &self.matrix[(position(out), position(incoming))]
    }
}

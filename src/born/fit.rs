//! From transforms at several frequencies to Legendre series in x: the linear map of Theorem 3.6.
//!
//! The coefficients are real, so each frequency gives two equations, and they are solved by least
//! squares. The field b leaves the σ₂ and σ₃ parts open by a gauge field; of all the answers, the one
//! of least L² norm is taken.

use faer::Mat;
use num_complex::Complex64;

use super::plan::{Component, Plan, Scheme};
use crate::problem::limits;
use crate::waveguide::Spectrum;
use crate::waveguide::fourier::{spherical_bessel, transform};
use crate::{Error, Exact, Mode, Model, Pauli, Profile, Result, Term};

/// A condition number past which the frequencies are taken not to determine the coefficients.
const MAX_CONDITION: f64 = 1e13;
/// Equations times unknowns squared in one system: about a minute.
const MAX_WORK: f64 = 2e10;

/// The Legendre polynomials up to a degree, on an interval.
pub(crate) struct Polynomials {
    /// A term with every coefficient zero.
    blank: Term,
}

/// A potential that matches the transforms as well as its degree allows.
pub(crate) struct Fit {
    pub terms: Vec<Term>,
    /// The largest condition number among the systems solved.
    pub condition: f64,
    /// The ℓ² norm of what the potential leaves unexplained, relative to that of the transforms.
    pub residual: f64,
}

impl Polynomials {
    pub fn new(support: [Exact; 2], degree: usize) -> Result<Self> {
        if degree > limits::DEGREE {
            let limit = limits::DEGREE;
            return Err(Error::input(format!(
                "the degree is {degree}, past the limit of {limit}"
            )));
        }
        let blank = Term::new(support, vec![0.into(); degree + 1], Profile::Constant)?;
        Ok(Self { blank })
    }

    fn size(&self) -> usize {
        self.blank.legendre().len()
    }

    /// The transforms at ξ of √(2j + 1)·Pⱼ, which all have the same L² norm.
    fn transforms(&self, xi: &Exact) -> Vec<Complex64> {
        let [left, right] = self.blank.support();
        let [centre, half] = [left + right, right - left].map(|x| &x / &2.into());
        // At the energy ξ, the edge state is e^{−iξx}.
        let spectrum = Spectrum::new(Model::Dirac, xi);
        let wave = |x| spectrum.phase(Mode::left(0), x);
        let mut bessel = vec![0.0; self.size()];
        spherical_bessel((xi * &half).to_f64(), wave(&half).conj(), &mut bessel);
        let shift = half.to_f64() * wave(&centre);
        let of_degree = |j: usize| {
            let mut series = vec![0.0; j + 1];
            series[j] = normaliser(j);
            shift * transform(&series, &bessel).0
        };
        (0..self.size()).map(of_degree).collect()
    }

    /// Fits the values that each plan's reconstruction gave.
    pub fn fit(&self, scheme: Scheme, plans: &[Plan], values: &[Vec<Complex64>]) -> Result<Fit> {
        let (size, orders) = (self.size(), scheme.order() + 1);
        let transforms: Vec<_> = plans.iter().map(|p| self.transforms(p.xi())).collect();
        let unknowns = scheme.unknowns();
        let first_field = unknowns.partition_point(|u| u.component != Component::Field);

        // v₀ and v₁: one matrix, and a right-hand side for each unknown.
        let direct = LeastSquares::solve(
            [plans.len(), size, first_field],
            size,
            |row, j| transforms[row][j],
            |row, unknown| values[row][unknown],
        )?;
        let mut series: Vec<f64> = direct
            .solution
            .col_iter()
            .flat_map(|c| c.iter())
            .copied()
            .collect();
        let (mut condition, mut misfit) = (direct.condition, direct.misfit);

        if scheme.is_hermitian() {
            // b̂ₖ = iξ v̂ₖ,₂ + √(k+1) v̂ₖ₊₁,₃ − √k v̂ₖ₋₁,₃. The gauge fields of this degree are those of a
            // χ of order below K that vanishes at both ends.
            let fields = orders + 1;
            let entry = |row: usize, column: usize| {
                let (at, k) = (row / fields, row % fields);
                let (part, order) = (column / size / orders, column / size % orders);
                let factor = match part {
                    0 if order == k => Complex64::new(0.0, plans[at].xi().to_f64()),
                    1 if order == k + 1 => (order as f64).sqrt().into(),
                    1 if order + 1 == k => (-(k as f64).sqrt()).into(),
                    _ => Complex64::ZERO,
                };
                factor * transforms[at][column % size]
            };
            let vector = LeastSquares::solve(
                [plans.len() * fields, 2 * orders * size, 1],
                2 * orders * size - scheme.order() * size.saturating_sub(2),
                entry,
                |row, _| values[row / fields][first_field + row % fields],
            )?;
            series.extend(vector.solution.col(0).iter());
            (condition, misfit) = (condition.max(vector.condition), misfit.hypot(vector.misfit));
        }

        let term = |(index, series): (usize, &[f64])| {
            let coefficients = series
                .iter()
                .enumerate()
                .map(|(j, c)| (c * normaliser(j)).try_into());
            let (support, profile) = (self.blank.support(), Profile::ScaledHermite(index % orders));
            Term::new(
                support.clone(),
                coefficients.collect::<Result<_>>()?,
                profile,
            )
            .map(|term| term.with_pauli(Pauli::ALL[index / orders]))
        };
        let norm = values
            .iter()
            .flatten()
            .fold(0.0, |sum, z| z.norm().hypot(sum));
        Ok(Fit {
            terms: series
                .chunks(size)
                .enumerate()
                .map(term)
                .collect::<Result<_>>()?,
            condition,
            residual: if norm == 0.0 { 0.0 } else { misfit / norm },
        })
    }
}

fn normaliser(degree: usize) -> f64 {
    ((2 * degree + 1) as f64).sqrt()
}

/// The real solution of least norm of a complex system whose rank is known beforehand.
struct LeastSquares {
    solution: Mat<f64>,
    condition: f64,
    misfit: f64,
}

impl LeastSquares {
    fn solve(
        [rows, columns, sides]: [usize; 3],
        rank: usize,
        entry: impl Fn(usize, usize) -> Complex64,
        side: impl Fn(usize, usize) -> Complex64,
    ) -> Result<Self> {
        if 2.0 * rows as f64 * (columns as f64).powi(2) > MAX_WORK {
            return Err(Error::input(
                "the fit is past the limit on work; lower the degree, the order or the number of \
                 frequencies",
            ));
        }
        let undetermined = |why: String| {
            Error::input(format!(
                "the frequencies do not determine a potential of this degree ({why}); lower the \
                 degree, or give more values of xi, spaced by at most 2π over the support's length"
            ))
        };
        if 2 * rows < rank {
            let why = format!("{} equations for {rank} coefficients", 2 * rows);
            return Err(undetermined(why));
        }
        let part = |row: usize, z: Complex64| [z.re, z.im][row % 2];
        let matrix = Mat::from_fn(2 * rows, columns, |i, j| part(i, entry(i / 2, j)));
        let wanted = Mat::from_fn(2 * rows, sides, |i, j| part(i, side(i / 2, j)));
        let svd = (matrix.thin_svd())
            .map_err(|_| Error::accuracy("the least-squares fit did not converge"))?;
        let sizes = svd.S().column_vector();
        let condition = sizes[0] / sizes[rank - 1];
        if condition.is_nan() || condition > MAX_CONDITION {
            return Err(undetermined(format!("condition number {condition:.0e}")));
        }
        let projected = svd.U().subcols(0, rank).transpose() * &wanted;
        let scaled = Mat::from_fn(rank, sides, |i, j| projected[(i, j)] / sizes[i]);
        let solution = svd.V().subcols(0, rank) * scaled;
        let misfit = (matrix * &solution - wanted).norm_l2();
        Ok(Self {
            solution,
            condition,
            misfit,
        })
    }
}

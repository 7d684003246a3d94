//! A solver as a user might write it from the conventions, into which bugs can be seeded. It shares
//! no numerical code with edgewave, and suits short guides at low levels.
//!
//! It carries one transfer matrix across the guide, for (upper, lower) or for (u, u′).

use std::f64::consts::{PI, SQRT_2};

use edgewave::nalgebra::DMatrix;
use edgewave::num_complex::Complex64;
use edgewave::{Direction, Exact, Levels, Mode, Model, Pauli, Problem, Profile, Quantity, Term};

use crate::mutants::Row;

type Matrix = DMatrix<Complex64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    // The checker knows these.
    LevelsFromOne,
    ScaleOfV(f64),
    OpenLevelsOnly,
    BothAtN,
    LegendreInX,
    TransposedV,
    CoarseQuadrature(usize),
    ModeOrder,
    // And it does not know these.
    TermScaled(usize, f64),
    TermShifted(usize, f64),
    OrderOffByOne,
    WrongWidth(f64),
    MirroredInX,
    Monomials,
    NormalisedLegendre,
    LastCoefficientDropped,
    SigmasExchanged,
    NoCoupling,
    OneOverlap(usize, usize, f64),
    LadderFactor(f64),
    EnergyOff(f64),
    Damping(f64),
    GrowingClosedModes,
    WrongSpinor,
    FluxPower(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Extrapolated midpoint steps, of twice this order. 8 reaches rounding.
    Extrapolated(usize),
    /// This many steps on each piece, of orders 1, 2 and 4.
    Euler(usize),
    Midpoint(usize),
    RungeKutta(usize),
    /// Runge–Kutta steps that are even over the hull, and take no notice of jumps.
    Straddling(usize),
}

pub const EXACT: Method = Method::Extrapolated(8);

pub fn solve(problem: &Problem, quantity: Quantity, method: Method, bug: Option<Bug>) -> Vec<Row> {
    let at_strength = |strength: f64| -> Vec<_> {
        let at_energy = |energy: &Exact| {
            let mut solver = Solver::new(problem, energy, bug);
            solver
                .terms
                .iter_mut()
                .for_each(|(.., matrix)| *matrix *= Complex64::from(strength));
            solver.rows(quantity, method)
        };
        problem.energies().iter().flat_map(at_energy).collect()
    };
    if quantity != Quantity::Born {
        return at_strength(1.0);
    }
    // The derivative of S in the strength of V, by a difference of fourth order.
    const STEP: f64 = 2e-3;
    let [mut rows, b, c, d] = [1.0, -1.0, 2.0, -2.0].map(|k| at_strength(k * STEP));
    for (i, row) in rows.iter_mut().enumerate() {
        row.value = (8.0 * (row.value - b[i].value) - (c[i].value - d[i].value)) / (12.0 * STEP);
    }
    rows
}

fn hermite(n: usize, y: f64) -> f64 {
    let mut pair = (0.0, PI.powf(-0.25) * (-y * y / 2.0).exp());
    for k in (1..=n).map(|k| k as f64) {
        pair = (
            pair.1,
            ((2.0f64).sqrt() * y * pair.1 - (k - 1.0).sqrt() * pair.0) / k.sqrt(),
        );
    }
    pair.1
}

fn legendre(j: usize, t: f64) -> f64 {
    let next =
        |(below, p): (f64, f64), k: f64| (p, ((2.0 * k - 1.0) * t * p - (k - 1.0) * below) / k);
    (1..=j).map(|k| k as f64).fold((0.0, 1.0), next).1
}

/// Golub and Welsch's nodes, with the weights for an integrand that holds its own Gaussian.
fn gauss_hermite(count: usize) -> Vec<(f64, f64)> {
    let jacobi = DMatrix::from_fn(count, count, |i, j| {
        f64::from(i.abs_diff(j) == 1) * (i.max(j) as f64 / 2.0).sqrt()
    });
    let weight = |y| 1.0 / (0..count).map(|n| hermite(n, y).powi(2)).sum::<f64>();
    jacobi
        .symmetric_eigenvalues()
        .iter()
        .map(|&y| (y, weight(y)))
        .collect()
}

struct Solver<'a> {
    problem: &'a Problem,
    energy: &'a Exact,
    bug: Option<Bug>,
    is_dirac: bool,
    top: usize,
    /// The functions in the first block, which is the upper component or u.
    first: usize,
    /// Each term's support and matrix.
    terms: Vec<(&'a Term, [f64; 2], Matrix)>,
}

impl<'a> Solver<'a> {
    fn new(problem: &'a Problem, energy: &'a Exact, bug: Option<Bug>) -> Self {
        let Levels::Fixed(mut top) = problem.levels() else {
            panic!("the levels must be fixed")
        };
        if bug == Some(Bug::OpenLevelsOnly) {
            top = top.min(((energy.to_f64().powi(2) / 2.0).ceil() as usize).max(1) - 1);
        }
        let is_dirac = problem.model() == Model::Dirac;
        let first = top + usize::from(!is_dirac || bug == Some(Bug::BothAtN));
        let mut solver = Self {
            problem,
            energy,
            bug,
            is_dirac,
            top,
            first,
            terms: Vec::new(),
        };
        for (place, term) in problem.terms().iter().enumerate() {
            let (shift, factor) = match bug {
                Some(Bug::TermShifted(which, by)) if which == place => (by, 1.0),
                Some(Bug::TermScaled(which, by)) if which == place => (0.0, by),
                Some(Bug::ScaleOfV(by)) => (0.0, by),
                _ => (0.0, 1.0),
            };
            let support = term.support().each_ref().map(|x| x.to_f64() + shift);
            solver
                .terms
                .push((term, support, solver.matrix(term) * Complex64::from(factor)));
        }
        solver
    }

    fn size(&self) -> usize {
        self.first + self.top + 1
    }

    /// The block of a component, and its Hermite function.
    fn place(&self, i: usize) -> (usize, usize) {
        i.checked_sub(self.first).map_or((0, i), |n| (1, n))
    }

    fn overlaps(&self, profile: Profile) -> DMatrix<f64> {
        let (more, width) = match self.bug {
            Some(Bug::OrderOffByOne) => (1, 1.0),
            Some(Bug::WrongWidth(width)) => (0, width),
            _ => (0, 1.0),
        };
        let across = |y: f64| match profile {
            Profile::Hermite(k) => hermite(k + more, y / width),
            Profile::ScaledHermite(k) => {
                SQRT_2 * PI.powf(0.25) * hermite(k + more, SQRT_2 * y / width)
            }
            _ => 1.0,
        };
        let rule = match self.bug {
            Some(Bug::CoarseQuadrature(nodes)) => gauss_hermite(nodes),
            _ => (-120..=120).map(|i| (f64::from(i) / 10.0, 0.1)).collect(),
        };
        let mut overlaps = DMatrix::zeros(self.top + 1, self.top + 1);
        for (y, weight) in rule {
            let functions = DMatrix::from_fn(self.top + 1, 1, |n, _| hermite(n, y));
            overlaps += &functions * functions.transpose() * (weight * across(y));
        }
        match self.bug {
            Some(Bug::NoCoupling) => DMatrix::from_diagonal(&overlaps.diagonal()),
            Some(Bug::OneOverlap(i, j, by)) => {
                overlaps[(i.min(self.top), j.min(self.top))] += by;
                overlaps
            }
            _ => overlaps,
        }
    }

    /// What a term adds to the generator, but for its factor in x.
    fn matrix(&self, term: &Term) -> Matrix {
        let (o, l, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
        let sigma = match (term.pauli(), self.bug == Some(Bug::SigmasExchanged)) {
            (Pauli::Sigma0, _) => [[l, o], [o, l]],
            (Pauli::Sigma1, false) | (Pauli::Sigma2, true) => [[o, l], [l, o]],
            (Pauli::Sigma3, _) => [[l, o], [o, -l]],
            _ => [[o, -i], [i, o]],
        };
        let overlaps = self.overlaps(term.profile());
        Matrix::from_fn(self.size(), self.size(), |row, column| {
            let ((a, m), (b, n)) = (self.place(row), self.place(column));
            overlaps[(m, n)]
                * match self.bug {
                    _ if !self.is_dirac => f64::from((a, b) == (1, 0)).into(),
                    Some(Bug::TransposedV) => [-i, i][a] * sigma[b][a],
                    _ => [-i, i][a] * sigma[a][b],
                }
        })
    }

    fn free(&self) -> Matrix {
        let (energy, ladder) = match (self.energy.to_f64(), self.bug) {
            (e, Some(Bug::EnergyOff(by))) => (Complex64::from(e + by), 2.0),
            (e, Some(Bug::Damping(by))) => (Complex64::new(e, by), 2.0),
            (e, Some(Bug::LadderFactor(factor))) => (e.into(), 2.0 * factor),
            (e, _) => (e.into(), 2.0),
        };
        Matrix::from_fn(self.size(), self.size(), |row, column| {
            let ((a, m), (b, n)) = (self.place(row), self.place(column));
            let turn = [Complex64::I, -Complex64::I][a];
            match (self.is_dirac, a, b) {
                (true, ..) if row == column => turn * energy,
                (true, 0, 1) if n == m + 1 => -turn * (ladder * n as f64).sqrt(),
                (true, 1, 0) if m == n + 1 => -turn * (ladder * m as f64).sqrt(),
                (false, 0, 1) if m == n => Complex64::ONE,
                (false, 1, 0) if m == n => ladder * n as f64 - energy * energy,
                _ => Complex64::ZERO,
            }
        })
    }

    fn along(&self, term: &Term, [a, b]: [f64; 2], x: f64) -> f64 {
        let (t, degree) = ((2.0 * x - a - b) / (b - a), term.legendre().len() - 1);
        let polynomial = |j: usize| match self.bug {
            Some(Bug::LegendreInX) => legendre(j, x),
            Some(Bug::MirroredInX) => legendre(j, -t),
            Some(Bug::Monomials) => t.powi(j as i32),
            Some(Bug::NormalisedLegendre) => (j as f64 + 0.5).sqrt() * legendre(j, t),
            Some(Bug::LastCoefficientDropped) if j == degree && j > 0 => 0.0,
            _ => legendre(j, t),
        };
        (0..=degree)
            .map(|j| term.legendre()[j].to_f64() * polynomial(j))
            .sum()
    }

    fn cuts(&self) -> Vec<f64> {
        let mut cuts: Vec<_> = self
            .terms
            .iter()
            .flat_map(|(_, support, _)| *support)
            .collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        if cuts.is_empty() { vec![0.0] } else { cuts }
    }

    fn transfer(&self, method: Method) -> Matrix {
        let (mut cuts, free) = (self.cuts(), self.free());
        if let Method::Straddling(_) = method {
            cuts = vec![cuts[0], cuts[cuts.len() - 1]];
        }
        let mut state = Matrix::identity(self.size(), self.size());
        for piece in cuts.windows(2) {
            let slope = |x: f64, state: &Matrix| {
                let inside = x.clamp(piece[0] + 1e-12, piece[1] - 1e-12);
                let active = self
                    .terms
                    .iter()
                    .filter(|(_, [a, b], _)| (*a..*b).contains(&inside));
                let add = |sum, (term, ends, matrix): &(&Term, _, Matrix)| {
                    sum + matrix * Complex64::from(self.along(term, *ends, x))
                };
                active.fold(free.clone(), add) * state
            };
            let steps = match method {
                Method::Extrapolated(_) => ((piece[1] - piece[0]) * 6.0).ceil() as usize,
                Method::Euler(n)
                | Method::Midpoint(n)
                | Method::RungeKutta(n)
                | Method::Straddling(n) => n,
            };
            let h = (piece[1] - piece[0]) / steps as f64;
            for x in (0..steps).map(|i| piece[0] + h * i as f64) {
                state = step(method, &slope, x, h, state);
            }
        }
        state
    }

    /// A mode's ξ, its column and its flux. The extra upper function counts as a right-mover of level 0.
    fn wave(&self, mode: Mode) -> (Complex64, Matrix, f64) {
        let (n, e) = (mode.level, self.energy.to_f64());
        let gap = (&(self.energy * self.energy) - &Exact::from(2 * n as i64)).to_f64();
        let decay = if self.bug == Some(Bug::GrowingClosedModes) {
            -1.0
        } else {
            1.0
        };
        let k = if gap > 0.0 {
            Complex64::from(e.signum() * gap.sqrt())
        } else {
            Complex64::new(0.0, decay * (-gap).sqrt())
        };
        let (xi, mut column) = (
            k * f64::from(mode.direction.sign()),
            Matrix::zeros(self.size(), 1),
        );
        let mut flux = gap.max(0.0).sqrt();
        match (self.is_dirac, n, mode.direction) {
            (false, ..) => [column[n], column[self.first + n]] = [1.0.into(), Complex64::I * xi],
            (_, 0, Direction::Left) => (column[self.first], flux) = (1.0.into(), 1.0),
            (_, 0, Direction::Right) => (column[self.top], flux) = (1.0.into(), 1.0),
            _ => {
                let upper = if self.bug == Some(Bug::WrongSpinor) {
                    n
                } else {
                    2 * n
                };
                [column[n - 1], column[self.first + n]] = [(upper as f64).sqrt().into(), e - xi];
                column.normalize_mut();
                flux /= e.abs().max(1e-300);
            }
        }
        (xi, column, flux)
    }

    fn rows(&self, quantity: Quantity, method: Method) -> Vec<Row> {
        let right_movers = (self.top + 1 - self.first..=self.top).map(Mode::right);
        let modes: Vec<_> = (0..=self.top).map(Mode::left).chain(right_movers).collect();
        let waves: Vec<_> = modes.iter().map(|&mode| self.wave(mode)).collect();
        let leads = Matrix::from_fn(self.size(), self.size(), |i, j| waves[j].1[i]);
        let carried = self.transfer(method) * &leads;
        // carried·(leaving left, arriving right) = leads·(arriving left, leaving right).
        let [leaving, arriving] = [(&carried, &leads), (&leads, &carried)].map(|(left, right)| {
            Matrix::from_fn(self.size(), self.size(), |i, j| {
                if j <= self.top {
                    left[(i, j)]
                } else {
                    -right[(i, j)]
                }
            })
        });
        let tr = leaving
            .lu()
            .solve(&arriving)
            .expect("the energy is no bound state's");

        let (cuts, is_tr) = (self.cuts(), quantity == Quantity::Tr);
        let end = |is_right: bool| cuts[if is_right { cuts.len() - 1 } else { 0 }];
        let power = if let Some(Bug::FluxPower(power)) = self.bug {
            power
        } else {
            0.5
        };
        let value = |i: usize, j: usize| {
            let phase =
                Complex64::I * (waves[j].0 * end(j <= self.top) - waves[i].0 * end(i > self.top));
            tr[(i, j)]
                * if is_tr {
                    1.0.into()
                } else {
                    (waves[i].2 / waves[j].2).powf(power) * phase.exp()
                }
        };
        let is_real =
            |i: usize| !(self.problem.model() == Model::Dirac && modes[i] == Mode::right(0));
        let listed: Vec<_> = (0..modes.len())
            .filter(|&i| is_real(i) && (is_tr || waves[i].2 > 0.0))
            .collect();
        let mut held = listed.clone();
        if self.bug == Some(Bug::ModeOrder) {
            held.sort_by_key(|&i| modes[i].level);
        }
        let from = usize::from(self.bug == Some(Bug::LevelsFromOne));
        let label = |k: usize| Mode {
            level: modes[listed[k]].level + from,
            ..modes[listed[k]]
        };
        let row = |k: usize| Row {
            energy: self.energy.clone(),
            out: label(k / held.len()),
            incoming: label(k % held.len()),
            value: value(held[k / held.len()], held[k % held.len()]),
        };
        (0..held.len().pow(2)).map(row).collect()
    }
}

fn step(
    method: Method,
    slope: &dyn Fn(f64, &Matrix) -> Matrix,
    x: f64,
    h: f64,
    state: Matrix,
) -> Matrix {
    let moved = |from: &Matrix, by: f64, along: &Matrix| from + along * Complex64::from(by);
    let a = slope(x, &state);
    match method {
        Method::Euler(_) => moved(&state, h, &a),
        Method::Midpoint(_) => moved(&state, h, &slope(x + h / 2.0, &moved(&state, h / 2.0, &a))),
        Method::RungeKutta(_) | Method::Straddling(_) => {
            let b = slope(x + h / 2.0, &moved(&state, h / 2.0, &a));
            let c = slope(x + h / 2.0, &moved(&state, h / 2.0, &b));
            let d = slope(x + h, &moved(&state, h, &c));
            moved(&state, h / 6.0, &(moved(&a, 2.0, &(b + c)) + d))
        }
        // Gragg's rule with 2, 4, 6, … substeps, and Neville's scheme in the square of their length.
        Method::Extrapolated(columns) => {
            let mut table: Vec<Matrix> = Vec::new();
            for k in 1..=columns {
                let short = h / (2 * k) as f64;
                let mut pair = (state.clone(), moved(&state, short, &a));
                for i in 1..2 * k {
                    let next = moved(&pair.0, 2.0 * short, &slope(x + short * i as f64, &pair.1));
                    pair = (pair.1, next);
                }
                table.push(pair.1);
                for j in (1..k).rev() {
                    let share = 1.0 / ((k as f64 / j as f64).powi(2) - 1.0);
                    table[j - 1] = moved(&table[j], share, &(&table[j] - &table[j - 1]));
                }
            }
            table.swap_remove(0)
        }
    }
}

//! The level-N problem as c′ = M(x)c, and the modes of its leads.
//!
//! The vector c = (u, w) has the current |u|² − |w|², and M = i·diag(I, −I)·H with H Hermitian.
//!
//! - Dirac: u holds the coefficients of φ₀…φ_{N−1} in the upper component, and w those of φ₀…φ_N in
//!   the lower. Then H = E − [[0, a], [a*, 0]] − V, where aφₙ = √(2n)·φₙ₋₁.
//! - Klein–Gordon: the coefficients p of φ₀…φ_N obey p″ = −Kp with K = E² − 2n − V. For a constant κ,
//!   u and w are p ∓ ip′/κ, and 2H = κ·[[I, −I], [−I, I]] + [[K, K], [K, K]]/κ.

use rug::float::Constant;
use rug::{Complex, Float, Rational};

use super::dense::Dense;
use crate::{Mode, Model, Problem, Profile, Term};

pub(super) struct System<'a> {
    problem: &'a Problem,
    energy: &'a Rational,
    pub(super) bits: u32,
    /// The length of u.
    pub(super) upper: usize,
    kappa: f64,
    /// The share of M that each term has where its polynomial is 1.
    couplings: Vec<Dense>,
}

/// The fastest wavenumber or rate of decay in the leads, roughly.
fn kappa(problem: &Problem, energy: &Rational) -> f64 {
    1.0 + energy.to_f64().abs() + (2.0 * problem.levels as f64).sqrt()
}

/// Roughly how fast M makes solutions change just right of `x`, or changes itself.
pub(super) fn rate(problem: &Problem, energy: &Rational, x: &Rational) -> f64 {
    let share = |term: &Term| {
        let height: f64 = term.legendre.iter().map(|c| c.to_f64().abs()).sum();
        let width = Rational::from(&term.support[1] - &term.support[0]).to_f64();
        1.5 * height + term.legendre.len().pow(2) as f64 / width
    };
    let present = problem.terms.iter().filter(|term| is_present(term, x));
    kappa(problem, energy) + present.map(share).sum::<f64>()
}

fn is_present(term: &Term, x: &Rational) -> bool {
    term.support[0] <= *x && *x < term.support[1]
}

/// φ₀(y), …, φₙ(y) for n = `highest`.
fn hermite(highest: usize, y: &Float) -> Vec<Float> {
    let root = |n: usize| Float::with_val(y.prec(), n).sqrt();
    let pi = Float::with_val(y.prec(), Constant::Pi);
    let mut values = vec![root(0), ((-y.clone().square()).exp() / pi.sqrt()).sqrt()];
    for n in 0..highest {
        values.push((root(2) * y * &values[n + 1] - root(n) * &values[n]) / root(n + 1));
    }
    values.split_off(1)
}

/// ∫ φᵢφⱼf dy, by the trapezoid rule. The integrand is a polynomial times a Gaussian, negligible
/// beyond |y| = r, and so is its Fourier transform beyond 2r.
fn overlaps(profile: Profile, levels: usize, bits: u32) -> Dense {
    let (order, stretch) = match profile {
        Profile::Constant => return Dense::from_fn(bits, [levels + 1; 2], |i, j| u8::from(i == j)),
        Profile::Hermite(order) => (order, false),
        Profile::ScaledHermite(order) => (order, true),
    };
    let reach = ((4 * levels + 2 * order + 1) as f64).sqrt() + (1.4 * f64::from(bits)).sqrt();
    let (step, half) = (3.0 / reach, (reach * reach / 3.0) as i32 + 1);
    let (root_two, pi) = (
        Float::with_val(bits, 2).sqrt(),
        Float::with_val(bits, Constant::Pi),
    );
    let f = |y: &Float| match stretch {
        false => hermite(order, y).remove(order),
        true => {
            hermite(order, &(y.clone() * &root_two)).remove(order) * &root_two * pi.clone().root(4)
        }
    };
    let nodes = (-half..=half).map(|k| Float::with_val(bits, step) * k);
    let rows: Vec<_> = nodes.map(|y| (f(&y) * step, hermite(levels, &y))).collect();
    &Dense::from_fn(bits, [levels + 1, rows.len()], |i, k| {
        &rows[k].0 * &rows[k].1[i]
    }) * &Dense::from_fn(bits, [rows.len(), levels + 1], |k, j| &rows[k].1[j])
}

impl<'a> System<'a> {
    pub(super) fn new(problem: &'a Problem, energy: &'a Rational, bits: u32) -> Self {
        let mut system = Self {
            problem,
            energy,
            bits,
            upper: problem.levels + usize::from(problem.model == Model::KleinGordon),
            kappa: kappa(problem, energy),
            couplings: Vec::new(),
        };
        system.couplings = problem.terms.iter().map(|t| system.coupling(t)).collect();
        system
    }

    fn size(&self) -> usize {
        self.upper + self.problem.levels + 1
    }

    fn number<T>(&self, value: T) -> Complex
    where
        Complex: rug::Assign<T>,
    {
        Complex::with_val(self.bits, value)
    }

    pub(super) fn identity(&self) -> Dense {
        Dense::from_fn(self.bits, [self.size(); 2], |i, j| u8::from(i == j))
    }

    /// An index of c, as its part (0 for u and 1 for w) and the order of its Hermite function.
    fn place(&self, index: usize) -> (usize, usize) {
        (index.checked_sub(self.upper)).map_or((0, index), |order| (1, order))
    }

    /// M, from the entries of H by their places.
    fn generator(&self, h: impl Fn((usize, usize), (usize, usize)) -> Complex) -> Dense {
        let entry = |i, j| h(self.place(i), self.place(j)).mul_i(i >= self.upper);
        Dense::from_fn(self.bits, [self.size(); 2], entry)
    }

    fn coupling(&self, term: &Term) -> Dense {
        let pauli = [
            [[(1, 0), (0, 0)], [(0, 0), (1, 0)]],
            [[(0, 0), (1, 0)], [(1, 0), (0, 0)]],
            [[(0, 0), (0, -1)], [(0, 1), (0, 0)]],
            [[(1, 0), (0, 0)], [(0, 0), (-1, 0)]],
        ][term.pauli];
        let overlaps = overlaps(term.profile, self.problem.levels, self.bits);
        self.generator(|(a, i), (b, j)| match self.problem.model {
            Model::Dirac => -self.number(pauli[a][b]) * overlaps.at(i, j),
            Model::KleinGordon => -overlaps.at(i, j).clone() / (2.0 * self.kappa),
        })
    }

    /// M where V = 0.
    fn free(&self) -> Dense {
        self.generator(
            |row, col| match (self.problem.model, row.min(col), row.max(col)) {
                (Model::Dirac, ..) if row == col => self.number(self.energy),
                (Model::Dirac, (0, i), (1, n)) if n == i + 1 => -self.number(2 * n).sqrt(),
                (Model::KleinGordon, (a, i), (b, n)) if i == n => {
                    let diagonal = if a == b { self.kappa } else { -self.kappa };
                    (self.number(self.energy.clone().square() - 2 * n) / self.kappa + diagonal)
                        / 2u8
                }
                _ => self.number(0),
            },
        )
    }

    /// The coefficients of t ↦ `length`·M(`start` + `length`·t), on a step that straddles no cut.
    pub(super) fn polynomial(&self, start: &Rational, length: &Rational) -> Vec<Dense> {
        let mut powers = vec![self.free().scaled(length)];
        let terms = self.problem.terms.iter().zip(&self.couplings);
        for (term, coupling) in terms.filter(|(term, _)| is_present(term, start)) {
            let [left, right] = &term.support;
            let half_width = Rational::from(right - left) / 2u8;
            let offset = self.number(Rational::from(start - left) / &half_width - 1u8);
            let slope = self.number(length / half_width);
            // Bonnet's recurrence for Pₙ(offset + slope·t), with a coefficient for each power of t.
            let zeros = vec![self.number(0); term.legendre.len() + 1];
            let (mut sum, mut below, mut current) = (zeros.clone(), zeros.clone(), zeros);
            current[0] += 1u8;
            for (n, coefficient) in term.legendre.iter().enumerate() {
                for j in 0..=n {
                    sum[j] += current[j].clone() * coefficient;
                    below[j] = (offset.clone() * &current[j] * (2 * n + 1)
                        - &below[j] * self.number(n))
                        / (n + 1);
                }
                (0..=n).for_each(|j| {
                    below[j + 1] += slope.clone() * &current[j] * (2 * n + 1) / (n + 1)
                });
                std::mem::swap(&mut below, &mut current);
            }
            powers.resize(powers.len().max(term.legendre.len()), coupling.scaled(0));
            for (power, coefficient) in powers.iter_mut().zip(sum) {
                *power = &*power + &coupling.scaled(coefficient * length);
            }
        }
        powers
    }

    /// Left-movers by rising level, then right-movers. Dirac's level 0 moves only to the left.
    pub(super) fn modes(&self) -> Vec<Mode> {
        let mode = |rightward| move |level| Mode { level, rightward };
        let end = self.problem.levels + 1;
        ((0..end)
            .map(mode(false))
            .chain((end - self.upper..end).map(mode(true))))
        .collect()
    }

    /// ξ, for the mode's factor e^(iξx).
    pub(super) fn wavenumber(&self, mode: Mode) -> Complex {
        let square = self.energy.clone().square() - 2 * mode.level;
        let is_reversed = square > 0 && *self.energy < 0;
        self.number(square).sqrt() * if mode.rightward == is_reversed { -1 } else { 1 }
    }

    /// The flux of an open mode.
    pub(super) fn flux(&self, mode: Mode) -> Complex {
        match (self.problem.model, mode.level) {
            (Model::Dirac, 0) => self.number(1),
            (Model::Dirac, _) => (self.wavenumber(mode) / self.energy).abs(),
            (Model::KleinGordon, _) => self.wavenumber(mode).abs(),
        }
    }

    /// The mode as a vector c.
    pub(super) fn vector(&self, mode: Mode) -> Vec<Complex> {
        let (xi, n) = (self.wavenumber(mode), mode.level);
        let mut c = vec![self.number(0); self.size()];
        match self.problem.model {
            Model::Dirac if n == 0 => c[self.upper] += 1u8,
            Model::Dirac => {
                let lower = self.number(self.energy) - xi;
                let norm = (lower.clone().norm() + 2 * n).sqrt();
                (c[n - 1], c[self.upper + n]) = (self.number(2 * n).sqrt() / &norm, lower / &norm);
            }
            Model::KleinGordon => {
                let ratio = xi / self.kappa;
                (c[n], c[self.upper + n]) = (ratio.clone() + 1u8, 1u8 - ratio);
            }
        }
        c
    }
}

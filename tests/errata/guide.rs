//! Small potentials, and what the nonlinear solver makes of them.

use edgewave::num_complex::Complex64;
use edgewave::{Exact, Field, Levels, Mode, Model, Pauli, Problem, Profile, Quantity};
use edgewave::{Scattering, Solver, Term};

pub const I: Complex64 = Complex64::I;
/// The strength at which derivatives at V = 0 are taken, by central differences.
const WEAK: f64 = 1e-5;

pub fn exact(value: f64) -> Exact {
    value.try_into().unwrap()
}

pub fn term(support: [f64; 2], legendre: &[f64], profile: Profile) -> Term {
    let legendre = legendre.iter().copied().map(exact).collect();
    Term::new(support.map(exact), legendre, profile).unwrap()
}

/// A scalar term that is constant on |x| < ½.
pub fn bar(height: f64, profile: Profile) -> Term {
    term([-0.5, 0.5], &[height], profile)
}

/// The Fourier transform of a bar of height 1.
pub fn bar_transform(xi: f64) -> f64 {
    if xi == 0.0 {
        1.0
    } else {
        (xi / 2.0).sin() / (xi / 2.0)
    }
}

/// Λₙ(E).
pub fn lambda(level: usize, energy: f64) -> f64 {
    (energy * energy - 2.0 * level as f64).sqrt()
}

pub fn factorial(n: usize) -> f64 {
    (1..=n).map(|n| n as f64).product()
}

/// A potential in a guide with a fixed number of levels.
#[derive(Clone)]
pub struct Guide {
    pub model: Model,
    pub levels: usize,
    pub terms: Vec<Term>,
}

impl Guide {
    pub fn dirac(terms: impl Into<Vec<Term>>) -> Self {
        Self {
            model: Model::Dirac,
            levels: 12,
            terms: terms.into(),
        }
    }

    pub fn klein_gordon(terms: impl Into<Vec<Term>>) -> Self {
        Self {
            model: Model::KleinGordon,
            ..Self::dirac(terms)
        }
    }

    pub fn times(&self, factor: f64) -> Self {
        let scale = |term: &Term| {
            let legendre = term.legendre().iter().map(|c| c * &exact(factor)).collect();
            let scaled = Term::new(term.support().clone(), legendre, term.profile()).unwrap();
            scaled.with_pauli(term.pauli())
        };
        Self {
            terms: self.terms.iter().map(scale).collect(),
            ..*self
        }
    }

    pub fn with_pauli(&self, pauli: Pauli) -> Self {
        let terms = self.terms.iter().map(|term| term.clone().with_pauli(pauli));
        Self {
            terms: terms.collect(),
            ..*self
        }
    }

    fn problem(&self, energy: f64) -> Problem {
        let problem = Problem::new(self.model, vec![exact(energy)], self.terms.clone()).unwrap();
        problem.with_levels(Levels::Fixed(self.levels)).unwrap()
    }

    pub fn solve(&self, energy: f64, quantity: Quantity) -> Scattering {
        solver()
            .solve(&self.problem(energy), quantity)
            .unwrap()
            .matrices()[0]
            .clone()
    }

    pub fn s(&self, energy: f64) -> Scattering {
        self.solve(energy, Quantity::S)
    }

    pub fn field(&self, energy: f64, arriving: Mode) -> Field {
        solver()
            .field(&self.problem(energy), &exact(energy), arriving)
            .unwrap()
    }

    /// The derivative of a quantity in the strength of the potential, at strength 0.
    pub fn derivative(&self, of: impl Fn(&Self) -> Complex64) -> Complex64 {
        (of(&self.times(WEAK)) - of(&self.times(-WEAK))) / (2.0 * WEAK)
    }

    /// The first-order term of an entry of S, from the nonlinear solver alone.
    pub fn first_order(&self, energy: f64, out: Mode, incoming: Mode) -> Complex64 {
        self.derivative(|weak| weak.s(energy)[(out, incoming)])
    }

    /// The frequency that an entry samples, within ±10π: from its phase as the potential moves.
    pub fn frequency(&self, energy: f64, out: Mode, incoming: Mode) -> f64 {
        const SHIFT: f64 = 0.1;
        let shift = |term: &Term| {
            let support = term.support().each_ref().map(|x| x + &exact(SHIFT));
            let moved = Term::new(support, term.legendre().to_vec(), term.profile()).unwrap();
            moved.with_pauli(term.pauli())
        };
        let moved = Self {
            terms: self.terms.iter().map(shift).collect(),
            ..*self
        };
        -(moved.s(energy)[(out, incoming)] / self.s(energy)[(out, incoming)]).arg() / SHIFT
    }
}

fn solver() -> Solver {
    Solver::new().with_tolerance(1e-15).unwrap()
}

/// T(i, j; k) for i, j ≤ 5, as the Klein–Gordon guide measures it (eq. 60).
pub fn tensor(i: usize, j: usize, k: usize) -> f64 {
    const ENERGY: f64 = 3.4;
    let guide = Guide::klein_gordon([bar(1.0, Profile::ScaledHermite(k))]);
    let entry = guide.first_order(ENERGY, Mode::right(i), Mode::right(j));
    let (leaving, arriving) = (lambda(i, ENERGY), lambda(j, ENERGY));
    (2.0 * I * (leaving * arriving).sqrt() * entry).re / bar_transform(leaving - arriving)
}

/// Equal, to the accuracy of a central difference.
#[track_caller]
pub fn agree(found: impl Into<Complex64>, expected: impl Into<Complex64>) {
    let (found, expected) = (found.into(), expected.into());
    assert!(
        (found - expected).norm() < 1e-8,
        "{found} is not {expected}"
    );
}

/// Equal to a figure that the errata quote to four decimals.
#[track_caller]
pub fn quoted(found: impl Into<Complex64>, figure: impl Into<Complex64>) {
    let (found, figure) = (found.into(), figure.into());
    let difference = found - figure;
    assert!(
        difference.re.abs().max(difference.im.abs()) <= 5e-5,
        "{found} is not {figure}"
    );
}

//! The feedback and the residual from their definitions, by the midpoint rule in `f64`.
//!
//! With a fundamental solution Y, the field of a source f is Y(x)·∫(θ(x − x′) − W)·Y(x′)⁻¹f(x′) dx′,
//! where the constant W sees to it that nothing arrives. This shares no step with the bound.

use pulp::c64;
use rug::Rational;

use crate::guide::{Leads, Potential};
use crate::scatter::Basis;
use crate::testing::{Dense, exact_generator, legendre_series};
use crate::{Mode, Model, Problem, Term};

/// The level that stands for the physical problem.
const HIGH: usize = 26;
const STEP: f64 = 0.01;

#[derive(Clone)]
struct Plain(Vec<Vec<c64>>);

impl Plain {
    fn new(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> c64) -> Self {
        Self(
            (0..rows)
                .map(|i| (0..cols).map(|j| entry(i, j)).collect())
                .collect(),
        )
    }

    fn of(dense: &Dense) -> Self {
        let entry = |z: &rug::Complex| c64::new(z.real().to_f64(), z.imag().to_f64());
        Self::new(dense.rows, dense.cols, |i, j| entry(dense.at(i, j)))
    }

    fn map(&self, entry: impl Fn(usize, usize, c64) -> c64) -> Self {
        Self::new(self.0.len(), self.0[0].len(), |i, j| {
            entry(i, j, self.0[i][j])
        })
    }

    fn scaled(&self, factor: f64) -> Self {
        self.map(|_, _, z| z * factor)
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        self.map(|i, j, z| z + other.0[i][j] * factor)
    }

    fn times(&self, other: &Self) -> Self {
        let entry =
            |i: usize, j: usize| self.0[i].iter().zip(&other.0).map(|(a, b)| a * b[j]).sum();
        Self::new(self.0.len(), other.0[0].len(), entry)
    }

    fn adjoint(&self) -> Self {
        Self::new(self.0[0].len(), self.0.len(), |i, j| self.0[j][i].conj())
    }

    fn picked(&self, rows: &[usize], cols: &[usize]) -> Self {
        Self::new(rows.len(), cols.len(), |i, j| self.0[rows[i]][cols[j]])
    }

    fn square(&self) -> f64 {
        self.0.iter().flatten().map(c64::norm_sqr).sum()
    }

    /// By Newton's iteration, which converges from this start.
    fn inverse(&self) -> Self {
        let mut inverse = self.adjoint().scaled(1.0 / self.square());
        for _ in 0..100 {
            let next = inverse
                .scaled(2.0)
                .plus(-1.0, &inverse.times(self).times(&inverse));
            let defect = identity(self.0.len())
                .plus(-1.0, &self.times(&next))
                .square();
            inverse = next;
            if defect < 1e-14 {
                break;
            }
        }
        inverse
    }
}

fn identity(size: usize) -> Plain {
    Plain::new(size, size, |i, j| f64::from(i == j).into())
}

/// e^A for a small A.
fn exponential(matrix: &Plain) -> Plain {
    let unit = identity(matrix.0.len());
    (1..=5).rev().fold(unit.clone(), |sum, k| {
        unit.plus(1.0 / f64::from(k), &matrix.times(&sum))
    })
}

/// The operator with the kernel `after`(x)·(θ(x − x′) − `closure`)·`before`(x′).
struct Kernel {
    after: Vec<Plain>,
    closure: Plain,
    before: Vec<Plain>,
}

impl Kernel {
    /// The adjoint, with the points in reverse order.
    fn adjoint(&self) -> Self {
        let reversed = |factors: &[Plain]| factors.iter().rev().map(Plain::adjoint).collect();
        Self {
            after: reversed(&self.before),
            closure: self.closure.adjoint(),
            before: reversed(&self.after),
        }
    }

    /// The image of a function, with the points in reverse order.
    fn applied(&self, function: &[Plain]) -> Vec<Plain> {
        let sources: Vec<_> = self
            .before
            .iter()
            .zip(function)
            .map(|(b, f)| b.times(f))
            .collect();
        let total = sources[1..]
            .iter()
            .fold(sources[0].clone(), |sum, s| sum.plus(1.0, s));
        let mut state = self.closure.times(&total).scaled(-1.0);
        let step = |(after, source): (&Plain, &Plain)| {
            let middle = state.plus(0.5, source);
            state = state.plus(1.0, source);
            after.times(&middle)
        };
        let mut image: Vec<_> = self.after.iter().zip(&sources).map(step).collect();
        image.reverse();
        image
    }

    /// The norm, from below.
    fn norm(&self) -> f64 {
        let (adjoint, rows) = (self.adjoint(), self.before[0].0[0].len());
        let start = |k: usize| Plain::new(rows, 1, |i, _| c64::new(1.0, ((i + k / 16) % 3) as f64));
        let size = |f: &[Plain]| f.iter().map(Plain::square).sum::<f64>().sqrt();
        let mut function: Vec<_> = (0..self.before.len()).map(start).collect();
        for _ in 0..6 {
            let image = adjoint.applied(&self.applied(&function));
            let scale = 1.0 / size(&image).max(1e-100);
            function = image.iter().map(|f| f.scaled(scale)).collect();
        }
        size(&self.applied(&function))
    }
}

/// The coordinates of the levels up to `levels`, and those of the others.
fn indices(basis: &Basis, levels: usize) -> [Vec<usize>; 2] {
    let of_level = |level| {
        let (u, w) = basis.indices(level);
        u.into_iter().chain([w])
    };
    [0..=levels, levels + 1..=basis.leads.levels].map(|range| range.flat_map(of_level).collect())
}

/// ‖B(x)‖ at the problem's level, from below, at a point of all the supports.
pub(super) fn true_leak(problem: &Problem, energy: &Rational, x: &Rational) -> f64 {
    let (model, levels) = (problem.model, problem.levels + 8);
    let basis = Basis::new(
        Leads {
            model,
            levels,
            energy,
        },
        &[],
    );
    let whole = exact_generator(
        &Problem {
            levels,
            ..problem.clone()
        },
        &basis,
        x,
    );
    let [kept, cut] = indices(&basis, problem.levels);
    Dense::new(cut.len(), kept.len(), |i, j| whole.at(cut[i], kept[j])).norm()
        * basis.kappa.to_f64()
}

/// ‖BGB†‖ and the ‖Rₚ‖ at the problem's level, to about a part in a hundred.
pub(super) fn true_values(problem: &Problem, energy: &Rational) -> (f64, Vec<f64>) {
    let (model, potential) = (problem.model, Potential::new(&problem.terms, &[], &[]));
    let leads = |levels| Leads {
        model,
        levels,
        energy,
    };
    let (low, basis) = (leads(problem.levels), Basis::new(leads(HIGH), &[]));
    let generator = |terms| {
        let high = Problem {
            model,
            levels: HIGH,
            terms,
        };
        Plain::of(&exact_generator(&high, &basis, &Rational::new()))
    };
    let free = generator(Vec::new());
    let unit_term = |term: &Term| {
        let legendre = vec![1.into()];
        generator(vec![Term {
            legendre,
            ..term.clone()
        }])
        .plus(-1.0, &free)
    };
    let shapes: Vec<_> = problem.terms.iter().map(unit_term).collect();
    let [kept, cut] = indices(&basis, low.levels);

    let (kappa, size) = (basis.kappa.to_f64(), kept.len());
    let (mut fundamental, mut inverse) = (identity(size), identity(size));
    let (mut after, mut before) = (Vec::new(), Vec::new());
    for ends in potential.cuts.windows(2) {
        let length = Rational::from(&ends[1] - &ends[0]);
        let steps = (length.to_f64() / STEP) as usize + 8;
        let width = length.to_f64() / steps as f64;
        for step in 0..steps {
            let x = length.clone() * (2 * step + 1) / (2 * steps) + &ends[0];
            let is_present = |term: &Term| term.support[0] < x && x < term.support[1];
            let present = problem
                .terms
                .iter()
                .zip(&shapes)
                .filter(|(term, _)| is_present(term));
            let weights: Vec<_> = present
                .map(|(t, m)| (legendre_series(t, &x).to_f64(), m))
                .collect();
            let block = |rows, cols| {
                let add = |sum: Plain, (weight, m): &(f64, &Plain)| {
                    sum.plus(*weight, &m.picked(rows, cols))
                };
                weights.iter().fold(free.picked(rows, cols), add)
            };
            let [forth, back] =
                [0.5, -0.5].map(|half| exponential(&block(&kept, &kept).scaled(half * width)));
            (fundamental, inverse) = (forth.times(&fundamental), inverse.times(&back));
            // Up to unitary factors, the blocks of M between the levels are B/κ and B†/κ.
            after.push(
                block(&cut, &kept)
                    .times(&fundamental)
                    .scaled(kappa * width.sqrt()),
            );
            before.push(inverse.times(&block(&kept, &cut)).scaled(width.sqrt()));
            (fundamental, inverse) = (forth.times(&fundamental), inverse.times(&back));
        }
    }

    // A mode's state, and its flux.
    let state = |mode: Mode| {
        let wave = low.wave(mode, 64);
        let number =
            |z: &crate::ball::ComplexBall| c64::new(z.re.mid().to_f64(), z.im.mid().to_f64());
        let parts = match model {
            Model::Dirac => [wave.upper.mid().to_f64().into(), number(&wave.lower)],
            Model::KleinGordon => [1.0.into(), number(&wave.wavenumber) * c64::i() / kappa],
        };
        let (u, w) = basis.indices(mode.level);
        let entry = |i: usize, _| {
            parts[0] * f64::from(Some(kept[i]) == u) + parts[1] * f64::from(kept[i] == w)
        };
        (Plain::new(size, 1, entry), wave.flux.mid().to_f64())
    };
    let modes: Vec<_> = low
        .modes()
        .map(|mode| (mode.rightward, state(mode).0))
        .collect();
    let [leftward, rightward] = [false, true].map(|side| {
        Plain::new(size, size, |i, j| {
            modes[j].1.0[i][0] * f64::from(modes[j].0 == side)
        })
    });
    // From a mismatch at the right end to the leaving state at the left end.
    let answer = leftward.times(
        &fundamental
            .times(&leftward)
            .plus(-1.0, &rightward)
            .inverse(),
    );
    let closure = answer.times(&fundamental);
    let residual = |mode: Mode| {
        let (arriving, flux) = state(mode);
        let start = match mode.rightward {
            true => arriving.plus(-1.0, &closure.times(&arriving)),
            false => answer.times(&arriving),
        };
        (after
            .iter()
            .map(|leak| leak.times(&start).square())
            .sum::<f64>()
            / flux)
            .sqrt()
    };
    let residuals = low.open_modes().into_iter().map(residual).collect();
    (
        Kernel {
            after,
            closure,
            before,
        }
        .norm(),
        residuals,
    )
}

//! The system c′ = iJ(H − V(x))c, in which J is −1 on the first components and +1 on the rest.
//!
//! For Dirac, c holds the lower component's coefficients and then the upper's. For Klein–Gordon it
//! holds u/2 − u′/2i and then u/2 + u′/2i.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::overlaps::{Overlaps, Rule};
use crate::conformance::potential;
use crate::waveguide::{Spectrum, legendre};
use crate::{Direction, Exact, Mode, Model, Pauli, Problem, Profile};

pub type Matrix = DMatrix<Complex64>;

/// The functions that a code gives the unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Span {
    Right,
    /// φ_N in the upper Dirac component too.
    ExtraUpper,
    /// The same for V alone, beside the guide's exact modes or Green's function.
    ExtraUpperInV,
}

pub struct System<'a> {
    problem: &'a Problem,
    spectrum: &'a Spectrum,
    /// V couples the functions φ₀…φ_levels.
    levels: usize,
    /// How many components have J = −1, and how many +1.
    pub counts: [usize; 2],
    profiles: BTreeMap<Profile, DMatrix<f64>>,
    for_formulas: Option<Rule>,
}

impl<'a> System<'a> {
    pub fn new(
        problem: &'a Problem,
        spectrum: &'a Spectrum,
        levels: usize,
        span: Span,
        overlaps: Overlaps,
    ) -> Self {
        let mut profiles = BTreeMap::new();
        for profile in problem.terms().iter().map(|term| term.profile()) {
            profiles.entry(profile).or_insert_with(|| {
                let rule = overlaps.rule(levels + 1, Some(profile));
                rule.overlaps(rule.nodes.iter().map(|&y| profile.at(y)))
            });
        }
        let counts = match (span, problem.model()) {
            (Span::Right, Model::Dirac) => [levels + 1, levels],
            (Span::ExtraUpperInV, _) => [levels + 2, levels + 1],
            _ => [levels + 1; 2],
        };
        Self {
            problem,
            spectrum,
            levels,
            counts,
            profiles,
            for_formulas: problem
                .formulas()
                .first()
                .map(|_| overlaps.rule(levels + 1, None)),
        }
    }

    pub fn size(&self) -> usize {
        self.counts[0] + self.counts[1]
    }

    /// In order. Where both Dirac components have as many functions, the upper's last is a mode by
    /// itself: it has ξ = E and unit flux, as a right-mover of level 0 would.
    pub fn modes(&self) -> Vec<Mode> {
        let [left, right] = self.counts;
        (0..left)
            .map(Mode::left)
            .chain((left - right..left).map(Mode::right))
            .collect()
    }

    /// A column for each mode.
    pub fn leads(&self) -> Matrix {
        let (second, mut columns) = (self.counts[0], Matrix::zeros(self.size(), self.size()));
        for (mode, mut column) in self.modes().into_iter().zip(columns.column_iter_mut()) {
            let (n, xi) = (mode.level, self.spectrum.wavenumber(mode));
            match (self.problem.model(), n, mode.direction) {
                (Model::KleinGordon, ..) => {
                    [column[n], column[second + n]] = [(1.0 - xi) / 2.0, (1.0 + xi) / 2.0]
                }
                (_, 0, Direction::Left) => column[0] = Complex64::ONE,
                (_, 0, Direction::Right) => column[self.size() - 1] = Complex64::ONE,
                _ => [column[second + n - 1], column[n]] = self.spectrum.spinor(mode),
            }
        }
        columns
    }

    /// H.
    pub fn free(&self) -> Matrix {
        let second = self.counts[0];
        let mut free =
            Matrix::identity(self.size(), self.size()) * Complex64::from(self.spectrum.energy());
        for n in 0..second {
            let mut set = |i, j, value: f64| [free[(i, j)], free[(j, i)]] = [value.into(); 2];
            match self.problem.model() {
                Model::Dirac if n == 0 => {}
                Model::Dirac => set(n, second + n - 1, -(2.0 * n as f64).sqrt()),
                Model::KleinGordon => {
                    let gap = self.spectrum.gap(n);
                    set(n, n, (gap + 1.0) / 2.0);
                    set(second + n, second + n, (gap + 1.0) / 2.0);
                    set(n, second + n, (gap - 1.0) / 2.0);
                }
            }
        }
        free
    }

    /// V at some distances from `start`, on the piece that starts there.
    pub fn potential(&self, start: &Exact, distances: &[f64]) -> Vec<Matrix> {
        let is_active = |[left, right]: &[Exact; 2]| left <= start && start < right;
        let mut matrices = vec![Matrix::zeros(self.size(), self.size()); distances.len()];
        let mut factors = BTreeMap::<_, Vec<f64>>::new();
        for term in self
            .problem
            .terms()
            .iter()
            .filter(|term| is_active(term.support()))
        {
            let [left, right] = term.support();
            let [offset, length] = [start - left, right - left].map(|x| x.to_f64());
            let series = potential::series(term);
            let sums = factors
                .entry((term.pauli(), term.profile()))
                .or_insert(vec![0.0; distances.len()]);
            for (sum, distance) in sums.iter_mut().zip(distances) {
                *sum += legendre::evaluate(&series, 2.0 * (offset + distance) / length - 1.0);
            }
        }
        for ((pauli, profile), factors) in factors {
            for (matrix, factor) in matrices.iter_mut().zip(factors) {
                self.add(matrix, pauli, factor, &self.profiles[&profile]);
            }
        }
        for term in self
            .problem
            .formulas()
            .iter()
            .filter(|term| is_active(term.support()))
        {
            let rule = self.for_formulas.as_ref().expect("there is a formula");
            let xs: Vec<_> = distances
                .iter()
                .map(|distance| start.to_f64() + distance)
                .collect();
            let values = term.sample(&xs, &rule.nodes);
            for (k, matrix) in matrices.iter_mut().enumerate() {
                let overlaps = rule.overlaps(values[k..].iter().step_by(xs.len()).copied());
                self.add(matrix, term.pauli(), 1.0, &overlaps);
            }
        }
        matrices
    }

    fn add(&self, matrix: &mut Matrix, pauli: Pauli, factor: f64, overlaps: &DMatrix<f64>) {
        let (starts, coupled) = (
            [0, self.counts[0]],
            self.counts.map(|count| count.min(self.levels + 1)),
        );
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let weight = factor
                * match self.problem.model() {
                    Model::Dirac => pauli.matrix()[1 - a][1 - b],
                    Model::KleinGordon => 0.5.into(),
                };
            for j in (0..coupled[b]).filter(|_| weight != Complex64::ZERO) {
                for i in 0..coupled[a] {
                    matrix[(starts[a] + i, starts[b] + j)] += weight * overlaps[(i, j)];
                }
            }
        }
    }

    /// About the fastest rate at which a solution turns or grows, where V has this norm.
    pub fn rate(&self, norm: f64) -> f64 {
        let free = (self.size() as f64)
            .sqrt()
            .max(self.spectrum.energy().abs());
        match self.problem.model() {
            Model::Dirac => free + norm,
            Model::KleinGordon => free + norm.sqrt(),
        }
    }
}

//! The reference potentials, and the data made from them.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::problem::grid;
use crate::progress::Progress;
use crate::waveguide::legendre;
use crate::{
    Exact, Levels, Model, ObservationSet, Observations, Optimiser, Pauli, Problem, Profile,
    Quantity, Result, Solver, Term,
};

pub const OPTIMISERS: [Optimiser; 2] = [Optimiser::Descent, Optimiser::LevenbergMarquardt];

/// The paper does not give its image of the letter, so this one is ours.
const LETTER: &str = include_str!("../../examples/problems/paper.toml");
/// The variances σ² of Experiment 1, and the one at which it varies the energies.
const VARIANCES: [f64; 4] = [0.0, 0.04, 0.08, 0.16];
const WINDOW_VARIANCE: f64 = 0.08;
/// The truncation error allowed in converged data: far below that of the levels that are fitted.
const CONVERGED: f64 = 1e-6;

/// Which experiment, and at what size.
pub struct Setup {
    /// From 1 to 4.
    pub number: u8,
    /// Fewer unknowns, levels, energies and steps than the paper's.
    pub reduced: bool,
    pub seed: u64,
}

/// The figure that a case belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Study {
    Main,
    Window,
    Truncation,
}

/// One set of data to be fitted.
pub struct Case {
    /// For tables and file names.
    pub name: String,
    /// For legends.
    pub label: String,
    pub study: Study,
    pub observed: Observations,
    /// All of M⁰ without noise, over which the paper measures the misfit 𝒮.
    pub clean: Observations,
    /// The relative noise σ.
    pub noise: f64,
    /// The level N of the fit.
    pub levels: usize,
    pub optimisers: &'static [Optimiser],
}

impl Setup {
    /// The paper's n_x and n_y.
    fn orders(&self) -> (usize, usize) {
        match (self.number, self.reduced) {
            (1, false) => (10, 15),
            (_, false) => (6, 10),
            (_, true) => (4, 4),
        }
    }

    /// The steps of descent.
    pub fn steps(&self) -> usize {
        if self.reduced { 60 } else { 600 }
    }

    /// The whole window of energies, and then its low, upper and high parts.
    fn windows(&self) -> [Vec<Exact>; 4] {
        let ([first, second, third, last], count) = if self.reduced {
            ([15, 27, 43, 59], 6)
        } else {
            ([15, 50, 100, 150], 18)
        };
        [
            (first, last),
            (first, second),
            (second, last),
            (third, last),
        ]
        .map(|(from, to)| grid(&Exact::ratio(from, 10), &Exact::ratio(to, 10), count))
    }

    /// The potential to be recovered, with every unknown written out.
    pub fn reference(&self) -> Result<Problem> {
        let (degree, order) = self.orders();
        let term = |mut series: Vec<Exact>, profile| {
            series.resize(degree + 1, Exact::default());
            Term::new([-1, 1].map(|end| Exact::ratio(end, 5)), series, profile)
        };
        // x + 0.1 on [−0.2, 0.2].
        let ramp = || {
            term(
                vec![Exact::ratio(1, 10), Exact::ratio(1, 5)],
                Profile::Constant,
            )
        };
        let terms: Result<_> = match self.number {
            1 => (LETTER.parse::<Problem>()?.terms()[..=order].iter())
                .map(|term| term.with_legendre(term.legendre()[..=degree].to_vec()))
                .collect(),
            2 => (0..=order)
                .map(|k| {
                    term(
                        if k == 0 { cosine(degree)? } else { Vec::new() },
                        Profile::Hermite(k),
                    )
                })
                .collect(),
            3 => Ok(vec![ramp()?.with_pauli(Pauli::Sigma3)]),
            _ => Ok(vec![ramp()?]),
        };
        let [energies, ..] = self.windows();
        Problem::new(Model::Dirac, energies, terms?)?.with_levels(Levels::Fixed(order))
    }

    pub fn cases(&self, reference: &Problem, progress: &Progress) -> Result<Vec<Case>> {
        let clean = observe(reference)?;
        let of_set = |&(set, label): &(ObservationSet, &str)| {
            Ok(Case {
                observed: clean.restrict(set)?,
                ..self.case(set.to_string(), label.into(), Study::Main, &clean)
            })
        };
        let all = (ObservationSet::Open, "M⁰: all entries");
        match self.number {
            1 => self.letter_cases(reference, &clean, progress),
            2 => [
                all,
                (ObservationSet::Edge, "Mᴬ: n = 0 or q = 0"),
                (ObservationSet::SameLevel, "Mᴮ: n = q"),
            ]
            .iter()
            .map(of_set)
            .collect(),
            3 => Ok(vec![of_set(&all)?]),
            _ => [
                all,
                (ObservationSet::Transmission, "Mᵀ: transmission"),
                (ObservationSet::Reflection, "Mᴿ: reflection"),
            ]
            .iter()
            .map(of_set)
            .collect(),
        }
    }

    fn letter_cases(
        &self,
        reference: &Problem,
        clean: &Observations,
        progress: &Progress,
    ) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for variance in VARIANCES {
            let case = self.case(
                format!("noise-{variance}"),
                format!("σ² = {variance}"),
                Study::Main,
                clean,
            );
            cases.push(self.with_noise(case, variance));
        }
        for energies in self.windows().into_iter().skip(1) {
            let (from, to) = (energies[0].clone(), energies[energies.len() - 1].clone());
            let clean = observe(&reference.with_energies(energies)?)?;
            let case = self.case(
                format!("window-{from}-{to}"),
                format!("E in [{from}, {to}]"),
                Study::Window,
                &clean,
            );
            cases.push(self.with_noise(case, WINDOW_VARIANCE));
        }
        let (_, order) = self.orders();
        let converged = observe_converged(reference, order, progress)?;
        for (levels, optimisers) in [
            (order, &OPTIMISERS[..]),
            (2 * order, &OPTIMISERS[1..]),
            (4 * order, &OPTIMISERS[1..]),
        ] {
            let (name, label) = (
                format!("converged-{levels}"),
                format!("fit with N = {levels}"),
            );
            cases.push(Case {
                levels,
                optimisers,
                ..self.case(name, label, Study::Truncation, &converged)
            });
        }
        Ok(cases)
    }

    fn case(&self, name: String, label: String, study: Study, clean: &Observations) -> Case {
        Case {
            name,
            label,
            study,
            observed: clean.clone(),
            clean: clean.clone(),
            noise: 0.0,
            levels: self.orders().1,
            optimisers: &OPTIMISERS,
        }
    }

    /// S ← S + σz(S − I), with z real and standard normal, and the same z for every σ.
    fn with_noise(&self, mut case: Case, variance: f64) -> Case {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        case.noise = variance.sqrt();
        for datum in &mut case.observed.data {
            let scattered = datum.value - f64::from(datum.out == datum.incoming);
            datum.value += case.noise * random.sample::<f64, _>(StandardNormal) * scattered;
        }
        case
    }
}

/// Whether a case is the one with which other windows of energy are compared.
pub fn is_baseline(study: Study, noise: f64) -> bool {
    study == Study::Main && noise == WINDOW_VARIANCE.sqrt()
}

/// √π·cos(πt), interpolated at the Gauss nodes. Times φ₀ it is π^¼·cos(2πx/(x_R − x_L))·e^{−y²/2}.
fn cosine(degree: usize) -> Result<Vec<Exact>> {
    let mut sums = vec![0.0; degree + 1];
    for (t, weight) in legendre::gauss(degree + 1) {
        for (sum, p) in sums.iter_mut().zip(legendre::polynomials(t)) {
            *sum += weight * p * PI.sqrt() * (PI * t).cos();
        }
    }
    // Rounding leaves the odd ones zero, and all of them the same on every machine.
    let coefficient = |(j, sum): (usize, &f64)| format!("{:.10}", (j as f64 + 0.5) * sum).parse();
    sums.iter().enumerate().map(coefficient).collect()
}

fn observe(problem: &Problem) -> Result<Observations> {
    Observations::of(Solver::new().solve(problem, Quantity::S)?.matrices())
}

/// The physical problem's entries between levels up to `top`. Each energy has its own N.
fn observe_converged(reference: &Problem, top: usize, progress: &Progress) -> Result<Observations> {
    progress.begin("data from converged levels");
    let solver = Solver::new().with_tolerance(CONVERGED)?;
    let solve = |energy: &Exact| {
        let problem = reference
            .with_energies(vec![energy.clone()])?
            .with_levels(Levels::Auto)?;
        let solution = solver.solve(&problem, Quantity::S)?;
        progress.advance(1.0 / reference.energies().len() as f64);
        Ok(solution.into_matrices().remove(0))
    };
    let matrices: Vec<_> = reference
        .energies()
        .par_iter()
        .map(solve)
        .collect::<Result<_>>()?;
    let entries = matrices.iter().flat_map(|s| {
        let kept = move || {
            s.modes()
                .iter()
                .copied()
                .filter(move |mode| mode.level <= top)
        };
        kept().flat_map(move |m| kept().map(move |p| (s.energy(), m, p, s[(m, p)], 1.0)))
    });
    Observations::new(Quantity::S, entries)
}

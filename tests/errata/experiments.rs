//! Section 5.

use edgewave::nalgebra::DMatrix;
use edgewave::{Levels, Mode, Pauli, Problem, Profile, Quantity, Solver};

use crate::guide::{Guide, agree, quoted, term};

const SUPPORT: [f64; 2] = [-0.2, 0.2];

#[test]
fn the_error_is_a_squared_norm() {
    // x + 0.1 = 0.1·P₀ + 0.2·P₁, and S cannot tell it from its mean.
    let [target, mean] =
        [[0.1, 0.2], [0.1, 0.0]].map(|c| Guide::dirac([term(SUPPORT, &c, Profile::Constant)]));
    let distance = |pauli| {
        let [target, mean] = [&target, &mean].map(|guide| guide.with_pauli(pauli).s(1.5));
        (target.matrix() - mean.matrix()).diagonal().camax()
    };
    agree(distance(Pauli::Sigma3), 0.0);
    let error: f64 = (0.2 * 0.2 / 3.0) / (0.1 * 0.1 + 0.2 * 0.2 / 3.0);
    agree(error, 4.0 / 7.0);
    quoted(error.sqrt(), 0.7559);
    // Experiment 4's transmission does tell them apart, at second order.
    assert!((1e-6..1e-3).contains(&distance(Pauli::Sigma0)));
}

/// For each set of entries, the rank at V = 0 of the map from Experiment 2's 77 coefficients.
fn ranks<const N: usize>(sets: [fn(Mode, Mode) -> bool; N]) -> [usize; N] {
    let experiment: Problem = "levels = 10\nenergies = { from = 1.5, to = 15, count = 18 }"
        .parse()
        .unwrap();
    let column = |index: usize| {
        let mut legendre = [0.0; 7];
        legendre[index % 7] = 1.0;
        let problem =
            experiment.with_terms(vec![term(SUPPORT, &legendre, Profile::Hermite(index / 7))]);
        Solver::new()
            .solve(&problem.unwrap(), Quantity::Born)
            .unwrap()
    };
    let columns: Vec<_> = (0..77).map(column).collect();
    sets.map(|is_observed| {
        let mut entries = Vec::new();
        for born in columns.iter().flat_map(|column| column.matrices()) {
            let places = born
                .modes()
                .iter()
                .flat_map(|&m| born.modes().iter().map(move |&p| (m, p)));
            entries.extend(
                places
                    .filter(|&(m, p)| is_observed(m, p))
                    .flat_map(|place| [born[place].re, born[place].im]),
            );
        }
        let sizes = DMatrix::from_vec(entries.len() / 77, 77, entries).singular_values();
        let above = |floor: f64| {
            sizes
                .iter()
                .filter(|&&size| size > floor * sizes[0])
                .count()
        };
        assert_eq!(above(1e-10), above(1e-14), "the rank is not clear: {sizes}");
        above(1e-10)
    })
}

#[test]
fn the_set_b_is_blind_to_odd_orders() {
    let printed = |m: Mode, p: Mode| m.level.abs_diff(p.level) < 1;
    let wider = |m: Mode, p: Mode| m.level.abs_diff(p.level) <= 1;
    assert_eq!(ranks([printed, wider]), [42, 77]);
}

#[test]
fn the_set_a_lacks_the_reflection() {
    let printed = |m: Mode, p: Mode| m.level.min(p.level) == 0;
    let theorem =
        |m: Mode, p: Mode| m.level.min(p.level) == 0 || (m, p) == (Mode::right(1), Mode::left(1));
    assert_eq!(ranks([printed, theorem]), [71, 77]);
}

#[test]
fn fifteen_levels_are_not_converged() {
    let letter = Problem::load("examples/problems/paper.toml").unwrap();
    let solve = |levels| {
        let problem = letter
            .with_energies(vec![15.into()])
            .unwrap()
            .with_levels(Levels::Fixed(levels));
        let solver = Solver::new().with_tolerance(1e-6).unwrap();
        solver
            .solve(&problem.unwrap(), Quantity::S)
            .unwrap()
            .matrices()[0]
            .clone()
    };
    let [printed, open, more] = [15, 112, 130].map(solve);
    assert_eq!(more.modes().last(), Some(&Mode::right(112)));
    let distance = |s: &edgewave::Scattering| {
        let places = printed
            .modes()
            .iter()
            .flat_map(|&m| printed.modes().iter().map(move |&p| (m, p)));
        places
            .map(|place| (s[place] - more[place]).norm())
            .fold(0.0, f64::max)
    };
    quoted(distance(&printed), 0.0088);
    assert!(distance(&open) < 1e-6);
}

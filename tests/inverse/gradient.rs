//! The adjoint gradient against the oracle and against differences, which share none of its code.

use edgewave::{Levels, Observations, Problem, Quantity, Solver};
use quickcheck::{Gen, QuickCheck};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{CONSTANT, changed, coefficients, example, observe, problem, term, zeroed};

#[cfg(feature = "oracle")]
mod against_the_oracle {
    use super::*;
    use crate::common::{Scratch, edgewave};
    use crate::rows;

    /// Every derivative to 1e-10 of its own size, for data from half of the potential, with uneven
    /// weights, on the rows that `keep` accepts.
    #[track_caller]
    fn agrees(guess: &Problem, quantity: &str, keep: fn(&[f64]) -> bool) {
        let scratch = Scratch::new();
        let truth = scratch.file(
            "truth.toml",
            changed(guess, |i, c| c / 2.0 + 0.1 / (1 + i) as f64).to_string(),
        );
        let table = edgewave(&["solve", &truth, "--quantity", quantity]).ok();
        let mut data = String::from("energy,out_level,out_dir,in_level,in_dir,re,im,weight\n");
        for (i, (line, row)) in table.lines().skip(1).zip(rows(&table)).enumerate() {
            if keep(&row) {
                data += &format!("{line},{}\n", 0.25 * (1 + i % 7) as f64);
            }
        }
        let files = [
            scratch.file("guess.toml", guess.to_string()),
            scratch.file("data.csv", data),
        ];
        let command = ["gradient", &files[0], &files[1], "--quantity", quantity];
        let adjoint = rows(&edgewave(&command).ok());
        let proven = rows(&edgewave(&[&command[..], &["--digits", "30"]].concat()).ok());
        assert_eq!(adjoint.len(), coefficients(guess).len());
        for (found, expected) in adjoint.iter().zip(&proven) {
            assert_eq!(found[..2], expected[..2]);
            assert!(
                (found[2] / expected[2] - 1.0).abs() < 1e-10,
                "{found:?} {expected:?}"
            );
        }
    }

    fn strong_dirac() -> Problem {
        let energies = ["1.8", "-2.3", "0"].map(|e| e.parse().unwrap());
        changed(&example("mixed"), |_, c| 6.0 * c)
            .with_energies(energies.into())
            .unwrap()
    }

    #[test]
    fn strong_dirac_on_s() {
        agrees(&strong_dirac(), "s", |_| true);
    }

    #[test]
    fn strong_dirac_on_part_of_tr() {
        agrees(&strong_dirac(), "tr", |row| {
            (row[1] + 2.0 * row[3] + row[4]) % 3.0 != 0.0
        });
    }

    #[test]
    fn strong_klein_gordon_on_s_and_tr() {
        let strong = changed(&example("klein-gordon"), |_, c| 8.0 * c);
        agrees(&strong, "s", |_| true);
        agrees(&strong, "tr", |_| true);
    }

    #[test]
    fn one_evanescent_entry_far_below_the_others() {
        let terms = [
            term(0, [0.0, 1.0], &[0.5, 0.3], CONSTANT),
            term(3, [5.0, 6.0], &[0.4], CONSTANT),
        ];
        // It is about e^−16, and the gradient the square of that.
        agrees(
            &problem("levels = 4\nenergies = [1.1]", &terms),
            "tr",
            |row| row[1..5] == [4.0, 1.0, 4.0, 1.0],
        );
    }

    #[test]
    fn few_open_modes_among_many_levels() {
        let terms = [
            term(0, [-0.5, 0.5], &[3.0, -2.0], "{ hermite = 1 }"),
            term(1, [1.0, 1.5], &[0.0], CONSTANT),
        ];
        agrees(
            &problem("levels = 10\nenergies = [1.7]", &terms),
            "s",
            |_| true,
        );
    }

    #[test]
    fn on_and_beside_a_threshold() {
        let terms = [
            term(0, [-0.5, 0.5], &[3.0, -2.0], "{ hermite = 1 }"),
            term(0, [0.0, 1.0], &[1.0], CONSTANT),
        ];
        agrees(
            &problem("levels = 3\nenergies = [2, 2.000001]", &terms),
            "s",
            |_| true,
        );
        agrees(
            &problem("levels = 3\nenergies = [1.9999, -2.0001]", &terms),
            "tr",
            |_| true,
        );
    }

    #[test]
    fn no_level_but_the_lowest() {
        agrees(
            &problem(
                "levels = 0\nenergies = [0.3]",
                &[term(0, [0.0, 2.0], &[2.0], "{ hermite = 0 }")],
            ),
            "tr",
            |_| true,
        );
    }
}

fn random_problem(random: &mut ChaCha8Rng) -> Problem {
    let dirac = random.random_bool(0.6);
    let terms: Vec<_> = (0..random.random_range(1..4))
        .map(|_| {
            let left = f64::from(random.random_range(-8..8)) / 8.0;
            let support = [left, left + f64::from(random.random_range(1..8)) / 8.0];
            let series: Vec<_> = (0..random.random_range(1..8))
                .map(|_| random.random_range(-2.0..2.0))
                .collect();
            let k = random.random_range(0..4);
            let profiles = [
                CONSTANT.into(),
                format!("{{ hermite = {k} }}"),
                format!("{{ scaled_hermite = {k} }}"),
            ];
            let pauli = if dirac { random.random_range(0..4) } else { 0 };
            term(
                pauli,
                support,
                &series,
                &profiles[random.random_range(0..3)],
            )
        })
        .collect();
    let (model, least) = if dirac {
        ("dirac", -4.0)
    } else {
        ("klein-gordon", 0.5)
    };
    let energies = [(); 2].map(|()| random.random_range(least..4.0));
    let levels = random.random_range(0..9);
    problem(
        &format!("model = \"{model}\"\nlevels = {levels}\nenergies = {energies:?}"),
        &terms,
    )
}

#[test]
fn the_gradient_is_the_slope_of_the_misfit_on_random_problems() {
    fn property(seed: u64, evanescent: bool) -> bool {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (guess, quantity) = (
            random_problem(&mut random),
            if evanescent {
                Quantity::Tr
            } else {
                Quantity::S
            },
        );
        let solve = |problem: &Problem| Solver::new().solve(problem, quantity).unwrap();
        let data = solve(&changed(&guess, |_, _| random.random_range(-1.0..1.0)));
        let direction: Vec<f64> = coefficients(&guess)
            .iter()
            .map(|_| random.random_range(-1.0..1.0))
            .collect();
        let misfit = |step: f64| {
            let moved = solve(&changed(&guess, |i, c| c + step * direction[i]));
            let pairs = moved.matrices().iter().zip(data.matrices());
            pairs
                .map(|(a, b)| (a.matrix() - b.matrix()).norm_squared())
                .sum::<f64>()
        };
        let difference = |step: f64| (misfit(step) - misfit(-step)) / (2.0 * step);
        let slope = (4.0 * difference(1e-4) - difference(2e-4)) / 3.0;

        let gradient = Solver::new()
            .gradient(&guess, &Observations::of(data.matrices()).unwrap())
            .unwrap();
        let along: f64 = gradient
            .derivatives()
            .concat()
            .iter()
            .zip(&direction)
            .map(|(g, d)| g * d)
            .sum();
        let scale = 1.0 + gradient.misfit() + slope.abs();
        (along - slope).abs() < 1e-7 * scale
            && (gradient.misfit() - misfit(0.0)).abs() < 1e-10 * scale
    }
    let mut check = QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 6))
        .tests(60);
    check.quickcheck(property as fn(u64, bool) -> bool);
}

#[test]
fn a_sweep_is_the_sum_of_its_energies() {
    for (name, from) in [("mixed", -3.01), ("klein-gordon", 0.51)] {
        let energies = (0..120).map(|i| (from + 0.04 * f64::from(i)).try_into().unwrap());
        let truth = example(name).with_energies(energies.collect()).unwrap();
        // One term is left at zero, which a forward solve would step over.
        let guess = changed(&truth, |i, c| {
            if name == "mixed" && (3..5).contains(&i) {
                0.0
            } else {
                3.0 * c
            }
        });
        for quantity in [Quantity::S, Quantity::Tr] {
            let gradient = |matrices: &[_]| {
                let gradient = Solver::new().gradient(&guess, &Observations::of(matrices).unwrap());
                gradient.unwrap().derivatives().concat()
            };
            let matrices = Solver::new()
                .solve(&truth, quantity)
                .unwrap()
                .matrices()
                .to_vec();
            let parts: Vec<_> = matrices.chunks(1).map(gradient).collect();
            for (i, whole) in gradient(&matrices).into_iter().enumerate() {
                let sum: f64 = parts.iter().map(|part| part[i]).sum();
                assert!(
                    (whole / sum - 1.0).abs() < 1e-11,
                    "{name} {quantity} {whole} {sum}"
                );
            }
        }
    }
}

#[test]
fn no_digit_depends_on_the_threads() {
    let truth = example("mixed").with_levels(Levels::Fixed(24)).unwrap();
    let observed = observe(&truth, Quantity::Tr);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let gradient =
            pool.install(|| Solver::new().gradient(&changed(&truth, |_, c| -c), &observed));
        gradient.unwrap().derivatives().to_vec()
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn automatic_levels_are_those_of_solve_or_of_a_whole_tr_table() {
    let fixed = example("klein-gordon");
    let automatic = fixed.clone().with_levels(Levels::Auto).unwrap();
    let solver = Solver::new().with_tolerance(1e-5).unwrap();
    let levels = |quantity| {
        solver
            .gradient(&automatic, &observe(&fixed, quantity))
            .unwrap()
            .levels()
    };
    assert_eq!(
        levels(Quantity::S),
        solver.solve(&automatic, Quantity::S).unwrap().levels()
    );
    assert_eq!(levels(Quantity::Tr), 5);
}

#[test]
fn the_free_guide_has_no_gradient_on_a_threshold() {
    let truth = example("mixed").with_energies(vec![2.into()]).unwrap();
    let warnings = |guess: &Problem| {
        Solver::new()
            .gradient(guess, &observe(&truth, Quantity::S))
            .unwrap()
            .warnings()
            .concat()
    };
    assert!(warnings(&zeroed(&truth)).contains("E = 2 is a threshold"));
    assert_eq!(warnings(&truth), "");
}

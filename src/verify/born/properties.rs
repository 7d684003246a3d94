//! The same identities on random orders, frequencies and potentials.

use quickcheck::{Gen, QuickCheck, TestResult, Testable};

use super::measure::MODELS;
use super::round_trip::{self, CLASSES};
use super::{data, potential, stability, structure};
use crate::born::{Sample, Scheme, Sign};
use crate::verify::probe::Subject;
use crate::{Direction, Exact, Model, Profile, Result};

fn holds(cases: u64, property: impl Testable) {
    let generator = Gen::from_size_and_seed(8, 2512);
    QuickCheck::new()
        .rng(generator)
        .tests(cases)
        .quickcheck(property);
}

fn within(bound: f64, error: Result<f64>) -> TestResult {
    match error {
        Ok(error) if error <= bound => TestResult::passed(),
        other => TestResult::error(format!("{other:?} against {bound:e}")),
    }
}

/// From 0.205 to 12.195. Being no whole number, it is never a √(2s).
fn frequency(index: u16) -> Exact {
    Exact::ratio(41 + 2 * (index % 1200), 200)
}

fn class(index: u8, order: u8) -> Scheme {
    let (_, model, hermitian) = CLASSES[usize::from(index) % 3];
    Scheme::new(model, order.into(), hermitian).unwrap()
}

fn sign(positive: bool) -> Sign {
    if positive {
        Sign::Positive
    } else {
        Sign::Negative
    }
}

#[test]
fn born_data_give_the_potential_back() {
    fn property(index: u8, order: u8, xi: u16, seed: u64) -> TestResult {
        let plan = class(index, order % 7).plan(&frequency(xi)).unwrap();
        within(1e-10, round_trip::error(Subject::Fast, &plan, seed))
    }
    holds(100, property as fn(_, _, _, _) -> _);
}

#[cfg(feature = "oracle")]
#[test]
#[ignore = "about a minute"]
fn the_oracle_gives_forty_digits_at_every_order_up_to_twenty() {
    for (index, order) in (0..3).flat_map(|index| (0..=20).map(move |order| (index, order))) {
        let scheme = class(index, order);
        let frequencies = if order % 10 == 0 {
            &["0.9", "3.3", "7"][..]
        } else {
            &["3.3"]
        };
        for xi in frequencies {
            let plan = scheme.plan(&xi.parse().unwrap()).unwrap();
            let error = round_trip::error(Subject::Oracle, &plan, order.into()).unwrap();
            assert!(error < 1e-40, "{scheme:?} {xi}: {error:e}");
        }
    }
}

#[test]
fn transforms_give_the_legendre_coefficients_back() {
    fn property(index: u8, order: u8, seed: u64) -> TestResult {
        within(1e-10, round_trip::fit_error(class(index, order % 5), seed))
    }
    holds(12, property as fn(_, _, _) -> _);
}

#[test]
fn the_stability_bounds_hold() {
    fn property(index: u8, order: u8, xi: u16, seed: u64) -> TestResult {
        within(
            1.0,
            stability::bounds(class(index % 2, order % 13), &frequency(xi), seed),
        )
    }
    holds(100, property as fn(_, _, _, _) -> _);
}

#[test]
fn the_integrated_bounds_hold() {
    fn property(index: u8, order: u8, seed: u64) -> TestResult {
        within(
            1.0,
            stability::integrated_bounds(class(index % 2, order % 5), seed),
        )
    }
    holds(10, property as fn(_, _, _) -> _);
}

#[test]
fn lemma_a1_holds_for_any_matrix() {
    fn property(entries: Vec<(i8, u8, i8, Vec<i8>)>) -> TestResult {
        if entries.iter().all(|entry| entry.2 == 0) {
            return TestResult::discard();
        }
        let row = |(s, (diagonal, _, _, rest)): (usize, &(i8, u8, i8, Vec<i8>))| {
            let other = |k: usize| f64::from(rest.get(k).copied().unwrap_or(0)) / 50.0;
            let entry = |k| {
                if k == s {
                    f64::from(*diagonal) + 0.5
                } else {
                    other(k)
                }
            };
            (0..entries.len()).map(entry).collect()
        };
        let beta: Vec<_> = entries.iter().enumerate().map(row).collect();
        let alpha: Vec<_> = entries
            .iter()
            .map(|entry| 1.0 + f64::from(entry.1) / 64.0)
            .collect();
        let v: Vec<_> = entries.iter().map(|entry| f64::from(entry.2)).collect();
        // A diagonal matrix attains both bounds, up to rounding.
        within(1.0 + 1e-14, Ok(stability::dominance(&beta, &alpha, &v)))
    }
    holds(300, property as fn(_) -> _);
}

#[test]
fn a_scalar_function_of_x_keeps_the_level() {
    fn property(series: (i8, i8, i8), level: u8, xi: u16, positive: bool) -> TestResult {
        let hundredths = [series.0, series.1, series.2].map(i64::from);
        let term = potential::term(hundredths, Profile::Constant).unwrap();
        let level = usize::from(level % 5) + 1;
        within(
            1e-12,
            data::selection_rules(Subject::Fast, &term, level, &frequency(xi), sign(positive)),
        )
    }
    holds(50, property as fn(_, _, _, _) -> _);
}

#[test]
fn the_hermitian_map_has_rank_3k_plus_4() {
    fn property(order: u8, xi: u16) -> TestResult {
        // The box whose transform is divided out has its first zero at ξ = 7.85.
        within(
            1e-10,
            structure::rank_gap(usize::from(order % 3) + 1, &frequency(xi % 700)),
        )
    }
    holds(4, property as fn(_, _) -> _);
}

#[test]
fn lemma_3_1_names_the_entry_and_its_energy() {
    fn property(index: u8, levels: (u8, u8), xi: u16, signs: (bool, bool)) -> TestResult {
        let (model, [n, q]) = (
            MODELS[usize::from(index % 2)],
            [levels.0, levels.1].map(|n| n % 7),
        );
        let xi = if signs.0 {
            frequency(xi)
        } else {
            -&frequency(xi)
        };
        let exists = match model {
            Model::Dirac => (q > 0 || signs.0 == signs.1) && (n > 0 || signs.0 != signs.1),
            Model::KleinGordon => signs.1,
        };
        let Some(sample) = Sample::new(model, [n, q].map(usize::from), &xi, sign(signs.1)) else {
            return TestResult::from_bool(!exists);
        };
        // The energy and the signs as the paper gives them; a negative energy reverses each mode.
        let (n, q, x) = (f64::from(n), f64::from(q), xi.to_f64());
        let square = x * x / 4.0 + n + q + ((n - q) / x).powi(2);
        let printed = if x * x > 2.0 * (n - q).abs() {
            [x, -x]
        } else {
            [x * (q - n); 2]
        };
        let found =
            [sample.out, sample.incoming].map(|m| (m.direction == Direction::Right) == signs.1);
        if !exists
            || found != printed.map(|e| e > 0.0)
            || (sample.energy_squared.to_f64() / square - 1.0).abs() > 1e-14
        {
            return TestResult::failed();
        }
        within(
            1e-11,
            structure::shift_error(Subject::Fast, model, &sample, &xi),
        )
    }
    holds(300, property as fn(_, _, _, _) -> _);
}

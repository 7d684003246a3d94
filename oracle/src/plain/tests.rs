//! The plain solver against the oracle.

use rug::ops::Pow;

use crate::testing::{cases, reference};
use crate::{Error, Model, Problem, Profile, Quantity, Term};

const DIGITS: u32 = 25;

/// Whether the oracle had an answer to compare with.
fn assert_agreement(problem: &Problem, energy: rug::Rational, quantity: Quantity) -> bool {
    let plain = super::solve(problem, &energy, quantity, DIGITS, &|_| ());
    let proven = crate::solve(problem, &[energy], quantity, DIGITS, &|_| ());
    let proven = match proven.unwrap().remove(0) {
        Ok(proven) => proven,
        Err(error @ Error::NoTrAtThreshold { .. }) => return plain.unwrap_err() == error,
        Err(_) => return false,
    };
    let plain = plain.unwrap();
    assert_eq!(plain.modes, proven.modes);
    for (value, digits) in plain.entries.iter().zip(&proven.entries) {
        for (part, digits) in [value.real(), value.imag()].into_iter().zip(digits) {
            let units = reference(10).pow(DIGITS) * part;
            assert!(
                (units - digits.units()).abs() < 0.6,
                "{part} is not {digits} in {problem:?}"
            );
        }
    }
    true
}

#[test]
fn random_problems_get_the_digits_of_the_oracle() {
    let agrees = |mut random: crate::testing::Random| {
        let quantity = [Quantity::S, Quantity::Tr, Quantity::Born][random.size(0..=2)];
        let problem = random.problem();
        assert_agreement(&problem, random.energy(problem.model), quantity)
    };
    assert!(cases(24).map(agrees).filter(|&agreed| agreed).count() > 20);
}

#[test]
fn thresholds_growth_and_high_orders_get_the_digits_of_the_oracle() {
    let term = |pauli, length: i32, degree: usize, profile| Term {
        pauli,
        support: [0.into(), length.into()],
        legendre: vec![(1, 3).into(); degree + 1],
        profile,
    };
    for (terms, energy) in [
        (vec![], 2),
        (vec![term(3, 1, 0, Profile::Constant)], 2),
        (vec![term(0, 1, 1, Profile::Hermite(1))], 2),
        (vec![term(0, 60, 0, Profile::Hermite(0))], 1),
        (vec![term(0, 1, 9, Profile::ScaledHermite(40))], 1),
    ] {
        for model in [Model::Dirac, Model::KleinGordon] {
            let mut terms = terms.clone();
            terms.retain(|term| model == Model::Dirac || term.pauli == 0);
            let levels = 2;
            assert!(assert_agreement(
                &Problem {
                    model,
                    levels,
                    terms
                },
                energy.into(),
                Quantity::S
            ));
        }
    }
}

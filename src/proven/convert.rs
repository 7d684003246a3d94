//! Exact conversions between this crate's types and the oracle's.

use edgewave_oracle as oracle;
use edgewave_oracle::rug::integer::Order;
use edgewave_oracle::rug::{Integer, Rational};
use num_bigint::{BigInt, Sign};

use crate::{Error, Exact, Mode, Model, Problem, Profile, Quantity, Result};

pub(crate) fn rational(value: &Exact) -> Rational {
    let integer = |value: &BigInt| {
        let (sign, digits) = value.to_u64_digits();
        let size = Integer::from_digits(&digits, Order::Lsf);
        if sign == Sign::Minus { -size } else { size }
    };
    Rational::from((integer(value.0.numer()), integer(value.0.denom())))
}

/// `units`·10^−`decimals`.
pub(crate) fn exact(units: &Integer, decimals: u32) -> Exact {
    let sign = if *units < 0 { Sign::Minus } else { Sign::Plus };
    Exact::scientific(
        BigInt::new(sign, units.to_digits(Order::Lsf)),
        -(decimals as i32),
    )
}

pub(crate) fn model(model: Model) -> oracle::Model {
    match model {
        Model::Dirac => oracle::Model::Dirac,
        Model::KleinGordon => oracle::Model::KleinGordon,
    }
}

pub(crate) fn problem(problem: &Problem, levels: usize) -> oracle::Problem {
    let terms = problem.terms().iter().map(|term| oracle::Term {
        pauli: term.pauli().index(),
        support: term.support().each_ref().map(rational),
        legendre: term.legendre().iter().map(rational).collect(),
        profile: match term.profile() {
            Profile::Constant => oracle::Profile::Constant,
            Profile::Hermite(order) => oracle::Profile::Hermite(order),
            Profile::ScaledHermite(order) => oracle::Profile::ScaledHermite(order),
        },
    });
    oracle::Problem {
        model: model(problem.model()),
        levels,
        terms: terms.collect(),
    }
}

pub(crate) fn quantity(quantity: Quantity) -> oracle::Quantity {
    match quantity {
        Quantity::S => oracle::Quantity::S,
        Quantity::Tr => oracle::Quantity::Tr,
        Quantity::Born => oracle::Quantity::Born,
    }
}

pub(crate) fn mode(mode: oracle::Mode) -> Mode {
    if mode.rightward {
        Mode::right(mode.level)
    } else {
        Mode::left(mode.level)
    }
}

pub(crate) fn error(error: oracle::Error) -> Error {
    use oracle::Error::{Invalid, NoTrAtThreshold, TooLarge};
    match error {
        Invalid(_) | TooLarge(_) | NoTrAtThreshold { .. } => Error::input(error),
        _ => Error::accuracy(error),
    }
}

/// The oracle's results for the `energies`, or its first error with the energy to which that belongs.
pub(crate) fn by_energy<T>(
    results: Result<Vec<Result<T, oracle::Error>>, oracle::Error>,
    energies: &[Exact],
) -> Result<Vec<T>> {
    let placed = |(result, energy): (Result<T, _>, &Exact)| {
        result.map_err(|cause| error(cause).at(format_args!("E = {}", energy.brief())))
    };
    results
        .map_err(error)?
        .into_iter()
        .zip(energies)
        .map(placed)
        .collect()
}

//! From a potential to its data, and back.

use super::potential::{self, Transforms};
use crate::born::{Plan, Polynomials, Scheme};
use crate::verify::check::Check;
use crate::verify::number::{Number, try_worst};
use crate::verify::probe::Subject;
use crate::{Exact, Model, Quantity, Result, Term};

/// The classes of potentials that have a reconstruction: a name, a model, and whether Hermitian.
pub const CLASSES: [(&str, Model, bool); 3] = [
    ("dirac", Model::Dirac, false),
    ("klein-gordon", Model::KleinGordon, false),
    ("dirac, Hermitian", Model::Dirac, true),
];

pub fn checks(subject: Subject) -> Vec<Check> {
    let mut checks = Vec::new();
    for (name, model, hermitian) in CLASSES {
        let plan = move |order, xi: &str| Scheme::new(model, order, hermitian)?.plan(&xi.parse()?);
        // ξ lies below every √(2s), among them, and above them all.
        let mut cases = Vec::new();
        for order in 0..=subject.choose(6, 2) {
            cases.extend(["0.9", "2.7", "7"].map(|xi| (order, xi)));
        }
        let top = subject.choose(6, if hermitian { 6 } else { 20 });
        cases.push((top, "3.3"));
        checks.push(subject.check(
            format!("{name}: reconstruction from Born data, K up to {top}"),
            subject.choose(1e-10, 1e-40),
            move || {
                try_worst(
                    cases
                        .iter()
                        .map(|&(order, xi)| error(subject, &plan(order, xi)?, order as u64)),
                )
            },
        ));
        checks.push(subject.check(
            format!("{name}: reconstruction from S errs by O(ε) (error of the exponent)"),
            subject.choose(1e-3, 1e-9),
            move || error_exponent(subject, &plan(if hermitian { 0 } else { 2 }, "1.7")?),
        ));
    }
    checks
}

pub fn fits() -> Vec<Check> {
    let check = |(name, model, hermitian)| {
        let name = format!("{name}: from transforms back to a potential (Theorem 3.6)");
        Subject::Fast.check(name, 1e-10, move || {
            fit_error(Scheme::new(model, 3, hermitian)?, 5)
        })
    };
    CLASSES.map(check).into()
}

/// The largest difference between `scale` times what was found and the potential's own unknowns.
fn distance(plan: &Plan, found: Vec<Number>, scale: &Exact, terms: &[Term]) -> Result<f64> {
    let transforms = Transforms::at(plan.xi());
    let unknowns = plan.scheme().unknowns();
    assert_eq!(found.len(), unknowns.len());
    let error = |(value, unknown): (Number, _)| {
        Ok((value * Number::real(scale) - transforms.unknown(terms, unknown)).modulus())
    };
    try_worst(found.into_iter().zip(unknowns).map(error))
}

/// The error of a reconstruction from the Born data of a random potential.
pub fn error(subject: Subject, plan: &Plan, seed: u64) -> Result<f64> {
    let terms = potential::random(plan.scheme(), seed)?;
    distance(
        plan,
        subject.reconstruct(plan, &terms, Quantity::Born)?,
        &1.into(),
        &terms,
    )
}

/// How far from 1 the power of ε is, in the relative error of a reconstruction from S(εV).
fn error_exponent(subject: Subject, plan: &Plan) -> Result<f64> {
    let terms = potential::random(plan.scheme(), 3)?;
    let error = |exponent: i32| {
        let weak = potential::scaled(&terms, &Exact::scientific(1, exponent))?;
        let found = subject.reconstruct(plan, &weak, Quantity::S)?;
        distance(plan, found, &Exact::scientific(1, -exponent), &terms)
    };
    let exponent = subject.choose(-4, -12);
    Ok(((error(exponent)? / error(exponent - 1)?).log10() - 1.0).abs())
}

/// Fits a random potential's reconstructed transforms. The fit must have the potential's unknowns
/// at a frequency that it has not seen, and but for a gauge field it must have its coefficients.
pub fn fit_error(scheme: Scheme, seed: u64) -> Result<f64> {
    let terms = potential::random(scheme, seed)?;
    let plans = ["1.1", "3.3", "5.5", "7.7"].map(|xi| scheme.plan(&xi.parse()?));
    let plans: Vec<_> = plans.into_iter().collect::<Result<_>>()?;
    let recover = |plan| {
        let found = Subject::Fast.reconstruct(plan, &terms, Quantity::Born)?;
        Ok(found.iter().map(Number::to_f64).collect())
    };
    let values: Vec<_> = plans.iter().map(recover).collect::<Result<_>>()?;
    let fitted = Polynomials::new(potential::support(), 2)?
        .fit(scheme, &plans, &values)?
        .terms;

    let unseen = Transforms::at(&"12.5".parse()?);
    let transforms = (scheme.unknowns().into_iter()).map(|unknown| {
        (unseen.unknown(&fitted, unknown) - unseen.unknown(&terms, unknown)).modulus()
    });
    let determined = terms
        .iter()
        .zip(&fitted)
        .filter(|(term, _)| term.pauli().index() < 2);
    let coefficients =
        determined.flat_map(|(term, fitted)| term.legendre().iter().zip(fitted.legendre()));
    try_worst(
        transforms
            .chain(coefficients.map(|(a, b)| (a - b).to_f64().abs()))
            .map(Ok),
    )
}

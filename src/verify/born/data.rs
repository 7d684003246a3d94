//! Born data against the nonlinear solvers, and against closed forms.

use super::measure::MODELS;
use super::potential::{self, Transforms};
use crate::born::{Sample, Scheme, Sign};
use crate::verify::check::Check;
use crate::verify::number::{Number, try_worst};
use crate::verify::probe::{Subject, pairs};
use crate::{Exact, Model, Profile, Quantity, Result, Term};

/// The level of the nonlinear problems.
const LEVELS: usize = 3;

pub fn checks(subject: Subject) -> Vec<Check> {
    let bound = subject.choose(1e-12, 1e-50);
    let mut checks = Vec::new();
    for model in MODELS {
        checks.push(subject.check(
            format!("{model}: the remainder of Born data falls as ε² (error of the exponent)"),
            subject.choose(1e-3, 1e-9),
            move || remainder_exponent(subject, model, subject.choose(-4, -12)),
        ));
        if subject != Subject::Fast {
            checks.push(subject.check(
                format!("{model}: (S(εV) − I)/ε is the Born data at ε = 1e-33"),
                1e-30,
                move || Ok(remainder(subject, model, -33)? / 1e-33),
            ));
        }
        checks.push(subject.check(
            format!("{model}: Born data from ξ = 1e-9 to 1e5 (relative error)"),
            bound,
            move || extreme_frequencies(subject, model),
        ));
    }
    let name = "dirac: a scalar v(x) keeps the level (Proposition 5.2)";
    checks.push(subject.check(name, bound, move || {
        let term = potential::term([70, -40, 90], Profile::Constant)?;
        let cases = [
            (1, "0.8", Sign::Positive),
            (2, "5.3", Sign::Negative),
            (3, "-2.9", Sign::Positive),
        ];
        try_worst(
            cases.map(|(level, xi, sign)| {
                selection_rules(subject, &term, level, &xi.parse()?, sign)
            }),
        )
    }));
    checks
}

/// The largest entry of S(εV) − I − ε·Born(V), at ε = 10^`exponent`.
fn remainder(subject: Subject, model: Model, exponent: i32) -> Result<f64> {
    let mut terms = potential::random(Scheme::new(model, 1, model == Model::Dirac)?, 1)?;
    let apart = [Exact::ratio(3, 4), 1.into()];
    terms.push(Term::new(
        apart,
        vec![1.into(), 2.into()],
        Profile::Hermite(3),
    )?);
    terms.push(potential::term([30, 0, -50], Profile::Constant)?);
    let strength = Exact::scientific(1, exponent);
    let weak = potential::scaled(&terms, &strength)?;
    let at = |energy: &str| {
        let born = subject.solve((model, LEVELS), &terms, energy.parse()?, Quantity::Born)?;
        let s = subject.solve((model, LEVELS), &weak, energy.parse()?, Quantity::S)?;
        try_worst(pairs(&s.modes).map(|(m, p)| {
            let linear =
                Number::real(&i64::from(m == p).into()) + Number::real(&strength) * born.at(m, p);
            Ok((s.at(m, p) - linear).modulus())
        }))
    };
    try_worst([
        at("2.3"),
        at(if model == Model::Dirac { "-2.7" } else { "1.1" }),
    ])
}

/// How far from 2 the power of ε in the remainder is, between 10^`exponent` and a tenth of that.
fn remainder_exponent(subject: Subject, model: Model, exponent: i32) -> Result<f64> {
    let ratio = remainder(subject, model, exponent)? / remainder(subject, model, exponent - 1)?;
    Ok((ratio.log10() - 2.0).abs())
}

/// With V = P₂(x)(1 + φ̃₁(y)), a reflection sees only the first part and entry (1, 0) only the second.
/// The transform of P₂ vanishes like ξ², so that any cancellation shows.
fn extreme_frequencies(subject: Subject, model: Model) -> Result<f64> {
    let terms = [
        potential::term([0, 0, 100], Profile::Constant)?,
        potential::term([0, 0, 100], Profile::ScaledHermite(1))?,
    ];
    let reflections = [-9, -3, 0, 2, 5].map(|exponent| ([1, 1], exponent));
    let conversions = [-5, -2, 0, 2, 5].map(|exponent| ([1, 0], exponent));
    let error = |(levels, exponent): ([usize; 2], i32)| {
        let xi = Exact::scientific(1, exponent);
        let sample = Sample::new(model, levels, &xi, Sign::Positive).expect("ξ is admissible");
        let (square, [leaving, arriving]) = (&xi * &xi, &sample.wavenumbers);
        // The entry is −i·v̂(ξ) over the root of this.
        let divisor = match (model, levels) {
            (Model::Dirac, [1, 1]) => &square / &8.into(),
            (Model::Dirac, _) => &square - &2.into(),
            (Model::KleinGordon, [1, 1]) => square,
            (Model::KleinGordon, _) => &(leaving * arriving) * &8.into(),
        };
        let expected =
            minus_i_root(&(&1.into() / &divisor.abs())) * Transforms::at(&xi).of(&terms[0]);
        Ok((subject.born(model, &terms, &sample)? - &expected).modulus() / expected.modulus())
    };
    try_worst(reflections.into_iter().chain(conversions).map(error))
}

fn minus_i_root(square: &Exact) -> Number {
    Number::imaginary(&(-1).into()) * Number::root(square)
}

/// For a scalar v(x), at the energy where a level's reflection samples ξ: that entry is
/// −i·√(2n)/Λₙ·v̂(ξ), the diagonal is −i·|E|/Λₙ·v̂(0), and no entry changes the level.
pub fn selection_rules(
    subject: Subject,
    term: &Term,
    level: usize,
    xi: &Exact,
    sign: Sign,
) -> Result<f64> {
    let sample = Sample::new(Model::Dirac, [level; 2], xi, sign).expect("ξ is not zero");
    let born = subject.solve_at(
        (Model::Dirac, 2),
        std::slice::from_ref(term),
        &sample,
        Quantity::Born,
    )?;
    let [left, right] = term.support();
    let integral = Number::real(&(&(right - left) * &term.legendre()[0]));
    let error = |(m, p): (crate::Mode, crate::Mode)| {
        let threshold = Exact::from(2 * m.level as i64);
        let gap = &sample.energy_squared - &threshold;
        let expected = if m.level != p.level {
            Number::default()
        } else if m == p {
            minus_i_root(&(&sample.energy_squared / &gap)) * integral.clone()
        } else if (m, p) == (sample.out, sample.incoming) {
            minus_i_root(&(&threshold / &gap)) * Transforms::at(xi).of(term)
        } else {
            return Ok(0.0);
        };
        Ok((born.at(m, p) - &expected).modulus() / expected.modulus().max(1.0))
    };
    try_worst(pairs(&born.modes).map(error))
}

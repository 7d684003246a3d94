//! The stability bounds, in the weighted ℓ¹ norms of the paper's eq. 28.
//!
//! The norms are those of the power series Σ vₖzᵏ/√k! and Σ 2^{s/2}dₛzˢ/√s!, which differ by the
//! factor exp(−z²/2). It and its inverse both have the norm √e: hence Klein–Gordon's constants.
//! Dirac's datum s = 0 adds the coefficient of z² to 3/2 of the constant term.

use std::f64::consts::{E, SQRT_2};

use super::measure::MODELS;
use super::potential::{self, Transforms};
use crate::born::{Double, Sample, Scheme, overlap};
use crate::verify::check::Check;
use crate::verify::number::try_worst;
use crate::verify::probe::Subject;
use crate::waveguide::legendre;
use crate::{Exact, Mode, Model, Pauli, Profile, Quantity, Result, Term};

/// The frequencies over which the bounds are integrated. Every √(2s) in use lies between them.
const WINDOW: [f64; 2] = [0.5, 5.0];
const NODES: usize = 32;

pub fn checks() -> Vec<Check> {
    let subject = Subject::Fast;
    let mut checks = Vec::new();
    for model in MODELS {
        let scheme = move |order| Scheme::new(model, order, false);
        let name = format!("{model}: the stability bounds (eq. 29; ratio to the bound)");
        checks.push(subject.check(name, 1.0, move || {
            let xi = |order: usize| Exact::ratio(7 * order + 3, 11);
            try_worst((0..=12).map(|order| bounds(scheme(order)?, &xi(order), order as u64)))
        }));
        let name = format!("{model}: both constants of eq. 29 are attained");
        checks.push(subject.check(name, 1e-10, move || sharpness(scheme(26)?)));
        let name = format!("{model}: the integrated bounds (Corollary 3.4; ratio to the bound)");
        checks.push(subject.check(name, 1.0, move || integrated_bounds(scheme(4)?, 7)));
        let name = format!("{model}: the weights in E of the integrated bounds");
        checks.push(subject.check(name, 1e-9, move || change_of_variable(scheme(4)?)));
    }
    let name = "Lemma A.1 on the Hermite tensor (excess over its bounds)";
    checks.push(subject.check(name, 1e-14, || {
        let size = 14;
        let tensor: Vec<Vec<_>> = (0..size)
            .map(|s| (0..size).map(|k| overlap(&Double, 0, s, k)).collect())
            .collect();
        let weights: Vec<_> = (0..size).map(potential_weight).collect();
        let values = |rate: usize| {
            (0..size)
                .map(|k| ((rate * k) as f64).cos() / weights[k])
                .collect::<Vec<_>>()
        };
        try_worst((0..20).map(|rate| Ok(dominance(&tensor, &weights, &values(rate)) - 1.0)))
    }));
    checks
}

/// C₁ and C₂.
fn constants(model: Model) -> [f64; 2] {
    let root = E.sqrt();
    match model {
        Model::Dirac => [1.0 / (1.0 + root / 2.0), 1.0 + root],
        Model::KleinGordon => [1.0 / root, root],
    }
}

/// 1/√k!.
fn potential_weight(k: usize) -> f64 {
    (1..=k).map(|n| 1.0 / (n as f64).sqrt()).product()
}

/// 2^{s/2}/√s!.
fn data_weight(s: usize) -> f64 {
    SQRT_2.powi(s as i32) * potential_weight(s)
}

/// ‖v̂(ξ)‖.
fn potential_norm(scheme: Scheme, terms: &[Term], xi: &Exact) -> f64 {
    let transforms = Transforms::at(xi);
    let part = |k| potential_weight(k) * transforms.coefficient(terms, Pauli::Sigma0, k).modulus();
    (0..=scheme.order()).map(part).sum()
}

/// ‖d(ξ)‖, from Born data.
fn data_norm(scheme: Scheme, terms: &[Term], xi: &Exact) -> Result<f64> {
    let part = |(s, sample): (usize, &Sample)| {
        let [leaving, arriving] = &sample.wavenumbers;
        let square = xi.to_f64().powi(2);
        let factor = match (scheme.model(), s as f64) {
            (Model::Dirac, 0.0) => square / 2.0,
            (Model::Dirac, s) => (square - 2.0 * s) / (2.0 * s),
            (Model::KleinGordon, _) => 4.0 * (leaving * arriving).to_f64(),
        };
        let entry = Subject::Fast.born(scheme.model(), terms, sample)?;
        Ok(data_weight(s) * factor.abs().sqrt() * entry.modulus())
    };
    scheme
        .plan(xi)?
        .samples()
        .iter()
        .enumerate()
        .map(part)
        .sum()
}

/// At most 1 if C₁·potential ≤ data ≤ C₂·potential.
fn ratio_to_bounds(model: Model, potential: f64, data: f64) -> Result<f64> {
    let [lower, upper] = constants(model);
    try_worst([lower * potential / data, data / (upper * potential)].map(Ok))
}

/// Eq. 29 for a random potential whose orders all count alike in the norm.
pub fn bounds(scheme: Scheme, xi: &Exact, seed: u64) -> Result<f64> {
    let terms = balanced(scheme, seed)?;
    ratio_to_bounds(
        scheme.model(),
        potential_norm(scheme, &terms, xi),
        data_norm(scheme, &terms, xi)?,
    )
}

fn balanced(scheme: Scheme, seed: u64) -> Result<Vec<Term>> {
    let balance = |(k, term): (usize, Term)| {
        Ok(potential::scaled(&[term], &(1.0 / potential_weight(k)).try_into()?)?.remove(0))
    };
    potential::random(scheme, seed)?
        .into_iter()
        .enumerate()
        .map(balance)
        .collect()
}

/// The potential constant in x on its support whose power series has the given coefficients.
fn from_series(scheme: Scheme, coefficient: impl Fn(usize) -> f64) -> Result<Vec<Term>> {
    let term = |k| {
        let height = (coefficient(k) / potential_weight(k)).try_into()?;
        Term::new(
            potential::support(),
            vec![height],
            Profile::ScaledHermite(k),
        )
    };
    (0..=scheme.order()).map(term).collect()
}

/// How far the extremal potentials are from attaining the constants. The series z² attains C₂; for
/// C₁ it is exp(z²/2) in Klein–Gordon and (z² − ½)·exp(z²/2) in Dirac.
fn sharpness(scheme: Scheme) -> Result<f64> {
    let gaussian = |k: usize| match k % 2 {
        0 => (1..=k / 2).map(|l| 0.5 / l as f64).product(),
        _ => 0.0,
    };
    let least = |k: usize| match scheme.model() {
        Model::Dirac => (k as f64 - 0.5) * gaussian(k),
        Model::KleinGordon => gaussian(k),
    };
    let extremes = [
        from_series(scheme, least)?,
        from_series(scheme, |k| f64::from(k == 2))?,
    ];
    let xi = Exact::ratio(33, 10);
    try_worst(
        extremes
            .iter()
            .zip(constants(scheme.model()))
            .map(|(terms, constant)| {
                Ok(
                    (data_norm(scheme, terms, &xi)? / potential_norm(scheme, terms, &xi)
                        - constant)
                        .abs(),
                )
            }),
    )
}

fn integral([from, to]: [f64; 2], integrand: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let (centre, half) = ((from + to) / 2.0, (to - from) / 2.0);
    let part = |(t, weight): (f64, f64)| Ok(half * weight * integrand(centre + half * t)?);
    legendre::gauss(NODES).into_iter().map(part).sum()
}

/// The middle member of Corollary 3.4, over the energies that sample the window. It is integrated
/// in Λ = √(E² − 2n), with dE = Λ/E dΛ, which removes the singularity at the threshold.
fn integral_over_energy(scheme: Scheme, terms: &[Term]) -> Result<f64> {
    let model = scheme.model();
    let branch = |out: Mode, incoming: Mode, range, weight: &dyn Fn(f64, f64) -> f64| {
        integral(range, |lambda| {
            let energy = (lambda * lambda + 2.0 * out.level as f64).sqrt();
            let born = Subject::Fast.solve(
                (model, out.level),
                terms,
                energy.try_into()?,
                Quantity::Born,
            )?;
            Ok(weight(energy, lambda) * born.at(out, incoming).modulus() * lambda / energy)
        })
    };
    let (n, reflected) = (model.lowest_right_mover(), WINDOW.map(|xi| xi / 2.0));
    let factor = if model == Model::Dirac {
        2.0 * SQRT_2
    } else {
        4.0
    };
    let mut total = branch(Mode::right(n), Mode::left(n), reflected, &|energy, _| {
        factor * energy
    })?;
    for s in 1..=scheme.order() {
        for (out, end) in [Mode::left(s), Mode::right(s)].into_iter().zip(WINDOW) {
            let weight = |energy: f64, lambda: f64| {
                let xi = energy + f64::from(out.direction.sign()) * lambda;
                let opposite = 2.0 * s as f64 / xi;
                match model {
                    Model::Dirac => (2.0 / lambda).sqrt() * xi / opposite.sqrt(),
                    Model::KleinGordon => 2.0 * (energy / lambda).sqrt() * xi,
                }
            };
            let reach = (end / 2.0 - s as f64 / end).abs();
            total += data_weight(s) * branch(out, Mode::left(0), [0.0, reach], &weight)?;
        }
    }
    Ok(total)
}

/// Corollary 3.4 for a random potential.
pub fn integrated_bounds(scheme: Scheme, seed: u64) -> Result<f64> {
    let terms = balanced(scheme, seed)?;
    let potential = integral(WINDOW, |xi| {
        Ok(potential_norm(scheme, &terms, &xi.try_into()?))
    })?;
    ratio_to_bounds(
        scheme.model(),
        potential,
        integral_over_energy(scheme, &terms)?,
    )
}

/// The relative difference between the integral over energies and ∫ ‖d(ξ)‖ dξ, for a potential
/// whose transform has no zero in the window, so that both integrands are smooth.
fn change_of_variable(scheme: Scheme) -> Result<f64> {
    let terms = from_series(scheme, |k| 1.0 + k as f64)?;
    let over_frequency = integral(WINDOW, |xi| data_norm(scheme, &terms, &xi.try_into()?))?;
    Ok((integral_over_energy(scheme, &terms)? / over_frequency - 1.0).abs())
}

/// Lemma A.1, for T = βv with the weights α: at most 1 if Σ|αₛTₛ/βₛₛ| lies between the sums of
/// (1 ∓ Bₛ)αₛ|vₛ|, where Bₛ = Σ_{k≠s} |αₖβₖₛ/αₛβₖₖ|.
pub fn dominance(beta: &[Vec<f64>], alpha: &[f64], v: &[f64]) -> f64 {
    let (mut lower, mut middle, mut upper) = (0.0, 0.0, 0.0);
    for (s, row) in beta.iter().enumerate() {
        let others = (0..v.len()).filter(|&k| k != s);
        let spill: f64 = others
            .map(|k| (alpha[k] * beta[k][s] / (alpha[s] * beta[k][k])).abs())
            .sum();
        let image: f64 = row.iter().zip(v).map(|(b, v)| b * v).sum();
        lower += (1.0 - spill) * alpha[s] * v[s].abs();
        middle += (alpha[s] * image / row[s]).abs();
        upper += (1.0 + spill) * alpha[s] * v[s].abs();
    }
    (lower / middle).max(middle / upper)
}

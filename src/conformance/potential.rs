//! What the checker asks of a potential, and the ways in which it changes one. Each function takes
//! in the terms of both kinds.

use std::collections::BTreeMap;

use crate::waveguide::legendre;
use crate::{Exact, FormulaTerm, Pauli, Problem, Result, Term};

/// Where a dependence on y is looked at. No two are mirror images, and none is round.
pub const PROBES: [f64; 7] = [-2.9, -1.3, -0.45, 0.15, 0.8, 1.7, 3.6];

/// The problem with each Pauli matrix in V replaced by a multiple of another.
pub fn remapped(problem: &Problem, map: impl Fn(Pauli) -> (Exact, Pauli)) -> Result<Problem> {
    let terms = problem.terms().iter().map(|term| {
        let (factor, pauli) = map(term.pauli());
        let series = term.legendre().iter().map(|c| c * &factor).collect();
        Ok(term.with_legendre(series)?.with_pauli(pauli))
    });
    let formulas = problem
        .formulas()
        .iter()
        .map(|term| match map(term.pauli()) {
            (factor, pauli) if factor == 1.into() => Ok(term.clone().with_pauli(pauli)),
            (factor, pauli) => Ok(term.scaled(&factor)?.with_pauli(pauli)),
        });
    (problem.with_terms(terms.collect::<Result<_>>()?)?)
        .with_formulas(formulas.collect::<Result<_>>()?)
}

pub fn scaled(problem: &Problem, factor: &Exact) -> Result<Problem> {
    remapped(problem, |pauli| (factor.clone(), pauli))
}

/// The problem with Σ cⱼPⱼ(x) in place of each Σ cⱼPⱼ(t).
pub fn with_legendre_in_x(problem: &Problem) -> Result<Problem> {
    let terms = problem.terms().iter().map(|term| {
        if term.legendre().len() == 1 {
            return Ok(term.clone());
        }
        let [left, right] = term.support();
        let [centre, half] = [left + right, right - left].map(|x| x.to_f64() / 2.0);
        let series = legendre::restrict(&series(term), centre, half);
        term.with_legendre(
            series
                .into_iter()
                .map(Exact::try_from)
                .collect::<Result<_>>()?,
        )
    });
    problem.with_terms(terms.collect::<Result<_>>()?)
}

pub fn series(term: &Term) -> Vec<f64> {
    term.legendre().iter().map(Exact::to_f64).collect()
}

/// A formula on a coarse grid over its support: a row for each of [`PROBES`].
pub fn glance(term: &FormulaTerm) -> Vec<Vec<f64>> {
    const POINTS: usize = 16;
    let [left, right] = term.support().each_ref().map(Exact::to_f64);
    let at = |i: usize| left + (right - left) * (i as f64 + 0.4) / POINTS as f64;
    let values = term.sample(&(0..POINTS).map(at).collect::<Vec<_>>(), &PROBES);
    values.chunks(POINTS).map(Vec::from).collect()
}

/// The two ends of a support, each with the sign of the term's part in V(x − 0) − V(x + 0).
fn signed_ends(support: &[Exact; 2]) -> [(&Exact, f64); 2] {
    [(&support[0], -1.0), (&support[1], 1.0)]
}

/// The places, rising, where V jumps: not those where one term takes over from another.
pub fn jumps(problem: &Problem) -> Vec<Exact> {
    let mut steps: BTreeMap<(&Exact, Pauli), [f64; PROBES.len()]> = BTreeMap::new();
    let mut height: f64 = 0.0;
    let mut add = |place, values: Vec<f64>, factor: f64| {
        for (sum, value) in steps.entry(place).or_default().iter_mut().zip(values) {
            *sum += factor * value;
        }
    };
    for term in problem.terms() {
        let (series, across) = (series(term), PROBES.map(|y| term.profile().at(y)));
        height = series.iter().fold(height, |height, c| height.max(c.abs()));
        for (x, sign) in signed_ends(term.support()) {
            let factor = sign * legendre::evaluate(&series, sign);
            add((x, term.pauli()), across.into(), factor);
        }
    }
    for term in problem.formulas() {
        height = (glance(term).concat().iter()).fold(height, |height, v| height.max(v.abs()));
        for (x, sign) in signed_ends(term.support()) {
            add((x, term.pauli()), term.sample(&[x.to_f64()], &PROBES), sign);
        }
    }
    steps.retain(|_, step| step.iter().any(|size| size.abs() > 1e-9 * height));
    let mut places: Vec<_> = steps.into_keys().map(|(x, _)| x.clone()).collect();
    places.dedup();
    places
}

/// The problem with the jump at `place` moved to the right by a short `distance`.
pub fn with_jump_moved(problem: &Problem, place: &Exact, distance: &Exact) -> Result<Problem> {
    let sliver = [place.clone(), place + distance];
    let sign_at = |support| {
        let mut ends = signed_ends(support).into_iter();
        ends.find_map(|(x, sign)| (x == place).then_some(sign))
    };
    let (mut terms, mut formulas) = (problem.terms().to_vec(), problem.formulas().to_vec());
    for term in problem.terms() {
        if let Some(sign) = sign_at(term.support()) {
            let height = sign * legendre::evaluate(&series(term), sign);
            let added = Term::new(sliver.clone(), vec![height.try_into()?], term.profile())?;
            terms.push(added.with_pauli(term.pauli()));
        }
    }
    for term in problem.formulas() {
        if let Some(sign) = sign_at(term.support()) {
            let (source, x) = (term.clone(), place.to_f64());
            let added = FormulaTerm::from_grid_fn(sliver.clone(), move |xs, ys| {
                let values = source.sample(&vec![x; xs.len()], ys);
                values.into_iter().map(|value| sign * value).collect()
            })?;
            formulas.push(added.with_pauli(term.pauli()));
        }
    }
    problem.with_terms(terms)?.with_formulas(formulas)
}

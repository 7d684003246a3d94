//! Enclosed derivatives against central differences of Π, far above their precision.

use rug::Rational;

use super::Observation;
use super::solver::Misfit;
use crate::ball::Bound;
use crate::guide::Leads;
use crate::scatter::Effort;
use crate::testing::{Random, cases, reference};
use crate::{Problem, Quantity, solve};

/// Π at one energy, to about 60 decimals.
fn misfit(problem: &Problem, observations: &[Observation], quantity: Quantity) -> Option<Rational> {
    let energies = [observations[0].energy.clone()];
    let matrix = solve(problem, &energies, quantity, 60, &|_| ())
        .ok()?
        .remove(0)
        .ok()?;
    let place = |mode| {
        matrix
            .modes
            .iter()
            .position(|&other| other == mode)
            .unwrap()
    };
    let unit = (0..60).fold(Rational::from(1), |unit, _| unit / 10);
    let square = |o: &Observation| {
        let entry = &matrix.entries[place(o.leaving) * matrix.modes.len() + place(o.arriving)];
        let parts = entry.iter().zip(&o.value);
        parts
            .map(|(part, value)| (unit.clone() * part.units() - value).square())
            .sum::<Rational>()
            * &o.weight
    };
    Some(observations.iter().map(square).sum())
}

/// Whether a starved enclosure of one derivative is narrow. It must hold the difference quotient.
fn compare(random: &mut Random) -> Option<bool> {
    let mut problem = random.problem();
    match random.int(0..=5) {
        0 => problem.terms[0].legendre.fill(Rational::new()),
        1 => {
            problem.terms.truncate(1);
            problem.terms[0].legendre = vec![random.fraction(1)];
            problem.terms[0].support[1] += 300;
        }
        2 => problem.levels += 2,
        _ => {}
    }
    let (model, levels, energy) = (problem.model, problem.levels, random.energy(problem.model));
    let quantity = if random.one_in(3) {
        Quantity::Tr
    } else {
        Quantity::S
    };
    let modes: Vec<_> = Leads {
        model,
        levels,
        energy: &energy,
    }
    .labelling(quantity)
    .modes()
    .collect();
    let observations: Vec<_> = (0..random.size(1..=9))
        .map(|_| Observation {
            energy: energy.clone(),
            leaving: modes[random.size(0..=modes.len() - 1)],
            arriving: modes[random.size(0..=modes.len() - 1)],
            value: [random.fraction(1), random.fraction(1)],
            weight: random.fraction(2).abs(),
        })
        .collect();
    let mut effort = Effort {
        bits: 92,
        scalar_bits: 130,
        series_terms: usize::MAX,
    };
    match random.int(0..=3) {
        0 => effort.bits = 69,
        1 => effort.scalar_bits = 60,
        2 => effort.series_terms = random.size(12..=50),
        _ => {}
    }
    let objective = Misfit::new(&problem, &[], &observations, quantity).ok()?;
    let derivatives = rayon::scope(|_| objective.enclose(effort, &|_| ()))
        .unwrap()
        .ok()?;

    let degree = random.size(0..=problem.terms[0].legendre.len() - 1);
    let [below, above] = [-1, 1].map(|side| {
        let mut moved = problem.clone();
        moved.terms[0].legendre[degree] += Rational::from(side) >> 90;
        misfit(&moved, &observations, quantity)
    });
    let quotient = reference((above? - below?) << 89);
    let found = &derivatives[degree];
    let holds = found.clone().widened(Bound::pow2(-80)).holds(&quotient);
    assert!(
        holds,
        "{found:?} misses {quotient:.30} for {observations:?} in {problem:?}"
    );
    Some(found.radius() < Bound::pow2(-10))
}

#[test]
fn a_starved_derivative_holds_the_difference_quotient() {
    let narrow = cases(80)
        .filter_map(|mut random| compare(&mut random))
        .filter(|&narrow| narrow)
        .count();
    assert!(narrow > 45, "only {narrow} enclosures were narrow");
}

//! Whole attempts, starved of precision and of series terms, where a missing error term would show.

mod closed_forms;
mod formulas;

use rug::Rational;

use crate::ball::{Ball, Bound, ComplexBall};
use crate::job::Job;
use crate::scatter::Effort;
use crate::testing::{Random, cases, unstarved};
use crate::{Problem, Quantity};

/// The real and imaginary parts of the entries, unless the attempt fails.
fn attempt(
    problem: &Problem,
    energy: &Rational,
    quantity: Quantity,
    effort: Effort,
) -> Option<Vec<Ball>> {
    let job = Job::new(problem, &[], quantity);
    let basis = job.basis(energy);
    let overlaps = job.overlaps(basis.leads.levels, effort.scalar_bits);
    let entries = rayon::scope(|_| job.enclose(&basis, &overlaps, effort, &|_| ())).ok()?;
    Some(
        entries
            .into_iter()
            .flat_map(|ComplexBall { re, im }| [re, im])
            .collect(),
    )
}

/// Short of one resource, so that its error terms are not hidden by the others, or short of all.
fn starved(random: &mut Random) -> Effort {
    let (bits, series_terms) = (random.int(24..=64) as u32, random.size(2..=40));
    match random.int(0..=3) {
        0 => unstarved(bits),
        1 => Effort {
            scalar_bits: bits,
            ..unstarved(92)
        },
        2 => Effort {
            series_terms,
            ..unstarved(92)
        },
        _ => Effort {
            bits,
            scalar_bits: bits,
            series_terms,
        },
    }
}

fn widest(balls: &[Ball]) -> Bound {
    balls.iter().map(Ball::radius).fold(Bound::ZERO, Bound::max)
}

/// Asserts that an attempt holds one at three times the precision. Returns its widest radius and its
/// largest error, unless one of the two fails.
fn compare(random: &mut Random, quantity: Quantity, effort: Effort) -> Option<[Bound; 2]> {
    let mut problem = random.problem();
    if random.one_in(12) {
        // Enough for several panels of columns.
        problem.levels += 6;
    }
    let energy = random.energy(problem.model);
    let coarse = attempt(&problem, &energy, quantity, effort)?;
    let fine = attempt(&problem, &energy, quantity, unstarved(3 * effort.bits))?;
    let mut largest = Bound::ZERO;
    for (coarse, fine) in coarse.iter().zip(&fine) {
        let holds = coarse.clone().widened(fine.radius()).holds(fine.mid());
        assert!(
            holds,
            "{coarse:?} misses {fine:?} at E = {energy}, {effort:?}, in {problem:?}"
        );
        largest = largest.max(Bound::of((coarse - fine).mid()));
    }
    Some([widest(&coarse), largest])
}

fn starved_attempts_hold_finer_ones(count: u64) {
    let mut telling = 0;
    for mut random in cases(count) {
        let quantity = [Quantity::S, Quantity::S, Quantity::Tr, Quantity::Born][random.size(0..=3)];
        let effort = starved(&mut random);
        let outcome = compare(&mut random, quantity, effort);
        telling += u64::from(outcome.is_some_and(|[radius, _]| radius < Bound::pow2(-4)));
    }
    println!("{telling} of {count} attempts had radii below 1/16");
    assert!(3 * telling > 2 * count);
}

#[test]
fn starved_attempts_hold_those_at_three_times_the_precision() {
    starved_attempts_hold_finer_ones(600);
}

#[test]
#[ignore = "a minute of random problems"]
fn starved_attempts_hold_those_at_three_times_the_precision_at_length() {
    starved_attempts_hold_finer_ones(12_000);
}

/// Prints the figures in `docs/proof.md`: log₂ of the widest radius over the largest error.
#[test]
fn radii_are_tight() {
    let starved_series = Effort {
        series_terms: 14,
        ..unstarved(138)
    };
    for (name, quantity, effort, most) in [
        ("S", Quantity::S, unstarved(69), 22),
        ("TR", Quantity::Tr, unstarved(69), 22),
        ("S, 14 terms", Quantity::S, starved_series, 22),
        ("Born", Quantity::Born, unstarved(69), 10),
    ] {
        let outcomes = cases(100).filter_map(|mut random| compare(&mut random, quantity, effort));
        let ratio = |[radius, error]: [Bound; 2]| (radius.to_f64() / error.to_f64()).log2();
        let mut ratios: Vec<f64> = outcomes
            .map(ratio)
            .filter(|ratio| ratio.is_finite())
            .collect();
        ratios.sort_by(f64::total_cmp);
        let [least, median, most_of_all] =
            [0, ratios.len() / 2, ratios.len() - 1].map(|i| ratios[i]);
        println!(
            "{name}: {} problems, least {least:.1}, median {median:.1}, most {most_of_all:.1}",
            ratios.len()
        );
        assert!(median < f64::from(most));
    }
}

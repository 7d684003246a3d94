//! Attempts whose formulas are expanded so coarsely that the remainder is all of the error.

use super::{unstarved, widest};
use crate::Quantity;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::formula::Formula;
use crate::job::Job;
use crate::testing::cases;

fn coarse_expansions_hold_finer_ones(count: u64) {
    let mut telling = 0;
    for mut random in cases(count) {
        let quantity = [Quantity::S, Quantity::Tr, Quantity::Born][random.size(0..=2)];
        let mut problem = random.problem();
        problem.terms.truncate(random.size(0..=1));
        let terms: Vec<_> = (0..random.size(1..=2))
            .map(|_| random.formula(problem.model))
            .collect();
        let (formulas, energy) = (
            Formula::all(&problem, &terms).unwrap(),
            random.energy(problem.model),
        );
        let attempt = |bits| {
            let outline = Job::new(&problem, &formulas, quantity);
            let job = outline.expanded(&energy, bits).unwrap().unwrap();
            let basis = job.basis(&energy);
            let overlaps = job.overlaps(basis.leads.levels, 140);
            let entries = job
                .enclose(&basis, &overlaps, unstarved(92), &|_| ())
                .ok()?;
            let parts = entries
                .into_iter()
                .flat_map(|ComplexBall { re, im }| [re, im]);
            Some(parts.collect::<Vec<Ball>>())
        };
        let bits = random.int(24..=40) as u32;
        let Some((coarse, fine)) = rayon::scope(|_| attempt(bits).zip(attempt(2 * bits))) else {
            continue;
        };
        for (coarse, fine) in coarse.iter().zip(&fine) {
            let holds = coarse.clone().widened(fine.radius()).holds(fine.mid());
            assert!(holds, "{coarse:?} misses {fine:?} in {terms:?}");
        }
        telling += u64::from(widest(&coarse) < Bound::pow2(-4));
    }
    println!("{telling} of {count} attempts had radii below 1/16");
    assert!(3 * telling > 2 * count);
}

#[test]
fn coarse_expansions_hold_those_at_twice_the_precision() {
    coarse_expansions_hold_finer_ones(12);
}

#[test]
#[ignore = "a minute of random formulas"]
fn coarse_expansions_hold_those_at_twice_the_precision_at_length() {
    coarse_expansions_hold_finer_ones(300);
}

//! The whole bound, where it is most at risk: at the first level where its hypothesis holds, and
//! starved of precision, of series terms or of rows. The theorem covers any higher level as it does
//! the physical problem, so the comparison needs no allowance.

use super::{Means, weak_problem};
use crate::ball::Bound;
use crate::physical::solver::Setting;
use crate::physical::theorem::{edge, residual_product};
use crate::testing::{Random, cases};

/// The bound over the true error, if there is a bound at a low level.
fn compare(random: &mut Random) -> Option<f64> {
    let (problem, energy) = weak_problem(random);
    let setting = Setting::new(&problem);
    let passes = setting.at(&energy);
    let means = if random.one_in(2) {
        Means::starved(random)
    } else {
        Means::ample(69)
    };
    let has_gap = |&levels: &usize| edge(problem.model, levels).mid().to_f64() > passes.load();
    let feedback = (0..).filter(has_gap).take(5).find_map(|levels| {
        let holds = |found: &super::Feedback| found.strain(&passes.leads(levels)) < Bound::ONE;
        means.feedback(&passes, levels).filter(holds)
    })?;
    let levels = feedback.levels
        + if random.one_in(3) {
            random.size(1..=6)
        } else {
            0
        };
    let (s, residuals) = means.residuals(&passes, levels)?;
    let distance =
        feedback.stability(&passes.leads(levels)) * residual_product(&s, &residuals).bound;

    let higher = || passes.attempt(levels + 20, Means::ample(69).effort, &|_| (), |a| a.s());
    let higher = rayon::scope(|_| higher()).ok()?;
    assert_eq!(s.len(), higher.len());
    let mut largest = 0.0;
    for (low, high) in s.iter().zip(&higher) {
        let difference = low - high;
        let error = Bound::of(difference.re.mid()).hypot(Bound::of(difference.im.mid()));
        let radius = difference.re.radius().hypot(difference.im.radius());
        assert!(
            error <= distance + radius,
            "{error:?} exceeds {distance:?} at E = {energy} in {problem:?}"
        );
        largest = (error.to_f64() - radius.to_f64()).max(largest);
    }
    (largest > 1e-12).then(|| distance.to_f64() / largest)
}

fn the_bound_holds_on(count: usize) {
    let mut ratios: Vec<f64> = (cases(2 * count as u64)
        .filter_map(|mut random| compare(&mut random)))
    .take(count)
    .collect();
    assert_eq!(ratios.len(), count);
    ratios.sort_by(f64::total_cmp);
    let [least, median] = [0, count / 2].map(|i| ratios[i]);
    println!("{count} bounds over the true error: least {least:.2}, median {median:.1}");
    assert!(median < 100.0);
}

#[test]
fn the_bound_holds_the_s_of_a_much_higher_level() {
    the_bound_holds_on(24);
}

#[test]
#[ignore = "two minutes of random problems"]
fn the_bound_holds_the_s_of_a_much_higher_level_at_length() {
    the_bound_holds_on(1000);
}

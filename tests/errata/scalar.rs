//! The scalar reconstructions: Theorem 3.2 to Corollary 3.7, and Appendix B.

use std::f64::consts::{E, FRAC_1_SQRT_2, SQRT_2, TAU};

use edgewave::num_complex::Complex64;
use edgewave::{Mode, Profile, Quantity};

use crate::guide::{Guide, I, agree, bar, bar_transform, factorial, lambda, quoted};

/// The entry that the paper reads for the index s at the frequency ξ, in the Dirac guide.
fn entry(guide: &Guide, s: usize, xi: f64) -> Complex64 {
    if s == 0 {
        return guide.first_order((xi * xi / 4.0 + 2.0).sqrt(), Mode::right(1), Mode::left(1));
    }
    conversion(guide, s, xi)
}

/// The entry from the mode 0− to level s that samples ξ.
fn conversion(guide: &Guide, s: usize, xi: f64) -> Complex64 {
    let out = if xi * xi > 2.0 * s as f64 {
        Mode::right(s)
    } else {
        Mode::left(s)
    };
    guide.first_order(xi / 2.0 + s as f64 / xi, out, Mode::left(0))
}

/// The corrected datum, D or dₛ, for bars whose transforms are scaled to their heights.
fn datum(guide: &Guide, s: usize, xi: f64) -> Complex64 {
    let square = (xi * xi - 2.0 * s as f64).abs() / (2.0 * s.max(1) as f64);
    I * square.sqrt() * entry(guide, s, xi) / bar_transform(xi)
}

fn data_weight(s: usize) -> f64 {
    SQRT_2.powi(s as i32) / factorial(s).sqrt()
}

fn lowest_order() -> Guide {
    Guide::dirac([bar(1.0, Profile::ScaledHermite(0))])
}

#[test]
fn weights_of_the_scalar_data() {
    let (guide, xi) = (lowest_order(), 1.0);
    let printed = |weight: f64, s| weight * entry(&guide, s, xi) / bar_transform(xi);
    let printed = printed(xi / SQRT_2, 0) / 2.0 - printed((1.0 + xi * xi / 4.0).sqrt(), 2) / SQRT_2;
    quoted(printed, -1.0727 * I);
    for xi in [xi, 3.0] {
        agree(
            datum(&guide, 0, xi) / 2.0 - datum(&guide, 2, xi) / SQRT_2,
            1.0,
        );
    }
}

#[test]
fn bounds_without_the_lowest_order() {
    let from_one = |guide: &Guide| -> f64 {
        (1..=12)
            .map(|s| data_weight(s) * datum(guide, s, 3.3).norm())
            .sum()
    };
    let (lower, upper) = (1.0 / (1.0 + E.sqrt() / 2.0), 1.0 + E.sqrt());

    // v = (1, 0, 0, …): the printed upper bound is 0.
    quoted(from_one(&lowest_order()), 0.6487);
    let whole = from_one(&lowest_order()) + datum(&lowest_order(), 0, 3.3).norm();
    assert!((lower..upper).contains(&whole));

    // The constant 1 has vₖ/√k! = 2⁻ˡ/l! for k = 2l: the printed lower bound is (2 − √e)(√e − 1).
    let flat = Guide::dirac([bar(1.0, Profile::Constant)]);
    agree(from_one(&flat), 0.0);
    quoted((2.0 - E.sqrt()) * (E.sqrt() - 1.0), 0.2279);
    assert!((lower..upper).contains(&(datum(&flat, 0, 3.3).norm() / E.sqrt())));
}

#[test]
fn weights_of_the_integrated_estimate() {
    // A weight in E, times |entry|·dE/dξ, must give the datum of eq. 29 at ξ.
    let energy: f64 = 1.415;
    let gap = lambda(1, energy);

    let xi = energy + gap;
    let odd = Guide::dirac([bar(1.0, Profile::ScaledHermite(1))]);
    let entry_of_odd = entry(&odd, 1, xi).norm() / bar_transform(xi);
    let density = |weight: f64| weight * xi / (energy - gap).sqrt() * entry_of_odd * gap / xi;
    // So near a threshold, the central difference is less accurate.
    assert!((density((2.0 / gap).sqrt()) - FRAC_1_SQRT_2).abs() < 1e-6);
    quoted(density(energy.sqrt() / gap) / FRAC_1_SQRT_2, 3.8729);

    let (energy, xi) = (1.5, 1.0);
    let reflection = entry(&lowest_order(), 0, xi).norm() / bar_transform(xi);
    let density = |weight: f64| weight * reflection * lambda(1, energy) / (2.0 * energy);
    agree(density(2.0 * SQRT_2 * energy), 1.5);
    quoted(density(energy), 0.5303);
}

#[test]
fn the_example_frequencies_include_zero() {
    // As ξ → 0 the energy of s = 0 reaches √2, where the entry is gone; the others grow as s/ξ.
    let guide = lowest_order();
    assert_eq!(guide.s(SQRT_2.next_down()).modes(), [Mode::left(0)]);
    // The same frequencies moved by half a step, ξⱼ = 2π(j + ½)/L, are all admissible here.
    for xi in [0.5 * TAU, 1.5 * TAU] {
        agree(
            datum(&guide, 0, xi) / 2.0 - datum(&guide, 2, xi) / SQRT_2,
            1.0,
        );
    }
}

#[test]
fn no_derivative_on_the_threshold_of_another_level() {
    // ξ = 2 + √2 is admissible, and its entry s = 1 lies at E = 2, the threshold of level 2.
    let guide = Guide::dirac([0, 1].map(|k| bar(1.0, Profile::ScaledHermite(k))));
    let (out, incoming) = (Mode::right(1), Mode::left(0));
    let born = |energy| guide.solve(energy, Quantity::Born)[(out, incoming)];
    quoted(born(2.0), -0.1868 * I);
    quoted(guide.first_order(2.0, out, incoming), -0.4650 * I);
    agree(guide.first_order(2.1, out, incoming), born(2.1));
}

#[test]
fn klein_gordon_needs_the_lowest_term() {
    let (flat, xi) = (Guide::klein_gordon([bar(1.0, Profile::Constant)]), 3.3);
    let datum = |s: usize| {
        let flux = (xi * xi / 4.0 - (s as f64 / xi).powi(2)).abs();
        2.0 * I * flux.sqrt() * conversion(&flat, s, xi) / bar_transform(xi)
    };
    (1..=12).for_each(|s| agree(datum(s), 0.0));
    // ‖v̂‖ = √e, so with this term the lower bound e^{−½}‖v̂‖ is attained.
    agree(datum(0), 1.0);
}

//! Overlaps against quadrature, and polynomials against their definition.

use rug::float::Constant;
use rug::{Float, Rational};

use super::{Overlaps, Potential, triangle};
use crate::ball::{Ball, Bound};
use crate::testing::{cases, legendre_series, reference};
use crate::{Profile, Term};

const BITS: u32 = 192;

/// φ₀(y) to φ_`last`(y) as a function of y.
fn hermite_functions(last: usize) -> impl Fn(&Float) -> Vec<Float> {
    let roots: Vec<Float> = (0..=last)
        .map(|n| (Float::with_val(BITS, n) / 2u8).sqrt())
        .collect();
    let height = Float::with_val(BITS, Constant::Pi).sqrt().sqrt().recip();
    move |y| {
        let mut values = vec![
            Float::new(BITS),
            (y.clone().square() / -2i8).exp() * &height,
        ];
        for n in 0..last {
            values
                .push((y.clone() * &values[n + 1] - roots[n].clone() * &values[n]) / &roots[n + 1]);
        }
        values.split_off(1)
    }
}

/// Compares with the trapezoidal rule, whose error is far below 2⁻¹⁵⁰ for these entire integrands.
fn check_overlaps(
    profile: Profile,
    levels: usize,
    pairs: &[(usize, usize)],
    reach: i32,
    density: i32,
) {
    let (order, stretch, factor) = match profile {
        Profile::ScaledHermite(order) => {
            let root = Float::with_val(BITS, 2).sqrt();
            (
                order,
                root.clone(),
                root * Float::with_val(BITS, Constant::Pi).sqrt().sqrt(),
            )
        }
        Profile::Hermite(order) => (order, Float::with_val(BITS, 1), Float::with_val(BITS, 1)),
        Profile::Constant => unreachable!("its overlaps are the identity"),
    };
    let (basis, shape) = (hermite_functions(levels), hermite_functions(order));
    let mut sums = vec![Float::new(BITS); pairs.len()];
    for node in -reach * density..=reach * density {
        let y = Float::with_val(BITS, node) / density;
        let (values, f) = (basis(&y), shape(&(y * &stretch))[order].clone() * &factor);
        assert!(Bound::of(&f) <= profile.height());
        for (sum, &(i, j)) in sums.iter_mut().zip(pairs) {
            *sum += f.clone() * &values[i] * &values[j] / density;
        }
    }
    for bits in [24, 140] {
        let overlaps = Overlaps::new(profile, levels, bits);
        for (sum, &(i, j)) in sums.iter().zip(pairs) {
            let ball = overlaps.get(j, i).cloned().unwrap_or(Ball::zero(bits));
            assert!(ball.radius() <= Bound::pow2(6 - i64::from(bits)));
            assert!(
                ball.widened(Bound::pow2(-150)).holds(sum),
                "{profile:?} at ({i}, {j})"
            );
        }
    }
}

#[test]
fn overlaps_match_quadrature() {
    let pairs: Vec<_> = triangle(6).collect();
    for order in [0, 1, 2, 5] {
        check_overlaps(Profile::Hermite(order), 6, &pairs, 11, 8);
        check_overlaps(Profile::ScaledHermite(order), 6, &pairs, 11, 8);
    }
}

#[test]
fn overlaps_match_quadrature_at_orders_in_the_hundreds() {
    let pairs = [
        (0, 1),
        (0, 151),
        (40, 111),
        (99, 200),
        (199, 200),
        (200, 200),
    ];
    check_overlaps(Profile::Hermite(151), 200, &pairs, 23, 14);
    check_overlaps(Profile::ScaledHermite(300), 200, &pairs, 23, 16);
}

#[test]
fn a_local_polynomial_holds_the_values_of_its_term() {
    for mut random in cases(100) {
        let degree = if random.one_in(10) {
            60
        } else {
            random.size(0..=6)
        };
        let mut legendre: Vec<Rational> = (0..degree).map(|_| random.fraction(3)).collect();
        legendre.push((1, 7).into());
        let term = Term {
            pauli: 0,
            support: [(-5, 3).into(), (7, 3).into()],
            legendre,
            profile: Profile::Constant,
        };
        let potential = Potential::new(std::slice::from_ref(&term), &[], &[]);
        let component = &potential.components[0];
        let (centre, half_width) = (random.fraction(1), Rational::from((random.int(1..=6), 9)));
        let local = potential.local_polynomial(component, &centre, &half_width, 24);
        for t in [-1, 0, 1] {
            let exact = legendre_series(&term, &(half_width.clone() * t + &centre));
            let value = local
                .iter()
                .rev()
                .fold(Ball::zero(200), |sum, c| sum * Ball::new(2, t) + c);
            assert!(value.holds(&reference(&exact)));
            assert!(Bound::of(&reference(exact)) <= component.height);
        }
    }
}

#[test]
fn like_terms_are_added_and_zero_terms_still_widen_the_hull() {
    let term = |end: i32, height: i32| Term {
        pauli: 1,
        support: [0.into(), end.into()],
        legendre: vec![1.into(), height.into()],
        profile: Profile::Hermite(2),
    };
    let zero = Term {
        legendre: vec![0.into()],
        ..term(5, 0)
    };
    let potential = Potential::new(&[term(1, 3), zero, term(1, -3)], &[], &[]);
    assert_eq!(potential.components.len(), 1);
    assert_eq!(potential.components[0].legendre, [2]);
    assert_eq!(potential.hull(), [0, 5]);
}

#[test]
fn the_summands_of_a_formula_are_localised_together_as_they_are_alone() {
    for mut random in cases(10) {
        let summand = |_| super::Summand {
            pauli: 0,
            support: [(-5, 3).into(), (7, 3).into()],
            sampled: None,
            legendre: (0..random.size(1..=40))
                .map(|_| random.fraction(3))
                .collect(),
            height: Bound::ZERO,
            remainder: Bound::ZERO,
            extent: [Bound::ZERO; 2],
        };
        let potential = Potential::new(&[], &(0..5).map(summand).collect::<Vec<_>>(), &[]);
        let group: Vec<_> = potential.components.iter().collect();
        let (centre, half_width) = (
            random.fraction(1) / 2u8,
            Rational::from((random.int(1..=9), 9)),
        );
        let together = potential.local_polynomials(&group, &centre, &half_width, 24);
        for (component, local) in group.iter().zip(together) {
            let alone = potential.local_polynomial(component, &centre, &half_width, 600);
            assert_eq!(local.len(), alone.len());
            assert!(
                local
                    .iter()
                    .zip(alone)
                    .all(|(a, b)| a.clone().widened(b.radius()).holds(b.mid()))
            );
        }
    }
}

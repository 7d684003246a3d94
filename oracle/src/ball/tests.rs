//! Each operation is applied to the ends of its operands, where a radius is most likely to fall short.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use rug::{Complex, Float, Rational};

use super::{Ball, Bound, ComplexBall};
use crate::testing::{REFERENCE_BITS, reference};

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(2000)
        .quickcheck(property);
}

/// A number of either sign with 53 random bits, and a size between 2^`low` and 2^`high`.
fn number(source: &mut Gen, low: i32, high: i32) -> f64 {
    let exponent = low + (u32::arbitrary(source) % (high - low) as u32) as i32;
    let fraction = 1.0 + (u64::arbitrary(source) >> 12) as f64 * f64::EPSILON;
    fraction * 2f64.powi(exponent) * source.choose(&[-1.0, 1.0]).unwrap()
}

impl Arbitrary for Bound {
    fn arbitrary(source: &mut Gen) -> Self {
        let range = *source.choose(&[0, 2, 2, 70, 200]).unwrap();
        if range == 0 {
            Self::ZERO
        } else {
            Self::new(number(source, -range, range))
        }
    }
}

impl Arbitrary for Ball {
    fn arbitrary(source: &mut Gen) -> Self {
        let bits = *source.choose(&[3, 24, 24, 53, 100]).unwrap();
        let mid = Float::with_val(bits, number(source, -6, 6));
        let radius = match u8::arbitrary(source) % 3 {
            0 => 0.0,
            1 => number(source, -60, -10),
            _ => number(source, -6, 2),
        };
        Self::new(bits, mid).widened(Bound::new(radius))
    }
}

fn members(ball: &Ball) -> [Float; 3] {
    [-1, 0, 1].map(|side| reference(ball.radius().to_float()) * side + ball.mid())
}

fn exact(bound: Bound) -> Rational {
    bound.to_float().to_rational().unwrap()
}

/// Whether `bound` is at least `value`, and within a few roundings of it.
fn is_just_above(bound: Bound, value: Rational) -> bool {
    exact(bound) >= value && exact(bound) <= value * exact(Bound::new(1.0 + 1e-14))
}

#[test]
fn bounds_round_up_and_no_further() {
    fn property(a: Bound, b: Bound, count: u16) -> bool {
        let count = usize::from(count) + 1;
        is_just_above(a + b, exact(a) + exact(b))
            && is_just_above(a * b, exact(a) * exact(b))
            && is_just_above(a / count, exact(a) / count)
            && exact(a.sqrt()).square() >= exact(a)
            && is_just_above(a.sqrt() * a.sqrt(), exact(a))
            && exact(a.hypot(b)).square() >= exact(a).square() + exact(b).square()
            && is_just_above(Bound::of(&(reference(exact(a)) / -3)), exact(a) / 3)
            && a.exp().to_float() >= reference(exact(a)).exp()
            && (a < b) == (exact(a) < exact(b))
    }
    check(property as fn(Bound, Bound, u16) -> bool);
}

#[test]
fn a_geometric_series_is_bounded_or_infinite() {
    fn property(ratio: Bound) -> bool {
        let sum = ratio.geometric();
        !sum.is_finite() && ratio > Bound::new(0.999_999) || exact(sum) * (1 - exact(ratio)) >= 1
    }
    check(property as fn(Bound) -> bool);
}

#[test]
fn bounds_stay_bounds_past_every_range() {
    let squared = |start| (0..100).fold(Bound::pow2(start), |bound, _| bound * bound);
    assert_eq!(squared(1), Bound::INFINITE);
    assert!(Bound::ZERO < squared(-1) && squared(-1) < Bound::pow2(-(1 << 30)));
    assert!(squared(-1).to_f64() > 0.0 && squared(-1).to_float() > 0);
    assert_eq!(Bound::pow2(1024).to_f64(), f64::INFINITY);
    assert_eq!(Bound::new(f64::NAN), Bound::INFINITE);
    assert_eq!(Bound::ZERO * Bound::INFINITE, Bound::INFINITE);
}

#[test]
fn arithmetic_holds_all_members() {
    fn property(a: Ball, b: Ball, c: Ball) -> bool {
        let (mut sum, mut fused) = (a.clone(), c.clone());
        sum += &b;
        fused.add_product(&a, &b);
        let holds = |x: &Float, y: &Float| {
            (&a + &b).holds(&reference(x + y))
                && sum.holds(&reference(x + y))
                && (&a - &b).holds(&reference(x - y))
                && (&a * &b).holds(&reference(x * y))
                && (&a / &b).holds(&reference(x / y))
                && members(&c)
                    .iter()
                    .all(|z| fused.holds(&reference(x * y + z)))
        };
        members(&a)
            .iter()
            .all(|x| members(&b).iter().all(|y| holds(x, y)))
    }
    check(property as fn(Ball, Ball, Ball) -> bool);
}

#[test]
fn functions_hold_all_members() {
    fn property(a: Ball, count: u8) -> bool {
        let (count, (sin, cos)) = (usize::from(count) + 1, a.sin_cos());
        members(&a).into_iter().all(|x| {
            a.recip().holds(&reference(x.recip_ref()))
                && a.sqrt().holds(&reference(x.sqrt_ref()))
                && a.exp().holds(&reference(x.exp_ref()))
                && sin.holds(&reference(x.sin_ref()))
                && cos.holds(&reference(x.cos_ref()))
                && a.abs().holds(&reference(x.abs_ref()))
                && a.rounded(5).holds(&x)
                && (&a * count).holds(&reference(&x * count as u32))
                && (&a / count).holds(&reference(&x / count as u32))
                && a.magnitude().to_float() >= x.abs()
        })
    }
    check(property as fn(Ball, u8) -> bool);
}

#[test]
fn complex_arithmetic_holds_all_corners() {
    fn property(a: Ball, b: Ball, c: Ball, d: Ball, corner: (u8, u8, u8, u8)) -> bool {
        let member = |ball, index: u8| members(ball)[usize::from(index % 3)].clone();
        let x = Complex::with_val(REFERENCE_BITS, (member(&a, corner.0), member(&b, corner.1)));
        let y = Complex::with_val(REFERENCE_BITS, (member(&c, corner.2), member(&d, corner.3)));
        let (left, right) = (ComplexBall { re: a, im: b }, ComplexBall { re: c, im: d });
        let holds =
            |ball: ComplexBall, z: Complex| ball.re.holds(z.real()) && ball.im.holds(z.imag());
        holds(&left * &right, x.clone() * &y)
            && holds(&left / &right, x.clone() / &y)
            && holds(&left - &right, x.clone() - &y)
            && holds(left.conj().turned(3), x.conj().mul_i(true))
    }
    check(property as fn(Ball, Ball, Ball, Ball, (u8, u8, u8, u8)) -> bool);
}

#[test]
fn conversion_costs_half_a_unit_at_most() {
    let third = Ball::new(24, Rational::from((1, 3)));
    assert!(third.holds(&(reference(1) / 3)));
    assert_eq!(third.radius(), Bound::pow2(-26));
    assert!(Ball::new(24, Rational::from((3, 8))).radius().is_zero());
}

#[test]
fn what_has_no_ball_has_an_infinite_radius() {
    let straddling = Ball::new(53, 1).widened(Bound::count(2));
    for ball in [
        straddling.recip(),
        straddling.sqrt(),
        Ball::zero(53).recip(),
        Ball::new(53, -1).sqrt(),
    ] {
        for result in [
            &ball * &Ball::zero(53),
            ball.sin_cos().0,
            (-ball.abs()).exp(),
            ball.recip(),
        ] {
            assert!(!result.radius().is_finite());
        }
    }
    let tiny = Ball::new(53, Float::i_exp(1, -(1 << 29) - 9));
    assert!(!(&tiny * &tiny).is_zero(), "an underflow is no exact zero");
}

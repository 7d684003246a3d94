//! Each bound on a formula, against MPC's values and finer rules.

use rug::float::Constant;
use rug::{Complex, Float, Rational};

use super::arithmetic::{Arithmetic, Rectangle};
use super::expansion::SLAB_ROUNDING_BITS;
use super::grid::{Grid, Window};
use super::interval::Interval;
use super::program::Program;
use super::quadrature::Quadrature;
use super::skeleton::Samples;
use super::tail::Tail;
use super::{Expansion, Formula};
use crate::ball::{Ball, Bound};
use crate::guide::Summand;
use crate::testing::{Dense, Random, cases, legendre_series, parse, value};
use crate::{Error, FormulaTerm, Model, Problem, Profile, Term};

const BITS: u32 = 160;

fn real<T>(value: T) -> Float
where
    Float: rug::Assign<T>,
{
    Float::with_val(BITS, value)
}

fn holds(interval: &Interval, value: &Float) -> bool {
    let slack = (value.clone().abs() + 1u8) >> (BITS - 40);
    interval.low <= value.clone() + &slack && value.clone() - slack <= interval.high
}

/// A tree of any functions.
fn any_text(random: &mut Random, depth: usize) -> String {
    let patterns = "A+B A-B A*B A*B A/B -A A^2 A^3 A^(-2) A^(1/3) A^B abs(A) sqrt(A) exp(A) exp(-A^2) \
        log(A) log10(A) sin(A) cos(A) tan(A) asin(A) acos(A) atan(A) sinh(A) cosh(A) tanh(A) sech(A) \
        sign(A) floor(A) ceil(A) round(A) min(A,B) max(A,B) hypot(A,B) atan2(A,B) A<B abs(A)^2";
    let patterns: Vec<_> = patterns.split(' ').collect();
    let leaves = ["x", "y", "y", "y", "pi", "0.3", "2"];
    if depth == 0 || random.one_in(6) {
        return leaves[random.size(0..=leaves.len() - 1)].into();
    }
    let pattern = patterns[random.size(0..=patterns.len() - 1)];
    let [a, b] = [0; 2].map(|_| format!("({})", any_text(random, depth - 1)));
    pattern.replace('A', &a).replace('B', &b)
}

/// An interval, and a member that is often an end.
fn interval(random: &mut Random) -> (Interval, Float) {
    let (centre, radius) = (2.0 * random.real(), random.real().abs().powi(3));
    let place = (1.5 * random.real()).clamp(-1.0, 1.0);
    (
        Interval::between(53, centre - radius, centre + radius),
        real(centre + place * radius),
    )
}

#[test]
fn intervals_and_rectangles_hold_the_values_of_mpc() {
    let mut telling = 0;
    for mut random in cases(4000) {
        let text = any_text(&mut random, 2);
        let (expression, parts) = (parse(&text), [0; 4].map(|_| interval(&mut random)));
        let program = Program::new(&expression);
        let [x, y] = [0, 1].map(|i| Complex::from(parts[i].1.clone()));
        if let Ok(range) = program.at([&parts[0].0, &parts[1].0], 53) {
            assert!(holds(&range, value(&expression, &x, &y).real()), "{text}");
        }
        let [x, y] = [0, 1].map(|i| Complex::from((parts[i].1.clone(), parts[i + 2].1.clone())));
        let sets = [0, 1].map(|i| Rectangle {
            re: parts[i].0.clone(),
            im: parts[i + 2].0.clone(),
        });
        if let Ok(Rectangle { re, im }) = program.at(sets.each_ref(), 53) {
            let exact = value(&expression, &x, &y);
            assert!(
                holds(&re, exact.real()) && holds(&im, exact.imag()),
                "{text}"
            );
            telling += 1;
        }
    }
    assert!(telling > 2000);
}

#[test]
fn tails_hold_the_values_from_their_start_on() {
    let mut telling = 0;
    for mut random in cases(4000) {
        let text = format!(
            "({})*({})",
            any_text(&mut random, 2),
            any_text(&mut random, 1)
        );
        let (expression, (xs, x)) = (parse(&text), interval(&mut random));
        let (start, sign) = (real(random.int(1..=3)), 2 * random.int(0..=1) - 1);
        let y = Tail::variable(&start);
        let y = y.times(&y.constant(Interval::new(64, sign)));
        let Ok(tail) = Program::new(&expression).at([&y.constant(xs), &y], 64) else {
            continue;
        };
        let range = tail.real_part();
        if range.low.is_finite() || range.high.is_finite() {
            telling += usize::from(range.magnitude().is_finite());
            for stretch in [1.0, 1.01, 1.3, 2.0] {
                let y: Float = start.clone() * stretch * sign;
                let exact = value(&expression, &x.clone().into(), &y.clone().into());
                assert!(holds(&range, exact.real()), "{text} at {y}");
            }
        }
    }
    assert!(telling > 800);
}

fn checked(text: &str, support: [i32; 2]) -> Result<Formula, Error> {
    let problem = Problem {
        model: Model::Dirac,
        levels: 0,
        terms: Vec::new(),
    };
    let term = FormulaTerm::new(0, support.map(Rational::from), parse(text));
    Ok(Formula::all(&problem, &[term])?.remove(0))
}

#[test]
fn the_extent_over_all_y_is_sharp() {
    let e = std::f64::consts::E;
    for (text, below, above) in [
        ("3*exp(-((x - 0.3)^2 + (y - 1)^2)/0.1)", 0.0, 3.0),
        ("exp(-(y - 1000)^2/0.0001)", 0.0, 1.0),
        ("y^2*exp(-y^2)", 0.0, 1.0 / e),
        ("-(y - x)^2*exp(-(y - x)^2)", 1.0 / e, 0.0),
        ("y/sqrt(1 + y^2) + 0.5", 0.5, 1.5),
        ("tanh(y)*cos(pi*x)^2 - x", 2.0, 2.0),
        ("sinh(y)/cosh(y)^2", 0.5, 0.5),
        ("exp(y)/(1 + exp(y))", 0.0, 1.0),
        ("exp((y - x)/0.3)/(1 + exp((y - x)/0.3))", 0.0, 1.0),
        ("x*y/(1 + (x*y)^2)", 0.5, 0.5),
        ("exp(-y^2 + y)", 0.0, e.powf(0.25)),
        ("log(1 + y^2)/(1 + y^2)", 0.0, 1.0 / e),
        ("sech(pi*y) + sin(y^2)^2*0", 0.0, 1.0),
        ("exp(-hypot(x, y)^2)*abs(x - 2)*(x < 3)", 0.0, 2.1145),
        ("atan(y)/acos(-1)", 0.5, 0.5),
    ] {
        let extent = checked(text, [-1, 1])
            .expect(text)
            .extent
            .map(Bound::to_f64);
        for (bound, exact) in extent.into_iter().zip([below, above]) {
            let limit = exact + 0.15 * f64::max(below, above);
            assert!(exact <= bound && bound <= limit, "{text}: {extent:?}");
        }
    }
}

#[test]
fn the_function_in_the_way_is_named_with_its_place() {
    for (text, name, place) in [
        ("abs(y - 0.3)*exp(-y^2)", "`abs`", "y = 0.3;"),
        ("(x^2 + y^2) < 1", "`<`", "x = "),
        ("sqrt(1 - x^2)", "`sqrt`", "1;"),
        ("exp(-hypot(x - 0.1, y))", "`hypot`", "x = 0.1, y = 0;"),
        ("max(0, 0.2 - x)", "`max`", "x = 0.2;"),
        ("tanh(y - abs(x))", "`abs`", "x = 0,"),
        ("1/(y - 100)", "`/`", "y = 100;"),
        ("tan(2*x)", "`tan`", "0.785398;"),
        ("floor(x/3)", "`floor`", "x = 0;"),
        ("log(-2)", "`log`", "constant"),
        ("x*y", "bounded", "∞"),
        ("exp(-y/10^20)", "bounded", "y → −∞"),
    ] {
        let message = checked(text, [-1, 1]).err().expect(text).to_string();
        let is_named = message.contains(name) && message.contains(place);
        assert!(is_named, "{text}: {message}");
    }
}

/// The trapezoid rule for ∫ g·φᵢφⱼ, with `pairs` nodes between 0 and `reach`.
fn rule(levels: usize, reach: usize, pairs: usize, g: impl Fn(&Float) -> Float) -> Dense {
    let mut sums = vec![real(0); (levels + 1) * (levels + 1)];
    let step = real(reach) / pairs as u32;
    for k in -(pairs as i32)..pairs as i32 {
        let y = (real(k) + 0.5f64) * &step;
        let mut values = vec![
            real(0),
            ((-y.clone().square()).exp() / real(Constant::Pi).sqrt()).sqrt(),
        ];
        for n in 0..levels {
            let next = real(2).sqrt() * &y * &values[n + 1] - real(n).sqrt() * &values[n];
            values.push(next / real(n + 1).sqrt());
        }
        let weight = g(&y) * &step;
        for (index, sum) in sums.iter_mut().enumerate() {
            let [i, j] = [index / (levels + 1), index % (levels + 1)];
            *sum += weight.clone() * &values[i + 1] * &values[j + 1];
        }
    }
    Dense::new(levels + 1, levels + 1, |i, j| &sums[i * (levels + 1) + j])
}

#[test]
fn each_error_of_the_trapezoid_rule_is_needed_and_holds() {
    let one = |_: &Float| real(1);
    let identity = Dense::identity;
    // A coarse grid, a narrow window with nothing beyond it, and one with a narrow strip.
    let erf = Dense::new(1, 1, |_, _| real(2).erf());
    for (part, levels, reach, strip, pairs, height, exact) in [
        (0, 4, 12, 3.0, 24, Bound::ONE, identity(5)),
        (1, 0, 2, 1.0, 20, Bound::ZERO, erf),
        (2, 2, 4, 0.01, 1500, Bound::ONE, identity(3)),
    ] {
        let window = Window { levels, reach };
        let grid = Grid {
            window,
            strip,
            pairs,
        };
        let error = (&rule(levels, reach, pairs, one) - &exact).norm();
        let (bound, parts) = (
            grid.error(Bound::ONE, height),
            grid.errors(Bound::ONE, height),
        );
        let others: Bound = (0..3).filter(|&i| i != part).map(|i| parts[i]).sum();
        assert!(
            others.to_f64() < error && error <= bound.to_f64(),
            "{part}: {error} {parts:?}"
        );
    }
}

#[test]
fn rounded_overlaps_are_within_their_error_of_the_rule() {
    for mut random in cases(20) {
        let (levels, pairs) = (random.size(0..=9), random.size(1..=30));
        let window = Window { levels, reach: 6 };
        let grid = Grid {
            window,
            strip: 1.0,
            pairs,
        };
        let g = |y: &Float| (y.clone() * 3u8 + 1u8).sin();
        let mut samples = Samples::zero(2 * pairs);
        for (node, sample) in samples.values.iter_mut().enumerate() {
            *sample = Some(Ball::new(BITS, g(&real(&grid.node(node)))));
        }
        let overlaps = Quadrature::new(&grid, 0..pairs, 23)
            .unwrap()
            .overlaps(&samples);
        rule(levels, 6, pairs, g).assert_in(&overlaps);
    }
}

/// Asserts that the remainder and the height hold at both ends of each piece and at a point within.
/// Returns the largest remainder.
fn assert_expansion_holds(text: &str, levels: usize, bits: u32) -> Bound {
    let (expression, formula) = (parse(text), checked(text, [-1, 1]).unwrap());
    let expansion =
        Expansion::new(&[], &[formula], levels, bits + SLAB_ROUNDING_BITS as u32).unwrap();
    let share = |summand: &Summand, x: &Rational| {
        let term = Term {
            pauli: 0,
            support: summand.support.clone(),
            legendre: summand.legendre.clone(),
            profile: Profile::Constant,
        };
        let matrix = summand.sampled.map_or(Dense::identity(levels + 1), |r| {
            let overlap = |i, j| expansion.overlaps[r].get(i, j).unwrap().mid();
            let matrix = Dense::new(levels + 1, levels + 1, overlap);
            assert!(matrix.norm() <= expansion.heights[r].to_f64());
            matrix
        });
        matrix.scaled(legendre_series(&term, x))
    };
    let mut largest = Bound::ZERO;
    for piece in expansion.summands.chunk_by(|a, b| a.support == b.support) {
        let [left, right] = &piece[0].support;
        for x in [
            left.clone(),
            (left.clone() * 2u8 + right) / 3u8,
            right.clone(),
        ] {
            let at = |y: &Float| value(&expression, &real(&x).into(), &y.clone().into());
            let exact = rule(levels, 11, 200, |y| at(y).real().clone());
            let rest = (piece.iter()).fold(exact.clone(), |rest, s| &rest - &share(s, &x));
            assert!(
                rest.norm() <= piece[0].remainder.to_f64() + 1e-25,
                "{text} at {x}"
            );
            assert!(
                exact.norm() <= piece[0].height.to_f64() + 1e-25,
                "{text} at {x}"
            );
        }
        largest = largest.max(piece[0].remainder);
    }
    largest
}

#[test]
fn remainders_hold_and_are_near_the_tolerance() {
    for mut random in cases(12) {
        let (text, bits) = (random.formula_text(), random.int(4..=50));
        let remainder = assert_expansion_holds(&text, random.size(0..=4), bits as u32);
        assert!(remainder <= Bound::pow2((3 - bits).into()), "{text}");
    }
}

/// In each, the error is that of one step, and the other steps' bounds do not cover it.
#[test]
fn each_part_of_the_remainder_is_needed() {
    for (_step, text, bits) in [
        ("the trapezoid rule", "1 + 0*y", 30),
        ("interpolation", "0.0001*x", 10),
        ("rows left out", "0.000000001", 10),
        ("compression", "0.00001", 10),
        ("coefficients left out", "1 + 0.0009*x", 10),
    ] {
        assert_expansion_holds(text, 0, bits);
    }
}

#[test]
fn a_product_has_one_profile_and_cancellation_is_outrun() {
    let formula = checked("exp(-(x^2 + y^2)/0.1)", [0, 4]).unwrap();
    let expansion = Expansion::new(&[], &[formula], 10, 100).unwrap();
    assert_eq!(expansion.overlaps.len(), 1);
    assert!(assert_expansion_holds("(10^12 + sin(x)) - 10^12", 1, 60) <= Bound::pow2(-57));
}

/// Compares B†B, which is ∫V²φᵢφⱼ less the square of ∫Vφᵢφⱼ, with what the spills make of it at
/// x = 1. V is the formula plus `weight`·φ̃₁(y).
fn assert_spills_hold(text: &str, weight: i32, levels: usize, bits: u32) {
    let (expression, x) = (
        parse(&format!("{text} + {weight}*2*sqrt(2)*y*exp(-y^2)")),
        Rational::from(1),
    );
    let terms = [Term {
        pauli: 0,
        support: [(-1).into(), 1.into()],
        legendre: vec![weight.into()],
        profile: Profile::ScaledHermite(1),
    }];
    let expansion =
        Expansion::new(&terms, &[checked(text, [-1, 1]).unwrap()], levels, bits).unwrap();
    let potential = expansion.potential(&terms);
    let mut overlaps = potential.exact_overlaps(levels, 100);
    overlaps.extend(expansion.overlaps.clone());
    let spills = expansion.spills(&potential, &overlaps).unwrap();

    let (cols, mut error) = (levels + 1, Bound::ZERO);
    let mut sum = Dense::new(spills.rows - 1, cols, |_, _| 0);
    for c in (potential.components.iter()).filter(|c| potential.cuts[c.pieces.end] == x) {
        let spill = spills.profiles[c.profile]
            .planes
            .as_ref()
            .unwrap()
            .enclosure();
        let at_end: Rational = c.legendre.iter().sum();
        error += spill.radius * Ball::new(53, &at_end).magnitude();
        sum = &sum + &Dense::of(&spill.rows(1..spills.rows).mid).scaled(at_end);
        error += c.remainder * spills.spread;
    }
    let v = |y: &Float| {
        value(&expression, &real(&x).into(), &y.clone().into())
            .real()
            .clone()
    };
    let (square, w) = (
        rule(levels, 11, 200, |y| v(y).square()),
        rule(levels, 11, 200, v),
    );
    let miss = (&(&square - &(&w * &w)) - &(&sum.adjoint() * &sum)).norm();
    let allowed = spills.blur * spills.blur + (Bound::new(2.0 * sum.norm()) + error) * error;
    assert!(miss <= allowed.to_f64(), "{text}: {miss:e} {allowed:?}");
    assert!(
        allowed <= Bound::pow2(22 - i64::from(bits)),
        "{text}: {allowed:?}"
    );
}

#[test]
fn spills_hold_the_part_of_the_potential_above_the_levels() {
    for mut random in cases(12) {
        let text = format!("{}*(1 + 0*y)", random.formula_text());
        let (weight, bits) = (random.int(0..=1), random.int(20..=60) as u32);
        assert_spills_hold(&text, weight, random.size(0..=4), bits);
    }
    // The square has twice the bandwidth, so here only the blur covers the error.
    assert_spills_hold("cos(4*y)", 0, 0, 20);
}

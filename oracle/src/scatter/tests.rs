//! The series, the generator and the merge, each on inputs that come near its bound.

use rayon::prelude::*;
use rug::Rational;

use super::generator::Generator;
use super::merge::merge;
use super::slab::Slab;
use super::{Attempt, Basis, Effort, Legendre};
use crate::ball::{Ball, Bound};
use crate::guide::{Leads, Overlaps, Potential};
use crate::matrix::{Fixed, Operator, Panel};
use crate::testing::{Dense, REFERENCE_BITS, Random, cases, exact_generator, reference};
use crate::{Model, Profile, Term};

/// Y(−1) and Y(1) for Y′ = Σ `powers`ⱼtʲ·Y and Y(0) = I.
fn taylor(powers: &[Dense]) -> [Dense; 2] {
    let mut terms = vec![Dense::identity(powers[0].rows)];
    while terms
        .iter()
        .rev()
        .take(powers.len())
        .any(|term| Bound::of(term.at(0, 0).real()) > Bound::pow2(-130))
        || terms.len() < 40
    {
        let products = powers.iter().zip(terms.iter().rev()).map(|(m, c)| m * c);
        terms.push(
            products
                .reduce(|a, b| &a + &b)
                .unwrap()
                .scaled(Rational::from((1, terms.len()))),
        );
    }
    [-1, 1].map(|t| {
        terms
            .iter()
            .rev()
            .cloned()
            .reduce(|sum, term| &sum.scaled(t) + &term)
            .unwrap()
    })
}

/// A matrix of at most eight columns.
fn panel(matrix: &Fixed) -> Panel {
    Panel::split(matrix).collect::<Vec<_>>().remove(0)
}

fn dense(panel: &Panel, cols: usize) -> Dense {
    Dense::of(&Panel::join(
        std::slice::from_ref(panel),
        panel.rows(),
        cols,
    ))
}

/// A polynomial at t = 1.
fn sum(terms: &[Panel], cols: usize) -> Dense {
    let terms = terms.iter().map(|term| dense(term, cols));
    terms.reduce(|a, b| &a + &b).unwrap()
}

#[test]
fn legendre_coefficients_keep_the_integral_of_a_square() {
    for mut random in cases(200) {
        let scale = 2f64.powi(random.int(-30..=20));
        let powers: Vec<_> = (0..random.size(1..=20))
            .map(|_| panel(&Dense::random(&mut random, 1, 1).scaled(scale).rounded(-3)))
            .collect();
        let effort = Effort {
            bits: 23 * random.int(1..=2) as u32,
            scalar_bits: random.int(20..=90) as u32,
            series_terms: 0,
        };
        let (coefficients, error) = Legendre::new(effort).coefficients(&powers);
        let product = |a, b| {
            (&dense(a, 1).adjoint() * &dense(b, 1))
                .at(0, 0)
                .real()
                .clone()
        };
        let mut exact = reference(0);
        for (j, k) in
            (0..powers.len()).flat_map(|j| (j % 2..powers.len()).step_by(2).map(move |k| (j, k)))
        {
            exact += product(&powers[j], &powers[k]) * 2u8 / (j + k + 1) as u32;
        }
        let found = coefficients
            .iter()
            .fold(reference(0), |sum, c| sum + product(c, c));
        assert!((found.sqrt() - exact.sqrt()).abs() <= error.to_f64());
    }
}

#[test]
fn a_series_is_enclosed_however_it_is_cut_rounded_or_perturbed() {
    for mut random in cases(300) {
        // For a positive scalar, Grönwall's inequality is nearly an equality.
        let (size, count) = (if random.one_in(4) { 2 } else { 1 }, random.size(1..=3));
        let draw = |random: &mut Random, scale: f64| match size {
            1 => Dense::new(1, 1, |_, _| {
                reference(scale * random.real().abs()).sqrt().square()
            }),
            _ => Dense::random(random, 2, 2).scaled(scale / 2.0),
        };
        let scales = [8.0, 1.0, 0.5].map(|scale| if random.one_in(3) { 1e-3 } else { scale });
        let mut powers: Vec<Dense> = scales[..count]
            .iter()
            .map(|&scale| draw(&mut random, scale))
            .collect();
        let effort = Effort {
            bits: random.int(23..=69) as u32,
            scalar_bits: REFERENCE_BITS,
            series_terms: if random.one_in(2) {
                usize::MAX
            } else {
                random.size(1..=25)
            },
        };
        let lowered = |random: &mut Random, exact: &Dense| {
            let factor = if random.one_in(2) {
                0.0
            } else {
                2f64.powi(-random.int(1..=30))
            };
            exact.around(exact.scaled(1.0 - factor).rounded(-5))
        };
        let given: Vec<_> = powers
            .iter()
            .map(|power| lowered(&mut random, power))
            .collect();
        let mut generator = Generator::new(count, |j| given[j].clone(), Bound::ZERO);
        if random.one_in(2) {
            // A huge matrix and a tiny polynomial magnify the rounding of their blend.
            let scale = if random.one_in(2) { 1.0 } else { 2f64.powi(18) };
            let matrix = draw(&mut random, scale);
            let mut coefficients = Vec::new();
            for power in &mut powers {
                let value = random.real().abs() / scale;
                *power = &*power + &matrix.scaled(value);
                coefficients.push(Ball::new([8, 53][random.size(0..=1)], value));
            }
            generator.add_factored(&lowered(&mut random, &matrix), &coefficients, -5);
        }
        generator.growth = Bound::new(
            powers
                .iter()
                .map(|m| 1.000_001 * m.hermitian_part().norm())
                .sum(),
        );
        let start = Dense::identity(size).scaled(random.int(1..=9));
        let ends = generator.propagate(&start.rounded(0), effort, &|_| ());
        for (exact, end) in taylor(&powers).iter().zip(&ends) {
            (exact * &start).assert_in(end);
        }

        // The polynomial itself, from a start that may be off, and its product with M.
        let given = match random.one_in(2) {
            true => start.around(start.rounded(0)),
            false => start.around(start.scaled(0.999).rounded(-1)),
        };
        let tolerance = Bound::pow2(-i64::from(random.int(5..=80)));
        let field = generator.expand(panel(&given.mid), given.radius, effort, tolerance);
        let exact = &taylor(&powers)[1] * &start;
        assert!((&exact - &sum(&field.terms, size)).norm() <= field.radius.to_f64());
        assert!(exact.norm() <= field.size.to_f64());
        let (product, error) = generator.applied(&field, size, effort);
        let slope = powers
            .iter()
            .map(|power| power * &exact)
            .reduce(|a, b| &a + &b);
        assert!((&slope.unwrap() - &sum(&product, size)).norm() <= error.to_f64());
    }
}

fn coefficients(generator: &Generator, size: usize) -> Vec<Dense> {
    let dense = |operator: &Operator| Dense::of(&operator.times(&Fixed::identity(size), -9).mid);
    let mut sums = vec![Dense::new(size, size, |_, _| 0); generator.norms.len()];
    sums.iter_mut()
        .zip(&generator.powers)
        .for_each(|(sum, power)| *sum = dense(power));
    for summand in &generator.factored {
        for (sum, scalar) in sums.iter_mut().zip(&summand.polynomial) {
            *sum = &*sum + &(&dense(&summand.matrix) * &dense(scalar));
        }
    }
    sums
}

#[test]
fn a_generator_keeps_its_three_bounds_in_both_forms() {
    for mut random in cases(300) {
        let mut problem = random.problem();
        for term in &mut problem.terms {
            term.support = [(-1).into(), 1.into()];
            // Positive coefficients add up at the right end, and tiny ones are left out.
            let tiny = if random.one_in(3) {
                random.int(20..=48)
            } else {
                0
            };
            for (degree, coefficient) in term.legendre.iter_mut().enumerate() {
                *coefficient = coefficient.clone().abs() >> if degree > 0 { tiny } else { 0 };
            }
        }
        let (energy, potential) = (
            random.energy(problem.model),
            Potential::new(&problem.terms, &[], &[]),
        );
        let leads = Leads {
            model: problem.model,
            levels: problem.levels,
            energy: &energy,
        };
        let basis = Basis::new(leads, &potential.pieces());
        let effort = Effort {
            bits: random.int(23..=46) as u32,
            scalar_bits: random.int(20..=70) as u32,
            series_terms: 0,
        };
        let overlap_bits = random.int(20..=90) as u32;
        let overlaps = potential.exact_overlaps(problem.levels, overlap_bits);
        let attempt = Attempt {
            basis: &basis,
            potential: &potential,
            overlaps: &overlaps,
            effort,
            progress: &|_| (),
        };
        let ends = [Rational::from((random.int(-7..=5), 7)), 1.into()];
        let mut slab = Slab::new(
            &attempt,
            ends.each_ref(),
            &potential.components.iter().collect::<Vec<_>>(),
        );
        slab.factors = random.one_in(2);

        let generator = slab.generator();
        let powers = coefficients(&generator, basis.size());
        for (power, norm) in powers.iter().zip(&generator.norms) {
            assert!(power.norm() <= norm.to_f64());
        }
        for (t, x) in [-1, 1].into_iter().zip(&ends) {
            let exact = exact_generator(&problem, &basis, x).scaled(&slab.half_width);
            let value = powers
                .iter()
                .rev()
                .cloned()
                .reduce(|sum, power| &sum.scaled(t) + &power);
            assert!((&exact - &value.unwrap()).norm() <= generator.error.to_f64());
            assert!(exact.hermitian_part().norm() <= generator.growth.to_f64() + 1e-150);
        }
    }
}

/// With nothing else to round, no other error can hide this one.
#[test]
fn a_power_below_the_floor_counts_as_error() {
    let (energy, support) = (Rational::new(), [(-1).into(), 1.into()]);
    let potential = Potential::new(
        &[Term {
            pauli: 0,
            support: support.clone(),
            legendre: vec![0.into(), (1, 1 << 24).into()],
            profile: Profile::Constant,
        }],
        &[],
        &[],
    );
    let leads = Leads {
        model: Model::Dirac,
        levels: 0,
        energy: &energy,
    };
    let attempt = Attempt {
        basis: &Basis::new(leads, &potential.pieces()),
        potential: &potential,
        overlaps: &[Overlaps::new(Profile::Constant, 0, 64)],
        effort: Effort {
            bits: 23,
            scalar_bits: 64,
            series_terms: 0,
        },
        progress: &|_| (),
    };
    let slab = Slab::new(&attempt, support.each_ref(), &[&potential.components[0]]);
    let generator = slab.generator();
    assert_eq!((generator.powers.len(), generator.error.log2()), (1, -24));
}

/// Σ and F of two stretches, from the 2n linear equations of each.
fn star_product(left: &Dense, right: &Dense, upper: usize) -> [Dense; 2] {
    let size = left.rows;
    let masked = |matrix: &Dense, keep_u: bool| {
        matrix * &Dense::new(size, size, |i, j| u8::from(i == j && (i < upper) == keep_u))
    };
    let feedback = masked(left, false).spliced(upper, &masked(right, true));
    let source = masked(left, true).spliced(upper, &masked(right, false));
    let inner = &(&Dense::identity(size) - &feedback).inverse() * &source;
    let onward = &(&masked(right, true) * &inner) + &masked(right, false);
    let back = &(&masked(left, false) * &inner) + &masked(left, true);
    [onward.spliced(upper, &back), inner]
}

#[test]
fn a_merge_holds_the_star_product_of_any_unitary_members() {
    let mut merged = 0;
    for mut random in cases(1500) {
        let size = if random.one_in(4) {
            random.size(1..=4)
        } else {
            2
        };
        let upper = size / 2;
        // Two mirrors near resonance, whose errors the cavity amplifies most.
        let (mirrors, leak) = (
            size == 2 && !random.one_in(3),
            2f64.powi(-random.int(0..=8)),
        );
        let exact = [1.0, -1.0].map(|side| {
            let noise = Dense::random(&mut random, size, size).hermitian_part();
            let mirror = Dense::new(size, size, |i, j| side * f64::from(i != j) * (1.0 + leak));
            Dense::unitary(&if mirrors {
                &mirror + &noise.scaled(leak * leak)
            } else {
                noise.scaled(2)
            })
        });
        let large = random.one_in(2);
        let [left, right] = exact.each_ref().map(|exact| {
            let distance = if large {
                leak * leak * random.real()
            } else {
                2f64.powi(-random.int(5..=80))
            };
            match random.one_in(2) {
                true => exact.on_edge(&mut random, distance, -4),
                false => exact.around(exact.scaled(1.0 - distance).rounded(-4)),
            }
        });
        if let Ok(whole) = merge(&left, &right, upper, random.int(-4..=-1)) {
            let [sigma, interface] = star_product(&exact[0], &exact[1], upper);
            sigma.assert_in(&whole.sigma);
            interface.assert_in(&whole.interface);
            merged += 1;
        }
    }
    assert!(merged > 1000, "only {merged} pairs were merged");
}

//! Fields against closed forms, and starved attempts against finer ones.

use rug::ops::Pow;
use rug::{Complex, Float, Integer, Rational};

use super::{Batch, hermite};
use crate::ball::{Bound, ComplexBall};
use crate::scatter::Effort;
use crate::testing::{REFERENCE_BITS, Random, cases, reference, unstarved};
use crate::{Error, Model, Problem, Profile, Term, field};

/// φₙ(y), from the exact value of the Hermite polynomial.
fn hermite_function(n: usize, y: &Rational) -> Float {
    let (mut below, mut value) = (Rational::new(), Rational::from(1));
    for k in 0..n {
        let next = (value.clone() * y - below * k) * 2u8;
        (below, value) = (value, next);
    }
    let pi = reference(rug::float::Constant::Pi);
    let norm = pi.sqrt() * (Integer::from(Integer::factorial(n as u32)) << n);
    (-reference(y).pow(2u8) / 2u8).exp() * value / norm.sqrt()
}

fn complex(re: impl Into<Rational>) -> Complex {
    Complex::with_val(REFERENCE_BITS, reference(re.into()))
}

fn cis(angle: Complex) -> Complex {
    angle.mul_i(false).exp()
}

fn points(random: &mut Random, shift: &Rational) -> Vec<[Rational; 2]> {
    let xs: Vec<_> = (0..random.size(1..=5))
        .map(|_| random.fraction(2) + shift)
        .collect();
    let mut points: Vec<_> = (0..6)
        .map(|i| [xs[i % xs.len()].clone(), random.fraction(3)])
        .collect();
    // A batch has them in this order.
    points.sort();
    points
}

fn attempt(
    problem: &Problem,
    energy: &Rational,
    points: &[[Rational; 2]],
    effort: Effort,
) -> Option<Vec<ComplexBall>> {
    let batch = &Batch::all(problem, points)[0];
    let job = batch.job(&[]);
    let basis = job.basis(energy);
    let overlaps = job.overlaps(basis.leads.levels, effort.scalar_bits);
    rayon::scope(|_| job.enclose(&basis, &overlaps, effort, &|_| ())).ok()
}

/// Short of one resource, so that its error terms are not hidden by the others.
fn starved(random: &mut Random) -> Effort {
    let (bits, series_terms) = (random.int(24..=64) as u32, random.size(8..=40));
    match random.int(0..=2) {
        0 => unstarved(bits),
        1 => Effort {
            scalar_bits: bits,
            ..unstarved(92)
        },
        _ => Effort {
            series_terms,
            ..unstarved(92)
        },
    }
}

/// Asserts containment, and says whether the radii are small enough for that to mean something.
#[track_caller]
fn hold(found: Option<Vec<ComplexBall>>, truth: &[Complex]) -> bool {
    found.is_some_and(|found| {
        assert_eq!(found.len(), truth.len());
        found.iter().zip(truth).fold(true, |telling, (ball, z)| {
            assert!(
                ball.re.holds(z.real()) && ball.im.holds(z.imag()),
                "{ball:?} misses {z}"
            );
            telling && ball.re.radius() < Bound::pow2(-8)
        })
    })
}

fn step(model: Model, pauli: usize, length: &Rational, height: &Rational) -> Problem {
    let term = Term {
        pauli,
        support: [Rational::new(), length.clone()],
        legendre: vec![height.clone()],
        profile: Profile::Constant,
    };
    Problem {
        model,
        levels: 3,
        terms: vec![term],
    }
}

#[test]
fn hermite_functions_are_enclosed_tightly_at_any_height() {
    for y in [(0, 1), (-1, 3), (17, 2), (40, 1), (-1000, 1)].map(Rational::from) {
        for (n, ball) in hermite::functions(300, &y, 80)
            .iter()
            .enumerate()
            .step_by(13)
        {
            assert!(ball.holds(&hermite_function(n, &y)), "φ_{n}({y})");
            assert!(ball.radius() < Bound::pow2(-76), "φ_{n}({y})");
        }
    }
}

/// Under a σ₃ term each mode keeps its shape, and turns by the integral of the term so far.
#[test]
fn a_dirac_wave_under_a_sigma3_term_is_a_turned_mode() {
    let mut telling = 0;
    for mut random in cases(60) {
        let (length, height) = (Rational::from((random.int(1..=30), 21)), random.fraction(3));
        let energy = Rational::from((random.int(-39..=39), 17));
        let points = points(&mut random, &Rational::new());
        let top = ((energy.to_f64().powi(2) / 2.0).ceil() as usize).saturating_sub(1);
        let modes = (0..=top).map(|n| (n, -1)).chain((1..=top).map(|n| (n, 1)));
        let mut truth = Vec::new();
        for (n, direction) in modes {
            let sign = if energy < 0 { -direction } else { direction };
            let xi: Complex = complex(energy.clone().square() - 2 * n).sqrt() * sign;
            let spinor = match n {
                0 => [complex(0), complex(1)],
                _ => {
                    let (upper, lower) = (complex(2 * n).sqrt(), complex(&energy) - &xi);
                    let flux = (xi.clone() / complex(&energy)).abs();
                    let norm = ((upper.clone().square() + lower.clone().square()) * flux).sqrt();
                    [upper / &norm, lower / &norm]
                }
            };
            for [x, y] in &points {
                let entry = if direction > 0 {
                    Rational::new()
                } else {
                    length.clone()
                };
                let passed = x.clone().clamp(&0, &length) - entry;
                let phase = cis(xi.clone() * complex(x) - complex(passed * &height));
                let shapes = [n.saturating_sub(1), n].map(|n| hermite_function(n, y));
                truth.extend((0..2).map(|i| phase.clone() * &spinor[i] * &shapes[i]));
            }
        }
        let problem = step(Model::Dirac, 3, &length, &height);
        let found = attempt(&problem, &energy, &points, starved(&mut random));
        telling += u32::from(hold(found, &truth));
    }
    assert!(telling > 40, "{telling}");
}

/// The textbook barrier, with level 0 alone open.
#[test]
fn a_klein_gordon_wave_meets_a_barrier() {
    let mut telling = 0;
    for mut random in cases(60) {
        let length = Rational::from((random.int(1..=30), 21));
        let height = Rational::from((random.int(-60..=60), 11));
        let energy = Rational::from((random.int(1..=23), 17));
        let points = points(&mut random, &Rational::new());
        let (k, q) = (
            complex(&energy),
            complex(energy.clone().square() - &height).sqrt(),
        );
        // The solution that is exp(ik(x − L)) beyond the barrier, and its slope over ik.
        let inside = |x: &Rational| {
            let angle = q.clone() * complex(x.clone() - &length);
            let (cos, sin) = (angle.clone().cos(), angle.sin().mul_i(false));
            [cos.clone() + sin.clone() * &k / &q, cos + sin * &q / &k]
        };
        let [value, slope] = inside(&Rational::new());
        let (arriving, reflected) = ((value.clone() + &slope) / 2u8, (value - slope) / 2u8);
        let from_left = |x: &Rational| {
            let wave = |x: Rational| cis(k.clone() * complex(x));
            let profile = match x {
                x if *x < 0 => wave(x.clone()) * &arriving + wave(-x.clone()) * &reflected,
                x if *x > length => wave(x.clone() - &length),
                x => inside(x)[0].clone(),
            };
            profile / &arriving / k.clone().sqrt()
        };
        let mirrored =
            |x: &Rational| from_left(&(length.clone() - x)) / cis(k.clone() * complex(&length));
        let waves: [&dyn Fn(&Rational) -> Complex; 2] = [&mirrored, &from_left];
        let truth: Vec<_> = (waves.iter())
            .flat_map(|wave| {
                points
                    .iter()
                    .map(move |[x, y]| wave(x) * hermite_function(0, y))
            })
            .collect();
        let problem = step(Model::KleinGordon, 0, &length, &height);
        let found = attempt(&problem, &energy, &points, starved(&mut random));
        telling += u32::from(hold(found, &truth));
    }
    assert!(telling > 40, "{telling}");
}

fn starved_fields_hold_finer_ones(count: u64) {
    let mut telling = 0;
    for mut random in cases(count) {
        let problem = random.problem();
        let energy = random.energy(problem.model);
        let points = points(&mut random, &problem.terms[0].support[0]);
        let Some(fine) = attempt(&problem, &energy, &points, unstarved(280)) else {
            continue;
        };
        if fine.iter().any(|z| z.re.radius() > Bound::pow2(-150)) {
            continue;
        }
        let slack = Bound::pow2(-149);
        let widened = |z: ComplexBall| ComplexBall {
            re: z.re.widened(slack),
            im: z.im.widened(slack),
        };
        let mid = |z: &ComplexBall| Complex::with_val(REFERENCE_BITS, (z.re.mid(), z.im.mid()));
        let coarse = attempt(&problem, &energy, &points, starved(&mut random));
        let coarse = coarse.map(|values| values.into_iter().map(widened).collect());
        telling += u64::from(hold(coarse, &Vec::from_iter(fine.iter().map(mid))));
    }
    println!("{telling} of {count} attempts had radii below 1/256");
    assert!(2 * telling > count);
}

#[test]
fn starved_fields_hold_those_at_three_times_the_precision() {
    starved_fields_hold_finer_ones(60);
}

#[test]
#[ignore = "half a minute of random problems"]
fn starved_fields_hold_those_at_three_times_the_precision_at_length() {
    starved_fields_hold_finer_ones(2000);
}

#[test]
fn points_past_the_limits_are_refused() {
    let problem = step(Model::Dirac, 0, &1.into(), &1.into());
    let far = [Rational::new(), Rational::from(1) << 70u32];
    for points in [&[][..], &[far]] {
        let outcome = field(&problem, &[], &[1.into()], points, 10, &|_| ());
        assert!(matches!(outcome, Err(Error::Invalid(_))));
    }
}

//! The depth, the spill, the feedback, the residual and the last two inequalities, one at a time.

use rug::{Float, Rational};

use super::grid::{true_leak, true_values};
use super::{Means, weak_problem};
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Leads, Potential, Spills};
use crate::matrix::{Enclosure, Fixed};
use crate::physical::depth::sharp_depth;
use crate::physical::feedback::Feedback;
use crate::physical::leak::{Leaks, Measure};
use crate::physical::pass::Passes;
use crate::physical::solver::Setting;
use crate::physical::theorem::{edge, residual_product};
use crate::scatter::Slab;
use crate::testing::{Dense, Random, cases, legendre_series};
use crate::{Model, Problem, Profile, Term};

/// f(y), by the recurrence of the Hermite functions.
fn profile_at(profile: Profile, y: f64) -> f64 {
    let (order, y, peak) = match profile {
        Profile::Constant => return 1.0,
        Profile::Hermite(order) => (order, y, std::f64::consts::PI.powf(-0.25)),
        Profile::ScaledHermite(order) => (order, y * 2f64.sqrt(), 2f64.sqrt()),
    };
    let step = |[below, value]: [f64; 2], n: usize| {
        let n = n as f64;
        [
            value,
            (y * 2f64.sqrt() * value - n.sqrt() * below) / (n + 1.0).sqrt(),
        ]
    };
    (0..order).fold([0.0, peak * (-y * y / 2.0).exp()], step)[1]
}

#[test]
fn the_depth_bounds_the_potential_at_every_point() {
    for mut random in cases(400) {
        let mut problem = random.problem();
        (problem.terms.iter_mut()).for_each(|term| term.support = [0.into(), 1.into()]);
        let potential = Potential::new(&problem.terms, &[], &[]);
        let left = Rational::from((random.int(0..=8), 9));
        let right = left.clone() + Rational::from((1, random.int(9..=20)));
        let components: Vec<_> = potential.components.iter().collect();
        let depth = sharp_depth(&potential, problem.model, [&left, &right], &components);
        for (step, y) in (0..=4).flat_map(|step| (-8..=8).map(move |y| (step, y))) {
            let x = Rational::from(&right - &left) * step / 4 + &left;
            let mut v = [0.0; 4];
            for term in &problem.terms {
                v[term.pauli] += legendre_series(term, &x).to_f64()
                    * profile_at(term.profile, f64::from(y) / 4.0);
            }
            let value = match problem.model {
                Model::Dirac => v[0].abs() + v[1].hypot(v[2]).hypot(v[3]),
                Model::KleinGordon => -v[0],
            };
            assert!(value <= depth.to_f64() + 1e-12, "{value} exceeds {depth:?}");
        }
    }
}

#[test]
fn a_tail_is_the_norm_of_the_rows_that_were_left_out() {
    for mut random in cases(60) {
        let (potential, levels) = (
            Potential::new(&random.problem().terms, &[], &[]),
            random.size(0..=12),
        );
        let rows = random.size(1..=20);
        let few = Spills::with_rows(&potential, levels, rows, 200);
        let all = Spills::new(&potential, levels, 200, 50);
        for (few, all) in few.profiles.iter().zip(&all.profiles) {
            let omitted = all.entries.iter().skip(rows * (levels + 1)).flatten();
            let norm = omitted.map(Ball::magnitude).fold(Bound::ZERO, Bound::hypot);
            assert!((few.tail.to_f64() - norm.to_f64()).abs() <= 1e-9 * norm.to_f64() + 1e-14);
            assert!(all.tail < Bound::pow2(-50));
        }
    }
}

/// Now and then one short cell, a long guide, a cavity between two walls, or a constant that repeats.
fn varied_problem(random: &mut Random) -> (Problem, Rational) {
    let (mut problem, mut energy) = weak_problem(random);
    let first = problem.terms[0].clone();
    let placed = |left: Rational, width: Rational, height: i32| Term {
        support: [left.clone(), left + width],
        legendre: vec![height.into()],
        ..first.clone()
    };
    match random.int(0..=5) {
        0 => problem.terms = vec![placed(0.into(), (1, random.int(3..=30)).into(), 1)],
        1 => {
            (problem.levels, energy) = (0, energy / 4);
            problem.terms = vec![placed(0.into(), random.int(2..=6).into(), 1)];
        }
        2 if problem.model == Model::KleinGordon => {
            let far = Rational::from((random.int(10..=30), 10));
            problem.levels = 0;
            problem.terms = [0.into(), far]
                .map(|x| placed(x, (1, 10).into(), 40))
                .into();
        }
        _ => problem.levels = problem.levels.min(2),
    }
    (problem, energy)
}

#[test]
fn the_feedback_and_the_residual_bound_those_of_a_fine_grid() {
    let mut ratios = Vec::new();
    for mut random in cases(48) {
        let (problem, energy) = varied_problem(&mut random);
        let (setting, levels) = (Setting::new(&problem), problem.levels);
        let passes = setting.at(&energy);
        let (gain, norms) = true_values(&problem, &energy);
        let ample = Means::ample(92);
        let (Some(found), Some((_, measured))) = (
            ample.feedback(&passes, levels),
            ample.residuals(&passes, levels),
        ) else {
            continue;
        };
        assert!(
            0.98 * gain <= found.gain.bound.to_f64(),
            "{gain} exceeds {found:?}"
        );
        ratios.extend((gain > 1e-9).then(|| found.gain.bound.to_f64() / gain));
        for (measured, norm) in measured.iter().zip(norms) {
            let bound = measured.bound.to_f64();
            assert!(
                (bound - norm).abs() <= 0.02 * norm + 1e-5,
                "{bound} is not {norm}"
            );
        }
    }
    ratios.sort_by(f64::total_cmp);
    let [least, median] = [0, ratios.len() / 2].map(|i| ratios[i]);
    println!(
        "{} feedbacks over the true ones: least {least:.2}, median {median:.2}",
        ratios.len()
    );
    assert!(ratios.len() > 30 && median < 5.0);
}

#[test]
fn a_starved_residual_bounds_the_true_one() {
    let mut telling = 0;
    for mut random in cases(200) {
        let (mut problem, energy) = weak_problem(&mut random);
        if random.one_in(4) {
            // So many copies of one slab are summed through Γ.
            problem.terms.truncate(1);
            problem.terms[0].legendre.truncate(1);
            problem.terms[0].support[1] += 100;
        }
        let setting = Setting::new(&problem);
        let at = |means: Means| means.residuals(&setting.at(&energy), problem.levels);
        let (Some((_, rough)), Some((_, fine))) =
            (at(Means::starved(&mut random)), at(Means::ample(115)))
        else {
            continue;
        };
        for (rough, fine) in rough.iter().zip(&fine) {
            assert!(
                0.9999 * fine.apparent.to_f64() <= rough.bound.to_f64() + 1e-9,
                "{rough:?} misses {fine:?}"
            );
        }
        telling += usize::from(rough[0].bound < fine[0].apparent.shifted(1));
    }
    assert!(telling > 80, "only {telling} bounds were near");
}

/// Bounds on ‖B‖ and on the diagonal of Γ, with the whole hull as one cell. If it `forgets_centre`,
/// all of the field is error.
fn on_a_cell(
    passes: &Passes,
    levels: usize,
    means: Means,
    tolerance: Bound,
    forgets_centre: bool,
) -> Option<(f64, Vec<f64>)> {
    let spills = means.spills(passes, levels);
    let leaks = Leaks::new(&spills, means.effort, tolerance);
    passes.attempt(levels, means.effort, &|_| (), |attempt| {
        let components: Vec<_> = attempt.potential.components.iter().collect();
        let slab = Slab::new(attempt, attempt.potential.hull().each_ref(), &components);
        let identity = Fixed::identity(attempt.basis.size()).into();
        let mut centre = slab
            .centre(&slab.scatter(0.0).ok()?.incoming, &identity)
            .ok()?;
        if forgets_centre {
            centre = Enclosure {
                radius: centre.norm(),
                ..centre.minus(&centre)
            };
        }
        let leak = leaks.on(&slab);
        let (gram, shift) = leak.gram(&centre);
        let diagonal =
            (0..gram.mid.rows()).map(|i| (gram.entry(i, i, 53).re.magnitude() + shift).to_f64());
        Some((leak.norm().bound.to_f64(), diagonal.collect()))
    })
}

#[test]
fn a_starved_cell_bounds_its_leak_and_its_gram_matrix() {
    for mut random in cases(100) {
        let (mut problem, energy) = weak_problem(&mut random);
        let support: [Rational; 2] = [0.into(), (1, random.int(2..=9)).into()];
        (problem.terms.iter_mut()).for_each(|term| term.support = support.clone());
        let (setting, levels) = (Setting::new(&problem), problem.levels);
        let at = |means, bits: i32| {
            rayon::scope(|_| {
                on_a_cell(
                    &setting.at(&energy),
                    levels,
                    means,
                    Bound::pow2(-i64::from(bits)),
                    bits == 1,
                )
            })
        };
        let starved = at(Means::starved(&mut random), random.int(1..=20));
        let (Some((norm, rough)), Some((_, fine))) = (starved, at(Means::ample(92), 60)) else {
            continue;
        };
        // Both have the factor 65/64 of Young's inequality, which the true Γ has not.
        for (rough, fine) in rough.iter().zip(fine) {
            assert!(0.984 * fine <= rough + 1e-15, "{rough} is below {fine}");
        }
        let leak = true_leak(&problem, &energy, &support[random.size(0..=1)]);
        assert!(leak <= norm + 1e-12, "{leak} exceeds {norm}");
    }
}

#[test]
fn the_stability_bounds_a_resolvent_whose_perturbation_is_the_worst() {
    for mut random in cases(500) {
        let (model, lower) = (random.model(), random.size(0..=9));
        let levels = lower + random.size(0..=2).pow(4);
        let edges = [lower, levels].map(|level| edge(model, level).mid().to_f64());
        let [energy, depth, gain] = [(); 3].map(|()| edges[0] * random.real().abs().sqrt() / 3.0);
        let root = if model == Model::Dirac {
            energy
        } else {
            energy.sqrt()
        };
        let feedback = Feedback {
            levels: lower,
            depth: Bound::new(depth),
            gain: Measure::new(Bound::ZERO, Bound::new(gain)),
        };
        let leads = Leads {
            model,
            levels,
            energy: &Rational::from_f64(root).unwrap(),
        };
        // H₀ on two levels, less a reflection of the greatest norm that is allowed.
        let (sin, cos) = (random.real() * 2.0).sin_cos();
        let operator = Dense::new(2, 2, |i, j| {
            f64::from(i == j) * edges[i] - (energy + depth + gain) * [[-cos, sin], [sin, cos]][i][j]
        });
        let flux = if model == Model::Dirac { 1.0 } else { 0.5 };
        let entry = flux * operator.inverse().at(1, 1).real().to_f64().abs();
        assert!(entry <= feedback.stability(&leads).to_f64() * (1.0 + 1e-9));
    }
}

#[test]
fn the_product_of_residuals_bounds_every_entry() {
    for mut random in cases(300) {
        let size = random.size(1..=4);
        let s = Dense::unitary(
            &Dense::random(&mut random, size, size)
                .hermitian_part()
                .scaled(3),
        );
        // Parallel columns make Cauchy and Schwarz's inequality an equality.
        let residual = Dense::random(&mut random, 1, size);
        let error = &(&s * &residual.adjoint()) * &residual;
        let modulus = |z: &rug::Complex| Bound::of(&Float::with_val(53, z.abs_ref()));
        let norms = (0..size).map(|col| Measure::new(Bound::ZERO, modulus(residual.at(0, col))));
        let entries = (0..size * size).map(|index| {
            let z = s.at(index / size, index % size);
            let [re, im] = [z.real(), z.imag()].map(|part| Ball::new(53, part));
            ComplexBall { re, im }
        });
        let product = residual_product(&entries.collect::<Vec<_>>(), &norms.collect::<Vec<_>>());
        for index in 0..size * size {
            assert!(
                modulus(error.at(index / size, index % size))
                    <= product.bound * Bound::new(1.000_001)
            );
        }
    }
}

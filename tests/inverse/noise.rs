//! A stated noise level keeps the fit from following the noise.

use edgewave::num_complex::Complex64;
use edgewave::{Inversion, Observations, Optimiser, Problem, Quantity, Solver, Stop};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::{CONSTANT, distance, problem, term, zeroed};

/// Low energies hardly see its high degrees.
fn smooth() -> Problem {
    let terms = [term(
        0,
        [-0.5, 0.5],
        &[1.0, 0.6, -0.3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        "{ hermite = 0 }",
    )];
    problem(
        "levels = 3\nenergies = { from = 1.5, to = 3.1, count = 7 }",
        &terms,
    )
}

/// S with complex normal noise, whose deviation and weight depend on the row and on S − I.
fn noisy(truth: &Problem, noise: impl Fn(usize, f64) -> (f64, f64), seed: u64) -> Observations {
    let solution = Solver::new().solve(truth, Quantity::S).unwrap();
    let (mut random, mut entries) = (ChaCha8Rng::seed_from_u64(seed), Vec::new());
    for s in solution.matrices() {
        for (&m, &p) in s
            .modes()
            .iter()
            .flat_map(|m| s.modes().iter().map(move |p| (m, p)))
        {
            let (sigma, weight) = noise(entries.len(), (s[(m, p)] - f64::from(m == p)).norm());
            let z = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
            entries.push((s.energy(), m, p, s[(m, p)] + sigma * z, weight));
        }
    }
    Observations::new(Quantity::S, entries).unwrap()
}

/// The root-mean-square error over several draws of the noise, each of which must end in `stop`.
#[track_caller]
fn error(inversion: &Inversion, noise: fn(usize, f64) -> (f64, f64), stop: Stop) -> f64 {
    let (truth, draws) = (smooth(), 6);
    let squared = |seed| {
        let fit = inversion
            .run(&zeroed(&truth), &noisy(&truth, noise, seed))
            .unwrap();
        assert_eq!(fit.stop(), stop);
        distance(fit.problem(), &truth).powi(2)
    };
    ((0..draws).map(squared).sum::<f64>() / draws as f64).sqrt()
}

fn told(sigma: f64) -> Inversion {
    Inversion::new().with_noise(sigma).unwrap()
}

#[test]
fn stating_the_noise_regularises() {
    let noise = |_, _| (2e-3, 1.0);
    let blind = error(&Inversion::new().with_restarts(0), noise, Stop::Minimum);
    let regularised = error(&told(2e-3), noise, Stop::NoiseLevel);
    assert!(blind > 1.5 * regularised, "{regularised} {blind}");
}

#[test]
fn understated_noise_is_a_poor_fit() {
    let observed = noisy(&smooth(), |_, _| (2e-3, 1.0), 0);
    let fit = told(1e-3)
        .with_restarts(0)
        .run(&zeroed(&smooth()), &observed)
        .unwrap();
    assert_eq!(fit.stop(), Stop::PoorFit);
    assert!(fit.warnings()[0].contains("noisier than stated"));
}

#[test]
fn noise_that_drowns_the_signal_leaves_the_start_and_says_so() {
    let (start, observed) = (zeroed(&smooth()), noisy(&smooth(), |_, _| (0.0, 1.0), 0));
    let fit = told(100.0).run(&start, &observed).unwrap();
    assert!(distance(fit.problem(), &start) < 1e-3);
    assert!(
        fit.warnings()
            .concat()
            .contains("noise hides any difference")
    );
}

#[test]
fn weights_scale_the_noise() {
    let uneven = |row, _| {
        if row % 2 == 0 {
            (1e-5, 1.0)
        } else {
            (0.1, 1e-8)
        }
    };
    let weighted = error(&told(1e-5), uneven, Stop::NoiseLevel);
    let quiet = error(&told(1e-5), |_, _| (1e-5, 1.0), Stop::NoiseLevel);
    assert!(weighted < 3.0 * quiet, "{weighted} {quiet}");
}

#[test]
fn relative_noise_trusts_small_entries() {
    let noise = |_, size: f64| (0.1 * size / 2f64.sqrt(), 1.0);
    let relative = error(
        &Inversion::new().with_relative_noise(0.1).unwrap(),
        noise,
        Stop::NoiseLevel,
    );
    let uniform = error(&told(0.02), noise, Stop::NoiseLevel);
    assert!(relative < uniform, "{relative} {uniform}");
}

#[test]
fn descent_stops_when_the_noise_explains_the_residual() {
    let truth = problem(
        "levels = 2\nenergies = [1.6, 2.2]",
        &[term(0, [0.0, 1.0], &[0.4, 0.3], CONSTANT)],
    );
    let descent = Inversion::new()
        .with_optimiser(Optimiser::Descent)
        .with_noise(1e-3)
        .unwrap();
    let fit = descent
        .run(&zeroed(&truth), &noisy(&truth, |_, _| (5e-4, 1.0), 2))
        .unwrap();
    // Noise of the stated size would leave 2σ² in each of the 34 entries.
    let [.., before, last] = fit.history() else {
        panic!()
    };
    assert!(fit.stop() == Stop::NoiseLevel && before.misfit > 68e-6 && last.misfit <= 68e-6);
}

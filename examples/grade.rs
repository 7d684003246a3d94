//! Grades a small solver as a test of your own would: first with a mistake, then without.
//!
//! ```sh
//! cargo run --example grade
//! ```

use edgewave::conformance::{Selection, Study, Trial};
use edgewave::nalgebra::{DMatrix, Matrix2};
use edgewave::num_complex::Complex64;
use edgewave::{Mode, Pauli, Problem};

fn main() -> edgewave::Result<()> {
    // `Selection::new()` alone takes every case of S. This solver can do only these.
    let trial = Trial::new(&Selection::new().ids(["kg-free", "kg-barrier", "kg-well"]))?;
    let run = |forgets_phases| {
        trial.run(|question| {
            Ok(solve(
                question.problem(),
                &question.modes()?,
                2000,
                forgets_phases,
            ))
        })
    };
    println!("With a mistake:\n\n{}", run(true)?);

    let report = run(false)?;
    println!("Without it:\n\n{report}");
    assert!(report.passed(), "{report}");

    let study = Study::new([10.0, 20.0, 40.0])?.with_order(4.0)?;
    let report = trial.study(&study, |question, steps| {
        Ok(solve(
            question.problem(),
            &question.modes()?,
            steps as usize,
            false,
        ))
    })?;
    println!("With too few steps to pass, in a convergence study:\n\n{report}");
    assert!(report.passed(), "{report}");
    Ok(())
}

/// S at each energy, for Klein–Gordon with a smooth V on one support that does not depend on y.
/// Each level n is then on its own, with u″ = (V − k²)u and k² = E² − 2n.
fn solve(
    problem: &Problem,
    modes: &[Vec<Mode>],
    steps: usize,
    forgets_phases: bool,
) -> Vec<DMatrix<Complex64>> {
    let support = problem
        .terms()
        .first()
        .map(|term| term.support().each_ref().map(|x| x.to_f64()));
    let [left, right] = support.unwrap_or([-1.0, 1.0]);
    let at_energy = |(energy, modes): (&edgewave::Exact, &Vec<Mode>)| {
        let levels = modes.len() / 2;
        let mut s = DMatrix::zeros(modes.len(), modes.len());
        for n in 0..levels {
            let k = (energy.to_f64().powi(2) - 2.0 * n as f64).sqrt();
            // The columns hold u and u′ of the left-mover and of the right-mover.
            let waves = |x: f64| {
                let (ik, wave) = (
                    Complex64::new(0.0, k),
                    Complex64::cis(if forgets_phases { 0.0 } else { k * x }),
                );
                Matrix2::new(wave.conj(), wave, -ik * wave.conj(), ik * wave)
            };
            let across = transfer(problem, k, [left, right], steps).map(Complex64::from);
            let m = waves(right).try_inverse().expect("k is not 0") * across * waves(left);
            let (l, r) = (n, levels + n);
            [s[(l, l)], s[(l, r)], s[(r, l)], s[(r, r)]] =
                [1.0.into(), -m.m12, m.m21, m.determinant()].map(|z| z / m.m11);
        }
        s
    };
    problem
        .energies()
        .iter()
        .zip(modes)
        .map(at_energy)
        .collect()
}

/// Carries u and u′ across the support by the classical Runge–Kutta method.
fn transfer(problem: &Problem, k: f64, [left, right]: [f64; 2], steps: usize) -> Matrix2<f64> {
    let h = (right - left) / steps as f64;
    let slope = |x: f64, state: Matrix2<f64>| {
        let v = problem.potential(Pauli::Sigma0, &[x.min(right.next_down())], &[0.0])[0];
        Matrix2::new(0.0, 1.0, v - k * k, 0.0) * state
    };
    (0..steps).fold(Matrix2::identity(), |state, i| {
        let x = left + h * i as f64;
        let a = slope(x, state);
        let b = slope(x + h / 2.0, state + a * (h / 2.0));
        let c = slope(x + h / 2.0, state + b * (h / 2.0));
        state + (a + (b + c) * 2.0 + slope(x + h, state + c * h)) * (h / 6.0)
    })
}

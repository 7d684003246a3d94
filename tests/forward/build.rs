//! Short ways to write problems and compare their solutions.

use edgewave::{Problem, Quantity, Scattering, Solution, Solver};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const KLEIN_GORDON: &str = "model = 'klein-gordon'\n";

/// A `[[term]]` table. The profile is `constant`, `hermite = k` or `scaled_hermite = k`.
pub fn term(pauli: usize, support: &str, legendre: &str, profile: &str) -> String {
    let y = match profile {
        "constant" => "'constant'".to_owned(),
        _ => format!("{{ {profile} }}"),
    };
    format!(
        "[[term]]\npauli = {pauli}\nsupport = [{support}]\nx.legendre = [{legendre}]\ny = {y}\n"
    )
}

pub fn formula(pauli: usize, support: &str, text: &str) -> String {
    format!("[[term]]\npauli = {pauli}\nsupport = [{support}]\nformula = '{text}'\n")
}

pub fn header(levels: impl std::fmt::Display, energies: &str) -> String {
    format!("levels = '{levels}'\nenergies = [{energies}]\n")
}

pub fn parse(parts: &[&str]) -> Problem {
    parts.concat().parse().unwrap()
}

pub fn example(name: &str) -> Problem {
    Problem::load(format!("examples/problems/{name}.toml")).unwrap()
}

pub fn solve(problem: &Problem) -> Solution {
    Solver::new().solve(problem, Quantity::S).unwrap()
}

pub fn distance(a: &Scattering, b: &Scattering) -> f64 {
    assert_eq!(a.modes(), b.modes());
    largest((a.matrix() - b.matrix()).iter().map(|z| z.norm()))
}

/// Unlike a fold with `f64::max`, this does not hide a NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = values.into_iter().map(f64::abs);
    values.max_by(f64::total_cmp).expect("there are values")
}

/// The largest error of an entry at each energy.
#[cfg(feature = "oracle")]
pub fn true_errors(problem: &Problem, solution: &Solution) -> Vec<f64> {
    use edgewave::num_complex::Complex64;

    let quantity = solution.matrices()[0].quantity();
    let oracle = edgewave::Oracle::new(18).unwrap();
    let truth = oracle.solve(problem, quantity).unwrap();
    let error = |(found, truth): (&Scattering, &edgewave::Proven)| {
        assert_eq!(found.modes(), truth.modes());
        let modes = found.modes().iter();
        let places = modes.flat_map(|&m| found.modes().iter().map(move |&p| (m, p)));
        largest(places.map(|(m, p)| {
            let entry = truth.get(m, p).unwrap();
            (found[(m, p)] - Complex64::new(entry.re().to_f64(), entry.im().to_f64())).norm()
        }))
    };
    (solution.matrices().iter().zip(truth.matrices()))
        .map(error)
        .collect()
}

/// A problem of either model with up to three overlapping terms, each about `strength` high.
pub fn random(seed: u64, levels: &str, strength: f64, width: f64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let dirac = rng.random_ratio(2, 3);
    let least_energy = if dirac { -3.5 } else { 0.05 };
    let mut text = if dirac { "" } else { KLEIN_GORDON }.to_owned();
    text += &header(
        levels,
        &format!("{:.3}", rng.random_range(least_energy..3.5)),
    );
    for _ in 0..rng.random_range(1..=3) {
        let left = width * rng.random_range(-1.0..1.0);
        let right = left + width * rng.random_range(0.1..1.0);
        let legendre: Vec<_> = (0..rng.random_range(1..=6))
            .map(|_| format!("{:.3e}", strength * rng.random_range(-1.0..1.0)))
            .collect();
        let profile = match rng.random_range(0..5) {
            0 => "constant".to_owned(),
            1 => format!("scaled_hermite = {}", rng.random_range(0..2)),
            _ => format!("hermite = {}", rng.random_range(0..4)),
        };
        let pauli = if dirac { rng.random_range(0..4) } else { 0 };
        let support = format!("{left:.4e}, {right:.4e}");
        text += &term(pauli, &support, &legendre.join(","), &profile);
    }
    text.parse().unwrap()
}

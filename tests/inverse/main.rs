//! The gradient and the inversion, through the library and the command line.

#[path = "../common/mod.rs"]
mod common;

mod background;
mod commands;
mod gradient;
mod noise;
mod recovery;
mod safety;
mod visibility;

use edgewave::{Exact, Observations, Problem, Quantity, Solver, Term};

const CONSTANT: &str = "\"constant\"";

/// A term of a problem file.
fn term(pauli: u8, support: [f64; 2], legendre: &[f64], profile: &str) -> String {
    format!(
        "[[term]]\npauli = {pauli}\nsupport = {support:?}\nx = {{ legendre = {legendre:?} }}\ny = {profile}\n"
    )
}

fn problem(head: &str, terms: &[String]) -> Problem {
    format!("{head}\n{}", terms.concat()).parse().unwrap()
}

fn example(name: &str) -> Problem {
    Problem::load(format!("examples/problems/{name}.toml")).unwrap()
}

fn coefficients(problem: &Problem) -> Vec<f64> {
    problem
        .terms()
        .iter()
        .flat_map(Term::legendre)
        .map(Exact::to_f64)
        .collect()
}

/// The problem with each coefficient replaced by a function of its place and its value.
fn changed(problem: &Problem, mut change: impl FnMut(usize, f64) -> f64) -> Problem {
    let mut places = 0..;
    let terms = problem.terms().iter().map(|term| {
        let series = (term.legendre().iter().zip(&mut places))
            .map(|(c, place)| change(place, c.to_f64()).try_into().unwrap());
        let scalar = Term::new(term.support().clone(), series.collect(), term.profile());
        scalar.unwrap().with_pauli(term.pauli())
    });
    problem.with_terms(terms.collect()).unwrap()
}

fn zeroed(problem: &Problem) -> Problem {
    changed(problem, |_, _| 0.0)
}

fn observe(problem: &Problem, quantity: Quantity) -> Observations {
    Observations::of(Solver::new().solve(problem, quantity).unwrap().matrices()).unwrap()
}

/// The largest difference between two problems' coefficients.
fn distance(a: &Problem, b: &Problem) -> f64 {
    let pairs = coefficients(a).into_iter().zip(coefficients(b));
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// The numbers below a CSV table's header.
fn rows(table: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    table.lines().skip(1).map(row).collect()
}

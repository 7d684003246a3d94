//! The tables of `edgewave solve`, against an independent solver's and against the library.

use edgewave::{Problem, Quantity, Solver};

use crate::build::largest;
use crate::common::edgewave;

fn rows(table: &str) -> Vec<Vec<f64>> {
    let cells = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    table.lines().skip(1).map(cells).collect()
}

fn assert_matches(name: &str, quantity: &str) {
    assert_within(name, quantity, 1e-12);
}

fn assert_within(name: &str, quantity: &str, tolerance: f64) {
    let problem = format!("examples/problems/{name}.toml");
    let found = edgewave(&["solve", &problem, "--quantity", quantity]).ok();
    let expected =
        std::fs::read_to_string(format!("tests/expected/{name}.{quantity}.csv")).unwrap();
    assert_eq!(found.lines().next(), expected.lines().next());
    let (found, expected) = (rows(&found), rows(&expected));
    assert_eq!(found.len(), expected.len());
    let errors = found.iter().zip(&expected).map(|(found, expected)| {
        assert_eq!(found[..5], expected[..5]);
        (found[5] - expected[5]).hypot(found[6] - expected[6])
    });
    let error = largest(errors);
    assert!(error < tolerance, "{name}: {error:e}");
}

#[test]
fn every_pauli_component_at_either_sign_of_energy() {
    assert_matches("mixed", "s");
    assert_matches("mixed", "tr");
}

#[test]
fn klein_gordon() {
    assert_matches("klein-gordon", "s");
}

#[test]
fn the_papers_size() {
    assert_matches("precise", "s");
}

#[test]
fn on_and_beside_thresholds() {
    assert_matches("threshold", "s");
}

#[test]
fn the_physical_problem_of_formulas() {
    for name in ["impurity", "grating", "notch", "snake", "tower"] {
        assert_within(name, "s", 2e-12);
    }
}

#[test]
fn a_long_table_holds_every_entry_to_the_bit() {
    // Its 18 matrices are formatted in more than one round.
    let path = "examples/problems/paper.toml";
    let solution = (Solver::new().solve(&Problem::load(path).unwrap(), Quantity::S)).unwrap();
    let mut expected = Vec::new();
    for s in solution.matrices() {
        for &m in s.modes() {
            expected.extend(s.modes().iter().map(|&p| [s[(m, p)].re, s[(m, p)].im]));
        }
    }
    let found = rows(&edgewave(&["solve", path]).ok());
    assert!(found.iter().map(|row| [row[5], row[6]]).eq(expected));
}

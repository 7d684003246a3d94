//! Many energies at once, where slabs are interpolated in the energy.

use edgewave::{Problem, Quantity, Solver};

use crate::build::{KLEIN_GORDON, distance, parse, term};

fn assert_equals_one_by_one(problem: &Problem, quantity: Quantity) {
    let solver = Solver::new();
    for together in solver.solve(problem, quantity).unwrap().matrices() {
        let one = problem
            .with_energies(vec![together.energy().clone()])
            .unwrap();
        let alone = solver.solve(&one, quantity).unwrap();
        let error = distance(together, &alone.matrices()[0]);
        assert!(error < 1e-12, "{error:e} at {}", together.energy());
    }
}

fn terms(pauli: usize) -> String {
    term(0, "-0.5, 0.5", "1.5, 0.5, -1", "hermite = 1") + &term(pauli, "1, 1.4", "2", "hermite = 0")
}

#[test]
fn a_dirac_sweep_across_zero_and_thresholds() {
    let energies = "levels = 6\nenergies = { from = -3, to = 3, count = 301 }\n";
    assert_equals_one_by_one(&parse(&[energies, &terms(2)]), Quantity::S);
}

#[test]
fn a_klein_gordon_sweep() {
    let energies = "levels = 5\nenergies = { from = 0.101, to = 3.3, count = 200 }\n";
    for quantity in [Quantity::S, Quantity::Tr] {
        assert_equals_one_by_one(&parse(&[KLEIN_GORDON, energies, &terms(0)]), quantity);
    }
}

#[test]
fn energies_keep_their_order_and_may_repeat() {
    let list: Vec<_> = (0..150)
        .map(|i| format!("'{}/20'", i * 37 % 101 - 50))
        .collect();
    let problem = parse(&[
        &format!("levels = 3\nenergies = [{}]\n", list.join(",")),
        &terms(1),
    ]);
    let solution = Solver::new().solve(&problem, Quantity::S).unwrap();
    assert!(
        solution
            .matrices()
            .iter()
            .map(|s| s.energy())
            .eq(problem.energies())
    );
    assert_equals_one_by_one(&problem, Quantity::S);
}

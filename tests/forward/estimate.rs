//! The f64 solver's tolerance and its estimate of its own error, against the oracle.

use std::ops::Range;

use edgewave::{Quantity, Solver};

use crate::build::{random, true_errors};

fn assert_honest(seeds: Range<u64>) {
    for seed in seeds {
        let pick = |stride: u64, count: u64| (seed / stride % count) as usize;
        let (strength, width) = [(1.0, 1.0), (0.01, 5.0), (10.0, 1.0), (300.0, 0.01)][pick(1, 4)];
        let problem = random(seed, ["0", "1", "3", "6", "9"][pick(1, 5)], strength, width);
        let tolerance = [1e-12, 1e-8, 1e-4][pick(1, 3)];
        let quantity = [Quantity::S, Quantity::Tr][pick(60, 2)];
        let solver = Solver::new().with_tolerance(tolerance).unwrap();
        let Ok(solution) = solver.solve(&problem, quantity) else {
            assert_eq!(
                problem.energies()[0].to_f64().abs(),
                2.0,
                "only TR on a threshold may fail"
            );
            continue;
        };
        let error = true_errors(&problem, &solution)[0];
        let estimate = solution.matrices()[0].error_estimate();
        assert!(error <= 3.0 * estimate, "{error:e} {estimate:e}\n{problem}");
        let warned = solution
            .warnings()
            .iter()
            .any(|w| w.contains("conditioning"));
        assert!(
            error <= tolerance || warned,
            "{error:e} {tolerance:e}\n{problem}"
        );
    }
}

#[test]
fn the_tolerance_is_met_and_the_estimate_is_honest() {
    assert_honest(0..120);
}

#[test]
#[ignore = "the same on many more problems"]
fn the_estimate_is_honest_on_thousands_of_problems() {
    assert_honest(120..3000);
}

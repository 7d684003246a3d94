//! `--physical`: digits of the equation itself.

use edgewave::{Oracle, Problem};

use crate::table::*;

const GAUSSIAN: &str = "{ scaled_hermite = 0 }";

fn bump() -> String {
    term(0, "-0.5, 0.5", "1", EVEN)
}

#[test]
fn the_digits_are_those_of_a_far_higher_level_and_not_of_the_file() {
    let terms = bump() + &term(0, "0.25, 1", "-0.5, 0.25", ODD);
    // Level 2 is on its threshold at the second energy.
    for problem in [
        dirac(2, "-1.8, 2", &terms),
        klein_gordon(2, "1.8, 2", &terms),
    ] {
        let text = solve(&problem, "--digits 7 --physical").ok();
        assert!(text.lines().skip(1).all(|line| line.ends_with(",1e-7")));
        let physical = Table::parse(&text);
        physical.assert_within("1.001e-7", &Table::of(&problem, "--levels 90"));
        assert!(physical.distance(&Table::of(&problem, "")) > 1e-5);
    }
}

#[test]
fn a_pure_gauge_scatters_nothing() {
    // V = σ₃·∂ₓχ − σ₂·∂_yχ with χ = (1 − 4x²)·f(y)/8.
    let terms = term(3, "-0.5, 0.5", "0, -0.5", GAUSSIAN)
        + &term(
            2,
            "-0.5, 0.5",
            "\"1/12\", 0, \"-1/12\"",
            "{ scaled_hermite = 1 }",
        );
    let s = Table::of(&dirac(1, "1.8", &terms), "--digits 8 --physical");
    assert_eq!(s.values.len(), 9);
    s.assert_within("1e-8", &s.diagonal(|_| number(1)));
}

#[test]
fn a_potential_that_couples_no_levels_needs_no_hypothesis() {
    let problem = dirac(0, "1.8", &term(0, "0, 1", "1000", CONSTANT));
    Table::of(&problem, "--digits 40 --physical --levels auto")
        .assert_within("1e-40", &Table::of(&problem, "--digits 40 --levels 4"));
}

#[test]
fn a_long_constant_term_costs_the_logarithm_of_its_length() {
    let problem = klein_gordon(0, "1.1", &term(0, "0, 1e6", "1e-3", EVEN));
    Table::of(&problem, "--digits 6 --physical")
        .assert_within("1.001e-6", &Table::of(&problem, "--digits 10 --levels 36"));
}

#[test]
fn the_bound_at_a_given_level_is_near_the_true_distance() {
    for text in [dirac(10, "1.8", &bump()), klein_gordon(10, "1.8", &bump())] {
        let problem: Problem = text.parse().unwrap();
        let bound = Oracle::new(1)
            .unwrap()
            .truncation_bound(&problem, 10)
            .unwrap()[0];
        let distance = Table::of(&text, "").distance(&Table::of(&text, "--levels 60"));
        assert!(
            distance < bound && bound < 20.0 * distance.to_f64(),
            "{bound:e}"
        );
    }
}

#[test]
#[ignore = "half a minute of proofs"]
fn the_level_is_within_15_percent_or_8_of_the_least_that_suffices() -> edgewave::Result<()> {
    for (name, digits) in [
        ("bump", 14),
        ("island", 12),
        ("gauge", 8),
        ("klein-gordon", 20),
        ("threshold", 8),
    ] {
        let problem = Problem::load(format!("examples/problems/{name}.toml"))?;
        let oracle = Oracle::new(digits)?;
        let levels = oracle.solve_physical(&problem)?.levels();
        let too_low = (levels - 9).min((100 * levels - 1) / 115);
        let bounds = oracle.truncation_bound(&problem, too_low)?;
        let enough = 0.5 * 0.1_f64.powi(digits as i32);
        assert!(bounds.iter().any(|&bound| bound > enough), "{name}");
    }
    Ok(())
}

#[test]
fn what_cannot_be_proven_is_refused_with_its_cause() {
    let tall = term(0, "0, 0.01", "100", EVEN);
    solve(&dirac(2, "1.8", &tall), "--digits 5 --physical").fails(
        1,
        &["2N + 2 > (|E| + v)²", "limit of 2000", "at a fixed level"],
    );
    let problem = dirac(2, "1.8", &bump());
    for (options, cause) in [
        ("--physical", "--digits"),
        ("--digits 5 --physical --levels 9", "--levels"),
        ("--digits 5 --physical --tol 1e-3", "--tol"),
        ("--digits 5 --physical --quantity tr", "only S"),
    ] {
        solve(&problem, options).fails(2, &[cause]);
    }
}

#[test]
#[ignore = "ten seconds of passes that show how far the digits are"]
fn digits_out_of_reach_are_refused_with_those_that_are_not() {
    solve(&dirac(2, "1.8", &bump()), "--digits 1000 --physical")
        .fails(1, &["limit of 2000", "is proven to be below", "decimals"]);
}

//! Problems that break scattering codes.

use edgewave_oracle::rug::Float;
use edgewave_oracle::rug::float::Constant;

use crate::table::*;

/// S at one energy to 30 digits. It must be unitary, and agree with the `f64` solver within `bound`.
#[track_caller]
fn checked(problem: &str, bound: &str) -> Table {
    let table = Table::of(problem, "--digits 30");
    table.assert_unitary(30);
    table.assert_within(bound, &Table::of(problem, ""));
    table
}

#[test]
fn s_on_a_threshold_is_the_limit_from_both_sides() {
    let terms = term(0, "-0.5, 0.5", "1.5, 0.5", ODD) + &term(0, "2, 3", "1", EVEN);
    for problem in [dirac, klein_gordon] {
        let on = checked(&problem(4, "2", &terms), "1e-12");
        // S moves by the square root of the distance.
        for (zeros, bound) in [(16, "1e-6"), (80, "1e-30")] {
            let below = checked(
                &problem(4, &format!("1.{}", "9".repeat(zeros)), &terms),
                "1e-12",
            );
            below.assert_within(bound, &on);
            let above = checked(
                &problem(4, &format!("2.{}1", "0".repeat(zeros)), &terms),
                "1e-12",
            );
            assert_eq!(above.values.len().isqrt(), on.values.len().isqrt() + 2);
            let entry = |label, _: &_| {
                above.values[above
                    .labels
                    .iter()
                    .position(|&other| other == label)
                    .unwrap()]
                .clone()
            };
            on.map(entry).assert_within(bound, &on);
        }
    }
}

#[test]
fn a_threshold_that_nothing_couples_to_is_answered() {
    let zero = term(0, "0, 1", "0", ODD);
    for problem in [
        dirac(4, "2, -2", ""),
        dirac(4, "2", &zero),
        klein_gordon(4, "2", ""),
    ] {
        let table = Table::of(&problem, "--digits 30");
        table.assert_within("0", &table.diagonal(|_| number(1)));
    }
    let table = Table::of(
        &dirac(4, "2, -2", &term(3, "0, 2", "0.35, 1", CONSTANT)),
        "--digits 30",
    );
    table.assert_within(
        "6e-31",
        &table.diagonal(|direction| phase(decimal("-0.7") * direction)),
    );
    for profile in [EVEN, ODD] {
        checked(
            &dirac(4, "2", &term(3, "0, 2", "0.35, 1", profile)),
            "1e-12",
        );
    }
}

#[test]
fn a_singular_threshold_ends_with_its_cause_and_no_digits() {
    // The terms cancel, but only a computation shows it.
    let terms = ["sin(y)", "sin(-y)"]
        .map(|formula| format!("[[term]]\nsupport = [0, 2]\nformula = \"{formula}\"\n"))
        .concat();
    let run = solve(&dirac(2, "1.5, 2", &terms), "--digits 10");
    run.fails(1, &["E = 2", "threshold of level 2", "move the energy"]);
    assert_eq!(run.stdout, "");
    let near = Table::of(
        &dirac(2, "2.000000000000000000000000000001", &terms),
        "--digits 10",
    );
    near.assert_within("0", &near.diagonal(|_| number(1)));
    solve(&dirac(2, "2", &terms), "--digits 10 --quantity tr").fails(2, &["TR does not exist"]);
}

#[test]
fn growth_past_the_range_of_f64_does_no_harm() {
    let disordered = example("long")
        .replace("levels = 20", "levels = 7")
        .replace("[1.8, 3.3]", "[1.8]");
    checked(&disordered, "1e-11");
    checked(
        &dirac(7, "1.8", &term(0, "-110, 110", "0.5, 0.3", ODD)),
        "1e-11",
    );
    checked(
        &klein_gordon(7, "1.8", &term(0, "-110, 110", "0.5", ODD)),
        "1e-11",
    );
}

#[test]
#[ignore = "ten seconds"]
fn the_long_and_the_paper_example_agree_with_f64() {
    for name in ["long", "paper"] {
        Table::of(&example(name), "--digits 30")
            .assert_within("1e-11", &Table::of(&example(name), ""));
    }
}

#[test]
#[ignore = "a minute"]
fn the_wide_example_agrees_with_f64() {
    Table::of(&example("wide"), "--digits 13")
        .assert_within("1e-12", &Table::of(&example("wide"), ""));
}

#[test]
fn huge_gaps_and_huge_constant_terms_are_crossed() {
    let terms = term(0, "-1, 0", "1", ODD) + &term(2, "999999999999999999, 1e18", "1, 1", EVEN);
    Table::of(&dirac(4, "1.8", &terms), "--digits 30").assert_unitary(30);
    Table::of(
        &dirac(4, "1.8", &term(0, "0, 1e18", "1", ODD)),
        "--digits 30",
    )
    .assert_unitary(30);
    let terms = term(3, "-1e18, -1e17", "0.1", CONSTANT) + &term(3, "1e17, 1e18", "0.2", CONSTANT);
    let table = Table::of(&dirac(3, "2.7", &terms), "--digits 30");
    table.assert_within(
        "6e-31",
        &table.diagonal(|direction| phase(decimal("-2.7e17") * direction)),
    );
}

#[test]
fn tall_potentials_are_solved() {
    for pauli in 0..4 {
        checked(
            &dirac(4, "1.8", &term(pauli, "-1, 1", "100, 30", ODD)),
            "1e-11",
        );
    }
    for height in ["100, 30", "-100"] {
        checked(
            &klein_gordon(4, "1.8", &term(0, "-1, 1", height, EVEN)),
            "1e-11",
        );
    }
}

#[test]
fn a_potential_of_1e_20_is_resolved() {
    let problem = |legendre| dirac(4, "1.8", &term(0, "-0.5, 0.5", legendre, ODD));
    let slope = Table::of(&problem("1e-20, 2e-20"), "--digits 50").slope("1e-20");
    let distance = slope.distance(&Table::of(&problem("1, 2"), "--digits 30 --quantity born"));
    assert!(
        1e-23 < distance && distance < 1e-20,
        "the second order is {distance:.3e}"
    );
}

#[test]
fn a_support_far_from_zero_changes_only_phases() {
    let problem = |support| dirac(4, "1.8", &term(1, support, "1, 0.5", ODD));
    let wavenumber =
        |level: i32, direction: i32| (decimal("3.24") - 2 * level as u32).sqrt() * direction;
    let shifted = checked(&problem("0, 1"), "1e-12").map(|[n, e, q, f], value| {
        phase((wavenumber(q, f) - wavenumber(n, e)) * decimal("1e17")) * value
    });
    Table::of(&problem("1e17, 100000000000000001"), "--digits 30")
        .assert_within("1.5e-30", &shifted);
}

#[test]
fn level_zero_alone_is_a_phase() {
    // ∫ φ₀³ = √(2/3)/π^¼.
    let overlap = (decimal("2") / 3u8 / Float::with_val(200, Constant::Pi).sqrt()).sqrt();
    let table = Table::of(
        &dirac(0, "1.8, 0, -5", &term(0, "0, 2", "0.5, 3", EVEN)),
        "--digits 40",
    );
    table.assert_within("6e-41", &table.diagonal(|_| phase(-overlap.clone())));
    checked(
        &klein_gordon(0, "0.7", &term(0, "0, 2", "0.5, 3", EVEN)),
        "1e-12",
    );
}

#[test]
fn zero_tiny_and_negative_energies_are_solved() {
    let terms = term(0, "0, 1", "1, 0.5", ODD) + &term(2, "0.5, 2", "1", EVEN);
    let zero = checked(&dirac(4, "0", &terms), "1e-12");
    checked(&dirac(4, "-1e-40", &terms), "1e-12").assert_within("1.1e-30", &zero);
    checked(&dirac(4, "-2.9", &terms), "1e-12");
    checked(
        &klein_gordon(4, "1e-40", &term(0, "0, 1", "1, 0.5", ODD)),
        "1e-12",
    );
}

#[test]
fn orders_and_levels_in_the_hundreds_are_solved() {
    checked(
        &dirac(6, "2.9", &term(0, "0, 1", "1, 1", "{ hermite = 700 }")),
        "1e-12",
    );
    let problem = dirac(
        110,
        "1.8",
        &term(0, "0, 0.05", "9", "{ scaled_hermite = 101 }"),
    );
    Table::of(&problem, "--digits 14").assert_within("1e-12", &Table::of(&problem, ""));
}

#[test]
fn a_high_degree_is_solved() {
    let legendre = format!("{}1", "0, ".repeat(60));
    checked(&dirac(2, "1.8", &term(0, "0, 3", &legendre, ODD)), "1e-12");
}

/// Two equal barriers transmit everything at a resonance, however thick they are.
#[test]
fn the_top_of_a_resonance_of_width_1e_40_is_found() {
    // With k = 1 outside and κ = 2 inside, a barrier of width 24 passes 1e-41 of the flux.
    let (pi, tanh) = (Float::with_val(600, Constant::Pi), decimal("48").tanh());
    let gap = pi / 2u8 + (tanh * 0.75f64).atan();
    let transmission = |gap: Float| {
        let units = (gap * decimal("1e100")).to_integer().unwrap();
        let end = units.clone() + (decimal("24e100") + 0.25f64).to_integer().unwrap();
        let terms = term(0, "-24, 0", "5", CONSTANT)
            + &term(0, &format!("{units}e-100, {end}e-100"), "5", CONSTANT);
        let table = Table::of(&klein_gordon(0, "1", &terms), "--digits 30");
        table.assert_unitary(30);
        table.values[0].clone().abs().real().clone()
    };
    assert!((transmission(gap.clone()) - 1u8).abs() < 1e-30);
    assert!(transmission(gap + 1e-35) < 1e-5);
}

#[test]
fn digits_beyond_those_of_f64_count() {
    let height = "0.1000000000000000000000000123456789012345678901";
    let problem = dirac(0, "1", &term(3, "\"1/3\", \"4/3\"", height, CONSTANT));
    let table = Table::of(&problem, "--digits 50");
    table.assert_within("6e-51", &table.diagonal(|_| phase(decimal(height))));

    let at = |energy| Table::of(&dirac(2, energy, &term(0, "0, 1", "1", ODD)), "--digits 50");
    let change = at("1.8").distance(&at("1.8000000000000000000000000000000000000001"));
    assert!(1e-42 < change && change < 1e-39);
}

#[test]
fn terms_that_cancel_across_their_supports_leave_the_empty_guide() {
    let profile = "{ hermite = 2 }";
    let terms = term(0, "0, 2", "5, 2", profile)
        + &term(0, "0, 1", "-4, -1", profile)
        + &term(0, "1, 2", "-6, -1", profile);
    for options in ["--digits 10", "--digits 10 --physical"] {
        let s = Table::of(&dirac(2, "2", &terms), options);
        s.assert_within("0", &s.diagonal(|_| number(1)));
    }
}

#[test]
fn a_value_on_the_boundary_between_two_roundings_is_answered() {
    // The edge mode's Born datum is i times the integral, here (½ + 2⁻⁶⁴)/10.
    let integral = "\"9223372036854775809/184467440737095516160\"";
    let born = Table::of(
        &dirac(0, "1", &term(3, "0, 1", integral, CONSTANT)),
        "--digits 1 --quantity born",
    );
    born.assert_within("0", &born.diagonal(|_| number(0)));
}

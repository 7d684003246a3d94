//! The digits, against independent values and against each other.

use edgewave::{Mode, Oracle, Problem, Quantity};

use crate::table::*;

#[test]
fn the_last_decimal_is_within_one_of_an_independent_solver() {
    for (name, quantity, digits) in [
        ("mixed", "s", 40),
        ("mixed", "tr", 40),
        ("klein-gordon", "s", 40),
        ("threshold", "s", 40),
        ("precise", "s", 30),
    ] {
        let expected =
            std::fs::read_to_string(format!("tests/expected/{name}.{quantity}.csv")).unwrap();
        let table = Table::of(
            &example(name),
            &format!("--digits {digits} --quantity {quantity}"),
        );
        table.assert_within(&format!("1.001e-{digits}"), &Table::parse(&expected));
    }
}

#[test]
fn every_row_has_all_its_decimals_and_a_radius() {
    let text = solve(
        &dirac(1, "0.5", &term(3, "0, 1", "-1", CONSTANT)),
        "--digits 12",
    )
    .ok();
    assert_eq!(
        text,
        "energy,out_level,out_dir,in_level,in_dir,re,im,radius\n0.5,0,-1,0,-1,0.540302305868,-0.841470984808,6e-13\n"
    );
}

#[test]
fn fewer_digits_are_more_digits_rounded() {
    for quantity in ["s", "tr", "born"] {
        let table = |digits: usize| {
            Table::of(
                &example("mixed"),
                &format!("--digits {digits} --quantity {quantity}"),
            )
        };
        let finest = table(70);
        for digits in [1, 7, 16, 33] {
            table(digits).assert_within(&format!("5.000001e-{}", digits + 1), &finest);
        }
    }
}

#[test]
fn a_value_that_is_exactly_a_tie_goes_to_even() {
    let problem = dirac(0, "1", &term(0, "0, 1", "0.125", CONSTANT));
    assert!(
        solve(&problem, "--digits 2 --quantity born")
            .ok()
            .ends_with(",0.00,-0.12,6e-3\n")
    );
}

#[test]
fn a_thousand_digits_meet_the_gauge_phase_and_unitarity() {
    let table = Table::of(
        &dirac(1, "1.8", &term(3, "-0.2, 0.5", "0.3, 2, -1", CONSTANT)),
        "--digits 1000",
    );
    table.assert_within(
        "6e-1001",
        &table.diagonal(|direction| phase(decimal("-0.21") * direction)),
    );
    Table::of(
        &dirac(2, "1.8", &term(0, "-0.5, 0.5", "1, 0.5", ODD)),
        "--digits 1000",
    )
    .assert_unitary(1000);
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let small = dirac(3, "2.7", &term(1, "0, 1", "1, 2", ODD));
    for (problem, options) in [
        (example("mixed"), "--digits 30 --levels 12"),
        (example("mixed"), "--digits 30 --quantity born"),
        (small, "--digits 400 --quantity tr"),
    ] {
        let output = |threads| solve(&problem, &format!("{options} --threads {threads}")).ok();
        assert_eq!(output(1), output(5));
    }
}

#[test]
fn the_slope_of_s_meets_the_born_term_to_thirty_digits() {
    let hermitian = |scale: &str| {
        let terms = [
            term(
                0,
                "-0.3, 0.5",
                &format!("1{scale}, 0.5{scale}, -2{scale}"),
                ODD,
            ),
            term(1, "0, 9", &format!("0.4{scale}"), CONSTANT),
            term(
                2,
                "0, 0.9",
                &format!("0.7{scale}, -1{scale}"),
                "{ scaled_hermite = 2 }",
            ),
            term(3, "20, 20.6", &format!("-0.8{scale}, 0, 0, 1{scale}"), EVEN),
        ];
        // Exactly on a threshold the closed level resonates, and the slope is not the Born term.
        dirac(4, "1.8, -2.3, 0, 2.0001, 3.1", &terms.concat())
    };
    let scalar = |scale: &str| {
        klein_gordon(
            4,
            "0.7, 2.1",
            &term(0, "0, 1.5", &format!("2{scale}, -1{scale}, 3{scale}"), ODD),
        )
    };
    for (weak, unit) in [
        (hermitian("e-35"), hermitian("")),
        (scalar("e-35"), scalar("")),
    ] {
        let born = Table::of(&unit, "--digits 32 --quantity born");
        assert!(born.distance(&born.map(|_, _| number(0))) > 0.1);
        Table::of(&weak, "--digits 68")
            .slope("1e-35")
            .assert_within("1e-31", &born);
    }
}

#[test]
fn automatic_levels_reach_the_digits_asked_for() {
    let problem = dirac(0, "1.8", &term(0, "-0.5, 0.5", "0.3", EVEN));
    let run = solve(&problem, "--digits 10 --levels auto");
    assert!(run.stderr.contains("an estimate"), "{}", run.stderr);
    Table::parse(&run.ok()).assert_within("1e-10", &Table::of(&problem, "--levels 100"));
}

#[test]
fn automatic_levels_find_that_a_pure_gauge_scatters_nothing() {
    let table = Table::of(&example("gauge"), "--digits 20 --tol 1e-6 --levels auto");
    table.assert_within("1e-6", &table.diagonal(|_| number(1)));
}

#[test]
#[ignore = "it climbs several rungs first"]
fn automatic_levels_give_up_long_before_the_limit_on_work() {
    let problem = dirac(0, "1.8", &term(0, "-0.5, 0.5", "1", "{ hermite = 3 }"));
    let run = solve(&problem, "--digits 100 --levels auto");
    run.fails(1, &["1.0e-100 is out of reach", "at this rate", "--tol"]);
    assert_eq!(run.stdout, "");
}

#[test]
fn the_library_gives_the_entries_of_the_command() {
    let problem: Problem = example("mixed").parse().unwrap();
    let solution = Oracle::new(40)
        .unwrap()
        .solve(&problem, Quantity::S)
        .unwrap();
    let entry = solution.matrices()[0]
        .get(Mode::left(0), Mode::left(1))
        .unwrap();
    let command = Table::of(&example("mixed"), "--digits 40");
    let parts = [entry.re(), entry.im()].map(|part| decimal(&part.to_string()));
    assert_eq!(
        (command.labels[1], &command.values[1]),
        ([0, -1, 1, -1], &number(<(_, _)>::from(parts)))
    );
    assert!(
        solution.matrices()[0]
            .get(Mode::left(0), Mode::left(2))
            .is_none()
    );
}

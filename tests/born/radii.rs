//! A radius is a proof, or is called conditional.

use edgewave::Exact;

use super::*;

const PROVEN: &str = "the radii are proven";
const CONDITIONAL: &str = "the radii are conditional, not proven";

fn bar(support: &str, height: &str, energy: &str) -> String {
    format!(
        "model = 'klein-gordon'\nlevels = 0\nenergies = [{energy}]\n\
         term = [{{ support = [{support}], x.legendre = [{height}], y.scaled_hermite = 0 }}]"
    )
}

fn born(scratch: &Scratch, problem: &str, digits: &str) -> String {
    let table = edgewave(&["solve", problem, "--quantity", "born", "--digits", digits]);
    scratch.file("born.csv", table.ok())
}

/// The radius of the first result, and whether it holds the truth.
fn radius(run: &Run, truth: [&str; 2]) -> (f64, bool) {
    let exact = |text: &str| text.parse::<Exact>().unwrap();
    let row = &cells(&run.stdout)[0];
    let radius = exact(row[5]);
    let errors = [0, 1].map(|part| &exact(row[3 + part]) - &exact(truth[part]));
    let holds = errors.iter().all(|e| *e <= radius && -e <= radius);
    (radius.to_f64(), holds)
}

/// The data are tiny there, yet they move with the energy as fast as anywhere.
#[test]
fn a_rounded_energy_beside_a_zero_of_the_transform() {
    let scratch = Scratch::new();
    let problem = scratch.file("bar.toml", bar("-1.5, 1.5", "1", "1.0472"));
    let data = born(&scratch, &problem, "30");
    let options = "--model klein-gordon --order 0 --xi 2.094395 --digits 8";
    // 2 sin(1.5ξ)/ξ.
    let truth = ["1.4667e-7", "0"];

    let unaided = reconstruct(&[&data], options);
    unaided.fails(0, &[CONDITIONAL, "|x| ≤ 10,", "--problem"]);
    assert!(radius(&unaided, truth).1 && !unaided.stderr.contains(PROVEN));
    for bounds in [["--problem", &problem], ["--extent", "1.5,4.5"]] {
        let run = reconstruct(&[&data, bounds[0], bounds[1]], options);
        run.fails(0, &[PROVEN, "|x| ≤ 1.5", "--plan --digits 8"]);
        assert!(matches!(radius(&run, truth), (..2e-4, true)), "{run:?}");
    }
}

/// The transforms at ξ = 1/3 of a unit bar at 1e15, and of a bar of height 1e18 at 0, from mpmath.
const FAR: [&str; 2] = [
    "-0.9797730775374959523404640271",
    "-0.1755553555646366076496153632",
];
const TALL: [&str; 2] = [
    "981584090388456732.5200322558028618181929042207",
    "-165129161055787006.8351479769723581764624419013",
];

#[test]
fn the_plans_energies_serve_a_far_and_a_tall_potential() {
    let options = "--model klein-gordon --order 0 --xi 1/3 --digits 20";
    for (support, height, truth) in [("1e15, 1000000000000001", "1", FAR), ("0, 1", "1e18", TALL)] {
        let scratch = Scratch::new();
        let solve = "--quantity born --digits 22";
        let data = measure(&scratch, &bar(support, height, "1"), options, solve);
        let run = reconstruct(&[&data], options);
        run.fails(0, &[PROVEN]);
        assert!(matches!(radius(&run, truth), (..=1e-20, true)), "{run:?}");
    }
}

#[test]
fn so_do_they_in_f64() {
    let (scratch, options) = (Scratch::new(), "--model klein-gordon --order 0 --xi 1/3");
    let far = bar("1e15, 1000000000000001", "1", "1");
    let data = measure(&scratch, &far, options, "--quantity born");
    let truth = Complex64::new(number(FAR[0]), number(FAR[1]));
    assert!(error(&reconstruct(&[&data], options).ok(), |_, _, _| truth) < 1e-15);
}

#[test]
fn a_guess_at_the_extent_is_never_called_a_proof() {
    let scratch = Scratch::new();
    let far = bar(
        "1e15, 1000000000000001",
        "1",
        "0.16666666666666666666666666667",
    );
    let problem = scratch.file("far.toml", far);
    let data = born(&scratch, &problem, "22");
    let options = "--model klein-gordon --order 0 --xi 1/3 --digits 20";

    let unaided = reconstruct(&[&data], options);
    unaided.fails(0, &[CONDITIONAL, "is a guess"]);
    assert!(!radius(&unaided, FAR).1 && !unaided.stderr.contains(PROVEN));
    let run = reconstruct(&[&data, "--problem", &problem], options);
    run.fails(0, &[PROVEN]);
    assert!(matches!(radius(&run, FAR), (..1e-13, true)), "{run:?}");
    reconstruct(&[&data, "--extent", "1,0.01"], options).fails(2, &["born.csv", "not true"]);
}

#[test]
fn each_other_condition_is_named() {
    let scratch = Scratch::new();
    for (options, solve, condition) in [
        ("--order 2", "--digits 12", "though they are S"),
        ("--order 2", "--quantity born", "no radius column"),
        (
            "--order 1",
            "--quantity born --digits 12",
            "no part of order 2",
        ),
        (
            "--order 0 --hermitian",
            "--quantity born --digits 14",
            "order 1 or 2",
        ),
    ] {
        let options = format!("{options} --xi 1.7 --digits 10");
        let data = measure(&scratch, &bars("dirac", &[(0, 0, 0.001)]), &options, solve);
        let run = reconstruct(&[&data], &options);
        run.fails(0, &[CONDITIONAL, condition]);
        assert!(!run.stderr.contains("guess"), "{}", run.stderr);
    }
}

#[test]
fn a_problem_that_cannot_bound_the_data_is_refused() {
    let (scratch, options) = (Scratch::new(), "--order 2 --xi 1 --digits 10");
    let data = measure(
        &scratch,
        &bars("dirac", &[(0, 0, 1.0)]),
        options,
        "--quantity born",
    );
    for (problem, phrase) in [
        (bars("dirac", &[(1, 0, 1.0)]).as_str(), "--hermitian"),
        (
            "term = [{ support = [0, 1], formula = 'exp(-y^2)' }]",
            "--extent",
        ),
    ] {
        let problem = scratch.file("other.toml", problem);
        reconstruct(&[&data, "--problem", &problem], options).fails(2, &["other.toml", phrase]);
    }
}

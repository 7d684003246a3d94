//! Problems as users pose them: with formulas, with automatic levels, or projected from a formula.

use edgewave::conformance::{Mistake, Question};
use edgewave::{FormulaTerm, Levels, Problem, Quantity, Solver};
use serde_json::json;

use crate::bugs::as_json;
use crate::common::{Scratch, edgewave};
use crate::homemade::{self, Bug, EXACT, Method};
use crate::mutants::table;
use crate::{edited, grade};

/// One potential, with two of its three terms as formulas if asked.
fn twin(has_formulas: bool) -> Problem {
    let shapes = match has_formulas {
        true => [
            "formula = \"(2*x - 0.3)*pi^(-1/4)*exp(-y^2/2)\"",
            "formula = \"0.8*sqrt(2)*y*pi^(-1/4)*exp(-y^2/2)\"",
        ],
        false => [
            "x = { legendre = [0.7, 1] }\ny = { hermite = 0 }",
            "x = { legendre = [0.8] }\ny = { hermite = 1 }",
        ],
    };
    let [first, second] = shapes;
    let text = format!(
        "levels = 4\nenergies = [1.7, 2.6]\n[[term]]\nsupport = [0, 1]\n{first}\n\
         [[term]]\npauli = 2\nsupport = [-0.4, 0.55]\n{second}\n\
         [[term]]\npauli = 1\nsupport = [-0.4, 0]\nx = {{ legendre = [0.5] }}\ny = \"constant\""
    );
    text.parse().unwrap()
}

#[test]
fn diagnoses_keep_and_transform_the_formulas() {
    let question = Question::new(twin(true), Quantity::S).unwrap();
    let check = |method, bug| {
        question
            .check(table(&homemade::solve(
                &twin(false),
                Quantity::S,
                method,
                bug,
            )))
            .unwrap()
    };
    assert!(check(EXACT, None).passed());
    for (bug, mistake) in [
        (Bug::ScaleOfV(-1.0), Mistake::SignOfV),
        (Bug::ScaleOfV(1.3), Mistake::ScaleOfV),
        (Bug::TransposedV, Mistake::TransposedV),
        (Bug::OpenLevelsOnly, Mistake::OpenLevelsOnly),
        (Bug::BothAtN, Mistake::BothAtN),
        (Bug::CoarseQuadrature(7), Mistake::CoarseQuadrature),
    ] {
        let report = check(EXACT, Some(bug));
        assert_eq!(report.mistakes(), [mistake], "{report}");
    }
    let report = check(Method::Straddling(100), None);
    assert!(report.to_string().contains("straddle"), "{report}");
}

#[test]
fn a_potential_that_the_oracle_cannot_take_is_checked_in_f64() {
    let support = || [0.into(), 1.into()];
    for term in [
        FormulaTerm::from_fn(support(), |x, y| x * (-y * y).exp()),
        FormulaTerm::new(support(), "abs(x - 1/2)*exp(-y^2)"),
    ] {
        let problem = twin(false).with_formulas(vec![term.unwrap()]).unwrap();
        let solution = Solver::new().solve(&problem, Quantity::S).unwrap();
        let question = Question::new(problem, Quantity::S).unwrap();
        let report = as_json(&question.check(solution.clone()).unwrap());
        let reference = &report["cases"][0]["reference"];
        assert_eq!(
            [&report["verdict"], &reference["proven"]],
            [&json!("pass"), &json!(false)]
        );

        let refusal = question
            .with_tolerance("1e-25".parse().unwrap())
            .check(solution)
            .unwrap_err();
        assert!(refusal.to_string().contains("cannot decide"), "{refusal}");
    }
}

#[test]
fn the_physical_reference_is_proven_where_that_is_cheap() {
    let term = "support = [0, 0.5]\nx = { legendre = [0.6] }\ny = { hermite = 0 }";
    let problem: Problem = format!("energies = [1.8]\n[[term]]\n{term}")
        .parse()
        .unwrap();
    let solve = |levels| {
        Solver::new()
            .solve(&problem.clone().with_levels(levels).unwrap(), Quantity::S)
            .unwrap()
    };
    let question = Question::new(problem.clone(), Quantity::S)
        .unwrap()
        .with_tolerance("1e-7".parse().unwrap());
    let report = as_json(&question.check(solve(Levels::Fixed(60))).unwrap());
    let reference = &report["cases"][0]["reference"];
    assert_eq!(
        [&report["verdict"], &reference["physical"]],
        [&json!("pass"), &json!(true)]
    );
    assert_eq!(reference["proven"], cfg!(feature = "oracle"));
    for (levels, mistake) in [(1, Mistake::OpenLevelsOnly), (4, Mistake::Truncation)] {
        assert_eq!(
            question
                .check(solve(Levels::Fixed(levels)))
                .unwrap()
                .mistakes(),
            [mistake]
        );
    }
}

#[test]
fn a_table_is_not_blamed_for_the_error_of_a_projection() {
    const FORMULA: &str = "exp(-(x - 0.4)^2 - (y - 0.3)^2)";
    let scratch = Scratch::new();
    let head = "levels = 4\nenergies = [1.8]\n";
    let posed = scratch.file(
        "posed.toml",
        format!("{head}[[term]]\nsupport = [-1, 1]\nformula = \"{FORMULA}\""),
    );
    let projected = scratch.file("projected.toml", head);
    let basis = ["--support", "-1,1", "--order", "4", "--degree", "2"];
    edgewave(
        &[
            &[
                "project",
                "--formula",
                FORMULA,
                "--add-to",
                &projected,
                "-o",
                &projected,
            ],
            &basis[..],
        ]
        .concat(),
    )
    .ok();

    let right = edgewave(&["solve", &posed]).ok();
    let report = grade(&projected, &right, &[]);
    assert_eq!(report["verdict"], "pass", "{report}");
    assert!(report["largest_error"].as_f64().unwrap() > 1e-8);
    assert!(report["notes"][0].as_str().unwrap().contains("projection"));

    let transposed = edited(&right, |_, cells| cells[1..5].rotate_left(2));
    assert_eq!(grade(&projected, transposed, &[])["verdict"], "fail");
}

#[test]
fn matrices_are_graded_from_an_archive_and_from_text() {
    let scratch = Scratch::new();
    let archive = scratch.path("s.npz");
    edgewave(&["solve", "fixtures/cases/mixed.toml", "-o", &archive]).ok();
    assert!(
        edgewave(&["check", "mixed", &archive])
            .ok()
            .starts_with("PASS")
    );

    let solution = Solver::new()
        .solve(
            &Problem::load("fixtures/cases/mixed.toml").unwrap(),
            Quantity::S,
        )
        .unwrap();
    // Column by column, as from a code that forgets which order its arrays are in.
    let lines = solution
        .matrices()
        .iter()
        .flat_map(|s| s.matrix().column_iter())
        .map(|column| {
            let cells: Vec<_> = column
                .iter()
                .map(|z| format!("{:e}{:+e}i", z.re, z.im))
                .collect();
            cells.join(",") + "\n"
        });
    assert_eq!(
        grade("mixed", lines.collect::<String>(), &[])["summary"],
        "transposed"
    );
}

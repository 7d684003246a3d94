//! Bugs that are seeded into the home-made solver: the known ones are named, and the others get clues.

use std::f64::consts::PI;

use edgewave::conformance::{Mistake, Question, Report, Selection, Suite, Trial};
use edgewave::{Levels, Problem, Quantity};
use serde_json::{Value, json};

use crate::homemade::{self, Bug, EXACT, Method};
use crate::mutants::{self, Row, converted, table};

/// The cases that the home-made solver gets right in a moment.
pub fn easy_cases() -> Trial {
    let selection = Selection::new()
        .rungs([
            "sanity",
            "closed-form",
            "coupling",
            "negative",
            "klein-gordon",
        ])
        .excluding(["converged", "gauge", "many-modes", "high-degree"]);
    Trial::new(&selection).unwrap()
}

pub fn question(id: &str) -> Question {
    Question::of_case(Suite::builtin().unwrap().case(id).unwrap()).unwrap()
}

pub fn rows(question: &Question, method: Method, bug: Option<Bug>) -> Vec<Row> {
    homemade::solve(question.problem(), question.quantity(), method, bug)
}

pub fn answer(question: &Question, method: Method, bug: Option<Bug>) -> String {
    table(&rows(question, method, bug))
}

fn check(id: &str, method: Method, bug: Option<Bug>) -> Report {
    let question = question(id);
    question.check(answer(&question, method, bug)).unwrap()
}

fn scorecard(method: Method, bug: Option<Bug>) -> Report {
    easy_cases()
        .run(|question| Ok(answer(question, method, bug)))
        .unwrap()
}

pub fn as_json(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

#[test]
fn the_solver_is_right_without_a_bug() {
    let report = scorecard(EXACT, None);
    assert!(report.passed(), "{report}");
    assert!(check("tr-mixed", EXACT, None).passed());
}

const KNOWN: [(Bug, Mistake); 8] = [
    (Bug::LevelsFromOne, Mistake::LevelsFromOne),
    (Bug::ScaleOfV(0.5), Mistake::ScaleOfV),
    (Bug::OpenLevelsOnly, Mistake::OpenLevelsOnly),
    (Bug::BothAtN, Mistake::BothAtN),
    (Bug::LegendreInX, Mistake::LegendreInX),
    (Bug::TransposedV, Mistake::TransposedV),
    (Bug::CoarseQuadrature(0), Mistake::CoarseQuadrature),
    (Bug::ModeOrder, Mistake::ModeOrder),
];

/// In the form that the manifest's `catches` means.
fn usual(bug: Bug, problem: &Problem) -> Option<Bug> {
    Some(match (bug, problem.levels()) {
        (Bug::CoarseQuadrature(_), Levels::Fixed(levels)) => Bug::CoarseQuadrature(levels + 1),
        _ => bug,
    })
}

#[test]
fn each_known_bug_is_named_by_one_case() {
    for (bug, mistake) in KNOWN {
        for id in ["mixed", "negative-mixed", "tr-mixed"] {
            let report = check(id, EXACT, usual(bug, question(id).problem()));
            assert_eq!(report.mistakes(), [mistake], "{report}");
        }
    }
}

#[test]
fn born_data_show_the_bugs_in_v() {
    for (bug, mistake) in &KNOWN[4..7] {
        let report = check(
            "born-mixed",
            EXACT,
            usual(*bug, question("born-mixed").problem()),
        );
        assert_eq!(report.mistakes(), [*mistake], "{report}");
    }
    let report = check("born-mixed", EXACT, Some(Bug::ScaleOfV(2.0))).to_string();
    assert!(
        report.contains("born-factor") && report.contains("scale-of-v"),
        "{report}"
    );
}

#[test]
fn each_known_bug_shows_through_a_rough_method() {
    for (bug, mistake) in KNOWN {
        let report = check(
            "mixed",
            Method::RungeKutta(12),
            usual(bug, question("mixed").problem()),
        );
        assert_eq!(report.mistakes(), [mistake], "{report}");
    }
}

#[test]
#[ignore = "ten seconds"]
fn each_known_bug_is_named_wherever_the_manifest_says() {
    let suite = Suite::builtin().unwrap();
    for (bug, mistake) in KNOWN {
        let run = easy_cases()
            .run(|question| Ok(answer(question, EXACT, usual(bug, question.problem()))));
        let report = run.unwrap();
        assert_eq!(report.mistakes(), [mistake], "{report}");
        for outcome in report.outcomes() {
            let is_listed = suite
                .case(outcome.name())
                .unwrap()
                .catches()
                .contains(&mistake.to_string());
            assert_eq!(
                outcome.mistakes() == [mistake],
                is_listed,
                "{mistake}: {outcome}"
            );
        }
    }
}

#[test]
fn the_factor_and_the_nodes_are_given() {
    for (id, bug, summary) in [
        (
            "mixed",
            Bug::ScaleOfV(PI.sqrt()),
            "scale-of-v (times √π = 1.7724539)",
        ),
        ("kg-coupling", Bug::ScaleOfV(2.0), "scale-of-v (times 2)"),
        (
            "edge-phase",
            Bug::ScaleOfV(0.5),
            "scale-of-v (times ½ = 0.5000000)",
        ),
        (
            "sigma1",
            Bug::ScaleOfV(0.0),
            "scale-of-v (times 0: V is left out)",
        ),
        (
            "mixed",
            Bug::ScaleOfV(-2.71),
            "scale-of-v (times -2.7100000)",
        ),
        (
            "barrier",
            Bug::ScaleOfV(1.37),
            "scale-of-v (times 1.3700000)",
        ),
        (
            "sigma0",
            Bug::ScaleOfV(1.00002),
            "scale-of-v (times 1 + 2.000e-5)",
        ),
        (
            "mixed",
            Bug::CoarseQuadrature(3),
            "coarse-quadrature (3 nodes)",
        ),
        (
            "mixed",
            Bug::CoarseQuadrature(20),
            "coarse-quadrature (20 nodes)",
        ),
        (
            "kg-overlapping",
            Bug::CoarseQuadrature(12),
            "coarse-quadrature (12 nodes)",
        ),
    ] {
        assert_eq!(check(id, EXACT, Some(bug)).outcomes()[0].summary(), summary);
    }
}

#[test]
fn a_bug_is_named_together_with_a_convention() {
    let question = question("mixed");
    for (bug, mistake) in [KNOWN[0], KNOWN[1], KNOWN[2], KNOWN[4]] {
        let rows = rows(&question, EXACT, Some(bug)).into_iter();
        let both: Option<Vec<_>> = rows
            .map(|row| converted("conjugated", question.problem(), Quantity::S, row))
            .collect();
        let report = question.check(table(&both.unwrap())).unwrap();
        assert_eq!(
            report.mistakes(),
            [Mistake::Conjugated, mistake],
            "{report}"
        );
    }
}

#[test]
fn a_few_entries_that_agree_name_nothing() {
    let question = question("mixed");
    let conjugated = mutants::mutant("conjugated", question.problem(), Quantity::S).unwrap();
    assert_eq!(
        question.check(table(&conjugated[..2])).unwrap().mistakes(),
        []
    );
    assert_eq!(
        question.check(table(&conjugated[..20])).unwrap().mistakes(),
        [Mistake::Conjugated]
    );
    // Any phase is that of some multiple of V.
    assert_eq!(
        check("edge-phase", EXACT, Some(Bug::ScaleOfV(1.37))).mistakes(),
        []
    );
}

#[test]
fn labels_alone_show_levels_counted_from_one() {
    let report = check("mixed", Method::Euler(2), Some(Bug::LevelsFromOne));
    assert_eq!(report.mistakes(), [Mistake::LevelsFromOne], "{report}");
}

#[test]
fn a_small_bug_is_not_taken_for_too_few_digits() {
    for bug in [
        Bug::TermScaled(1, 1.00001),
        Bug::Damping(1e-7),
        Bug::WrongWidth(1.0001),
    ] {
        let report = check("mixed", EXACT, Some(bug));
        assert!(
            !report.passed() && report.mistakes().is_empty(),
            "{bug:?}: {report}"
        );
    }
    let question = question("mixed");
    let spoilt = |spoil: fn(f64, usize) -> f64| {
        let mut rows = rows(&question, EXACT, None);
        for (i, row) in rows.iter_mut().enumerate() {
            (row.value.re, row.value.im) =
                (spoil(row.value.re, 2 * i), spoil(row.value.im, 2 * i + 1));
        }
        question.check(table(&rows)).unwrap()
    };
    for (report, sign) in [
        (spoilt(|x, _| f64::from(x as f32)), "single precision"),
        (
            spoilt(|x, _| format!("{x:.4e}").parse().unwrap()),
            "rounded",
        ),
        (spoilt(|x, i| x + 1e-7 * ((i * i) as f64).sin()), "noise"),
    ] {
        let text = report.to_string();
        assert_eq!(report.mistakes(), [Mistake::FewDigits], "{text}");
        assert!(text.contains(sign) && !text.contains("are right"), "{text}");
    }
}

#[test]
fn a_table_that_fits_nothing_gets_its_own_defect_and_conductance() {
    let clues = |bug| as_json(&check("mixed", EXACT, Some(bug)))["cases"][0]["clues"].take();
    let (unitary, damped) = (clues(Bug::TermScaled(0, 1.5)), clues(Bug::Damping(0.05)));
    let number = |value: &Value| value.as_f64().unwrap();
    assert!(number(&unitary["unitarity_defect"]) < 1e-11, "{unitary}");
    assert!(
        (number(&unitary["conductance"]) - 1.0).abs() < 1e-11,
        "{unitary}"
    );
    // The edge mode alone loses 1 − exp(−2·0.05·1.2) of its flux.
    assert!(number(&damped["unitarity_defect"]) > 0.11, "{damped}");
    assert!(number(&damped["conductance"]) < 0.95, "{damped}");
}

#[test]
fn one_table_of_a_weak_potential_shows_the_order_of_its_error() {
    let weak = |height: &str| -> Problem {
        let term = format!(
            "support = [0, 1]\nx = {{ legendre = [{height}, {height}] }}\ny = {{ hermite = 2 }}"
        );
        format!("levels = 5\nenergies = [2.3]\n[[term]]\n{term}")
            .parse()
            .unwrap()
    };
    for (height, bug, order) in [
        ("0.01", Bug::LadderFactor(0.5), json!(0)),
        ("0.01", Bug::WrongWidth(1.3), json!(1)),
        ("0.01", Bug::GrowingClosedModes, json!(2)),
        ("3", Bug::WrongWidth(1.3), Value::Null),
    ] {
        let question = Question::new(weak(height), Quantity::S).unwrap();
        let report = question.check(answer(&question, EXACT, Some(bug))).unwrap();
        assert_eq!(
            as_json(&report)["cases"][0]["clues"]["order_in_v"],
            order,
            "{report}"
        );
    }
}

#[test]
fn a_trial_measures_the_order_in_v() {
    let trial = Trial::new(&Selection::new().ids(["sigma0"])).unwrap();
    for (bug, order) in [
        (Bug::EnergyOff(0.01), 0),
        (Bug::WrongWidth(1.3), 1),
        (Bug::GrowingClosedModes, 2),
    ] {
        let report = trial
            .run(|question| Ok(answer(question, EXACT, Some(bug))))
            .unwrap();
        let clues = &as_json(&report)["cases"][0]["clues"];
        assert_eq!(
            [&clues["order_in_v"], &clues["is_order_measured"]],
            [&json!(order), &json!(true)],
            "{report}"
        );
    }
}

#[test]
fn a_scorecard_says_what_the_failures_share() {
    type Seeded = fn(&Question) -> String;
    let seeded: [(Seeded, &str); 5] = [
        (
            |q| answer(q, EXACT, Some(Bug::LastCoefficientDropped)),
            "degree-above-zero",
        ),
        (
            |q| answer(q, EXACT, Some(Bug::GrowingClosedModes)),
            "closed-level",
        ),
        (
            |q| {
                answer(
                    q,
                    if has_inner_cut(q) {
                        Method::Straddling(101)
                    } else {
                        EXACT
                    },
                    None,
                )
            },
            "inner-jump",
        ),
        (
            |q| {
                answer(
                    q,
                    EXACT,
                    (q.problem().energies()[0] < 0.into()).then_some(Bug::EnergyOff(0.1)),
                )
            },
            "negative-energy",
        ),
        (
            |q| {
                let has_sigma2 = q
                    .problem()
                    .terms()
                    .iter()
                    .any(|term| term.pauli().index() == 2);
                answer(q, EXACT, has_sigma2.then_some(Bug::WrongWidth(1.1)))
            },
            "sigma2",
        ),
    ];
    for (solver, feature) in seeded {
        let report = easy_cases().run(|question| Ok(solver(question))).unwrap();
        assert_eq!(
            as_json(&report)["shared"][0]["features"],
            json!([feature]),
            "{report}"
        );
    }
}

/// Elsewhere even steps do no harm, and the exact method saves the time that they would need.
fn has_inner_cut(question: &Question) -> bool {
    question.problem().terms().len() > 1
        && !["barrier-split", "cancelling-terms"].contains(&question.name())
}

#[test]
fn steps_that_straddle_a_jump_are_pointed_at_it() {
    let report = check("double-barrier", Method::Straddling(101), None);
    assert!(
        report.mistakes().is_empty() && report.to_string().contains("straddle"),
        "{report}"
    );
    let report = check("mixed", Method::Straddling(101), None);
    let jumps = as_json(&report)["cases"][0]["clues"]["moved_jumps"].take();
    assert!(!jumps.as_array().unwrap().is_empty(), "{report}");
    for jump in jumps.as_array().unwrap() {
        assert!(jump["by"].as_f64().unwrap().abs() < 1.2 / 101.0, "{report}");
    }
    let report = check("mixed", EXACT, Some(Bug::WrongWidth(1.01)));
    assert!(!report.to_string().contains("straddle"), "{report}");
}

//! Convergence studies, of the home-made solver's methods.

use edgewave::conformance::{Mistake, Question, Report, Study};
use edgewave::num_complex::Complex64;
use serde_json::{Value, json};

use crate::bugs::{answer, as_json, easy_cases, question, rows};
use crate::common::{Scratch, edgewave};
use crate::homemade::{Bug, EXACT, Method};
use crate::mutants::table;
use crate::{check, edited, expected, read};

const STEPS: [usize; 3] = [10, 20, 40];

fn plan(resolutions: &[usize]) -> Study {
    Study::new(resolutions.iter().map(|&n| n as f64)).unwrap()
}

fn study(id: &str, plan: &Study, method: fn(usize) -> Method, bug: Option<Bug>) -> Report {
    let question = question(id);
    let answers = plan
        .resolutions()
        .iter()
        .map(|&n| answer(&question, method(n as usize), bug));
    question.study(plan, answers).unwrap()
}

fn findings(report: &Report) -> Value {
    as_json(report)["cases"][0]["study"].take()
}

#[test]
fn a_coarse_method_passes_with_its_order() {
    let methods = [
        (Method::Euler as fn(usize) -> Method, 1.0),
        (Method::Midpoint, 2.0),
        (Method::RungeKutta, 4.0),
    ];
    for (method, order) in methods {
        for resolutions in [&STEPS[..], &[40, 12, 17, 25], &[20, 40]] {
            let report = study("mixed", &plan(resolutions), method, None);
            let observed = report.outcomes()[0].observed_order().unwrap();
            assert!(
                report.passed() && (observed - order).abs() < 0.1,
                "{report}"
            );
            assert_eq!(findings(&report)["rate"], "algebraic");
        }
        for (demanded, is_met) in [(order, true), (order + 1.0, false)] {
            let report = study(
                "mixed",
                &plan(&STEPS).with_order(demanded).unwrap(),
                method,
                None,
            );
            assert_eq!(
                (report.passed(), report.mistakes()),
                (is_met, &[][..]),
                "{report}"
            );
        }
    }
}

#[test]
fn a_spectral_method_is_told_from_those() {
    for resolutions in [&[1, 2, 4][..], &[2, 4, 8, 9]] {
        let report = study(
            "mixed",
            &plan(resolutions).with_order(6.0).unwrap(),
            Method::Extrapolated,
            None,
        );
        assert!(report.passed(), "{report}");
        assert_eq!(findings(&report)["rate"], "spectral", "{report}");
    }
}

#[test]
fn a_right_method_passes_on_every_case() {
    let plan = plan(&STEPS).with_order(2.0).unwrap();
    let report = easy_cases().study(&plan, |question, n| {
        Ok(answer(question, Method::Midpoint(n as usize), None))
    });
    let report = report.unwrap();
    assert!(report.passed(), "{report}");
}

#[test]
fn a_wrong_limit_is_diagnosed_from_the_extrapolated_table() {
    for (bug, mistake) in [
        (Bug::TransposedV, Mistake::TransposedV),
        (Bug::BothAtN, Mistake::BothAtN),
        (Bug::ScaleOfV(1.002), Mistake::ScaleOfV),
        (Bug::CoarseQuadrature(16), Mistake::CoarseQuadrature),
    ] {
        let report = study("mixed", &plan(&STEPS), Method::Midpoint, Some(bug));
        assert_eq!(findings(&report)["trend"], "elsewhere", "{report}");
        assert_eq!(
            (report.passed(), report.mistakes()),
            (false, &[mistake][..]),
            "{report}"
        );
    }
}

#[test]
fn a_wrong_limit_is_found_while_the_errors_still_fall() {
    let report = study(
        "mixed",
        &plan(&STEPS),
        Method::Midpoint,
        Some(Bug::TermScaled(0, 1.001)),
    );
    assert!(
        report.outcomes()[0].observed_order().unwrap() > 0.8,
        "{report}"
    );
    assert_eq!(
        (report.passed(), &findings(&report)["trend"]),
        (false, &json!("elsewhere")),
        "{report}"
    );
}

#[test]
fn errors_that_stall_or_grow_fail() {
    let question = question("mixed");
    let noisy = |sizes: [f64; 3]| {
        let tables = (0..3).map(|k| {
            let mut rows = rows(&question, EXACT, None);
            for (i, row) in rows.iter_mut().enumerate() {
                row.value += Complex64::from_polar(sizes[k], ((i + 1) * (i + 7 * k)) as f64);
            }
            table(&rows)
        });
        question.study(&plan(&STEPS), tables).unwrap()
    };
    for sizes in [[1e-6; 3], [1e-3, 1e-6, 1e-6], [1e-6, 1e-5, 1e-4]] {
        assert!(!noisy(sizes).passed(), "{sizes:?}");
    }
    assert!(noisy([1e-4, 1e-12, 2e-12]).passed());

    let mut tables = STEPS.map(|n| answer(&question, Method::Midpoint(n), None));
    tables[1].truncate(tables[1].trim_end().rfind('\n').unwrap());
    assert_eq!(
        findings(&question.study(&plan(&STEPS), tables).unwrap())["trend"],
        "incomplete"
    );
}

#[test]
fn a_gradient_can_be_studied_too() {
    let question: Question = question("gradient-mixed");
    let differences = |limit: f64| {
        STEPS.map(|n| {
            edited(&expected("gradient-mixed"), |row, cells| {
                let value = limit * cells[2].parse::<f64>().unwrap();
                cells[2] = (value + (row as f64).cos() / (n * n) as f64).to_string();
            })
        })
    };
    assert!(
        question
            .study(&plan(&STEPS), differences(1.0))
            .unwrap()
            .passed()
    );
    let report = question.study(&plan(&STEPS), differences(0.5)).unwrap();
    assert_eq!(report.mistakes(), [Mistake::FactorTwo], "{report}");
}

#[test]
fn the_command_reports_and_draws_a_study() {
    let (scratch, question) = (Scratch::new(), question("sigma2"));
    let [a, b, c] = STEPS.map(|n| {
        scratch.file(
            &format!("{n}.csv"),
            answer(&question, Method::Midpoint(n), None),
        )
    });
    let (args, plot) = (
        ["sigma2", &a, &b, &c, "--resolutions", "10,20,40"],
        scratch.path("errors.svg"),
    );
    let report = check(&[&args[..], &["--order", "2", "--plot", &plot]].concat());
    assert_eq!(report["verdict"], "pass");
    assert!((report["cases"][0]["observed_order"].as_f64().unwrap() - 2.0).abs() < 0.05);
    assert!(read(&plot).contains("sigma2, order 2.0"));

    let run = edgewave(&[&["check", "--order", "3"], &args[..]].concat());
    assert!(
        run.status == 1 && run.stdout.contains("order 3 is demanded"),
        "{run:?}"
    );
    assert!(
        edgewave(&["check", "sigma2", &c])
            .stdout
            .contains("convergence study")
    );
}

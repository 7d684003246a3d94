//! The checker as a Rust program calls it.

use edgewave::conformance::{Answer, Mistake, Question, Selection, Trial};
use edgewave::nalgebra::DMatrix;
use edgewave::{ErrorKind, Observer, Progress, Quantity, Solver};

use crate::bugs::question;

#[test]
fn a_solver_that_fails_or_panics_on_a_case_is_graded_on_the_others() {
    let trial = Trial::new(&Selection::new().ids(["free-edge", "barrier", "mixed"])).unwrap();
    let report = trial.run(|question| match question.name() {
        "free-edge" => Err("not yet".into()),
        "barrier" => std::panic::resume_unwind(Box::new("out of range")),
        _ => Ok(Solver::new().solve(question.problem(), question.quantity())?),
    });
    let report = report.unwrap();
    let summaries: Vec<_> = report
        .outcomes()
        .iter()
        .map(|outcome| outcome.summary())
        .collect();
    assert_eq!(
        summaries,
        [
            "the solver failed: not yet",
            "the solver panicked: out of range",
            ""
        ]
    );
    assert!(!report.passed() && report.outcomes()[2].passed());
    assert!(
        !report.to_string().contains("--"),
        "the library names no flag: {report}"
    );
}

#[test]
fn plain_matrices_are_labelled_by_their_size() {
    let question = question("mixed");
    let solve = |quantity| Solver::new().solve(question.problem(), quantity).unwrap();
    assert!(question.check(solve(Quantity::S)).unwrap().passed());
    assert_eq!(
        question.check(solve(Quantity::Tr)).unwrap().mistakes(),
        [Mistake::TrForS]
    );

    let first = solve(Quantity::S).matrices()[0].matrix().clone();
    let report = question.check(vec![first.clone()]).unwrap();
    assert_eq!(report.outcomes()[0].summary(), "81 missing");
    let mut spoilt = first.clone();
    spoilt[(0, 1)].re = f64::NAN;
    assert!(
        question
            .check(vec![spoilt])
            .unwrap()
            .to_string()
            .contains("not finite    E = 1.8, out 0-, in 1-")
    );
    for (answer, cause) in [
        (Answer::matrices(vec![first; 3]), "give one for each"),
        (Answer::matrices([DMatrix::zeros(2, 3)]), "not square"),
        (Answer::derivatives(vec![]), "matrices are asked for"),
    ] {
        assert!(
            question
                .check(answer)
                .unwrap_err()
                .to_string()
                .contains(cause)
        );
    }
}

#[test]
fn a_check_and_a_trial_can_be_cancelled() {
    struct Impatient;
    impl Observer for Impatient {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let asked: Question = question("mixed").with_progress(Progress::new(Impatient));
    let wrong = vec![DMatrix::zeros(3, 3), DMatrix::zeros(9, 9)];
    assert_eq!(asked.check(wrong).unwrap_err().kind(), ErrorKind::Cancelled);
    let trial = Trial::new(&Selection::new())
        .unwrap()
        .with_progress(Progress::new(Impatient));
    assert_eq!(
        trial.run(|_| Ok("")).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

//! Mistakes that amount to the right answer to another question.

use super::mistake::Mistake;
use super::sheet::Sheet;
use crate::{Exact, Pauli, Problem, Quantity, Solver, Term};

/// The matrices of a problem by the f64 solver, if it has them.
pub fn solve(problem: &Problem, quantity: Quantity) -> Option<Vec<Sheet>> {
    let solution = Solver::new()
        .with_tolerance(1e-13)
        .ok()?
        .solve(problem, quantity)
        .ok()?;
    Some(solution.matrices().iter().map(Sheet::from).collect())
}

/// What each mistake gives at each energy. The first of each mistake is its usual form.
pub fn all(problem: &Problem, quantity: Quantity, with_tr: bool) -> Vec<(Mistake, Vec<Sheet>)> {
    let with_terms = |change: &dyn Fn(&Term) -> Term| {
        let changed = problem
            .with_terms(problem.terms().iter().map(change).collect())
            .ok()?;
        solve(
            Some(&changed).filter(|&changed| changed != problem)?,
            quantity,
        )
    };
    let in_first_frame = |keeps_sigma2: bool| {
        with_terms(&|term| match term.pauli() {
            Pauli::Sigma1 => term.clone().with_pauli(Pauli::Sigma3),
            Pauli::Sigma3 => term.clone().with_pauli(Pauli::Sigma1),
            Pauli::Sigma2 if !keeps_sigma2 => negated(term),
            _ => term.clone(),
        })
    };
    let shifted = |sheets: &Option<Vec<Sheet>>, by| {
        Some(
            sheets
                .as_ref()?
                .iter()
                .map(|sheet| sheet.clone().shifted(by))
                .collect(),
        )
    };
    let mut list = vec![
        (Mistake::SignOfV, with_terms(&negated)),
        (Mistake::PauliFrame, in_first_frame(false)),
    ];
    if problem
        .terms()
        .iter()
        .any(|term| term.pauli() == Pauli::Sigma2)
    {
        list.push((Mistake::PauliFrame, in_first_frame(true)));
    }
    match quantity {
        Quantity::S => {
            let born = solve(problem, Quantity::Born);
            list.extend([
                (Mistake::BornForFull, shifted(&born, 1.0)),
                (Mistake::BornForFull, born),
            ]);
            list.push((
                Mistake::TrForS,
                with_tr.then(|| solve(problem, Quantity::Tr)).flatten(),
            ));
        }
        Quantity::Tr => list.push((Mistake::SForTr, solve(problem, Quantity::S))),
        Quantity::Born => {
            let full = solve(problem, Quantity::S);
            list.extend([
                (Mistake::FullForBorn, shifted(&full, -1.0)),
                (Mistake::FullForBorn, full),
            ]);
        }
    }
    list.into_iter()
        .filter_map(|(mistake, sheets)| Some((mistake, sheets?)))
        .collect()
}

fn negated(term: &Term) -> Term {
    let coefficients: Vec<Exact> = term.legendre().iter().map(|c| -c).collect();
    term.with_legendre(coefficients)
        .expect("the limits are symmetric")
}

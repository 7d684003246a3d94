//! Mistakes that amount to the right answer to another question.

use std::cell::OnceCell;

use super::evidence::Evidence;
use super::mistake::Mistake;
use super::sheet::Sheet;
use crate::conformance::potential;
use crate::{Levels, Pauli, Problem, Quantity};

/// Another question, which is solved at an energy when that is first asked for.
pub struct Substitute {
    pub mistake: Mistake,
    problem: Problem,
    quantity: Quantity,
    /// The multiple of the identity that is added.
    shift: f64,
    sheets: Vec<OnceCell<Option<Sheet>>>,
}

impl Substitute {
    pub fn sheet(&self, evidence: &Evidence, energy: usize) -> Option<Sheet> {
        let solve = || {
            let mut problem = self.problem.clone();
            let levels = match (self.mistake, problem.levels()) {
                (Mistake::OpenLevelsOnly, _) => {
                    Some(evidence.spectra[energy].top_open().min(evidence.levels))
                }
                // TR has the code's own N, which its modes tell.
                (Mistake::TrForS, Levels::Auto) => evidence.points[energy]
                    .iter()
                    .map(|point| point.0.level)
                    .max(),
                _ => None,
            };
            if let Some(levels) = levels {
                problem = problem.with_levels(Levels::Fixed(levels)).ok()?;
            }
            Some(
                evidence
                    .solve(&problem, self.quantity, energy)?
                    .shifted(self.shift),
            )
        };
        self.sheets[energy].get_or_init(solve).clone()
    }
}

/// The first of each mistake is its usual form.
pub fn all(evidence: &Evidence, with_tr: bool) -> Vec<Substitute> {
    use {Mistake as M, Pauli as P, Quantity as Q};
    let (problem, quantity) = (&evidence.problem, evidence.quantity);
    let remapped = |map: fn(Pauli) -> (i64, Pauli)| {
        potential::remapped(problem, |pauli| (map(pauli).0.into(), map(pauli).1))
    };
    let mut potentials = vec![
        (M::SignOfV, remapped(|pauli| (-1, pauli))),
        (
            M::PauliFrame,
            remapped(|pauli| (if pauli == P::Sigma2 { -1 } else { 1 }, exchanged(pauli))),
        ),
        (
            M::TransposedV,
            remapped(|pauli| (if pauli == P::Sigma2 { -1 } else { 1 }, pauli)),
        ),
        (M::LegendreInX, potential::with_legendre_in_x(problem)),
    ];
    if problem.supports().any(|(pauli, _)| pauli == P::Sigma2) {
        potentials.push((M::PauliFrame, remapped(|pauli| (1, exchanged(pauli)))));
    }
    let changed = potentials.into_iter().filter_map(|(mistake, other)| {
        Some((
            mistake,
            other.ok().filter(|other| other != problem)?,
            quantity,
            0.0,
        ))
    });

    let mut same = match quantity {
        Q::S => vec![
            (M::BornForFull, Q::Born, 1.0),
            (M::BornForFull, Q::Born, 0.0),
        ],
        Q::Tr => vec![(M::SForTr, Q::S, 0.0)],
        Q::Born => vec![(M::FullForBorn, Q::S, -1.0), (M::FullForBorn, Q::S, 0.0)],
    };
    if quantity == Q::S && with_tr {
        same.push((M::TrForS, Q::Tr, 0.0));
    }
    let has_closed_level = evidence.spectra.iter().any(|s| !s.is_open(evidence.levels));
    if quantity != Q::Born && has_closed_level {
        same.push((M::OpenLevelsOnly, quantity, 0.0));
    }
    let same = (same.into_iter())
        .map(|(mistake, quantity, shift)| (mistake, problem.clone(), quantity, shift));
    let substitute = |(mistake, problem, quantity, shift)| Substitute {
        mistake,
        problem,
        quantity,
        shift,
        sheets: vec![OnceCell::new(); evidence.truth.len()],
    };
    changed.chain(same).map(substitute).collect()
}

fn exchanged(pauli: Pauli) -> Pauli {
    match pauli {
        Pauli::Sigma1 => Pauli::Sigma3,
        Pauli::Sigma3 => Pauli::Sigma1,
        other => other,
    }
}

//! What can be said of a wrong table that no known mistake explains.

use super::evidence::Evidence;
use super::{flux, jumps};
use crate::{Exact, Model, Quantity};

/// How the error shrinks with V.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrderInV {
    /// The solver was run on weaker potentials, and its error fell like this power of them.
    Measured(f64),
    /// The error is far larger than all that V does to S.
    Zeroth,
    /// It is far larger than all that V does beyond first order.
    First,
    /// It is no larger than that, and far smaller than the first-order term.
    Higher,
    /// V is too strong for one table to tell.
    Unknown,
}

impl OrderInV {
    /// The power of V's strength, as far as it is known.
    pub fn power(self) -> Option<u32> {
        match self {
            Self::Measured(power) => Some(power.round() as u32),
            Self::Zeroth => Some(0),
            Self::First => Some(1),
            Self::Higher => Some(2),
            Self::Unknown => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Clues {
    /// The largest over the energies, and whether it is far below the error.
    pub unitarity_defect: Option<(f64, bool)>,
    /// The table's own, at the energy where it is worst, and the right one.
    pub conductance: Option<[f64; 2]>,
    pub order_in_v: Option<OrderInV>,
    /// Jumps of V, and how far each would have to move for the right S to be the table.
    pub moved_jumps: Vec<(Exact, f64)>,
    /// Whether the search ran out of time before it had tried every mistake.
    pub was_cut_short: bool,
}

impl Clues {
    /// Only what is said of the jumps, if anything.
    pub fn about_jumps(self) -> Option<Self> {
        let moved_jumps = Some(self.moved_jumps).filter(|jumps| !jumps.is_empty())?;
        Some(Self {
            moved_jumps,
            ..Self::default()
        })
    }

    pub fn new(evidence: &Evidence) -> Option<Self> {
        let (worst, quantity) = (evidence.worst()?, evidence.quantity);
        if !evidence.has_wrong_values {
            return None;
        }
        let was_cut_short = evidence.is_out_of_time();
        let tables: Vec<_> = (evidence.order.iter())
            .filter_map(|&i| flux::found(evidence, i))
            .collect();
        let defect = tables
            .iter()
            .map(|table| flux::defect(table, quantity))
            .reduce(f64::max);
        let right = f64::from(evidence.problem.model() == Model::Dirac);
        let conductance = (tables.iter().map(flux::conductance))
            .max_by(|a, b| (a - right).abs().total_cmp(&(b - right).abs()))
            .filter(|found| quantity != Quantity::Born && found.is_finite());
        let is_comparable = evidence.base.strays == 0;
        Some(Self {
            unitarity_defect: defect.map(|defect| (defect, defect < evidence.base.error / 30.0)),
            conductance: conductance.map(|found| [found, right]),
            order_in_v: is_comparable.then(|| order_in_v(evidence, worst)).flatten(),
            moved_jumps: is_comparable
                .then(|| jumps::moved(evidence))
                .flatten()
                .unwrap_or_default(),
            was_cut_short,
        })
    }
}

/// Compares the error with the terms of the Born series, S = I + B + R.
fn order_in_v(evidence: &Evidence, energy: usize) -> Option<OrderInV> {
    if evidence.quantity != Quantity::S {
        return None;
    }
    let born = evidence.solve(&evidence.problem, Quantity::Born, energy)?;
    let effect = evidence.truth[energy].clone().shifted(-1.0);
    let first = born.values.iter().map(|z| z.norm()).fold(0.0, f64::max);
    let (rest, error) = (born.misfit(&effect.points()).error, evidence.base.error);
    Some(if error > 5.0 * (first + rest) {
        OrderInV::Zeroth
    } else if rest > first / 3.0 {
        OrderInV::Unknown
    } else if error > 3.0 * rest {
        OrderInV::First
    } else if error < first / 10.0 {
        OrderInV::Higher
    } else {
        OrderInV::Unknown
    })
}

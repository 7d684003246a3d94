//! The steps that the two fronts take, from the ends of the guide to its middle.

use super::plan::{Plan, Stretch};
use super::potential::{Piece, Potential};
use super::slab::Slab;
use crate::Direction;

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Free(&'a Piece),
    Slab(Slab<'a>),
}

impl<'a> Step<'a> {
    pub fn piece(&self) -> &'a Piece {
        match self {
            Self::Free(piece) => piece,
            Self::Slab(slab) => slab.piece,
        }
    }

    pub fn length(&self) -> f64 {
        match self {
            Self::Free(piece) => piece.length,
            Self::Slab(slab) => slab.step().abs(),
        }
    }
}

pub struct Route<'a> {
    pub potential: &'a Potential,
    pub plan: Plan,
    /// The fronts meet in this piece, after so many of its steps from the left.
    meeting: (usize, u64),
    root_steps: f64,
}

impl<'a> Route<'a> {
    /// Gives each front half of the work.
    pub fn new(potential: &'a Potential, plan: Plan) -> Self {
        let mut remaining = plan.cost() / 2.0;
        let mut meeting = (plan.stretches.len(), 0);
        for (piece, cost) in plan.step_costs.iter().enumerate() {
            let steps = (remaining / cost).round() as u64;
            if steps < plan.steps(piece) {
                meeting = (piece, steps);
                break;
            }
            remaining -= plan.steps(piece) as f64 * cost;
        }
        let root_steps = plan.total_steps().sqrt();
        Self {
            potential,
            plan,
            meeting,
            root_steps,
        }
    }

    /// The steps of the front with this heading, made as they are needed.
    pub fn steps(&self, heading: Direction) -> impl Iterator<Item = Step<'a>> + '_ {
        let (pieces, (middle, before)) = (self.plan.stretches.len(), self.meeting);
        let visited = match heading {
            Direction::Right => pieces.min(middle + 1),
            Direction::Left => pieces - middle,
        };
        (0..visited).flat_map(move |nth| {
            let index = if heading == Direction::Right {
                nth
            } else {
                pieces - 1 - nth
            };
            let taken = match heading {
                _ if index != middle => self.plan.steps(index),
                Direction::Right => before,
                Direction::Left => self.plan.steps(index) - before,
            };
            (0..taken).map(move |step| self.step(index, step, heading))
        })
    }

    fn step(&self, index: usize, step: u64, heading: Direction) -> Step<'a> {
        let (potential, piece) = (self.potential, &self.potential.pieces[index]);
        let Stretch::Slabs {
            count,
            method,
            nodes,
        } = self.plan.stretches[index]
        else {
            return Step::Free(piece);
        };
        let sign = f64::from(heading.sign());
        let start = sign * (2.0 * step as f64 - count as f64) / count as f64;
        let (span, tolerance, cost) = (
            sign * 2.0 / count as f64,
            self.plan.tolerance,
            self.plan.step_costs[index],
        );
        Step::Slab(Slab {
            potential,
            piece,
            start,
            span,
            method,
            nodes,
            tolerance,
            cost,
        })
    }

    /// The relative error that a step is expected to add, by rounding and by the expansion of formulas.
    ///
    /// Rounding E and V errs the same way on every slab. Rounding in the arithmetic does not, so
    /// over n steps it grows like √n.
    pub fn rounding(&self, step: &Step<'_>) -> f64 {
        let rates = &self.plan.rates;
        let (systematic, random) = match step {
            Step::Free(piece) => (piece.length * rates.coupling * piece.gross / 4.0, 16.0),
            Step::Slab(slab) => {
                let (length, strength) = (slab.step().abs(), slab.piece.envelope.peak);
                let phase = length * (rates.greatest_energy + rates.coupling * strength);
                (
                    length * (rates.greatest_energy + rates.coupling * slab.piece.gross) / 4.0,
                    4.0 + phase + (length * rates.growth(strength)).exp() / 4.0,
                )
            }
        };
        let expansion = step.length() * rates.coupling * step.piece().error;
        f64::EPSILON * (systematic + random / self.root_steps) + expansion
    }
}

//! Bounds on a formula over its support and all real y, by branch and bound.
//!
//! The cells always cover that region, and the formula has evaluated on each of them in the end. So
//! the search also proves the formula analytic there, or else closes in on a point where it is not.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rug::Float;
use rug::float::Round;

use super::arithmetic::Arithmetic;
use super::interval::Interval;
use super::program::{Obstacle, Program};
use super::tail::Tail;

/// The tails in y start here at first.
const WINDOW: i32 = 32;
/// The most halvings of a cell in one variable.
const MAX_HALVINGS: u32 = 48;
/// The most splits of cells that have no bound yet, and of those whose bound is only loose.
const MAX_SPLITS: [usize; 2] = [50_000, 3000];
/// A bound this near a value of the formula, relative to the largest seen, is sharp enough.
const SLACK: f64 = 0.02;

/// A place near which no bound was found. Its y is infinite for a tail.
#[derive(Debug)]
pub(super) struct Failure {
    pub(super) point: [f64; 2],
    /// Without one, the values may be unbounded.
    pub(super) obstacle: Option<Obstacle>,
}

#[derive(Clone)]
struct Cell {
    /// The one in y may be a half-line.
    sides: [Interval; 2],
    halvings: [u32; 2],
    bound: f64,
    obstacle: Option<Obstacle>,
}

impl Cell {
    fn is_tail(&self) -> bool {
        !self.sides[1].magnitude().is_finite()
    }

    fn failure(&self) -> Failure {
        Failure {
            point: self.sides.each_ref().map(|side| side.middle().to_f64()),
            obstacle: self.obstacle,
        }
    }
}

/// The highest bound comes first. Among cells without one it is the smallest, and tails come last.
impl Ord for Cell {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |cell: &Self| (!cell.is_tail(), cell.halvings[0] + cell.halvings[1]);
        (self.bound.total_cmp(&other.bound)).then_with(|| key(self).cmp(&key(other)))
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}

/// The formula or its negative.
struct Search<'a> {
    program: &'a Program,
    negated: bool,
}

impl Search<'_> {
    fn values(&self, [x, y]: &[Interval; 2]) -> Result<Interval, Obstacle> {
        let values = if y.magnitude().is_finite() {
            self.program.at([x, y], x.bits())?
        } else {
            let y = match y.low.is_finite() {
                true => Tail::variable(&y.low),
                false => Tail::variable(&-y.high.clone()).negated(),
            };
            (self.program.at([&y.constant(x.clone()), &y], x.bits())?).real_part()
        };
        Ok(if self.negated { -&values } else { values })
    }

    /// A cell inside one that has the bound `inherited`.
    fn cell(&self, sides: [Interval; 2], halvings: [u32; 2], inherited: f64) -> Cell {
        let values = self.values(&sides);
        let own = values.as_ref().map(|v| v.high.to_f64_round(Round::Up));
        Cell {
            bound: own.unwrap_or(f64::INFINITY).min(inherited),
            obstacle: values.err(),
            sides,
            halvings,
        }
    }

    /// A half-line is cut at twice its start.
    fn halves(&self, cell: &Cell, variable: usize) -> [Cell; 2] {
        let side = &cell.sides[variable];
        let cut = |start: &Float| {
            let next = start.clone() << 1;
            [
                Interval::between(side.bits(), start, &next),
                Interval::beyond(&next),
            ]
        };
        let halves = match (side.low.is_finite(), side.high.is_finite()) {
            (_, false) => cut(&side.low),
            (false, _) => cut(&-side.high.clone()).map(|half| -&half),
            _ => side.halves(),
        };
        halves.map(|half| {
            let (mut sides, mut halvings) = (cell.sides.clone(), cell.halvings);
            sides[variable] = half;
            halvings[variable] += 1;
            self.cell(sides, halvings, cell.bound)
        })
    }

    /// The split that helps most, or if none does the one in the variable that was split least.
    fn split(&self, cell: &Cell) -> Option<[Cell; 2]> {
        let depends = self.program.depends();
        let mut variables: Vec<usize> = (0..2)
            .filter(|&variable| depends[variable] && cell.halvings[variable] < MAX_HALVINGS)
            .collect();
        variables.sort_by_key(|&variable| cell.halvings[variable]);
        if cell.is_tail() {
            variables.truncate(1);
        }
        let gain = |halves: &[Cell; 2]| {
            let gain = |half: &Cell| match half.bound {
                f64::INFINITY => 0.0,
                bound => (cell.bound - bound).min(cell.bound.abs().min(1e300)),
            };
            gain(&halves[0]) + gain(&halves[1])
        };
        let margin = SLACK * cell.bound.abs().min(1e300);
        let splits = variables.into_iter().map(|v| self.halves(cell, v));
        splits.reduce(|a, b| if gain(&b) > gain(&a) + margin { b } else { a })
    }

    fn supremum(&self, support: &Interval) -> Result<f64, Failure> {
        let window = Interval::between(support.bits(), -WINDOW, WINDOW);
        let tail = Interval::beyond(&window.high);
        let across = match self.program.depends()[1] {
            true => vec![window, -&tail, tail],
            false => vec![window],
        };
        let first = |y| self.cell([support.clone(), y], [0; 2], f64::INFINITY);
        let mut cells: BinaryHeap<Cell> = across.into_iter().map(first).collect();
        let (mut attained, mut size, mut splits) = (0.0f64, 0.0f64, [0; 2]);
        loop {
            let cell = cells.pop().expect("every split adds a cell");
            if !cell.is_tail() {
                let centre = cell.sides.each_ref().map(Interval::centre);
                let value = self.values(&centre).map_err(|obstacle| Failure {
                    obstacle: Some(obstacle),
                    ..cell.failure()
                })?;
                attained = attained.max(value.low.to_f64().min(f64::MAX));
                size = size.max(value.low.to_f64().abs().min(f64::MAX));
            }
            let is_bounded = cell.bound < f64::INFINITY;
            let stage = usize::from(is_bounded);
            splits[stage] += 1;
            let is_sharp = is_bounded && cell.bound - attained <= SLACK * size;
            let halves = (!is_sharp && splits[stage] <= MAX_SPLITS[stage])
                .then(|| self.split(&cell))
                .flatten();
            match halves {
                Some(halves) => cells.extend(halves),
                None if is_bounded => return Ok(cell.bound.max(0.0)),
                None => return Err(cell.failure()),
            }
        }
    }
}

/// Bounds on max(−f, 0) and on max(f, 0), for x in `support` and all y.
pub(super) fn extent(program: &Program, support: &Interval) -> Result<[f64; 2], Failure> {
    let supremum = |negated| Search { program, negated }.supremum(support);
    Ok([supremum(true)?, supremum(false)?])
}

//! Sums of products of an operator and a panel: the only place where a product is rounded.

use rayon::prelude::*;

use super::kernel::{Add, Carry, Divide, Product, run};
use super::limbs::{BASE, EXACT_PRODUCTS, Lanes, weight};
use super::operator::{Block, Operator};
use super::panel::Panel;
use crate::ball::Bound;

/// A remainder times B, plus a digit, stays below 2⁵¹ for divisors up to this, as long division needs.
pub(super) const MAX_DIVISOR: usize = (1 << 28) - 1;

/// A sum of products, exact down to one guard limb below its floor.
pub(crate) struct Accumulator {
    /// Its digits are unbalanced until the next carry.
    sum: Panel,
    /// The most products that any digit has received since the last carry.
    load: usize,
    /// A bound on what any real or imaginary part has lost below the guard limb.
    dropped: Bound,
}

/// A bound on each part of the products of limbs that lie below the position `guard`.
fn dropped(block: &Block, panel: &Panel, guard: i32) -> Bound {
    if block.positions.start + panel.positions.start >= guard {
        return Bound::ZERO;
    }
    // Each position misses this many products, of at most B²/4 each.
    let products = block.widest_row * block.positions.len().min(panel.positions.len());
    let highest = (block.positions.end + panel.positions.end - 2).min(guard - 1);
    Bound::count(products) * Bound::new(0.251) * weight(highest + 2)
}

impl Accumulator {
    pub(crate) fn new(rows: usize, floor: i32) -> Self {
        Self::spanning(rows, floor, floor)
    }

    fn spanning(rows: usize, floor: i32, end: i32) -> Self {
        let positions = floor - 1..end;
        // The spare limbs take the carries.
        let mut lanes = Vec::with_capacity((positions.len() + 2) * rows);
        lanes.resize(positions.len() * rows, Lanes::default());
        let sum = Panel {
            rows,
            positions,
            lanes,
        };
        Self {
            sum,
            load: 0,
            dropped: Bound::ZERO,
        }
    }

    /// The sum of `products`. If it is `shared`, and long enough, threads take its limbs in turn.
    pub(crate) fn of(
        rows: usize,
        floor: i32,
        products: &[(&Operator, &Panel)],
        shared: bool,
    ) -> Self {
        /// The limb products by one lane that take some ten microseconds.
        const TASK: usize = 20_000;
        let present = products
            .iter()
            .filter(|(_, panel)| !panel.positions.is_empty());
        let pairs = || {
            present.clone().flat_map(|&(operator, panel)| {
                operator.blocks.iter().map(move |block| (block, panel))
            })
        };
        let work = || {
            pairs()
                .map(|(block, panel)| block.digits.len() * panel.positions.len())
                .sum::<usize>()
        };
        let turns = if shared {
            1 << (work() / TASK).clamp(1, 64).ilog2().div_ceil(5)
        } else {
            1
        };
        let end = pairs()
            .map(|(block, panel)| block.positions.end + panel.positions.end - 1)
            .fold(floor, i32::max);
        let part = |turn| {
            let mut sum = Self::spanning(rows, floor, end);
            pairs().for_each(|(block, panel)| sum.add_product(block, panel, turn, turns));
            sum
        };
        let mut sum = if turns == 1 {
            part(0)
        } else {
            let carried = |turn| {
                let mut sum = part(turn);
                sum.carry();
                sum
            };
            let mut parts: Vec<Self> = (0..turns).into_par_iter().map(carried).collect();
            let mut sum = parts.swap_remove(0);
            parts.iter().for_each(|other| sum.add(&other.sum));
            sum
        };
        sum.dropped = pairs()
            .map(|(block, panel)| dropped(block, panel, floor - 1))
            .sum();
        sum
    }

    fn reach(&mut self, end: i32) {
        if end > self.sum.positions.end {
            self.sum.positions.end = end;
            self.sum
                .lanes
                .resize(self.sum.positions.len() * self.sum.rows, Lanes::default());
        }
    }

    /// Carries first if `products` more would take a digit past 2⁵³.
    fn make_room(&mut self, products: usize) {
        if self.load + products > EXACT_PRODUCTS {
            self.carry();
        }
        self.load += products;
    }

    fn carry(&mut self) {
        let rows = self.sum.rows;
        run(Carry {
            digits: &mut self.sum.lanes,
            rows,
        });
        while self.sum.top_digit() > BASE / 2.0 {
            let top = self.sum.lanes.len() - rows;
            self.reach(self.sum.positions.end + 1);
            run(Carry {
                digits: &mut self.sum.lanes[top..],
                rows,
            });
        }
        self.load = 0;
    }

    /// Adds a panel that has no limb below the guard limb.
    pub(crate) fn add(&mut self, panel: &Panel) {
        self.reach(panel.positions.end);
        self.make_room(1);
        let first = usize::try_from(panel.positions.start - self.sum.positions.start);
        let first = first.expect("the panel has no limb below the guard limb");
        if !panel.lanes.is_empty() {
            run(Add(&mut self.sum.lanes[first * panel.rows..], &panel.lanes));
        }
    }

    /// Adds `block` times every `turns`-th limb of `panel`, but for products below the guard limb.
    fn add_product(&mut self, block: &Block, panel: &Panel, turn: usize, turns: usize) {
        let guard = self.sum.positions.start;
        for position in panel.positions.clone().skip(turn).step_by(turns) {
            let first = block.positions.start.max(guard - position);
            if first < block.positions.end {
                self.make_room(block.widest_row);
                let target =
                    &mut self.sum.lanes[(first + position - guard) as usize * self.sum.rows..];
                run(Product {
                    block,
                    first: (first - block.positions.start) as usize,
                    factor: panel.limb(position),
                    target,
                });
            }
        }
    }

    /// The sum over `divisor` (at most [`MAX_DIVISOR`]), rounded to the floor, and a bound on the error of each part.
    pub(crate) fn finish(mut self, divisor: usize) -> (Panel, Bound) {
        assert!(
            (1..=MAX_DIVISOR).contains(&divisor),
            "a division by {divisor} would not be exact"
        );
        self.carry();
        if divisor > 1 {
            run(Divide {
                digits: &mut self.sum.lanes,
                rows: self.sum.rows,
                divisor: divisor as f64,
            });
            self.carry();
        }
        // Balanced digits make truncation a rounding to nearest.
        self.sum.lanes.drain(..self.sum.rows);
        self.sum.positions.start += 1;
        let error = self.dropped / divisor + Bound::new(0.501) * weight(self.sum.positions.start);
        (self.sum.trimmed(), error)
    }
}

//! A table of samples f(xⱼ, yₖ) as a short sum of products pᵣ(xⱼ)·fᵣ(yₖ).
//!
//! The factors come from Gaussian elimination with complete pivoting and are then taken as exact.
//! What they leave of the table is kept in balls, so nothing is assumed about their quality.

use rayon::prelude::*;

use crate::ball::{Ball, Bound};

/// A function on the nodes in y: exact values of modulus at most 1, or `None` for zero.
#[derive(Clone)]
pub(super) struct Samples {
    pub(super) values: Vec<Option<Ball>>,
    /// A node at which it is 1.
    pivot: usize,
}

impl Samples {
    pub(super) fn zero(nodes: usize) -> Self {
        Self {
            values: vec![None; nodes],
            pivot: 0,
        }
    }
}

/// A row for each node in y, or `None` for zeros.
#[derive(Clone)]
pub(super) struct Table {
    pub(super) rows: Vec<Option<Vec<Ball>>>,
    pub(super) cols: usize,
    pub(super) bits: u32,
    /// Rows whose entries are all below this are set to zero.
    pub(super) negligible: Bound,
    /// A bound on what any entry has lost in that way.
    pub(super) lost: Bound,
}

impl Table {
    pub(super) fn entries(&self) -> impl Iterator<Item = &Ball> {
        self.rows.iter().flatten().flatten()
    }

    /// A bound on every entry.
    pub(super) fn largest(&self) -> Bound {
        self.lost + (self.entries().map(Ball::magnitude)).fold(Bound::ZERO, Bound::max)
    }

    /// Sets the negligible rows to zero.
    pub(super) fn prune(&mut self) {
        let mut lost = Bound::ZERO;
        for row in &mut self.rows {
            let is_negligible = |entry: &Ball| entry.magnitude() <= self.negligible;
            let taken = row.take_if(|row| row.iter().all(is_negligible));
            lost = (taken.iter().flatten().map(Ball::magnitude)).fold(lost, Bound::max);
        }
        self.lost += lost;
    }

    /// The column with the largest midpoint, divided by that, unless it is at most `tolerance`.
    pub(super) fn next_profile(&self, tolerance: Bound) -> Option<Samples> {
        let rows = self.rows.iter().enumerate();
        let entries = rows.flat_map(|(k, row)| {
            let entries = row.iter().flatten().enumerate();
            entries.map(move |(j, entry)| (k, j, entry.mid()))
        });
        let (pivot, col, largest) =
            entries.max_by(|a, b| a.2.cmp_abs(b.2).expect("midpoints are finite"))?;
        let value = |row: &Option<Vec<Ball>>| {
            let quotient = Ball::new(self.bits, row.as_ref()?[col].mid() / largest);
            Some(Ball::new(self.bits, quotient.mid()))
        };
        (Bound::of(largest) > tolerance).then(|| Samples {
            values: self.rows.iter().map(value).collect(),
            pivot,
        })
    }

    /// Subtracts `profile` times the row at its pivot, and returns that row.
    pub(super) fn eliminate(&mut self, profile: &Samples) -> Vec<Ball> {
        let zeros = || vec![Ball::zero(self.bits); self.cols];
        let mut along = self.rows[profile.pivot].clone().unwrap_or_else(zeros);
        (along.iter_mut()).for_each(|value| *value = Ball::new(self.bits, value.mid()));
        let rows = self.rows.par_iter_mut().zip(&profile.values);
        rows.with_min_len(16).for_each(|(row, factor)| {
            if let Some(factor) = factor.as_ref().map(|factor| -factor) {
                let entries = row.get_or_insert_with(zeros).iter_mut().zip(&along);
                entries.for_each(|(entry, value)| entry.add_product(&factor, value));
            }
        });
        self.prune();
        along
    }
}

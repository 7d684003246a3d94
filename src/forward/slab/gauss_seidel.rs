//! One Gauss–Seidel pass over the collocation equations, in either precision.

use super::rule::Rule;
use crate::Pauli;
use crate::forward::channels::Rotation;
use crate::forward::simd::coupling::Coupling;
use crate::forward::simd::coupling::{TILE, Tiled, add_strip_product, tile_fits};
use crate::forward::simd::lanes::Lanes;
use crate::forward::simd::layout::Layout;
use crate::forward::simd::panel::{Row, add_multiple, larger, rotate};

pub struct Node<T> {
    /// By level, from the middle of the slab.
    pub rotations: Vec<Rotation>,
    /// h·V, for each Pauli matrix present.
    pub potential: Vec<(Pauli, Coupling<T>)>,
}

/// The slope at each node is the force on y there, and y is its start plus the slopes' integral.
pub struct Equations<T> {
    pub layout: Layout,
    pub rule: &'static Rule,
    pub integrals: Tiled<T>,
    pub nodes: Vec<Node<T>>,
}

/// Both go by level: y at the start, and the slopes at every node.
pub struct Unknowns<'a, S: Lanes> {
    pub start: &'a mut [Row<S>],
    pub slopes: &'a mut [Row<S>],
}

/// The temporaries of a pass.
pub struct Work<'a, S: Lanes> {
    pub field: &'a mut [Row<S>],
    product: &'a mut [Row<S>],
    force: &'a mut [Row<S>],
    /// By level: y at the nodes of a tile, and the last changes of the slopes.
    pub values: &'a mut [[Row<S>; TILE]],
    changes: &'a mut [[Row<S>; TILE]],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The slopes are still zero.
    First,
    Later,
    /// The start is zero, and the slopes hold what the pass before changed. A pass is affine, so
    /// they become what this one changes.
    OfChanges,
}

impl Equations<f64> {
    pub fn narrowed(&self) -> Equations<f32> {
        let node = |node: &Node<f64>| Node {
            rotations: node.rotations.clone(),
            potential: (node.potential.iter())
                .map(|(pauli, coupling)| (*pauli, coupling.narrowed()))
                .collect(),
        };
        Equations {
            layout: self.layout.clone(),
            rule: self.rule,
            integrals: self.integrals.narrowed(),
            nodes: self.nodes.iter().map(node).collect(),
        }
    }
}

impl<T: Copy> Equations<T> {
    /// The rows that [`Self::work`] takes.
    pub fn work_rows(&self) -> usize {
        (3 + 2 * TILE) * self.layout.rows
    }

    pub fn work<'a, S: Lanes>(&self, room: &'a mut [Row<S>]) -> Work<'a, S> {
        let rows = self.layout.rows;
        let (field, rest) = room.split_at_mut(rows);
        let (product, rest) = rest.split_at_mut(rows);
        let (force, rest) = rest.split_at_mut(rows);
        let (values, changes) = rest.as_chunks_mut().0.split_at_mut(rows);
        Work {
            field,
            product,
            force,
            values,
            changes,
        }
    }

    /// The rows that [`Self::unknowns`] takes.
    pub fn unknown_rows(&self) -> usize {
        (1 + self.nodes.len()) * self.layout.rows
    }

    pub fn unknowns<'a, S: Lanes>(&self, room: &'a mut [Row<S>]) -> Unknowns<'a, S> {
        let (start, slopes) = room.split_at_mut(self.layout.rows);
        Unknowns { start, slopes }
    }

    /// The operations in the matrix products of one pass, for one state.
    pub fn operations(&self, kind: Kind) -> usize {
        let (count, potential) = (self.nodes.len(), self.nodes[0].potential.iter());
        let products: usize = potential.map(|(_, v)| self.layout.operations(v)).sum();
        let integration = count * self.layout.rows * if kind == Kind::First { 4 } else { 8 };
        (products + integration) * count
    }

    /// Updates the slopes, node by node. Returns, for each state, the integral of the change's size.
    #[inline(always)]
    pub fn pass<S: Lanes<Real = T>>(
        &self,
        simd: S,
        kind: Kind,
        unknowns: &mut Unknowns<'_, S>,
        work: &mut Work<'_, S>,
    ) -> S::Vector {
        let Work {
            field,
            product,
            force,
            values,
            changes,
        } = work;
        let (layout, rule, count) = (&self.layout, self.rule, self.nodes.len());
        let mut change = simd.splat(0.0);
        for (i, (node, correction)) in self.nodes.iter().zip(&rule.corrections).enumerate() {
            let slot = i % TILE;
            if slot == 0 {
                let known = if kind == Kind::First { i } else { count };
                self.integrate(simd, i / TILE, known, unknowns, values);
            }
            let levels = values.iter().zip(&**changes).zip(&node.rotations);
            for (n, ((value, latest), &rotation)) in levels.enumerate() {
                let mut sum = value[slot];
                for (&weight, &latest) in correction.iter().zip(latest) {
                    if weight != 0.0 {
                        sum = add_multiple(simd, weight, latest, sum);
                    }
                }
                layout.set(simd, field, n, rotate(simd, rotation, sum));
            }
            for (nth, (pauli, coupling)) in node.potential.iter().enumerate() {
                layout.add_force(simd, (*pauli, coupling), nth == 0, field, product, force);
            }
            let mut moved = simd.splat(0.0);
            let levels = unknowns.slopes.chunks_exact_mut(count).zip(&mut **changes);
            for (n, ((level, latest), rotation)) in levels.zip(&node.rotations).enumerate() {
                let slope = rotate(simd, rotation.inverse(), layout.get(simd, force, n));
                latest[slot] = add_multiple(simd, -1.0, level[i], slope);
                level[i] = slope;
                moved = match kind {
                    Kind::OfChanges => larger(simd, moved, slope),
                    _ => larger(simd, moved, latest[slot]),
                };
            }
            change = simd.mul_add(simd.splat(rule.weights[i]), moved, change);
        }
        change
    }

    /// y at the nodes of one tile, from the slopes at the first `known` nodes.
    #[inline(always)]
    pub fn integrate<S: Lanes<Real = T>>(
        &self,
        simd: S,
        tile: usize,
        known: usize,
        unknowns: &Unknowns<'_, S>,
        values: &mut [[Row<S>; TILE]],
    ) {
        let strip = &self.integrals.strip(tile)[..known];
        let levels = unknowns.slopes.chunks_exact(self.nodes.len());
        for ((value, level), &first) in values.iter_mut().zip(levels).zip(&*unknowns.start) {
            if tile_fits::<S>() {
                *value = add_strip_product::<S, 0, 4, 1>(simd, strip, level, [first; TILE]);
                continue;
            }
            let upper =
                add_strip_product::<S, 0, 2, 1>(simd, strip, level, [[first[0], first[1]]; TILE]);
            for (row, half) in value.iter_mut().zip(upper) {
                [row[0], row[1]] = half;
            }
            let lower =
                add_strip_product::<S, 2, 2, 1>(simd, strip, level, [[first[2], first[3]]; TILE]);
            for (row, half) in value.iter_mut().zip(lower) {
                [row[2], row[3]] = half;
            }
        }
    }
}

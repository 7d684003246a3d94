//! Gauss collocation in the interaction picture.
//!
//! With R(x) the free motion from the middle of the slab, y = R⁻¹c obeys y′ = R⁻¹(−iJV)Ry. Its
//! slopes at p Gauss nodes solve an implicit Runge–Kutta step of order 2p, which conserves the
//! current. Gauss–Seidel sweeps find them: the equation is of Volterra type, so each node depends
//! little on later ones, and a sweep gains about as many digits as 4p/∫‖V‖ has.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};
use num_complex::Complex64;
use pulp::Simd;

use super::coupling::{TILE, add_strip_product, tile_fits};
use super::panel::{Layout, Row, Scratch, add_multiple, larger, reciprocal_sizes, rotate, zero};
use super::{Coupling, Rule, Slab};
use crate::Pauli;
use crate::forward::channels::{Channels, Rotation};
use crate::forward::kernels::tally;
use crate::waveguide::legendre;

/// Far more than any planned slab needs; reaching it shows in the returned error.
const MAX_SWEEPS: usize = 100;

struct Node {
    /// By level, from the middle of the slab.
    rotations: Vec<Rotation>,
    /// h·V, for each Pauli matrix present.
    potential: Vec<(Pauli, Coupling)>,
}

pub struct Collocation {
    layout: Layout,
    rule: &'static Rule,
    nodes: Vec<Node>,
    /// By level, over half the slab.
    half_way: Vec<Rotation>,
    tolerance: f64,
}

impl Collocation {
    pub fn new(slab: &Slab<'_>, channels: &Channels) -> Self {
        let (layout, rule, step) = (Layout::new(channels), Rule::get(slab.nodes), slab.step());
        let rotations = |distance| {
            channels
                .levels
                .iter()
                .map(|l| l.rotation(distance))
                .collect()
        };
        let node = |&fraction: &f64| {
            let t = slab.start + slab.span * fraction;
            let potential = slab.piece.by_pauli().map(|parts| {
                let mut sum = Coupling::default();
                for part in parts {
                    let value = step * legendre::evaluate(&part.series, t);
                    sum.add_multiple(value, slab.guide.coupling(part.profile));
                }
                (parts[0].pauli, sum)
            });
            Node {
                rotations: rotations(step * (fraction - 0.5)),
                potential: potential.collect(),
            }
        };
        let (nodes, half_way) = (
            rule.fractions.iter().map(node).collect(),
            rotations(step / 2.0),
        );
        Self {
            layout,
            rule,
            nodes,
            half_way,
            tolerance: slab.tolerance,
        }
    }

    #[inline(always)]
    pub fn propagate<S: Simd>(
        &self,
        simd: S,
        scratch: &mut Scratch,
        states: MatMut<'_, Complex64>,
        samples: Option<MatMut<'_, Complex64>>,
    ) -> f64 {
        let (layout, rule, rows, count) =
            (&self.layout, self.rule, self.layout.rows, self.nodes.len());
        let scratch = scratch.zeroed::<S>((4 + 2 * TILE + count) * rows);
        let (field, rest) = scratch.split_at_mut(rows);
        let (product, rest) = rest.split_at_mut(rows);
        let (force, rest) = rest.split_at_mut(rows);
        // These go by level: y at the start, y at the nodes of a tile, the last changes of the
        // slopes, and the slopes at every node.
        let (start, rest) = rest.split_at_mut(rows);
        let (values, rest) = rest.split_at_mut(TILE * rows);
        let (changes, slopes) = rest.split_at_mut(TILE * rows);
        let (values, changes) = (
            values.as_chunks_mut::<TILE>().0,
            changes.as_chunks_mut::<TILE>().0,
        );

        layout.pack(simd, states.rb(), field);
        let weights = reciprocal_sizes(simd, field);
        for (n, (first, &rotation)) in start.iter_mut().zip(&self.half_way).enumerate() {
            *first = rotate(simd, rotation, layout.get(simd, field, n));
        }

        let potential = self.nodes[0].potential.iter();
        let products: usize = potential
            .map(|(_, coupling)| layout.operations(coupling))
            .sum();
        let (mut error, mut last_change) = (f64::INFINITY, 0.0);
        for sweep in 0..MAX_SWEEPS {
            let integration = count * rows * if sweep == 0 { 4 } else { 8 };
            tally((products + integration) * count * states.ncols());
            let mut change = 0.0;
            for (i, (node, correction)) in self.nodes.iter().zip(&rule.corrections).enumerate() {
                let slot = i % TILE;
                if slot == 0 {
                    self.integrate(
                        simd,
                        i / TILE,
                        if sweep == 0 { i } else { count },
                        start,
                        slopes,
                        values,
                    );
                }
                for (n, ((value, latest), &rotation)) in values
                    .iter()
                    .zip(&*changes)
                    .zip(&node.rotations)
                    .enumerate()
                {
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
                let mut moved = simd.splat_f64s(0.0);
                let levels = slopes
                    .chunks_exact_mut(count)
                    .zip(&mut *changes)
                    .zip(&node.rotations);
                for (n, ((level, latest), rotation)) in levels.enumerate() {
                    let slope = rotate(simd, rotation.inverse(), layout.get(simd, force, n));
                    latest[slot] = add_multiple(simd, -1.0, level[i], slope);
                    moved = larger(simd, moved, latest[slot]);
                    level[i] = slope;
                }
                change += rule.weights[i] * simd.reduce_max_f64s(simd.mul_f64s(moved, weights));
            }
            // The next change is forecast from the last two, with a margin of 3.
            let contraction = (3.0 * change / last_change).min(1.0);
            error = change * contraction;
            let stalled = contraction == 1.0 && change < 1e-13;
            if error <= self.tolerance || (stalled && sweep > 0) {
                break;
            }
            last_change = change;
        }

        if let Some(mut samples) = samples {
            let size = states.nrows();
            for (i, node) in self.nodes.iter().enumerate() {
                if i % TILE == 0 {
                    self.integrate(simd, i / TILE, count, start, slopes, values);
                }
                for (n, (value, &rotation)) in values.iter().zip(&node.rotations).enumerate() {
                    layout.set(simd, field, n, rotate(simd, rotation, value[i % TILE]));
                }
                layout.unpack::<S>(field, samples.rb_mut().subrows_mut(i * size, size));
            }
        }
        for (n, ((level, &first), &rotation)) in slopes
            .chunks_exact(count)
            .zip(&*start)
            .zip(&self.half_way)
            .enumerate()
        {
            let mut sum = zero(simd);
            for (&weight, &slope) in rule.weights.iter().zip(level) {
                sum = add_multiple(simd, weight, slope, sum);
            }
            layout.set(
                simd,
                field,
                n,
                rotate(simd, rotation, add_multiple(simd, 1.0, first, sum)),
            );
        }
        layout.unpack::<S>(field, states);
        // The nodes were chosen for the tolerance, and add that much.
        error + self.tolerance
    }

    /// y at the nodes of one tile, from the slopes at the first `known` nodes.
    #[inline(always)]
    fn integrate<S: Simd>(
        &self,
        simd: S,
        tile: usize,
        known: usize,
        start: &[Row<S>],
        slopes: &[Row<S>],
        values: &mut [[Row<S>; TILE]],
    ) {
        let strip = &self.rule.integrals.strip(tile)[..known];
        for ((value, level), &first) in values
            .iter_mut()
            .zip(slopes.chunks_exact(self.nodes.len()))
            .zip(start)
        {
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

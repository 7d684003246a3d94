//! Gauss collocation in the interaction picture.
//!
//! With R(x) the free motion from the middle of the slab, y = R⁻¹c obeys y′ = R⁻¹(−iJV)Ry. Its
//! slopes at p Gauss nodes solve an implicit Runge–Kutta step of order 2p, which conserves the
//! current. Gauss–Seidel sweeps find them: the equation is of Volterra type, so each node depends
//! little on later ones, and a sweep gains about as many digits as p/∫‖V‖ has.

use std::sync::OnceLock;

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut};
use num_complex::Complex64;
use pulp::Simd;

use super::Slab;
use super::panel::{Layout, Overlap, Row, add_multiple, larger, reciprocal_sizes, rotate, zero};
use crate::Pauli;
use crate::forward::channels::{Channels, Rotation};
use crate::waveguide::legendre;

/// Enough to integrate the highest Legendre degree allowed against two fields.
pub const MAX_NODES: usize = 200;
/// Far more than any planned slab needs; reaching it shows in the returned error.
const MAX_SWEEPS: usize = 100;

/// The Gauss rule on [0, 1].
pub struct Rule {
    pub fractions: Vec<f64>,
    pub weights: Vec<f64>,
    /// Row i integrates an interpolant from 0 to node i.
    integrals: Vec<f64>,
}

impl Rule {
    pub fn get(nodes: usize) -> &'static Self {
        static RULES: [OnceLock<Rule>; MAX_NODES + 1] = [const { OnceLock::new() }; MAX_NODES + 1];
        RULES[nodes].get_or_init(|| Self::new(nodes))
    }

    fn new(nodes: usize) -> Self {
        let rule = legendre::gauss(nodes);
        let values: Vec<Vec<f64>> = (rule.iter())
            .map(|&(t, _)| legendre::polynomials(t).take(nodes + 1).collect())
            .collect();
        // Lagrange polynomial j is wⱼ Σ (k + ½)Pₖ(tⱼ)Pₖ, and (2k + 1)∫Pₖ = Pₖ₊₁ − Pₖ₋₁.
        let integral = |i: usize, j: usize| {
            let higher = (1..nodes).map(|k| values[j][k] * (values[i][k + 1] - values[i][k - 1]));
            rule[j].1 / 4.0 * (rule[i].0 + 1.0 + higher.sum::<f64>())
        };
        Self {
            fractions: rule.iter().map(|(t, _)| (1.0 + t) / 2.0).collect(),
            weights: rule.iter().map(|(_, w)| w / 2.0).collect(),
            integrals: (0..nodes * nodes)
                .map(|e| integral(e / nodes, e % nodes))
                .collect(),
        }
    }
}

struct Node {
    /// By level, from the middle of the slab.
    rotations: Vec<Rotation>,
    /// h·V, for each Pauli matrix present.
    potential: Vec<(Pauli, Mat<f64>)>,
}

pub struct Collocation<'a> {
    layout: Layout,
    rule: &'a Rule,
    nodes: Vec<Node>,
    /// By level, over half the slab.
    half_way: Vec<Rotation>,
    tolerance: f64,
}

impl Collocation<'_> {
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
                let mut sum = Mat::zeros(layout.rows, layout.rows);
                for part in parts {
                    let value = step * legendre::evaluate(&part.series, t);
                    faer::zip!(&mut sum, slab.guide.overlap(part.profile))
                        .for_each(|faer::unzip!(s, g)| *s += value * g);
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
        scratch: &mut Vec<Row<S>>,
        states: MatMut<'_, Complex64>,
        samples: Option<MatMut<'_, Complex64>>,
    ) -> f64 {
        let (layout, rows, count) = (&self.layout, self.layout.rows, self.nodes.len());
        scratch.clear();
        scratch.resize((4 + count) * rows, zero(simd));
        let (start, rest) = scratch.split_at_mut(rows);
        let (field, rest) = rest.split_at_mut(rows);
        let (product, rest) = rest.split_at_mut(rows);
        // `start` and `slopes` go by level, and a level's slopes by node.
        let (force, slopes) = rest.split_at_mut(rows);

        layout.pack(simd, states.rb(), field);
        let weights = reciprocal_sizes(simd, field);
        for (n, (first, &rotation)) in start.iter_mut().zip(&self.half_way).enumerate() {
            *first = rotate(simd, rotation, layout.get(simd, field, n));
        }
        let integrals = self.rule.integrals.chunks_exact(count);

        let (mut error, mut last_change) = (f64::INFINITY, 0.0);
        for sweep in 0..MAX_SWEEPS {
            let mut change = 0.0;
            for (i, (node, integral)) in self.nodes.iter().zip(integrals.clone()).enumerate() {
                let known = if sweep == 0 { &integral[..i] } else { integral };
                self.evaluate(simd, known, &node.rotations, start, slopes, field);
                force.fill(zero(simd));
                for (pauli, matrix) in &node.potential {
                    layout.add_force(
                        simd,
                        (*pauli, Overlap::Full(matrix.as_ref())),
                        field,
                        product,
                        force,
                    );
                }
                let mut moved = simd.splat_f64s(0.0);
                for (n, (level, rotation)) in slopes
                    .chunks_exact_mut(count)
                    .zip(&node.rotations)
                    .enumerate()
                {
                    let slope = rotate(simd, rotation.inverse(), layout.get(simd, force, n));
                    moved = larger(simd, moved, add_multiple(simd, -1.0, level[i], slope));
                    level[i] = slope;
                }
                change +=
                    self.rule.weights[i] * simd.reduce_max_f64s(simd.mul_f64s(moved, weights));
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
            for (i, (node, integral)) in self.nodes.iter().zip(integrals).enumerate() {
                self.evaluate(simd, integral, &node.rotations, start, slopes, field);
                layout.unpack::<S>(field, samples.rb_mut().subrows_mut(i * size, size));
            }
        }
        self.evaluate(
            simd,
            &self.rule.weights,
            &self.half_way,
            start,
            slopes,
            field,
        );
        layout.unpack::<S>(field, states);
        // The nodes were chosen for the tolerance, and add that much.
        error + self.tolerance
    }

    /// field = R·(start + Σⱼ integralⱼ·slopeⱼ).
    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        simd: S,
        integral: &[f64],
        rotations: &[Rotation],
        start: &[Row<S>],
        slopes: &[Row<S>],
        field: &mut [Row<S>],
    ) {
        for (n, (level, &first)) in slopes.chunks_exact(self.nodes.len()).zip(start).enumerate() {
            let mut sum = zero(simd);
            for (&weight, &slope) in integral.iter().zip(level) {
                sum = add_multiple(simd, weight, slope, sum);
            }
            let value = rotate(simd, rotations[n], add_multiple(simd, 1.0, first, sum));
            self.layout.set(simd, field, n, value);
        }
    }
}

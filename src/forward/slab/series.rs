//! The Taylor series of a state about the start of a slab.
//!
//! With x = x₀ + hs and h·M(x) = Σ Mⱼsʲ, the terms of c′ = Mc obey (k+1)cₖ₊₁ = Σ Mⱼcₖ₋ⱼ. Each part
//! of V is a scalar polynomial times one matrix, so it costs one product whatever its degree.

use std::borrow::Cow;

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};
use num_complex::Complex64;

use super::geometry::Slab;
use super::rule::Rule;
use crate::Pauli;
use crate::forward::channels::Channels;
use crate::forward::simd::coupling::Coupling;
use crate::forward::simd::lanes::Lanes;
use crate::forward::simd::layout::Layout;
use crate::forward::simd::panel::{
    Scratch, accumulate, add_multiple, add_turned, larger, reciprocal_sizes, zero,
};
use crate::forward::tally::tally;
use crate::waveguide::legendre::{self, add_series};

/// Far more than any planned slab needs; reaching it shows in the returned error.
const MAX_TERMS: usize = 2000;

pub struct Series<'a> {
    channels: &'a Channels,
    layout: Layout,
    step: f64,
    /// Each part's Pauli index, its matrix, and its power series times h.
    parts: Vec<(Pauli, Cow<'a, Coupling>, Vec<f64>)>,
    /// Entry j bounds Σ‖Mᵢ‖ over i ≥ j: the influence of cₖ₋ⱼ on all terms after cₖ.
    influence: Vec<f64>,
    nodes: usize,
    tolerance: f64,
}

impl<'a> Series<'a> {
    pub fn new(slab: &Slab<'a>, channels: &'a Channels) -> Self {
        let step = slab.step();
        let mut influence = vec![step.abs() * channels.norm()];
        let mut parts = Vec::new();
        for part in &slab.piece.parts {
            let mut powers = legendre::taylor(&part.series, slab.start, slab.span);
            powers.iter_mut().for_each(|c| *c *= step);
            add_series(
                &mut influence,
                powers.iter().map(|c| c.abs() * part.shape.bound()),
            );
            parts.push((part.pauli, slab.potential.coupling(part), powers));
        }
        for j in (1..influence.len()).rev() {
            influence[j - 1] += influence[j];
        }
        let (layout, nodes, tolerance) = (Layout::new(channels), slab.nodes, slab.tolerance);
        Self {
            channels,
            layout,
            step,
            parts,
            influence,
            nodes,
            tolerance,
        }
    }

    #[inline(always)]
    pub fn propagate<S: Lanes<Real = f64>>(
        &self,
        simd: S,
        scratch: &mut Scratch,
        states: MatMut<'_, Complex64>,
        samples: Option<MatMut<'_, Complex64>>,
    ) -> f64 {
        let (layout, rows) = (&self.layout, self.layout.rows);
        let depth = self.influence.len();
        let points = if samples.is_some() {
            &Rule::get(self.nodes).fractions[..]
        } else {
            &[]
        };
        let scratch = scratch.zeroed::<S>((4 + depth + points.len()) * rows);
        let (sum, rest) = scratch.split_at_mut(rows);
        let (source, rest) = rest.split_at_mut(rows);
        let (product, rest) = rest.split_at_mut(rows);
        let (force, rest) = rest.split_at_mut(rows);
        // Term k is kept in panel k mod depth.
        let (terms, sampled) = rest.split_at_mut(depth * rows);

        layout.pack(simd, states.rb(), &mut terms[..rows]);
        sum.copy_from_slice(&terms[..rows]);
        for panel in sampled.chunks_exact_mut(rows) {
            panel.copy_from_slice(sum);
        }
        let weights = reciprocal_sizes(simd, sum);
        let mut powers = vec![1.0; points.len()];
        let mut sizes = Vec::with_capacity(64);
        sizes.push(1.0);
        let mut error = f64::INFINITY;

        for k in 0..MAX_TERMS {
            let (last, next) = (k % depth * rows, (k + 1) % depth * rows);
            for (nth, (pauli, coupling, series)) in self.parts.iter().enumerate() {
                for (row, total) in source.iter_mut().enumerate() {
                    let (mut sum, mut place) = (zero(simd), last);
                    for &coefficient in &series[..series.len().min(k + 1)] {
                        sum = add_multiple(simd, coefficient, terms[place + row], sum);
                        place = if place == 0 { terms.len() } else { place } - rows;
                    }
                    *total = sum;
                }
                layout.add_force(simd, (*pauli, coupling), nth == 0, source, product, force);
            }

            let divisor = 1.0 / (k + 1) as f64;
            let mut size = simd.splat(0.0);
            for (n, level) in self.channels.levels.iter().enumerate() {
                let (a, b) = (self.step * level.alpha, self.step * level.beta);
                let slope = add_turned(
                    simd,
                    a,
                    b,
                    layout.get(simd, &terms[last..], n),
                    layout.get(simd, force, n),
                );
                let term = add_multiple(simd, divisor, slope, zero(simd));
                layout.set(simd, &mut terms[next..], n, term);
                size = larger(simd, size, term);
            }
            accumulate(simd, 1.0, &terms[next..], sum);
            for ((panel, power), point) in
                sampled.chunks_exact_mut(rows).zip(&mut powers).zip(points)
            {
                *power *= point;
                accumulate(simd, *power, &terms[next..], panel);
            }

            sizes.push(simd.largest(simd.mul(size, weights)));
            error = 0.0;
            for (size, influence) in sizes.iter().rev().zip(&self.influence) {
                error += size * influence * divisor;
            }
            if error <= self.tolerance {
                break;
            }
        }

        let products = self
            .parts
            .iter()
            .map(|(_, coupling, _)| layout.operations(coupling));
        tally(products.sum::<usize>() * (sizes.len() - 1) * states.ncols());

        if let Some(mut samples) = samples {
            let size = states.nrows();
            for (i, panel) in sampled.chunks_exact(rows).enumerate() {
                layout.unpack::<S>(panel, samples.rb_mut().subrows_mut(i * size, size));
            }
        }
        layout.unpack::<S>(sum, states);
        error
    }
}

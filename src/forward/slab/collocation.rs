//! Gauss collocation in the interaction picture.
//!
//! With R(x) the free motion from the middle of the slab, y = R⁻¹c obeys y′ = R⁻¹(−iJV)Ry. Its
//! slopes at p Gauss nodes solve an implicit Runge–Kutta step of order 2p, which conserves the
//! current. Gauss–Seidel passes find them: the equation is of Volterra type, so each node depends
//! little on later ones, and a pass gains about as many digits as 4p/∫‖V‖ has.

use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};
use num_complex::Complex64;
use pulp::{Arch, Simd};

use super::gauss_seidel::{Equations, Node, Unknowns, Work};
use super::geometry::Slab;
use super::iteration::{Half, Iteration};
use super::rule::Rule;
use crate::forward::channels::{Channels, Rotation};
use crate::forward::simd::coupling::Coupling;
use crate::forward::simd::coupling::TILE;
use crate::forward::simd::lanes::{Double, Lanes};
use crate::forward::simd::layout::Layout;
use crate::forward::simd::panel::{Scratch, add_multiple, rotate, zero};
use crate::waveguide::legendre;

pub struct Collocation {
    iteration: Iteration,
    /// By level, over half the slab.
    half_way: Vec<Rotation>,
    tolerance: f64,
}

impl Collocation {
    pub fn new(slab: &Slab<'_>, channels: &Channels) -> Self {
        let (rule, step) = (Rule::get(slab.nodes), slab.step());
        let rotations = |distance| {
            let levels = channels.levels.iter();
            levels.map(|level| level.rotation(distance)).collect()
        };
        let lengths = slab.piece.parts.iter().map(|part| part.series.len());
        let length = lengths.max().unwrap_or(0);
        let parts: Vec<_> = (slab.piece.parts.iter())
            .map(|part| (part, slab.potential.coupling(part)))
            .collect();
        let node = |&fraction: &f64| {
            let t = slab.start + slab.span * fraction;
            let basis: Vec<_> = legendre::polynomials(t).take(length).collect();
            let potential = parts.chunk_by(|a, b| a.0.pauli == b.0.pauli).map(|parts| {
                let mut sum = Coupling::default();
                for (part, coupling) in parts {
                    let terms = part.series.iter().zip(&basis).map(|(c, p)| c * p);
                    let value = step * terms.sum::<f64>();
                    Arch::new().dispatch(
                        #[inline(always)]
                        || sum.add_multiple(value, coupling),
                    );
                }
                (parts[0].0.pauli, sum)
            });
            Node {
                rotations: rotations(step * (fraction - 0.5)),
                potential: potential.collect(),
            }
        };
        let equations = Equations {
            layout: Layout::new(channels),
            rule,
            integrals: rule.integrals.clone(),
            nodes: rule.fractions.iter().map(node).collect(),
        };
        Self {
            iteration: Iteration::new(equations, slab.tolerance),
            half_way: rotations(step / 2.0),
            tolerance: slab.tolerance,
        }
    }

    /// Takes as many states as a vector has lanes of `f32`.
    #[inline(always)]
    pub fn propagate<S: Simd>(
        &self,
        simd: S,
        [wide, slim]: &mut [Scratch; 2],
        mut states: MatMut<'_, Complex64>,
        mut samples: Option<MatMut<'_, Complex64>>,
    ) -> f64 {
        let (double, equations, columns) = (Double(simd), &self.iteration.double, states.ncols());
        let (count, size) = (columns.div_ceil(S::F64_LANES), equations.unknown_rows());
        let of_half = |half: usize| half * S::F64_LANES..columns.min((half + 1) * S::F64_LANES);
        let room = wide.zeroed::<Double<S>>(equations.work_rows() + 2 * count * size);
        let (work, room) = room.split_at_mut(equations.work_rows());
        let work = &mut equations.work(work);

        let mut halves = Vec::with_capacity(count);
        for (half, room) in room.chunks_exact_mut(2 * size).enumerate() {
            let (unknowns, spare) = room.split_at_mut(size);
            let unknowns = equations.unknowns::<Double<S>>(unknowns);
            let layout = &equations.layout;
            layout.pack(double, states.rb().get(.., of_half(half)), work.field);
            for (n, &rotation) in self.half_way.iter().enumerate() {
                unknowns.start[n] = rotate(double, rotation, layout.get(double, work.field, n));
            }
            let spare = &mut spare[..unknowns.slopes.len()];
            halves.push(Half::new(double, unknowns, spare, work.field));
        }
        let error = self.iteration.solve(simd, columns, &mut halves, work, slim);
        for (half, Half { unknowns, .. }) in halves.iter().enumerate() {
            if let Some(samples) = &mut samples {
                self.sample(
                    double,
                    unknowns,
                    work,
                    samples.rb_mut().get_mut(.., of_half(half)),
                );
            }
            self.finish(
                double,
                unknowns,
                work,
                states.rb_mut().get_mut(.., of_half(half)),
            );
        }
        // The nodes were chosen for the tolerance, and add that much.
        error + self.tolerance
    }

    /// The states at the nodes, stacked.
    #[inline(always)]
    fn sample<S: Lanes<Real = f64>>(
        &self,
        simd: S,
        unknowns: &Unknowns<'_, S>,
        work: &mut Work<'_, S>,
        mut samples: MatMut<'_, Complex64>,
    ) {
        let Equations { layout, nodes, .. } = &self.iteration.double;
        let size = samples.nrows() / nodes.len();
        for (i, node) in nodes.iter().enumerate() {
            if i % TILE == 0 {
                (self.iteration.double).integrate(
                    simd,
                    i / TILE,
                    nodes.len(),
                    unknowns,
                    work.values,
                );
            }
            for (n, (value, &rotation)) in work.values.iter().zip(&node.rotations).enumerate() {
                layout.set(simd, work.field, n, rotate(simd, rotation, value[i % TILE]));
            }
            layout.unpack::<S>(work.field, samples.rb_mut().subrows_mut(i * size, size));
        }
    }

    /// The states at the far end.
    #[inline(always)]
    fn finish<S: Lanes<Real = f64>>(
        &self,
        simd: S,
        unknowns: &Unknowns<'_, S>,
        work: &mut Work<'_, S>,
        states: MatMut<'_, Complex64>,
    ) {
        let Equations { layout, rule, .. } = &self.iteration.double;
        for (n, level) in unknowns.slopes.chunks_exact(rule.weights.len()).enumerate() {
            let mut sum = zero(simd);
            for (&weight, &slope) in rule.weights.iter().zip(level) {
                sum = add_multiple(simd, weight, slope, sum);
            }
            let end = add_multiple(simd, 1.0, unknowns.start[n], sum);
            layout.set(simd, work.field, n, rotate(simd, self.half_way[n], end));
        }
        layout.unpack::<S>(work.field, states);
    }
}

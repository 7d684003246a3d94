//! The integrals ∬ g† V_A ψ of two sets of fields against the function V_A of every unknown.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::unknowns::Unknowns;
use crate::forward::{Quadrature, Samples};
use crate::waveguide::{hermite, legendre};
use crate::{Model, Pauli};

const ONE: Complex64 = Complex64::ONE;

/// The unknowns' functions in the level-N problem.
pub struct Overlaps<'a> {
    unknowns: &'a Unknowns,
    /// ∫ φᵢ φⱼ f dy for each profile.
    profiles: Vec<Mat<f64>>,
    /// For each Pauli matrix, its entries that are not zero.
    blocks: [Vec<Block>; 4],
    /// The rows of a field on which V acts.
    rows: usize,
}

/// An entry of a Pauli matrix: the rows of g and of ψ that it joins, and its value.
struct Block(Range<usize>, Range<usize>, Complex64);

/// Two sets of fields at one energy.
pub struct Fields<'a> {
    pub interior: &'a dyn Quadrature,
    /// The arriving amplitudes of each g.
    pub adjoint: Mat<Complex64>,
    /// The mode, by its position, in which each ψ arrives; rising.
    pub arriving: &'a [usize],
}

impl Fields<'_> {
    /// Makes `adjoint` triangular, if every mode arrives, and returns its shape. That halves the work
    /// of forming the g, and keeps Re Σⱼ gⱼ†Vψⱼ because ψᵢ†Vψⱼ is Hermitian.
    fn fold(&mut self) -> BlockStructure {
        let modes = self.adjoint.nrows();
        if self.arriving.len() < modes {
            return BlockStructure::Rectangular;
        }
        for (i, j) in (0..modes).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let above = std::mem::take(&mut self.adjoint[(j, i)]);
            self.adjoint[(i, j)] += above.conj();
        }
        BlockStructure::TriangularLower
    }

    /// Visits each slab with the values of g and ψ at its nodes, side by side, on the first `rows`.
    /// `shape` is that of `adjoint`.
    fn for_each_slab(
        &self,
        rows: usize,
        shape: BlockStructure,
        mut visit: impl FnMut(&Samples<'_>, &mut Node<'_, '_>),
    ) {
        let (modes, adjoints, waves) = (
            self.adjoint.nrows(),
            self.adjoint.ncols(),
            self.arriving.len(),
        );
        let mut order = self.arriving.to_vec();
        let direct = waves + adjoints <= modes;
        if !direct {
            // It is cheaper to follow every mode, and to combine the fields at each node.
            order.extend((0..modes).filter(|mode| self.arriving.binary_search(mode).is_err()));
        }
        let units = Mat::from_fn(modes, order.len(), |i, j| f64::from(i == order[j]).into());
        let (amplitudes, mixing) = if direct {
            (faer::concat![[units, self.adjoint]], None)
        } else {
            let mixing = Mat::from_fn(modes, adjoints, |i, j| self.adjoint[(order[i], j)]);
            (units, Some(mixing))
        };
        let mut mixed = Mat::zeros(rows, adjoints);
        self.interior
            .quadrature(amplitudes.as_ref(), &mut |samples| {
                let mut node = Node {
                    samples,
                    mixing: mixing.as_ref(),
                    shape,
                    mixed: &mut mixed,
                    waves,
                };
                visit(samples, &mut node);
            });
    }
}

struct Node<'a, 'b> {
    samples: &'a Samples<'b>,
    mixing: Option<&'a Mat<Complex64>>,
    shape: BlockStructure,
    mixed: &'a mut Mat<Complex64>,
    waves: usize,
}

impl Node<'_, '_> {
    /// g and ψ at a node.
    fn at(&mut self, node: usize) -> [MatRef<'_, Complex64>; 2] {
        let all = self.samples.field(node).subrows(0, self.mixed.nrows());
        let (waves, rest) = all.split_at_col(self.waves);
        let Some(mixing) = self.mixing else {
            return [rest, waves];
        };
        let full = BlockStructure::Rectangular;
        triangular::matmul(
            &mut *self.mixed,
            full,
            Accum::Replace,
            all,
            full,
            mixing,
            self.shape,
            ONE,
            Par::Seq,
        );
        [Mat::as_ref(self.mixed), waves]
    }
}

impl<'a> Overlaps<'a> {
    pub fn new(unknowns: &'a Unknowns, levels: usize) -> Self {
        let (upper, lower) = (0..levels, levels..2 * levels + 1);
        let (blocks, rows) = match unknowns.problem().model() {
            Model::Dirac => {
                let diagonal = |second| {
                    vec![
                        Block(upper.clone(), upper.clone(), ONE),
                        Block(lower.clone(), lower.clone(), second),
                    ]
                };
                let across = |below: Complex64| {
                    vec![
                        Block(upper.clone(), lower.clone(), below.conj()),
                        Block(lower.clone(), upper.clone(), below),
                    ]
                };
                let blocks = [
                    diagonal(ONE),
                    across(ONE),
                    across(Complex64::I),
                    diagonal(-ONE),
                ];
                (blocks, lower.end)
            }
            Model::KleinGordon => {
                let scalar = vec![Block(0..levels + 1, 0..levels + 1, ONE)];
                ([scalar, vec![], vec![], vec![]], levels + 1)
            }
        };
        Self {
            unknowns,
            profiles: hermite::overlaps(&unknowns.profiles, levels + 1),
            blocks,
            rows,
        }
    }

    fn blocks(&self, pauli: Pauli) -> &[Block] {
        &self.blocks[pauli.index()]
    }

    /// Re Σⱼ ∬ gⱼ† V_A ψⱼ for every A. The sum over j comes first, so that a further unknown costs
    /// almost nothing.
    pub fn traces(&self, mut fields: Fields<'_>) -> Vec<f64> {
        let mut sums = vec![0.0; self.unknowns.count()];
        let size = self.profiles.first().map_or(0, Mat::nrows);
        let mut density = Mat::zeros(size, size);
        let mut parts = [(); 2].map(|()| Mat::zeros(size, 2 * fields.arriving.len()));
        let shape = fields.fold();
        fields.for_each_slab(self.rows, shape, |samples, values| {
            let families = &self.unknowns.pieces[samples.piece].families;
            for (node, &(t, weight)) in samples.nodes.iter().enumerate() {
                let [g, psi] = values.at(node);
                for alike in families.chunk_by(|a, b| a.pauli == b.pauli) {
                    density.fill(0.0);
                    for Block(left, right, entry) in self.blocks(alike[0].pauli) {
                        // Re ψg† is a real product, at half the cost of the complex one.
                        let [of_g, of_psi] = &mut parts;
                        let g = split(g.get(left.clone(), ..), ONE, of_g);
                        let psi = split(psi.get(right.clone(), ..), *entry, of_psi);
                        let sum = density.get_mut(..right.len(), ..left.len());
                        matmul(sum, Accum::Add, psi, g.transpose(), 1.0, Par::Seq);
                    }
                    for family in alike {
                        let across =
                            weight * inner_product(&self.profiles[family.profile], &density);
                        for member in &family.members {
                            let along = legendre::polynomials(member.coordinate(t));
                            for (sum, p) in sums[member.unknowns.clone()].iter_mut().zip(along) {
                                *sum += across * p;
                            }
                        }
                    }
                }
            }
        });
        sums
    }

    /// Adds ∬ gᵢ† V_A ψⱼ to column A of `jacobian`: the real and the imaginary part in two rows for
    /// each (i, j) of `pairs`.
    pub fn add_pairs(
        &self,
        fields: &Fields<'_>,
        pairs: &[[usize; 2]],
        mut jacobian: MatMut<'_, f64>,
    ) {
        let (adjoints, waves) = (fields.adjoint.ncols(), fields.arriving.len());
        let (mut acted, mut products) = (Mat::zeros(self.rows, waves), Mat::zeros(adjoints, waves));
        let mut sections = Mat::zeros(2 * pairs.len(), 0);
        fields.for_each_slab(self.rows, BlockStructure::Rectangular, |samples, values| {
            let count = samples.nodes.len();
            let at_nodes: Vec<_> = (0..count)
                .map(|node| values.at(node).map(|m| m.to_owned()))
                .collect();
            sections.resize_with(2 * pairs.len(), count, |_, _| 0.0);
            for family in &self.unknowns.pieces[samples.piece].families {
                let real = &self.profiles[family.profile];
                let profile = Mat::from_fn(real.nrows(), real.ncols(), |i, j| real[(i, j)] * ONE);
                for (node, [g, psi]) in at_nodes.iter().enumerate() {
                    for Block(left, right, entry) in self.blocks(family.pauli) {
                        let part = profile.get(..left.len(), ..right.len());
                        let (into, psi) =
                            (acted.get_mut(left.clone(), ..), psi.get(right.clone(), ..));
                        matmul(into, Accum::Replace, part, psi, *entry, Par::Seq);
                    }
                    matmul(
                        &mut products,
                        Accum::Replace,
                        g.adjoint(),
                        &acted,
                        ONE,
                        Par::Seq,
                    );
                    let cells = sections.col_as_slice_mut(node).as_chunks_mut::<2>().0;
                    for (cell, &[i, j]) in cells.iter_mut().zip(pairs) {
                        let z: Complex64 = products[(i, j)];
                        *cell = [z.re, z.im];
                    }
                }
                for member in &family.members {
                    let mut moments = Mat::zeros(member.unknowns.len(), count);
                    for (column, &(t, weight)) in moments.col_iter_mut().zip(&samples.nodes) {
                        let along = legendre::polynomials(member.coordinate(t));
                        column
                            .iter_mut()
                            .zip(along)
                            .for_each(|(m, p)| *m = weight * p);
                    }
                    let columns = jacobian.as_mut().get_mut(.., member.unknowns.clone());
                    matmul(
                        columns,
                        Accum::Add,
                        &sections,
                        moments.transpose(),
                        1.0,
                        Par::Seq,
                    );
                }
            }
        });
    }
}

/// The real and the imaginary part of factor·matrix, side by side in the first rows of `room`.
fn split<'a>(
    matrix: MatRef<'_, Complex64>,
    factor: Complex64,
    room: &'a mut Mat<f64>,
) -> MatRef<'a, f64> {
    let (re, im) = room
        .get_mut(..matrix.nrows(), ..)
        .split_at_col_mut(matrix.ncols());
    faer::zip!(re, im, matrix).for_each(|faer::unzip!(re, im, z)| {
        let product = factor * *z;
        (*re, *im) = (product.re, product.im);
    });
    room.get(..matrix.nrows(), ..)
}

/// Σ aᵢⱼbᵢⱼ, in independent partial sums that the compiler turns into vector instructions.
fn inner_product(a: &Mat<f64>, b: &Mat<f64>) -> f64 {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    for j in 0..a.ncols() {
        let [(a, a_rest), (b, b_rest)] = [a, b].map(|m| m.col_as_slice(j).as_chunks::<LANES>());
        for (a, b) in a.iter().zip(b) {
            sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
        }
        sums[0] += a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>();
    }
    sums.iter().sum()
}

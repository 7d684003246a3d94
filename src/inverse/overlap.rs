//! The integrals ∬ g† V_A ψ of two sets of fields against the function V_A of every unknown.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

use super::unknowns::{Family, Unknowns};
use crate::forward::{Basis, Quadrature, Samples};
use crate::waveguide::legendre;
use crate::{Model, Pauli};

const ONE: Complex64 = Complex64::ONE;
/// Nodes × levels³ worth handing to another thread.
const TASK_SIZE: usize = 1 << 20;

/// The unknowns' functions in a transverse basis.
pub struct Overlaps<'a> {
    unknowns: &'a Unknowns,
    /// ∫ φᵢ φⱼ f dy for each profile, with φᵢ of ψ and φⱼ of g: one list, or in an adapted basis one for
    /// each pair of components.
    profiles: Vec<Vec<Mat<f64>>>,
    size: usize,
    /// For each Pauli matrix, its entries that are not zero.
    blocks: [Vec<Block>; 4],
    /// The rows of a field on which V acts.
    rows: usize,
}

/// An entry of a Pauli matrix: the rows of g and of ψ that it joins, its value, and its list of
/// overlaps.
struct Block(Range<usize>, Range<usize>, Complex64, usize);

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
        mut visit: impl FnMut(&Samples<'_>, &Values<'_>),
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
        self.interior
            .quadrature(amplitudes.as_ref(), &mut |samples| {
                let values = Values {
                    samples,
                    mixing: mixing.as_ref(),
                    shape,
                    rows,
                    waves,
                };
                visit(samples, &values);
            });
    }
}

/// The two sets of fields on one slab.
struct Values<'a> {
    samples: &'a Samples<'a>,
    mixing: Option<&'a Mat<Complex64>>,
    shape: BlockStructure,
    rows: usize,
    waves: usize,
}

impl Values<'_> {
    /// g and ψ at a node. `mixed` is room for g.
    fn at<'a>(&'a self, node: usize, mixed: &'a mut Mat<Complex64>) -> [MatRef<'a, Complex64>; 2] {
        let all = self.samples.field(node).subrows(0, self.rows);
        let (waves, rest) = all.split_at_col(self.waves);
        let Some(mixing) = self.mixing else {
            return [rest, waves];
        };
        mixed.resize_with(self.rows, mixing.ncols(), |_, _| Complex64::ZERO);
        let full = BlockStructure::Rectangular;
        triangular::matmul(
            &mut *mixed,
            full,
            Accum::Replace,
            all,
            full,
            mixing,
            self.shape,
            ONE,
            Par::Seq,
        );
        [Mat::as_ref(mixed), waves]
    }
}

impl<'a> Overlaps<'a> {
    pub fn new(unknowns: &'a Unknowns, basis: &Basis) -> Self {
        let (levels, model) = (basis.levels(), unknowns.problem().model());
        let pairs = match (basis, model) {
            (Basis::Adapted(_), Model::Dirac) => vec![[0, 0], [1, 0], [0, 1], [1, 1]],
            _ => vec![[1, 1]],
        };
        let list = |index: usize| index % pairs.len();
        let (upper, lower) = (0..levels, levels..2 * levels + 1);
        let (blocks, rows) = match model {
            Model::Dirac => {
                let diagonal = |second| {
                    vec![
                        Block(upper.clone(), upper.clone(), ONE, list(0)),
                        Block(lower.clone(), lower.clone(), second, list(3)),
                    ]
                };
                let across = |below: Complex64| {
                    vec![
                        Block(upper.clone(), lower.clone(), below.conj(), list(1)),
                        Block(lower.clone(), upper.clone(), below, list(2)),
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
                let scalar = vec![Block(0..levels + 1, 0..levels + 1, ONE, 0)];
                ([scalar, vec![], vec![], vec![]], levels + 1)
            }
        };
        Self {
            unknowns,
            profiles: (pairs
                .iter()
                .map(|&pair| basis.overlaps(&unknowns.profiles, pair)))
            .collect(),
            size: levels + 1,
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
        let size = self.size;
        let shape = fields.fold();
        let waves = fields.arriving.len();
        let room = || {
            let parts = [(); 2].map(|()| Mat::zeros(size, 2 * waves));
            (Mat::new(), Mat::zeros(size, size), parts)
        };
        fields.for_each_slab(self.rows, shape, |samples, values| {
            let families = &self.unknowns.pieces[samples.cell].families;
            let nodes = (0..samples.nodes.len()).into_par_iter();
            let sections: Vec<_> = nodes
                .with_min_len(1 + TASK_SIZE / size.max(1).pow(3))
                .map_init(room, |(mixed, density, parts), node| {
                    self.across(families, values.at(node, mixed), density, parts)
                })
                .collect();
            for (&(t, weight), section) in samples.nodes.iter().zip(sections) {
                for (family, across) in families.iter().zip(section) {
                    for member in &family.members {
                        let along = legendre::polynomials(member.coordinate(t));
                        for (sum, p) in sums[member.unknowns.clone()].iter_mut().zip(along) {
                            *sum += weight * across * p;
                        }
                    }
                }
            }
        });
        sums
    }

    /// Re Σⱼ ∫ gⱼ† fσ ψⱼ dy for each family's profile f and Pauli matrix σ. The rest is scratch.
    fn across(
        &self,
        families: &[Family],
        [g, psi]: [MatRef<'_, Complex64>; 2],
        density: &mut Mat<f64>,
        [of_g, of_psi]: &mut [Mat<f64>; 2],
    ) -> Vec<f64> {
        let mut integrals = Vec::with_capacity(families.len());
        for alike in families.chunk_by(|a, b| a.pauli == b.pauli) {
            let first = integrals.len();
            integrals.resize(first + alike.len(), 0.0);
            for blocks in self.blocks(alike[0].pauli).chunk_by(|a, b| a.3 == b.3) {
                density.fill(0.0);
                for Block(left, right, entry, _) in blocks {
                    // Re ψg† is a real product, at half the cost of the complex one.
                    let g = split(g.get(left.clone(), ..), ONE, of_g);
                    let psi = split(psi.get(right.clone(), ..), *entry, of_psi);
                    let sum = density.get_mut(..right.len(), ..left.len());
                    matmul(sum, Accum::Add, psi, g.transpose(), 1.0, Par::Seq);
                }
                for (integral, family) in integrals[first..].iter_mut().zip(alike) {
                    *integral +=
                        inner_product(&self.profiles[blocks[0].3][family.profile], density);
                }
            }
        }
        integrals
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
        let (mut sections, mut mixed) = (Mat::zeros(2 * pairs.len(), 0), Mat::new());
        fields.for_each_slab(self.rows, BlockStructure::Rectangular, |samples, values| {
            let count = samples.nodes.len();
            let at_nodes: Vec<_> = (0..count)
                .map(|node| values.at(node, &mut mixed).map(|m| m.to_owned()))
                .collect();
            sections.resize_with(2 * pairs.len(), count, |_, _| 0.0);
            for family in &self.unknowns.pieces[samples.cell].families {
                let blocks = self.blocks(family.pauli);
                let matrix = |Block(left, right, _, list): &Block| {
                    let real = &self.profiles[*list][family.profile];
                    Mat::from_fn(left.len(), right.len(), |i, j| real[(j, i)] * ONE)
                };
                let matrices: Vec<_> = blocks.iter().map(matrix).collect();
                for (node, [g, psi]) in at_nodes.iter().enumerate() {
                    for (Block(left, right, entry, _), part) in blocks.iter().zip(&matrices) {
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

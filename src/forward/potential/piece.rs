//! The potential in double precision, cut into pieces on which it is one polynomial in x.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::envelope::{Envelope, Separable, Transverse};
use super::sum::Sum;
use crate::expansion::Patch;
use crate::problem::limits;
use crate::{Error, Exact, Pauli, Problem, Profile, Result, Term};

pub struct Piece {
    /// Its place in the guide.
    pub index: usize,
    /// Cell i lies between the i-th and the next of the distinct ends of the supports. Only formulas
    /// cut a cell further.
    pub cell: usize,
    /// The centre and the half-width of the piece in the cell's coordinate.
    place: [f64; 2],
    /// The distance of its left end from that of the hull.
    pub offset: f64,
    pub length: f64,
    pub exact_length: Exact,
    /// In order of Pauli matrix; none is zero.
    pub parts: Vec<Part>,
    /// The largest degree written for a term here, zeros included; none between supports.
    pub declared_degree: Option<usize>,
    pub envelope: Envelope,
    /// The size of the numbers that were rounded to form V, before any cancellation.
    pub gross: f64,
    /// As for a [`Patch`], and zero or empty without one.
    pub error: f64,
    pub unresolved: Vec<f64>,
}

pub struct Part {
    pub pauli: Pauli,
    pub shape: Shape,
    /// Legendre coefficients on the piece.
    pub series: Vec<f64>,
}

impl Part {
    /// Whether it is v(x)σ₃, which only turns the phase of every wave.
    pub fn is_phase(&self) -> bool {
        self.pauli == Pauli::Sigma3 && self.shape.is_constant()
    }
}

/// A part's dependence on y.
pub enum Shape {
    Named(Profile),
    /// Its number among the sampled shapes, and its values on the grid, of size at most 1.
    Sampled(usize, Arc<[f64]>),
}

impl Shape {
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Named(Profile::Constant))
    }

    /// A bound on its size, and so on the norm of its overlaps.
    pub fn bound(&self) -> f64 {
        match self {
            Self::Named(profile) => profile.bound(),
            Self::Sampled(..) => 1.0,
        }
    }
}

/// The pieces of a problem's Legendre terms and of its formulas' patches, from left to right. They
/// tile the hull.
pub fn cut(problem: &Problem, patches: Vec<Patch>) -> Result<Vec<Piece>> {
    let terms = problem.terms();
    let cells = sorted_set(problem.supports().flat_map(|(_, support)| support));
    let inner = patches.iter().map(|patch| &patch.support[0]);
    let cuts = sorted_set(cells.iter().copied().chain(inner).cloned());
    let position = |end| cuts.binary_search(end).expect("every end is a cut");
    let spans: Vec<_> = (terms.iter().map(Term::support))
        .map(|[left, right]| position(left)..position(right))
        .collect();
    let transverse = Transverse::new(sorted_set(terms.iter().map(Term::profile)));
    let costs =
        (terms.iter().zip(&spans)).map(|(term, span)| transverse.cost(term) * span.len() as f64);
    admit(spans.iter().map(ExactSizeIterator::len).sum(), costs.sum())?;

    let mut covering = vec![Vec::new(); cuts.len().saturating_sub(1)];
    for (term, span) in terms.iter().zip(spans) {
        covering[span].iter_mut().for_each(|list| list.push(term));
    }
    let mut pieces: Vec<_> = (covering.iter().enumerate())
        .map(|(index, terms)| Piece::new(&cuts, &cells, index, terms, &transverse))
        .collect();
    let mut shapes = 0..;
    for patch in patches {
        let index = cuts.partition_point(|cut| *cut < patch.support[0]);
        pieces[index].add(patch, &mut shapes);
    }
    Ok(pieces)
}

impl Piece {
    fn new(
        cuts: &[Exact],
        cells: &[&Exact],
        index: usize,
        terms: &[&Term],
        transverse: &Transverse,
    ) -> Self {
        let (left, right) = (&cuts[index], &cuts[index + 1]);
        let exact_length = right - left;
        let cell = cells.partition_point(|&end| end <= left) - 1;
        let place = match [cells[cell], cells[cell + 1]] {
            [low, high] if (low, high) == (left, right) => [0.0, 1.0],
            [low, high] => [&(left - low) + &(right - high), exact_length.clone()]
                .map(|x| (&x / &(high - low)).to_f64()),
        };
        let mut alike = BTreeMap::<_, Vec<&Term>>::new();
        for &term in terms {
            alike
                .entry((term.pauli(), term.profile()))
                .or_default()
                .push(term);
        }
        let (mut sums, mut gross) = (Vec::new(), 0.0);
        for ((pauli, profile), terms) in alike {
            let Sum { mut series, size } = Sum::on([left, right], &terms);
            gross += size * profile.bound();
            if let Some(degree) = series.iter().rposition(|&c| c != 0.0) {
                series.truncate(degree + 1);
                sums.push(Separable {
                    pauli,
                    profile,
                    series,
                });
            }
        }
        let part = |Separable {
                        pauli,
                        profile,
                        series,
                    }| Part {
            pauli,
            shape: Shape::Named(profile),
            series,
        };
        Self {
            index,
            cell,
            place,
            offset: (left - &cuts[0]).to_f64(),
            length: exact_length.to_f64(),
            exact_length,
            envelope: Envelope::new(&sums, transverse),
            parts: sums.into_iter().map(part).collect(),
            gross,
            declared_degree: terms.iter().map(|term| term.legendre().len() - 1).max(),
            error: 0.0,
            unresolved: Vec::new(),
        }
    }

    fn add(&mut self, patch: Patch, numbers: &mut impl Iterator<Item = usize>) {
        for part in patch.parts {
            let shape = match part.profile.iter().all(|&value| value == 1.0) {
                true => Shape::Named(Profile::Constant),
                false => Shape::Sampled(
                    numbers.next().expect("the numbers are endless"),
                    part.profile,
                ),
            };
            self.parts.push(Part {
                pauli: part.pauli,
                shape,
                series: part.series,
            });
            self.declared_degree.get_or_insert(0);
        }
        self.parts.sort_by_key(|part| part.pauli);
        self.envelope.add(&patch.norms, patch.peak);
        self.gross += patch.gross;
        (self.error, self.unresolved) = (patch.error, patch.unresolved);
    }

    /// The cell's coordinate where the piece's is t.
    pub fn in_cell(&self, t: f64) -> f64 {
        self.place[0] + self.place[1] * t
    }

    /// The parts, grouped by Pauli matrix.
    pub fn by_pauli(&self) -> impl Iterator<Item = &[Part]> {
        self.parts.chunk_by(|a, b| a.pauli == b.pauli)
    }
}

/// Refuses pieces past the limits, before any of them is built.
fn admit(term_pieces: usize, preparation: f64) -> Result<()> {
    let cause = if term_pieces > limits::TERM_PIECES {
        format!(
            "the supports cut each other into more pieces than the limit of {}",
            limits::TERM_PIECES
        )
    } else if preparation > limits::PREPARATION {
        format!(
            "cutting the terms at each other's ends would take about {preparation:.0e} operations, \
             past the limit of {:.0e}; let overlapping terms share their supports",
            limits::PREPARATION
        )
    } else {
        return Ok(());
    };
    Err(Error::input(cause))
}

pub fn sorted_set<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items.dedup();
    items
}

//! A problem's Legendre coefficients as one vector, term by term.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Exact, Pauli, Problem, Profile, Result, Term};

/// The unknowns of a problem, and the functions that they multiply.
pub struct Unknowns {
    problem: Problem,
    /// Where each term's coefficients start, and then their number.
    starts: Vec<usize>,
    /// The distinct profiles, in order.
    pub profiles: Vec<Profile>,
    /// The cells between consecutive ends of supports, as the forward solver numbers them.
    pub pieces: Vec<Piece>,
}

pub struct Piece {
    pub length: f64,
    /// In order of Pauli matrix.
    pub families: Vec<Family>,
}

/// The terms on a piece that share a Pauli matrix and a profile.
pub struct Family {
    pub pauli: Pauli,
    /// An index into [`Unknowns::profiles`].
    pub profile: usize,
    pub members: Vec<Member>,
}

/// A term on a piece.
pub struct Member {
    pub unknowns: Range<usize>,
    centre: f64,
    scale: f64,
}

impl Member {
    /// The term's coordinate where the piece's is t.
    pub fn coordinate(&self, t: f64) -> f64 {
        self.centre + self.scale * t
    }
}

impl Unknowns {
    /// For a problem that the forward solver has accepted, so that its pieces are within the limit.
    pub fn new(problem: &Problem) -> Self {
        let terms = problem.terms();
        let mut starts = vec![0];
        for term in terms {
            starts.push(starts[starts.len() - 1] + term.legendre().len());
        }
        let mut profiles: Vec<_> = terms.iter().map(Term::profile).collect();
        profiles.sort();
        profiles.dedup();
        let cuts = problem.cuts();

        let mut covering: Vec<BTreeMap<_, Vec<_>>> = Vec::new();
        covering.resize_with(cuts.len().saturating_sub(1), BTreeMap::new);
        for (index, term) in terms.iter().enumerate() {
            let [low, high] = term.support();
            let [first, end] = [low, high].map(|x| cuts.partition_point(|&cut| cut < x));
            let profile = profiles.partition_point(|&other| other < term.profile());
            let width = high - low;
            for piece in first..end {
                let (left, right) = (cuts[piece], cuts[piece + 1]);
                let family = covering[piece].entry((term.pauli(), profile)).or_default();
                family.push(Member {
                    unknowns: starts[index]..starts[index + 1],
                    centre: (&(&(left - low) + &(right - high)) / &width).to_f64(),
                    scale: (&(right - left) / &width).to_f64(),
                });
            }
        }
        let family = |((pauli, profile), members)| Family {
            pauli,
            profile,
            members,
        };
        let pieces = (covering.into_iter().zip(cuts.windows(2)))
            .map(|(families, ends)| Piece {
                length: (ends[1] - ends[0]).to_f64(),
                families: families.into_iter().map(family).collect(),
            })
            .collect();
        Self {
            problem: problem.clone(),
            starts,
            profiles,
            pieces,
        }
    }

    pub fn count(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The problem as it was given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The coefficients as they were given.
    pub fn start(&self) -> Vec<f64> {
        let terms = self.problem.terms().iter();
        terms.flat_map(Term::legendre).map(Exact::to_f64).collect()
    }

    /// The problem with other coefficients.
    pub fn problem_at(&self, coefficients: &[f64]) -> Result<Problem> {
        let term = |(term, series): (&Term, &[f64])| {
            term.with_legendre(
                series
                    .iter()
                    .map(|&c| c.try_into())
                    .collect::<Result<_>>()?,
            )
        };
        let terms = self.problem.terms().iter().zip(self.by_term(coefficients));
        self.problem
            .with_terms(terms.map(term).collect::<Result<_>>()?)
    }

    /// A potential near that with these coefficients, with each of them moved at random.
    pub fn neighbour(&self, coefficients: &[f64], seed: u64) -> Result<Problem> {
        // Together the moves have an ∫‖δV‖dx of about this.
        const DISTANCE: f64 = 0.1;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let length: f64 = self.pieces.iter().map(|piece| piece.length).sum();
        let size = DISTANCE / (self.count() as f64 * length.max(1.0)).sqrt();
        let moved = coefficients
            .iter()
            .map(|c| c + size * random.random_range(-2.0..2.0));
        self.problem_at(&moved.collect::<Vec<_>>())
    }

    /// Cuts a vector over the unknowns into one slice for each term.
    pub fn by_term<'a, T>(&'a self, vector: &'a [T]) -> impl Iterator<Item = &'a [T]> {
        self.starts.windows(2).map(|ends| &vector[ends[0]..ends[1]])
    }

    /// The term and the degree of an unknown.
    pub fn label(&self, unknown: usize) -> (usize, usize) {
        let term = self.starts.partition_point(|&start| start <= unknown) - 1;
        (term, unknown - self.starts[term])
    }

    /// For each unknown, the L² norm of its Legendre polynomial over its support.
    pub fn norms(&self) -> Vec<f64> {
        let of_term = |term: &Term| {
            let [low, high] = term.support();
            let width = (high - low).to_f64().max(f64::MIN_POSITIVE.sqrt());
            (0..term.legendre().len()).map(move |j| (width / (2 * j + 1) as f64).sqrt())
        };
        self.problem.terms().iter().flat_map(of_term).collect()
    }
}

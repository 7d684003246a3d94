//! The potential in double precision, cut into pieces on which it is one polynomial in x.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::envelope::{Envelope, Transverse};
use super::slab::Coupling;
use super::sum::Sum;
use crate::problem::limits;
use crate::waveguide::hermite;
use crate::{Error, Exact, Model, Pauli, Problem, Profile, Result, Term};

/// The level-N potential of a problem. It does not depend on the energy.
pub(crate) struct Guide {
    pub(super) model: Model,
    pub(super) levels: usize,
    pub(super) hull: [Exact; 2],
    /// From left to right, tiling the hull.
    pub(super) pieces: Vec<Piece>,
    profiles: Vec<Profile>,
    /// Filled on first use, so that a job can be refused before this memory is spent.
    couplings: OnceLock<Vec<Coupling>>,
}

pub(super) struct Piece {
    /// Its place in the guide.
    pub index: usize,
    /// The distance of its left end from that of the hull.
    pub offset: f64,
    pub length: f64,
    pub exact_length: Exact,
    /// At most one for each Pauli matrix and profile, and none that is zero.
    pub parts: Vec<Part>,
    /// The largest degree written for a term here, zeros included; none between supports.
    pub declared_degree: Option<usize>,
    pub envelope: Envelope,
    /// The size of the numbers that were rounded to form V, before any cancellation.
    pub gross: f64,
}

pub(super) struct Part {
    pub pauli: Pauli,
    pub profile: Profile,
    /// Legendre coefficients on the piece.
    pub series: Vec<f64>,
}

impl Guide {
    pub fn new(problem: &Problem, levels: usize) -> Result<Self> {
        problem.refuse_formulas("the f64 solver")?;
        let terms = problem.terms();
        let cuts = sorted_set(terms.iter().flat_map(Term::support));
        let position = |end| cuts.binary_search(&end).expect("every end is a cut");
        let spans: Vec<_> = (terms.iter().map(Term::support))
            .map(|[left, right]| position(left)..position(right))
            .collect();
        let profiles = sorted_set(terms.iter().map(Term::profile));
        let transverse = Transverse::new(profiles.clone());
        let costs = terms.iter().zip(&spans);
        admit(
            spans.iter().map(ExactSizeIterator::len).sum(),
            costs
                .map(|(term, span)| transverse.cost(term) * span.len() as f64)
                .sum(),
            profiles.len(),
            levels,
        )?;
        let mut covering = vec![Vec::new(); cuts.len().saturating_sub(1)];
        for (term, span) in terms.iter().zip(spans) {
            covering[span].iter_mut().for_each(|list| list.push(term));
        }
        let pieces: Vec<_> = (covering.iter().enumerate())
            .map(|(index, terms)| Piece::new(&cuts, index, terms, &transverse))
            .collect();

        let profiles = sorted_set(
            pieces
                .iter()
                .flat_map(|p| &p.parts)
                .map(|part| part.profile),
        );
        let (model, hull, couplings) = (problem.model(), problem.hull(), OnceLock::new());
        Ok(Self {
            model,
            levels,
            hull,
            pieces,
            profiles,
            couplings,
        })
    }

    /// The matrix of ∫ φᵢ φⱼ f dy over levels 0 to N, for the profile f of some part.
    pub(super) fn coupling(&self, profile: Profile) -> &Coupling {
        let all = self.couplings.get_or_init(|| {
            let overlaps = hermite::overlaps(&self.profiles, self.levels + 1);
            let pairs = overlaps.into_iter().zip(&self.profiles);
            pairs
                .map(|(matrix, profile)| Coupling::new(matrix.as_ref(), profile.order()))
                .collect()
        });
        &all[self
            .profiles
            .binary_search(&profile)
            .expect("the profile belongs to a part")]
    }

    fn parts(&self) -> impl Iterator<Item = (&Piece, &Part)> {
        (self.pieces.iter()).flat_map(|piece| piece.parts.iter().map(move |part| (piece, part)))
    }

    /// Whether V has any entry between different levels.
    pub(super) fn couples_levels(&self) -> bool {
        self.parts().any(|(_, part)| {
            part.profile != Profile::Constant || matches!(part.pauli, Pauli::Sigma1 | Pauli::Sigma2)
        })
    }

    /// W = ∫v dx, if V = v(x)σ₃. Such a potential only multiplies the field by a phase.
    pub(super) fn gauge_phase(&self) -> Option<f64> {
        let integral = |(piece, part): (&Piece, &Part)| {
            ((part.pauli, part.profile) == (Pauli::Sigma3, Profile::Constant))
                .then(|| piece.length * part.series[0])
        };
        self.parts().map(integral).sum()
    }
}

impl Piece {
    fn new(cuts: &[&Exact], index: usize, terms: &[&Term], transverse: &Transverse) -> Self {
        let (left, right) = (cuts[index], cuts[index + 1]);
        let exact_length = right - left;
        let mut alike = BTreeMap::<_, Vec<&Term>>::new();
        for &term in terms {
            alike
                .entry((term.pauli(), term.profile()))
                .or_default()
                .push(term);
        }
        let (mut parts, mut gross) = (Vec::new(), 0.0);
        for ((pauli, profile), terms) in alike {
            let Sum { mut series, size } = Sum::on([left, right], &terms);
            gross += size * profile.bound();
            if let Some(degree) = series.iter().rposition(|&c| c != 0.0) {
                series.truncate(degree + 1);
                parts.push(Part {
                    pauli,
                    profile,
                    series,
                });
            }
        }
        Self {
            index,
            offset: (left - cuts[0]).to_f64(),
            length: exact_length.to_f64(),
            exact_length,
            envelope: Envelope::new(&parts, transverse),
            parts,
            gross,
            declared_degree: terms.iter().map(|term| term.legendre().len() - 1).max(),
        }
    }

    /// The parts, grouped by Pauli matrix.
    pub fn by_pauli(&self) -> impl Iterator<Item = &[Part]> {
        self.parts.chunk_by(|a, b| a.pauli == b.pauli)
    }
}

/// Refuses a guide past the limits, before any of it is built.
fn admit(term_pieces: usize, preparation: f64, profiles: usize, levels: usize) -> Result<()> {
    let cause = if term_pieces > limits::TERM_PIECES {
        format!(
            "the supports cut each other into more pieces than the limit of {}",
            limits::TERM_PIECES
        )
    } else if 4.0 * (profiles * (levels + 1).pow(2)) as f64 > limits::MEMORY {
        format!(
            "the overlaps of {profiles} profiles at level {levels} are past the limit of {} GB",
            limits::MEMORY / 1e9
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

fn sorted_set<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items.dedup();
    items
}

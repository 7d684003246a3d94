//! The fields of the open modes inside the guide.
//!
//! On the way up the tree each merge keeps its interface map F. On the way down, the amplitudes a
//! that arrive at a stretch give (u; w) = Fa at its interface, and so what arrives at either part.

use std::sync::Arc;

use rug::Rational;

use super::attempt::Attempt;
use super::merge::merge;
use super::slab::Slab;
use super::tree::Ascent;
use crate::Quantity;
use crate::ball::ComplexBall;
use crate::matrix::{Enclosure, Singular};

/// A stretch of the guide, with what is needed to find the field in it.
pub(crate) struct Node<'a> {
    pub(crate) length: Rational,
    pub(crate) kind: Kind<'a>,
}

pub(crate) enum Kind<'a> {
    Gap,
    Slab {
        slab: Slab<'a>,
        /// See [`Slab::centre`].
        incoming: Enclosure,
    },
    /// Where nothing depends on x the two parts are one node, whose slab is the first of its copies.
    Joined {
        interface: Enclosure,
        parts: [Arc<Node<'a>>; 2],
    },
}

/// Carries Σ, and builds the nodes.
struct Recorder<'a>(&'a Attempt<'a>);

impl<'a> Ascent<'a> for Recorder<'a> {
    type Stretch = (Enclosure, Arc<Node<'a>>);

    const KEEPS_CUTS: bool = true;

    fn gap(&self, length: &Rational) -> Self::Stretch {
        let node = Node {
            length: length.clone(),
            kind: Kind::Gap,
        };
        (self.0.empty_stretch(length), Arc::new(node))
    }

    fn slab(&self, slab: Slab<'a>, share: f64) -> Result<Self::Stretch, Singular> {
        let crossing = slab.scatter(share)?;
        let node = Node {
            length: slab.half_width.clone() * 2u8,
            kind: Kind::Slab {
                slab,
                incoming: crossing.incoming,
            },
        };
        Ok((crossing.sigma, Arc::new(node)))
    }

    fn joined(
        &self,
        (left, first): &Self::Stretch,
        (right, second): &Self::Stretch,
    ) -> Result<Self::Stretch, Singular> {
        let merged = merge(left, right, self.0.basis.rightward(), self.0.effort.floor())?;
        let node = Node {
            length: Rational::from(&first.length + &second.length),
            kind: Kind::Joined {
                interface: merged.interface,
                parts: [first.clone(), second.clone()],
            },
        };
        Ok((merged.sigma, Arc::new(node)))
    }
}

/// The solved guide. Its columns are the open modes, arriving at unit flux with their phase at x = 0.
pub(crate) struct Interior<'a> {
    /// The entries of S, row by row.
    pub(crate) s: Vec<ComplexBall>,
    pub(crate) sigma: Enclosure,
    /// The amplitudes that arrive at the hull: u at its left end and w at its right end.
    pub(crate) arriving: Enclosure,
    pub(crate) root: Arc<Node<'a>>,
}

impl<'a> Attempt<'a> {
    /// Σ of the hull, and its node.
    pub(crate) fn recorded(&'a self) -> Result<(Enclosure, Arc<Node<'a>>), Singular> {
        self.ascend(&Recorder(self))
    }

    pub(crate) fn interior(&'a self) -> Result<Interior<'a>, Singular> {
        let (sigma, root) = self.recorded()?;
        let matching = self.matching(&sigma, Quantity::S)?;
        Ok(Interior {
            s: matching.entries(),
            arriving: self.entering(&matching),
            sigma,
            root,
        })
    }

    /// The u of one matrix of states above the w of another.
    fn spliced(&self, with_u: &Enclosure, with_w: &Enclosure) -> Enclosure {
        let (upper, size) = (self.basis.rightward(), self.basis.size());
        with_u.rows(0..upper).above(&with_w.rows(upper..size))
    }

    /// What arrives at the two parts of a stretch, given what is `arriving` at the whole and the
    /// state at its interface.
    pub(crate) fn shared_out(&self, arriving: &Enclosure, state: &Enclosure) -> [Enclosure; 2] {
        [self.spliced(arriving, state), self.spliced(state, arriving)]
    }

    /// The states (u; w) of the open modes at each of the potential's cuts.
    pub(crate) fn states_at_cuts(&'a self) -> Result<Vec<Enclosure>, Singular> {
        let Some([start, inner @ .., _]) = self.potential.cuts.get(..) else {
            return Ok(Vec::new());
        };
        let Interior {
            sigma,
            arriving,
            root,
            ..
        } = self.interior()?;
        let leaving = sigma.times(&arriving, self.effort.floor());
        let [first, last] = self.shared_out(&arriving, &leaving);
        let inner = self.states_within(&root, start, &arriving, inner);
        Ok([vec![first], inner, vec![last]].concat())
    }

    /// The states at `cuts`, which are interfaces within a node that begins at `start`.
    fn states_within(
        &self,
        node: &Node,
        start: &Rational,
        arriving: &Enclosure,
        cuts: &[Rational],
    ) -> Vec<Enclosure> {
        let (Kind::Joined { interface, parts }, [_, ..]) = (&node.kind, cuts) else {
            return Vec::new();
        };
        let state = interface.times(arriving, self.effort.floor());
        let [left, right] = self.shared_out(arriving, &state);
        let middle = Rational::from(start + &parts[0].length);
        let before = cuts.partition_point(|cut| *cut < middle);
        let after = cuts.partition_point(|cut| *cut <= middle);
        let (mut states, later) = rayon::join(
            || self.states_within(&parts[0], start, &left, &cuts[..before]),
            || self.states_within(&parts[1], &middle, &right, &cuts[after..]),
        );
        states.extend((before < after).then_some(state));
        states.extend(later);
        states
    }
}

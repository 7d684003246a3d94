//! The residual R = QVΨ of the level-N fields Ψ: the norm of each of its columns.

use std::sync::Arc;

use super::leak::{Leaks, Measure, joined_gram};
use crate::ball::Bound;
use crate::guide::Spills;
use crate::matrix::{Enclosure, Fixed, Singular};
use crate::scatter::{Attempt, Effort, Interior, Kind, Node};

struct Descent<'a> {
    attempt: &'a Attempt<'a>,
    /// For the fields themselves, which need half the digits of S, and for Γ, which needs them all.
    rough: Leaks<'a>,
    fine: Leaks<'a>,
}

/// How many times a node's first part is repeated in it, as a power of two.
fn doublings(node: &Node) -> u32 {
    match &node.kind {
        Kind::Joined { parts, .. } if Arc::ptr_eq(&parts[0], &parts[1]) => 1 + doublings(&parts[0]),
        _ => 0,
    }
}

impl Descent<'_> {
    /// ∫‖Bψ‖² dx over a node, for each column of the amplitudes that arrive there.
    fn squares(&self, node: &Node, arriving: &Enclosure) -> Result<Vec<Measure>, Singular> {
        let (attempt, cols) = (self.attempt, arriving.mid.cols());
        // Γ takes about as long as the fields of all the columns, four times over.
        let copies = 4 * attempt.basis.size() / cols;
        match &node.kind {
            Kind::Gap => Ok(vec![Measure::ZERO; cols]),
            Kind::Slab { slab, incoming } => Ok(self
                .rough
                .on(slab)
                .squares(&slab.centre(incoming, arriving)?)),
            Kind::Joined { .. } if doublings(node) > copies.max(1).ilog2() => {
                let gram = (self.gram(node)?).congruence(
                    &arriving.adjoint(),
                    arriving.norm(),
                    attempt.effort.floor(),
                );
                let diagonal = (0..cols).map(|col| gram.entry(col, col, 53).re);
                Ok((diagonal.map(|x| Measure::new(Bound::of(x.mid()), x.magnitude()))).collect())
            }
            Kind::Joined { interface, parts } => {
                let state = interface.times(arriving, attempt.effort.floor());
                let [first, second] = attempt.shared_out(arriving, &state);
                let (left, right) = if doublings(node) > 0 {
                    // Equal parts take their columns side by side.
                    let both = first.beside(&second);
                    let mut left = self.squares(&parts[0], &both)?;
                    let right = left.split_off(cols);
                    (Ok(left), Ok(right))
                } else {
                    rayon::join(
                        || self.squares(&parts[0], &first),
                        || self.squares(&parts[1], &second),
                    )
                };
                let pairs = left?.into_iter().zip(right?);
                Ok(pairs.map(|(a, b)| a.with(b, |a, b| a + b)).collect())
            }
        }
    }

    /// Γ of a node, in a time that grows with the logarithm of its length where it repeats itself.
    fn gram(&self, node: &Node) -> Result<Enclosure, Singular> {
        let size = self.attempt.basis.size();
        match &node.kind {
            Kind::Gap => Ok(Enclosure::zeros(size, size)),
            Kind::Slab { slab, incoming } => {
                let centre = slab.centre(incoming, &Fixed::identity(size).into())?;
                let (mut gram, shift) = self.fine.on(slab).gram(&centre);
                gram.radius += shift;
                Ok(gram)
            }
            Kind::Joined { interface, parts } => {
                let left = self.gram(&parts[0])?;
                let right = (doublings(node) == 0)
                    .then(|| self.gram(&parts[1]))
                    .transpose()?;
                let grams = [&left, right.as_ref().unwrap_or(&left)];
                Ok(joined_gram(self.attempt, grams, interface))
            }
        }
    }
}

/// ‖Rₚ‖ in L² for each open mode p. The series run at `bits` bits.
pub(super) fn residuals(
    attempt: &Attempt,
    interior: &Interior,
    spills: &Spills,
    bits: u32,
) -> Result<Vec<Measure>, Singular> {
    let descent = Descent {
        attempt,
        rough: Leaks::new(
            spills,
            Effort {
                bits,
                ..attempt.effort
            },
            Bound::ZERO,
        ),
        fine: Leaks::new(spills, attempt.effort, Bound::pow2(24 - i64::from(bits))),
    };
    let squares = descent.squares(&interior.root, &interior.arriving)?;
    Ok(squares
        .into_iter()
        .map(|square| square.map(Bound::sqrt))
        .collect())
}

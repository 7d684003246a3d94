//! The scattering matrix of a lead with everything merged into it so far.
//!
//! A front advances from its lead into the guide. At the front, call f the channels that carry
//! current forwards and b those that carry it back; call a the modes that arrive from the lead, and
//! z those that leave through it. Then
//!
//! ```text
//! [f]   [R  T]  [b]
//! [z] = [T′ R′] [a],
//! ```
//!
//! and no block is large, because current is conserved. Merging a slab is the paper's eq. 83 with
//! the slab's own scattering matrix eliminated: the states (f, b) of the columns are carried across
//! it, and the b at the far end become the new variables. That needs about half the columns of a
//! transfer matrix.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::free::Passage;
use crate::forward::algebra::{Factored, add_product};
use crate::forward::channels::Channels;
use crate::waveguide::Spectrum;
use crate::{Direction, Mode, Quantity};

/// Rows that hold random combinations of the field along the way; see [`Front::record_error`].
pub const PROBES: usize = 8;
/// Stands in for a flux that underflows.
const LEAST_FLUX: f64 = 1e-300;

pub struct Front {
    /// The way it advances.
    pub heading: Direction,
    /// Rows f, z and the probes; columns b and a.
    matrix: Mat<Complex64>,
    forward: usize,
    backward: usize,
    seed: u64,
}

/// How the variables b before a step follow from those after it: b = D⁻¹(t·b′ − Ca).
pub struct Substitution {
    d: Factored,
    c: Mat<Complex64>,
    t: Option<Vec<Complex64>>,
}

impl Substitution {
    /// Turns the variables (b′, a) into (b, a).
    pub fn undo(&self, variables: &mut Mat<Complex64>) {
        let (mut back, arriving) = variables.split_at_row_mut(self.c.nrows());
        for (i, &factor) in self.t.iter().flatten().enumerate() {
            back.as_mut()
                .row_mut(i)
                .iter_mut()
                .for_each(|z| *z *= factor);
        }
        add_product(back.as_mut(), -1.0, self.c.as_ref(), arriving.as_ref());
        let solved = self.d.solve(back.as_ref());
        back.copy_from(solved);
    }
}

impl Front {
    /// The bare lead from which a front sets out, with the modes of `quantity`: the only place
    /// where modes, and so thresholds, enter.
    pub fn lead(
        heading: Direction,
        channels: &Channels,
        spectrum: &Spectrum,
        quantity: Quantity,
    ) -> Self {
        let back = heading.opposite();
        let top = quantity.top_level(spectrum, channels.levels.len() - 1);
        let count = |way| channels.index(way, top).map_or(0, |last| last + 1);
        let (forward, backward) = (channels.rows(heading).len(), channels.rows(back).len());
        let mut matrix = Mat::zeros(forward + count(back) + PROBES, backward + count(heading));

        for level in 0..channels.levels.len() {
            let kept = level <= top;
            let (f, b) = match (channels.index(heading, level), channels.index(back, level)) {
                (Some(f), Some(b)) => (f, b),
                // Dirac's edge state is a channel by itself.
                (Some(f), None) => {
                    matrix[(f, backward + f)] = 1.0.into();
                    continue;
                }
                (None, _) => {
                    matrix[(forward + level, level)] = 1.0.into();
                    continue;
                }
            };
            let along = |direction| match channels.components(spectrum, Mode { direction, level }) {
                [u, w] if heading == Direction::Right => (u, w),
                [u, w] => (w, u),
            };
            let ((_, arriving_b), (leaving_f, leaving_b)) = (along(heading), along(back));
            matrix[(f, b)] = leaving_f / leaving_b;
            if kept {
                let norm = if quantity == Quantity::S {
                    spectrum.flux(level).max(LEAST_FLUX).sqrt()
                } else {
                    1.0
                };
                matrix[(f, backward + f)] = channels.wronskian(spectrum, level) / norm / leaving_b;
                matrix[(forward + b, b)] = norm / leaving_b;
                matrix[(forward + b, backward + f)] = -arriving_b / leaving_b;
            }
        }
        Self {
            heading,
            matrix,
            forward,
            backward,
            seed: heading.sign() as u64,
        }
    }

    /// [R T]: f in terms of (b, a).
    pub fn forward(&self) -> MatRef<'_, Complex64> {
        self.matrix.subrows(0, self.forward)
    }

    /// z and then the probes, in terms of (b, a).
    pub fn outputs(&self) -> MatRef<'_, Complex64> {
        self.matrix.as_ref().split_at_row(self.forward).1
    }

    /// The state at the front, for each variable.
    pub fn states(&self, channels: &Channels) -> Mat<Complex64> {
        let mut states = Mat::zeros(channels.size(), self.matrix.ncols());
        states
            .subrows_mut(channels.rows(self.heading).start, self.forward)
            .copy_from(self.forward());
        let first = channels.rows(self.heading.opposite()).start;
        (0..self.backward).for_each(|b| states[(first + b, b)] = 1.0.into());
        states
    }

    /// Moves past a slab, given what [`Self::states`] became on crossing it.
    pub fn absorb(&mut self, channels: &Channels, states: MatRef<'_, Complex64>) -> Substitution {
        let rows = |way| states.get(channels.rows(way), ..);
        self.matrix
            .subrows_mut(0, self.forward)
            .copy_from(rows(self.heading));
        self.substitute(rows(self.heading.opposite()))
    }

    /// Moves past a free stretch, given each level's passage through it.
    pub fn absorb_free(&mut self, channels: &Channels, passages: &[Passage]) -> Substitution {
        let places = |level| {
            (
                channels.index(self.heading, level),
                channels.index(self.heading.opposite(), level),
            )
        };
        let places: Vec<_> = (0..passages.len()).map(places).collect();
        // b = r·f + t·b′ and f′ = t·f + r·b′.
        let mut relation = Mat::identity(self.backward, self.matrix.ncols());
        for (passage, place) in passages.iter().zip(&places) {
            if let (Some(f), Some(b)) = *place {
                (0..relation.ncols())
                    .for_each(|j| relation[(b, j)] -= passage.r * self.matrix[(f, j)]);
            }
        }
        let mut substitution = self.substitute(relation.as_ref());
        let mut transmissions = Vec::new();
        for (&Passage { t, .. }, &(f, b)) in passages.iter().zip(&places) {
            if let Some(f) = f {
                self.matrix.row_mut(f).iter_mut().for_each(|z| *z *= t);
            }
            if let Some(b) = b {
                self.matrix.col_mut(b).iter_mut().for_each(|z| *z *= t);
                transmissions.push(t);
            }
        }
        for (passage, place) in passages.iter().zip(places) {
            if let (Some(f), Some(b)) = place {
                self.matrix[(f, b)] += passage.r;
            }
        }
        substitution.t = Some(transmissions);
        substitution
    }

    /// Takes Db + Ca as the new variables in place of b, given [D C].
    fn substitute(&mut self, relation: MatRef<'_, Complex64>) -> Substitution {
        let (d, c) = relation.split_at_col(self.backward);
        let d = Factored::new(d.to_owned());
        let (mut of_back, of_arriving) = self.matrix.split_at_col_mut(self.backward);
        d.divide(of_back.as_mut());
        add_product(of_arriving, -1.0, of_back.as_ref(), c);
        Substitution {
            d,
            c: c.to_owned(),
            t: None,
        }
    }

    /// Notes a relative error made at the front.
    ///
    /// To first order it changes S by error·‖Ψ‖², with Ψ the final field here, which is not known
    /// yet. So √error times a random combination of the state is added to each probe, and rides
    /// through the merges like an output. The probes' mean square then estimates Σ error·‖Ψ‖².
    pub fn record_error(&mut self, error: f64) {
        // Both parts are uniform on [−amplitude, amplitude], for a mean square of `error`.
        let amplitude = (1.5 * error).sqrt();
        let mut draw = |_, _| {
            // A 64-bit congruential generator (Knuth's MMIX), of which the top bits are sound.
            self.seed = self
                .seed
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407);
            let part = |shift: u32| amplitude * f64::from((self.seed >> shift) as i16) / 32768.0;
            Complex64::new(part(48), part(32))
        };
        let (of_forward, of_back) = (
            Mat::from_fn(PROBES, self.forward, &mut draw),
            Mat::from_fn(PROBES, self.backward, &mut draw),
        );
        let first_probe = self.matrix.nrows() - PROBES;
        let (above, mut probes) = self.matrix.split_at_row_mut(first_probe);
        add_product(
            probes.as_mut(),
            1.0,
            of_forward.as_ref(),
            above.as_ref().subrows(0, self.forward),
        );
        let mut direct = probes.subcols_mut(0, self.backward);
        direct += of_back;
    }
}

//! The field of one arriving wave, at any point.

use std::sync::Arc;

use faer::Mat;
use nalgebra::DVector;
use num_complex::Complex64;

use super::interior::{Interior, Trace};
use super::section::Section;
use crate::forward::channels::Channels;
use crate::forward::merge::free::{passages, pure_phase, pure_wave};
use crate::forward::merge::wave::Wave;
use crate::forward::potential::Potential;
use crate::forward::route::Step;
use crate::forward::slab::{Method, Slab};
use crate::{Direction, Error, Exact, Mode, Quantity, Result};

/// The solution of the level-N problem for a wave of unit flux arriving in one open mode, with its
/// phase referred to x = 0 as in S.
///
/// ```
/// use edgewave::{Mode, Problem, Solver};
///
/// let problem = Problem::load("examples/problems/mixed.toml")?;
/// let field = Solver::new().field(&problem, &"1.8".parse()?, Mode::left(0))?;
///
/// let [upper, lower] = field.section(0.2).at(0.5);
/// assert!(lower.norm() > upper.norm());
/// // The current is the same through every section, inside the potential and outside.
/// assert!((field.section(0.2).current() - field.section(-3.0).current()).abs() < 1e-12);
/// # Ok::<(), edgewave::Error>(())
/// ```
pub struct Field {
    potential: Arc<Potential>,
    levels: usize,
    /// For an adapted basis, each component's functions on φ₀…φ_N.
    to_hermite: Option<Arc<[Mat<Complex64>; 2]>>,
    wave: Wave,
    /// The ends of the steps from left to right: distance from the hull's left end, and state.
    stations: Vec<(f64, Mat<Complex64>)>,
    /// What lies between consecutive stations.
    spans: Vec<Span>,
    /// The arriving mode, if V only changes its phase. Matching such a guide to its leads is
    /// singular at a threshold, so the stations are then not to be trusted.
    unscattered: Option<Mode>,
    tolerance: f64,
    error_estimate: f64,
}

#[derive(Clone, Copy)]
enum Span {
    Free,
    Slab {
        piece: usize,
        start: f64,
        span: f64,
        method: Method,
        nodes: usize,
    },
}

impl Span {
    /// The distance of a step's right end from the hull's left end, and the step.
    fn of(step: Step<'_>) -> (f64, Self) {
        match step {
            Step::Free(piece) => (piece.offset + piece.length, Self::Free),
            Step::Slab(
                slab @ Slab {
                    start,
                    span,
                    method,
                    nodes,
                    ..
                },
            ) => {
                let (end, piece) = (slab.offset() + slab.step().max(0.0), slab.piece.index);
                (
                    end,
                    Self::Slab {
                        piece,
                        start,
                        span,
                        method,
                        nodes,
                    },
                )
            }
        }
    }
}

impl Field {
    /// One for each of `arriving`, from one solve. Their sections are given on φ₀…φ_N.
    pub(crate) fn all(
        potential: Potential,
        levels: usize,
        energy: &Exact,
        arriving: &[Mode],
        tolerance: f64,
    ) -> Result<Vec<Self>> {
        let potential = Arc::new(potential);
        let interior = Interior::solve(&potential, energy, Quantity::S, tolerance)?;
        let closed_form = (potential.gauge_phase())
            .map(|integral| pure_phase(&potential, &interior.wave.spectrum, Quantity::S, integral));
        let s = closed_form.as_ref().unwrap_or(interior.scattering());
        s.check_has_digits()?;
        let to_hermite = potential
            .basis
            .to_hermite(potential.model, levels)
            .map(Arc::new);
        let field = |&mode: &Mode| {
            let position = s.position(mode).ok_or_else(|| {
                let energy = energy.brief();
                Error::input(format!(
                    "{mode} is not an open mode at E = {energy} with levels = {levels}"
                ))
            })?;
            let amplitudes =
                Mat::from_fn(s.modes().len(), 1, |i, _| f64::from(i == position).into());
            let Trace { steps, states } = interior.trace(amplitudes.as_ref());
            let (ends, spans): (Vec<_>, Vec<_>) = steps.into_iter().map(Span::of).unzip();
            Ok(Self {
                potential: potential.clone(),
                levels,
                to_hermite: to_hermite.clone(),
                wave: interior.wave.clone(),
                stations: [0.0].into_iter().chain(ends).zip(states).collect(),
                spans,
                unscattered: closed_form.as_ref().map(|_| mode),
                tolerance: tolerance / 100.0,
                error_estimate: s.error_estimate(),
            })
        };
        arriving.iter().map(field).collect()
    }

    /// The level N of the problem that was solved.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The estimated error of the S that was found with this field. Where that is large, as at a
    /// sharp resonance, the field has lost as many digits.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// The field across the guide at `x`, which may lie outside the supports.
    ///
    /// # Panics
    ///
    /// If `x` is not finite.
    pub fn section(&self, x: f64) -> Section {
        let x = Exact::try_from(x).expect("x is finite");
        let offset = (&x - &self.potential.hull[0]).to_f64();
        let passed = self
            .stations
            .partition_point(|&(station, _)| station < offset);
        let Wave { spectrum, channels } = &self.wave;
        let mut state = match (self.unscattered, passed) {
            (Some(mode), _) => pure_wave(&self.potential, channels, spectrum, mode, &x),
            (_, 0) => self.in_lead(0, offset),
            _ if passed == self.stations.len() => self.in_lead(passed - 1, offset),
            _ => self.inside(passed - 1, offset),
        };
        channels.make_physical(state.as_mut());
        let coefficients = [Direction::Right, Direction::Left].map(|way| {
            let mut own = state.get(channels.rows(way), 0).to_owned();
            if let Some(matrices) = &self.to_hermite {
                own = &matrices[usize::from(way == Direction::Left)] * own;
            }
            DVector::from_iterator(own.nrows(), own.iter().copied())
        });
        Section {
            model: self.potential.model,
            coefficients,
        }
    }

    fn in_lead(&self, station: usize, offset: f64) -> Mat<Complex64> {
        let (end, state) = &self.stations[station];
        let (Wave { spectrum, channels }, distance) = (&self.wave, offset - end);
        by_level(channels, [state, state], |n, [u, w]| {
            if !spectrum.is_open(n) {
                return [u, w].map(|z| z * (-spectrum.modulus(n) * distance.abs()).exp());
            }
            let turn = channels.levels[n].rotation(distance);
            let (diagonal, cross) = (Complex64::new(turn.c, turn.a), Complex64::new(0.0, turn.b));
            [diagonal * u + cross * w, diagonal.conj() * w - cross * u]
        })
    }

    fn inside(&self, index: usize, offset: f64) -> Mat<Complex64> {
        let Wave { spectrum, channels } = &self.wave;
        let ((left, at_left), (right, at_right)) =
            (&self.stations[index], &self.stations[index + 1]);
        let Span::Slab {
            piece,
            start,
            span,
            method,
            nodes,
        } = self.spans[index]
        else {
            // What enters the gap at its two ends decides the state between them, and stably so.
            let through = |length| {
                passages(
                    channels,
                    spectrum,
                    &Exact::try_from(length).expect("offsets are finite"),
                )
            };
            let (before, after) = (through(offset - left), through(right - offset));
            return by_level(channels, [at_left, at_right], |n, [u, w]| {
                let (a, b) = (before[n], after[n]);
                [a.t * u + a.r * b.t * w, b.t * w + b.r * a.t * u].map(|z| z / (1.0 - a.r * b.r))
            });
        };
        let (potential, piece, tolerance) = (
            &*self.potential,
            &self.potential.pieces[piece],
            self.tolerance,
        );
        let (origin, mut state) = if span > 0.0 {
            (left, at_left.clone())
        } else {
            (right, at_right.clone())
        };
        let span = 2.0 * (offset - origin) / piece.length;
        Slab {
            potential,
            piece,
            start,
            span,
            method,
            nodes,
            tolerance,
            cost: 0.0,
        }
        .propagate(channels, state.as_mut(), None);
        state
    }
}

/// Maps each level's u, taken from the first state, and w, taken from the second.
fn by_level(
    channels: &Channels,
    [uppers, lowers]: [&Mat<Complex64>; 2],
    map: impl Fn(usize, [Complex64; 2]) -> [Complex64; 2],
) -> Mat<Complex64> {
    let mut state = Mat::zeros(channels.size(), 1);
    for n in 0..channels.levels.len() {
        let (upper, lower) = (
            channels.index(Direction::Right, n),
            channels.rows(Direction::Left).start + n,
        );
        let [u, w] = map(
            n,
            [
                upper.map_or(Complex64::ZERO, |i| uppers[(i, 0)]),
                lowers[(lower, 0)],
            ],
        );
        state[(lower, 0)] = w;
        if let Some(i) = upper {
            state[(i, 0)] = u;
        }
    }
    state
}

//! The field of one arriving wave, at any point.

use faer::Mat;
use nalgebra::DVector;
use num_complex::Complex64;

use super::channels::Channels;
use super::check_has_digits;
use super::free::{passages, pure_phase, pure_wave};
use super::guide::Guide;
use super::interior::Interior;
use super::march::Wave;
use super::route::Step;
use super::slab::{Method, Slab};
use crate::waveguide::hermite;
use crate::{Direction, Error, Exact, Mode, Model, Quantity, Result};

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
    guide: Guide,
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

impl Field {
    pub(super) fn new(
        guide: Guide,
        energy: &Exact,
        arriving: Mode,
        tolerance: f64,
    ) -> Result<Self> {
        let interior = Interior::solve(&guide, energy, Quantity::S, tolerance)?;
        let modes = interior.scattering().modes();
        if !modes.contains(&arriving) {
            let (energy, levels) = (energy.brief(), guide.levels);
            return Err(Error::input(format!(
                "{arriving} is not an open mode at E = {energy} with levels = {levels}"
            )));
        }
        let closed_form = (guide.gauge_phase())
            .map(|integral| pure_phase(&guide, &interior.wave.spectrum, Quantity::S, integral));
        let s = closed_form.as_ref().unwrap_or(interior.scattering());
        check_has_digits(s)?;
        let error_estimate = s.error_estimate();
        let amplitudes = Mat::from_fn(modes.len(), 1, |i, _| {
            f64::from(modes[i] == arriving).into()
        });
        let (middle, [from_left, from_right]) = interior.stations(amplitudes.as_ref());
        let (left_steps, left_states): (Vec<_>, Vec<_>) = from_left.into_iter().unzip();
        let (right_steps, right_states): (Vec<_>, Vec<_>) = from_right.into_iter().rev().unzip();

        let (mut offsets, mut spans) = (vec![0.0], Vec::new());
        for step in left_steps.into_iter().chain(right_steps) {
            let (end, span) = match step {
                Step::Free(piece) => (piece.offset + piece.length, Span::Free),
                Step::Slab(slab) => {
                    let piece = slab.piece.index;
                    let Slab {
                        start,
                        span,
                        method,
                        nodes,
                        ..
                    } = slab;
                    (
                        slab.offset() + slab.step().max(0.0),
                        Span::Slab {
                            piece,
                            start,
                            span,
                            method,
                            nodes,
                        },
                    )
                }
            };
            offsets.push(end);
            spans.push(span);
        }
        let states = left_states.into_iter().chain([middle]).chain(right_states);
        let (stations, wave) = (offsets.into_iter().zip(states).collect(), interior.wave);
        Ok(Self {
            guide,
            wave,
            stations,
            spans,
            unscattered: closed_form.map(|_| arriving),
            tolerance: tolerance / 100.0,
            error_estimate,
        })
    }

    /// The level N of the problem that was solved.
    pub fn levels(&self) -> usize {
        self.guide.levels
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
        let offset = (&x - &self.guide.hull[0]).to_f64();
        let passed = self
            .stations
            .partition_point(|&(station, _)| station < offset);
        let Wave { spectrum, channels } = &self.wave;
        let mut state = match (self.unscattered, passed) {
            (Some(mode), _) => pure_wave(&self.guide, channels, spectrum, mode, &x),
            (_, 0) => self.in_lead(0, offset),
            _ if passed == self.stations.len() => self.in_lead(passed - 1, offset),
            _ => self.inside(passed - 1, offset),
        };
        channels.make_physical(state.as_mut());
        let coefficients = [Direction::Right, Direction::Left].map(|way| {
            let rows = channels.rows(way);
            DVector::from_iterator(rows.len(), rows.map(|i| state[(i, 0)]))
        });
        Section {
            model: self.guide.model,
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
        let (guide, piece, tolerance) = (&self.guide, &self.guide.pieces[piece], self.tolerance);
        let (origin, mut state) = if span > 0.0 {
            (left, at_left.clone())
        } else {
            (right, at_right.clone())
        };
        let span = 2.0 * (offset - origin) / piece.length;
        Slab {
            guide,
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

/// A [`Field`] at one x, as a function of y.
///
/// It has two components: for Dirac the upper and the lower one of the spinor, and for Klein–Gordon
/// u and ∂ₓu.
#[derive(Clone, Debug)]
pub struct Section {
    model: Model,
    coefficients: [DVector<Complex64>; 2],
}

impl Section {
    /// Each component's coefficients on φ₀, φ₁, …
    pub fn coefficients(&self) -> &[DVector<Complex64>; 2] {
        &self.coefficients
    }

    /// The two components at y.
    pub fn at(&self, y: f64) -> [Complex64; 2] {
        let basis = hermite::functions(self.coefficients[1].len(), y);
        (self.coefficients.each_ref())
            .map(|series| series.iter().zip(&basis).map(|(c, phi)| c * phi).sum())
    }

    /// The current through the section, positive to the right.
    pub fn current(&self) -> f64 {
        let [first, second] = &self.coefficients;
        match self.model {
            Model::Dirac => first.norm_squared() - second.norm_squared(),
            Model::KleinGordon => first.dotc(second).im,
        }
    }
}

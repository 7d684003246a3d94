//! Where a formula is analytic: on its support, in ellipses around pieces of it, and in a strip.

use rug::Rational;

use super::expression::FormulaTerm;
use super::interval::Interval;
use super::program::{Obstacle, Program};
use super::range::{Failure, extent};
use super::region::Region;
use super::ridge::straightened;
use crate::ball::{Ball, Bound};
use crate::guide::{Potential, Summand};
use crate::{Error, Problem, Term};

/// The most pieces of one support, and the most halvings that lead to one.
const MAX_PIECES: usize = 20_000;
const MAX_HALVINGS: u32 = 48;
/// The sums of semi-axes that are tried, in half-widths of a piece. One that fails the first is halved.
const ELLIPSES: [usize; 5] = [3, 4, 6, 10, 20];
/// The narrowest strip. The nodes in y are about a tenth of its width apart.
const MIN_STRIP: f64 = 1e-4;
/// The degree that stands for a formula before it is expanded.
const TYPICAL_DEGREE: usize = 16;

/// A term that is analytic at each point of its support, for all real y, and bounded there.
pub(crate) struct Formula {
    /// Its place among the formula terms.
    index: usize,
    pub(super) pauli: usize,
    pub(super) support: [Rational; 2],
    pub(super) program: Program,
    /// Bounds on max(−f, 0) and on max(f, 0).
    pub(super) extent: [Bound; 2],
    /// A precision that resolves the support.
    pub(super) bits: u32,
}

/// A part of a support, around which the formula is analytic in x for all y in a window.
pub(super) struct Piece {
    pub(super) ends: [Rational; 2],
    /// The sum of the semi-axes of an ellipse with these foci, in half-widths.
    pub(super) ellipse: usize,
    /// A bound on the formula in it.
    pub(super) modulus: Bound,
}

impl Piece {
    pub(super) fn interval(&self, bits: u32) -> Interval {
        Interval::between(bits, &self.ends[0], &self.ends[1])
    }

    /// The centre and the half-width.
    pub(super) fn frame(&self, bits: u32) -> [Interval; 2] {
        let [left, right] = &self.ends;
        [Rational::from(right + left), Rational::from(right - left)]
            .map(|twice| Interval::new(bits, &twice).shifted(-1))
    }
}

fn describe(Failure { point, obstacle }: Failure, depends: [bool; 2]) -> String {
    let coordinate = |variable: usize| {
        let (name, value) = (["x", "y"][variable], point[variable]);
        match value {
            f64::INFINITY => format!("{name} → +∞"),
            f64::NEG_INFINITY => format!("{name} → −∞"),
            _ => format!("{name} = {}", (value * 1e6).round() / 1e6 + 0.0),
        }
    };
    let coordinates: Vec<_> = (0..2).filter(|&v| depends[v]).map(coordinate).collect();
    let place = match coordinates.is_empty() {
        true => "its constant argument".into(),
        false => coordinates.join(", "),
    };
    match obstacle {
        Some(Obstacle(name)) => format!(
            "`{name}` stands in the way, as it cannot be shown analytic at {place}; digits are \
             proven only for a formula that is analytic on its whole support, ends included"
        ),
        None => format!("it cannot be shown bounded at {place}"),
    }
}

/// The `terms` with stand-ins for the `formulas`, good for estimates and for the depth.
pub(crate) fn outline(terms: &[Term], formulas: &[Formula]) -> Potential {
    let summands: Vec<_> = formulas.iter().map(Formula::outline).collect();
    let sampled = summands.iter().find_map(|summand| summand.sampled);
    let heights = sampled.map(|_| Bound::ONE);
    Potential::new(terms, &summands, heights.as_slice())
}

impl Formula {
    pub(crate) fn depends_on_x(&self) -> bool {
        self.program.depends()[0]
    }

    /// Checks the formula terms that go with a problem.
    pub(crate) fn all(problem: &Problem, terms: &[FormulaTerm]) -> Result<Vec<Self>, Error> {
        let checked = |(index, term): (usize, &FormulaTerm)| {
            problem.validate_place(term.pauli, &term.support)?;
            Self::new(index, term)
        };
        terms.iter().enumerate().map(checked).collect()
    }

    fn new(index: usize, term: &FormulaTerm) -> Result<Self, Error> {
        let program = Program::new(&term.expression);
        let [left, right] = &term.support;
        let offset = Ball::new(53, Rational::from(right - left).recip() * left).magnitude();
        let bits = 64 + offset.log2().max(0) as u32;
        let support = Interval::between(bits, left, right);
        let along_ridge = straightened(&term.expression).and_then(|[straight, u]| {
            extent(&Program::new(&u), &support).ok()?;
            extent(&Program::new(&straight), &support).ok()
        });
        let extent = along_ridge.map_or_else(|| extent(&program, &support), Ok);
        let extent = extent.map_err(|failure| Error::Formula {
            index,
            cause: describe(failure, program.depends()),
        })?;
        Ok(Self {
            index,
            pauli: term.pauli,
            support: term.support.clone(),
            program,
            extent: extent.map(Bound::new),
            bits,
        })
    }

    /// A bound on |f|.
    pub(super) fn height(&self) -> Bound {
        self.extent[0].max(self.extent[1])
    }

    /// A stand-in of about the same cost, with the sampled profile 0. It proves nothing.
    fn outline(&self) -> Summand {
        let [in_x, in_y] = self.program.depends();
        Summand {
            pauli: self.pauli,
            support: self.support.clone(),
            sampled: in_y.then_some(0),
            legendre: vec![Rational::new(); if in_x { TYPICAL_DEGREE + 1 } else { 1 }],
            height: self.height(),
            remainder: Bound::INFINITE,
            extent: self.extent,
        }
    }

    pub(super) fn refusal(&self, cause: String) -> Error {
        Error::Formula {
            index: self.index,
            cause,
        }
    }

    /// The piece with the widest ellipse in which the formula stays below `cap`.
    fn piece(&self, ends: &[Rational; 2], window: &Interval, cap: Bound) -> Option<Piece> {
        let mut piece = Piece {
            ends: ends.clone(),
            ellipse: 0,
            modulus: Bound::INFINITE,
        };
        let [centre, half_width] = piece.frame(self.bits);
        for ellipse in ELLIPSES {
            let [major, minor] = [ellipse * ellipse + 1, ellipse * ellipse - 1].map(|twice| {
                &half_width * &Interval::new(self.bits, &Rational::from((twice, 2 * ellipse)))
            });
            let along = &centre + &(&major * &Interval::between(self.bits, -1, 1));
            let region = Region {
                sides: [&along, window],
                complex: 0,
                height: &minor,
            };
            match region.bound(&self.program, cap) {
                Some(modulus) => (piece.ellipse, piece.modulus) = (ellipse, modulus),
                None => break,
            }
        }
        (piece.ellipse > 0).then_some(piece)
    }

    /// Pieces that cover the support from left to right.
    pub(super) fn pieces(&self, window: &Interval, cap: Bound) -> Result<Vec<Piece>, Error> {
        if !self.program.depends()[0] {
            // A constant in x is its own interpolant.
            return Ok(vec![Piece {
                ends: self.support.clone(),
                ellipse: ELLIPSES[0],
                modulus: Bound::ZERO,
            }]);
        }
        let (mut pending, mut pieces) = (vec![(self.support.clone(), 0)], Vec::new());
        while let Some((ends, halvings)) = pending.pop() {
            if let Some(piece) = self.piece(&ends, window, cap) {
                pieces.push(piece);
                continue;
            }
            let [left, right] = ends;
            if halvings == MAX_HALVINGS || pieces.len() >= MAX_PIECES {
                return Err(self.refusal(format!(
                    "it varies too fast in x: by x = {}, it needs more than {MAX_PIECES} pieces or \
                     {MAX_HALVINGS} halvings of its support",
                    left.to_f64()
                )));
            }
            let middle = Rational::from(&left + &right) / 2u8;
            pending.push(([middle.clone(), right], halvings + 1));
            pending.push(([left, middle], halvings + 1));
        }
        Ok(pieces)
    }

    /// Narrows `strip` until the formula stays below `cap` for x in the pieces, Re y in the window
    /// and |Im y| ≤ `strip`, and returns a bound there.
    pub(super) fn narrow(
        &self,
        strip: &mut f64,
        pieces: &[Piece],
        window: &Interval,
        cap: Bound,
    ) -> Result<Bound, Error> {
        let mut modulus = Bound::ZERO;
        for piece in pieces {
            modulus = modulus.max(loop {
                let region = Region {
                    sides: [&piece.interval(self.bits), window],
                    complex: 1,
                    height: &Interval::new(self.bits, *strip),
                };
                if let Some(modulus) = region.bound(&self.program, cap) {
                    break modulus;
                }
                *strip *= 0.8;
                if *strip < MIN_STRIP {
                    return Err(self.refusal(format!(
                        "it varies too fast in y: it cannot be shown analytic, and of moderate \
                         size, within {MIN_STRIP:e} of the real axis"
                    )));
                }
            });
        }
        Ok(modulus)
    }
}

//! A constant scalar barrier, under a σ₃ term of any degree for Dirac. Each level is a 2 × 2 problem,
//! and the σ₃ term only adds the phase e^(∓iW) to what is transmitted.

use rug::{Complex, Rational};

use super::{attempt, starved, unstarved, widest};
use crate::ball::Bound;
use crate::testing::{Dense, REFERENCE_BITS, Random, cases};
use crate::{Model, Problem, Profile, Quantity, Term};

fn number<T>(value: T) -> Complex
where
    Complex: rug::Assign<T>,
{
    Complex::with_val(REFERENCE_BITS, value)
}

struct Barrier {
    model: Model,
    levels: usize,
    energy: Rational,
    support: [Rational; 2],
    height: Rational,
    /// The Legendre coefficients of the σ₃ term.
    gauge: Vec<Rational>,
}

impl Barrier {
    fn new(random: &mut Random) -> Self {
        let (model, start) = (random.model(), random.fraction(5));
        let reach = if random.one_in(6) { 200 } else { 20 };
        let length = Rational::from((random.int(1..=reach), 11));
        let count = if model == Model::Dirac {
            random.size(0..=4)
        } else {
            0
        };
        Self {
            model,
            levels: random.size(0..=3),
            energy: random.energy(model),
            support: [start.clone(), start + length],
            height: random.fraction(4),
            gauge: (0..count).map(|_| random.fraction(2)).collect(),
        }
    }

    fn problem(&self) -> Problem {
        let term = |pauli, legendre| Term {
            pauli,
            support: self.support.clone(),
            legendre,
            profile: Profile::Constant,
        };
        let terms = vec![
            term(0, vec![self.height.clone()]),
            term(3, self.gauge.clone()),
        ];
        Problem {
            model: self.model,
            levels: self.levels,
            terms,
        }
    }

    fn square(&self, level: usize) -> Rational {
        self.energy.clone().square() - 2 * level
    }

    /// ξ of the left-mover (0) or of the right-mover (1).
    fn wavenumber(&self, level: usize, direction: usize) -> Complex {
        let reversed = (self.square(level) > 0 && self.energy < 0) != (direction == 0);
        number(self.square(level)).sqrt() * if reversed { -1 } else { 1 }
    }

    /// TR on one level, with the left-mover first. The state is (u, w) for Dirac, and otherwise the
    /// field and its slope.
    fn tr(&self, level: usize) -> Dense {
        let length = number(self.support[1].clone() - &self.support[0]);
        let (inside, gap) = (
            number(self.energy.clone() - &self.height),
            number(2 * level).sqrt(),
        );
        let phase = (number(self.gauge.first().unwrap_or(&Rational::new())) * &length)
            .mul_i(true)
            .exp();
        if (self.model, level) == (Model::Dirac, 0) {
            return Dense::new(1, 1, |_, _| {
                (inside.clone() * &length).mul_i(false).exp() / &phase
            });
        }
        let (generator, square) = match self.model {
            Model::Dirac => (
                Dense::new(2, 2, |i, j| {
                    if i == j { &inside } else { &gap }.clone().mul_i(j == 1)
                }),
                inside.clone().square() - number(2 * level),
            ),
            Model::KleinGordon => {
                let square = number(self.square(level) - &self.height);
                (
                    Dense::new(2, 2, |i, j| {
                        [[number(0), number(1)], [-square.clone(), number(0)]][i][j].clone()
                    }),
                    square,
                )
            }
        };
        let rate = square.sqrt();
        let (sin, cos) = (rate.clone() * &length).sin_cos(number(0));
        let sinc = if rate.is_zero() { length } else { sin / rate };
        let transfer = (&Dense::identity(2).scaled(cos) + &generator.scaled(sinc)).scaled(phase);
        let modes = Dense::new(2, 2, |part, direction| {
            let wavenumber = self.wavenumber(level, direction);
            let lower = number(&self.energy) - &wavenumber;
            let norm = (lower.clone().norm() + number(2 * level)).sqrt();
            match (self.model, part) {
                (Model::Dirac, 0) => gap.clone() / norm,
                (Model::Dirac, _) => lower / norm,
                (_, 0) => number(1),
                _ => wavenumber.mul_i(false),
            }
        });
        // Amplitudes at the right end from those at the left end, solved for the leaving ones.
        let across = &(&modes.inverse() * &transfer) * &modes;
        let [[a, b], [c, d]] = [0, 1].map(|i| [0, 1].map(|j| across.at(i, j).clone()));
        let scaled = [[number(1), -b.clone()], [c.clone(), d * &a - b * c]];
        Dense::new(2, 2, |i, j| scaled[i][j].clone() / &a)
    }

    /// The entries, row by row.
    fn entries(&self, quantity: Quantity) -> Vec<Complex> {
        let is_kept = |&(level, direction): &(usize, usize)| match (self.model, level) {
            (Model::Dirac, 0) => direction == 0,
            _ => quantity == Quantity::Tr || self.square(level) > 0,
        };
        let modes: Vec<_> = (0..2)
            .flat_map(|direction| (0..=self.levels).map(move |level| (level, direction)))
            .filter(is_kept)
            .collect();
        let wave = |level, direction, end: usize| {
            (self.wavenumber(level, direction) * &self.support[end])
                .mul_i(false)
                .exp()
        };
        let blocks: Vec<_> = (0..=self.levels).map(|level| self.tr(level)).collect();
        let entry =
            |(level, leaving): (usize, usize), (other, arriving): (usize, usize)| match quantity {
                _ if level != other => number(0),
                Quantity::Tr => blocks[level].at(leaving, arriving).clone(),
                _ => {
                    wave(level, arriving, 1 - arriving) / wave(level, leaving, leaving)
                        * blocks[level].at(leaving, arriving)
                }
            };
        modes
            .iter()
            .flat_map(|&m| modes.iter().map(move |&p| (m, p)))
            .map(|(m, p)| entry(m, p))
            .collect()
    }
}

#[test]
fn starved_and_unstarved_attempts_hold_the_closed_form() {
    let mut telling = 0;
    for mut random in cases(500) {
        let barrier = Barrier::new(&mut random);
        let on_threshold = (1..=barrier.levels).any(|level| barrier.square(level) == 0);
        let quantity = if on_threshold || random.one_in(2) {
            Quantity::S
        } else {
            Quantity::Tr
        };
        let effort = if random.one_in(5) {
            unstarved(230)
        } else {
            starved(&mut random)
        };
        let Some(parts) = attempt(&barrier.problem(), &barrier.energy, quantity, effort) else {
            continue;
        };
        let exact = barrier.entries(quantity);
        assert_eq!(parts.len(), 2 * exact.len());
        for (ball, value) in parts
            .iter()
            .zip(exact.iter().flat_map(|z| [z.real(), z.imag()]))
        {
            assert!(
                ball.clone().widened(Bound::pow2(-400)).holds(value),
                "{ball:?} misses {value}"
            );
        }
        telling += usize::from(widest(&parts) < Bound::pow2(-4));
    }
    assert!(
        telling > 330,
        "only {telling} attempts had radii below 1/16"
    );
}

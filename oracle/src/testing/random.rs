//! Random numbers and problems, biased to corners.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Rational;

use crate::{Model, Problem, Profile, Term};

pub(crate) struct Random {
    seed: u64,
    generator: ChaCha8Rng,
}

/// One source for each case of a test. A failing case prints its seed.
pub(crate) fn cases(count: u64) -> impl Iterator<Item = Random> {
    (0..count).map(|seed| Random {
        seed,
        generator: ChaCha8Rng::seed_from_u64(seed),
    })
}

impl Drop for Random {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("in the case with seed {}", self.seed);
        }
    }
}

impl Random {
    pub(crate) fn int(&mut self, range: RangeInclusive<i32>) -> i32 {
        self.generator.random_range(range)
    }

    pub(crate) fn size(&mut self, range: RangeInclusive<usize>) -> usize {
        self.generator.random_range(range)
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.size(1..=count) == 1
    }

    /// Uniform in (−1, 1).
    pub(crate) fn real(&mut self) -> f64 {
        self.generator.random_range(-1.0..1.0)
    }

    /// A fraction of at most this size, seldom a binary one.
    pub(crate) fn fraction(&mut self, size: i32) -> Rational {
        let denominator = self.int(1..=30);
        (
            self.int(-size * denominator..=size * denominator),
            denominator,
        )
            .into()
    }

    pub(crate) fn profile(&mut self) -> Profile {
        match self.int(0..=4) {
            0 => Profile::Constant,
            1 | 2 => Profile::Hermite(self.size(0..=4)),
            _ => Profile::ScaledHermite(self.size(0..=4)),
        }
    }

    pub(crate) fn model(&mut self) -> Model {
        if self.one_in(3) {
            Model::KleinGordon
        } else {
            Model::Dirac
        }
    }

    /// Now and then a threshold, zero, or an energy very near either.
    pub(crate) fn energy(&mut self, model: Model) -> Rational {
        let near = Rational::from((self.int(-1..=1), 1u64 << self.int(4..=40)));
        let energy = match self.int(0..=9) {
            0 => near + 2,
            1 => near,
            _ => self.fraction(4),
        };
        match model {
            Model::Dirac => energy,
            Model::KleinGordon if energy == 0 => (1, 3).into(),
            Model::KleinGordon => energy.abs(),
        }
    }

    /// Up to three terms, which may overlap or leave gaps. Few levels keep the bounds tight.
    pub(crate) fn problem(&mut self) -> Problem {
        let model = self.model();
        let shift: i32 = if self.one_in(8) { 1000 } else { 0 };
        let terms = (0..self.size(1..=3)).map(|_| {
            let start = self.fraction(1) + shift;
            let width = Rational::from((self.int(1..=40), 21));
            let height = [1, 1, 3, 10][self.size(0..=3)];
            Term {
                pauli: if model == Model::Dirac {
                    self.size(0..=3)
                } else {
                    0
                },
                support: [start.clone(), start + width],
                legendre: (0..self.size(1..=4))
                    .map(|_| self.fraction(height))
                    .collect(),
                profile: self.profile(),
            }
        });
        Problem {
            model,
            terms: terms.collect(),
            levels: self.size(0..=3),
        }
    }
}

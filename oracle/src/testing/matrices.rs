//! The plain solver's matrices at the reference precision, as a yardstick for enclosures.

use rug::{Complex, Float};

use super::{REFERENCE_BITS, Random};
use crate::ball::{Ball, Bound, ComplexBall};
use crate::matrix::{Enclosure, Fixed};
use crate::plain::Dense;

impl Dense {
    pub(crate) fn new<T>(rows: usize, cols: usize, entry: impl FnMut(usize, usize) -> T) -> Self
    where
        Complex: rug::Assign<T>,
    {
        Self::from_fn(REFERENCE_BITS, [rows, cols], entry)
    }

    fn entries(&self) -> impl Iterator<Item = &Complex> {
        (0..self.rows * self.cols).map(|index| self.at(index / self.cols, index % self.cols))
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::new(size, size, |i, j| u8::from(i == j))
    }

    /// Entries with parts below 1 and no last bit.
    pub(crate) fn random(random: &mut Random, rows: usize, cols: usize) -> Self {
        Self::new(rows, cols, |_, _| (random.real(), random.real()))
            .scaled(Float::with_val(REFERENCE_BITS, 0.99).sqrt())
    }

    /// The Cayley transform of a Hermitian matrix.
    pub(crate) fn unitary(hermitian: &Self) -> Self {
        let (one, skew) = (Self::identity(hermitian.rows), hermitian.scaled((0, 1)));
        &(&one + &skew) * &(&one - &skew).inverse()
    }

    pub(crate) fn of(matrix: &Fixed) -> Self {
        let exact = Enclosure {
            mid: matrix.clone(),
            radius: Bound::ZERO,
        };
        Self::new(matrix.rows(), matrix.cols(), |i, j| {
            let entry = exact.entry(i, j, REFERENCE_BITS);
            (entry.re.mid().clone(), entry.im.mid().clone())
        })
    }

    pub(crate) fn rounded(&self, floor: i32) -> Fixed {
        let ball = |part| Ball::new(REFERENCE_BITS, part);
        let entries = self.entries().enumerate().map(|(index, z)| {
            (
                index / self.cols,
                index % self.cols,
                ComplexBall {
                    re: ball(z.real()),
                    im: ball(z.imag()),
                },
            )
        });
        Enclosure::new(self.rows, self.cols, floor, entries).mid
    }

    /// An enclosure that has this matrix on its edge, about `distance` from the midpoint.
    pub(crate) fn on_edge(&self, random: &mut Random, distance: f64, floor: i32) -> Enclosure {
        let offset = Self::random(random, self.rows, self.cols).scaled(distance);
        self.around((self + &offset).rounded(floor))
    }

    /// The least enclosure of this matrix that has the given midpoint.
    pub(crate) fn around(&self, mid: Fixed) -> Enclosure {
        Enclosure {
            radius: Bound::new(self.distance(&mid) * (1.0 + 1e-6)),
            mid,
        }
    }

    pub(crate) fn distance(&self, other: &Fixed) -> f64 {
        (self - &Self::of(other)).norm()
    }

    #[track_caller]
    pub(crate) fn assert_in(&self, enclosure: &Enclosure) {
        let (error, radius) = (self.distance(&enclosure.mid), enclosure.radius.to_f64());
        assert!(
            error <= radius + 1e-150,
            "the error {error:e} exceeds the radius {radius:e}"
        );
    }

    pub(crate) fn adjoint(&self) -> Self {
        Self::new(self.cols, self.rows, |i, j| self.at(j, i).conj_ref())
    }

    pub(crate) fn hermitian_part(&self) -> Self {
        (self + &self.adjoint()).scaled(0.5)
    }

    /// The spectral norm, at most a part in 10⁸ too small: A†A is squared until one eigenvalue is left.
    pub(crate) fn norm(&self) -> f64 {
        let (rows, size) = (self.rows, self.cols);
        let parts = |z: &Complex| [z.real().to_f64(), z.imag().to_f64()];
        let mut matrix: Vec<[f64; 2]> = self.entries().map(parts).collect();
        let (mut norm, mut root, mut rows) = (1.0 - 1e-8, 1.0, rows);
        for _ in 0..32 {
            let largest = matrix.iter().map(|z| z[0].hypot(z[1])).fold(0.0, f64::max);
            if largest == 0.0 {
                return 0.0;
            }
            norm *= largest.powf(root);
            let at = |i: usize, j: usize| matrix[i * size + j].map(|part| part / largest);
            let gram = |index: usize| {
                (0..rows).fold([0.0; 2], |[re, im], k| {
                    let ([a, b], [c, d]) = (at(k, index / size), at(k, index % size));
                    [re + a * c + b * d, im + a * d - b * c]
                })
            };
            (matrix, root, rows) = ((0..size * size).map(gram).collect(), root / 2.0, size);
        }
        norm
    }
}

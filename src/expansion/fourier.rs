//! The discrete Fourier transform, on a length that is a power of two.

use std::f64::consts::TAU;

use num_complex::Complex64;

pub struct Transform(Vec<Complex64>);

impl Transform {
    pub fn new(length: usize) -> Self {
        Self(
            (0..length / 2)
                .map(|k| Complex64::cis(-TAU * k as f64 / length as f64))
                .collect(),
        )
    }

    /// Replaces vⱼ by Σ vⱼ e^{−2πijk/n}.
    pub fn process(&self, values: &mut [Complex64]) {
        let length = values.len();
        for i in 0..length {
            let mirrored = i.reverse_bits() >> (usize::BITS - length.ilog2());
            if i < mirrored {
                values.swap(i, mirrored);
            }
        }
        for half in (0..length.ilog2()).map(|stage| 1 << stage) {
            for block in values.chunks_exact_mut(2 * half) {
                let (even, odd) = block.split_at_mut(half);
                let turns = self.0.iter().step_by(length / (2 * half));
                for ((a, b), turn) in even.iter_mut().zip(odd).zip(turns) {
                    (*a, *b) = (*a + turn * *b, *a - turn * *b);
                }
            }
        }
    }
}

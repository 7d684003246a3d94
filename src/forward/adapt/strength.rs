//! How strong a potential is, as far as the choice of a basis goes.

use crate::Model;
use crate::forward::potential::Potential;
use crate::waveguide::legendre;

pub struct Strength {
    model: Model,
    /// At each y of the grid, the largest ‖V‖ along x; less if V is too thin to act in full.
    heights: Vec<f64>,
    pub peak: f64,
    /// ∫‖V‖dx over the largest ‖V‖.
    length: f64,
}

impl Strength {
    /// A term v(x)σ₃ only turns the phase, and is left out.
    pub fn new(potential: &Potential) -> Self {
        let count = potential.sampling().grid.points.len();
        let (mut heights, mut integral) = (vec![0.0; count], 0.0);
        for piece in potential
            .pieces
            .iter()
            .filter(|piece| !piece.parts.is_empty())
        {
            let degree = piece.parts.iter().map(|part| part.series.len() - 1).max();
            for (t, weight) in legendre::gauss(1 + degree.unwrap_or(0).min(15)) {
                let mut norms = vec![0.0; count];
                for parts in piece.by_pauli() {
                    let mut values = vec![0.0; count];
                    for part in parts.iter().filter(|part| !part.is_phase()) {
                        let along = legendre::evaluate(&part.series, t);
                        legendre::add_series(
                            &mut values,
                            potential.values(&part.shape).iter().map(|f| along * f),
                        );
                    }
                    legendre::add_series(&mut norms, values.into_iter().map(f64::abs));
                }
                integral += weight / 2.0 * piece.length * largest(&norms);
                (heights.iter_mut().zip(norms))
                    .for_each(|(height, norm): (&mut f64, _)| *height = height.max(norm));
            }
        }
        let tallest = largest(&heights).max(f64::MIN_POSITIVE);
        // A wave that crosses V gains a wavenumber of about ∫‖V‖dx at most.
        let reach = match potential.model {
            Model::Dirac => 2.0 * integral,
            Model::KleinGordon => integral * integral,
        };
        let peak = tallest.min(reach);
        heights
            .iter_mut()
            .for_each(|height| *height *= peak / tallest);
        Self {
            model: potential.model,
            heights,
            peak,
            length: integral / tallest,
        }
    }

    /// The heights without their kinks, which would give the states that they bind slow tails.
    pub fn smooth_heights(&self, step: f64) -> Vec<f64> {
        const WIDTH: f64 = 0.3;
        let (half, last) = ((6.0 * WIDTH / step) as usize, self.heights.len() - 1);
        let kernel: Vec<_> = (0..=2 * half)
            .map(|j| (-((j as f64 - half as f64) * step / WIDTH).powi(2)).exp())
            .collect();
        let total: f64 = kernel.iter().sum();
        let around = |i: usize| {
            (kernel.iter().enumerate())
                .map(move |(j, k)| k * self.heights[(i + j).saturating_sub(half).min(last)])
        };
        (0..=last).map(|i| around(i).sum::<f64>() / total).collect()
    }

    /// The wavenumber that V can add to a wave.
    pub fn wavenumber(&self) -> f64 {
        match self.model {
            Model::Dirac => self.peak,
            Model::KleinGordon => self.peak.sqrt(),
        }
    }

    /// The error of S for each unit of ∫|R|²dx in a mode with this σ: one over the gap that V leaves
    /// it. Where V closes that gap, the mode still escapes after crossing V's length.
    pub fn response(&self, root: f64, energy: f64) -> f64 {
        let (free, flux) = match self.model {
            Model::Dirac => (root - energy.abs(), 1.0),
            Model::KleinGordon => (root * root - energy * energy, 0.5),
        };
        flux / (free - self.peak).max(free.min(2.0 / self.length))
    }

    /// The error of S for each unit of ∫|ψ|²dx that is cut off at this σ.
    pub fn stiffness(&self, root: f64) -> f64 {
        match self.model {
            Model::Dirac => root + self.peak,
            Model::KleinGordon => (root * root + self.peak) / 2.0,
        }
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

//! A field at the points of a quadrature rule along the whole guide, leads included.

use faer::Mat;
use num_complex::Complex64;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::Direction;
use crate::forward::channels::Channels;
use crate::forward::field::interior::Trace;
use crate::forward::potential::Piece;
use crate::forward::route::Step;
use crate::forward::slab::{Rule, Slab};

/// A slab with more nodes than this gives only one of each pair, at random.
const THINNED_NODES: usize = 12;
/// Away from V the points' spacing grows by this ratio, until every closed mode is below e⁻¹⁰.
const SPREAD: f64 = 1.7;
const DECAY: f64 = 10.0;

pub struct Point<'a> {
    /// The length that it stands for. These lengths lie end to end.
    pub weight: f64,
    /// Its piece and coordinate there, if V is not zero.
    pub place: Option<(&'a Piece, f64)>,
    /// In physical form. Where V is zero, only the closed levels are right.
    pub states: Mat<Complex64>,
}

pub struct Walk<'a> {
    pub channels: &'a Channels,
    /// The slowest and the fastest decay of a mode that the points must follow.
    pub decays: [f64; 2],
    pub random: ChaCha8Rng,
}

impl Walk<'_> {
    /// Visits the points from left to right.
    pub fn visit<'a>(
        &mut self,
        Trace { steps, states }: &Trace<'a>,
        mut visit: impl FnMut(Point<'a>),
    ) {
        let mut run = |points: Vec<Point<'a>>, way: Direction| match way {
            Direction::Right => points.into_iter().for_each(&mut visit),
            Direction::Left => points.into_iter().rev().for_each(&mut visit),
        };
        run(self.tail(&states[0], f64::INFINITY), Direction::Left);
        for (step, ends) in steps.iter().zip(states.windows(2)) {
            match step {
                Step::Free(piece) => {
                    run(self.tail(&ends[0], piece.length / 2.0), Direction::Right);
                    run(self.tail(&ends[1], piece.length / 2.0), Direction::Left);
                }
                Step::Slab(slab) if slab.span > 0.0 => {
                    run(self.nodes(slab, &ends[0]), Direction::Right)
                }
                Step::Slab(slab) => run(self.nodes(slab, &ends[1]), Direction::Left),
            }
        }
        run(
            self.tail(&states[steps.len()], f64::INFINITY),
            Direction::Right,
        );
    }

    fn nodes<'a>(&mut self, slab: &Slab<'a>, start: &Mat<Complex64>) -> Vec<Point<'a>> {
        let (size, rule) = (start.nrows(), Rule::get(slab.nodes));
        let mut samples = Mat::zeros(slab.nodes * size, start.ncols());
        slab.propagate(
            self.channels,
            start.clone().as_mut(),
            Some(samples.as_mut()),
        );
        let group = if slab.nodes > THINNED_NODES { 2 } else { 1 };
        let point = |(index, weights): (usize, &[f64])| {
            let weight: f64 = weights.iter().sum();
            let node =
                index * group + usize::from(self.random.random_range(0.0..weight) > weights[0]);
            let mut states = samples.subrows(node * size, size).to_owned();
            self.channels.make_physical(states.as_mut());
            Point {
                weight: weight * slab.step().abs(),
                place: Some((slab.piece, slab.start + slab.span * rule.fractions[node])),
                states,
            }
        };
        rule.weights.chunks(group).enumerate().map(point).collect()
    }

    /// The closed levels as they die away from an end of V, for at most `length`.
    fn tail<'a>(&self, end: &Mat<Complex64>, length: f64) -> Vec<Point<'a>> {
        let (channels, [slowest, fastest]) = (self.channels, self.decays);
        let (uppers, shift) = (
            channels.rows(Direction::Right).len(),
            channels.model.lowest_right_mover(),
        );
        let level = |row: usize| row.checked_sub(uppers).unwrap_or(row + shift);
        let decay = |row: usize| (-channels.levels[level(row)].gap).max(0.0).sqrt();
        let (mut points, mut distance, mut weight) = (Vec::new(), 0.0, 0.5 / fastest);
        let length = length.min(DECAY / slowest);
        while distance < length {
            let (middle, covered) = (
                distance + weight.min(length - distance) / 2.0,
                weight.min(length - distance),
            );
            let factors: Vec<_> = (0..end.nrows())
                .map(|row| (-decay(row) * middle).exp())
                .collect();
            let mut states =
                Mat::from_fn(end.nrows(), end.ncols(), |i, j| end[(i, j)] * factors[i]);
            channels.make_physical(states.as_mut());
            points.push(Point {
                weight: covered,
                place: None,
                states,
            });
            (distance, weight) = (distance + weight, weight * SPREAD);
        }
        points
    }
}

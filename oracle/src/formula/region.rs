//! Bounds on a formula with one of its variables complex.

use super::arithmetic::Rectangle;
use super::interval::Interval;
use super::program::Program;
use crate::ball::Bound;

/// The most boxes that one search may split.
const MAX_SPLITS: usize = 5000;
/// The complex variable is resolved to 2^−this of the region's height.
const COMPLEX_HALVINGS: u32 = 4;
const REAL_HALVINGS: u32 = 24;

/// Real x and y in two intervals, with an imaginary part up to ±`height` added to one of them.
pub(super) struct Region<'a> {
    pub(super) sides: [&'a Interval; 2],
    /// 0 for x and 1 for y.
    pub(super) complex: usize,
    pub(super) height: &'a Interval,
}

#[derive(Clone)]
struct Cell {
    /// x, y and the imaginary part.
    sides: [Interval; 3],
    halvings: [u32; 3],
}

impl Cell {
    fn halves(&self, side: usize) -> [Self; 2] {
        self.sides[side].halves().map(|half| {
            let mut cell = self.clone();
            cell.sides[side] = half;
            cell.halvings[side] += 1;
            cell
        })
    }
}

impl Region<'_> {
    fn modulus(&self, program: &Program, sides: &[Interval; 3], cap: Bound) -> Option<Bound> {
        let mut point = [0, 1].map(|variable| Rectangle::from(sides[variable].clone()));
        point[self.complex].im = sides[2].clone();
        let value = program.at(point.each_ref(), sides[0].bits()).ok()?;
        Some(value.re.magnitude().hypot(value.im.magnitude())).filter(|modulus| *modulus <= cap)
    }

    /// A bound on the modulus, if the formula can be shown analytic and at most `cap` in the region.
    ///
    /// The upper half suffices, since a formula takes conjugate values at conjugate points.
    pub(super) fn bound(&self, program: &Program, cap: Bound) -> Option<Bound> {
        let height = Interval::between(self.sides[0].bits(), 0, &self.height.high);
        let aspect = Bound::new(self.sides[self.complex].width() / height.width());
        let mut limits = [REAL_HALVINGS, REAL_HALVINGS, COMPLEX_HALVINGS];
        limits[self.complex] = COMPLEX_HALVINGS + aspect.log2().clamp(0, 60) as u32;
        if !program.depends()[1 - self.complex] {
            limits[1 - self.complex] = 0;
        }
        let whole = Cell {
            sides: [self.sides[0].clone(), self.sides[1].clone(), height],
            halvings: [0; 3],
        };
        let judged = |cell: Cell| (self.modulus(program, &cell.sides, cap), cell);
        let (mut pending, mut largest, mut splits) = (vec![judged(whole)], Bound::ZERO, 0);
        while let Some((modulus, cell)) = pending.pop() {
            if let Some(modulus) = modulus {
                largest = largest.max(modulus);
                continue;
            }
            splits += 1;
            let centre = cell.sides.each_ref().map(Interval::centre);
            if splits > MAX_SPLITS || self.modulus(program, &centre, cap).is_none() {
                return None;
            }
            // The split that settles most, and among equals the side that was split least.
            let sides = (0..3).filter(|&side| cell.halvings[side] < limits[side]);
            let trials = sides.map(|side| (cell.halves(side).map(judged), cell.halvings[side]));
            let (halves, _) = trials.min_by_key(|(halves, halvings)| {
                let open = halves.iter().filter(|half| half.0.is_none()).count();
                (open, *halvings)
            })?;
            pending.extend(halves);
        }
        Some(largest)
    }
}

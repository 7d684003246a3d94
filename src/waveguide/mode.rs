//! Mode labels and their order.

use std::fmt;

use crate::Model;

/// The way a mode travels, or decays if it is closed. It is so at negative energies too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// Towards x = −∞, written −1.
    Left,
    /// Towards x = +∞, written +1.
    Right,
}

impl Direction {
    /// −1 or +1.
    pub fn sign(self) -> i32 {
        match self {
            Self::Left => -1,
            Self::Right => 1,
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// A mode of the unperturbed guide. Modes sort as matrices list them: left-movers by rising level,
/// then right-movers by rising level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mode {
    /// The way it travels or decays.
    pub direction: Direction,
    /// The transverse level n.
    pub level: usize,
}

impl Mode {
    /// The left-mover of a level.
    pub const fn left(level: usize) -> Self {
        let direction = Direction::Left;
        Self { direction, level }
    }

    /// The right-mover of a level. The Dirac guide has none at level 0.
    pub const fn right(level: usize) -> Self {
        let direction = Direction::Right;
        Self { direction, level }
    }

    /// Every mode of levels 0 to `levels`, in order.
    pub(crate) fn up_to(model: Model, levels: usize) -> Vec<Self> {
        let right_movers = (model.lowest_right_mover()..=levels).map(Self::right);
        (0..=levels).map(Self::left).chain(right_movers).collect()
    }

    pub(crate) fn exists(self, model: Model) -> bool {
        self.direction == Direction::Left || self.level >= model.lowest_right_mover()
    }
}

/// As in the paper: `0-`, `2+`.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.direction == Direction::Left {
            '-'
        } else {
            '+'
        };
        f.pad(&format!("{}{sign}", self.level))
    }
}

impl Model {
    /// 1 for Dirac, whose level 0 moves left only: the topological edge state.
    pub(crate) fn lowest_right_mover(self) -> usize {
        usize::from(self == Self::Dirac)
    }
}

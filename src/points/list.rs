//! Lists of points, and their files.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::path::Path;
use std::str::FromStr;

use crate::problem::limits::POSITION;
use crate::table::read::{Layout, MAX_BYTES, rows};
use crate::table::write::energy_text;
use crate::{Error, Exact, Result, files};

/// Points in a list.
const MAX_POINTS: usize = 1_000_000;

const LAYOUT: Layout = Layout {
    columns: &[&["x"], &["y"]],
    required: 2,
    widest_bare: 2,
};

/// Points (x, y) of the plane, each exactly as it was typed.
///
/// As text they are a table with the columns `x` and `y`.
///
/// ```
/// use edgewave::Points;
///
/// let points: Points = "x,y\n0.1,-1\n1/3,0.5".parse()?;
/// assert_eq!(points.as_slice()[1][0], "1/3".parse()?);
/// assert_eq!(points, Points::new(points.as_slice().to_vec())?);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Points {
    points: Vec<[Exact; 2]>,
    warnings: Vec<String>,
}

impl Points {
    /// From one to a million points, with no coordinate above 1e18 in size.
    pub fn new(points: Vec<[Exact; 2]>) -> Result<Self> {
        if !(1..=MAX_POINTS).contains(&points.len()) {
            return Err(Error::input(format!(
                "there are {} points, and there must be from 1 to the limit of {MAX_POINTS}",
                points.len()
            )));
        }
        for (number, point) in (1..).zip(&points) {
            check(point).map_err(|error| error.at(format_args!("point {number}")))?;
        }
        Ok(Self {
            points,
            warnings: Vec::new(),
        })
    }

    /// Reads a table with the columns `x` and `y`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(&files::read_text(path, MAX_BYTES)?, &path.display())
    }

    pub(crate) fn read(text: &str, source: &dyn Display) -> Result<Self> {
        let mut points = Vec::new();
        let warnings = rows::for_each(text, source, &LAYOUT, |row| {
            let point = [row.exact(0)?, row.exact(1)?];
            check(&point).map(|()| points.push(point))
        })?;
        let points = Self::new(points).map_err(|error| error.at(source))?;
        Ok(Self { warnings, ..points })
    }

    /// The points in their order, each as x and y.
    pub fn as_slice(&self) -> &[[Exact; 2]] {
        &self.points
    }

    /// What a user should be told of the table that was read, such as a column that was ignored.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each x once, with the indices of its points.
    pub(super) fn sections(&self) -> Vec<(&Exact, Vec<usize>)> {
        let mut sections: HashMap<_, Vec<_>> = HashMap::new();
        for (index, [x, _]) in self.points.iter().enumerate() {
            sections.entry(x).or_default().push(index);
        }
        sections.into_iter().collect()
    }

    /// The cells `x,y` of each point, to `digits` digits where a decimal does not terminate.
    pub(super) fn cells(&self, digits: usize) -> impl Iterator<Item = String> {
        let text = move |value| energy_text(value, digits);
        (self.points.iter()).map(move |[x, y]| format!("{},{}", text(x), text(y)))
    }
}

fn check(point: &[Exact; 2]) -> Result<()> {
    match point.iter().find(|value| value.to_f64().abs() > POSITION) {
        Some(value) => Err(Error::input(format!(
            "the coordinate {} is past the limit of {POSITION:e}",
            value.brief()
        ))),
        None => Ok(()),
    }
}

impl FromStr for Points {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text, &"points")
    }
}

/// The table that [`FromStr`] reads back exactly.
impl Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "x,y")?;
        self.points
            .iter()
            .try_for_each(|[x, y]| writeln!(f, "{x},{y}"))
    }
}

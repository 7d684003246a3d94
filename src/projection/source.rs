//! A potential that can be evaluated, and quadrature rules that respect its edges.

use std::collections::HashMap;
use std::fmt;

use crate::problem::formula::Expression;
use crate::waveguide::legendre;
use crate::{Error, Exact, Result};

/// Within these, `f64` resolves a millionth of the support to four digits or more.
const FURTHEST: f64 = 1e6;
const SHORTEST: f64 = 1e-6;

/// What a source is made from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Function,
    Grid {
        /// The samples along x and y.
        shape: [usize; 2],
        /// How far linear and cubic interpolation are apart, relative to the potential.
        ambiguity: f64,
        /// How far the chosen interpolant is from one of two degrees more, likewise.
        interpolation: f64,
    },
    Image,
}

/// A real function on a strip of the guide: a formula, a closure, an image or an interpolated
/// [`Grid`](super::Grid).
///
/// ```
/// use edgewave::projection::Source;
///
/// let ridge = Source::formula([0.into(), 1.into()], Some([-2.0, 2.0]), "x + y")?.scaled(2.0);
/// assert_eq!([ridge.at(0.5, 1.0)?, ridge.at(0.5, 3.0)?], [3.0, 0.0]);
/// # Ok::<(), edgewave::Error>(())
/// ```
pub struct Source {
    pub(super) origin: Origin,
    function: Box<dyn Fn(f64, f64) -> f64 + Send + Sync>,
    support: [Exact; 2],
    window: Option<[f64; 2]>,
    /// The rising values of x, and of y, between which the function is a polynomial. Empty if it
    /// is not made of samples.
    edges: [Vec<f64>; 2],
    /// The Gauss nodes that the function needs on a panel.
    nodes: usize,
}

impl Source {
    /// The formula for x in `support`, and y in `window` if there is one; zero elsewhere.
    pub fn formula(support: [Exact; 2], window: Option<[f64; 2]>, formula: &str) -> Result<Self> {
        let formula: Expression = formula.parse()?;
        Self::from_fn(support, window, move |x, y| formula.at(x, y))
    }

    /// As [`formula`](Self::formula), for a function of x and y. Without a window it must tend to
    /// one value as y → ±∞.
    pub fn from_fn(
        support: [Exact; 2],
        window: Option<[f64; 2]>,
        function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        let extents = [Some(support.each_ref().map(Exact::to_f64)), window];
        for (axis, extent) in ["x", "y"].into_iter().zip(extents) {
            let Some([low, high]) = extent else { continue };
            let reach = low.abs().max(high.abs()).max(SHORTEST);
            if !(reach <= FURTHEST && high - low >= SHORTEST * reach) {
                return Err(Error::input(format!(
                    "{axis} runs from {low:e} to {high:e}; a projection needs it within \
                     ±{FURTHEST:e}, over a length of at least {SHORTEST:e} times its ends"
                )));
            }
        }
        Ok(Self {
            origin: Origin::Function,
            function: Box::new(function),
            support,
            window,
            edges: Default::default(),
            nodes: 8,
        })
    }

    /// Declares that the function is a polynomial of this degree between these rising values of x
    /// and of y.
    #[must_use]
    pub(super) fn sampled(self, origin: Origin, edges: [Vec<f64>; 2], degree: usize) -> Self {
        let nodes = degree + 2;
        Self {
            origin,
            edges,
            nodes,
            ..self
        }
    }

    /// The same function, times a number.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        let plain = self.function;
        let function = Box::new(move |x, y| factor * plain(x, y));
        Self { function, ..self }
    }

    pub(super) fn support(&self) -> &[Exact; 2] {
        &self.support
    }

    pub(super) fn window(&self) -> Option<[f64; 2]> {
        self.window
    }

    /// The value at a point of the support. Fails unless it is finite.
    pub fn at(&self, x: f64, y: f64) -> Result<f64> {
        match self.window {
            Some([low, high]) if !(low..=high).contains(&y) => Ok(0.0),
            _ => match (self.function)(x, y) {
                // Squares of the values must stay finite too.
                value if value.abs() < 1e100 => Ok(value),
                value => Err(Error::input(format!(
                    "the potential is {value:e} at x = {x:.6}, y = {y:.6}"
                ))),
            },
        }
    }

    /// The relative L² error that suits this kind of source.
    pub(super) fn usual_tolerance(&self) -> f64 {
        match self.origin {
            Origin::Function => 1e-6,
            Origin::Grid { .. } => 1e-3,
            Origin::Image => 0.1,
        }
    }

    /// The length below which cutting further is pointless.
    pub(super) fn finest_piece(&self) -> f64 {
        let length = (&self.support[1] - &self.support[0]).to_f64();
        match self.edges[0].len() {
            0 => length.min(1.0) * SHORTEST,
            edges => 4.0 * length / edges as f64,
        }
    }

    /// A composite Gauss rule along x (`axis` 0) or y (1), as (node, weight), on the panels between
    /// `cuts` and the source's own edges. A panel from a to b gets `extra(a, b)` nodes beyond what
    /// the source itself needs.
    pub(super) fn rule(
        &self,
        axis: usize,
        mut cuts: Vec<f64>,
        extra: impl Fn(f64, f64) -> f64,
    ) -> Vec<(f64, f64)> {
        let (edges, inside) = (&self.edges[axis], cuts[0]..cuts[cuts.len() - 1]);
        let window = self.window.iter().flatten().filter(|_| axis == 1);
        cuts.extend(
            edges
                .iter()
                .chain(window)
                .filter(|edge| inside.contains(*edge)),
        );
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let (mut known, mut rule) = (HashMap::new(), Vec::new());
        for panel in cuts.windows(2) {
            let (centre, half) = (panel[0].midpoint(panel[1]), (panel[1] - panel[0]) / 2.0);
            let count = self.nodes + extra(panel[0], panel[1]).round() as usize;
            let gauss = known.entry(count).or_insert_with(|| legendre::gauss(count));
            rule.extend(gauss.iter().map(|(t, w)| (centre + half * t, half * w)));
        }
        rule
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut source = f.debug_struct("Source");
        source
            .field("origin", &self.origin)
            .field("support", &self.support);
        source.field("window", &self.window).finish_non_exhaustive()
    }
}

//! Where a formula changes so abruptly that samples could miss it.
//!
//! A narrow peak comes from an exponential, a high power or a small denominator, and a jump or a kink
//! from a switch such as `<` or `abs`. Each of those is followed by itself, by halving the boxes in
//! which the range of its argument is wide, so a faint peak is found beside a strong one.

use super::expression::{Binary, Expression, Unary};
use super::interval::Interval;

/// e to this power is lost beside 1, with digits to spare.
const SATURATED: f64 = 41.0;
/// The range of an exponent across a box that samples cannot miss: 8 widths of a Gaussian.
const EXPONENT_RANGE: f64 = 64.0;
/// The same for the logarithm of a denominator: 1000 widths of a Lorentzian, whose tails show.
const DENOMINATOR_RANGE: f64 = 14.0;
/// The boxes followed at once for a peak, and for a switch along a curve.
const PEAK_BOXES: usize = 4096;
const CURVE_BOXES: usize = 256;
/// Enough to reach the rounding of both coordinates.
const HALVINGS: usize = 110;

/// What sampling must respect.
#[derive(Default)]
pub(crate) struct Features {
    /// Intervals of x, each of which needs a few samples.
    pub narrow: Vec<Interval>,
    /// The least height in y that needs a few samples.
    pub height: Option<f64>,
    /// Where a switch of x alone changes over.
    pub cuts_in_x: Vec<f64>,
    /// At a given x: where a switch changes over, and the ends of the boxes around a peak.
    pub cuts_in_y: Vec<f64>,
    /// Whether a switch changes over as y varies.
    pub switches_in_y: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Exponential,
    Denominator,
    /// It changes over where its argument is zero, or else at each whole number.
    Switch {
        at_zero: bool,
    },
}

impl Kind {
    /// Whether the operation does anything while its argument is in `range`.
    fn is_active(self, range: Interval) -> bool {
        match self {
            Self::Exponential => {
                range.low < SATURATED && range.high > -SATURATED && range.high < f64::INFINITY
            }
            Self::Denominator => range.is_finite() && range.low < SATURATED,
            Self::Switch { at_zero: true } => range.width() > 0.0 && range.contains(0.0),
            Self::Switch { at_zero: false } => {
                range.width() > 0.0 && range.low.ceil() <= range.high
            }
        }
    }

    fn is_resolved(self, range: Interval) -> bool {
        match self {
            Self::Exponential => range.width() <= EXPONENT_RANGE,
            Self::Denominator => range.width() <= DENOMINATOR_RANGE,
            Self::Switch { .. } => false,
        }
    }
}

type Area = [Interval; 2];

impl Features {
    /// Adds those of `formula` on a box. With a single x, the cuts in y are located.
    pub fn add(&mut self, formula: &Expression, area: Area) {
        let range = |part: &Expression, [x, y]: Area| part.range(x, y);
        let logarithm =
            |part: &Expression, area| range(part, area).unary(Unary::Abs).unary(Unary::Log);
        let mut follow =
            |kind, argument: &dyn Fn(Area) -> Interval| self.follow(formula, kind, argument, area);
        match formula {
            Expression::Unary(function, inner) => {
                let shifted =
                    |by| move |area| range(inner, area).binary(Binary::Add, Interval::point(by));
                match function {
                    Unary::Exp | Unary::Sinh | Unary::Cosh | Unary::Tanh | Unary::Sech => {
                        follow(Kind::Exponential, &shifted(0.0))
                    }
                    Unary::Abs | Unary::Sign => {
                        follow(Kind::Switch { at_zero: true }, &shifted(0.0))
                    }
                    Unary::Floor | Unary::Ceil => {
                        follow(Kind::Switch { at_zero: false }, &shifted(0.0))
                    }
                    Unary::Round => follow(Kind::Switch { at_zero: false }, &shifted(0.5)),
                    _ => {}
                }
                self.add(inner, area);
            }
            Expression::Binary(operator, pair) => {
                let [left, right] = &**pair;
                match operator {
                    Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Hypot => {}
                    Binary::Divide => follow(Kind::Denominator, &|area| logarithm(right, area)),
                    Binary::Power => match range(right, area) {
                        Interval {
                            low: 0.0..,
                            high: ..=8.0,
                            ..
                        } => {}
                        Interval {
                            low: -8.0..,
                            high: ..0.0,
                            ..
                        } => follow(Kind::Denominator, &|area| logarithm(left, area)),
                        _ => follow(Kind::Exponential, &|area| {
                            logarithm(left, area).binary(Binary::Multiply, range(right, area))
                        }),
                    },
                    Binary::Atan2 if range(right, area).low > 0.0 => {}
                    Binary::Atan2 => {
                        follow(Kind::Switch { at_zero: true }, &|area| range(left, area))
                    }
                    _ => follow(Kind::Switch { at_zero: true }, &|area| {
                        range(left, area).binary(Binary::Subtract, range(right, area))
                    }),
                }
                self.add(left, area);
                self.add(right, area);
            }
            _ => {}
        }
    }

    fn follow(
        &mut self,
        part: &Expression,
        kind: Kind,
        argument: &dyn Fn(Area) -> Interval,
        whole: Area,
    ) {
        let varies = [part.has_x() && whole[0].width() > 0.0, part.has_y()];
        if varies == [false; 2] {
            return;
        }
        let is_switch = matches!(kind, Kind::Switch { .. });
        let on_curve = is_switch && varies == [true; 2];
        let (mut live, mut leaves) = (vec![whole], Vec::new());
        for _ in 0..HALVINGS {
            let crowded = live.len() > if on_curve { CURVE_BOXES } else { PEAK_BOXES };
            for area @ [x, y] in std::mem::take(&mut live) {
                let range = argument(area);
                if !kind.is_active(range) {
                    continue;
                }
                // The side along which the argument changes more is halved.
                let along_x = match varies {
                    [true, true] => {
                        let [mid_x, mid_y] = area.map(|side| Interval::point(side.middle()));
                        let [in_x, in_y] =
                            [[x, mid_y], [mid_x, y]].map(|line| argument(line).width());
                        if in_x == in_y {
                            x.width() >= y.width()
                        } else {
                            in_x > in_y
                        }
                    }
                    [along_x, _] => along_x,
                };
                let side = if along_x { x } else { y };
                let is_point = side.width() <= f64::EPSILON * side.middle().abs().max(1e-3);
                if kind.is_resolved(range) || is_point || crowded {
                    leaves.push(area);
                } else {
                    live.extend(
                        side.halves()
                            .map(|half| if along_x { [half, y] } else { [x, half] }),
                    );
                }
            }
        }
        for [x, y] in leaves {
            self.switches_in_y |= is_switch && varies[1];
            match (is_switch, varies) {
                (true, [true, false]) => self.cuts_in_x.push(x.middle()),
                (true, [false, true]) => self.cuts_in_y.push(y.middle()),
                // Of the many boxes along a curve, a sample in every few will do.
                (true, _) => {
                    let reach = 8.0 * x.width();
                    self.narrow
                        .push(Interval::new(x.middle() - reach, x.middle() + reach));
                }
                (false, _) => {
                    self.narrow.extend((x != whole[0]).then_some(x));
                    if y != whole[1] {
                        self.height = Some(y.width().min(self.height.unwrap_or(f64::INFINITY)));
                        self.cuts_in_y
                            .extend([y.low, y.high].into_iter().filter(|_| !varies[0]));
                    }
                }
            }
        }
    }
}

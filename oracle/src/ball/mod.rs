//! Ball arithmetic: a number is known to lie within a radius of a midpoint.
//!
//! Every operation returns a ball that holds the exact result for all members of its operands.
//! Midpoints are MPFR numbers, rounded to nearest at the larger of the operands' precisions. Radii
//! are [`Bound`]s, which round up. Where no ball can be given, as on division by a ball that holds
//! zero, the radius is infinite and stays so.

mod bound;
mod complex;
mod real;
#[cfg(test)]
mod tests;

pub(crate) use bound::Bound;
pub(crate) use complex::ComplexBall;
pub(crate) use real::Ball;

/// Derives `a ∘ b`, `a ∘ &b` and `&a ∘ b` from `&a ∘ &b`.
macro_rules! by_value {
    ($ball:ty: $($operator:ident $method:ident),*) => {$(
        impl $operator<$ball> for $ball {
            type Output = $ball;
            fn $method(self, other: $ball) -> $ball {
                (&self).$method(&other)
            }
        }
        impl $operator<&$ball> for $ball {
            type Output = $ball;
            fn $method(self, other: &$ball) -> $ball {
                (&self).$method(other)
            }
        }
        impl $operator<$ball> for &$ball {
            type Output = $ball;
            fn $method(self, other: $ball) -> $ball {
                self.$method(&other)
            }
        }
    )*};
}
use by_value;

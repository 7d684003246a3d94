//! Vectors of `f64` and of `f32` behind one face, so that a kernel is written once for both.

use pulp::Simd;
use pulp::bytemuck::{Pod, cast_slice, cast_slice_mut};

pub trait Lanes: Copy {
    type Real: Pod;
    type Vector: Pod;
    const COUNT: usize;
    const REGISTERS: usize;

    fn splat(self, value: f64) -> Self::Vector;
    fn broadcast(self, value: Self::Real) -> Self::Vector;
    /// a·b + c.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// c − a·b.
    fn neg_mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn largest(self, a: Self::Vector) -> f64;

    // pulp's own `neg` and `abs` are not always inlined, and then lose the vector instructions.
    #[inline(always)]
    fn neg(self, a: Self::Vector) -> Self::Vector {
        self.sub(self.splat(0.0), a)
    }

    #[inline(always)]
    fn abs(self, a: Self::Vector) -> Self::Vector {
        self.max(a, self.neg(a))
    }
}

#[derive(Clone, Copy)]
pub struct Double<S>(pub S);

#[derive(Clone, Copy)]
pub struct Single<S>(pub S);

macro_rules! delegate {
    ($($name:ident($($argument:ident),+) = $method:ident;)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::Vector),+) -> Self::Vector {
            self.0.$method($($argument),+)
        }
    )+};
}

impl<S: Simd> Lanes for Double<S> {
    type Real = f64;
    type Vector = S::f64s;
    const COUNT: usize = S::F64_LANES;
    const REGISTERS: usize = S::REGISTER_COUNT;

    #[inline(always)]
    fn splat(self, value: f64) -> S::f64s {
        self.0.splat_f64s(value)
    }

    #[inline(always)]
    fn broadcast(self, value: f64) -> S::f64s {
        self.0.splat_f64s(value)
    }

    #[inline(always)]
    fn largest(self, a: S::f64s) -> f64 {
        self.0.reduce_max_f64s(a)
    }

    delegate! {
        mul_add(a, b, c) = mul_add_e_f64s;
        neg_mul_add(a, b, c) = negate_mul_add_e_f64s;
        add(a, b) = add_f64s;
        sub(a, b) = sub_f64s;
        mul(a, b) = mul_f64s;
        div(a, b) = div_f64s;
        max(a, b) = max_f64s;
    }
}

impl<S: Simd> Lanes for Single<S> {
    type Real = f32;
    type Vector = S::f32s;
    const COUNT: usize = S::F32_LANES;
    const REGISTERS: usize = S::REGISTER_COUNT;

    #[inline(always)]
    fn splat(self, value: f64) -> S::f32s {
        self.0.splat_f32s(value as f32)
    }

    #[inline(always)]
    fn broadcast(self, value: f32) -> S::f32s {
        self.0.splat_f32s(value)
    }

    #[inline(always)]
    fn largest(self, a: S::f32s) -> f64 {
        self.0.reduce_max_f32s(a).into()
    }

    delegate! {
        mul_add(a, b, c) = mul_add_e_f32s;
        neg_mul_add(a, b, c) = negate_mul_add_e_f32s;
        add(a, b) = add_f32s;
        sub(a, b) = sub_f32s;
        mul(a, b) = mul_f32s;
        div(a, b) = div_f32s;
        max(a, b) = max_f32s;
    }
}

/// Rounds a vector of `f64` into the first or the second half of a vector of `f32`.
#[inline(always)]
pub fn narrow<S: Simd>(wide: S::f64s, half: usize, target: &mut S::f32s) {
    let target: &mut [f32] = cast_slice_mut(std::slice::from_mut(target));
    let wide: &[f64] = cast_slice(std::slice::from_ref(&wide));
    for (to, &from) in target[half * S::F64_LANES..][..S::F64_LANES]
        .iter_mut()
        .zip(wide)
    {
        *to = from as f32;
    }
}

/// The first or the second half of a vector of `f32`.
#[inline(always)]
pub fn widen<S: Simd>(source: &S::f32s, half: usize) -> S::f64s {
    let source: &[f32] = cast_slice(std::slice::from_ref(source));
    let mut wide = [pulp::bytemuck::Zeroable::zeroed()];
    let lanes: &mut [f64] = cast_slice_mut(&mut wide);
    for (to, &from) in lanes
        .iter_mut()
        .zip(&source[half * S::F64_LANES..][..S::F64_LANES])
    {
        *to = from.into();
    }
    wide[0]
}

//! The arithmetic of the fast kernels: `f32` for `f32` readings, and exact integers for the rest.
//!
//! The integer side is written for a Cortex-M0, which multiplies 32 bits in one instruction, and
//! needs thirty for 64 bits and a hundred for a float.

use core::ops::{Add, AddAssign, Mul, Sub};

use super::short_float::ShortFloat;
use crate::Real;

/// What sums and products of numbers need.
pub trait Arithmetic:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + AddAssign
{
}

impl<N: Copy + Default + Add<Output = N> + Sub<Output = N> + Mul<Output = N> + AddAssign> Arithmetic for N {}

/// A sum over a whole frame.
pub trait Total: Arithmetic + PartialOrd {
    /// A count as a total.
    fn of(count: u32) -> Self;
    /// The nearest real number.
    fn real<T: Real>(self) -> T;
    /// The part of the mean of `count` terms that can be subtracted from sums without rounding.
    fn whole_mean(self, count: u32) -> Self;

    /// A sum of squares that rounding may have taken below 0.
    #[inline(always)]
    fn not_negative(self) -> Self {
        if self < Self::default() { Self::default() } else { self }
    }
}

/// One reading, or the sum of a few.
pub trait Number: Arithmetic + PartialEq {
    /// A sum over a whole frame.
    type Total: Total;
    /// A positive factor, made ready for [`scaled`](Self::scaled).
    type Factor: Copy + Default;
    /// Whether sums are exact, so that they need no centring beforehand.
    const IS_EXACT: bool;
    /// How large a deviation may be made before it is rounded.
    const HEADROOM: f32;

    /// A small count as a number.
    fn of(count: u8) -> Self;
    /// The nearest number to `value`, or nearly so.
    fn near(value: f32) -> Self;
    /// The nearest `f32`.
    fn real(self) -> f32;
    /// The number as a total.
    fn total(self) -> Self::Total;
    /// A total that is known to be small, as a number.
    fn narrowed(total: Self::Total) -> Self;
    /// The difference from `origin`, times `magnification`, less `rest`. That of a dead pixel may wrap round.
    fn magnified(self, origin: Self, magnification: Self, rest: Self) -> Self;
    /// The square of a difference of two readings.
    fn square(self) -> Self::Total;
    /// The square of a deviation of up to [`HEADROOM`](Self::HEADROOM), over 2²⁴.
    fn reduced_square(self) -> Self;
    /// The product of a difference of two readings and a sum of up to eight.
    fn product(self, sum: Self) -> Self::Total;
    /// The product of a reading and the sum of two others.
    fn product_with_two(self, first: Self, second: Self) -> Self::Total;
    /// A reading in fixed point, with 1 as `count` for integers and as `gain` for floats.
    fn level(self, count: i32, gain: f32) -> Option<i32>;
    /// Makes a factor ready.
    fn factor(factor: f32) -> Self::Factor;
    /// A sum of `squares` times `factor`, to at least four digits.
    fn scaled(squares: Self::Total, factor: &Self::Factor) -> f32;
    /// `self` times `other` times `factor`, to at least four digits.
    fn scaled_product(self, other: Self, factor: &Self::Factor) -> f32;
}

/// The most pixels that a kernel takes side by side.
pub const STRIP: usize = 32;

impl Total for f32 {
    #[inline(always)]
    fn of(count: u32) -> Self {
        count as Self
    }
    #[inline(always)]
    fn real<T: Real>(self) -> T {
        T::of(self.into())
    }
    #[inline(always)]
    fn whole_mean(self, _count: u32) -> Self {
        0.0
    }
}

impl Total for i64 {
    #[inline(always)]
    fn of(count: u32) -> Self {
        count.into()
    }
    #[inline(always)]
    fn real<T: Real>(self) -> T {
        T::whole(self)
    }
    #[inline(always)]
    fn whole_mean(self, count: u32) -> Self {
        let half_up = self.unsigned_abs() + u64::from(count / 2);
        let size = match u32::try_from(half_up) {
            Ok(half_up) => half_up.checked_div(count).map(u64::from),
            Err(_) => half_up.checked_div(count.into()),
        };
        let size = size.unwrap_or(0) as Self;
        if self < 0 { -size } else { size }
    }
}

impl Number for f32 {
    type Total = f32;
    type Factor = f32;
    const IS_EXACT: bool = false;
    const HEADROOM: f32 = 4096.0;

    #[inline(always)]
    fn of(count: u8) -> Self {
        count.into()
    }
    #[inline(always)]
    fn near(value: f32) -> Self {
        value
    }
    #[inline(always)]
    fn real(self) -> f32 {
        self
    }
    #[inline(always)]
    fn total(self) -> f32 {
        self
    }
    #[inline(always)]
    fn narrowed(total: f32) -> Self {
        total
    }
    #[inline(always)]
    fn magnified(self, origin: Self, magnification: Self, rest: Self) -> Self {
        (self - origin) * magnification - rest
    }
    #[inline(always)]
    fn square(self) -> f32 {
        self * self
    }
    #[inline(always)]
    fn reduced_square(self) -> Self {
        self * self * (1.0 / 16_777_216.0)
    }
    #[inline(always)]
    fn product(self, sum: Self) -> f32 {
        self * sum
    }
    #[inline(always)]
    fn product_with_two(self, first: Self, second: Self) -> f32 {
        self * (first + second)
    }
    #[inline(always)]
    fn level(self, _count: i32, gain: f32) -> Option<i32> {
        (!self.is_nan()).then_some((self * gain) as i32)
    }
    #[inline(always)]
    fn factor(factor: f32) -> f32 {
        factor
    }
    #[inline(always)]
    fn scaled(squares: f32, factor: &f32) -> f32 {
        squares * factor
    }
    #[inline(always)]
    fn scaled_product(self, other: Self, factor: &f32) -> f32 {
        self * other * factor
    }
}

impl Number for i32 {
    type Total = i64;
    type Factor = ShortFloat;
    const IS_EXACT: bool = true;
    /// Just under 2²⁷, which leaves room for a sum of eight.
    const HEADROOM: f32 = 1.3e8;

    #[inline(always)]
    fn of(count: u8) -> Self {
        count.into()
    }
    #[inline(always)]
    fn near(value: f32) -> Self {
        value as Self
    }
    #[inline(always)]
    fn real(self) -> f32 {
        self as f32
    }
    #[inline(always)]
    fn total(self) -> i64 {
        self.into()
    }
    #[inline(always)]
    fn narrowed(total: i64) -> Self {
        total as Self
    }
    #[inline(always)]
    fn magnified(self, origin: Self, magnification: Self, rest: Self) -> Self {
        (self - origin).wrapping_mul(magnification).wrapping_sub(rest)
    }
    #[inline(always)]
    fn square(self) -> i64 {
        self.wrapping_mul(self).cast_unsigned().into()
    }
    #[inline(always)]
    fn reduced_square(self) -> Self {
        let high = self >> 12;
        let low = self & 0xfff;
        high * high + ((high * low) >> 11)
    }
    #[inline(always)]
    fn product(self, sum: Self) -> i64 {
        (i64::from((self >> 8) * sum) << 8) + i64::from((self & 0xff) * sum)
    }
    #[inline(always)]
    fn product_with_two(self, first: Self, second: Self) -> i64 {
        // The product can reach 2³¹, and so fits an `i32` only when negated.
        -i64::from(self * (-first - second))
    }
    #[inline(always)]
    fn level(self, count: i32, _gain: f32) -> Option<i32> {
        Some(self * count)
    }
    #[inline(always)]
    fn factor(factor: f32) -> ShortFloat {
        ShortFloat::of(factor)
    }
    #[inline(always)]
    fn scaled(squares: i64, factor: &ShortFloat) -> f32 {
        factor.times(squares.cast_unsigned())
    }
    #[inline(always)]
    fn scaled_product(self, other: Self, factor: &ShortFloat) -> f32 {
        factor.times_product(self, other)
    }
}

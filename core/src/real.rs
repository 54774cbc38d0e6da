use core::fmt::Debug;
use core::iter::Sum;
use core::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

mod sealed {
    pub trait Sealed {}
}

/// `f32` or `f64`. Sealed, so that methods can be added without a break.
pub trait Real:
    sealed::Sealed
    + Copy
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + Sum
    + 'static
{
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
    /// The gap between 1 and the next number.
    const EPSILON: Self;
    /// The smallest positive number with full precision.
    const TINY: Self;
    /// Relative differences below this are taken for rounding error in a long sum.
    const NOISE: Self;

    /// The nearest value to `value`.
    fn of(value: f64) -> Self;
    /// The nearest value to a count.
    fn count(count: usize) -> Self;
    /// The nearest value to an integer.
    fn whole(value: i64) -> Self;
    /// The same value as `f64`.
    fn widen(self) -> f64;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The complementary error function.
    fn erfc(self) -> Self;
    /// Neither NaN nor infinite.
    fn is_finite(self) -> bool;

    /// The larger of two numbers.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    /// The smaller of two numbers.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// The square.
    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }
}

macro_rules! real {
    ($type:ty, $noise:expr, $sqrt:path, $erfc:path) => {
        impl sealed::Sealed for $type {}
        impl Real for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = <$type>::EPSILON;
            const TINY: Self = <$type>::MIN_POSITIVE;
            const NOISE: Self = $noise;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn count(count: usize) -> Self {
                count as Self
            }
            #[inline(always)]
            fn whole(value: i64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn abs(self) -> Self {
                <$type>::abs(self)
            }
            #[inline]
            fn sqrt(self) -> Self {
                $sqrt(self)
            }
            #[inline]
            fn erfc(self) -> Self {
                $erfc(self)
            }
            #[inline(always)]
            fn is_finite(self) -> bool {
                <$type>::is_finite(self)
            }
        }
    };
}

real!(f32, 1e-5, libm::sqrtf, libm::erfcf);
real!(f64, 1e-11, libm::sqrt, libm::erfc);

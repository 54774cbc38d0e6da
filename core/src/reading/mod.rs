//! The types in which sensors give their readings.

pub(crate) mod number;
mod short_float;

use number::Number;

mod sealed {
    pub trait Sealed: Copy {
        type Number: super::Number;

        /// The reading, less a constant that brings integers within the range of `i16`.
        fn number(self) -> Self::Number;

        /// The frame itself, if it is of floats.
        fn floats(_frame: &[Self]) -> Option<&[f32]> {
            None
        }
    }
}

pub(crate) use sealed::Sealed;

/// `f32`, or a [`Raw`] integer. Choose `f32` on a chip with a floating-point unit.
pub trait Reading: Sealed {}

/// `i16`, `u16` or `u8`, which are summed exactly and with hardly any floating point.
pub trait Raw: Reading + Sealed<Number = i32> {}

impl Reading for f32 {}

impl Sealed for f32 {
    type Number = f32;

    #[inline(always)]
    fn number(self) -> f32 {
        self
    }

    fn floats(frame: &[f32]) -> Option<&[f32]> {
        Some(frame)
    }
}

macro_rules! raw {
    ($type:ty, $middle:expr) => {
        impl Reading for $type {}
        impl Raw for $type {}
        impl Sealed for $type {
            type Number = i32;

            #[inline(always)]
            fn number(self) -> i32 {
                i32::from(self) - $middle
            }
        }
    };
}

raw!(i16, 0);
raw!(u16, 0x8000);
raw!(u8, 0);

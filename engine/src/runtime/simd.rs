//! Vector instructions, chosen when the program runs.
//!
//! Kernels are ordinary loops over fixed-size lanes, compiled once for each instruction set. They
//! never fuse or reorder arithmetic, so every set gives the same bits.

use std::ops::{Add, AddAssign, Mul, Sub};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use pulp::Arch;

/// A ceiling on the instructions that kernels use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// What every processor of the architecture has.
    Plain,
    /// AVX2 at most, on x86-64.
    Avx2,
    /// The best that this processor has.
    Best,
}

static LEVEL: AtomicU8 = AtomicU8::new(Level::Best as u8);

/// Sets the ceiling for the whole process, so that tests can compare the paths.
pub fn limit(level: Level) {
    LEVEL.store(level as u8, Relaxed);
}

#[inline(always)]
fn chosen() -> Arch {
    match LEVEL.load(Relaxed) {
        level if level == Level::Plain as u8 => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        level if level == Level::Avx2 as u8 => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    }
}

/// Runs `kernel`, which must be marked `#[inline(always)]` like all it calls, with vector
/// instructions.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    chosen().dispatch(kernel)
}

/// Keeps the compiler from vectorising the loop that calls it across its turns. Over values that are lanes
/// already, that takes gathers and scatters, which are several times slower than the loop as it is written.
#[inline(always)]
pub fn turn_by_turn() {
    std::hint::black_box(());
}

/// One or more numbers that go through the same arithmetic side by side.
pub trait Lanes:
    'static
    + Copy
    + PartialEq
    + Send
    + Sync
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    /// The number of lanes.
    const WIDTH: usize;

    /// Fills each lane from its number.
    fn from_fn(lane: impl FnMut(usize) -> f64) -> Self;

    /// The number in one lane.
    fn lane(&self, lane: usize) -> f64;

    /// The same number in every lane.
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::from_fn(|_| value)
    }

    /// Applies `change` to each lane.
    #[inline(always)]
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| change(self.lane(lane)))
    }

    /// Combines two values lane by lane.
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|lane| combine(self.lane(lane), other.lane(lane)))
    }

    /// The sum of the lanes.
    #[inline(always)]
    fn total(self) -> f64 {
        (0..Self::WIDTH).map(|lane| self.lane(lane)).sum()
    }
}

impl Lanes for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
        lane(0)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
}

macro_rules! lanes {
    ($doc:literal, $name:ident, $width:literal, $align:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(align($align))]
        pub struct $name(pub [f64; $width]);

        impl Default for $name {
            fn default() -> Self {
                Self::splat(0.0)
            }
        }

        impl Lanes for $name {
            const WIDTH: usize = $width;

            #[inline(always)]
            fn from_fn(mut lane: impl FnMut(usize) -> f64) -> Self {
                // `array::from_fn` is not always inlined, and would then lose the vector instructions.
                let mut lanes = [0.0; $width];
                for (index, value) in lanes.iter_mut().enumerate() {
                    *value = lane(index);
                }
                Self(lanes)
            }

            #[inline(always)]
            fn lane(&self, lane: usize) -> f64 {
                self.0[lane]
            }
        }

        impl AddAssign for $name {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        lanes!($name, Add, add);
        lanes!($name, Sub, sub);
        lanes!($name, Mul, mul);
    };
    ($name:ident, $trait:ident, $method:ident) => {
        impl $trait for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    };
}

lanes!("Two lanes.", Narrow, 2, 16);
lanes!("Eight lanes: one cache line.", Wide, 8, 64);
lanes!("Thirty-two lanes: as many as the registers hold.", ExtraWide, 32, 64);

/// The number of lanes in [`Wide`].
pub const WIDE: usize = Wide::WIDTH;

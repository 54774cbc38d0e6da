//! What is kept for each pixel, in fixed point so that no chip needs floats for it.

use crate::reading::Reading;
use crate::reading::number::Number;

/// Readings become levels of at most this size, so that sums of seven fit an `i32`.
const FULL_LEVEL: i32 = 1 << 28;
/// The level of one count of an integer reading.
pub const COUNT: i32 = 1 << 12;
/// A residual of one standard deviation.
pub const DEVIATION: i32 = 16;
/// A lone pixel that stays this far from its background is faulty.
const FAR: i32 = 6 * DEVIATION;
/// One pixel counts for no more than this, unless its neighbours bear it out.
pub const CREDIBLE: i32 = 3 * DEVIATION;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum State {
    /// It has no background yet.
    New,
    Quiet,
    /// It lies in a spot, and so teaches nothing about the background.
    InSpot,
    Stuck,
    /// The caller has masked it.
    Dead,
}

/// The memory of a [`Detector`](super::Detector) for one pixel: 12 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Pixel {
    pub(super) background: i32,
    /// The mean size of its residuals, as a level.
    pub(super) noise: i32,
    /// In sixteenths of a standard deviation.
    pub(super) residual: i8,
    /// A hash of the last reading.
    fingerprint: u8,
    /// For how many frames running it has looked faulty.
    pub(super) suspicion: u8,
    pub(super) state: State,
}

/// The level of a reading, unless that is NaN. `gain` is the level of a float of 1.
#[inline(always)]
pub fn level<R: Reading>(reading: R, gain: f32) -> Option<i32> {
    reading.number().level(COUNT, gain).map(|level| level.clamp(-FULL_LEVEL, FULL_LEVEL))
}

/// The gain at which `full_scale` has the largest level.
pub fn gain(full_scale: f32) -> f32 {
    FULL_LEVEL as f32 / full_scale
}

impl Pixel {
    /// A pixel about which nothing is known.
    pub const NEW: Self =
        Self { background: 0, noise: 0, residual: 0, fingerprint: 0, suspicion: 0, state: State::New };

    /// Drops all but its noise.
    pub(super) fn forget(&mut self, state: State) {
        *self = Self { noise: self.noise, state, ..Self::NEW };
    }

    pub(super) fn begin(&mut self, background: i32) {
        self.move_background(background);
        self.state = State::Quiet;
    }

    /// Notes a reading, and says whether it seems to equal the last.
    pub(super) fn repeats(&mut self, level: i32) -> bool {
        let fingerprint = (level.cast_unsigned().wrapping_mul(0x9e37_79b1) >> 24) as u8;
        core::mem::replace(&mut self.fingerprint, fingerprint) == fingerprint
    }

    pub(super) fn move_background(&mut self, change: i32) {
        self.background = self.background.saturating_add(change).clamp(-FULL_LEVEL, FULL_LEVEL);
    }

    /// Whether the last frame left it far from its background, and in no spot.
    pub(super) fn is_alone_and_far(&self) -> bool {
        self.state != State::InSpot && i32::from(self.residual).abs() > FAR
    }

    /// The level of one unit of residual. The mean size of normal noise is 0.8 deviations.
    pub(super) fn step(&self) -> i32 {
        (self.noise.saturating_add(self.noise / 4) / DEVIATION).max(1)
    }
}

//! What is kept for each pixel, in fixed point so that no chip needs floats for it.

use crate::reading::Reading;
use crate::reading::number::Number;

/// Readings become levels of at most this size, so that sums of seven fit an `i32`.
pub const FULL_LEVEL: i32 = 1 << 28;
/// The level of one count of an integer reading.
pub const COUNT: i32 = 1 << 12;
/// A residual of one standard deviation.
pub const DEVIATION: i32 = 16;
/// One pixel counts for no more than this, unless its neighbours bear it out.
pub const CREDIBLE: i32 = 3 * DEVIATION;
/// A lone pixel that stays this far from its background is faulty.
const FAR: i32 = 6 * DEVIATION;
/// No residual is larger. Two pixels side by side that are this hot are a spot.
pub const EXTREME: i32 = 24 * DEVIATION;
/// A pixel that has missed this many frames running is silent.
const SILENT_AFTER: u8 = 16;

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

/// The memory of a [`Detector`](super::Detector) for one pixel: 16 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Pixel {
    pub(super) background: i32,
    /// The mean size of its residuals, as a level.
    pub(super) noise: i32,
    /// In sixteenths of a standard deviation.
    pub(super) residual: i16,
    /// The sum of the residuals that have lately moved its background.
    pub(super) drift: i16,
    /// The readings that agreed with its background, less those that did not while it was learning.
    pub(super) votes: u8,
    /// A hash of the last reading. While it gives none, the number of frames that it has missed.
    fingerprint: u8,
    /// For how many frames running it has looked faulty, or [`Self::MISSING`].
    suspicion: u8,
    pub(super) state: State,
}

/// The level of a reading, unless that is NaN. `gain` is the level of a float of 1.
#[inline(always)]
pub fn level<R: Reading>(reading: R, gain: f32) -> Option<i32> {
    reading.number().level(COUNT, gain).map(bounded)
}

/// The nearest value that is a level.
#[inline(always)]
pub fn bounded(level: i32) -> i32 {
    level.clamp(-FULL_LEVEL, FULL_LEVEL - 1)
}

/// The gain at which `full_scale` has the largest level.
pub fn gain(full_scale: f32) -> f32 {
    FULL_LEVEL as f32 / full_scale
}

/// The standard deviation of normal noise whose mean size is `noise`.
#[inline(always)]
pub fn deviation(noise: i32) -> i32 {
    noise + (noise >> 2)
}

#[inline(always)]
fn fingerprint(level: i32) -> u8 {
    (level.cast_unsigned().wrapping_mul(0x9e37_79b1) >> 24) as u8
}

impl Pixel {
    /// A pixel about which nothing is known. All its bytes are 0, so a `static` of them takes no flash.
    pub const NEW: Self = Self {
        background: 0,
        noise: 0,
        residual: 0,
        drift: 0,
        votes: 0,
        fingerprint: 0,
        suspicion: 0,
        state: State::New,
    };
    /// In place of its suspicion, when its last reading was NaN.
    const MISSING: u8 = u8::MAX;
    /// Suspicion grows no further.
    const MOST_SUSPICION: u8 = Self::MISSING - 1;

    /// Drops all but its noise.
    pub(super) fn forget(&mut self, state: State) {
        *self = Self { noise: self.noise, state, ..Self::NEW };
    }

    /// Takes a new `background`, which rests on this many readings.
    pub(super) fn begin(&mut self, background: i32, votes: u8) {
        *self = Self {
            background: bounded(background),
            residual: 0,
            drift: 0,
            votes,
            state: State::Quiet,
            ..*self
        };
    }

    /// Whether a reading seems to equal the last.
    #[inline(always)]
    pub(super) fn would_repeat(&self, level: i32) -> bool {
        self.fingerprint == fingerprint(level)
    }

    /// As that, and notes the reading.
    #[inline(always)]
    pub(super) fn repeats(&mut self, level: i32) -> bool {
        core::mem::replace(&mut self.fingerprint, fingerprint(level)) == fingerprint(level)
    }

    /// Notes whether a reading looks like a fault.
    #[inline(always)]
    pub(super) fn suspect(&mut self, is_suspect: bool) {
        // One more than `MISSING` is 0.
        self.suspicion =
            if is_suspect { self.suspicion.wrapping_add(1).min(Self::MOST_SUSPICION) } else { 0 };
    }

    /// Notes a frame in which it gave no reading.
    pub(super) fn miss(&mut self) {
        let missed = if self.suspicion == Self::MISSING { self.fingerprint } else { 0 };
        self.fingerprint = missed.saturating_add(1);
        self.suspicion = Self::MISSING;
        self.residual = 0;
    }

    #[inline(always)]
    pub(super) fn is_stuck(&self, after_frames: u8) -> bool {
        (after_frames..Self::MISSING).contains(&self.suspicion)
    }

    pub(super) fn is_silent(&self) -> bool {
        self.suspicion == Self::MISSING && self.fingerprint >= SILENT_AFTER
    }

    /// Whether in the last frame it was quiet, or only lay beside a spot.
    #[inline(always)]
    pub(super) fn shows_background(&self) -> bool {
        self.state == State::Quiet
            || (self.state == State::InSpot && i32::from(self.residual).abs() <= 2 * DEVIATION)
    }

    /// Whether the last frame left it far from its background, and in no spot.
    #[inline(always)]
    pub(super) fn is_alone_and_far(&self) -> bool {
        self.state != State::InSpot && i32::from(self.residual).abs() > FAR
    }
}

//! Whether a frame holds readings at all.

use super::pixel::{Pixel, State, level};
use crate::reading::Reading;

/// Zeros are no readings if every other value is this many of the sensor's steps away from them.
const GAP_STEPS: u32 = 4;

/// What can be said of a frame without a background. Masked pixels do not count.
#[derive(Clone, Copy, Debug)]
pub struct Inspection {
    pub pixels: usize,
    /// How many gave a number.
    pub read: usize,
    /// The smallest step between two levels that follow each other, zeros apart.
    pub grain: u32,
    /// It is the same for the same frame.
    pub hash: u32,
    zeros: usize,
    /// The size of the level nearest to 0.
    smallest: u32,
}

impl Inspection {
    #[inline(never)]
    pub fn of<R: Reading>(pixels: &[Pixel], frame: &[R], gain: f32) -> Self {
        let mut masked = 0;
        let mut missing = 0;
        let mut zeros = 0;
        let mut hash: i32 = 0;
        // It is kept less 1, which makes a step of 0 the largest.
        let mut grain = u32::MAX - 1;
        let mut smallest = u32::MAX;
        let mut last = None;
        for (pixel, &reading) in pixels.iter().zip(frame) {
            match level(reading, gain) {
                _ if pixel.state == State::Dead => masked += 1,
                None => missing += 1,
                Some(0) => zeros += 1,
                Some(level) => {
                    grain = grain.min(level.abs_diff(last.replace(level).unwrap_or(level)).wrapping_sub(1));
                    smallest = smallest.min(level.unsigned_abs());
                    hash = hash.rotate_left(7).wrapping_add(level);
                }
            }
        }
        let pixels = pixels.len() - masked;
        Self { pixels, read: pixels - missing, grain: grain + 1, hash: hash.cast_unsigned(), zeros, smallest }
    }

    /// It has none if it is mostly NaN, is one value throughout, or was only partly written over zeros.
    pub fn has_data(&self) -> bool {
        let is_flat = self.zeros == self.read || (self.zeros == 0 && self.grain == u32::MAX);
        let is_half_written = self.zeros >= self.read.div_ceil(4) && self.smallest / GAP_STEPS > self.grain;
        self.read >= self.pixels.div_ceil(4) && !is_flat && !is_half_written
    }
}

//! Ghosts: spots that show something which was learnt as background, and has left.
//!
//! A real spot adds edges to the frame. The edges of a ghost are in the background, so there the
//! frame is the smoother of the two.

use super::background::Frame;
use super::patch::Bounds;
use super::pixel::{CREDIBLE, DEVIATION, Pixel, State};
use super::report::Sign;
use crate::reading::Reading;

/// Steps between pixels are cut off here, in units of up to a residual's, so that squares fit an `i32`.
const STEEPEST: i32 = 1 << 15;
/// The outline of a spot is where the residuals of two neighbours differ by this much. For a cold one,
/// which is more often a ghost, half of it will do.
const HOT_OUTLINE: i32 = 6 * DEVIATION;
/// No more pairs of neighbours are summed, which bounds the work. In a larger area, only the outline is.
const MOST_PAIRS: usize = 160;

/// Sums of squared steps between neighbours, as in Geary's c.
#[derive(Clone, Copy, Default)]
struct Roughness {
    pairs: usize,
    frame: i64,
    background: i64,
}

impl Roughness {
    fn add(&mut self, frame: i64, background: i64) {
        self.pairs += 1;
        self.frame += frame;
        self.background += background;
    }
}

/// The pixels in and around a spot.
pub struct Area<'a, R> {
    pub frame: Frame<'a, R>,
    pub bounds: Bounds,
    pub sign: Sign,
}

impl<R: Reading> Area<'_, R> {
    /// Whether it looks like a ghost in this frame. `step` is the level of one unit of residual, and
    /// backgrounds are means over `memory` frames.
    #[inline(never)]
    pub fn is_ghost(&self, pixels: &[Pixel], step: i32, memory: u32) -> bool {
        self.undoes_drift(pixels, memory) || self.is_smoother(pixels, step)
    }

    /// Whether the frame is back where the background was before it last drifted.
    fn undoes_drift(&self, pixels: &[Pixel], memory: u32) -> bool {
        let mut residuals: i64 = 0;
        let mut drifts: i64 = 0;
        for pixel in self.bounds.with_margin(self.frame.shape).flat_map(|run| pixels.get(run).unwrap_or(&[]))
        {
            residuals += i64::from(pixel.residual);
            drifts += i64::from(pixel.drift);
        }
        let residuals = residuals * i64::from(memory);
        (residuals + drifts).abs() < residuals.abs() / 3
    }

    fn is_smoother(&self, pixels: &[Pixel], step: i32) -> bool {
        let shape = self.frame.shape;
        let is_small = self.bounds.with_margin(shape).map(|run| run.len()).sum::<usize>() <= MOST_PAIRS / 2;
        let outline_step = if self.sign == Sign::Hot { HOT_OUTLINE } else { CREDIBLE };
        let shift = step.max(1).ilog2();
        let squared = |step: i32| i64::from((step >> shift).clamp(-STEEPEST, STEEPEST).pow(2));
        let noise = 2 * squared(DEVIATION.saturating_mul(step));
        let mut all = Roughness::default();
        let mut outline = Roughness::default();
        let mut add_pair = |unit: usize, other: usize, is_outline: bool| {
            let [first, second] = [pixels.get(unit)?, pixels.get(other)?];
            if first.votes > 0 && second.votes > 0 && all.pairs < MOST_PAIRS {
                let in_frame = squared(self.frame.level(unit)? - self.frame.level(other)?) - noise;
                let in_background = squared(first.background - second.background);
                all.add(in_frame, in_background);
                if is_outline {
                    outline.add(in_frame, in_background);
                }
            }
            Some(())
        };
        for (row, run) in self.bounds.with_margin(shape).enumerate() {
            // Each pixel is paired with the one to its left, and with the one above it.
            for (first, back) in
                [(run.start + 1, 1), (if row > 0 { run.start } else { run.end }, shape.columns)]
            {
                let own = pixels.get(first..run.end).unwrap_or(&[]);
                let others = pixels.get(first.wrapping_sub(back)..).unwrap_or(&[]);
                for (unit, (own, other)) in (first..).zip(own.iter().zip(others)) {
                    let is_outline =
                        (i32::from(own.residual) - i32::from(other.residual)).abs() > outline_step;
                    if is_small || is_outline {
                        add_pair(unit, unit - back, is_outline);
                    }
                }
            }
        }
        // A person can hide some clutter, so what is warm must remove much of it.
        let is_far_smoother =
            |sums: Roughness| 3 * sums.frame < 2 * sums.background && sums.background > 4 * noise;
        match self.sign {
            Sign::Cold => all.frame < all.background,
            Sign::Hot => is_far_smoother(all) || is_far_smoother(outline),
        }
    }

    /// Makes its pixels learn their background again, except those of a spot of the other sign. What
    /// has left also moved, so their noise is brought back near the `typical`.
    pub fn forget(&self, pixels: &mut [Pixel], typical: i32) {
        for run in self.bounds.with_margin(self.frame.shape) {
            for pixel in pixels.get_mut(run).unwrap_or(&mut []) {
                if pixel.state != State::Dead && i32::from(pixel.residual) * (self.sign as i32) > -CREDIBLE {
                    pixel.forget(State::New);
                    pixel.noise = pixel.noise.max(typical).min(2 * typical);
                }
            }
        }
    }
}

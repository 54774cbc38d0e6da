//! The background as a whole: what is measured once for a frame, before its pixels are compared.

use super::comparison::{Comparison, Stripe};
use super::median::{SAMPLES, median, sampled, scattered};
use super::offsets::{Likeness, Offsets, Sample, follow, spread_about};
use super::pixel::{DEVIATION, EXTREME, FULL_LEVEL, Pixel, deviation, level};
use crate::reading::Reading;
use crate::sensor::sweep::Shape;

/// The first frames only give a background, against which noise can then be measured.
const FIRST_FRAMES: u32 = 4;
/// A pixel's noise is a running mean over 2 to this power of frames.
const NOISE_MEMORY_BITS: u32 = 7;
/// The level and spread of frames are running means over this many.
const FRAME_MEMORY: u32 = 64;
/// No pixel is called stuck sooner.
const FEWEST_SUSPECT_FRAMES: u8 = 8;
/// If more readings than this share repeat the last, a sensor is too coarse for that to be a fault.
const MOST_REPEATS: f32 = 0.6;
/// The chance that a sound pixel repeats itself for long enough to be called stuck.
const STUCK_BY_CHANCE: f32 = 1e-9;

/// A frame, with what is needed to read it.
#[derive(Clone, Copy)]
pub struct Frame<'a, R> {
    pub shape: Shape,
    pub readings: &'a [R],
    pub gain: f32,
}

impl<R: Reading> Frame<'_, R> {
    #[inline(always)]
    pub fn level(&self, unit: usize) -> Option<i32> {
        level(*self.readings.get(unit)?, self.gain)
    }
}

/// How far learning has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The sensor's noise is being measured.
    Measuring,
    /// The scores of quiet frames are being collected.
    Scoring,
    Watching,
}

/// What the pixels' backgrounds have in common.
#[derive(Clone, Copy, Debug)]
pub struct Background {
    /// How many frames it has taken in.
    pub frames: u32,
    pub offsets: Offsets,
    /// The median of the pixels' noise.
    pub typical_noise: i32,
    /// The smallest step that readings take. Rounding to it is the least noise that they can have.
    pub grain: i32,
    /// The share of readings that equal the pixel's last.
    pub repeats: f32,
    pub is_repeat_suspect: bool,
    pub stuck_after: u8,
    /// The sum of all residuals that have moved a background. With skewed noise they lean one way
    /// about the median, and would carry every background off unless this were fed back.
    excess: i32,
}

impl Background {
    pub const NEW: Self = Self {
        frames: 0,
        offsets: Offsets { frame: None, jitter: 0, spread: 0, stripe: 0, row_limit: 0 },
        typical_noise: 0,
        grain: FULL_LEVEL,
        repeats: 0.0,
        is_repeat_suspect: false,
        stuck_after: u8::MAX,
        excess: 0,
    };

    /// No pixel's noise is taken to be less.
    fn least_noise(&self) -> i32 {
        (self.typical_noise / 2).max(self.grain / 4).max(DEVIATION)
    }

    /// The level of one unit of a typical pixel's residual.
    pub fn typical_step(&self) -> i32 {
        deviation(self.typical_noise.max(self.least_noise())) / DEVIATION
    }

    /// Settles when a pixel counts as stuck, from how often readings have repeated.
    pub fn settle_repeats(&mut self) {
        self.is_repeat_suspect = self.repeats <= MOST_REPEATS;
        // Pixels differ in how often they repeat, for which the square root of the mean allows.
        let frames = 2.0 * libm::logf(STUCK_BY_CHANCE) / libm::logf(self.repeats);
        self.stuck_after = FEWEST_SUSPECT_FRAMES.max(if self.is_repeat_suspect { frames as u8 } else { 0 });
    }

    /// Judges a frame as a whole, and gives its rough offset.
    #[inline(never)]
    pub fn compare<R: Reading>(
        &mut self,
        pixels: &mut [Pixel],
        frame: Frame<R>,
        turn: u32,
    ) -> (Likeness, i32) {
        let change_at = |unit: usize| {
            // A pixel that is frozen would vouch for any frame.
            let level = frame.level(unit)?;
            let is_frozen = |pixel: &Pixel| pixel.is_stuck(self.stuck_after) && pixel.would_repeat(level);
            let pixel = pixels.get(unit).filter(|pixel| pixel.votes > 0 && !is_frozen(pixel))?;
            Some((
                level - pixel.background,
                deviation(pixel.noise.max(self.typical_noise).max(self.least_noise())),
            ))
        };
        let sample = |unit: usize| {
            let (change, deviation) = change_at(unit)?;
            let beside = change_at(
                unit + if (unit ^ turn as usize).is_multiple_of(2) { 1 } else { frame.shape.columns },
            );
            Some(Sample { change, deviation, beside: beside.map_or(change, |beside| beside.0) })
        };
        let mut samples = [Sample::default(); SAMPLES];
        let taken = samples.iter_mut().zip(scattered(pixels.len(), turn).filter_map(sample));
        let count = taken.map(|(slot, sample)| *slot = sample).count();
        let samples = samples.get(..count).unwrap_or(&[]);
        let least = deviation(self.grain / 4).max(DEVIATION);
        let (likeness, centre) = self.offsets.compare(samples, least, self.frames.min(FRAME_MEMORY) as i32);
        if self.offsets.spread == 0 && self.frames >= FIRST_FRAMES {
            self.offsets.spread = spread_about(samples, centre, i32::MAX).max(least);
            self.typical_noise = self.offsets.spread / 5 * 4;
            pixels.iter_mut().for_each(|pixel| pixel.noise = self.typical_noise);
        }
        (likeness, centre)
    }

    /// Removes the offsets of the frame, which is about `centre`, and of each row. Then it gives each
    /// pixel its residual, and lets the quiet ones teach.
    #[inline(never)]
    pub fn take<R: Reading>(
        &mut self,
        pixels: &mut [Pixel],
        frame: Frame<R>,
        centre: i32,
        stage: Stage,
        memory: u32,
    ) {
        self.frames = self.frames.saturating_add(1);
        let Shape { rows, columns } = frame.shape;
        let units = |row: usize| row * columns..(row + 1) * columns;
        let offsets = self.offsets;
        let of_row = |pixels: &[Pixel], row: usize| {
            offsets.of_row(pixels.get(units(row))?, frame.readings.get(units(row))?, frame.gain, centre)
        };
        let mut of_rows = [None; SAMPLES];
        of_rows.iter_mut().zip(sampled(rows)).for_each(|(slot, row)| *slot = of_row(pixels, row));
        let (middle, count) = median(of_rows.iter().flatten().copied());
        let offset = if count > 0 { middle } else { centre };
        self.offsets.frame = Some(offset);
        let noises = scattered(pixels.len(), 0).filter_map(|unit| pixels.get(unit));
        let (noise, count) = median(noises.filter(|pixel| pixel.votes > 0).map(|pixel| pixel.noise));
        if count > 0 {
            self.typical_noise = noise;
        }
        let measured = self.frames.saturating_sub(FIRST_FRAMES) as i32;
        if stage == Stage::Measuring {
            let mut size = 0;
            for (row, own) in (1..).zip(of_rows.iter().flatten()) {
                follow(&mut size, (own - offset).abs(), row);
            }
            self.offsets.learn_stripes(size, self.typical_noise, columns, measured.min(FRAME_MEMORY as i32));
        }
        let mut comparison = self.comparison(stage, memory, pixels.len());
        for row in 0..rows {
            let limit = self.offsets.row_limit;
            let known = of_rows.get(row).filter(|_| rows <= SAMPLES).copied();
            let own = if limit == 0 { None } else { known.unwrap_or_else(|| of_row(pixels, row)) };
            let level = own.map_or(0, |own| (own - offset).max(-limit).min(limit));
            let residual = level.checked_div(self.typical_step()).unwrap_or(0).clamp(-EXTREME, EXTREME);
            if let (Some(pixels), Some(readings)) =
                (pixels.get_mut(units(row)), frame.readings.get(units(row)))
            {
                comparison.take_row(pixels, readings, frame.gain, offset, Stripe { level, residual });
            }
        }
        self.excess = comparison.excess;
        if stage == Stage::Measuring && measured > 0 {
            self.repeats +=
                (comparison.repeats as f32 / pixels.len() as f32 - self.repeats) / measured as f32;
        }
    }

    fn comparison(&self, stage: Stage, memory: u32, cells: usize) -> Comparison {
        Comparison {
            is_watching: stage == Stage::Watching,
            memory: memory.min(u8::MAX.into()) as u8,
            noise_bits: self.frames.max(2).ilog2().min(NOISE_MEMORY_BITS),
            // Until noise is measured, no reading is outlying.
            least_noise: if self.offsets.spread > 0 { self.least_noise() } else { FULL_LEVEL },
            is_repeat_suspect: self.is_repeat_suspect,
            stuck_after: self.stuck_after,
            lean: self.excess.checked_div(cells as i32).unwrap_or(0).clamp(-DEVIATION, DEVIATION),
            excess: self.excess,
            repeats: 0,
        }
    }
}

//! Each pixel against its background: the residual that a reading leaves, and what it teaches.

use super::pixel::{CREDIBLE, DEVIATION, EXTREME, FULL_LEVEL, Pixel, State, bounded, deviation, level};
use crate::reading::Reading;

/// A background of no more readings is too rough to give a residual.
const ROUGH_VOTES: u8 = 8;
/// A reading further than this from the background is of something else.
const OUTLYING: i32 = 4 * DEVIATION;
/// How far a background may move at once. That allowance comes back at one sixteenth of a
/// deviation in a `memory` of frames, so what keeps warming faster becomes a spot.
const DRIFT_ALLOWANCE: i32 = 3 * DEVIATION;
/// A background that has moved further than this is drifting.
const DRIFTING: i32 = 10 * DEVIATION / 16;

/// What all pixels of a frame are compared by, and what they add up to.
pub struct Comparison {
    pub is_watching: bool,
    pub memory: u8,
    /// Noise is a running mean over 2 to this power of frames.
    pub noise_bits: u32,
    pub least_noise: i32,
    pub is_repeat_suspect: bool,
    pub stuck_after: u8,
    /// What is taken from each residual that teaches, to bring their `excess` back to 0.
    pub lean: i32,
    pub excess: i32,
    pub repeats: u32,
}

/// The offset of a row from the frame, as a level and as a residual.
#[derive(Clone, Copy)]
pub struct Stripe {
    pub level: i32,
    pub residual: i32,
}

impl Comparison {
    /// Takes the `readings` of a row, in a frame with this `offset`.
    #[inline(never)]
    pub fn take_row<R: Reading>(
        &mut self,
        pixels: &mut [Pixel],
        readings: &[R],
        gain: f32,
        offset: i32,
        stripe: Stripe,
    ) {
        let offset = offset + stripe.level;
        for (pixel, &reading) in pixels.iter_mut().zip(readings) {
            match (level(reading, gain), pixel.state) {
                (Some(level), State::Quiet | State::InSpot | State::Stuck) => {
                    self.take_reading(pixel, level, level - offset - pixel.background, &stripe);
                }
                (level, _) => self.take_other(pixel, level.map(|level| level - offset)),
            }
        }
    }

    /// For a pixel that has no background or no reading.
    #[cold]
    fn take_other(&self, pixel: &mut Pixel, level: Option<i32>) {
        match level {
            _ if pixel.state == State::Dead => {}
            None => pixel.miss(),
            Some(level) => {
                pixel.begin(level, 1);
                if pixel.noise == 0 {
                    pixel.noise = (4 * self.least_noise).min(FULL_LEVEL);
                }
            }
        }
    }

    /// Takes a `level` that lies `change` above the pixel's background.
    #[inline(always)]
    fn take_reading(&mut self, pixel: &mut Pixel, level: i32, change: i32, stripe: &Stripe) {
        let step = (deviation(pixel.noise.max(self.least_noise)) >> DEVIATION.ilog2()).max(1);
        let residual = change / step;
        let repeats = pixel.repeats(level);
        let was_far = pixel.is_alone_and_far();
        let state = core::mem::replace(&mut pixel.state, State::Quiet);
        if repeats || was_far {
            self.suspect(pixel, state, repeats, was_far);
        } else if state != State::InSpot || !pixel.is_stuck(1) || i32::from(pixel.residual).abs() <= OUTLYING
        {
            // A spot that passes over a faulty pixel neither clears it nor adds to the suspicion.
            pixel.suspect(false);
        }
        if state == State::Quiet && residual.abs() <= OUTLYING {
            self.teach(pixel, change, residual, step, stripe);
        } else if pixel.votes <= ROUGH_VOTES || !self.is_watching {
            vote_against(pixel, change, repeats && state == State::Stuck);
        }
        pixel.residual =
            if pixel.votes <= ROUGH_VOTES { 0 } else { residual.clamp(-EXTREME, EXTREME) as i16 };
    }

    #[inline(always)]
    fn suspect(&mut self, pixel: &mut Pixel, state: State, repeats: bool, was_far: bool) {
        self.repeats += u32::from(repeats);
        pixel.suspect(was_far || self.is_repeat_suspect);
        // What saturates the sensor repeats too, and must remain a spot.
        if pixel.is_stuck(self.stuck_after) && state != State::InSpot {
            pixel.state = State::Stuck;
        }
    }

    /// Lets the background and the noise follow a reading of the empty scene.
    #[inline(always)]
    fn teach(&mut self, pixel: &mut Pixel, change: i32, residual: i32, step: i32, stripe: &Stripe) {
        let memory = i32::from(self.memory).max(1);
        let mut drift = i32::from(pixel.drift);
        let movement = if self.is_watching && pixel.votes >= self.memory {
            let wanted = residual.clamp(-CREDIBLE, CREDIBLE) - self.lean + stripe.residual;
            drift -= drift.signum();
            let allowed = if (drift + wanted).abs() <= DRIFT_ALLOWANCE * memory { wanted } else { 0 };
            drift += allowed;
            pixel.drift = drift as i16;
            self.excess = self.excess.wrapping_add(allowed);
            allowed.wrapping_mul(step) / memory
        } else {
            pixel.votes = pixel.votes.saturating_add(1);
            (change + stripe.level) / memory.min(pixel.votes.into()).max(1)
        };
        pixel.background = bounded(pixel.background + movement);
        // A background that drifts lags behind, and would pass that off as noise.
        if (drift ^ change) < 0 || drift.abs() <= DRIFTING * memory {
            let doubled = (change.abs().min(FULL_LEVEL) - pixel.noise) >> (self.noise_bits - 1);
            pixel.noise += (doubled + 1) >> 1;
        }
    }
}

/// The majority vote of Boyer and Moore: a pixel is left with what it saw in most frames. One that
/// `is_frozen` has seen nothing.
#[inline(never)]
fn vote_against(pixel: &mut Pixel, change: i32, is_frozen: bool) {
    pixel.votes = if is_frozen { 0 } else { pixel.votes.saturating_sub(1) };
    if pixel.votes == 0 {
        let state = pixel.state;
        pixel.begin(pixel.background + change, 1);
        pixel.state = state;
    }
}

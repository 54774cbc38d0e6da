//! From scores to alarms.

use super::report::Spot;
use super::settings::Settings;

/// No threshold is lower, whatever a noiseless sensor taught.
const LOWEST_THRESHOLD: f32 = 3.0;
const EULER_GAMMA: f32 = 0.577_215_7;

/// The mean and spread of the squared scores of quiet frames. The square of the largest of many normal
/// sums follows Gumbel's law far more closely than the sum itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct QuietScores {
    count: f32,
    mean: f32,
    squares: f32,
}

impl QuietScores {
    pub fn add(&mut self, score: f32) {
        let square = score * score;
        let change = square - self.mean;
        self.count += 1.0;
        self.mean += change / self.count;
        self.squares += change * (square - self.mean);
    }

    /// The score that the share `rate` of quiet frames exceeds. The law's scale is taken two
    /// standard errors high, as it is used far beyond the data.
    pub fn threshold(&self, rate: f32) -> f32 {
        let scale = libm::sqrtf(6.0 * self.squares / (self.count - 1.0)) / core::f32::consts::PI;
        let caution = 1.0 + 2.0 / libm::sqrtf(self.count);
        libm::sqrtf(self.mean + caution * scale * (-libm::logf(rate) - EULER_GAMMA)).max(LOWEST_THRESHOLD)
    }
}

/// The recent sightings of spots of one sign.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sightings {
    /// A bit for each frame, with the latest lowest.
    history: u32,
    latest: Spot,
}

impl Sightings {
    /// Notes what a frame showed, and gives the spot to report.
    pub fn add(&mut self, seen: Option<Spot>, settings: &Settings) -> Option<Spot> {
        self.history = (self.history << 1) | u32::from(seen.is_some());
        self.latest = seen.unwrap_or(self.latest);
        let recent = self.history.wrapping_shl(u32::BITS - settings.among);
        (recent.count_ones() >= settings.needed).then_some(self.latest)
    }
}

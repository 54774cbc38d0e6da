//! What a whole frame or a whole row has in common, and whether a frame is still of the learnt scene.

use super::median::median;
use super::pixel::{FULL_LEVEL, Pixel, level};
use crate::reading::Reading;

/// A row that has fewer quiet pixels has no offset.
const FEWEST: usize = 3;
/// Rows have noise of their own if their offsets vary this many times more than pixels explain.
const STRIPED: f32 = 1.8;
/// A row's offset is believed up to this many times its mean size.
const PLAUSIBLE: i32 = 6;

/// How a frame as a whole compares with the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// Part of it is as it was. The rest, however large, may be a spot.
    Same,
    /// It can be searched for spots, but if it stays so the background is wrong: much of it is hot
    /// and much is cold, it has changed all over, or it has far less noise than was learnt.
    Doubtful,
    /// All of it has risen or fallen by the same step.
    Shifted,
    /// Hardly any of it is as it was.
    Different,
}

/// How far a pixel's reading lies from its background, and the deviation of its noise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub change: i32,
    pub deviation: i32,
    /// The change of a pixel beside it.
    pub beside: i32,
}

/// How many samples lie above the frame's offset, below it, and near it.
#[derive(Default)]
struct Tally {
    hot: usize,
    cold: usize,
    unchanged: usize,
    /// Those of the unchanged whose neighbour has changed.
    isolated: usize,
}

impl Tally {
    #[inline(never)]
    fn of(samples: &[Sample], centre: i32, row_limit: i32) -> Self {
        let mut tally = Self::default();
        for sample in samples {
            let limit = sample.deviation / 2 * 5 + row_limit / 3;
            if sample.change - centre > limit {
                tally.hot += 1;
            } else if centre - sample.change > limit {
                tally.cold += 1;
            } else {
                tally.unchanged += 1;
                tally.isolated += usize::from((sample.beside - centre).abs() > limit);
            }
        }
        tally
    }

    fn is_two_sided(&self) -> bool {
        16 * self.hot.min(self.cold) >= 3 * (self.hot + self.cold + self.unchanged)
    }

    /// Whether pixels are unchanged only by chance. Then a neighbour of theirs has changed nearly as
    /// often as any pixel, while beside a spot they lie together.
    fn is_speckled(&self) -> bool {
        let changed = self.hot + self.cold;
        let count = changed + self.unchanged;
        3 * changed >= count && 3 * self.isolated * count >= 2 * self.unchanged * changed
    }
}

/// The level of the frame, and how much frames and rows vary. All are levels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offsets {
    /// How far the last frame lay from the background as a whole, unless it is the first.
    pub frame: Option<i32>,
    /// The mean size of the step in that from one frame to the next.
    pub jitter: i32,
    /// The standard deviation of pixels about the frame's offset, with the noise of their rows.
    pub spread: i32,
    /// The mean size of a row's offset from the frame.
    pub stripe: i32,
    /// The largest such offset that is subtracted.
    pub row_limit: i32,
}

/// Moves a running `mean` over this many `frames` towards a `value`.
pub fn follow(mean: &mut i32, value: i32, frames: i32) {
    *mean += (value.min(FULL_LEVEL) - *mean).checked_div(frames).unwrap_or(0);
}

/// The median of the changes that lie within `reach` of `centre`, and how many there are.
#[inline(never)]
fn median_near(samples: &[Sample], centre: i32, reach: i32) -> (i32, usize) {
    median(samples.iter().map(|sample| sample.change).filter(|change| (change - centre).abs() <= reach))
}

/// The standard deviation about `centre` of the changes within `reach` of it, from their median size.
#[inline(never)]
pub fn spread_about(samples: &[Sample], centre: i32, reach: i32) -> i32 {
    let sizes = samples.iter().map(|sample| (sample.change - centre).abs());
    median(sizes.filter(|size| (1..=reach).contains(size))).0.min(FULL_LEVEL / 2) * 3 / 2
}

impl Offsets {
    /// Judges a frame from `samples` of it, and gives its rough offset. `least` is the deviation that
    /// rounding gives, and the running means are over this many `frames`.
    ///
    /// The offset is that of the pixels which stayed near the last one, however few they are. The
    /// median of all would take warmth over most of the frame for a cold spot in the rest.
    pub fn compare(&mut self, samples: &[Sample], least: i32, frames: i32) -> (Likeness, i32) {
        let (middle, count) = median_near(samples, 0, i32::MAX);
        let last = self.frame.unwrap_or(middle);
        if self.spread == 0 || count == 0 {
            return (Likeness::Same, if count == 0 { last } else { middle });
        }
        let reach = (3 * self.spread).saturating_add(5 * self.jitter);
        let (anchor, near) = median_near(samples, last, reach);
        let is_anchored = 16 * near >= count;
        let centre = if is_anchored { anchor } else { middle };
        let tally = Tally::of(samples, centre, self.row_limit);
        let changed = count - tally.unchanged;
        if !is_anchored && 8 * changed <= count {
            // The reach grows until it takes the step in, so a lasting one is accepted.
            follow(&mut self.jitter, reach, frames);
            return (Likeness::Shifted, last);
        }
        if !is_anchored {
            follow(&mut self.jitter, 0, frames);
        }
        if !is_anchored || (tally.is_two_sided() && 4 * changed > 3 * count) {
            return (Likeness::Different, last);
        }
        let spread = spread_about(samples, centre, reach).max(least);
        if tally.is_two_sided() || tally.is_speckled() || spread < self.spread / 3 {
            return (Likeness::Doubtful, centre);
        }
        follow(&mut self.spread, spread, frames);
        follow(&mut self.jitter, (centre - last).abs(), frames);
        (Likeness::Same, centre)
    }

    /// How far the quiet pixels of a row lie from their backgrounds on average, in a frame whose offset
    /// is about `centre`. Those far from that are left out.
    #[inline(never)]
    pub fn of_row<R: Reading>(
        &self,
        pixels: &[Pixel],
        readings: &[R],
        gain: f32,
        centre: i32,
    ) -> Option<i32> {
        let reach = if self.spread == 0 { i32::MAX } else { 4 * self.spread };
        let mut sum: i64 = 0;
        let mut count = 0;
        for (pixel, &reading) in pixels.iter().zip(readings).filter(|pair| pair.0.shows_background()) {
            let change = level(reading, gain).map(|level| level - pixel.background - centre);
            if let Some(change) = change.filter(|change| change.abs() <= reach) {
                sum += i64::from(change);
                count += 1;
            }
        }
        (count >= FEWEST).then(|| centre + (sum as f32 / count as f32) as i32)
    }

    /// Takes in the mean `size` of a frame's row offsets, where rows have `columns` pixels with this mean
    /// size of `noise`. Unless rows have noise of their own nothing is subtracted from them, since an
    /// offset also takes away part of a spot.
    pub fn learn_stripes(&mut self, size: i32, noise: i32, columns: usize, frames: i32) {
        follow(&mut self.stripe, size, frames);
        let chance = noise as f32 / libm::sqrtf(columns as f32);
        let is_striped = self.stripe as f32 > STRIPED * chance;
        self.row_limit = if is_striped { (PLAUSIBLE * self.stripe).min(FULL_LEVEL) } else { 0 };
    }
}

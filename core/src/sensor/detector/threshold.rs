//! The score that quiet frames seldom pass, from frames of which some were not quiet.

/// Scores are counted in bins of this width. The last also has all that are higher.
const WIDTH: f32 = 0.25;
const BINS: usize = 64;
/// A quiet frame is left out of the fit with this chance.
const TRIMMED: f32 = 3e-4;
/// How often the fit is repeated with the scores that the last one explains.
const REFITS: usize = 5;
/// A threshold is never below this share of that for independent pixels.
const LEAST_SHARE: f32 = 0.95;
const EULER_GAMMA: f32 = 0.577_215_7;

/// The law of the squared scores of quiet frames. The square of the largest of many normal sums
/// follows Gumbel's law far more closely than the sum itself.
#[derive(Clone, Copy, Debug)]
pub struct Gumbel {
    pub mean: f32,
    pub scale: f32,
}

impl Gumbel {
    /// The score that the share `rate` of quiet frames exceeds.
    fn quantile(&self, rate: f32) -> f32 {
        libm::sqrtf(self.mean + self.scale * (-libm::logf(rate) - EULER_GAMMA))
    }

    /// That score for a frame of this many `cells`, whatever a noiseless sensor taught.
    pub fn threshold(&self, rate: f32, cells: usize) -> f32 {
        self.quantile(rate).max(LEAST_SHARE * independent_threshold(rate, cells))
    }
}

/// The z that one of this many normal values passes, in either direction, with the chance `rate`.
pub fn independent_threshold(rate: f32, cells: usize) -> f32 {
    let square = 2.0 * libm::logf(2.0 * cells as f32 / rate);
    libm::sqrtf(square - libm::logf(core::f32::consts::TAU * square))
}

/// A histogram of the scores of frames.
#[derive(Clone, Debug)]
pub struct Scores {
    bins: [u16; BINS],
    pub count: u32,
}

impl Scores {
    pub const NONE: Self = Self { bins: [0; BINS], count: 0 };

    pub fn add(&mut self, score: f32) {
        let bin = &mut self.bins[((score / WIDTH) as usize).min(BINS - 1)];
        *bin = bin.saturating_add(1);
        self.count += 1;
    }

    /// The law of the quiet frames, unless they are fewer than a third or score implausibly high.
    ///
    /// The fit starts from the lowest scores, and takes in those that it explains.
    #[inline(never)]
    pub fn fit(&self) -> Option<Gumbel> {
        let mut below = 0;
        let quartile = self.bins.iter().position(|&frames| {
            below += u32::from(frames);
            4 * below >= self.count
        })?;
        let mut fit = self.fit_below(1.5 * WIDTH * (quartile + 1) as f32);
        for _ in 0..REFITS {
            fit = self.fit_below(fit.0.quantile(TRIMMED));
        }
        let (law, quiet) = fit;
        let is_plausible = 3.0 * quiet >= self.count as f32 && law.quantile(TRIMMED) < WIDTH * BINS as f32;
        // The scale is taken two standard errors high, as it is used far beyond the data.
        is_plausible.then(|| Gumbel { scale: law.scale * (1.0 + 2.0 / libm::sqrtf(quiet)), ..law })
    }

    /// The fit by moments to the scores below `limit`, and their number.
    fn fit_below(&self, limit: f32) -> (Gumbel, f32) {
        let mut count = 0.0;
        let mut mean = 0.0;
        let mut squares = 0.0;
        let bins = self.bins.iter().take(((limit / WIDTH) as usize).min(BINS - 2) + 1);
        for (bin, &frames) in bins.enumerate().filter(|bin| *bin.1 > 0) {
            let score = WIDTH * (bin as f32 + 0.5);
            let change = score * score - mean;
            count += f32::from(frames);
            mean += change * f32::from(frames) / count;
            squares += change * f32::from(frames) * (score * score - mean);
        }
        (Gumbel { mean, scale: libm::sqrtf(6.0 * squares / (count - 1.0)) / core::f32::consts::PI }, count)
    }
}

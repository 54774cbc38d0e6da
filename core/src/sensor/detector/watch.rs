use super::alarm::{QuietScores, Sightings};
use super::offsets::{RowNoise, SAMPLES, median, row_median, sampled};
use super::pixel::{COUNT, CREDIBLE, Pixel, State, gain, level};
use super::report::{Place, Report};
use super::scan::scan;
use super::settings::Settings;
use crate::Error;
use crate::reading::Reading;
use crate::reading::number::Number;
use crate::sensor::sweep::Shape;

/// The first frames only give a background, against which noise can then be measured.
const FIRST_FRAMES: u32 = 4;
/// No pixel is called stuck sooner.
const FEWEST_SUSPECT_FRAMES: u8 = 8;
/// If more readings than this share repeat the last, a sensor is too coarse for that to be a fault.
const MOST_REPEATS: f32 = 0.6;
/// The chance that a sound pixel repeats itself for long enough to be called stuck.
const STUCK_BY_CHANCE: f32 = 1e-9;

/// Watches a sensor array for spots and stuck pixels; see the [module](super).
///
/// Its size is fixed: the storage `S` is a [`Pixel`] for each pixel, as an array or a borrowed slice.
///
/// ```
/// use moranspec_core::sensor::detector::{Detector, Pixel, Settings};
///
/// let mut pixels = [Pixel::NEW; 64];
/// let mut detector = Detector::new(8, 8, Settings::new(1e-3), &mut pixels)?;
/// assert!(detector.update(&[90_u8; 64])?.is_learning);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Detector<S> {
    shape: Shape,
    settings: Settings,
    learnt: Learnt,
    pixels: S,
}

#[derive(Clone, Copy, Debug, Default)]
struct Learnt {
    frames: u32,
    /// How far the last frame lay from the background as a whole.
    offset: i32,
    row_noise: RowNoise,
    row_limit: i32,
    readings: u64,
    repeats: u64,
    is_repeat_suspect: bool,
    stuck_after: u8,
    scores: QuietScores,
    threshold: Option<f32>,
    hot: Sightings,
    cold: Sightings,
}

impl<S: AsRef<[Pixel]> + AsMut<[Pixel]>> Detector<S> {
    /// A detector for frames stored row after row, with at least four columns.
    pub fn new(rows: usize, columns: usize, settings: Settings, mut storage: S) -> Result<Self, Error> {
        settings.check()?;
        let cells = rows.checked_mul(columns).filter(|_| rows > 0 && columns >= 4);
        Error::unless_length(cells.ok_or(Error::Parameter)?, storage.as_ref().len())?;
        storage.as_mut().fill(Pixel::NEW);
        Ok(Self { shape: Shape { rows, columns }, settings, learnt: Learnt::default(), pixels: storage })
    }

    /// Takes the next frame. The first ones must show the empty scene, until the report says that
    /// learning is over. A NaN counts as a pixel that did not report.
    ///
    /// Floats that show no noise are [`Error::Constant`], and learning starts again.
    pub fn update<R: Reading>(&mut self, frame: &[R]) -> Result<Report, Error> {
        Error::unless_length(self.shape.cells(), frame.len())?;
        self.learnt.frames = self.learnt.frames.saturating_add(1);
        self.take_readings(frame);
        let Self { learnt, settings, .. } = self;
        let learning = Report { is_learning: true, ..Report::default() };
        if learnt.frames <= settings.learning_frames / 2 {
            if learnt.frames == settings.learning_frames / 2 {
                self.settle_noise(if R::Number::IS_EXACT { COUNT / 4 } else { 0 })?;
            }
            return Ok(learning);
        }
        let [hot, cold] = scan(self.shape, self.pixels.as_mut(), learnt.threshold.unwrap_or(f32::INFINITY));
        let Some(threshold) = learnt.threshold else {
            learnt.scores.add(hot.score.max(cold.score));
            if learnt.frames == settings.learning_frames {
                learnt.threshold = Some(learnt.scores.threshold(settings.rate_of_one_frame()));
            }
            return Ok(learning);
        };
        let hot = learnt.hot.add((hot.score > threshold).then_some(hot), settings);
        let cold = learnt.cold.add((cold.score > threshold).then_some(cold), settings);
        Ok(Report { is_learning: false, hot, cold, stuck: self.stuck_pixels().next() })
    }

    /// Leaves out the pixels whose entry in `valid` is false. One that comes back learns its
    /// background from its next reading.
    pub fn set_mask(&mut self, valid: &[bool]) -> Result<(), Error> {
        Error::unless_length(self.shape.cells(), valid.len())?;
        for (pixel, &works) in self.pixels.as_mut().iter_mut().zip(valid) {
            if works == (pixel.state == State::Dead) {
                pixel.forget(if works { State::New } else { State::Dead });
            }
        }
        Ok(())
    }

    /// Takes the spots and the stuck pixels into the background, as they are in the next frame.
    /// A spot never fades by itself, so call this when one has stayed for too long to be an event.
    pub fn accept_scene(&mut self) {
        for pixel in self.pixels.as_mut() {
            if matches!(pixel.state, State::InSpot | State::Stuck) {
                pixel.forget(State::New);
            }
        }
    }

    /// The pixels that for some frames have repeated one reading, or stood far out all alone.
    pub fn stuck_pixels(&self) -> impl Iterator<Item = Place> {
        let is_stuck =
            |pixel: &Pixel| self.learnt.threshold.is_some() && pixel.suspicion >= self.learnt.stuck_after;
        let pixels = self.pixels.as_ref().iter().enumerate();
        pixels.filter(move |(_, pixel)| is_stuck(pixel)).map(|(unit, _)| Place::of(unit, self.shape.columns))
    }

    /// The score above which a window is a spot, once learning is over. About 5 is usual; far more
    /// means that the scene was not quiet.
    pub fn threshold(&self) -> Option<f32> {
        self.learnt.threshold
    }

    /// Removes the offsets of the frame and of each row, and gives each pixel its reading.
    fn take_readings<R: Reading>(&mut self, frame: &[R]) {
        let Self { shape: Shape { rows, columns }, settings, ref mut learnt, ref mut pixels } = *self;
        let pixels = pixels.as_mut();
        let gain = gain(settings.full_scale);
        let units = |row: usize| row * columns..(row + 1) * columns;
        let mut medians = [None; SAMPLES];
        for (median, row) in medians.iter_mut().zip(sampled(rows)) {
            *median = pixels
                .get(units(row))
                .zip(frame.get(units(row)))
                .and_then(|row| row_median(row.0, row.1, gain));
        }
        let (offset, count) = median(medians.into_iter().flatten());
        if count > 0 {
            learnt.offset = offset;
        }
        let is_measuring = learnt.frames <= settings.learning_frames / 2;
        let memory = learnt.frames.min(settings.memory) as i32;
        for row in 0..rows {
            let (Some(pixels), Some(readings)) = (pixels.get_mut(units(row)), frame.get(units(row))) else {
                return;
            };
            let known = medians.get(row).filter(|_| rows <= SAMPLES).copied();
            let stripe =
                learnt.stripe(is_measuring, || known.unwrap_or_else(|| row_median(pixels, readings, gain)));
            for (pixel, &reading) in pixels.iter_mut().zip(readings) {
                match level(reading, gain).filter(|_| pixel.state != State::Dead) {
                    None => pixel.residual = 0,
                    Some(level) if pixel.state == State::New => pixel.begin(level - learnt.offset - stripe),
                    Some(level) if is_measuring => learnt.measure(pixel, level, stripe, memory),
                    Some(level) => learnt.compare(pixel, level, stripe, memory),
                }
            }
        }
    }

    /// Ends the first half of learning. No pixel's noise is taken to be below half of the median,
    /// or below the `rounding` of integers.
    fn settle_noise(&mut self, rounding: i32) -> Result<(), Error> {
        let pixels = self.pixels.as_mut();
        // The samples move along by one column in each row.
        let sample = |at: usize| pixels.get((at + at / self.shape.columns.max(1)).checked_rem(pixels.len())?);
        let (typical, _) = median(
            sampled(pixels.len()).filter_map(sample).map(|pixel| pixel.noise).filter(|&noise| noise > 0),
        );
        let least = (typical / 2).max(rounding);
        if least == 0 {
            self.learnt = Learnt::default();
            pixels
                .iter_mut()
                .filter(|pixel| pixel.state != State::Dead)
                .for_each(|pixel| *pixel = Pixel::NEW);
            return Err(Error::Constant);
        }
        for pixel in pixels {
            pixel.noise = if pixel.noise == 0 { 2 * least } else { pixel.noise.max(least) };
        }
        let learnt = &mut self.learnt;
        learnt.row_limit = learnt.row_noise.limit(typical, self.shape.columns);
        // Pixels differ in how often they repeat, for which the square root of the mean allows.
        let repeats = learnt.repeats as f32 / learnt.readings as f32;
        learnt.is_repeat_suspect = repeats <= MOST_REPEATS;
        let frames = 2.0 * libm::logf(STUCK_BY_CHANCE) / libm::logf(repeats);
        learnt.stuck_after =
            FEWEST_SUSPECT_FRAMES.max(if learnt.is_repeat_suspect { frames as u8 } else { 0 });
        Ok(())
    }
}

impl Learnt {
    /// The offset of a row from the frame, as far as it is believed.
    fn stripe(&mut self, is_measuring: bool, median: impl FnOnce() -> Option<i32>) -> i32 {
        if !is_measuring && self.row_limit == 0 {
            return 0;
        }
        let Some(stripe) = median().map(|median| median - self.offset) else { return 0 };
        if !is_measuring {
            return stripe.max(-self.row_limit).min(self.row_limit);
        }
        if self.frames > FIRST_FRAMES {
            self.row_noise.add(stripe);
        }
        stripe
    }

    /// Updates the running means of a pixel's background and noise.
    #[inline(always)]
    fn measure(&mut self, pixel: &mut Pixel, level: i32, stripe: i32, memory: i32) {
        let change = level - self.offset - pixel.background;
        pixel.move_background(change.checked_div(memory).unwrap_or(0));
        self.readings += 1;
        self.repeats += u64::from(pixel.repeats(level));
        let frames = self.frames.saturating_sub(FIRST_FRAMES) as i32;
        pixel.noise += ((change - stripe).abs() - pixel.noise).checked_div(frames).unwrap_or(0);
    }

    /// Finds a pixel's residual, and lets a quiet pixel's background follow it.
    #[inline(always)]
    fn compare(&self, pixel: &mut Pixel, level: i32, stripe: i32, memory: i32) {
        let is_suspect = (pixel.repeats(level) && self.is_repeat_suspect) || pixel.is_alone_and_far();
        pixel.suspicion = if is_suspect { pixel.suspicion.saturating_add(1) } else { 0 };
        let change = level - self.offset - stripe - pixel.background;
        let step = pixel.step();
        if pixel.state == State::Quiet && !pixel.is_alone_and_far() {
            let most = step.saturating_mul(CREDIBLE);
            pixel.move_background((change.max(-most).min(most) + stripe).checked_div(memory).unwrap_or(0));
        }
        pixel.residual = change.checked_div(step).unwrap_or(0).clamp(-127, 127) as i8;
        // What saturates the sensor repeats too, and must remain a spot.
        let is_stuck = pixel.suspicion >= self.stuck_after && pixel.state != State::InSpot;
        pixel.state = if is_stuck { State::Stuck } else { State::Quiet };
    }
}

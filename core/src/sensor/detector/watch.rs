use super::background::{Background, Frame, Stage};
use super::calibration::Calibration;
use super::ghost::Area;
use super::inspect::Inspection;
use super::offsets::Likeness;
use super::patch::{Bounds, MOST_PATCHES, Patches};
use super::pixel::{COUNT, Pixel, State, gain};
use super::report::{Health, Place, Report, Sign};
use super::scan::scan;
use super::settings::Settings;
use super::tracks::{Track, Tracks};
use crate::Error;
use crate::reading::Reading;
use crate::reading::number::Number;
use crate::sensor::sweep::Shape;

/// A sensor may be read faster than it refreshes, or miss a few frames, without losing its spots.
const BRIDGED_FRAMES: u32 = 8;
/// After this many frames that do not fit the background, learning starts again.
const PATIENCE: u32 = 256;
/// A frame that does not fit outweighs this many that do.
const MISFIT_WEIGHT: u32 = 2;
/// A spot is looked at once in [`MOST_PATCHES`] frames, and must look like a ghost this often.
const COLD_GHOST_VOTES: u8 = 6;
const HOT_GHOST_VOTES: u8 = 32;

/// Watches a sensor array for spots and faulty pixels; see the [module](super).
///
/// Its size is fixed: the storage `S` is a [`Pixel`] for each pixel, as an array or a borrowed slice.
/// On a chip, borrow the pixels from a `static`, so that they never pass over the stack.
///
/// ```
/// use moranspec_core::sensor::detector::{Detector, Health, Pixel, Settings};
///
/// let mut pixels = [Pixel::NEW; 64];
/// let mut detector = Detector::new(8, 8, Settings::new(1e-3), &mut pixels)?;
/// assert_eq!(detector.update(&[90_u8; 64])?.health, Health::NoData);
/// # Ok::<(), moranspec_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Detector<S> {
    pub(super) shape: Shape,
    pub(super) settings: Settings,
    pub(super) background: Background,
    pub(super) calibration: Calibration,
    tracks: Tracks,
    health: Health,
    restarts: u32,
    /// Counts all frames, so that work which is spread over them takes turns.
    turn: u32,
    last_hash: u32,
    /// For how many frames running nothing was searched.
    idle: u32,
    /// Rises with frames that do not fit the background, and falls with those that do.
    misfit: u32,
    /// A bit for each of the last frames that did not fit.
    misfits: u32,
    pub(super) pixels: S,
}

impl<S: AsRef<[Pixel]> + AsMut<[Pixel]>> Detector<S> {
    /// A detector for frames stored row after row, with at least four columns.
    pub fn new(rows: usize, columns: usize, settings: Settings, mut storage: S) -> Result<Self, Error> {
        settings.check()?;
        let cells = rows.checked_mul(columns).filter(|_| rows > 0 && columns >= 4);
        Error::unless_length(cells.ok_or(Error::Parameter)?, storage.as_ref().len())?;
        storage.as_mut().fill(Pixel::NEW);
        Ok(Self {
            shape: Shape { rows, columns },
            settings,
            background: Background::NEW,
            calibration: Calibration::NEW,
            tracks: Tracks::default(),
            health: Health::Learning,
            restarts: 0,
            turn: 0,
            last_hash: 0,
            idle: 0,
            misfit: 0,
            misfits: 0,
            pixels: storage,
        })
    }

    /// Takes the next frame. Two thirds of the first ones must show the empty scene, until the report
    /// says that learning is over. A NaN counts as a pixel that did not report.
    ///
    /// The only error is a frame of the wrong length. What else can go wrong is in the report's health.
    pub fn update<R: Reading>(&mut self, frame: &[R]) -> Result<Report, Error> {
        Error::unless_length(self.shape.cells(), frame.len())?;
        let is_learning = self.threshold().is_none();
        self.turn = self.turn.wrapping_add(1);
        self.idle = self.idle.saturating_add(1);
        let are_spots_current =
            self.take(Frame { shape: self.shape, readings: frame, gain: gain(self.settings.full_scale) });
        if self.idle > BRIDGED_FRAMES {
            self.tracks = Tracks::default();
        }
        let mut report = Report {
            health: self.health,
            is_learning: is_learning || self.threshold().is_none(),
            restarts: self.restarts,
            stuck: self.stuck_pixels().next(),
            silent: self.silent_pixels().next(),
            ..Report::default()
        };
        if are_spots_current {
            self.tracks.report(&self.settings, &mut report);
        }
        Ok(report)
    }

    /// Leaves out the pixels whose entry in `valid` is false. One that comes back learns its
    /// background from its next readings.
    pub fn set_mask(&mut self, valid: &[bool]) -> Result<(), Error> {
        Error::unless_length(self.shape.cells(), valid.len())?;
        for (pixel, &works) in self.pixels.as_mut().iter_mut().zip(valid) {
            if works == (pixel.state == State::Dead) {
                pixel.forget(if works { State::New } else { State::Dead });
            }
        }
        Ok(())
    }

    /// Takes the spots and the stuck pixels into the background, as they are in the next frames.
    /// What has arrived never fades by itself, so call this when a spot is too old to be an event.
    pub fn accept_scene(&mut self) {
        for pixel in self.pixels.as_mut() {
            if matches!(pixel.state, State::InSpot | State::Stuck) {
                pixel.forget(State::New);
            }
        }
    }

    /// The pixels that for some frames have repeated one reading, or stood far out all alone.
    pub fn stuck_pixels(&self) -> impl Iterator<Item = Place> {
        let after = if self.threshold().is_some() { self.background.stuck_after } else { u8::MAX };
        self.places(move |pixel| pixel.is_stuck(after))
    }

    /// The pixels that were NaN in the last 16 frames that had data. Masked ones are not among them.
    pub fn silent_pixels(&self) -> impl Iterator<Item = Place> {
        self.places(Pixel::is_silent)
    }

    /// The score above which a window is a spot, once learning is over. About 5 is usual, and more
    /// if neighbouring pixels share their noise.
    pub fn threshold(&self) -> Option<f32> {
        self.calibration.current.map(|fit| fit.threshold)
    }

    fn places(&self, is_wanted: impl Fn(&Pixel) -> bool) -> impl Iterator<Item = Place> {
        let pixels = self.pixels.as_ref().iter().enumerate();
        pixels.filter(move |(_, pixel)| is_wanted(pixel)).map(|(unit, _)| Place::of(unit, self.shape.columns))
    }

    /// Drops all that was learnt. The mask stays.
    pub(super) fn forget(&mut self) {
        self.background = Background::NEW;
        self.calibration = Calibration::NEW;
        self.tracks = Tracks::default();
        self.misfit = 0;
        self.misfits = 0;
        for pixel in self.pixels.as_mut() {
            pixel.noise = 0;
            pixel.forget(if pixel.state == State::Dead { State::Dead } else { State::New });
        }
    }

    fn restart(&mut self) {
        self.forget();
        self.restarts = self.restarts.saturating_add(1);
        self.health = Health::FrameChanged;
    }

    /// Sets the health from a frame, and searches it if it is fit for that. It says whether the tracks
    /// describe this frame.
    fn take<R: Reading>(&mut self, frame: Frame<R>) -> bool {
        let inspection = Inspection::of(self.pixels.as_ref(), frame.readings, frame.gain);
        let stage = self.calibration.stage(self.background.frames, &self.settings);
        // A coarse sensor gives the same frame by chance.
        let is_coarse = stage != Stage::Measuring && !self.background.is_repeat_suspect;
        let is_repeat =
            core::mem::replace(&mut self.last_hash, inspection.hash) == inspection.hash && !is_coarse;
        if inspection.has_data() && is_repeat && self.idle <= BRIDGED_FRAMES {
            return self.health == Health::Fine;
        }
        if is_repeat || !inspection.has_data() {
            self.health = Health::NoData;
            return false;
        }
        if stage == Stage::Measuring {
            let coarsest = if R::Number::IS_EXACT { COUNT } else { self.background.grain };
            self.background.grain = inspection.grain.min(coarsest.cast_unsigned()).cast_signed();
        }
        let (likeness, centre) = self.background.compare(self.pixels.as_mut(), frame, self.turn);
        self.judge(likeness, stage);
        // While it learns, the frames that do not fit must outnumber those that made the background.
        if self.misfit > MISFIT_WEIGHT * self.background.frames.clamp(BRIDGED_FRAMES, PATIENCE) {
            self.restart();
        } else if likeness == Likeness::Same || (likeness == Likeness::Doubtful && stage == Stage::Watching) {
            self.idle = 0;
            self.background.take(self.pixels.as_mut(), frame, centre, stage, self.settings.memory);
            self.search(frame, stage, &inspection);
        }
        self.idle == 0
    }

    fn judge(&mut self, likeness: Likeness, stage: Stage) {
        self.misfit = match likeness {
            Likeness::Same => self.misfit.saturating_sub(1),
            Likeness::Shifted => self.misfit,
            Likeness::Doubtful | Likeness::Different => self.misfit + MISFIT_WEIGHT,
        };
        self.misfits = (self.misfits << 1) | u32::from(likeness != Likeness::Same);
        self.health = match likeness {
            Likeness::Shifted | Likeness::Different => Health::FrameChanged,
            Likeness::Doubtful if self.is_in_doubt() => Health::FrameChanged,
            _ if stage == Stage::Watching => Health::Fine,
            _ => Health::Learning,
        };
    }

    /// Whether most of the last frames did not fit the background.
    fn is_in_doubt(&self) -> bool {
        self.misfits.count_ones() > u32::BITS / 2
    }

    /// Finds the spots among the residuals, and learns from the frame's score.
    #[inline(never)]
    fn search<R: Reading>(&mut self, frame: Frame<R>, stage: Stage, inspection: &Inspection) {
        let cells = self.shape.cells();
        let mut patches = Patches::default();
        let score = scan(self.shape, self.pixels.as_mut(), self.calibration.threshold(cells), &mut patches);
        match stage {
            Stage::Measuring if self.background.frames == self.settings.measuring_frames() => {
                return self.background.settle_repeats();
            }
            Stage::Measuring => return,
            Stage::Scoring => {}
            Stage::Watching => {
                self.tracks.follow(&mut patches, &self.settings);
                // Of a scene that has changed throughout, half would pass for a ghost and half would stay.
                if !self.is_in_doubt() {
                    self.drop_ghost(frame);
                }
            }
        }
        // Windows that lack pixels have smaller sums than they will when all report.
        let score = score * libm::sqrtf(inspection.pixels as f32 / inspection.read as f32);
        if self.calibration.add(score, self.background.typical_step(), &self.settings, cells).is_err() {
            self.restart();
        }
    }

    /// Looks at the spot whose turn it is, and at a few pixels in case they are ghosts by themselves.
    #[inline(never)]
    fn drop_ghost<R: Reading>(&mut self, frame: Frame<R>) {
        let pixels = self.pixels.as_mut();
        let Background { typical_noise, stuck_after, .. } = self.background;
        let step = self.background.typical_step();
        let track = &mut self.tracks.0[self.turn as usize % MOST_PATCHES];
        if track.is_seen() {
            let area = Area { frame, bounds: track.bounds, sign: track.spot.sign };
            let is_ghost = area.is_ghost(pixels, step, self.settings.memory);
            track.ghost_votes =
                if is_ghost { track.ghost_votes + 1 } else { track.ghost_votes.saturating_sub(1) };
            if track.ghost_votes >= if area.sign == Sign::Hot { HOT_GHOST_VOTES } else { COLD_GHOST_VOTES } {
                area.forget(pixels, typical_noise);
                *track = Track::default();
            }
        }
        // A pixel that was faulty while it learnt stands far out once it works again.
        for unit in (self.turn as usize % PATIENCE as usize..pixels.len()).step_by(PATIENCE as usize) {
            let Some(pixel) = pixels.get(unit).filter(|pixel| pixel.is_stuck(stuck_after)) else { continue };
            let sign = if pixel.residual > 0 { Sign::Hot } else { Sign::Cold };
            let area = Area { frame, bounds: Bounds::of_run(Place::of(unit, frame.shape.columns), 1), sign };
            if pixel.is_alone_and_far() && area.is_ghost(pixels, step, self.settings.memory) {
                area.forget(pixels, typical_noise);
            }
        }
    }
}

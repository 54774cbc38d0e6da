//! The detector, over pixels that C owns.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use moranspec_core::Error;
use moranspec_core::detector::{self, Health, MAX_SPOTS, Pixel, Place, Settings, Spot};

use crate::convert::{answer, assert_fits, mask, slice, slice_mut, status};

type Detector = detector::Detector<&'static mut [Pixel]>;

/// Room for a detector of spots and faulty pixels, which learns from its first frames.
#[repr(C)]
pub struct DetectorStorage {
    state: [u64; 80],
}

/// Room for what a detector knows of one pixel.
#[repr(C)]
pub struct PixelStorage {
    state: [u32; 4],
}

const _: () = assert_fits::<Detector, DetectorStorage>();
// The header's MORANSPEC_SAVED_BYTES.
const _: () = assert!(detector::saved_bytes(100) == 48 + 8 * 100);
const _: () = assert_fits::<Pixel, PixelStorage>();

/// `MORANSPEC_SETTINGS(false_alarm_rate)` gives the usual ones.
#[repr(C)]
pub struct CSettings {
    /// The most share of quiet frames that report a spot: 1e-12 to 0.2.
    false_alarm_rate: f32,
    /// A spot must be seen in `needed` of the last `among` frames, up to 32.
    needed: u32,
    among: u32,
    /// 64 to 65,536.
    learning_frames: u32,
    /// The frames over which the background is a mean: 8 to 256.
    memory: u32,
    /// The largest size of a float reading.
    full_scale: f32,
}

/// The most spots in a report.
pub const MORANSPEC_MAX_SPOTS: usize = 4;
const _: () = assert!(MORANSPEC_MAX_SPOTS == MAX_SPOTS);

#[repr(C)]
pub struct CReport {
    is_learning: bool,
    has_hot: bool,
    has_cold: bool,
    has_stuck: bool,
    /// The strongest of each sign.
    hot: Spot,
    cold: Spot,
    /// The first; `moranspec_detector_stuck_pixels` lists all.
    stuck: Place,
    has_silent: bool,
    /// The first; `moranspec_detector_silent_pixels` lists all.
    silent: Place,
    health: Health,
    /// How often learning has started again.
    restarts: u32,
    spot_count: u32,
    /// The strongest, the oldest first.
    spots: [Spot; MORANSPEC_MAX_SPOTS],
}

impl From<detector::Report> for CReport {
    fn from(report: detector::Report) -> Self {
        Self {
            is_learning: report.is_learning,
            has_hot: report.hot.is_some(),
            has_cold: report.cold.is_some(),
            has_stuck: report.stuck.is_some(),
            hot: report.hot.unwrap_or_default(),
            cold: report.cold.unwrap_or_default(),
            stuck: report.stuck.unwrap_or_default(),
            has_silent: report.silent.is_some(),
            silent: report.silent.unwrap_or_default(),
            health: report.health,
            restarts: report.restarts,
            spot_count: report.spots.iter().flatten().count() as u32,
            spots: report.spots.map(Option::unwrap_or_default),
        }
    }
}

/// # Safety
/// Unless it is null, `detector` was started, and nothing else uses it during `'a`.
unsafe fn started<'a>(detector: *const DetectorStorage) -> Result<&'a Detector, Error> {
    // SAFETY: as the caller promises.
    unsafe { detector.cast::<Detector>().as_ref().ok_or(Error::Parameter) }
}

/// # Safety
/// As for [`started`].
unsafe fn started_mut<'a>(detector: *mut DetectorStorage) -> Result<&'a mut Detector, Error> {
    // SAFETY: as the caller promises.
    unsafe { detector.cast::<Detector>().as_mut().ok_or(Error::Parameter) }
}

/// The detector keeps `pixels`, of which there are rows * columns, with at least four columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_start(
    detector: *mut DetectorStorage,
    rows: usize,
    columns: usize,
    settings: *const CSettings,
    pixels: *mut PixelStorage,
) -> c_int {
    // SAFETY: the header asks for room for a detector, whose size is checked above, and for pixels
    // that stay its own. They are given valid values before a slice is made of them.
    unsafe {
        answer(detector.cast(), || {
            let given = settings.as_ref().ok_or(Error::Parameter)?;
            let settings = Settings::new(given.false_alarm_rate)
                .persistence(given.needed, given.among)
                .learning_frames(given.learning_frames)
                .memory(given.memory)
                .full_scale(given.full_scale);
            let cells = rows.checked_mul(columns).ok_or(Error::Parameter)?;
            slice_mut(pixels.cast::<MaybeUninit<Pixel>>(), cells)?.fill(MaybeUninit::new(Pixel::NEW));
            Detector::new(rows, columns, settings, slice_mut(pixels.cast(), cells)?)
        })
    }
}

/// Says which pixels work from now on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_mask(
    detector: *mut DetectorStorage,
    valid: *const bool,
    units: usize,
) -> c_int {
    // SAFETY: the header asks for a started detector and `units` mask entries.
    status(unsafe { started_mut(detector).and_then(|detector| detector.set_mask(mask(valid, units)?)) })
}

/// Takes spots and stuck pixels into the background. They never fade by themselves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_accept_scene(detector: *mut DetectorStorage) -> c_int {
    // SAFETY: the header asks for a started detector.
    status(unsafe { started_mut(detector) }.map(Detector::accept_scene))
}

/// Gives the score above which a window is a spot, or MORANSPEC_ERROR_LEARNING.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_threshold(
    detector: *const DetectorStorage,
    threshold: *mut f32,
) -> c_int {
    // SAFETY: the header asks for a started detector and room for the threshold.
    unsafe { answer(threshold, || started(detector)?.threshold().ok_or(Error::Learning)) }
}

/// Writes what the detector has learnt, from byte `start` on, into `page`. It gives the number of bytes
/// `written`, which is below `capacity` on the last page. There are MORANSPEC_SAVED_BYTES(pixels) in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_save(
    detector: *const DetectorStorage,
    start: usize,
    page: *mut u8,
    capacity: usize,
    written: *mut usize,
) -> c_int {
    // SAFETY: the header asks for a started detector, room for `capacity` bytes and room for the count.
    unsafe { answer(written, || started(detector)?.save_part(start, slice_mut(page, capacity)?)) }
}

/// Gives a started detector what one of the same shape has saved, which may be padded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_restore(
    detector: *mut DetectorStorage,
    saved: *const u8,
    length: usize,
) -> c_int {
    // SAFETY: the header asks for a started detector and `length` bytes.
    status(unsafe { started_mut(detector).and_then(|detector| detector.restore(slice(saved, length)?)) })
}

/// Writes as many of the `found` as there is room for, and counts all.
fn list(found: impl Iterator<Item = Place>, places: &mut [Place]) -> usize {
    let mut slots = places.iter_mut();
    found.map(|place| slots.next().map(|slot| *slot = place)).count()
}

/// Counts the pixels that repeat one reading or stand out alone, and writes up to `capacity` of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_stuck_pixels(
    detector: *const DetectorStorage,
    places: *mut Place,
    capacity: usize,
    count: *mut usize,
) -> c_int {
    // SAFETY: the header asks for a started detector, room for `capacity` places and room for the count.
    unsafe { answer(count, || Ok(list(started(detector)?.stuck_pixels(), slice_mut(places, capacity)?))) }
}

/// The same for the pixels that give only NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_silent_pixels(
    detector: *const DetectorStorage,
    places: *mut Place,
    capacity: usize,
    count: *mut usize,
) -> c_int {
    // SAFETY: as for the stuck pixels.
    unsafe { answer(count, || Ok(list(started(detector)?.silent_pixels(), slice_mut(places, capacity)?))) }
}

macro_rules! export_update {
    ($name:ident: $reading:ty) => {
        /// Gives the detector its next frame.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(
            detector: *mut DetectorStorage,
            frame: *const $reading,
            units: usize,
            report: *mut CReport,
        ) -> c_int {
            // SAFETY: the header asks for a started detector, `units` readings and room for the report.
            unsafe { answer(report, || Ok(started_mut(detector)?.update(slice(frame, units)?)?.into())) }
        }
    };
}

export_update!(moranspec_detector_update_f32: f32);
export_update!(moranspec_detector_update_i16: i16);
export_update!(moranspec_detector_update_u16: u16);
export_update!(moranspec_detector_update_u8: u8);

//! The detector, over pixels that C owns.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use moranspec_core::Error;
use moranspec_core::detector::{self, Pixel, Place, Settings, Spot};

use crate::convert::{answer, assert_fits, mask, slice, slice_mut, status};

type Detector = detector::Detector<&'static mut [Pixel]>;

/// Room for a detector of spots and stuck pixels, which learns from its first, quiet frames.
#[repr(C)]
pub struct DetectorStorage {
    state: [u64; 20],
}

/// Room for what a detector knows of one pixel.
#[repr(C)]
pub struct PixelStorage {
    state: [u32; 3],
}

const _: () = assert_fits::<Detector, DetectorStorage>();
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

#[repr(C)]
pub struct CReport {
    is_learning: bool,
    has_hot: bool,
    has_cold: bool,
    has_stuck: bool,
    hot: Spot,
    cold: Spot,
    /// The first; mask it to see the next.
    stuck: Place,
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
        }
    }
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
    status(unsafe {
        detector
            .cast::<Detector>()
            .as_mut()
            .ok_or(Error::Parameter)
            .and_then(|detector| detector.set_mask(mask(valid, units)?))
    })
}

/// Takes spots and stuck pixels into the background. They never fade by themselves.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_accept_scene(detector: *mut DetectorStorage) -> c_int {
    // SAFETY: the header asks for a started detector.
    status(
        unsafe { detector.cast::<Detector>().as_mut() }.map(Detector::accept_scene).ok_or(Error::Parameter),
    )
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
            unsafe {
                answer(report, || {
                    Ok(detector
                        .cast::<Detector>()
                        .as_mut()
                        .ok_or(Error::Parameter)?
                        .update(slice(frame, units)?)?
                        .into())
                })
            }
        }
    };
}

export_update!(moranspec_detector_update_f32: f32);
export_update!(moranspec_detector_update_i16: i16);
export_update!(moranspec_detector_update_u16: u16);
export_update!(moranspec_detector_update_u8: u8);

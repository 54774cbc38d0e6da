//! The detector, over pixels that C owns.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use moranspec_core::Error;
use moranspec_core::detector::{self, Pixel, Place, Settings, Spot};

use crate::convert::{answer, assert_fits, mask, slice, slice_mut, status};

type Detector = detector::Detector<&'static mut [Pixel]>;

const _: () = assert_fits::<Detector>(20);
const _: () = assert!(size_of::<Pixel>() == 12 && align_of::<Pixel>() == 4);

#[repr(C)]
pub struct CSettings {
    false_alarm_rate: f32,
    needed: u32,
    among: u32,
    learning_frames: u32,
    memory: u32,
    full_scale: f32,
}

#[repr(C)]
pub struct Report {
    is_learning: bool,
    has_hot: bool,
    has_cold: bool,
    has_stuck: bool,
    hot: Spot,
    cold: Spot,
    stuck: Place,
}

impl From<detector::Report> for Report {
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

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_start(
    detector: *mut Detector,
    rows: usize,
    columns: usize,
    settings: *const CSettings,
    pixels: *mut Pixel,
) -> c_int {
    // SAFETY: the header asks for room for a detector, whose size is checked above, and for pixels
    // that stay its own. They are given valid values before a slice is made of them.
    unsafe {
        answer(detector, || {
            let given = settings.as_ref().ok_or(Error::Parameter)?;
            let settings = Settings::new(given.false_alarm_rate)
                .persistence(given.needed, given.among)
                .learning_frames(given.learning_frames)
                .memory(given.memory)
                .full_scale(given.full_scale);
            let cells = rows.checked_mul(columns).ok_or(Error::Parameter)?;
            slice_mut(pixels.cast::<MaybeUninit<Pixel>>(), cells)?.fill(MaybeUninit::new(Pixel::NEW));
            Detector::new(rows, columns, settings, slice_mut(pixels, cells)?)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_mask(
    detector: *mut Detector,
    valid: *const bool,
    units: usize,
) -> c_int {
    // SAFETY: the header asks for a started detector and `units` mask entries.
    status(unsafe {
        detector.as_mut().ok_or(Error::Parameter).and_then(|detector| detector.set_mask(mask(valid, units)?))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_detector_accept_scene(detector: *mut Detector) -> c_int {
    // SAFETY: the header asks for a started detector.
    status(unsafe { detector.as_mut() }.map(Detector::accept_scene).ok_or(Error::Parameter))
}

macro_rules! export_update {
    ($name:ident: $reading:ty) => {
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(
            detector: *mut Detector,
            frame: *const $reading,
            units: usize,
            report: *mut Report,
        ) -> c_int {
            // SAFETY: the header asks for a started detector, `units` readings and room for the report.
            unsafe {
                answer(report, || {
                    Ok(detector.as_mut().ok_or(Error::Parameter)?.update(slice(frame, units)?)?.into())
                })
            }
        }
    };
}

export_update!(moranspec_detector_update_f32: f32);
export_update!(moranspec_detector_update_i16: i16);
export_update!(moranspec_detector_update_u16: u16);
export_update!(moranspec_detector_update_u8: u8);

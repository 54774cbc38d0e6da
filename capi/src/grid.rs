//! A prepared grid, which keeps its mask and its sums between calls.

use core::ffi::c_int;

use moranspec_core::inference::Test;
use moranspec_core::weights::{Contiguity, Style, Weights};
use moranspec_core::{Error, MaskedGrid};

use crate::convert::{self, answer, assert_fits, mask, option, slice, slice_mut, status};

type PreparedGrid = MaskedGrid<&'static mut [u8]>;

/// Room for a prepared grid, on which the calls are fastest.
#[repr(C)]
pub struct GridStorage {
    state: [u64; 14],
}

const _: () = assert_fits::<PreparedGrid, GridStorage>();

#[derive(Clone, Copy)]
enum Statistic {
    Moran,
    Geary,
}

fn statistic_of(code: u32) -> Result<Statistic, Error> {
    option(code, &[Statistic::Moran, Statistic::Geary])
}

/// A ROOK or QUEEN grid with BINARY or ROW_STANDARDISED weights, in which every pixel works. It keeps
/// `storage`, one byte a pixel. Frames, masks and results have rows * columns elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_grid_prepare(
    grid: *mut GridStorage,
    kind: u32,
    style: u32,
    rows: usize,
    columns: usize,
    storage: *mut u8,
) -> c_int {
    // SAFETY: the header asks for room for a grid, whose size is checked above, and for a byte a
    // pixel that stays the grid's alone.
    unsafe {
        answer(grid.cast(), || {
            let contiguity = option(kind.wrapping_sub(1), &[Contiguity::Rook, Contiguity::Queen])?;
            let storage = slice_mut(storage, rows.checked_mul(columns).ok_or(Error::Parameter)?)?;
            PreparedGrid::new(rows, columns, contiguity, Style::from_code(style)?, storage)
        })
    }
}

/// Says which pixels work from now on. What the others hold does not matter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_grid_mask(grid: *mut GridStorage, valid: *const bool) -> c_int {
    // SAFETY: the header asks for a prepared grid, and a mask entry for each of its pixels.
    status(unsafe {
        grid.cast::<PreparedGrid>()
            .as_mut()
            .ok_or(Error::Parameter)
            .and_then(|grid| grid.set_mask(mask(valid, grid.len())?))
    })
}

/// # Safety
/// `grid` is null or prepared, and `frame` is null or has a reading for each of its pixels.
unsafe fn open<'a, R>(
    grid: *const GridStorage,
    frame: *const R,
) -> Result<(&'a PreparedGrid, &'a [R]), Error> {
    // SAFETY: the caller vouches for both.
    unsafe {
        let grid = grid.cast::<PreparedGrid>().as_ref().ok_or(Error::Parameter)?;
        Ok((grid, slice(frame, grid.len())?))
    }
}

macro_rules! export_for {
    ($reading:ty: $score:ident, $test:ident, $local:ident) => {
        /// The MORAN or GEARY score of a frame.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $score(
            grid: *const GridStorage,
            statistic: u32,
            frame: *const $reading,
            score: *mut f32,
        ) -> c_int {
            // SAFETY: the header asks for a prepared grid, a whole frame and room for the score.
            unsafe {
                answer(score, || {
                    let (grid, frame) = open(grid, frame)?;
                    match statistic_of(statistic)? {
                        Statistic::Moran => grid.moran(frame),
                        Statistic::Geary => grid.geary(frame),
                    }
                })
            }
        }

        /// Its test by the normal approximation, whose null is that pixels are independent.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $test(
            grid: *const GridStorage,
            statistic: u32,
            frame: *const $reading,
            null: u32,
            alternative: u32,
            test: *mut Test<f32>,
        ) -> c_int {
            // SAFETY: the header asks for a prepared grid, a whole frame and room for the test.
            unsafe {
                answer(test, || {
                    let (grid, frame) = open(grid, frame)?;
                    let null = convert::null(null)?;
                    let alternative = convert::alternative(alternative)?;
                    match statistic_of(statistic)? {
                        Statistic::Moran => grid.moran_test(frame, null, alternative),
                        Statistic::Geary => grid.geary_test(frame, null, alternative),
                    }
                })
            }
        }

        /// Every local value; NaN for a dead pixel.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $local(
            grid: *const GridStorage,
            statistic: u32,
            frame: *const $reading,
            results: *mut f32,
        ) -> c_int {
            // SAFETY: the header asks for a prepared grid, a whole frame and as many results, which
            // overlap nothing else.
            status(unsafe {
                open(grid, frame).and_then(|(grid, frame)| {
                    let results = slice_mut(results, frame.len())?;
                    match statistic_of(statistic)? {
                        Statistic::Moran => grid.local_moran(frame, results),
                        Statistic::Geary => grid.local_geary(frame, results),
                    }
                })
            })
        }
    };
}

export_for!(f32: moranspec_grid_score_f32, moranspec_grid_test_f32, moranspec_grid_local_f32);
export_for!(i16: moranspec_grid_score_i16, moranspec_grid_test_i16, moranspec_grid_local_i16);
export_for!(u16: moranspec_grid_score_u16, moranspec_grid_test_u16, moranspec_grid_local_u16);
export_for!(u8: moranspec_grid_score_u8, moranspec_grid_test_u8, moranspec_grid_local_u8);

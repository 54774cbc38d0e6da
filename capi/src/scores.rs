//! Global and local scores of one frame.

use core::ffi::c_int;

use moranspec_core::inference::{Alternative, Test};
use moranspec_core::local::{Frame, Quadrant};
use moranspec_core::permutation::{self, Outcome};
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::sums::WeightSums;
use moranspec_core::{geary, integer, moran};

use crate::codes::{
    MORANSPEC_COLD, MORANSPEC_HIGH_LOW, MORANSPEC_HOT, MORANSPEC_LOW_HIGH, MORANSPEC_NO_QUADRANT,
};
use crate::convert::{self, CWeights, answer, slice, slice_mut, status, with_layout};

/// Defines a function of the weights, the values, the mask and the `options` named.
macro_rules! export {
    ($doc:literal, $name:ident($values:ident: $pointer:ty $(, $option:ident)*) -> $result:ty = |$layout:ident, $units:ident| $body:expr) => {
        #[doc = $doc]
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(
            weights: *const CWeights,
            $values: $pointer,
            valid: *const bool,
            $units: usize,
            $($option: u32,)*
            result: *mut $result,
        ) -> c_int {
            // SAFETY: the header asks for valid weights, `units` values and mask entries that overlap
            // nothing that is written, and room for the result.
            unsafe { answer(result, || with_layout(weights, valid, $units, |$layout| $body)) }
        }
    };
}

macro_rules! export_statistic {
    ($statistic:ident: $score:ident, $integer:ident, $test:ident, $permutation:ident) => {
        export!(" The score.", $score(values: *const f32) -> f32 = |layout, units| $statistic::statistic(layout, slice(values, units)?));
        export!(" The score from exact integer sums. The weights must be binary.", $integer(values: *const i16) -> f32 = |layout, units| integer::$statistic(layout, slice(values, units)?));
        export!(" The test by the normal approximation.", $test(values: *const f32, null, alternative) -> Test<f32> = |layout, units| {
            let null = convert::null(null)?;
            let alternative = convert::alternative(alternative)?;
            $statistic::test(layout, &WeightSums::of(layout), slice(values, units)?, null, alternative)
        });
        export!(" The permutation test, which shuffles `values` in place.", $permutation(values: *mut f32, draws, seed, alternative) -> Outcome<f32> = |layout, units| {
            let alternative = convert::alternative(alternative)?;
            let mut rng = Pcg32::new(seed.into(), 0);
            permutation::$statistic(layout, slice_mut(values, units)?, draws, alternative, &mut rng)
        });
    };
}

export_statistic!(moran: moranspec_moran, moranspec_moran_i16, moranspec_moran_test, moranspec_moran_permutation);
export_statistic!(geary: moranspec_geary, moranspec_geary_i16, moranspec_geary_test, moranspec_geary_permutation);

/// Local Moran and its z for each unit; NaN where there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_local_moran(
    weights: *const CWeights,
    values: *const f32,
    valid: *const bool,
    units: usize,
    statistics: *mut f32,
    z: *mut f32,
) -> c_int {
    // SAFETY: the header asks for valid weights, and `units` entries in each array, of which the two
    // that are written overlap no other.
    status(unsafe {
        with_layout(weights, valid, units, |layout| {
            let frame = Frame::new(layout, slice(values, units)?)?;
            for (unit, (statistic, z)) in
                slice_mut(statistics, units)?.iter_mut().zip(slice_mut(z, units)?).enumerate()
            {
                *statistic = frame.moran(unit).unwrap_or(f32::NAN);
                *z = frame.test(unit, Alternative::TwoSided).map_or(f32::NAN, |test| test.z);
            }
            Ok(())
        })
    })
}

/// Defines a function that writes one `$result` for each unit of a frame.
macro_rules! export_local {
    ($doc:literal, $name:ident -> $result:ty = |$frame:ident, $unit:ident| $body:expr) => {
        #[doc = $doc]
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(
            weights: *const CWeights,
            values: *const f32,
            valid: *const bool,
            units: usize,
            results: *mut $result,
        ) -> c_int {
            // SAFETY: the header asks for valid weights, and `units` entries in each array, of which
            // the one that is written overlaps no other.
            status(unsafe {
                with_layout(weights, valid, units, |layout| {
                    let $frame = Frame::new(layout, slice(values, units)?)?;
                    for ($unit, result) in slice_mut(results, units)?.iter_mut().enumerate() {
                        *result = $body;
                    }
                    Ok(())
                })
            })
        }
    };
}

export_local!(" Local Geary for each unit; NaN where there is none. The largest marks a faulty sensor.",
    moranspec_local_geary -> f32 = |frame, unit| frame.geary(unit).unwrap_or(f32::NAN));
export_local!(" Whether each unit and its neighbours lie above the mean (HOT), below it (COLD), or apart.",
    moranspec_local_quadrants -> u8 = |frame, unit| frame.quadrant(unit).map_or(MORANSPEC_NO_QUADRANT, quadrant_code));

fn quadrant_code(quadrant: Quadrant) -> u8 {
    match quadrant {
        Quadrant::HighHigh => MORANSPEC_HOT,
        Quadrant::LowLow => MORANSPEC_COLD,
        Quadrant::HighLow => MORANSPEC_HIGH_LOW,
        Quadrant::LowHigh => MORANSPEC_LOW_HIGH,
    }
}

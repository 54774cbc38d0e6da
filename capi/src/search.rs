//! How well a network is connected: its parts, and power iteration that C resumes.

use core::ffi::c_int;

use moranspec_core::Error;
use moranspec_core::operator::{Laplacian, Similar};
use moranspec_core::power::{End, Estimate, PowerIteration, require_tolerance};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::components;

use crate::convert::{CWeights, answer, assert_fits, option, slice_mut, with_layout};

struct Search {
    quantity: u32,
    iteration: PowerIteration<f32>,
}

/// Room for a power iteration, which only the `moranspec_search_*` calls may change.
#[repr(C)]
pub struct SearchStorage {
    state: [u32; 8],
}

const _: () = assert_fits::<Search, SearchStorage>();

/// Starts a power iteration for one `quantity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_search_start(
    search: *mut SearchStorage,
    quantity: u32,
    tolerance: f32,
) -> c_int {
    use End::{Largest, Smallest};
    let end = option(quantity, &[Smallest, Largest, Smallest, Smallest, Largest]);
    // SAFETY: the header asks for room for one search, whose size and alignment are checked above.
    unsafe {
        answer(search.cast(), || {
            require_tolerance(tolerance)?;
            Ok(Search { quantity, iteration: PowerIteration::new(end?, tolerance) })
        })
    }
}

/// Takes `steps` more products. Keep `vector` between calls; `scratch` is free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_search_advance(
    search: *mut SearchStorage,
    weights: *const CWeights,
    valid: *const bool,
    units: usize,
    vector: *mut f32,
    scratch: *mut f32,
    steps: u32,
    estimate: *mut Estimate<f32>,
) -> c_int {
    // SAFETY: the header asks for a started search, valid weights, `units` entries in each array, of
    // which those that are written overlap no other, and room for the estimate.
    unsafe {
        answer(estimate, || {
            let Search { quantity, iteration } = search.cast::<Search>().as_mut().ok_or(Error::Parameter)?;
            let vector = slice_mut(vector, units)?;
            let scratch = slice_mut(scratch, units)?;
            with_layout(weights, valid, units, |layout| match quantity {
                0 | 1 => iteration.advance(&Similar::new(layout)?, vector, scratch, steps),
                2 => iteration.advance(&Laplacian(layout), vector, scratch, steps),
                _ => iteration.advance_moran(layout, &WeightSums::of(layout), vector, scratch, steps),
            })
        })
    }
}

/// Counts the connected parts among the valid units, and labels each unit by the lowest of its part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_components(
    weights: *const CWeights,
    valid: *const bool,
    units: usize,
    labels: *mut u32,
    count: *mut usize,
) -> c_int {
    // SAFETY: the header asks for valid weights, `units` entries in each array, of which `labels`
    // overlaps no other, and room for the count.
    unsafe {
        answer(count, || {
            with_layout(weights, valid, units, |layout| components(layout, slice_mut(labels, units)?))
        })
    }
}

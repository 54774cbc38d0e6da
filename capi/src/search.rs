//! How well a network is connected: its parts, and power iteration that C resumes.

use core::ffi::c_int;

use moranspec_core::Error;
use moranspec_core::operator::{Laplacian, Similar};
use moranspec_core::power::{End, Estimate, PowerIteration};
use moranspec_core::sums::WeightSums;

use moranspec_core::weights::components;

use crate::convert::{CWeights, answer, option, slice_mut, with_layout};

#[repr(C)]
pub struct Search {
    quantity: u32,
    iteration: PowerIteration<f32>,
}

// The header reserves eight words.
const _: () = assert!(size_of::<Search>() == 32 && align_of::<Search>() == 4);

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_search_start(search: *mut Search, quantity: u32, tolerance: f32) -> c_int {
    use End::{Largest, Smallest};
    let end = option(quantity, &[Smallest, Largest, Smallest, Smallest, Largest]);
    // SAFETY: the header asks for room for one search, whose size and alignment are checked above.
    unsafe {
        answer(search, || Ok(Search { quantity, iteration: PowerIteration::checked(end?, tolerance)? }))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_search_advance(
    search: *mut Search,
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
            let Search { quantity, iteration } = search.as_mut().ok_or(Error::Parameter)?;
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

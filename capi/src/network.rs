//! Summaries, which C holds as encoded messages.

use core::ffi::c_int;

use moranspec_core::network::{MESSAGE_BYTES, Summary};

use crate::convert::{answer, slice};

type Message = [u8; MESSAGE_BYTES];

#[repr(C)]
pub struct Scores {
    moran: f64,
    geary: f64,
    nodes: u32,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_summary_node(
    own: f32,
    weights: *const f32,
    readings: *const f32,
    neighbours: usize,
    message: *mut Message,
) -> c_int {
    // SAFETY: the header asks for `neighbours` weights and readings, and room for one message.
    unsafe {
        answer(message, || {
            let links =
                slice(weights, neighbours)?.iter().copied().zip(slice(readings, neighbours)?.iter().copied());
            Ok(Summary::of_node(own, links)?.encode())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_summary_merge(
    message: *mut Message,
    received: *const u8,
    length: usize,
) -> c_int {
    // SAFETY: the header asks for one whole message and `length` received bytes. `answer` has
    // refused a null `message` before it is read, and writes it only after both were decoded.
    unsafe {
        answer(message, || {
            Ok(Summary::decode(&*message)?.merge(&Summary::decode(slice(received, length)?)?)?.encode())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_summary_scores(
    message: *const u8,
    length: usize,
    scores: *mut Scores,
) -> c_int {
    // SAFETY: the header asks for `length` bytes, and room for the scores.
    unsafe {
        answer(scores, || {
            let summary = Summary::decode(slice(message, length)?)?;
            Ok(Scores { moran: summary.moran()?, geary: summary.geary()?, nodes: summary.nodes() })
        })
    }
}

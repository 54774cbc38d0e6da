//! Opens stored summaries of version 1.

use core::ffi::c_int;

use moranspec_core::network::{MESSAGE_BYTES, Summary};

use crate::convert::{answer, slice};

/// The length of a summary of version 1.
pub const MORANSPEC_MESSAGE_BYTES: usize = 60;
const _: () = assert!(MORANSPEC_MESSAGE_BYTES == MESSAGE_BYTES);

#[repr(C)]
pub struct CScores {
    moran: f64,
    geary: f64,
    nodes: u32,
}

/// Reads I and c from a stored summary of version 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_summary_scores(
    message: *const u8,
    length: usize,
    scores: *mut CScores,
) -> c_int {
    // SAFETY: the header asks for `length` bytes, and room for the scores.
    unsafe {
        answer(scores, || {
            let summary = Summary::decode(slice(message, length)?)?;
            Ok(CScores { moran: summary.moran()?, geary: summary.geary()?, nodes: summary.nodes() })
        })
    }
}

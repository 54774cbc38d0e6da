//! Round summaries, which C holds as encoded messages.

use core::ffi::c_int;

use moranspec_core::inference::Test;
use moranspec_core::network::{Coverage, Link, RoundSummary};

use crate::convert::{self, answer, slice};

/// The length of the `message` that a node writes.
pub const MORANSPEC_ROUND_BYTES: usize = 51;

type Message = [u8; MORANSPEC_ROUND_BYTES];

#[repr(C)]
pub struct Tests {
    moran: Test<f32>,
    geary: Test<f32>,
}

#[repr(C)]
pub struct Roll {
    round: u16,
    has_duplicate: bool,
    missing: u32,
}

/// A node summarises its own and its neighbours' readings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_round_node(
    round: u16,
    id: u16,
    own: f32,
    links: *const Link,
    readings: *const f32,
    neighbours: usize,
    message: *mut u8,
) -> c_int {
    // SAFETY: the header asks for `neighbours` links and readings, and room for one message.
    unsafe {
        answer(message.cast::<Message>(), || {
            let heard =
                slice(links, neighbours)?.iter().copied().zip(slice(readings, neighbours)?.iter().copied());
            RoundSummary::of_node(round, id, own, heard)?.encode()
        })
    }
}

/// A parent merges what it receives into its own message. A received message may be padded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_round_merge(
    message: *mut u8,
    received: *const u8,
    length: usize,
) -> c_int {
    // SAFETY: the header asks for one whole message and `length` received bytes. `answer` has
    // refused a null `message` before it is read, and writes it only after both were decoded.
    unsafe {
        answer(message.cast::<Message>(), || {
            RoundSummary::decode(&*message.cast::<Message>())?
                .merge(&RoundSummary::decode(slice(received, length)?)?)?
                .encode()
        })
    }
}

/// The root compares its message with the `roster` of ids that should have reported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_round_roll(
    message: *const u8,
    length: usize,
    roster: *const u16,
    nodes: usize,
    roll: *mut Roll,
) -> c_int {
    // SAFETY: the header asks for `length` bytes, `nodes` ids and room for the result.
    unsafe {
        answer(roll, || {
            let summary = RoundSummary::decode(slice(message, length)?)?;
            let coverage = summary.coverage(slice(roster, nodes)?.iter().copied());
            let missing = if let Coverage::Missing(missing) = coverage { missing } else { 0 };
            Ok(Roll { round: summary.round(), has_duplicate: coverage == Coverage::Duplicate, missing })
        })
    }
}

/// The root reads the tests.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moranspec_round_tests(
    message: *const u8,
    length: usize,
    null: u32,
    alternative: u32,
    tests: *mut Tests,
) -> c_int {
    // SAFETY: the header asks for `length` bytes, and room for the tests.
    unsafe {
        answer(tests, || {
            let summary = RoundSummary::decode(slice(message, length)?)?;
            let null = convert::null(null)?;
            let alternative = convert::alternative(alternative)?;
            let moran = narrowed(summary.moran_test(null, alternative)?);
            Ok(Tests { moran, geary: narrowed(summary.geary_test(null, alternative)?) })
        })
    }
}

fn narrowed(test: Test<f64>) -> Test<f32> {
    Test {
        statistic: test.statistic as f32,
        expectation: test.expectation as f32,
        variance: test.variance as f32,
        z: test.z as f32,
        p_value: test.p_value as f32,
    }
}

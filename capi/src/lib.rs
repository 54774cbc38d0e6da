//! The C library. `make docs` generates `moranspec.h` from these files and `cbindgen.toml`, which
//! states what every pointer must be.
#![no_std]
#![deny(clippy::undocumented_unsafe_blocks)]
#![allow(clippy::missing_safety_doc, reason = "the header states each contract")]

pub mod codes;
mod convert;
mod detector;
mod grid;
mod network;
mod round;
mod scores;
mod search;
mod survey;

/// Calls a function that exists nowhere, so a program that could panic fails to link.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn moranspec_can_panic() -> !;
    }
    moranspec_can_panic()
}

//! Binary readings in, lines of `name=value` out. `core::fmt` would cost 19 KB for floats.

use moranspec_core::Error;

use crate::board::{receive, send};

/// Reads one little-endian `f32` for each sensor.
pub fn read_values(values: &mut [f32]) {
    // A known length would be unrolled, at a cost in flash.
    core::hint::black_box(values)
        .fill_with(|| f32::from_le_bytes([receive(), receive(), receive(), receive()]));
}

/// As [`read_values`], where NaN means that a sensor did not report.
pub fn read_frame(values: &mut [f32], valid: &mut [bool]) {
    read_values(values);
    valid.iter_mut().zip(values).for_each(|(is_valid, value)| *is_valid = !value.is_nan());
}

/// One line of output, which ends when it is dropped.
pub struct Line(());

impl Line {
    /// Starts a line with `tag`.
    pub fn new(tag: &str) -> Self {
        tag.bytes().for_each(send);
        Self(())
    }

    /// Adds a whole number.
    pub fn count(self, name: &str, count: u32) -> Self {
        label(name);
        digits(count, 1);
        self
    }

    /// Adds the instructions that `name` took, as `name_cost`.
    pub fn cost(self, name: &str, instructions: u32) -> Self {
        " ".bytes().chain(name.bytes()).chain("_cost=".bytes()).for_each(send);
        digits(instructions, 1);
        self
    }

    /// Adds a number with seven decimals.
    pub fn number(self, name: &str, number: f32) -> Self {
        label(name);
        if number < 0.0 {
            send(b'-');
        }
        let whole = number.abs() as u32;
        digits(whole, 1);
        send(b'.');
        digits(((number.abs() - whole as f32) * 1e7) as u32, 7);
        self
    }

    /// Adds the code of an error.
    pub fn error(self, error: Error) -> Self {
        self.count("error", error.code().into())
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        send(b'\n');
    }
}

#[inline(never)]
fn label(name: &str) {
    send(b' ');
    name.bytes().for_each(send);
    send(b'=');
}

#[inline(never)]
fn digits(number: u32, at_least: u32) {
    if number >= 10 || at_least > 1 {
        digits(number / 10, at_least.saturating_sub(1));
    }
    send(b'0' + (number % 10) as u8);
}

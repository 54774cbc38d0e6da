//! Counts the instructions of each call on a 24 x 32 frame, with NaN for dead pixels.
#![no_std]
#![no_main]

use core::hint::black_box;

use firmware::board::instructions_in;
use firmware::console::{Line, read_frame};
use moranspec_core::inference::{Alternative::Greater, Null};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Contiguity, Stencil, Style};
use moranspec_core::{Error, MaskedGrid, Reading, moran};

const CELLS: usize = 24 * 32;
/// The pixel whose local values are printed.
const SHOWN: usize = 100;

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut frame = [0.0; CELLS];
        let mut valid = [true; CELLS];
        read_frame(&mut frame, &mut valid);
        measure("f32", &frame, &valid, |value| value)?;
        measure("i16", &frame, &valid, |value| (100.0 * value) as i16)?;
        measure("u16", &frame, &valid, |value| (100.0 * value) as u16)?;
        measure("u8", &frame, &valid, |value| value as u8)?;

        read_frame(&mut frame, &mut valid);
        let whole = Stencil::<f32, 24, 32>::new();
        let sums = WeightSums::of(&whole);
        count(Line::new("whole"), "test", &mut || {
            Ok(moran::test(&whole, &sums, black_box(&frame), Null::Normality, Greater)?.z)
        })?;
        Ok(())
    })
}

/// Prints a line for rook and then for queen neighbours, each binary and then row-standardised.
#[inline(never)]
fn measure<R: Reading>(
    name: &str,
    frame: &[f32; CELLS],
    valid: &[bool],
    convert: fn(f32) -> R,
) -> Result<(), Error> {
    let frame: &[R; CELLS] = &core::array::from_fn(|pixel| convert(frame[pixel]));
    let local = &mut [0.0; CELLS];
    let storage = &mut [0; CELLS];
    for contiguity in [Contiguity::Rook, Contiguity::Queen] {
        for style in [Style::Binary, Style::RowStandardised] {
            let mut grid = MaskedGrid::new(24, 32, contiguity, style, black_box(&mut storage[..]))?;
            let line = count(Line::new(name), "test", &mut || {
                grid.set_mask(valid)?;
                Ok(grid.moran_test(frame, Null::Randomisation, Greater)?.z)
            })?;
            let line = count(line, "moran", &mut || grid.moran(frame))?;
            let line = count(line, "geary", &mut || grid.geary(frame))?;
            let line =
                count(line, "local_moran", &mut || grid.local_moran(frame, local).map(|()| local[SHOWN]))?;
            count(line, "local_geary", &mut || grid.local_geary(frame, local).map(|()| local[SHOWN]))?;
        }
    }
    Ok(())
}

/// Adds the result of `call` to the line under its `name`, and its instructions under `name_cost`.
#[inline(never)]
fn count(line: Line, name: &str, call: &mut dyn FnMut() -> Result<f32, Error>) -> Result<Line, Error> {
    let mut result = Ok(0.0);
    let instructions = instructions_in(|| result = black_box(&mut *call)());
    Ok(line.number(name, result?).cost(name, instructions))
}

//! A presence detector for a 24 x 32 thermal array.
//!
//! The host sends `F` and 768 temperatures for each frame, with NaN for a dead pixel, and any other
//! byte to stop. The answer is one short line in place of the 3 KB frame.
#![no_std]
#![no_main]

use firmware::board::receive;
use firmware::console::{Line, read_frame};
use moranspec_core::inference::{Alternative, Null};
use moranspec_core::local::Frame;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Stencil, Style, Styled, Weights, units};
use moranspec_core::{Error, geary, moran, permutation};

const ROWS: usize = 24;
const COLUMNS: usize = 32;
const SHUFFLES: u32 = 99;

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut frame = [0.0; ROWS * COLUMNS];
        let mut valid = [true; ROWS * COLUMNS];
        let grid = Stencil::<f32, ROWS, COLUMNS>::new();
        let mut rng = Pcg32::new(2024, 0);
        while receive() == b'F' {
            read_frame(&mut frame, &mut valid);
            let pixels = Styled::masked(&grid, Style::RowStandardised, &valid)?;
            if let Err(error) = report(&pixels, &mut frame, &mut rng) {
                Line::new("frame").error(error);
            }
        }
        Ok(())
    })
}

fn report(pixels: &impl Weights<Scalar = f32>, frame: &mut [f32], rng: &mut Pcg32) -> Result<(), Error> {
    let test =
        moran::test(pixels, &WeightSums::of(pixels), frame, Null::Randomisation, Alternative::Greater)?;
    let geary = geary::statistic(pixels, frame)?;
    let (hottest, oddest) = standouts(pixels, frame)?;
    // Last, because it shuffles the frame.
    let shuffled = permutation::moran(pixels, frame, SHUFFLES, Alternative::Greater, rng)?;
    let line = Line::new("frame").number("moran", test.statistic).number("geary", geary).number("z", test.z);
    line.number("p", shuffled.p_value).count("spot", hottest).count("odd", oddest);
    Ok(())
}

/// The pixel most like its neighbours in being extreme, and the one most at odds with them.
fn standouts(pixels: &impl Weights<Scalar = f32>, frame: &[f32]) -> Result<(u32, u32), Error> {
    let local = Frame::new(pixels, frame)?;
    let mut highest = (f32::MIN, 0);
    let mut oddest = (f32::MIN, 0);
    for pixel in units(pixels) {
        let score = (local.moran(pixel)?, pixel as u32);
        highest = if score > highest { score } else { highest };
        let score = (local.geary(pixel)?, pixel as u32);
        oddest = if score > oddest { score } else { oddest };
    }
    Ok((highest.1, oddest.1))
}

//! Counts the instructions of each kernel on an 8 x 8 frame, and finds its spectrum.
#![no_std]
#![no_main]

use core::hint::black_box;

use firmware::board::instructions_in;
use firmware::console::{Line, read_values};
use moranspec_core::nalgebra::{ArrayStorage, SMatrix};
use moranspec_core::operator::{Laplacian, Similar};
use moranspec_core::power::{End, Estimate, PowerIteration};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Dense, Stencil};
use moranspec_core::{Error, integer, moran};

const GRID: Stencil<f32, 8, 8> = Stencil::new();

/// 16 KB, which is all the RAM of the smallest board, so it stays in flash.
static ROOK: SMatrix<f32, 64, 64> = {
    let mut weights = [[0.0; 64]; 64];
    let mut entry = 0usize;
    while entry < 64 * 64 {
        let i = entry / 64;
        let j = entry % 64;
        if (i / 8).abs_diff(j / 8) + (i % 8).abs_diff(j % 8) == 1 {
            weights[i][j] = 1.0;
        }
        entry += 1;
    }
    SMatrix::from_array_storage(ArrayStorage(weights))
};

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut frame = [0.0; 64];
        read_values(&mut frame);
        let raw = frame.map(|value| value as i16);
        let dense = Dense::new(black_box(&ROOK))?;
        count("stencil", &mut || moran::statistic(&GRID, black_box(&frame)))?;
        count("dense", &mut || moran::statistic(&dense, black_box(&frame)))?;
        count("integer", &mut || integer::moran(&GRID, black_box(&raw)))?;

        let similar = Similar::new(&GRID)?;
        let sums = WeightSums::of(&GRID);
        let vector = &mut [0.0; 64];
        let scratch = &mut [0.0; 64];
        for (name, end) in [("smallest", End::Smallest), ("largest", End::Largest)] {
            solve(name, end, |search| search.advance(&similar, vector, scratch, 10))?;
        }
        for (name, end) in [("moran_min", End::Smallest), ("moran_max", End::Largest)] {
            solve(name, end, |search| search.advance_moran(&GRID, &sums, vector, scratch, 10))?;
        }
        solve("fiedler", End::Smallest, |search| search.advance(&Laplacian(&GRID), vector, scratch, 10))
    })
}

#[inline(never)]
fn count(name: &str, kernel: &mut dyn FnMut() -> Result<f32, Error>) -> Result<(), Error> {
    let mut score = Ok(0.0);
    let instructions = instructions_in(|| score = black_box(&mut *kernel)());
    Line::new(name).count("instructions", instructions).number("moran", score?);
    Ok(())
}

fn solve(
    name: &str,
    end: End,
    mut advance: impl FnMut(&mut PowerIteration<f32>) -> Result<Estimate<f32>, Error>,
) -> Result<(), Error> {
    let mut search = PowerIteration::new(end, 1e-4);
    let mut estimate = advance(&mut search)?;
    while !estimate.converged {
        estimate = advance(&mut search)?;
    }
    Line::new(name).number("value", estimate.value);
    Ok(())
}

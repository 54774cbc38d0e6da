//! The smallest useful image: I and c of one 8 x 8 frame.
#![no_std]
#![no_main]

use firmware::console::{Line, read_values};
use moranspec_core::weights::Stencil;
use moranspec_core::{geary, moran};

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let grid = Stencil::<f32, 8, 8>::new();
        let mut frame = [0.0; 64];
        read_values(&mut frame);
        let moran = moran::statistic(&grid, &frame)?;
        let geary = geary::statistic(&grid, &frame)?;
        Line::new("frame").number("moran", moran).number("geary", geary);
        Ok(())
    })
}

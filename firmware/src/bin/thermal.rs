//! A presence detector for a 24 x 32 thermal array.
//!
//! The host sends `F` and 768 temperatures for each frame, in hundredths of a degree, and any other
//! byte to stop. `M` and 768 bytes of 0 or 1 say which pixels work. The answer is one short line in
//! place of the frame.
#![no_std]
#![no_main]

use firmware::board::{instructions_in, receive};
use firmware::console::Line;
use moranspec_core::detector::{Detector, Pixel, Place, Report, Settings};

const ROWS: usize = 24;
const COLUMNS: usize = 32;
const CELLS: usize = ROWS * COLUMNS;
/// At 8 Hz, a false alarm in less than one frame every 20 minutes.
const SETTINGS: Settings = Settings::new(1e-4).persistence(2, 3).learning_frames(128);

#[firmware::entry]
fn main() -> ! {
    firmware::run(|| {
        let mut pixels = [Pixel::NEW; CELLS];
        let mut detector = Detector::new(ROWS, COLUMNS, SETTINGS, &mut pixels)?;
        let mut frame = [Default::default(); CELLS];
        loop {
            match receive() {
                b'M' => read_mask(&mut detector)?,
                b'F' => {
                    frame.fill_with(read_pixel);
                    let mut report = Ok(Report::default());
                    let instructions = instructions_in(|| report = detector.update(&frame));
                    print(Line::new("frame").count("instructions", instructions), report?);
                }
                _ => return Ok(()),
            }
        }
    })
}

/// Apart from `main`, so that the mask takes no stack while a frame is searched.
#[inline(never)]
fn read_mask(detector: &mut Detector<&mut [Pixel; CELLS]>) -> Result<(), moranspec_core::Error> {
    detector.set_mask(&[(); CELLS].map(|()| receive() != 0))
}

/// With a floating-point unit, this example works in degrees.
#[cfg(target_abi = "eabihf")]
fn read_pixel() -> f32 {
    0.01 * f32::from(i16::from_le_bytes([receive(), receive()]))
}

#[cfg(not(target_abi = "eabihf"))]
fn read_pixel() -> i16 {
    i16::from_le_bytes([receive(), receive()])
}

fn print(line: Line, report: Report) {
    let places = [report.hot.map(|spot| spot.place), report.cold.map(|spot| spot.place), report.stuck];
    let mut line = line.count("learning", report.is_learning.into()).count("health", report.health as u32);
    for (name, place) in ["hot", "cold", "stuck"].into_iter().zip(places) {
        if let Some(Place { row, column }) = place {
            line = line.count(name, row * COLUMNS as u32 + column);
        }
    }
}

//! An I2C bus with a simulated MLX90640 on it.
//!
//! The room is at 22 degrees. The installer stands in view for the first 60 readings after each start,
//! and a little later the bus fails for a second.

use core::ops::Range;

use embedded_hal::blocking::i2c::{Write, WriteRead};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;

const STATUS: u16 = 0x8000;
const NEW_DATA: u16 = 0x0008;
const PIXELS: Range<u16> = 0x0400..0x0700;
const INSTALLER_IN_VIEW: Range<u32> = 0..60;
const BUS_DOWN: Range<u32> = 100..108;
/// With the calibration below, a pixel reads 0 at 25 degrees.
const COUNTS_PER_KELVIN: i32 = 13;

/// The words that are not 0, by their addresses in the data sheet. All pixels are calibrated alike.
const WORDS: [(u16, u16); 14] = [
    (0x800d, 0x1a01), // control: 8 Hz, in a chess pattern
    (0x2410, 0x4000), // the thermometer's alpha
    (0x2420, 0x7000), // the scale of the sensitivity
    (0x2421, 0x4000), // the sensitivity
    (0x2430, 6000),   // the gain at calibration
    (0x2431, 12874),  // the thermometer at 25 degrees
    (0x2432, 338),    // and its slope
    (0x2433, 0x9d68), // the supply voltage's slope and offset
    (0x2438, 0x2000), // the resolution at calibration
    (0x243f, 0x2880), // the corner temperatures
    (0x0700, 19442),  // the thermometer's two voltages
    (0x0720, 1711),
    (0x070a, 6000),   // the gain now
    (0x072a, 0xcd00), // the supply voltage
];

/// The camera did not acknowledge.
#[derive(Debug)]
pub struct NoAnswer;

pub struct Bus {
    /// How often the status was asked for. Each time there is a new reading.
    readings: u32,
    noise: Pcg32,
}

impl Bus {
    pub fn new() -> Self {
        Self { readings: 0, noise: Pcg32::new(1, 1) }
    }

    fn word(&mut self, address: u16) -> u16 {
        if address == STATUS {
            return NEW_DATA | (self.readings % 2) as u16;
        }
        if !PIXELS.contains(&address) {
            return WORDS.iter().find(|word| word.0 == address).map_or(0, |word| word.1);
        }
        let row = (address - PIXELS.start) / 32;
        let column = address % 32;
        let is_installer =
            INSTALLER_IN_VIEW.contains(&self.readings) && (6..19).contains(&row) && (6..11).contains(&column);
        let degrees = if is_installer { 29 } else { 22 };
        let fixed_offset = i32::from(address.wrapping_mul(40_503) >> 13);
        let noise = (self.noise.next_u32() >> 12).count_ones().cast_signed() - 10;
        (COUNTS_PER_KELVIN * (degrees - 25) + fixed_offset + noise) as u16
    }
}

impl WriteRead for Bus {
    type Error = NoAnswer;

    fn write_read(&mut self, _device: u8, address: &[u8], buffer: &mut [u8]) -> Result<(), NoAnswer> {
        let first = u16::from_be_bytes(address.try_into().map_err(|_| NoAnswer)?);
        self.readings += u32::from(first == STATUS);
        if BUS_DOWN.contains(&self.readings) {
            return Err(NoAnswer);
        }
        for (address, bytes) in (first..).zip(buffer.chunks_exact_mut(2)) {
            bytes.copy_from_slice(&self.word(address).to_be_bytes());
        }
        Ok(())
    }
}

impl Write for Bus {
    type Error = NoAnswer;

    fn write(&mut self, _device: u8, _bytes: &[u8]) -> Result<(), NoAnswer> {
        Ok(())
    }
}

//! What a detector has learnt, as bytes.
//!
//! Version 1 is the tag `D`, the version, and little-endian fields of four bytes: the rows and the
//! columns; as floats the full scale, the mean and scale of the squared scores and the share of
//! repeats; the jitter, spread, row limit, typical noise and grain; and each pixel's background and
//! noise, which is -1 if it has none. A CRC-16/CCITT-FALSE of all that ends it.

use super::calibration::Calibration;
use super::pixel::{FULL_LEVEL, Pixel, State};
use super::threshold::Gumbel;
use super::watch::Detector;
use crate::Error;
use crate::wire::{Checksum, Reader};

const TAG: u8 = b'D';
const VERSION: u8 = 1;
const FIELDS: usize = 11;
const NO_NOISE: i32 = -1;

/// The length of the saved state of a detector with this many pixels.
pub const fn saved_bytes(pixels: usize) -> usize {
    2 + 4 * FIELDS + 8 * pixels + 2
}

impl<S: AsRef<[Pixel]> + AsMut<[Pixel]>> Detector<S> {
    /// Writes what it has learnt into a `buffer` of at least [`saved_bytes`], and gives that length.
    /// Until learning is over this is [`Error::Learning`].
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let length = saved_bytes(self.shape.cells());
        let found = buffer.len();
        self.save_part(0, buffer.get_mut(..length).ok_or(Error::Length { expected: length, found })?)
    }

    /// As [`save`](Self::save), a page at a time: it writes the bytes from `start` on, as many as fit
    /// the `page`, and gives their number. Do not update the detector between the pages.
    pub fn save_part(&self, start: usize, page: &mut [u8]) -> Result<usize, Error> {
        let law = self.calibration.current.ok_or(Error::Learning)?.law;
        let background = &self.background;
        let offsets = &background.offsets;
        let mut pages = Pages { skipped: start, page, written: 0, checksum: Checksum::NEW };
        pages.put(&[TAG, VERSION]);
        for count in [self.shape.rows, self.shape.columns] {
            pages.put(&(count as u32).to_le_bytes());
        }
        for float in [self.settings.full_scale, law.mean, law.scale, background.repeats] {
            pages.put(&float.to_le_bytes());
        }
        for level in
            [offsets.jitter, offsets.spread, offsets.row_limit, background.typical_noise, background.grain]
        {
            pages.put(&level.to_le_bytes());
        }
        for pixel in self.pixels.as_ref() {
            pages.put(&pixel.background.to_le_bytes());
            pages.put(&if pixel.votes > 0 { pixel.noise } else { NO_NOISE }.to_le_bytes());
        }
        pages.put(&pages.checksum.bytes());
        Ok(pages.written)
    }

    /// Takes what [`save`](Self::save) wrote, which may be padded, and watches from the next frame on.
    /// The mask and the other settings stay as they are.
    ///
    /// Bytes that are damaged or erased are [`Error::Message`], and those of a detector with another
    /// shape or full scale are [`Error::Parameter`]. An error changes nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), Error> {
        let shape = [self.shape.rows, self.shape.columns].map(|count| (count as u32).to_le_bytes());
        let is_ours = saved.starts_with(&[TAG, VERSION]);
        if is_ours && saved.get(2..10).is_some_and(|found| found != shape.as_flattened()) {
            return Err(Error::Parameter);
        }
        let mut reader = Reader::open(saved, TAG, saved_bytes(self.shape.cells()))?;
        reader.take::<9>();
        let [full_scale, mean, scale, repeats] = reader.floats()?;
        if !is_ours || mean < 0.0 || scale < 0.0 {
            return Err(Error::Message);
        }
        if full_scale != self.settings.full_scale {
            return Err(Error::Parameter);
        }
        self.forget();
        self.calibration = Calibration::from_law(Gumbel { mean, scale }, &self.settings, self.shape.cells());
        let background = &mut self.background;
        let offsets = &mut background.offsets;
        [offsets.jitter, offsets.spread, offsets.row_limit, background.typical_noise, background.grain] =
            [(); 5].map(|()| i32::from_le_bytes(reader.take()).clamp(0, FULL_LEVEL));
        background.frames = u16::MAX.into();
        background.repeats = repeats;
        background.settle_repeats();
        for pixel in self.pixels.as_mut() {
            let [level, noise] = [(); 2].map(|()| i32::from_le_bytes(reader.take()));
            if noise >= 0 && pixel.state != State::Dead {
                pixel.noise = noise.min(FULL_LEVEL);
                pixel.begin(level, u8::MAX);
            }
        }
        Ok(())
    }
}

/// Keeps the bytes that fall on one page, and the checksum of all.
struct Pages<'a> {
    /// How many bytes are still to come before the page.
    skipped: usize,
    page: &'a mut [u8],
    written: usize,
    checksum: Checksum,
}

impl Pages<'_> {
    #[inline(never)]
    fn put(&mut self, bytes: &[u8]) {
        self.checksum = self.checksum.with(bytes);
        for &byte in bytes {
            if self.skipped > 0 {
                self.skipped -= 1;
            } else if let Some(slot) = self.page.get_mut(self.written) {
                *slot = byte;
                self.written += 1;
            }
        }
    }
}

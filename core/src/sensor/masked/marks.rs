//! The byte that is kept for each pixel.
//!
//! Its low half is the number of neighbours that the pixel lacks. Its high half is a step back
//! along the strip that passes over only pixels which lack none, so kernels never look at those.

/// In place of the number of neighbours that a pixel lacks, if it is dead itself.
pub const DEAD: u8 = 15;
const ONE_STEP: u8 = 0x10;

#[inline(always)]
pub fn lacking(mark: u8) -> u8 {
    mark & 0xf
}

#[inline(always)]
pub fn is_working(mark: u8) -> bool {
    lacking(mark) != DEAD
}

/// Makes the marks of a row of a strip, from left to right.
pub struct Marker {
    /// The high half of the next mark.
    step: u8,
}

impl Marker {
    pub const START: Self = Self { step: ONE_STEP };

    /// The mark of a pixel that lacks nothing.
    #[inline(always)]
    pub fn regular(&mut self) -> u8 {
        let next = self.step.checked_add(ONE_STEP).unwrap_or(ONE_STEP);
        core::mem::replace(&mut self.step, next)
    }

    #[inline(always)]
    pub fn irregular(&mut self, lacking: u8) -> u8 {
        core::mem::replace(&mut self.step, ONE_STEP) | lacking
    }
}

/// Calls `work` with the column and the lack of each pixel of a row of a strip that is dead or lacks
/// a neighbour.
#[inline(always)]
pub fn for_irregular(marks: &[u8], mut work: impl FnMut(usize, u8)) {
    let mut column = marks.len().wrapping_sub(1);
    while let Some(&mark) = marks.get(column) {
        if lacking(mark) != 0 {
            work(column, lacking(mark));
        }
        column = column.wrapping_sub(usize::from(mark >> 4).max(1));
    }
}

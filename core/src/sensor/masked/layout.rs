//! What is worked out once for each mask: how many neighbours each pixel lacks, and the sums of the
//! weights.

use core::ops::Range;

use super::marks::{DEAD, Marker, lacking};
use crate::reading::number::STRIP;
use crate::sensor::sweep::{Lines, Pass, Shape, convert};
use crate::sums::WeightSums;
use crate::sums::raw::Counts;

/// Every number of neighbours divides this, so row-standardised weights times it are whole.
pub const ROW_TOTAL: u16 = 840;
/// Those whole weights, from eight neighbours down to one.
const WHOLE_WEIGHTS: [u16; 8] = [105, 120, 140, 168, 210, 280, 420, 840];

/// The part of a masked grid that does not grow with it.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub shape: Shape,
    pub is_queen: bool,
    pub is_row_standardised: bool,
    pub counts: Counts,
    pub sums: WeightSums<f32>,
}

/// The number of neighbours of a pixel that lacks none.
pub const fn full_count(is_queen: bool) -> u8 {
    if is_queen { 8 } else { 4 }
}

/// The whole row-standardised weight of a pixel's links; 0 for a dead pixel or an island.
#[inline(always)]
pub fn whole_weight(is_queen: bool, lacking: u8) -> u16 {
    let by_lacking = if is_queen { &WHOLE_WEIGHTS[..] } else { &WHOLE_WEIGHTS[4..] };
    by_lacking.get(usize::from(lacking)).copied().unwrap_or(0)
}

impl Layout {
    /// Whether it is one strip wide, with binary rook weights and no dead pixel.
    pub fn is_stencil(&self) -> bool {
        let is_whole = self.sums.units == self.shape.cells();
        is_whole && self.shape.columns == STRIP && !self.is_queen && !self.is_row_standardised
    }

    /// Fills the `marks` and the sums. An empty mask means that every pixel works.
    pub fn prepare(&mut self, valid: &[bool], marks: &mut [u8]) {
        if self.is_queen {
            self.prepare_as::<true>(valid, marks)
        } else {
            self.prepare_as::<false>(valid, marks)
        }
    }

    fn prepare_as<const IS_QUEEN: bool>(&mut self, valid: &[bool], marks: &mut [u8]) {
        let mut census = Census::<IS_QUEEN> { valid, marks, lags: [0; STRIP], pixels: [0; 16] };
        census.sweep(self.shape);
        let mut pixels = census.pixels;
        pixels[0] = self.shape.cells() as u32 - pixels.iter().sum::<u32>();
        let full = full_count(IS_QUEEN);
        let mut linked = 0;
        let mut links = 0;
        let mut squares = 0;
        for (neighbours, &pixels) in (1..=u32::from(full)).rev().zip(&pixels) {
            linked += pixels;
            links += neighbours * pixels;
            squares += neighbours * neighbours * pixels;
        }
        let units = linked + pixels[usize::from(full)];
        let (weight, s0, [s1, s2]) = if self.is_row_standardised {
            let mut margins = Margins::<IS_QUEEN> { marks, lags: [0; STRIP], sums: [0; 2] };
            margins.sweep(self.shape);
            let unit = f32::from(ROW_TOTAL) * f32::from(ROW_TOTAL);
            (linked * u32::from(ROW_TOTAL), linked, margins.sums.map(|sum| sum as f32 / unit))
        } else {
            (links, links, [(2 * links) as f32, (4 * squares) as f32])
        };
        self.counts = Counts { units, linked, weight };
        let s0 = s0 as f32;
        let sums = WeightSums { normaliser: s0, s0, s1, s2, ..WeightSums::default() };
        self.sums = WeightSums { units: units as usize, linked: linked as usize, ..sums };
    }
}

/// Fills the `marks`, and counts the irregular pixels by their lack.
struct Census<'a, const IS_QUEEN: bool> {
    valid: &'a [bool],
    marks: &'a mut [u8],
    lags: [i32; STRIP],
    pixels: [u32; 16],
}

impl<const IS_QUEEN: bool> Pass for Census<'_, IS_QUEEN> {
    type Number = i32;

    fn number(&self, unit: usize) -> i32 {
        self.valid.get(unit).is_none_or(|&works| works).into()
    }

    #[inline(never)]
    fn fill(&mut self, units: Range<usize>, numbers: &mut [i32; STRIP]) -> Option<()> {
        match self.valid.get(units.clone()) {
            Some(valid) => convert(valid, numbers, i32::from),
            None => numbers.get_mut(..units.len())?.fill(1),
        }
        Some(())
    }

    #[inline(never)]
    fn visit(&mut self, units: Range<usize>, lines: Lines<i32>) -> Option<()> {
        lines.lags::<IS_QUEEN>(units.len(), &mut self.lags);
        let mut marker = Marker::START;
        let full = full_count(IS_QUEEN);
        let around = lines.numbers().iter().zip(&self.lags);
        for (mark, (&works, &neighbours)) in self.marks.get_mut(units)?.iter_mut().zip(around) {
            *mark = if works + neighbours > full.into() {
                marker.regular()
            } else {
                let neighbours = neighbours as u8;
                let lack = if works == 0 { DEAD } else { full - neighbours };
                self.pixels[usize::from(lacking(lack))] += 1;
                marker.irregular(lack)
            };
        }
        Some(())
    }
}

/// Sums S1 and S2 of whole row-standardised weights. A pixel with weight `w` on each link, whose
/// row and column add up to `m`, gives them `w m` and `m²`.
struct Margins<'a, const IS_QUEEN: bool> {
    marks: &'a [u8],
    lags: [i32; STRIP],
    sums: [i64; 2],
}

impl<const IS_QUEEN: bool> Pass for Margins<'_, IS_QUEEN> {
    type Number = i32;

    fn number(&self, unit: usize) -> i32 {
        self.marks.get(unit).map_or(0, |&mark| whole_weight(IS_QUEEN, lacking(mark)).into())
    }

    #[inline(never)]
    fn fill(&mut self, units: Range<usize>, numbers: &mut [i32; STRIP]) -> Option<()> {
        convert(self.marks.get(units)?, numbers, |mark| whole_weight(IS_QUEEN, lacking(mark)).into());
        Some(())
    }

    #[inline(never)]
    fn visit(&mut self, units: Range<usize>, lines: Lines<i32>) -> Option<()> {
        lines.lags::<IS_QUEEN>(units.len(), &mut self.lags);
        let mut s1 = 0;
        let mut s2 = 0;
        for (&weight, &column) in lines.numbers().get(..units.len())?.iter().zip(&self.lags) {
            if weight != 0 {
                let margin = i32::from(ROW_TOTAL) + column;
                s1 += weight * margin;
                s2 += margin * margin;
            }
        }
        self.sums[0] += i64::from(s1);
        self.sums[1] += i64::from(s2);
        Some(())
    }
}

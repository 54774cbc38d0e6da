//! The search for the strongest 3 x 3 window of residuals.

use core::ops::Range;

use super::pixel::{CREDIBLE, DEVIATION, Pixel, State};
use super::report::{Place, Spot};
use crate::reading::number::STRIP;
use crate::sensor::sweep::{Lines, Pass, Shape};

/// The sum of a window whose score is 1.
const UNIT_SUM: f32 = (3 * DEVIATION) as f32;

struct Scan<'a> {
    shape: Shape,
    pixels: &'a mut [Pixel],
    threshold: i32,
    lags: [i32; STRIP],
    /// The size of the highest and of the lowest sum, and where they are.
    extremes: [(i32, usize); 2],
}

/// Gives the hottest and the coldest window, and marks the pixels of all beyond the `threshold`.
pub fn scan(shape: Shape, pixels: &mut [Pixel], threshold: f32) -> [Spot; 2] {
    let threshold = (threshold * UNIT_SUM) as i32;
    let mut scan = Scan { shape, pixels, threshold, lags: [0; STRIP], extremes: [(0, 0); 2] };
    scan.sweep(shape);
    scan.extremes
        .map(|(sum, unit)| Spot { place: Place::of(unit, shape.columns), score: sum as f32 / UNIT_SUM })
}

fn residual(pixel: &Pixel) -> i32 {
    if pixel.state == State::Stuck { 0 } else { pixel.residual.into() }
}

impl Scan<'_> {
    /// The runs of units that lie in or beside the `count` pixels of a row from `unit` on.
    #[inline(always)]
    fn surroundings(&self, unit: usize, count: usize) -> [Range<usize>; 3] {
        let columns = self.shape.columns;
        let column = unit.checked_rem(columns).unwrap_or(0);
        let own = unit - usize::from(column > 0)..unit + count + usize::from(column + count < columns);
        // A row beyond the frame wraps round to units that do not exist.
        let moved = |by: usize| own.start.wrapping_add(by)..own.end.wrapping_add(by);
        [moved(0), moved(columns.wrapping_neg()), moved(columns)]
    }

    /// Whether two neighbours bear out a large residual of this `sign`. One or two faulty pixels thus
    /// make no spot, however wrong they are.
    #[inline(never)]
    fn is_borne_out(&self, unit: usize, sign: i32) -> bool {
        let mut large = 0;
        for run in self.surroundings(unit, 1) {
            large += self
                .pixels
                .get(run)
                .unwrap_or(&[])
                .iter()
                .filter(|pixel| residual(pixel) * sign > CREDIBLE)
                .count();
            if large >= 3 {
                return true;
            }
        }
        false
    }

    #[inline(never)]
    fn mark_spot(&mut self, unit: usize, count: usize) {
        for run in self.surroundings(unit, count) {
            for pixel in self.pixels.get_mut(run).unwrap_or(&mut []) {
                if matches!(pixel.state, State::Quiet | State::Stuck) {
                    pixel.state = State::InSpot;
                }
            }
        }
    }
}

impl Pass for Scan<'_> {
    type Number = i32;

    #[inline(always)]
    fn number(&self, unit: usize) -> i32 {
        let own = self.pixels.get(unit).map_or(0, residual);
        if own.abs() <= CREDIBLE || self.is_borne_out(unit, own.signum()) {
            own
        } else {
            CREDIBLE * own.signum()
        }
    }

    fn fill(&mut self, units: Range<usize>, numbers: &mut [i32; STRIP]) -> Option<()> {
        numbers.iter_mut().zip(units).for_each(|(number, unit)| *number = self.number(unit));
        Some(())
    }

    fn visit(&mut self, units: Range<usize>, lines: Lines<i32>) -> Option<()> {
        lines.lags::<true>(units.len(), &mut self.lags);
        let mut in_spot = 0;
        for (column, unit) in units.clone().enumerate() {
            let sum = lines.numbers().get(column)? + self.lags.get(column)?;
            let extreme = &mut self.extremes[usize::from(sum < 0)];
            if sum.abs() > extreme.0 {
                *extreme = (sum.abs(), unit);
            }
            if sum.abs() > self.threshold {
                in_spot += 1;
            } else if in_spot > 0 {
                self.mark_spot(unit - in_spot, core::mem::take(&mut in_spot));
            }
        }
        if in_spot > 0 {
            self.mark_spot(units.end - in_spot, in_spot);
        }
        Some(())
    }
}

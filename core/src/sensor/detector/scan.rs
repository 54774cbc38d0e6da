//! The search for 3 x 3 windows of residuals that stand out.

use core::ops::Range;

use super::patch::{Patches, Run};
use super::pixel::{CREDIBLE, DEVIATION, EXTREME, Pixel, State};
use super::report::Place;
use crate::reading::number::STRIP;
use crate::sensor::sweep::{Lines, Pass, Shape};

/// The sum of a window whose score is 1.
pub const UNIT_SUM: f32 = (3 * DEVIATION) as f32;
/// A pixel belongs to a patch if its window stands out, and its own residual is this large.
const MEMBER: i32 = 2 * DEVIATION;

struct Scan<'a> {
    shape: Shape,
    pixels: &'a mut [Pixel],
    patches: &'a mut Patches,
    threshold: i32,
    lags: [i32; STRIP],
    /// The highest and the lowest sum, and where they are.
    extremes: [(i32, usize); 2],
}

/// Gives the frame's score. It marks the pixels of all windows near or beyond the `threshold`, and adds
/// what they show to the `patches`.
#[inline(never)]
pub fn scan(shape: Shape, pixels: &mut [Pixel], threshold: f32, patches: &mut Patches) -> f32 {
    let threshold = (threshold * UNIT_SUM) as i32;
    let mut scan = Scan { shape, pixels, patches, threshold, lags: [0; STRIP], extremes: [(0, 0); 2] };
    scan.sweep(shape);
    for (sum, unit) in scan.extremes.into_iter().filter(|extreme| extreme.0.abs() > threshold) {
        // A window can stand out although no pixel of it does.
        let mut run = Run::default();
        run.push(MEMBER, sum);
        let faint = run.starting_at(Place::of(unit, shape.columns));
        if !scan.patches.0.iter().flatten().any(|patch| patch.sign == faint.sign) {
            scan.patches.add(faint);
        }
    }
    scan.extremes[0].0.max(-scan.extremes[1].0) as f32 / UNIT_SUM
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

    /// Whether the pixel at `unit` and those around it include `needed` for which `counts` holds.
    #[inline(always)]
    fn has_around(&self, unit: usize, needed: usize, counts: impl Fn(&Pixel) -> bool) -> bool {
        let mut found = 0;
        self.surroundings(unit, 1).into_iter().any(|run| {
            found += self.pixels.get(run).unwrap_or(&[]).iter().filter(|pixel| counts(pixel)).count();
            found >= needed
        })
    }

    /// What a large residual counts for. Two neighbours must bear it out, or one if both are extremely
    /// hot, so that a faulty pixel makes no spot however wrong it is.
    #[inline(never)]
    fn credited(&self, unit: usize, pixel: &Pixel) -> i32 {
        let is_extreme = |pixel: &Pixel| i32::from(pixel.residual) == EXTREME;
        if is_extreme(pixel) && self.has_around(unit, 2, is_extreme) {
            return EXTREME;
        }
        let own = residual(pixel);
        let is_borne_out = self.has_around(unit, 3, |other| residual(other) * own.signum() > CREDIBLE);
        if is_borne_out { own } else { CREDIBLE * own.signum() }
    }

    /// Marks the windows of a run of `units` that stand out, and adds their pixels to the patches.
    /// The run starts at this `column` of its strip.
    #[inline(never)]
    fn add_run(&mut self, units: Range<usize>, column: usize, numbers: &[i32; STRIP]) -> Option<()> {
        self.mark_spot(units.start, units.len());
        let mut run = Run::default();
        // One step past the end closes the last patch.
        for (column, unit) in (column..).zip(units.start..units.end + 1) {
            let own = if unit < units.end { *numbers.get(column)? } else { 0 };
            let sum = own + self.lags.get(column).unwrap_or(&0);
            let is_member = sum.abs() > self.threshold && own * sum.signum() >= MEMBER;
            if run.size > 0 && !(is_member && (sum > 0) == (run.sum > 0)) {
                let first = Place::of(unit - run.size as usize, self.shape.columns);
                self.patches.add(core::mem::take(&mut run).starting_at(first));
            }
            if is_member {
                run.push(own, sum);
            }
        }
        Some(())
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
        match self.pixels.get(unit) {
            Some(pixel) if i32::from(pixel.residual).abs() > CREDIBLE => self.credited(unit, pixel),
            pixel => pixel.map_or(0, residual),
        }
    }

    fn fill(&mut self, units: Range<usize>, numbers: &mut [i32; STRIP]) -> Option<()> {
        let mut has_large = false;
        for (number, pixel) in numbers.iter_mut().zip(self.pixels.get(units.clone())?) {
            *number = residual(pixel);
            has_large |= i32::from(pixel.residual).abs() > CREDIBLE;
        }
        if has_large {
            let mut left = 0;
            for (column, unit) in units.clone().enumerate() {
                let own = *numbers.get(column)?;
                let right = if unit + 1 < units.end { *numbers.get(column + 1)? } else { 0 };
                // Inside a spot, the neighbours in the row are enough.
                if left.min(own).min(right) <= CREDIBLE && left.max(own).max(right) >= -CREDIBLE {
                    *numbers.get_mut(column)? = self.number(unit);
                }
                left = own;
            }
        }
        Some(())
    }

    fn visit(&mut self, units: Range<usize>, lines: Lines<i32>) -> Option<()> {
        lines.lags::<true>(units.len(), &mut self.lags);
        // A faint spot is missed in some frames, and must not become background in those.
        let suspect = self.threshold - self.threshold / 4;
        let mut run = 0;
        for (column, unit) in units.clone().enumerate() {
            let sum = lines.numbers().get(column)? + self.lags.get(column)?;
            let extreme = &mut self.extremes[usize::from(sum < 0)];
            if sum.abs() > extreme.0.abs() {
                *extreme = (sum, unit);
            }
            if sum.abs() > suspect {
                run += 1;
            } else if run > 0 {
                self.add_run(unit - run..unit, column - run, lines.numbers());
                run = 0;
            }
        }
        if run > 0 {
            self.add_run(units.end - run..units.end, units.len() - run, lines.numbers());
        }
        Some(())
    }
}

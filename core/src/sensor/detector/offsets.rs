//! What a whole frame or a whole row has in common. Medians keep spots out of it.

use super::pixel::{Pixel, State, level};
use crate::reading::Reading;

/// A median is taken over at most this many items, evenly spaced.
pub const SAMPLES: usize = 32;
/// A row that has fewer quiet pixels has no median.
const FEWEST: usize = 3;
/// Rows have noise of their own if their medians vary this many times more than pixels explain.
const STRIPED: f32 = 1.5;
/// A row's offset is believed up to this many times its mean size.
const PLAUSIBLE: f32 = 6.0;

/// The positions below `length` that go into a median.
pub fn sampled(length: usize) -> impl Iterator<Item = usize> {
    let step = length.div_ceil(SAMPLES);
    (0..SAMPLES).map(move |sample| sample * step).take_while(move |&position| position < length)
}

/// The median of the first [`SAMPLES`] `items`, and how many there were.
#[inline(always)]
pub fn median(items: impl Iterator<Item = i32>) -> (i32, usize) {
    let mut buffer = [0; SAMPLES];
    let count = buffer.iter_mut().zip(items).map(|(slot, item)| *slot = item).count();
    (middle(buffer.get_mut(..count).unwrap_or(&mut [])).unwrap_or(0), count)
}

/// The median, by Hoare's selection. That of the standard library has paths that could panic.
#[inline(never)]
fn middle(values: &mut [i32]) -> Option<i32> {
    let lower = values.len().checked_sub(1)? / 2;
    let mut open = &mut *values;
    let mut wanted = lower;
    while open.len() > 1 {
        let pivot = *open.get(wanted)?;
        let below = move_to_front(open, |value| value < pivot);
        let (front, back) = open.split_at_mut_checked(below)?;
        if wanted < below {
            open = front;
            continue;
        }
        let equal = move_to_front(back, |value| value == pivot);
        let Some(later) = wanted.checked_sub(below + equal) else { break };
        wanted = later;
        open = back.get_mut(equal..)?;
    }
    Some(values.get(lower)?.midpoint(*values.get(values.len() / 2..)?.iter().min()?))
}

/// Gives the number of values that were moved.
#[inline(always)]
fn move_to_front(values: &mut [i32], belongs: impl Fn(i32) -> bool) -> usize {
    let values = core::cell::Cell::from_mut(values).as_slice_of_cells();
    let movers = values.iter().filter(|value| belongs(value.get()));
    movers.zip(values).map(|(mover, slot)| slot.set(mover.replace(slot.get()))).count()
}

/// How far the quiet pixels of a row lie from their backgrounds.
#[inline(never)]
pub fn row_median<R: Reading>(pixels: &[Pixel], readings: &[R], gain: f32) -> Option<i32> {
    let change = |column: usize| {
        let pixel = pixels.get(column).filter(|pixel| pixel.state == State::Quiet)?;
        Some(level(*readings.get(column)?, gain)? - pixel.background)
    };
    let (median, count) = median(sampled(pixels.len()).filter_map(change));
    (count >= FEWEST).then_some(median)
}

/// Learns how far the offset of a row can be believed.
#[derive(Clone, Copy, Debug, Default)]
pub struct RowNoise {
    total_size: u64,
    rows: u64,
}

impl RowNoise {
    pub fn add(&mut self, offset: i32) {
        self.total_size += u64::from(offset.unsigned_abs());
        self.rows += 1;
    }

    /// The largest offset to subtract from rows of `columns` pixels with this mean size of `noise`.
    /// It is 0 if rows have no noise of their own, since a median also takes away part of a spot.
    pub fn limit(&self, noise: i32, columns: usize) -> i32 {
        let size = self.total_size as f32 / self.rows as f32;
        // The median of m normal values varies π / 2m times as much as one of them.
        let chance = noise as f32 * libm::sqrtf(core::f32::consts::FRAC_PI_2 / columns.min(SAMPLES) as f32);
        if size > STRIPED * chance { (PLAUSIBLE * size) as i32 } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::median;

    #[test]
    fn the_median_is_that_of_the_sorted_values() {
        for (count, modulus) in (1..=32).flat_map(|count| [3, 37, 1009].map(|modulus| (count, modulus))) {
            let mut values = [0; 32];
            let values = &mut values[..count];
            values.iter_mut().zip(1..).for_each(|(value, i)| *value = 2 * (i * i * 71 % modulus) - 20);
            let found = median(values.iter().copied());
            values.sort_unstable();
            assert_eq!(found, ((values[(count - 1) / 2] + values[count / 2]) / 2, count));
        }
    }
}

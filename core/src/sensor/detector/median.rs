//! Medians of a few dozen values, with no allocation and no path that can panic.

/// A median is taken over at most this many items.
pub const SAMPLES: usize = 32;

/// Evenly spaced positions below `length`, as many as go into a median.
pub fn sampled(length: usize) -> impl Iterator<Item = usize> {
    let step = length.div_ceil(SAMPLES);
    (0..SAMPLES).map(move |sample| sample * step).take_while(move |&position| position < length)
}

/// Units that are spread over all rows and columns of a frame. Each `turn` takes others.
pub fn scattered(cells: usize, turn: u32) -> impl Iterator<Item = usize> {
    let step = cells.div_ceil(SAMPLES);
    let moved = move |(sample, first): (usize, usize)| {
        let scramble = turn.wrapping_add(sample as u32 * 7919).wrapping_mul(0x9e37_79b1);
        first
            + ((((scramble ^ (scramble >> 13)).wrapping_mul(0x85eb_ca6b) >> 16) as u64 * step as u64) >> 16)
                as usize
    };
    sampled(cells).enumerate().map(moved)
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

//! A counting sort, for items whose keys are units.

/// Sorts the items of some `pairs` by their key, which is below `keys`, and keeps equal ones in order.
/// Returns them, and where each key starts among them, followed by their number.
///
/// The pairs are gone through twice.
#[inline(always)]
pub fn bucketed<T: Copy + Default, I: Iterator<Item = (usize, T)>>(
    keys: usize,
    pairs: impl Fn() -> I,
) -> (Vec<T>, Vec<usize>) {
    let mut starts = vec![0; keys + 2];
    pairs().for_each(|(key, _)| starts[key + 2] += 1);
    (1..=keys).for_each(|key| starts[key + 1] += starts[key]);
    let mut items = vec![T::default(); starts[keys + 1]];
    pairs().for_each(|(key, item)| {
        items[starts[key + 1]] = item;
        starts[key + 1] += 1;
    });
    starts.pop();
    (items, starts)
}

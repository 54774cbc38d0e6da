//! Long sums, taken a block at a time.
//!
//! One running `f32` total of a 640 x 512 frame is off by 1e-3, since each term is rounded to the
//! size of the total. In blocks, no sum has more than some hundreds of terms.

use core::ops::Range;

const BLOCK: usize = 512;

/// Successive blocks that cover `0..length`.
pub fn ranges(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length.div_ceil(BLOCK)).map(move |block| block * BLOCK..length.min((block + 1) * BLOCK))
}

/// Folds each block of `terms` from the default with `add`, and joins the blocks with `merge`.
#[inline(always)]
pub fn fold<V, S: Default>(
    terms: impl Iterator<Item = V>,
    add: impl Fn(S, V) -> S,
    merge: impl Fn(S, S) -> S,
) -> S {
    let mut total = S::default();
    let mut block = S::default();
    for (index, term) in terms.enumerate() {
        block = add(block, term);
        if index % BLOCK == BLOCK - 1 {
            total = merge(total, core::mem::take(&mut block));
        }
    }
    merge(total, block)
}

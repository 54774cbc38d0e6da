//! Records many simulated scores at once.

use moranspec_core::permutation::{Tally, Ties};

use super::simulated::Simulated;
use crate::runtime::{Lanes, WIDE, Wide, vectorised};

/// How the `scores` fall around an observed one.
pub(super) fn tally(scores: &[f64], ties: Ties<f64>) -> Tally {
    vectorised(
        #[inline(always)]
        || {
            let mut at_least = 0u64;
            let mut at_most = 0u64;
            for &score in scores {
                at_least += u64::from(score >= ties.low);
                at_most += u64::from(score <= ties.high);
            }
            Tally { draws: scores.len() as u32, at_least: at_least as u32, at_most: at_most as u32 }
        },
    )
}

/// Adds the `scores` to the power sums of `null`.
pub(super) fn add_powers(null: &mut Simulated, scores: &[f64]) {
    let (chunks, rest) = scores.as_chunks::<WIDE>();
    let origin = Wide::splat(null.origin);
    // Filled up with the origin, which adds nothing.
    let last = Wide::from_fn(|lane| *rest.get(lane).unwrap_or(&null.origin));
    let powers = vectorised(
        #[inline(always)]
        || {
            let mut powers = [Wide::splat(0.0); 4];
            for &chunk in chunks {
                powers = with_powers(powers, Wide(chunk) - origin);
            }
            with_powers(powers, last - origin)
        },
    );
    null.powers.iter_mut().zip(powers).for_each(|(sum, lanes)| *sum += lanes.total());
}

#[inline(always)]
fn with_powers(sums: [Wide; 4], deviation: Wide) -> [Wide; 4] {
    let square = deviation * deviation;
    [sums[0] + deviation, sums[1] + square, sums[2] + square * deviation, sums[3] + square * square]
}

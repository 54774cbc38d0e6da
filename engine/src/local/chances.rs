//! The chance that 0, 1, 2 and so on of some draws come from `inside` units and the rest from `outside`.

use std::ops::RangeInclusive;

/// Without replacement.
pub(super) fn hypergeometric(chances: &mut Vec<f64>, draws: usize, inside: usize, outside: usize) {
    from_ratios(chances, draws.saturating_sub(outside)..=draws.min(inside), |taken| {
        let ways = (inside - taken) as f64 * (draws - taken) as f64;
        ways / ((taken + 1) as f64 * (outside + taken + 1 - draws) as f64)
    });
}

/// With replacement.
pub(super) fn binomial(chances: &mut Vec<f64>, draws: usize, inside: usize, outside: usize) {
    let fewest = if outside == 0 { draws } else { 0 };
    let most = if inside == 0 { 0 } else { draws };
    from_ratios(chances, fewest..=most, |taken| {
        inside as f64 * (draws - taken) as f64 / ((taken + 1) as f64 * outside as f64)
    });
}

/// From the `ratio` of each next chance to that of a `possible` count. Logarithms keep a hub's in range.
fn from_ratios(chances: &mut Vec<f64>, possible: RangeInclusive<usize>, ratio: impl Fn(usize) -> f64) {
    chances.clear();
    chances.resize(*possible.start(), f64::NEG_INFINITY);
    let mut logarithm = 0.0;
    for taken in possible {
        chances.push(logarithm);
        logarithm += ratio(taken).ln();
    }
    let largest = chances.iter().copied().fold(f64::MIN, f64::max);
    chances.iter_mut().for_each(|chance| *chance = (*chance - largest).exp());
    let total: f64 = chances.iter().sum();
    chances.iter_mut().for_each(|chance| *chance /= total);
}

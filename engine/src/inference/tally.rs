//! Readings of a tally beyond its plain p-value: those of tests that stop early, and those that describe.

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::Tally;

/// The number of replicates in the tail that decides `alternative`.
pub fn extreme(tally: &Tally, alternative: Alternative) -> u32 {
    match alternative {
        Alternative::Greater => tally.at_least,
        Alternative::Less => tally.at_most,
        Alternative::TwoSided => tally.at_least.min(tally.at_most),
    }
}

/// The p-value of a run that stopped at the draw on which [`extreme`] reached a number fixed
/// beforehand (Besag and Clifford 1991).
pub fn stopped_p_value(tally: &Tally, alternative: Alternative) -> f64 {
    let tail = f64::from(extreme(tally, alternative)) / f64::from(tally.draws);
    alternative.choose(tail, tail)
}

/// A p-value that is valid after whichever round of draws a test is stopped, provided that it
/// does stop once `enough` replicates are as extreme (Fischer, Barry and Ramdas, arXiv 2404.15586).
///
/// It is at most `a` only if the plain p-value was, in the first round in which `enough` is that
/// share of the draws. The rounds must be fixed beforehand.
pub fn anytime_p_value(tally: &Tally, alternative: Alternative, enough: u32) -> f64 {
    let least = enough.saturating_sub(1).min(tally.draws);
    Tally { at_least: tally.at_least.max(least), at_most: tally.at_most.max(least), ..*tally }
        .p_value(alternative)
}

/// The p-value of the nearer tail alone, at most one half. It describes, and is not a test.
pub fn folded(tally: &Tally) -> f64 {
    0.5 * tally.p_value::<f64>(Alternative::TwoSided)
}

/// The rank of the observed value among all, counted from the smallest; ties share the mean.
pub fn rank(tally: &Tally) -> f64 {
    1.0 + 0.5 * (f64::from(tally.draws) - f64::from(tally.at_least) + f64::from(tally.at_most))
}

//! The methods of a local permutation test, and which runs when.
//!
//! | method | serves | runs for |
//! |---|---|---|
//! | `Exact` | a cluster map of counts or 0/1 data, at units with even weights | all such units, within a budget |
//! | `Rounded` | a Moran or Getis map of other data, at units with even weights | 20,000 such units or more, where rounding moves no p-value by over a tenth |
//! | `Sorted` | the tallies of a lag, drawn without replacement, at units with even weights | blocks of 100 or more |
//! | `General` | everything | the rest |
//!
//! A map of rates needs none of these: see `draws/independent.rs`. The first two make no draws, and are tried only where the user gave no number of draws.

use crate::Run;
use crate::runtime::Choice;

/// From this many units on, it is quicker to round continuous values and sum exactly than to draw.
const FEWEST_TO_ROUND: usize = 20_000;
/// From this many, searching their sorted scores beats comparing each draw with each.
const FEWEST_TO_SORT: usize = 100;

/// A way to the p-values of some units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalMethod {
    /// The exact distribution of a sum of integers.
    Exact,
    /// The same, after the values were rounded to integers.
    Rounded,
    /// Each draw is placed among the units' sorted scores.
    Sorted,
    /// Each unit is evaluated on each draw.
    General,
}

/// Some units that are to be tested together.
#[derive(Clone, Copy, Default)]
pub struct LocalCase {
    pub units: usize,
    pub has_integer_terms: bool,
    pub can_be_rounded: bool,
    pub can_be_sorted: bool,
}

pub fn choose(run: &Run, case: LocalCase) -> LocalMethod {
    let choice = |method, can_serve, fewest| Choice { method, can_serve, is_quickest: case.units >= fewest };
    let choices = [
        choice(LocalMethod::Exact, case.has_integer_terms, 0),
        choice(LocalMethod::Rounded, case.can_be_rounded, FEWEST_TO_ROUND),
        choice(LocalMethod::Sorted, case.can_be_sorted, FEWEST_TO_SORT),
    ];
    run.methods.choose(&choices, LocalMethod::General)
}

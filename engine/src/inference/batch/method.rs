//! The methods of a batch, and which runs when. Each variable gets its own.
//!
//! | method | serves | runs for |
//! |---|---|---|
//! | `Sparse` | all but supplied permutations | variables with few enough non-zeros |
//! | `CyclicShifts` | seeded permutations | as in a single test: 2,048 units or more |
//! | `Panels` | everything | the rest |
//!
//! A variable with missing values is tested by the same methods, on the units that remain.

use super::Job;
use crate::Run;
use crate::inference::global::{Permutations, Scorer, method as global};
use crate::runtime::Choice;

/// The sparse kernel is quickest with this many units or more for each non-zero: without draws...
const UNITS_PER_NON_ZERO: usize = 4;
/// ...and against draws in panels.
const PERMUTED_UNITS_PER_NON_ZERO: usize = 16;
/// Against cyclic shifts, it needs this many units and links for each.
const LINKS_PER_NON_ZERO: usize = 600;

/// A way to test one variable among many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchMethod {
    /// Only its non-zeros are read and moved.
    Sparse,
    /// It is permuted alone, and a shuffle gives many replicates.
    CyclicShifts,
    /// It is summed side by side with seven others, and permuted with them.
    Panels,
}

/// For a variable with so many `non_zeros`, if they were counted.
pub fn choose(run: &Run, scorer: &Scorer, job: &Job, non_zeros: Option<usize>) -> BatchMethod {
    let units = scorer.sums.units;
    let has_shifts = |given| global::choose(run, units, None, given) == global::GlobalMethod::CyclicShifts;
    let is_shifted = job.permutations.is_some_and(has_shifts);
    let most_non_zeros = match job.permutations {
        None => units / UNITS_PER_NON_ZERO,
        Some(_) if is_shifted => (units + scorer.graph.links()) / LINKS_PER_NON_ZERO,
        Some(_) => units / PERMUTED_UNITS_PER_NON_ZERO,
    };
    let can_serve = non_zeros.is_some() && !matches!(job.permutations, Some(Permutations::Supplied(_)));
    let is_quickest = non_zeros.is_some_and(|count| count <= most_non_zeros);
    let sparse = Choice { method: BatchMethod::Sparse, can_serve, is_quickest };
    let shifts = Choice { method: BatchMethod::CyclicShifts, can_serve: is_shifted, is_quickest: true };
    run.methods.choose(&[sparse, shifts], BatchMethod::Panels)
}

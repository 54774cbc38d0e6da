//! The methods of a global permutation test, and which runs when.
//!
//! | method | serves | runs for |
//! |---|---|---|
//! | `CyclicShifts` | seeded permutations of more than 32 units, without groups | 2,048 units or more |
//! | `Separate` | everything | the rest |

use super::Permutations;
use super::cyclic_shifts::FEWEST_SHIFTS;
use crate::Run;
use crate::data::Groups;
use crate::runtime::Choice;

/// From this many units, it pays for replicates to share shuffles.
const FEWEST_TO_SHIFT: usize = 2048;

/// A way to the replicates of a score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalMethod {
    /// One shuffle gives a replicate for each of 32 or more cyclic shifts of the values.
    CyclicShifts,
    /// Each replicate has a permutation of its own.
    Separate,
}

pub fn choose(run: &Run, units: usize, groups: Option<&Groups>, permutations: Permutations) -> GlobalMethod {
    let can_serve = units > FEWEST_SHIFTS
        && groups.is_none()
        && matches!(permutations, Permutations::Seeded { draws: 1.., .. });
    let shifts =
        Choice { method: GlobalMethod::CyclicShifts, can_serve, is_quickest: units >= FEWEST_TO_SHIFT };
    run.methods.choose(&[shifts], GlobalMethod::Separate)
}

//! The methods of a search for the nearest points, and which runs when.
//!
//! | method | serves | runs for |
//! |---|---|---|
//! | `Gathered` | up to 62 neighbours on a flat surface, where few points coincide | all of those |
//! | `TreeSearch` | everything | the rest, and any point whose neighbours were not among those gathered |

use super::nearby::MOST_RANKED;
use crate::Run;
use crate::runtime::Choice;

/// A way to the nearest points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchMethod {
    /// The points around a leaf of the k-d tree are gathered once, and ranked for each of its points.
    Gathered,
    /// Each point searches the k-d tree.
    TreeSearch,
}

/// For the `count` nearest. `is_plain` says that straight lines are the distances, and no points were pooled.
pub fn choose(run: &Run, count: usize, is_plain: bool) -> SearchMethod {
    let can_serve = is_plain && 2 * count <= MOST_RANKED;
    run.methods.choose(
        &[Choice { method: SearchMethod::Gathered, can_serve, is_quickest: true }],
        SearchMethod::TreeSearch,
    )
}

//! The methods of finding eigenvalues at an end of a spectrum, and which runs when.
//!
//! | method | serves | runs for |
//! |---|---|---|
//! | `Dense` | any number of modes | up to 300 units, or about a sixth of all modes or more |
//! | `ShiftInvert` | a few modes, or the ends | long, thin maps, where a sparse factor costs less than iterating |
//! | `BlockIteration` | a few modes | the rest of those |
//! | `Lanczos` | the ends | the rest of those |
//!
//! Either iteration turns to `ShiftInvert` once it has cost as much as that would.

use super::block::block_width;
use crate::Run;
use crate::runtime::Choice;

/// Up to this many units, a full decomposition takes no time worth saving.
pub const TINY_UNITS: usize = 300;

/// A way to eigenvalues and their vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EigenMethod {
    /// A full decomposition.
    Dense,
    /// A block iteration with the inverse of the shifted matrix, from a sparse factor.
    ShiftInvert,
    /// A block iteration with a polynomial of the matrix.
    BlockIteration,
    /// The Lanczos process, which keeps two vectors.
    Lanczos,
}

/// What is sought.
#[derive(Clone, Copy)]
pub(super) struct EigenCase {
    pub units: usize,
    /// That of the subspace.
    pub dimension: usize,
    /// The number of modes, or `None` for the two ends.
    pub modes: Option<usize>,
    /// False until the factor has been sized.
    pub is_factor_cheaper: bool,
}

/// Whether a full decomposition is the quickest way to `count` modes.
pub fn is_dense(units: usize, count: usize) -> bool {
    units <= TINY_UNITS || 5 * block_width(count) > units
}

pub(super) fn choose(run: &Run, case: EigenCase) -> EigenMethod {
    let count = case.modes.unwrap_or(1);
    let has_room_for_block = block_width(count) < case.dimension;
    let choices = [
        Choice {
            method: EigenMethod::Dense,
            can_serve: case.modes.is_some(),
            is_quickest: is_dense(case.units, count),
        },
        Choice {
            method: EigenMethod::ShiftInvert,
            can_serve: has_room_for_block,
            is_quickest: case.is_factor_cheaper,
        },
    ];
    let plain = match case.modes {
        None => EigenMethod::Lanczos,
        Some(_) if has_room_for_block => EigenMethod::BlockIteration,
        Some(_) => EigenMethod::Dense,
    };
    run.methods.choose(&choices, plain)
}

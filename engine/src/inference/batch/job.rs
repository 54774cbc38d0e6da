//! What a batch is asked to do.

use moranspec_core::inference::Alternative;

use crate::Result;
use crate::inference::global::{GlobalStatistic, Permutations};

/// What to test, and how.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// A statistic of one variable.
    pub statistic: &'a dyn GlobalStatistic,
    /// `Greater` means clustering, under every style.
    pub alternative: Alternative,
    /// The permutations. Without them, the p-value is that of Pearson's type III.
    pub permutations: Option<Permutations<'a>>,
}

impl Job<'_> {
    /// The most draws that a variable gets, on so many `units`.
    pub(super) fn draws(&self, units: usize) -> Result<usize> {
        self.permutations.map_or(Ok(0), |permutations| permutations.draws(units))
    }
}

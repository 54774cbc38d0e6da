//! The outcome of one unit's test.

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::Tally;

/// The p-values of the two tails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tails {
    pub upper: f64,
    pub lower: f64,
    /// The draws that they rest on; 0 if they are exact.
    pub draws: u32,
}

impl Tails {
    /// From a `tally`, by a rule that gives its `p_value` for an alternative.
    pub fn of(tally: Tally, p_value: impl Fn(&Tally, Alternative) -> f64) -> Self {
        Self {
            upper: p_value(&tally, Alternative::Greater),
            lower: p_value(&tally, Alternative::Less),
            draws: tally.draws,
        }
    }

    /// Those of the statistic times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        match factor {
            0.0 => Self { upper: 1.0, lower: 1.0, ..self },
            ..0.0 => Self { upper: self.lower, lower: self.upper, ..self },
            _ => self,
        }
    }

    pub fn p_value(&self, alternative: Alternative) -> f64 {
        alternative.choose(self.upper, self.lower)
    }
}

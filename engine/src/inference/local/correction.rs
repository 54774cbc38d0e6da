//! What a correction for multiple testing asks of the draws.

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::Tally;

/// Without a given number of draws, a unit may get this many at least...
const USUAL_DRAWS: f64 = 9999.0;
/// ...and this many at most.
const MOST_DRAWS: f64 = (i32::MAX - 1) as f64;

/// A correction, by the p-value that it lets through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Correction {
    /// Each test stands alone.
    None,
    /// Bonferroni's, and those of Holm, Hochberg and Hommel, which ask as much of a single discovery.
    FamilyWise,
    /// The false discovery rate of Benjamini and Hochberg.
    FalseDiscovery,
    /// That of Benjamini and Yekutieli, which holds under any dependence.
    DependentFalseDiscovery,
}

/// The largest p-value that passes a correction.
#[derive(Clone, Copy, Debug)]
pub struct Cutoff {
    /// For a single discovery.
    pub alone: f64,
    /// Whether it grows in proportion to the discoveries, as with Benjamini and Hochberg's.
    pub grows: bool,
}

impl Cutoff {
    /// For so many `tests` at this `level`.
    pub fn new(correction: Correction, level: f64, tests: usize) -> Self {
        let harmonic = || (1..=tests).map(|rank| 1.0 / rank as f64).sum::<f64>();
        let (divisor, grows) = match correction {
            Correction::None => (1.0, false),
            Correction::FamilyWise => (tests as f64, false),
            Correction::FalseDiscovery => (tests as f64, true),
            Correction::DependentFalseDiscovery => (tests as f64 * harmonic(), true),
        };
        Self { alone: level / divisor, grows }
    }

    /// The fewest draws with which a unit can pass all alone.
    pub fn needed_draws(&self, alternative: Alternative) -> f64 {
        let tails = if alternative == Alternative::TwoSided { 2.0 } else { 1.0 };
        (tails / self.alone - 1e-9).ceil() - 1.0
    }

    /// The most draws that a unit gets by default: more than are needed, and one short of a round number.
    pub fn default_draws(&self, alternative: Alternative) -> usize {
        let enough = self.needed_draws(alternative) + 2.0;
        let magnitude = 10f64.powf(enough.log10().floor());
        ((enough / magnitude).ceil() * magnitude - 1.0).clamp(USUAL_DRAWS, MOST_DRAWS) as usize
    }
}

/// The smallest p-value that so many `draws` can give.
pub fn least_p_value(draws: u32, alternative: Alternative) -> f64 {
    Tally { draws, ..Tally::default() }.p_value(alternative)
}

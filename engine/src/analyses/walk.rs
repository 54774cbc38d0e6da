//! Random walks on a map.

use crate::data::{Variable, dot};
use crate::runtime::memory;
use crate::weights::{Graph, PreparedWeights, Style, Weights};
use crate::{Error, Result, Run};

/// Rows and columns may miss 1 by this much in a bistochastic matrix.
const STOCHASTIC_TOLERANCE: f64 = 1e-10;

/// The Metropolis-Hastings chain that proposes by the row-standardised base weights, and settles on
/// a distribution in proportion to `target`.
pub fn chain(weights: &PreparedWeights, target: &[f64]) -> Result<Graph<'static>> {
    let proposal = PreparedWeights::new(weights.stored.base(), Style::Metropolis)?.stored;
    Error::unless_length(proposal.len(), target.len())?;
    proposal.metropolis(|unit| target[unit])
}

/// What is left of `values` after each of `steps` steps. The walk follows the weights if they are
/// bistochastic, and otherwise their uniform [`chain`].
pub fn walk(run: &Run, weights: &PreparedWeights, values: &[f64], steps: usize) -> Result<Vec<WalkStep>> {
    let start = Variable::centred(values, weights.units())?;
    memory::require(100.0 * steps as f64, "So many steps")?;
    let given = weights.matrix()?;
    let ones = vec![1.0; weights.units()];
    let margins = [given.lag(&ones), given.transposed_lag(&ones)].concat();
    let is_bistochastic = given.weights().all(|weight| weight >= 0.0)
        && margins.iter().all(|sum| (sum - 1.0).abs() <= STOCHASTIC_TOLERANCE);
    let chain = if is_bistochastic { given } else { chain(weights, &ones)? };
    let mut moved = start.values.clone();
    let after_step = |step| {
        run.report(step as f64 / steps as f64)?;
        moved = chain.transposed_lag(&moved);
        Ok(WalkStep::new(start.squares(), dot(&start.values, &moved), dot(&moved, &moved)))
    };
    (0..steps).map(after_step).collect()
}

/// What a bistochastic random walk Q has made of centred values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WalkStep {
    /// The share of the variance that is kept.
    pub variance: f64,
    /// The correlation with the start.
    pub correlation: f64,
    /// Moran's I with Q as the weights.
    pub statistic: f64,
}

/// Below this share of its variance a walk has mixed, and what is left is rounding error.
const MIXED: f64 = 1e-24;

impl WalkStep {
    /// From `x'x`, `x'u` and `u'u`, for the centred values `x` and `u = Q'x`.
    pub fn new(start: f64, between: f64, now: f64) -> Self {
        let variance = now / start;
        let correlation = if variance > MIXED { between / libm::sqrt(start * now) } else { f64::NAN };
        Self { variance, correlation, statistic: between / start }
    }
}

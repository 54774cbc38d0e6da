//! A permutation test of the residuals of any model.
//!
//! Fitting smooth regressors leaves residuals less clustered than noise, which shuffles know nothing
//! of. So the shuffles give the null its shape, and are moved to the mean and spread that the fit implies.

use moranspec_core::inference::Alternative;

use super::FittedModel;
use super::places::Pooled;
use super::traces::traces;
use crate::data::exact_mean;
use crate::inference::global::{Counted, PermutationTest, Permutations, Scorer, rank_among, replicates};
use crate::statistics::moran::MORAN;
use crate::weights::{Islands, PreparedWeights};
use crate::{Error, Result, Run};

/// With fewer degrees of freedom left among the places, the fit has absorbed their differences.
const LEAST_FREEDOM: f64 = 1.5;
/// So it has if it leaves them less than this share of their variance.
const LEAST_VARIANCE: f64 = 1e-6;

/// The test, and the values that were tested.
#[derive(Clone, Debug)]
pub struct ShuffledTest {
    /// The test.
    pub test: PermutationTest,
    /// The mean of I under the model.
    pub expectation: f64,
    /// A value for each place.
    pub values: Vec<f64>,
    /// Whether those hold a random effect of the place.
    pub has_place_effect: bool,
    /// Whether a random term had too many levels to allow for, which makes the test conservative.
    pub has_ignored_term: bool,
}

/// Tests the residuals of a `model`. `Greater` means clustering.
pub fn shuffled_test(
    run: &Run,
    weights: &PreparedWeights,
    model: &FittedModel,
    permutations: Permutations,
    alternative: Alternative,
) -> Result<ShuffledTest> {
    let units = weights.units();
    let scorer = Scorer::new(&MORAN, weights, Islands::LeftOut)?;
    let visits = model.visits(units)?;
    let Pooled { values, mut fitted } = visits.pool(units)?;
    // The statistic centres its values, which fits a constant after the model.
    for vector in fitted.chunks_exact_mut(units) {
        let mean = exact_mean(vector.iter().copied());
        vector.iter_mut().for_each(|entry| *entry -= mean);
    }
    let constant = vec![1.0 / (units as f64).sqrt(); units];
    fitted.extend(&constant);
    let model_traces = traces(&scorer.graph, &scorer.sums, &fitted);
    let freedom = model_traces.covariance.powi(2) / model_traces.squared_covariance;
    if model_traces.covariance < LEAST_VARIANCE * units as f64 || freedom < LEAST_FREEDOM {
        return Err(Error::NoFreedomLeft);
    }
    let model = model_traces.moments(&scorer.sums);
    let noise = traces(&scorer.graph, &scorer.sums, &constant).moments(&scorer.sums);
    let scale = if noise.variance > 0.0 { (model.variance / noise.variance).sqrt() } else { 0.0 };
    let sample = scorer.sample(&values, Counted::All)?;
    let mut moved = replicates(run, &scorer, &sample, permutations)?;
    moved.iter_mut().for_each(|score| *score = model.expectation + scale * (*score - noise.expectation));
    let test = rank_among(&scorer, &sample, moved, scorer.clustered_tail, alternative)?;
    Ok(ShuffledTest {
        test,
        expectation: model.expectation,
        values,
        has_place_effect: visits.has_place_effect,
        has_ignored_term: visits.has_ignored_term,
    })
}

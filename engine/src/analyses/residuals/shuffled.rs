//! A permutation test of the residuals of any model.
//!
//! Fitting smooth regressors leaves residuals less clustered than noise, which shuffles know nothing
//! of. So the shuffles give the null its shape, and are moved to the mean and spread that the fit implies.

use moranspec_core::inference::Alternative;
use moranspec_core::moran;

use super::FittedModel;
use super::panel::SignFlips;
use super::places::Pooled;
use super::traces::traces_within;
use crate::data::Groups;
use crate::inference::global::{Counted, PermutationTest, Permutations, Scorer, rank_among, replicates};
use crate::statistics::moran::MORAN;
use crate::weights::{Islands, PreparedWeights};
use crate::{Error, Result, Run};

/// With fewer degrees of freedom left among the places, the fit has absorbed their differences.
const LEAST_FREEDOM: f64 = 1.5;
/// So it has if it leaves them less than this share of their variance.
const LEAST_VARIANCE: f64 = 1e-6;

/// What the residuals could as well have been.
#[derive(Clone, Copy, Debug)]
pub enum ResidualNull<'a> {
    /// In another order, within any groups of the weights.
    Shuffled(Permutations<'a>),
    /// With another sign for each place of a panel.
    Panel(SignFlips<'a>),
}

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
    null: ResidualNull,
    alternative: Alternative,
) -> Result<ShuffledTest> {
    let units = weights.units();
    let scorer = Scorer::new(&MORAN, weights, Islands::LeftOut)?;
    let visits = model.visits(units)?;
    let Pooled { mut values, mut fitted } = visits.pool(units)?;
    // Centring fits a constant for each group after the model.
    let groups = weights.groups.clone().unwrap_or_else(|| Groups::single(units));
    fitted.chunks_exact_mut(units).for_each(|vector| groups.centre(vector));
    if weights.groups.is_some() {
        groups.centre(&mut values);
    }
    let model_traces = traces_within(&scorer.graph, &scorer.sums, &fitted, &groups);
    let freedom = model_traces.covariance.powi(2) / model_traces.squared_covariance;
    if model_traces.covariance < LEAST_VARIANCE * units as f64 || freedom < LEAST_FREEDOM {
        return Err(Error::NoFreedomLeft);
    }
    let model = model_traces.moments(&scorer.sums);
    let sample = scorer.sample(&values, Counted::All)?;
    let moved = match null {
        ResidualNull::Shuffled(permutations) => {
            let noise = traces_within(&scorer.graph, &scorer.sums, &[], &groups).moments(&scorer.sums);
            let scale = if noise.variance > 0.0 { (model.variance / noise.variance).sqrt() } else { 0.0 };
            let scores = replicates(run, &scorer, &sample, permutations)?.into_iter();
            scores.map(|score| model.expectation + scale * (score - noise.expectation)).collect()
        }
        ResidualNull::Panel(flips) => {
            // The terms of links from a unit to itself keep their values, so only the others are moved.
            let between = scorer.graph.between_units(Some)?;
            let left = traces_within(&between, &between.sums(), &fitted, &groups);
            let shift = moran::scale(&scorer.sums) * left.product / left.covariance;
            flips.replicates(run, &scorer, &sample)?.into_iter().map(|score| score + shift).collect()
        }
    };
    let test = rank_among(&scorer, &sample, moved, scorer.clustered_tail, alternative)?;
    Ok(ShuffledTest {
        test,
        expectation: model.expectation,
        values,
        has_place_effect: visits.has_place_effect,
        has_ignored_term: visits.has_ignored_term,
    })
}

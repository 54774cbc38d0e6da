//! Moran's I with its permutation test, its range and its scatterplot.

use moranspec_core::Real;
use moranspec_core::inference::Alternative;

use super::score_spectrum::{ScoreOperator, ScoreRange};
use crate::inference::global::{
    Counted, PermutationTest, Permutations, RayleighQuotient, Sample, Scorer, permutation_test,
};
use crate::linalg::Accuracy;
use crate::statistics::geary::Geary;
use crate::statistics::moran::MORAN;
use crate::weights::{Islands, PreparedWeights};
use crate::{Result, Run};

/// All that is worth knowing about one score.
#[derive(Clone, Debug)]
pub struct ScoreReport {
    /// Moran's I and its test.
    pub test: PermutationTest,
    /// What it can reach on these weights, to four decimals.
    pub range: ScoreRange,
    /// Where the score lies between its null mean (0) and the upper (1) or lower (-1) end of its range.
    pub position: f64,
    /// Geary's c.
    pub geary: f64,
    /// Its mean under the null.
    pub geary_expectation: f64,
    /// The values with mean 0 and standard deviation 1.
    pub standardised: Vec<f64>,
    /// Their spatial lag.
    pub lag: Vec<f64>,
}

/// Reports on `values`, which must be centred within any groups of the weights. `Greater` means clustering, under every style.
pub fn moran_report(
    run: &Run,
    weights: &PreparedWeights,
    values: &[f64],
    permutations: Permutations,
    alternative: Alternative,
) -> Result<ScoreReport> {
    let operator = ScoreOperator::new(&MORAN, weights)?;
    let scorer = &operator.scorer;
    let sample = scorer.sample(values, Counted::All)?;
    let test = permutation_test(run, scorer, &sample, permutations, scorer.clustered_tail, alternative)?;
    let mut range = operator.range(run, Accuracy::PRINTED)?;
    // The ends are approached from within, and the score itself is reached.
    range.ends.smallest.value = range.ends.smallest.value.min(test.statistic);
    range.ends.largest.value = range.ends.largest.value.max(test.statistic);
    let reach = range.ends.interval();
    let standardised = sample.own().standardised();
    let geary = Scorer::new(&Geary, weights, Islands::LeftOut)?;
    let geary_sample = geary.sample(values, Counted::All)?;
    let mut geary_expectation = Geary.expectation(&geary.sums);
    if let Some(groups) = &weights.groups {
        // The groups count by their variances.
        let mean_score = |scorer: &Scorer, sample: &Sample| {
            let variable = sample.own();
            let squares =
                |members: &[u32]| members.iter().map(|&unit| variable.values[unit as usize].powi(2)).sum();
            scorer.score(variable.squares() * scorer.mean_link_sum(groups, squares), &sample.sums())
        };
        range.expectation = mean_score(scorer, &sample)?;
        geary_expectation = mean_score(&geary, &geary_sample)?;
    }
    Ok(ScoreReport {
        position: position(test.statistic, range.expectation, reach.lower, reach.upper),
        geary: geary.observe(&geary_sample)?,
        geary_expectation,
        lag: scorer.graph.lag(&standardised),
        standardised,
        test,
        range,
    })
}

/// Where `statistic` lies between its null mean (0) and the upper (1) or lower (-1) end of its range.
fn position(statistic: f64, expectation: f64, min: f64, max: f64) -> f64 {
    let room = if statistic >= expectation { max - expectation } else { expectation - min };
    if room > f64::NOISE { (statistic - expectation) / room } else { 0.0 }
}

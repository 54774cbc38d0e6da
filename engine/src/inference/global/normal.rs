//! Tests by the normal approximation.

use moranspec_core::Real;
use moranspec_core::inference::{Alternative, Moments, Null, Tail, Test};
use moranspec_core::sums::WeightSums;

use super::{Counted, DataSums, Scorer};
use crate::Result;

/// A test, and how far it can be trusted.
#[derive(Clone, Copy, Debug)]
pub struct NormalTest {
    /// The test. `z` and `p_value` are NaN if the variance is not positive.
    pub test: Test<f64>,
    /// See [`excess_skew`].
    pub excess_skew: f64,
    /// Whether every arrangement gets the same score.
    pub is_fixed: bool,
    /// Whether the data differ by rounding error only.
    pub is_rounding_error: bool,
}

/// Tests `values`. As in spdep, `Greater` means the statistic's usual tail under every style.
pub fn normal_test(
    scorer: &Scorer,
    values: &[f64],
    counted: Counted,
    null: Null,
    alternative: Alternative,
) -> Result<NormalTest> {
    let sample = scorer.sample(values, counted)?;
    let observed = scorer.observe(&sample)?;
    NormalTest::new(scorer, observed, &sample.sums(), null, scorer.statistic.clustered_tail(), alternative)
}

impl NormalTest {
    /// Tests an `observed` score of data with these sums. `Greater` means the tail `towards`.
    pub fn new(
        scorer: &Scorer,
        observed: f64,
        data: &DataSums,
        null: Null,
        towards: Tail,
        alternative: Alternative,
    ) -> Result<Self> {
        let moments = scorer.statistic.moments(&scorer.sums, data, null)?;
        let kurtosis = scorer.statistic.kurtosis(scorer.sums.units, scorer.sums.linked, data);
        Ok(Self {
            test: test_or_nan(moments, observed, towards, alternative),
            excess_skew: excess_skew(&scorer.sums, kurtosis),
            is_fixed: scorer.is_fixed(data),
            is_rounding_error: data.is_rounding_error(),
        })
    }
}

/// The test if there is one, and otherwise the score and its moments with NaN for the rest.
pub fn test_or_nan(
    moments: Moments<f64>,
    statistic: f64,
    towards: Tail,
    alternative: Alternative,
) -> Test<f64> {
    let Moments { expectation, variance } = moments;
    let untested = Test { statistic, expectation, variance, z: f64::NAN, p_value: f64::NAN };
    moments.test_towards(towards, statistic, alternative).unwrap_or(untested)
}

/// Roughly how much skew heavy-tailed data add to the null distribution of a global score.
///
/// With a few large values, the score counts the links between them: a Poisson variable with
/// mean `links / kurtosis²`, whose skewness is `kurtosis / √links`. Normal data have kurtosis 3.
pub fn excess_skew(sums: &WeightSums<f64>, kurtosis: f64) -> f64 {
    let links = sums.normaliser.squared() / sums.s1;
    (kurtosis - 3.0) / links.sqrt()
}

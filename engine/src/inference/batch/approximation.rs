//! A variable's p-value from the moments of its score.

use moranspec_core::inference::{Alternative, Tail};

use super::{Row, Status};
use crate::Result;
use crate::inference::distributions::pearson;
use crate::inference::distributions::quadratic::{FormSums, PowerSums};
use crate::inference::global::{DataSums, Scorer, test_or_nan};

/// P-values below this are widened, by this power of how far they are below it, up to a limit.
const FAR_TAIL: f64 = 3e-4;
const WIDENING_POWER: f64 = 0.4;
const MOST_WIDENING: f64 = 4.0;
/// The widening fades once more values than this carry the variance.
const FEW_LEADING_VALUES: f64 = 100.0;

/// The sums of a variable's centred values that only the skewness needs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HigherPowers {
    pub cubes: f64,
    pub sixths: f64,
}

/// The row of a score by its mean and variance, as if it were normal.
pub(super) fn by_two_moments(
    scorer: &Scorer,
    link_sum: f64,
    data: &DataSums,
    alternative: Alternative,
) -> Result<Row> {
    let moments = scorer.statistic.exact_moments(&scorer.sums, data)?;
    let test = test_or_nan(moments, scorer.score(link_sum, data)?, scorer.clustered_tail, alternative);
    Ok(Row {
        statistic: test.statistic,
        expectation: test.expectation,
        variance: test.variance,
        z: test.z,
        p_value: test.p_value,
        ..Row::without_score(if test.p_value.is_nan() { Status::Untestable } else { Status::Tested })
    })
}

/// Gives a tested `row` the p-value that allows for its skewness.
pub(super) fn allow_for_skewness(
    row: &mut Row,
    scorer: &Scorer,
    form: &FormSums,
    data: &DataSums,
    higher: HigherPowers,
    alternative: Alternative,
) {
    let spread = data.spread();
    let powers = PowerSums::new(spread.squares, higher.cubes, spread.fourths, higher.sixths);
    let rises_with_form = (scorer.sums.normaliser > 0.0) == (scorer.clustered_tail == Tail::Upper);
    row.skewness = form.skewness(&powers) * if rises_with_form { 1.0 } else { -1.0 };
    row.leading_values = 1.0 / powers.fourths;
    row.p_value = widened(pearson::p_value(alternative, row.z, row.skewness), row.leading_values);
}

/// Three moments leave the far tail too thin: for shuffled genes, by about 1.4 times at 1e-4 and 3.5 at
/// 1e-6, which is where a correction for thousands of tests decides.
pub(crate) fn widened(p_value: f64, leading_values: f64) -> f64 {
    let factor = libm::pow(FAR_TAIL / p_value, WIDENING_POWER).clamp(1.0, MOST_WIDENING);
    p_value * libm::pow(factor, (FEW_LEADING_VALUES / leading_values).min(1.0))
}

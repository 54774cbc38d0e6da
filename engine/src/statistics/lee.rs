//! Lee's L: the correlation of two variables after both are smoothed by the weights.

use moranspec_core::inference::{Alternative, Tail};

use super::bivariate::{Squares, squares_of};
use super::overlaps::overlap_sums;
use crate::data::dot;
use crate::inference::global::{
    Counted, DataSums, GlobalStatistic, MapSize, NormalTest, Sample, Scorer, excess_skew, test_or_nan,
};
use crate::weights::{Islands, LinkForm, PreparedWeights, Weights};
use crate::{Result, Run};

/// Lee's L. Its moments need more than the usual sums; see [`test`].
#[derive(Clone, Copy, Debug)]
pub struct Lee;

impl GlobalStatistic for Lee {
    fn form(&self) -> LinkForm {
        LinkForm::Lags
    }

    fn score(&self, link_sum: f64, size: MapSize, data: &DataSums) -> Result<f64> {
        Ok(squares_of(data).lee(link_sum, size.linked as f64, size.normaliser))
    }
}

/// L, and each unit's part in it.
#[derive(Clone, Debug)]
pub struct LeeTerms {
    /// L.
    pub statistic: f64,
    /// Each unit's L.
    pub local: Vec<f64>,
    /// Whether a variable differs by rounding error only.
    pub is_rounding_error: bool,
}

/// L of two variables laid end to end, with the caller's own count of `units`, and perhaps its own sum
/// of squared row sums.
pub fn terms(
    weights: &PreparedWeights,
    values: &[f64],
    units: f64,
    row_squares: Option<f64>,
) -> Result<LeeTerms> {
    let graph = weights.matrix_for(LinkForm::Lags)?;
    let sample = Sample::new(&Lee, &graph, values, Counted::All)?;
    let row_squares = row_squares.map_or_else(|| graph.squared_row_sums(), Ok)?;
    let squares: Squares = squares_of(&sample.sums());
    let lags = graph.lag(&sample.own().values);
    let other_lags = graph.lag(&sample.other().values);
    Ok(LeeTerms {
        statistic: squares.lee(dot(&lags, &other_lags), units, row_squares),
        local: lags.iter().zip(other_lags).map(|(x, y)| squares.lee(x * y, units, 1.0)).collect(),
        is_rounding_error: sample.sums().is_rounding_error(),
    })
}

/// Tests L of two variables, laid end to end, by its exact moments when their pairs are shuffled.
pub fn test(
    run: &Run,
    weights: &PreparedWeights,
    values: &[f64],
    alternative: Alternative,
) -> Result<NormalTest> {
    let scorer = Scorer::new(&Lee, weights, Islands::Counted)?;
    let sample = scorer.sample(values, Counted::All)?;
    let data = sample.sums();
    let products: Vec<f64> =
        sample.own().values.iter().zip(&sample.other().values).map(|(x, y)| x * y).collect();
    let overlaps = overlap_sums(&scorer.graph, run)?;
    let moments =
        squares_of(&data).lee_moments(&overlaps, products.iter().sum(), dot(&products, &products))?;
    let units = scorer.graph.len() as f64;
    let kurtosis = (data.own.spread.kurtosis(units) * data.other.spread.kurtosis(units)).sqrt();
    Ok(NormalTest {
        test: test_or_nan(moments, scorer.observe(&sample)?, Tail::Upper, alternative),
        excess_skew: excess_skew(&scorer.sums, kurtosis),
        is_fixed: moments.variance == 0.0,
        is_rounding_error: data.is_rounding_error(),
    })
}

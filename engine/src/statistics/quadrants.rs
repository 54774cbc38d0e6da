//! The quadrants of a Moran scatterplot, in the three ways that spdep draws its axes.

use moranspec_core::local::Quadrant::{self, HighHigh, HighLow, LowHigh, LowLow};

use crate::data::{Labels, exact_mean, median};
use crate::weights::{Graph, Islands, Weights};

/// A plot of `values` against the lag of `lagged`.
pub(crate) struct Scatter<'a> {
    pub graph: &'a Graph<'a>,
    pub values: &'a [f64],
    pub lagged: &'a [f64],
}

impl Scatter<'_> {
    /// Quadrants about the means of the values and the lags, about their medians, and about the
    /// centre of the statistic. A unit without a p-value gets none, or `hotspot()` would keep it.
    pub fn quadrants(
        &self,
        islands: Islands,
        is_tested: &dyn Fn(usize) -> bool,
    ) -> Vec<(&'static str, Labels)> {
        let Self { graph, values, lagged } = *self;
        let is_tested: Vec<bool> = (0..values.len()).map(is_tested).collect();
        let split = |centre: f64, lags: &[f64], lag_centre: f64| {
            let quadrant = |unit: usize| Quadrant::of(values[unit] - centre, lags[unit] - lag_centre);
            let quadrants = (0..values.len()).map(|unit| is_tested[unit].then(|| quadrant(unit)));
            Labels::new(
                &["Low-Low", "High-Low", "Low-High", "High-High"],
                [LowLow, HighLow, LowHigh, HighHigh],
                quadrants,
            )
        };
        let centre_of = |values: &[f64]| {
            exact_mean((0..values.len()).filter(|&unit| islands.counts(graph, unit)).map(|unit| values[unit]))
        };
        let lagged_centre = centre_of(lagged);
        let both_lags = |unit: usize| {
            graph.row(unit).fold((0.0, 0.0), |(lag, centred), (neighbour, weight)| {
                (lag + weight * lagged[neighbour], centred + weight * (lagged[neighbour] - lagged_centre))
            })
        };
        let (lags, centred_lags): (Vec<f64>, Vec<f64>) = (0..graph.len()).map(both_lags).unzip();
        vec![
            ("mean", split(exact_mean(values.iter().copied()), &lags, exact_mean(lags.iter().copied()))),
            ("median", split(median(values), &lags, median(&lags))),
            ("pysal", split(centre_of(values), &centred_lags, 0.0)),
        ]
    }
}

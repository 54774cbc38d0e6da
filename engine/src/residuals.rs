//! Moran's I of least-squares residuals.

use moranspec_core::inference::{Alternative, Test};
use moranspec_core::moran;
use moranspec_core::sums::{Pairing, ScoreSums};
use moranspec_core::weights::Weights;

use crate::Result;
use crate::global::{Statistic, or_untested};
use crate::graph::Graph;
use crate::spectral::dense::dot;
use crate::variable::require_length;

/// Tests `residuals`, given an orthonormal `basis` of the regressors laid end to end.
///
/// With Q the basis and A the symmetric part of W, the traces that the moments need follow from
/// `AQ` and `Q'AQ`, so the cost is one sparse product for each regressor.
pub fn test(graph: &Graph, residuals: &[f64], basis: &[f64], alternative: Alternative) -> Result<Test<f64>> {
    let units = graph.len();
    require_length(units, residuals.len())?;
    let statistic = Statistic::new(graph, Pairing::Product, false)?;
    let largest = residuals.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let scaled: Vec<f64> = residuals.iter().map(|value| value / largest).collect();
    let products = ScoreSums::over_rows(graph, 0..units, Pairing::Product, |unit| scaled[unit]).pairs;
    let observed = statistic.score(products, dot(&scaled, &scaled))?;

    let (mut trace, mut trace_of_square) = (statistic.sums.trace, 0.5 * statistic.sums.s1);
    for column in basis.chunks_exact(units) {
        let mut image = graph.lag(column);
        image
            .iter_mut()
            .zip(graph.transposed_lag(column))
            .for_each(|(forward, back)| *forward = 0.5 * (*forward + back));
        trace -= dot(column, &image);
        trace_of_square += basis.chunks_exact(units).map(|other| dot(other, &image).powi(2)).sum::<f64>()
            - 2.0 * dot(&image, &image);
    }
    let moments = moran::residual_moments(
        &statistic.sums,
        statistic.sums.linked.saturating_sub(basis.len() / units),
        trace,
        trace_of_square,
    )?;
    Ok(or_untested(moments.test(observed, alternative), observed, moments))
}

//! Moran's I of least-squares residuals.

use moranspec_core::centre::Spread;
use moranspec_core::inference::{Alternative, Tail, excess_skew};
use moranspec_core::moran;
use moranspec_core::sums::{Pairing, ScoreSums};

use crate::global::{NormalTest, Scorer, test_or_nan};
use crate::graph::Islands;
use crate::statistics::moran::MORAN;
use crate::vector::{dot, largest_size};
use crate::weights::PreparedWeights;
use crate::{Error, Result};

/// Tests `residuals`, given an orthonormal `basis` of the regressors laid end to end.
///
/// With Q the basis and A the symmetric part of W, the traces that the moments need follow from
/// `AQ` and `Q'AQ`, so the cost is one sparse product for each regressor.
pub fn test(
    weights: &PreparedWeights,
    residuals: &[f64],
    basis: &[f64],
    alternative: Alternative,
) -> Result<NormalTest> {
    let units = weights.units();
    Error::unless_length(units, residuals.len())?;
    let Scorer { graph, sums, .. } = Scorer::new(&MORAN, weights, Islands::LeftOut)?;
    // Residuals are scaled and not centred, since a model need have no intercept.
    let largest = largest_size(residuals);
    let scaled: Vec<f64> = residuals.iter().map(|value| value / largest).collect();
    let observed = moran::from_sums(&ScoreSums {
        pairs: ScoreSums::over_rows(&graph, 0..units, Pairing::Product, |unit| scaled[unit]).pairs,
        squares: dot(&scaled, &scaled),
        normaliser: sums.normaliser,
        linked: sums.linked,
    })?;

    let mut trace = sums.trace;
    let mut trace_of_square = 0.5 * sums.s1;
    for column in basis.chunks_exact(units) {
        let mut image = graph.lag(column);
        image
            .iter_mut()
            .zip(graph.transposed_lag(column))
            .for_each(|(forward, back)| *forward = 0.5 * (*forward + back));
        let within_basis: f64 = basis.chunks_exact(units).map(|other| dot(other, &image).powi(2)).sum();
        trace -= dot(column, &image);
        trace_of_square += within_basis - 2.0 * dot(&image, &image);
    }
    let freedom = sums.linked.saturating_sub(basis.len() / units);
    let moments = moran::residual_moments(&sums, freedom, trace, trace_of_square)?;
    let kurtosis = Spread::of(scaled.iter().copied()).kurtosis(units as f64);
    Ok(NormalTest {
        test: test_or_nan(moments, observed, Tail::Upper, alternative),
        excess_skew: excess_skew(&sums, kurtosis),
        is_fixed: moments.variance == 0.0,
        is_rounding_error: false,
    })
}

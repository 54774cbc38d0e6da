//! The trend of a fitted model on any map, and the best linear prediction where the response is unknown.

use super::model::{Dependence, Sample, in_order, put_back};
use crate::analyses::logdet::require_inside;
use crate::linalg::conjugate;
use crate::linalg::resolvent::{Orientation, Resolvent};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Gives each unit its trend u. If only some lack a response, those get their mean given the others.
///
/// There is one of the `coefficients` for each column of Z, which is 0 if the fit left it out.
pub fn predict(
    run: &Run,
    weights: &Graph,
    sample: &Sample,
    dependence: Dependence,
    coefficients: &[f64],
    rho: f64,
) -> Result<Vec<f64>> {
    moranspec_core::Error::unless_enough(1, weights.len())?;
    sample.check(weights.len())?;
    Error::unless_length(sample.row_sums_column() + 1 + sample.lagged_columns.len(), coefficients.len())?;
    let order = weights.compact_order();
    let graph = weights.relabelled(&order, 1.0)?;
    let mut trend = in_order(sample.offset, &order, 0.0);
    for (column, coefficient) in sample.design(&graph, &order).zip(coefficients) {
        trend.iter_mut().zip(column).for_each(|(trend, value)| *trend += coefficient * value);
    }
    let response = in_order(sample.response, &order, 0.0);
    let unknown = response.iter().filter(|value| value.is_nan()).count();
    let has_gaps = dependence != Dependence::None && (1..response.len()).contains(&unknown);
    if dependence == Dependence::Lag || has_gaps {
        require_inside(run, &graph, rho)?;
    }
    if dependence == Dependence::Lag {
        let mut resolvent = Resolvent::new(run, graph.clone())?;
        resolvent.set(run, rho)?;
        resolvent.solve(run, Orientation::Plain, &mut trend, &mut Vec::new())?;
    }
    if has_gaps {
        let precisions = in_order(sample.case_weights, &order, 1.0);
        let deviations: Vec<f64> =
            response.iter().zip(&trend).map(|(response, trend)| response - trend).collect();
        let filled = fill_gaps(run, &graph, rho, &precisions, &deviations)?;
        trend.iter_mut().zip(filled).for_each(|(trend, filled)| *trend += filled);
    }
    Ok(put_back(trend.into_iter(), &order))
}

/// The mean of the `deviations` that are NaN given the others, for which it gives 0. That is
/// `-Q_oo⁻¹ Q_os d_s`, where `Q = A'C²A` is their precision.
fn fill_gaps(run: &Run, graph: &Graph, rho: f64, precisions: &[f64], deviations: &[f64]) -> Result<Vec<f64>> {
    let difference =
        |x: &[f64], lag: Vec<f64>| -> Vec<f64> { x.iter().zip(lag).map(|(x, lag)| x - rho * lag).collect() };
    let times_precision = |x: &[f64]| {
        let mut errors = difference(x, graph.lag(x));
        errors.iter_mut().zip(precisions).for_each(|(error, precision)| *error *= precision);
        difference(&errors, graph.transposed_lag(&errors))
    };
    // Dividing by the root of Q's diagonal on both sides keeps unequal weights from slowing the iteration.
    let squares = graph.mapped(|_, _, weight| (rho * weight).powi(2)).transposed_lag(precisions);
    let scale = |unit: usize| {
        if deviations[unit].is_nan() { (precisions[unit] + squares[unit]).sqrt().recip() } else { 0.0 }
    };
    let scales: Vec<f64> = (0..graph.len()).map(scale).collect();
    let scaled = |x: &[f64]| -> Vec<f64> { x.iter().zip(&scales).map(|(x, scale)| x * scale).collect() };
    let known: Vec<f64> = deviations.iter().map(|&value| if value.is_nan() { 0.0 } else { -value }).collect();
    let mut filled = scaled(&times_precision(&known));
    conjugate::solve(run, &mut filled, |x, image| *image = scaled(&times_precision(&scaled(x))))?;
    Ok(scaled(&filled))
}

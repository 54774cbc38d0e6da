//! Rao's score tests of a linear model against a spatial error or a spatial lag (Anselin, Bera,
//! Florax and Yoon 1996).

use moranspec_core::Real;
use moranspec_core::inference::Alternative;
use moranspec_core::sums::WeightSums;

use crate::data::{dot, largest_size};
use crate::linalg::Subspace;
use crate::weights::{LinkForm, PreparedWeights};
use crate::{Error, Result};

/// A linear model after its rows were multiplied by the roots of their weights.
#[derive(Clone, Copy, Debug)]
pub struct LinearModel<'a> {
    /// The residuals.
    pub residuals: &'a [f64],
    /// The fitted values.
    pub fitted: &'a [f64],
    /// The basis of the regressors.
    pub basis: &'a [f64],
    /// Those roots; empty if all are 1.
    pub root_weights: &'a [f64],
}

/// Tests `model`. The alternatives lag the rows as they were before weighting.
pub fn test(weights: &PreparedWeights, model: LinearModel) -> Result<ScoreTests> {
    let units = weights.units();
    let roots = model.root_weights;
    Error::unless_length(units, model.residuals.len())?;
    Error::unless_length(units, model.fitted.len())?;
    let mut graph = weights.matrix_for(LinkForm::Product)?;
    if !roots.is_empty() {
        Error::unless_length(units, roots.len())?;
        graph = graph.mapped(|unit, other, weight| weight * roots[unit] / roots[other]);
    }
    let sums = graph.sums();
    let largest = largest_size(model.residuals);
    let scaled = |values: &[f64]| -> Vec<f64> { values.iter().map(|value| value / largest).collect() };
    let residuals = scaled(model.residuals);
    let mut lag = graph.lag(&scaled(model.fitted));
    let whole_lag = dot(&lag, &lag);
    Subspace::OrthogonalTo(model.basis).project(&mut lag);
    if dot(&lag, &lag) <= f64::NOISE.squared() * whole_lag {
        lag.fill(0.0);
    }
    let fit = ScoreTestSums {
        squares: dot(&residuals, &residuals),
        with_own_lag: dot(&residuals, &graph.lag(&residuals)),
        with_fitted_lag: dot(&residuals, &lag),
        unexplained_lag: dot(&lag, &lag),
    };
    Ok(score_tests(&sums, &fit))
}

/// Sums over the residuals e and the fitted values f. M makes residuals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoreTestSums {
    /// `e'e`.
    pub squares: f64,
    /// `e'We`.
    pub with_own_lag: f64,
    /// `e'Wf`.
    pub with_fitted_lag: f64,
    /// The squared length of `MWf`, which must be exactly 0 if the regressors explain that lag.
    pub unexplained_lag: f64,
}

/// A statistic that is χ² under its null.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoreTest {
    /// The statistic; NaN where the two alternatives cannot be told apart.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub freedom: u32,
    /// The upper tail.
    pub p_value: f64,
}

/// The five tests.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScoreTests {
    /// Against a spatial error.
    pub error: ScoreTest,
    /// Against a spatial lag.
    pub lag: ScoreTest,
    /// Against an error, allowing for a lag.
    pub adjusted_error: ScoreTest,
    /// Against a lag, allowing for an error.
    pub adjusted_lag: ScoreTest,
    /// Against both at once.
    pub joint: ScoreTest,
}

/// The tests of a `fit` on weights with these `sums`. Links of a unit to itself are allowed.
pub fn score_tests(sums: &WeightSums<f64>, fit: &ScoreTestSums) -> ScoreTests {
    let units = sums.units as f64;
    let variance = fit.squares / units;
    let error_score = fit.with_own_lag / variance - sums.trace;
    let error_information = sums.s1 - 2.0 * sums.trace.squared() / units;
    // What the lag adds to the score and to the information of the error.
    let extra_score = fit.with_fitted_lag / variance;
    let extra_information = fit.unexplained_lag / variance;
    let lag_information = error_information + extra_information;
    let single = |score: f64, information: f64| {
        let z = if information > 0.0 { score / libm::sqrt(information) } else { f64::NAN };
        let p_value = if z.is_nan() { z } else { Alternative::TwoSided.normal_p_value(z) };
        ScoreTest { statistic: z.squared(), freedom: 1, p_value }
    };
    let error = single(error_score, error_information);
    let adjusted_lag = single(extra_score, extra_information);
    let joint = error.statistic + adjusted_lag.statistic;
    ScoreTests {
        error,
        lag: single(error_score + extra_score, lag_information),
        adjusted_error: single(
            (error_score * extra_information - extra_score * error_information) / lag_information,
            error_information * extra_information / lag_information,
        ),
        adjusted_lag,
        joint: ScoreTest { statistic: joint, freedom: 2, p_value: libm::exp(-0.5 * joint) },
    }
}

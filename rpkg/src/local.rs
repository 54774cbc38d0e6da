//! Local statistics, and the test of regression residuals.

use extendr_api::Robj;
use moranspec_core::inference::{Alternative, Moments, Test};
use moranspec_core::local::Simulated;
use moranspec_core::sums::Pairing;
use moranspec_core::weights::Weights;
use moranspec_engine::global::or_untested;
use moranspec_engine::local::{LocalGeary, LocalMoran, Plan};
use moranspec_engine::{Result, residuals};

use crate::arguments::Arguments;
use crate::global::test_record;
use crate::values::{columns, record};

fn plan(arguments: &Arguments) -> Result<Plan> {
    Ok(Plan {
        seed: arguments.seed()?,
        draws: arguments.count("nsim")?,
        is_with_replacement: arguments.flag("with_replacement"),
        has_moments: !arguments.flag("p_value_only"),
    })
}

fn test_row(test: Test<f64>) -> [f64; 5] {
    [test.statistic, test.expectation, test.variance, test.z, test.p_value]
}

/// The columns of `localmoran_perm()`. `expectation` replaces the simulated one.
fn simulated_row(
    statistic: f64,
    null: Option<Simulated>,
    expectation: Option<f64>,
    alternative: Alternative,
) -> [f64; 9] {
    let mut row = [f64::NAN; 9];
    row[..2].copy_from_slice(&[statistic, expectation.unwrap_or(f64::NAN)]);
    if let Some(null) = null {
        let (moments, [skewness, kurtosis]) = null.moments();
        let moments = Moments { expectation: expectation.unwrap_or(moments.expectation), ..moments };
        row[..5].copy_from_slice(&test_row(or_untested(
            moments.test(statistic, alternative),
            statistic,
            moments,
        )));
        row[5..].copy_from_slice(&[null.tally.p_value(alternative), null.tally.folded(), skewness, kurtosis]);
    }
    row
}

/// Whose observed value lies in the lower half of its null.
fn is_low(nulls: &[Option<Simulated>]) -> Robj {
    nulls
        .iter()
        .map(|null| null.is_some_and(|null| null.tally.at_most < null.tally.at_least))
        .collect::<Vec<_>>()
        .into()
}

pub fn local_moran(arguments: &Arguments) -> Result<Robj> {
    let (weights, alternative) = (arguments.weights()?, arguments.alternative()?);
    let graph = weights.matrix()?;
    let local = LocalMoran::new(
        &graph,
        arguments.doubles("x")?,
        arguments.flag("sample_variance"),
        arguments.flag("skips_islands"),
    )?;
    let is_rounding = local.is_rounding_error();
    if !arguments.has("nsim") {
        let is_conditional = !arguments.flag("unconditional");
        let table = columns(graph.len(), |unit| test_row(local.test(unit, is_conditional, alternative)));
        return Ok(record!(table = table, is_rounding = is_rounding));
    }
    let (nulls, is_exact) =
        (local.simulate(&arguments.run()?, plan(arguments)?)?, arguments.flag("exact_expectation"));
    let expectation = |unit| is_exact.then(|| local.test(unit, true, alternative).expectation);
    let table = columns(graph.len(), |unit| {
        simulated_row(local.statistic(unit), nulls[unit], expectation(unit), alternative)
    });
    Ok(record!(table = table, is_low = is_low(&nulls), is_rounding = is_rounding))
}

pub fn local_geary(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let graph = weights.matrix_for(Pairing::SquaredDifference)?;
    let local = LocalGeary::new(&graph, arguments.doubles("x")?)?;
    if !arguments.has("nsim") {
        return Ok(record!(
            table = columns(graph.len(), |unit| [local.statistic(unit)]),
            is_rounding = local.is_rounding_error
        ));
    }
    let (nulls, alternative) =
        (local.simulate(&arguments.run()?, plan(arguments)?)?, arguments.alternative()?);
    let table =
        columns(graph.len(), |unit| simulated_row(local.statistic(unit), nulls[unit], None, alternative));
    Ok(record!(table = table, is_low = is_low(&nulls), is_rounding = local.is_rounding_error))
}

pub fn residual_test(arguments: &Arguments) -> Result<Robj> {
    let (x, basis) = (arguments.doubles("x")?, arguments.doubles("basis")?);
    Ok(test_record(&residuals::test(&arguments.weights()?.matrix()?, x, basis, arguments.alternative()?)?))
}

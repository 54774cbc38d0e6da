//! Spatial regression.

use extendr_api::prelude::*;
use moranspec_engine::analyses::regression::{Dependence, Estimator, Sample, fit, predict};
use moranspec_engine::runtime::Work;

use crate::choices::choose;
use crate::failure::{Fallible, answer};
use crate::fields::{Fields, StoredWeights};
use crate::settings::RunSettings;
use crate::values::{column, number, numbers, positions, record};

fn dependence_named(name: &str) -> Fallible<Dependence> {
    choose(name, &[("lag", Dependence::Lag), ("error", Dependence::Error), ("none", Dependence::None)])
}

fn sample_of(fields: &Fields) -> Fallible<Sample<'_>> {
    Ok(Sample {
        response: fields.doubles("response")?,
        regressors: fields.doubles("regressors")?,
        lagged: fields.doubles("lagged")?,
        lagged_columns: fields.indices("lagged_columns")?,
        has_row_sums: fields.flag("has_row_sums"),
        offset: fields.doubles("offset")?,
        case_weights: fields.doubles("case_weights")?,
    })
}

#[extendr]
fn regression_fit(
    w: StoredWeights,
    sample: Fields,
    dependence: &str,
    robust: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let estimator = if robust { Estimator::Robust } else { Estimator::Likelihood };
        let weights = w.read_for(Work::Listed)?;
        let dependence = dependence_named(dependence)?;
        let found = fit(&run.start(), &weights.matrix()?, &sample_of(&sample)?, dependence, estimator)?;
        let impacts = &found.impacts;
        Ok(record!(
            columns = positions(found.columns),
            coefficients = numbers(&found.coefficients),
            covariance = numbers(&found.covariance),
            residuals = numbers(&found.residuals),
            variance = number(found.variance),
            log_likelihood = number(found.log_likelihood),
            is_exact = found.is_exact,
            lacks_root = found.lacks_root,
            residual_z = number(found.residual_z),
            impact_columns = positions(impacts.iter().map(|impact| impact.column)),
            impacts = record!(
                direct = column(impacts, |impact| impact.direct.value),
                indirect = column(impacts, |impact| impact.indirect.value),
                total = column(impacts, |impact| impact.total.value),
                direct_se = column(impacts, |impact| impact.direct.error),
                indirect_se = column(impacts, |impact| impact.indirect.error),
                total_se = column(impacts, |impact| impact.total.error),
            ),
        ))
    })
}

#[extendr]
fn regression_predict(
    w: StoredWeights,
    sample: Fields,
    dependence: &str,
    coefficients: &[f64],
    rho: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let dependence = dependence_named(dependence)?;
        let sample = sample_of(&sample)?;
        Ok(numbers(&predict(&run.start(), &weights.matrix()?, &sample, dependence, coefficients, rho)?))
    })
}

extendr_module! {
    mod regression;
    fn regression_fit;
    fn regression_predict;
}

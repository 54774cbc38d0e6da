//! Exchange matrices and their tests.

use extendr_api::prelude::*;
use moranspec_engine::analyses::exchange::{self, Moved, Resampling, Scheme, build};
use moranspec_engine::runtime::memory;

use crate::choices::choose;
use crate::failure::answer;
use crate::fields::{StoredExchange, StoredWeights};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, number, numbers, optional, record, shares_record, stored_rows, test_record};

/// The links of `w`, scaled to sum to 1.
#[extendr]
fn exchange_of_links(w: StoredWeights) -> Robj {
    answer(|| {
        let links = build::normalised(&w.read()?.stored)?;
        Ok(record!(rows = stored_rows(&links), margins = numbers(&links.row_sums())))
    })
}

#[extendr]
fn exchange_by_perron(w: StoredWeights, sizes: &[f64], eta: Option<f64>, run: RunSettings) -> Robj {
    answer(|| {
        let found = build::perron(&run.start(), &w.read()?.stored, sizes, eta)?;
        Ok(record!(rows = stored_rows(&found.exchange), eta = found.eta))
    })
}

#[extendr]
fn exchange_of_flows(w: StoredWeights, run: RunSettings) -> Robj {
    answer(|| {
        let fit = build::flows(&run.start(), &w.read()?.stored)?;
        Ok(record!(
            rows = stored_rows(&fit.exchange),
            margins = numbers(&fit.exchange.row_sums()),
            fitted = stored_rows(&fit.fitted),
            deviance = fit.deviance,
            df = fit.freedom as i32,
        ))
    })
}

#[extendr]
fn exchange_modes(w: StoredWeights, sizes: &[f64], run: RunSettings) -> Robj {
    answer(|| {
        let modes = exchange::decompose(&run.start(), &w.read()?.stored, sizes)?;
        Ok(record!(rates = numbers(&modes.values), vectors = numbers(&modes.vectors)))
    })
}

/// The eigenvalues that follow from the rates, the time and the power.
#[extendr]
fn exchange_values(exchange: StoredExchange) -> Robj {
    answer(|| {
        let fields = exchange.fields;
        let power = fields.number("power")?.unwrap_or(1.0);
        Ok(numbers(&exchange::eigenvalues(fields.doubles("rates")?, fields.number("t")?, power)))
    })
}

#[extendr]
fn exchange_entries(exchange: StoredExchange, run: RunSettings) -> Robj {
    answer(|| Ok(numbers(&exchange.modes()?.entries(&run.start())?)))
}

#[extendr]
fn mode_coordinates(exchange: StoredExchange) -> Robj {
    answer(|| {
        memory::require(16.0 * (exchange.fields.doubles("f")?.len() as f64).powi(2), "The coordinates")?;
        Ok(numbers(&exchange.modes()?.coordinates()))
    })
}

#[extendr]
fn mode_coefficients(exchange: StoredExchange, x: &[f64]) -> Robj {
    answer(|| Ok(numbers(&exchange.modes()?.coefficients(x)?)))
}

/// `x` holds one or more variables end to end.
#[extendr]
fn weighted_scores(exchange: StoredExchange, x: &[f64], run: RunSettings) -> Robj {
    answer(|| {
        memory::room(4.0 * size_of_val(x) as f64)?;
        let found = exchange.read()?.scores(&run.start(), x)?;
        Ok(record!(
            statistic = column(&found.scores, |scores| scores.moran),
            geary = column(&found.scores, |scores| scores.geary),
            variance = numbers(&found.variances),
            local_covariance = numbers(&found.local_covariances),
            local_inertia = found.local_inertia,
        ))
    })
}

#[extendr]
fn modes_test(
    exchange: StoredExchange,
    x: &[f64],
    method: &str,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let seed = test.seed()?;
        let draws = test.draws()?;
        let by = |moved, scheme| Some(Resampling { moved, scheme, seed, draws });
        let methods = [
            ("signs", by(Moved::Regions, Scheme::Signs)),
            ("permutation", by(Moved::Modes, Scheme::Permutation)),
            ("bootstrap", by(Moved::Modes, Scheme::Bootstrap)),
            ("regional_permutation", by(Moved::Regions, Scheme::Permutation)),
            ("regional_bootstrap", by(Moved::Regions, Scheme::Bootstrap)),
            ("normal", None),
        ];
        let resampling = choose(method, &methods)?;
        let found =
            exchange::modes_test(&run.start(), &exchange.read()?, x, test.alternative()?, resampling)?;
        Ok(record!(
            test = test_record(&found.test),
            variance_ratio = number(found.size_trend.ratio),
            trend_z = number(found.size_trend.z),
            concentration = optional(found.concentration),
            spectrum = optional(found.spectrum.as_deref().map(shares_record)),
            replicates = numbers(&found.replicates),
        ))
    })
}

extendr_module! {
    mod exchange;
    fn exchange_of_links;
    fn exchange_by_perron;
    fn exchange_of_flows;
    fn exchange_modes;
    fn exchange_values;
    fn exchange_entries;
    fn mode_coordinates;
    fn mode_coefficients;
    fn weighted_scores;
    fn modes_test;
}

//! The one pipeline from a local statistic to its table.

use moranspec_core::inference::{Alternative, Moments, Tail};
use moranspec_core::weights::Weights;

use super::draws::simulate;
use super::draws::simulated::Simulated;
use super::{LocalStatistic, Plan, UnitTest};
use crate::data::Labels;
use crate::inference::global::test_or_nan;
use crate::inference::tally::folded;
use crate::{Result, Run};

const UNKNOWN: Moments<f64> = Moments { expectation: f64::NAN, variance: f64::NAN };

/// How each unit is tested. As in spdep, `Greater` means a large statistic under every style.
#[derive(Clone, Copy)]
pub enum Inference<'a> {
    /// It is not.
    None,
    /// By its exact moments.
    Moments(Alternative),
    /// By conditional permutation.
    Permutation {
        /// The threads and the watcher.
        run: &'a Run,
        /// The draws.
        plan: Plan,
        /// The tail.
        alternative: Alternative,
        /// The mean from which z is measured.
        expectation: Expectation,
    },
}

/// Where the mean of a simulated null comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// The draws.
    Simulated,
    /// The statistic's exact moments.
    Exact,
}

/// A local statistic at every unit.
#[derive(Clone, Debug)]
pub struct LocalTable {
    /// The statistics.
    pub values: Vec<f64>,
    /// Their tests; empty without inference.
    pub tests: Vec<UnitTest>,
    /// See [`LocalStatistic::spdep_labels`]; empty without inference.
    pub labels: Vec<(&'static str, Labels)>,
    /// Whether the data differ by rounding error only.
    pub is_rounding_error: bool,
}

/// Computes and tests the statistic of every unit.
pub fn analyse(statistic: &dyn LocalStatistic, inference: Inference) -> Result<LocalTable> {
    let values = all_values(statistic);
    let exact = |unit: usize| statistic.moments(unit).unwrap_or(UNKNOWN);
    let units = 0..values.len();
    let tests: Vec<UnitTest> = match inference {
        Inference::None => Vec::new(),
        Inference::Moments(alternative) => {
            units.map(|unit| by_moments(values[unit], exact(unit), alternative)).collect()
        }
        Inference::Permutation { run, plan, alternative, expectation } => {
            let nulls = simulate(run, statistic, plan)?;
            let exact_mean = |unit| (expectation == Expectation::Exact).then(|| exact(unit).expectation);
            units
                .zip(nulls)
                .map(|(unit, null)| by_simulation(values[unit], null, exact_mean(unit), alternative))
                .collect()
        }
    };
    let labels = if tests.is_empty() { Vec::new() } else { statistic.spdep_labels(&tests) };
    Ok(LocalTable { values, tests, labels, is_rounding_error: statistic.is_rounding_error() })
}

pub(super) fn all_values(statistic: &dyn LocalStatistic) -> Vec<f64> {
    (0..statistic.graph().len()).map(|unit| statistic.value(unit)).collect()
}

fn by_moments(value: f64, moments: Moments<f64>, alternative: Alternative) -> UnitTest {
    let nan = f64::NAN;
    let normal = test_or_nan(moments, value, Tail::Upper, alternative);
    UnitTest {
        normal,
        tally: Default::default(),
        p_simulated: nan,
        p_folded: nan,
        skewness: nan,
        excess_kurtosis: nan,
    }
}

fn by_simulation(
    value: f64,
    null: Option<Simulated>,
    exact_mean: Option<f64>,
    alternative: Alternative,
) -> UnitTest {
    let about_mean = |moments: Moments<f64>| {
        let expectation = exact_mean.unwrap_or(moments.expectation);
        by_moments(value, Moments { expectation, ..moments }, alternative)
    };
    let Some(null) = null else {
        return about_mean(UNKNOWN);
    };
    let shape = null.summary();
    UnitTest {
        tally: null.tally,
        p_simulated: null.tally.p_value(alternative),
        p_folded: folded(&null.tally),
        skewness: shape.skewness,
        excess_kurtosis: shape.excess_kurtosis,
        ..about_mean(shape.moments)
    }
}

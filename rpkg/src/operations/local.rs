//! Local statistics.

use extendr_api::prelude::*;
use moranspec_engine::local::{
    self, Cutoff, Effort, Expectation, Inference, LocalStatistic, Plan, Replacement, Wanted,
};
use moranspec_engine::statistics::local_geary::LocalGeary;
use moranspec_engine::statistics::local_moran::{Divisor, LocalMoran, Options, Shuffled};

use crate::choices::{alternative_named, islands_of, seed_of};
use crate::failure::{Outcome, answer};
use crate::fields::{RunSettings, StoredWeights};
use crate::values::{column, factor, named_list, numbers, record};

/// The `columns` of spdep's table in its order, as far as `inference` fills them.
fn table(statistic: &impl LocalStatistic, inference: Inference) -> Outcome<Robj> {
    let found = local::analyse(statistic, inference)?;
    let tests = &found.tests;
    let mut columns = vec![("statistic", numbers(&found.values))];
    if !matches!(inference, Inference::None) {
        columns.extend([
            ("expectation", column(tests, |test| test.normal.expectation)),
            ("variance", column(tests, |test| test.normal.variance)),
            ("z", column(tests, |test| test.normal.z)),
            ("p_normal", column(tests, |test| test.normal.p_value)),
        ]);
    }
    if matches!(inference, Inference::Permutation { .. }) {
        columns.extend([
            ("p_simulated", column(tests, |test| test.p_simulated)),
            ("p_folded", column(tests, |test| test.p_folded)),
            ("skewness", column(tests, |test| test.skewness)),
            ("kurtosis", column(tests, |test| test.excess_kurtosis)),
        ]);
    }
    let labels = found.labels.iter().map(|(name, labels)| (*name, factor(labels))).collect();
    Ok(record!(
        columns = named_list(columns),
        labels = named_list(labels),
        is_rounding = found.is_rounding_error
    ))
}

fn plan(nsim: usize, seed: f64, no_repeat_in_row: bool) -> Plan {
    let replacement = if no_repeat_in_row { Replacement::Without } else { Replacement::With };
    Plan { seed: seed_of(seed), draws: nsim, replacement, wanted: Wanted::TallyAndMoments }
}

/// With a `cutoff`, `nsim` is the most draws that a unit gets.
fn effort(nsim: usize, cutoff: Option<f64>, grows: bool) -> Effort {
    cutoff.map_or(Effort::Fixed(nsim), |alone| Effort::Enough {
        most_draws: nsim,
        cutoff: Cutoff { alone, grows },
    })
}

fn cluster_map(
    statistic: &impl LocalStatistic,
    alternative: &str,
    effort: Effort,
    seed: f64,
    run: RunSettings,
) -> Outcome<Robj> {
    let map =
        local::cluster_map(&run.start(), statistic, seed_of(seed), effort, alternative_named(alternative)?)?;
    Ok(record!(
        draws = f64::from(map.draws),
        statistic = numbers(&map.values),
        p = numbers(&map.p_values),
        class = factor(&map.classes),
        is_rounding = map.is_rounding_error,
    ))
}

fn moran_options(mlvar: bool, adjust_x: bool) -> Options {
    let divisor = if mlvar { Divisor::Units } else { Divisor::UnitsLessOne };
    Options { divisor, islands: islands_of(adjust_x), ..Options::USUAL }
}

#[extendr]
fn local_moran(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    mlvar: bool,
    adjust_x: bool,
    conditional: bool,
) -> Robj {
    answer(|| {
        let shuffled = if conditional { Shuffled::Others } else { Shuffled::All };
        let options = Options { shuffled, ..moran_options(mlvar, adjust_x) };
        let weights = w.read()?;
        let statistic = LocalMoran::new(&weights, x, options)?;
        let shape = statistic.shape();
        Ok(record!(
            table = table(&statistic, Inference::Moments(alternative_named(alternative)?))?,
            skewness = shape.skewness,
            excess_kurtosis = shape.excess_kurtosis,
            neighbours = shape.neighbours,
        ))
    })
}

#[extendr]
fn local_moran_perm(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    mlvar: bool,
    adjust_x: bool,
    nsim: usize,
    seed: f64,
    sample_ei: bool,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let inference = Inference::Permutation {
            run: &run.start(),
            plan: plan(nsim, seed, no_repeat_in_row),
            alternative: alternative_named(alternative)?,
            expectation: if sample_ei { Expectation::Simulated } else { Expectation::Exact },
        };
        table(&LocalMoran::new(&w.read()?, x, moran_options(mlvar, adjust_x))?, inference)
    })
}

#[extendr]
fn moran_clusters(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    cutoff: Option<f64>,
    cutoff_grows: bool,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        cluster_map(
            &LocalMoran::new(&w.read()?, x, Options::USUAL)?,
            alternative,
            effort(nsim, cutoff, cutoff_grows),
            seed,
            run,
        )
    })
}

/// `x` holds one or more variables end to end.
#[extendr]
fn local_geary(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| table(&LocalGeary::new(&w.read()?, x)?, Inference::None))
}

#[extendr]
fn local_geary_perm(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    seed: f64,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let inference = Inference::Permutation {
            run: &run.start(),
            plan: plan(nsim, seed, no_repeat_in_row),
            alternative: alternative_named(alternative)?,
            expectation: Expectation::Simulated,
        };
        table(&LocalGeary::new(&w.read()?, x)?, inference)
    })
}

#[extendr]
fn geary_clusters(
    w: StoredWeights,
    x: &[f64],
    alternative: &str,
    nsim: usize,
    cutoff: Option<f64>,
    cutoff_grows: bool,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        cluster_map(
            &LocalGeary::new(&w.read()?, x)?,
            alternative,
            effort(nsim, cutoff, cutoff_grows),
            seed,
            run,
        )
    })
}

extendr_module! {
    mod local;
    fn local_moran;
    fn local_moran_perm;
    fn moran_clusters;
    fn local_geary;
    fn local_geary_perm;
    fn geary_clusters;
}

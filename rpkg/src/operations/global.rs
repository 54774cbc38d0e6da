//! Global scores and their tests, as the drop-ins take them.

use extendr_api::prelude::*;
use moranspec_core::inference::{Alternative, Moments, Tail};
use moranspec_engine::analyses::correlogram;
use moranspec_engine::inference::global::{self, Counted, GivenCounts, GlobalStatistic, Scorer};
use moranspec_engine::runtime::memory::Work;
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::moran::Moran;

use crate::choices::{alternative_named, counted_of, islands_of, null_of, permutations_of, statistic_named};
use crate::failure::answer;
use crate::fields::{RunSettings, StoredWeights, doubles_of};
use crate::values::{column, normal_record, number, numbers, permutation_record, record};

/// A score with the caller's own `n`, `n1` and `s0`, as `moran()` and `geary()` take them.
#[extendr]
fn given_score(
    w: StoredWeights,
    statistic: &str,
    x: &[f64],
    n: f64,
    n1: Option<f64>,
    s0: f64,
    passes_missing: bool,
) -> Robj {
    answer(|| {
        let counts = GivenCounts { units: n, units_less_one: n1, total_weight: s0 };
        let score = global::given_score(
            statistic_named(statistic)?,
            &w.read_for(Work::Light)?,
            x,
            counted_of(passes_missing),
            counts,
        )?;
        Ok(record!(
            statistic = number(score.statistic),
            kurtosis = number(score.kurtosis),
            is_rounding = score.is_rounding_error
        ))
    })
}

fn normal_test(
    statistic: &dyn GlobalStatistic,
    w: StoredWeights,
    x: &[f64],
    counted: Counted,
    randomisation: bool,
    alternative: &str,
    adjust_n: bool,
) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let scorer = Scorer::new(statistic, &weights, islands_of(adjust_n))?;
        Ok(normal_record(&global::normal_test(
            &scorer,
            x,
            counted,
            null_of(randomisation),
            alternative_named(alternative)?,
        )?))
    })
}

#[extendr]
fn moran_test(
    w: StoredWeights,
    x: &[f64],
    randomisation: bool,
    alternative: &str,
    adjust_n: bool,
    rank: bool,
    drop_ei2: bool,
    passes_missing: bool,
) -> Robj {
    let statistic = Moran { has_rank_kurtosis: rank, has_uncentred_variance: drop_ei2 };
    normal_test(&statistic, w, x, counted_of(passes_missing), randomisation, alternative, adjust_n)
}

#[extendr]
fn geary_test(w: StoredWeights, x: &[f64], randomisation: bool, alternative: &str, adjust_n: bool) -> Robj {
    normal_test(&Geary, w, x, Counted::All, randomisation, alternative, adjust_n)
}

/// A test against `nsim` shuffles. As in spdep, its tail does not depend on the style.
#[extendr]
fn permutation_test(
    w: StoredWeights,
    statistic: &str,
    x: &[f64],
    adjust_n: bool,
    alternative: &str,
    nsim: usize,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let scorer = Scorer::new(statistic_named(statistic)?, &weights, islands_of(adjust_n))?;
        let sample = scorer.sample(x, Counted::All)?;
        let permutations = permutations_of(None, nsim, seed);
        let towards = scorer.statistic.clustered_tail();
        let alternative = alternative_named(alternative)?;
        Ok(permutation_record(&global::permutation_test(
            &run.start(),
            &scorer,
            &sample,
            permutations,
            towards,
            alternative,
        )?))
    })
}

/// The scores under `permutations`, which count from 0.
#[extendr]
fn replicates(
    w: StoredWeights,
    statistic: &str,
    x: &[f64],
    adjust_n: bool,
    permutations: &[i32],
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let scorer = Scorer::new(statistic_named(statistic)?, &weights, islands_of(adjust_n))?;
        let sample = scorer.sample(x, Counted::All)?;
        Ok(numbers(&global::replicates(
            &run.start(),
            &scorer,
            &sample,
            permutations_of(Some(permutations), 0, 0.0),
        )?))
    })
}

/// As [`permutation_test`], against `replicates` that were made beforehand. There may be none.
#[extendr]
fn rank_among(
    w: StoredWeights,
    statistic: &str,
    x: &[f64],
    adjust_n: bool,
    alternative: &str,
    replicates: Robj,
) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let scorer = Scorer::new(statistic_named(statistic)?, &weights, islands_of(adjust_n))?;
        let sample = scorer.sample(x, Counted::All)?;
        let replicates = doubles_of(&replicates, "replicates")?.to_vec();
        let towards = scorer.statistic.clustered_tail();
        Ok(permutation_record(&global::rank_among(
            &scorer,
            &sample,
            replicates,
            towards,
            alternative_named(alternative)?,
        )?))
    })
}

#[extendr]
fn lag_correlation(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| Ok(number(correlogram::lag_correlation(&w.read_for(Work::Light)?, x)?)))
}

/// The z and the two-sided p-value of each of some scores with known moments.
#[extendr]
fn deviates(statistic: &[f64], expectation: &[f64], variance: &[f64]) -> Robj {
    answer(|| {
        let moments = expectation
            .iter()
            .zip(variance)
            .map(|(&expectation, &variance)| Moments { expectation, variance });
        let test = |(moments, &statistic)| {
            global::test_or_nan(moments, statistic, Tail::Upper, Alternative::TwoSided)
        };
        let tests: Vec<_> = moments.zip(statistic).map(test).collect();
        Ok(record!(z = column(&tests, |test| test.z), p = column(&tests, |test| test.p_value)))
    })
}

extendr_module! {
    mod global;
    fn given_score;
    fn moran_test;
    fn geary_test;
    fn permutation_test;
    fn replicates;
    fn rank_among;
    fn lag_correlation;
    fn deviates;
}

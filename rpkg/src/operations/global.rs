//! Global scores and their tests, as the drop-ins take them.

use extendr_api::prelude::*;
use moranspec_core::inference::{Alternative, Moments, Null, Tail};
use moranspec_engine::analyses::correlogram;
use moranspec_engine::inference::global::{self, Counted, GivenCounts, GlobalStatistic, Sample, Scorer};
use moranspec_engine::runtime::Work;
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::getis::{self, GetisOptions};
use moranspec_engine::statistics::moran::Moran;

use crate::choices::{alternative_named, counted_of, islands_of, statistic_named};
use crate::failure::{Fallible, answer};
use crate::fields::{Fields, StoredWeights, doubles_of};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, normal_record, number, numbers, permutation_record, record};

/// A score with the caller's own counts `n`, `n1` and `s0`, as `moran()` and `geary()` take them.
#[extendr]
fn given_score(w: StoredWeights, statistic: &str, x: &[f64], counts: Fields, passes_missing: bool) -> Robj {
    answer(|| {
        let counts = GivenCounts {
            units: counts.number("n")?.unwrap_or(f64::NAN),
            units_less_one: counts.number("n1")?,
            total_weight: counts.number("s0")?.unwrap_or(f64::NAN),
        };
        let statistic = statistic_named(statistic)?;
        let weights = w.read_for(Work::Light)?;
        let score = global::given_score(statistic, &weights, x, counted_of(passes_missing), counts)?;
        Ok(record!(
            statistic = number(score.statistic),
            kurtosis = number(score.kurtosis),
            is_rounding = score.is_rounding_error
        ))
    })
}

/// Moran's I or Geary's c by its moments. The `switches` are spdep's, and FALSE unless given.
#[extendr]
fn normal_test(w: StoredWeights, statistic: &str, x: &[f64], alternative: &str, switches: Fields) -> Robj {
    answer(|| {
        let is_on = |name| switches.flag(name);
        let moran = Moran { has_rank_kurtosis: is_on("rank"), has_uncentred_variance: is_on("drop_ei2") };
        let statistic: &dyn GlobalStatistic = if statistic == "moran" { &moran } else { &Geary };
        let weights = w.read_for(Work::Light)?;
        let scorer = Scorer::new(statistic, &weights, islands_of(is_on("adjust_n")))?;
        let counted = counted_of(is_on("passes_missing"));
        let null = if is_on("randomisation") { Null::Randomisation } else { Null::Normality };
        Ok(normal_record(&global::normal_test(&scorer, x, counted, null, alternative_named(alternative)?)?))
    })
}

/// The same for the G of Getis and Ord.
#[extendr]
fn getis_test(w: StoredWeights, x: &[f64], alternative: &str, switches: Fields) -> Robj {
    answer(|| {
        let options = GetisOptions {
            in_n: islands_of(switches.flag("adjust_n")),
            in_sums: islands_of(switches.flag("adjust_x")),
            in_denominator: islands_of(!switches.flag("arc_all_x")),
            has_misprint: !switches.flag("b1_correct"),
        };
        let weights = w.read_for(Work::Light)?;
        Ok(normal_record(&getis::test(&weights, x, options, alternative_named(alternative)?)?))
    })
}

/// Does the `work` on the values `x` of a `score`, which also names its `statistic` and has `adjust_n`.
fn on_sample(w: StoredWeights, score: Fields, work: impl FnOnce(&Scorer, &Sample) -> Fallible<Robj>) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let statistic = statistic_named(score.text("statistic")?)?;
        let scorer = Scorer::new(statistic, &weights, islands_of(score.flag("adjust_n")))?;
        work(&scorer, &scorer.sample(score.doubles("x")?, Counted::All)?)
    })
}

/// The scores under the permutations of a `test`.
#[extendr]
fn replicates(w: StoredWeights, score: Fields, test: TestSettings, run: RunSettings) -> Robj {
    on_sample(w, score, |scorer, sample| {
        Ok(numbers(&global::replicates(&run.start(), scorer, sample, test.permutations()?)?))
    })
}

/// A test against the permutations of a `test`, or against `replicates` that were made beforehand. As
/// in spdep, its tail does not depend on the style.
#[extendr]
fn permutation_test(
    w: StoredWeights,
    score: Fields,
    test: TestSettings,
    replicates: Robj,
    run: RunSettings,
) -> Robj {
    on_sample(w, score, |scorer, sample| {
        let replicates = match test.draws()? {
            0 => doubles_of(&replicates, "replicates")?.to_vec(),
            _ => global::replicates(&run.start(), scorer, sample, test.permutations()?)?,
        };
        let towards = scorer.statistic.clustered_tail();
        Ok(permutation_record(&global::rank_among(scorer, sample, replicates, towards, test.alternative()?)?))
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
    fn normal_test;
    fn getis_test;
    fn permutation_test;
    fn replicates;
    fn lag_correlation;
    fn deviates;
}

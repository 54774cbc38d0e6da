//! The range, the extreme patterns and the spectrum of a score.

use extendr_api::prelude::*;
use moranspec_engine::analyses::score_spectrum::{Pattern, ScoreOperator};
use moranspec_engine::linalg::{Accuracy, method};

use crate::choices::{choose, quotient_named};
use crate::failure::answer;
use crate::fields::StoredWeights;
use crate::settings::RunSettings;
use crate::values::{leading_record, range_record, shares_record};

#[extendr]
fn score_range(w: StoredWeights, statistic: &str, patterns: bool, run: RunSettings) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let operator = ScoreOperator::new(quotient_named(statistic)?, &weights)?;
        let run = run.start();
        Ok(range_record(&if patterns {
            operator.range_with_patterns(&run)?
        } else {
            operator.range(&run, Accuracy::USUAL)?
        }))
    })
}

/// Whether `k` patterns of `n` units take a dense decomposition that is large enough to matter.
#[extendr]
fn patterns_are_dense(n: usize, k: usize) -> bool {
    n > method::TINY_UNITS && method::is_dense(n, k)
}

#[extendr]
fn score_patterns(w: StoredWeights, statistic: &str, k: usize, which: &str, run: RunSettings) -> Robj {
    answer(|| {
        let which =
            choose(which, &[("clustered", Pattern::Clustered), ("alternating", Pattern::Alternating)])?;
        let found =
            ScoreOperator::new(quotient_named(statistic)?, &w.read()?)?.patterns(&run.start(), k, which)?;
        Ok(leading_record(&found))
    })
}

/// Without `bands`, there is a share for each distinct eigenvalue.
#[extendr]
fn score_spectrum(
    w: StoredWeights,
    statistic: &str,
    x: &[f64],
    bands: Option<usize>,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read()?;
        let operator = ScoreOperator::new(quotient_named(statistic)?, &weights)?;
        Ok(shares_record(&operator.spectrum(&run.start(), x, bands)?))
    })
}

extendr_module! {
    mod spectral;
    fn score_range;
    fn patterns_are_dense;
    fn score_patterns;
    fn score_spectrum;
}

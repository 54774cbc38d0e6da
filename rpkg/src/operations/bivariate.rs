//! Statistics of two variables.

use extendr_api::prelude::*;
use moranspec_engine::analyses::association::{self, Pair, Variables};
use moranspec_engine::inference::local;
use moranspec_engine::runtime::memory::Work;
use moranspec_engine::statistics::bivariate::Scaling;
use moranspec_engine::statistics::lee;
use moranspec_engine::statistics::local_bivariate::LocalProduct;

use crate::choices::{alternative_named, plan_of, simulation_of};
use crate::failure::answer;
use crate::fields::{RunSettings, StoredVariables, StoredWeights};
use crate::values::{column, local_record, normal_record, number, numbers, record};

/// `xy` holds the two variables end to end.
#[extendr]
fn lee(w: StoredWeights, xy: &[f64], n: f64, s2: Option<f64>) -> Robj {
    answer(|| {
        let found = lee::terms(&w.read()?, xy, n, s2)?;
        Ok(record!(
            statistic = number(found.statistic),
            local = numbers(&found.local),
            is_rounding = found.is_rounding_error
        ))
    })
}

#[extendr]
fn lee_test(w: StoredWeights, xy: &[f64], alternative: &str, run: RunSettings) -> Robj {
    answer(|| Ok(normal_record(&lee::test(&run.start(), &w.read()?, xy, alternative_named(alternative)?)?)))
}

#[extendr]
fn local_bivariate(
    w: StoredWeights,
    x: &[f64],
    y: &[f64],
    scale: bool,
    alternative: &str,
    nsim: usize,
    seed: f64,
    no_repeat_in_row: bool,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let run = run.start();
        let inference = simulation_of(&run, plan_of(nsim, seed, no_repeat_in_row), alternative)?;
        let scaling = if scale { Scaling::Standardised } else { Scaling::Centred };
        Ok(local_record(
            &local::analyse(&LocalProduct::moran(&w.read_for(Work::Heavy)?, x, y, scaling)?, inference)?,
            inference,
        ))
    })
}

/// `y` may be NULL.
#[extendr]
fn association(w: StoredWeights, x: StoredVariables, y: StoredVariables, run: RunSettings) -> Robj {
    answer(|| {
        let y: Option<Variables> = y.is_given().then(|| y.read()).transpose()?;
        let found = association::test(&run.start(), &w.read_for(Work::Heavy)?, &x.read()?, y.as_ref())?;
        let field =
            |field: fn(&Pair) -> f64| column(&found.pairs, |pair| pair.as_ref().map_or(f64::NAN, field));
        Ok(record!(
            correlation = field(|pair| pair.correlation),
            lee = field(|pair| pair.lee),
            effective_size = field(|pair| pair.test.effective_size),
            freedom = field(|pair| pair.test.freedom),
            t = field(|pair| pair.test.t),
            skewed_p = field(|pair| pair.skewed_p_value),
            is_too_smooth = found.pairs.iter().flatten().any(|pair| pair.is_too_smooth),
            most_missing = found.most_missing as f64,
        ))
    })
}

extendr_module! {
    mod bivariate;
    fn lee;
    fn lee_test;
    fn local_bivariate;
    fn association;
}

//! Tests of a model's residuals, and filters. A `basis` of the regressors is NULL if there are none.

use extendr_api::prelude::*;
use moranspec_core::inference::Tail;
use moranspec_engine::analyses::residuals::exact::{self, Route};
use moranspec_engine::analyses::residuals::filter::{self, Candidates};
use moranspec_engine::analyses::residuals::local::LocalFit;
use moranspec_engine::analyses::residuals::rao::{self, LinearModel, ScoreTest};
use moranspec_engine::analyses::residuals::{Fit, FittedModel, RatioTest, pearson_row, shuffled_test};
use moranspec_engine::runtime::memory::{self, Work};

use crate::choices::{alternative_named, permutations_of, style_named};
use crate::failure::{Fallible, answer};
use crate::fields::{RunSettings, StoredVariables, StoredWeights, copied_doubles, doubles_of, indices_of};
use crate::values::{
    column, labels_record, leading_record, normal_record, numbers, optional, permutation_record, positions,
    record, stored_rows, test_record,
};

#[extendr]
fn residual_test(w: StoredWeights, residuals: &[f64], basis: Robj, alternative: &str) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let fit = Fit::new(&weights, residuals, copied_doubles(&basis, "basis", 5.0)?)?;
        Ok(normal_record(&fit.normal_test(alternative_named(alternative)?)?))
    })
}

fn ratio_columns(tests: &[RatioTest]) -> Robj {
    let field = |read: fn(&RatioTest) -> f64| column(tests, read);
    record!(
        statistic = field(|test| test.normal.statistic),
        z_normal = field(|test| test.normal.z),
        p_normal = field(|test| test.normal.p_value),
        expectation = field(|test| test.shape.expectation),
        variance = field(|test| test.shape.variance),
        skewness = field(|test| test.shape.skewness),
        kurtosis = field(|test| test.shape.kurtosis),
        min = field(|test| test.shape.min),
        max = field(|test| test.shape.max),
        log_tail = field(|test| test.tail.log),
        side = field(|test| if test.tail.side == Tail::Upper { 1.0 } else { -1.0 }),
        p_exact = field(|test| test.p_exact),
        z_saddlepoint = field(|test| test.saddlepoint.z),
        p_saddlepoint = field(|test| test.p_saddlepoint),
        omega = field(|test| test.saddlepoint.omega),
        r = field(|test| test.saddlepoint.r),
        u = field(|test| test.saddlepoint.u),
        slope = field(|test| test.saddlepoint.slope),
        steps = field(|test| test.saddlepoint.steps.into()),
    )
}

/// `root` is a lower Cholesky factor of the errors' covariance, or NULL.
#[extendr]
fn exact_residual_test(
    w: StoredWeights,
    residuals: &[f64],
    basis: Robj,
    root: Robj,
    is_dense: bool,
    alternative: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Heavy)?;
        let fit = Fit::new(&weights, residuals, copied_doubles(&basis, "basis", 5.0)?)?;
        let route = match copied_doubles(&root, "root", 3.0)? {
            [] if is_dense => Route::Eigenvalues,
            [] => Route::Traces,
            root => Route::Correlated(root),
        };
        let found = exact::test(&run.start(), &fit, route, alternative_named(alternative)?)?;
        Ok(record!(
            columns = ratio_columns(&[found.test]),
            normal = normal_record(&found.normal),
            scale = found.scale,
            eigenvalues = numbers(&found.eigenvalues),
            p_other_bound = optional(found.p_other_bound),
        ))
    })
}

/// As [`exact_residual_test`], for the `chosen` units, which count from 0, on the base values of `w`.
#[extendr]
fn local_residual_tests(
    w: StoredWeights,
    style: &str,
    residuals: &[f64],
    basis: Robj,
    root: Robj,
    chosen: Robj,
    alternative: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let basis = copied_doubles(&basis, "basis", 5.0)?;
        let fit =
            LocalFit::new(&w.read_for(Work::Heavy)?.stored.base(), style_named(style)?, residuals, basis)?;
        let (chosen, root) = (indices_of(&chosen, "chosen")?, copied_doubles(&root, "root", 3.0)?);
        let found = fit.test(&run.start(), chosen, root, alternative_named(alternative)?)?;
        let [skewness, excess_kurtosis] = fit.departure()?;
        Ok(record!(
            columns = ratio_columns(&found.tests),
            eigenvalues = numbers(&found.eigenvalues),
            labels = labels_record(&fit.quadrants()),
            rows = stored_rows(&fit.graph),
            skewness = skewness,
            excess_kurtosis = excess_kurtosis,
        ))
    })
}

/// The five tests in spdep's order. `root_weights` is NULL for an unweighted fit.
#[extendr]
fn score_tests(w: StoredWeights, residuals: &[f64], fitted: &[f64], basis: Robj, root_weights: Robj) -> Robj {
    answer(|| {
        let basis = copied_doubles(&basis, "basis", 5.0)?;
        let root_weights = doubles_of(&root_weights, "root_weights")?;
        let found =
            rao::test(&w.read_for(Work::Heavy)?, LinearModel { residuals, fitted, basis, root_weights })?;
        let tests = [found.error, found.lag, found.adjusted_error, found.adjusted_lag, found.joint];
        let field = |read: fn(&ScoreTest) -> f64| column(&tests, read);
        Ok(record!(
            statistic = field(|test| test.statistic),
            freedom = field(|test| test.freedom.into()),
            p = field(|test| test.p_value),
        ))
    })
}

/// The arguments are the fields of [`Visits`]; `places` count from 0.
#[extendr]
fn shuffled_residual_test(
    w: StoredWeights,
    places: Robj,
    residuals: &[f64],
    root_weights: &[f64],
    basis: Robj,
    regressors: Robj,
    covariance: Robj,
    dispersion: f64,
    random: List,
    alternative: &str,
    nsim: usize,
    seed: f64,
    run: RunSettings,
) -> Robj {
    answer(|| {
        memory::room(2.0 * size_of_val(residuals) as f64)?;
        let random: Vec<StoredVariables> = random.values().map(|term| StoredVariables::from(&term)).collect();
        let model = FittedModel {
            places: indices_of(&places, "places")?,
            residuals,
            root_weights,
            basis: copied_doubles(&basis, "basis", 10.0)?,
            regressors: copied_doubles(&regressors, "regressors", 10.0)?,
            covariance: copied_doubles(&covariance, "covariance", 10.0)?,
            dispersion,
            random: random.iter().map(StoredVariables::random_term).collect::<Fallible<_>>()?,
        };
        let permutations = permutations_of(None, nsim, seed);
        let found = shuffled_test(
            &run.start(),
            &w.read_for(Work::Heavy)?,
            &model,
            permutations,
            alternative_named(alternative)?,
        )?;
        Ok(record!(
            test = permutation_record(&found.test),
            expectation = found.expectation,
            values = numbers(&found.values),
            has_place_effect = found.has_place_effect,
            has_ignored_term = found.has_ignored_term,
        ))
    })
}

#[extendr]
fn filter_candidates(w: StoredWeights, residuals: &[f64], basis: Robj, k: usize, run: RunSettings) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Heavy)?;
        let fit = Fit::new(&weights, residuals, copied_doubles(&basis, "basis", 5.0)?)?;
        Ok(leading_record(&filter::candidates(&run.start(), &fit, k)?))
    })
}

/// The `test` of a fit, and the `steps` that would follow among the `unused` patterns, which count from 0.
#[extendr]
fn filter_steps(
    w: StoredWeights,
    residuals: &[f64],
    basis: Robj,
    root_weights: &[f64],
    values: Robj,
    vectors: Robj,
    unused: Robj,
    alternative: &str,
    level: f64,
) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Heavy)?;
        let fit = Fit::new(&weights, residuals, copied_doubles(&basis, "basis", 5.0)?)?;
        let candidates = Candidates {
            values: doubles_of(&values, "values")?,
            vectors: doubles_of(&vectors, "vectors")?,
            unused: indices_of(&unused, "unused")?,
            root_weights,
        };
        let filter::Selection { start, steps } =
            filter::select(&fit, candidates, alternative_named(alternative)?, level)?;
        let field = |read: fn(&filter::Step) -> f64| column(&steps, read);
        Ok(record!(
            test = test_record(&start),
            steps = record!(
                vector = positions(steps.iter().map(|step| step.pattern)),
                statistic = field(|step| step.test.statistic),
                z = field(|step| step.test.z),
                p = field(|step| step.test.p_value),
            ),
        ))
    })
}

#[extendr]
fn pearson_rows(
    response: &[f64],
    means: &[f64],
    prior_weights: &[f64],
    variances: &[f64],
    slopes: &[f64],
) -> Robj {
    answer(|| {
        memory::room(4.0 * size_of_val(response) as f64)?;
        let row =
            |at: usize| pearson_row(response[at], means[at], prior_weights[at], variances[at], slopes[at]);
        let rows: Vec<_> = (0..response.len()).map(row).collect();
        Ok(record!(residuals = column(&rows, |row| row.0), root_weights = column(&rows, |row| row.1)))
    })
}

extendr_module! {
    mod residuals;
    fn pearson_rows;
    fn residual_test;
    fn exact_residual_test;
    fn local_residual_tests;
    fn score_tests;
    fn shuffled_residual_test;
    fn filter_candidates;
    fn filter_steps;
}

//! Tests of a model's residuals, and filters.
//!
//! A `model` is a list with the `residuals` and a `basis` of the regressors, which is NULL if there are
//! none. It may have `root`, a lower Cholesky factor of the errors' covariance, and `root_weights`.

use extendr_api::prelude::*;
use moranspec_core::inference::Tail;
use moranspec_engine::analyses::residuals::exact::{self, Route};
use moranspec_engine::analyses::residuals::filter::{self, Candidates};
use moranspec_engine::analyses::residuals::local::LocalFit;
use moranspec_engine::analyses::residuals::rao::{self, LinearModel, ScoreTest};
use moranspec_engine::analyses::residuals::{
    Family, Fit, FittedModel, FittedRow, RandomTerm, RatioTest, ResidualNull, SignFlips, shuffled_test,
};
use moranspec_engine::runtime::Work;
use moranspec_engine::weights::PreparedWeights;

use crate::choices::{alternative_named, choose, style_named};
use crate::failure::{Fallible, answer};
use crate::fields::{Fields, StoredWeights, indices_of};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{
    column, labels_record, leading_record, normal_record, numbers, optional, permutation_record, positions,
    record, stored_rows, test_record,
};

fn fit_of<'a>(weights: &'a PreparedWeights, model: &'a Fields) -> Fallible<Fit<'a>> {
    Ok(Fit::new(weights, model.doubles("residuals")?, model.copied("basis", 5.0)?)?)
}

#[extendr]
fn residual_test(w: StoredWeights, model: Fields, alternative: &str) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        Ok(normal_record(&fit_of(&weights, &model)?.normal_test(alternative_named(alternative)?)?))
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

#[extendr]
fn exact_residual_test(
    w: StoredWeights,
    model: Fields,
    is_dense: bool,
    alternative: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Listed)?;
        let fit = fit_of(&weights, &model)?;
        let route = match model.copied("root", 3.0)? {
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
    model: Fields,
    chosen: Robj,
    alternative: &str,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let residuals = model.doubles("residuals")?;
        let basis = model.copied("basis", 5.0)?;
        let fit =
            LocalFit::new(&w.read_for(Work::Records)?.stored.base(), style_named(style)?, residuals, basis)?;
        let chosen = indices_of(&chosen, "chosen")?;
        let root = model.copied("root", 3.0)?;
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

/// The five tests in spdep's order. The `model` also has its `fitted` values.
#[extendr]
fn score_tests(w: StoredWeights, model: Fields) -> Robj {
    answer(|| {
        let residuals = model.doubles("residuals")?;
        let basis = model.copied("basis", 5.0)?;
        let fitted = model.doubles("fitted")?;
        let root_weights = model.doubles("root_weights")?;
        let found =
            rao::test(&w.read_for(Work::Light)?, LinearModel { residuals, fitted, basis, root_weights })?;
        let tests = [found.error, found.lag, found.adjusted_error, found.adjusted_lag, found.joint];
        let field = |read: fn(&ScoreTest) -> f64| column(&tests, read);
        Ok(record!(
            statistic = field(|test| test.statistic),
            freedom = field(|test| test.freedom.into()),
            p = field(|test| test.p_value),
        ))
    })
}

/// A table of effects, with the `groups` of its rows.
fn random_term(term: &Fields) -> Fallible<RandomTerm<'_>> {
    Ok(RandomTerm { groups: term.indices("groups")?, effects: term.table()? })
}

/// The `model` has the fields of [`FittedModel`] but for the `random` terms; its `places` count from 0.
/// For a panel, `series` has the `places` of the stacked weights' units.
#[extendr]
fn shuffled_residual_test(
    w: StoredWeights,
    model: Fields,
    random: List,
    series: Fields,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let random: Vec<Fields> = random.values().map(|term| Fields::from(&term)).collect();
        let model = FittedModel {
            places: model.indices("places")?,
            residuals: model.copied("residuals", 2.0)?,
            root_weights: model.doubles("root_weights")?,
            basis: model.copied("basis", 10.0)?,
            regressors: model.copied("regressors", 10.0)?,
            covariance: model.copied("covariance", 10.0)?,
            dispersion: model.number("dispersion")?.unwrap_or(1.0),
            random: random.iter().map(random_term).collect::<Fallible<_>>()?,
        };
        let weights = w.read_for(Work::Listed)?;
        let null = match series.indices("places")? {
            [] => ResidualNull::Shuffled(test.permutations()?),
            places => ResidualNull::Panel(SignFlips { places, seed: test.seed()?, draws: test.draws()? }),
        };
        let found = shuffled_test(&run.start(), &weights, &model, null, test.alternative()?)?;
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
fn filter_candidates(w: StoredWeights, model: Fields, k: usize, run: RunSettings) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Listed)?;
        let fit = fit_of(&weights, &model)?;
        Ok(leading_record(&filter::candidates(&run.start(), &fit, k)?))
    })
}

/// The `test` of a fit, and the `steps` that would follow among the `unused` patterns, which count from 0.
#[extendr]
fn filter_steps(w: StoredWeights, model: Fields, patterns: Fields, alternative: &str, level: f64) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let fit = fit_of(&weights, &model)?;
        let candidates = Candidates {
            values: patterns.doubles("values")?,
            vectors: patterns.doubles("vectors")?,
            unused: patterns.indices("unused")?,
            root_weights: model.doubles("root_weights")?,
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

/// The `rows` have a vector for each field of [`FittedRow`]. `power` is that of a Tweedie `family`.
#[extendr]
fn pearson_rows(rows: Fields, family: &str, power: f64) -> Robj {
    answer(|| {
        let families = [
            ("given", Family::GivenVariance),
            ("gaussian", Family::Gaussian),
            ("Gamma", Family::Gamma),
            ("poisson", Family::Poisson),
            ("binomial", Family::Binomial),
            ("nbinom1", Family::NegativeBinomial1),
            ("nbinom2", Family::NegativeBinomial2),
            ("beta", Family::Beta),
            ("betabinomial", Family::BetaBinomial),
            ("tweedie", Family::Tweedie(power)),
        ];
        let family = choose(family, &families)?;
        let response = rows.copied("response", 10.0)?;
        let mean = rows.doubles("mean")?;
        let slope = rows.doubles("slope")?;
        let dispersion = rows.doubles("dispersion")?;
        let weight = rows.doubles("weight")?;
        let zero_chance = rows.doubles("zero_chance")?;
        let row = |at: usize| FittedRow {
            response: response[at],
            mean: mean[at],
            slope: slope[at],
            dispersion: dispersion[at],
            weight: weight[at],
            zero_chance: zero_chance[at],
        };
        let rows: Vec<FittedRow> = (0..response.len()).map(row).collect();
        Ok(record!(
            residuals = column(&rows, |row| row.residual(family)),
            root_weights = column(&rows, |row| row.root_weight(family))
        ))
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

//! Analyses of a path, against closed forms and plain sums.

use std::f64::consts::PI;

use moranspec_core::inference::Alternative;
use moranspec_core::moran;
use moranspec_engine::Run;
use moranspec_engine::analyses::association::{self, Variables};
use moranspec_engine::analyses::correlogram::by_distance;
use moranspec_engine::analyses::exchange::{Exchange, build};
use moranspec_engine::analyses::logdet::{self, LogDetMethod};
use moranspec_engine::analyses::residuals::{Fit, FittedModel, RandomTerm, ResidualNull, shuffled_test};
use moranspec_engine::data::{Variable, dot};
use moranspec_engine::inference::global::Permutations;
use moranspec_engine::weights::points::{Points, Surface};
use moranspec_engine::weights::{PreparedWeights, Style};

use crate::common::*;

const UNITS: usize = 80;

fn path() -> PreparedWeights<'static> {
    PreparedWeights::new(path_graph(UNITS), Style::AsGiven).unwrap()
}

fn plain_moran(values: &[f64]) -> f64 {
    moran::statistic(&path_graph(UNITS), values).unwrap()
}

#[test]
fn log_determinants_are_the_sum_over_the_eigenvalues() {
    let eigenvalue = |k: usize| 2.0 * (PI * k as f64 / (UNITS + 1) as f64).cos();
    let expected: f64 = (1..=UNITS).map(|k| (-0.4 * eigenvalue(k)).ln_1p()).sum();
    let found = |method| logdet::compute(&Run::new(1), &path_graph(UNITS), &[0.4], method, 1, 0).unwrap();
    assert_close(found(LogDetMethod::Exact).values[0], expected);
    let estimate = found(LogDetMethod::Lanczos);
    assert!((estimate.values[0] - expected).abs() < 4.0 * estimate.standard_errors[0]);
    assert!(estimate.standard_errors[0] < 0.005 * expected.abs());
}

#[test]
fn the_first_class_of_points_on_a_line_is_the_path() {
    let coordinates: Vec<f64> = (0..UNITS).map(|unit| unit as f64).chain([0.0; UNITS]).collect();
    let points = Points { coordinates: &coordinates, units: UNITS, surface: Surface::Flat, groups: &[] };
    let values = skewed(1, UNITS);
    let classes =
        by_distance(&Run::new(1), &points, &values, &[0.0, 1.5], 9, 1, Alternative::Greater).unwrap();
    assert_close(classes[0].statistic, plain_moran(&values));
}

#[test]
fn an_association_has_pearsons_correlation() {
    let values = skewed(2, 2 * UNITS);
    let places: Vec<u32> = (0..UNITS as u32).collect();
    let variables = Variables { table: table(&values, 2), rows: UNITS, places: &places };
    let pair = association::test(&Run::new(1), &path(), variables.places, &variables, None).unwrap().pairs[0]
        .unwrap();
    let [x, y] =
        [0, UNITS].map(|first| Variable::centred(&values[first..][..UNITS], UNITS).unwrap().standardised());
    assert_close(pair.correlation, dot(&x, &y) / (UNITS - 1) as f64);
}

#[test]
fn the_weighted_score_of_an_alternating_path_is_minus_one() {
    let links = build::normalised(&path_graph(UNITS)).unwrap();
    let sizes = links.row_sums();
    let values: Vec<f64> = (0..UNITS).map(|unit| (unit % 2) as f64).collect();
    let found = Exchange::sparse(links, &sizes).unwrap().scores(&Run::new(1), &values).unwrap();
    assert_close(found.scores[0].moran, -1.0);
}

#[test]
fn the_residuals_of_a_mean_have_the_moments_of_normal_data() {
    let weights = path();
    let residuals = Variable::centred(&skewed(3, UNITS), UNITS).unwrap().standardised();
    let basis = [(UNITS as f64).sqrt().recip(); UNITS];
    let test =
        Fit::new(&weights, &residuals, &basis).unwrap().normal_test(Alternative::Greater).unwrap().test;
    let expected = moran::moments(&weights.stored.sums(), None).unwrap();
    assert_close(test.statistic, plain_moran(&residuals));
    assert_close(test.expectation, expected.expectation);
    assert_close(test.variance, expected.variance);
}

#[test]
fn a_random_effect_of_regions_is_fitted_as_its_penalised_dummies() {
    let places: Vec<u32> = (0..UNITS as u32).collect();
    let residuals = skewed(4, UNITS);
    let regions: Vec<u32> = places.iter().map(|place| place / 20).collect();
    let dummies: Vec<f64> =
        (0..4).flat_map(|region| regions.iter().map(move |&own| f64::from(own == region))).collect();
    let plain = FittedModel {
        places: &places,
        residuals: &residuals,
        root_weights: &[1.0; UNITS],
        basis: &[],
        regressors: &[],
        covariance: &[],
        dispersion: 1.0,
        random: vec![],
    };
    let random = FittedModel {
        random: vec![RandomTerm { groups: &regions, effects: table(&dummies, 4) }],
        ..plain.clone()
    };
    // Each coefficient has the information of 20 rows and of its prior.
    let covariance: Vec<f64> = (0..16).map(|cell| f64::from(cell % 5 == 0) * 2.0 / 21.0).collect();
    let penalised =
        FittedModel { regressors: &dummies, covariance: &covariance, dispersion: 2.0, ..plain.clone() };
    let permutations = Permutations::Seeded { seed: 1, draws: 9 };
    let expectation = |model| {
        shuffled_test(
            &Run::new(1),
            &path(),
            model,
            ResidualNull::Shuffled(permutations),
            Alternative::Greater,
        )
        .unwrap()
        .expectation
    };
    assert_close(expectation(&random), expectation(&penalised));
    assert_close(expectation(&plain), -1.0 / (UNITS - 1) as f64);
    assert!(expectation(&random) < 3.0 * expectation(&plain));
}

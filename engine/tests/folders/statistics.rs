//! Exact moments against every order of six values.

use moranspec_core::inference::{Alternative, Null};
use moranspec_core::permutation::Tally;
use moranspec_engine::Run;
use moranspec_engine::inference::global::{Counted, GlobalStatistic, Permutations, Scorer, replicates};
use moranspec_engine::runtime::Stream;
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::getis::GetisOrd;
use moranspec_engine::statistics::join_ranks::{FoldedTail, TiedRank, rank};
use moranspec_engine::statistics::joins::{ColouredMap, JoinCount, Sampling};
use moranspec_engine::statistics::lee::{self, Lee};
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::statistics::rates;
use moranspec_engine::weights::{Islands, PreparedWeights, Style};

use crate::common::*;

fn weights() -> PreparedWeights<'static> {
    PreparedWeights::new(random_graph(5, 6, false), Style::AsGiven).unwrap()
}

#[track_caller]
fn assert_moments(statistic: &dyn GlobalStatistic, values: &[f64], expectation: f64, variance: f64) {
    let weights = weights();
    let scorer = Scorer::new(statistic, &weights, Islands::Counted).unwrap();
    let sample = scorer.sample(values, Counted::All).unwrap();
    let digits = |code: u32| (0..6).map(move |place| code / 6_u32.pow(place) % 6);
    let is_order = |&code: &u32| digits(code).fold(0, |seen, digit| seen | 1 << digit) == 63;
    let orders: Vec<u32> = (0..6_u32.pow(6)).filter(is_order).flat_map(digits).collect();
    let scores = replicates(&Run::new(1), &scorer, &sample, Permutations::Supplied(&orders)).unwrap();
    assert_close(expectation, scores.iter().sum::<f64>() / 720.0);
    assert_close(variance, scores.iter().map(|score| (score - expectation).powi(2)).sum::<f64>() / 720.0);
}

#[test]
fn the_statistics_of_one_variable_have_the_enumerated_moments() {
    let weights = weights();
    let values = skewed(5, 6);
    for statistic in [&MORAN as &dyn GlobalStatistic, &Geary, &GetisOrd::default()] {
        let scorer = Scorer::new(statistic, &weights, Islands::Counted).unwrap();
        let data = scorer.sample(&values, Counted::All).unwrap().sums();
        let moments = statistic.moments(&scorer.sums, &data, Null::Randomisation).unwrap();
        assert_moments(statistic, &values, moments.expectation, moments.variance);
    }
}

#[test]
fn so_have_lees_l_and_a_join_count() {
    let weights = weights();
    let pairs = skewed(6, 12);
    let test = lee::test(&Run::new(1), &weights, &pairs, Alternative::Greater).unwrap().test;
    assert_moments(&Lee, &pairs, test.expectation, test.variance);
    let colours = [1, 0, 1, 1, 0, 0];
    let map = ColouredMap::new(&weights, &colours, 2, Islands::Counted).unwrap();
    let test = map.within(Sampling::Shuffled, Alternative::Greater).unwrap()[1];
    assert_moments(&JoinCount, &colours.map(f64::from), test.expectation, test.variance);
}

#[test]
fn a_count_ranks_among_its_ties() {
    // Four draws lie below, three tie, and two lie above.
    let tally = Tally { draws: 9, at_least: 5, at_most: 7 };
    let ranks = [TiedRank::Lowest, TiedRank::Middle, TiedRank::Highest]
        .map(|rule| rank(&tally, rule, &mut Stream::new(0, 0)));
    assert_eq!(ranks, [5, 6, 8]);
    assert_eq!(FoldedTail::new(5, 9).p_value, 0.5);
}

#[test]
fn the_same_high_rate_means_more_in_a_larger_population() {
    let standardised = rates::standardised(&[2.0, 20.0, 100.0], &[100.0, 1000.0, 10_000.0]).unwrap();
    assert!(standardised[1] > standardised[0] && standardised[0] > 0.0);
}

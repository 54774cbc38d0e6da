use moranspec_core::sums::Spread;
use moranspec_core::{geary, moran};
use moranspec_engine::Run;
use moranspec_engine::inference::global::{Counted, GlobalStatistic, Permutations, Scorer, replicates};
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::weights::{Graph, Islands, PreparedWeights, Style};

use crate::common::*;

fn compare_replicates(statistic: &dyn GlobalStatistic, plain: impl Fn(&Graph, &[f64]) -> f64) {
    let weights = PreparedWeights::new(random_graph(1, 77, false), Style::AsGiven).unwrap();
    let values = skewed(1, 77);
    let scorer = Scorer::new(statistic, &weights, Islands::LeftOut).unwrap();
    let sample = scorer.sample(&values, Counted::All).unwrap();
    let plain_spread = Spread::within(&scorer.graph, &values).unwrap();
    assert_close(sample.sums().spread().kurtosis(77.0), plain_spread.kurtosis(77.0));
    let orders = random_orders(77, 19);
    let scores = replicates(&Run::new(1), &scorer, &sample, Permutations::Supplied(&orders)).unwrap();
    assert_eq!(scores.len(), 19);
    for (order, score) in orders.chunks(77).zip(scores) {
        assert_close(score, plain(&scorer.graph, &rearranged(&values, order)));
    }
}

#[test]
fn replicates_are_the_cores_scores_of_permuted_values() {
    compare_replicates(&MORAN, |graph, values| moran::statistic(graph, values).unwrap());
    compare_replicates(&Geary, |graph, values| geary::statistic(graph, values).unwrap());
}

#[test]
fn every_method_gives_replicates_with_the_exact_moments() {
    let weights = PreparedWeights::new(random_graph(2, 90, false), Style::RowStandardised).unwrap();
    let values: Vec<f64> = skewed(2, 90).iter().map(|value| value.ln()).collect();
    for method in ["CyclicShifts", "Separate"] {
        for statistic in [&MORAN as &dyn GlobalStatistic, &Geary] {
            let scorer = Scorer::new(statistic, &weights, Islands::LeftOut).unwrap();
            let sample = scorer.sample(&values, Counted::All).unwrap();
            let exact = statistic.exact_moments(&scorer.sums, &sample.sums()).unwrap();
            let observed = scorer.observe(&sample).unwrap();
            let draw = |seed, draws| {
                by_method(method, |run| {
                    replicates(run, &scorer, &sample, Permutations::Seeded { seed, draws }).unwrap()
                })
            };
            let scores: Vec<f64> = (0..200).flat_map(|seed| draw(seed, 100)).collect();
            assert_eq!(scores.len(), 20_000);
            assert!(
                scores.iter().all(|score| (score - observed).abs() > 1e-12),
                "the observed one is no replicate"
            );
            let deviates = scores.iter().map(|score| (score - exact.expectation) / exact.variance.sqrt());
            assert!((deviates.clone().sum::<f64>() / 20_000.0).abs() < 0.03, "{method}");
            assert!((deviates.map(|z| z * z).sum::<f64>() / 20_000.0 - 1.0).abs() < 0.04, "{method}");
            assert!([1, 31, 32, 33].into_iter().all(|draws| draw(0, draws).len() == draws));
        }
    }
}

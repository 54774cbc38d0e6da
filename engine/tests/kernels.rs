//! Each fast kernel against its plain twin in the core. Those of the local statistics and of sparse
//! batches are private, and are tested at the foot of their files.

mod common;

use common::*;
use moranspec_core::centre::Spread;
use moranspec_core::operator::{Centred, Operator};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::{Style as ChipStyle, Styled, Weights};
use moranspec_core::{geary, moran};
use moranspec_engine::global::{Counted, GlobalStatistic, Permutations, Scorer, replicates};
use moranspec_engine::graph::{Graph, Islands};
use moranspec_engine::random::Stream;
use moranspec_engine::spectral::{SparseSymmetric, Subspace, SymmetricOperator};
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::weights::{PreparedWeights, Style};
use moranspec_engine::{Error, Run};

#[test]
fn styles_and_their_sums_equal_the_cores() {
    let styles = [Style::AsGiven, Style::RowStandardised, Style::Stabilised, Style::Metropolis];
    for (seed, style) in (0..).zip(styles) {
        let base = random_graph(seed, 60, false);
        let on_chip = ChipStyle::from_code(style.firmware_code().unwrap()).unwrap();
        let fast = PreparedWeights::new(base.view(), style).unwrap().describe().unwrap().sums;
        let plain = WeightSums::of(&Styled::new(&base, on_chip));
        let fields = |sums: WeightSums<f64>| {
            [sums.s0, sums.s1, sums.s2, sums.trace, sums.diagonal_squares, sums.diagonal_margins]
        };
        fields(fast).into_iter().zip(fields(plain)).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}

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
fn the_laid_out_product_equals_the_cores() {
    for is_even in [true, false] {
        let graph = random_graph(2, 1300, is_even);
        let x = skewed(2, 1300);
        let mut plain = vec![0.0; graph.len()];
        Centred(&graph).apply(&x, &mut plain);
        Centred(&graph).project(&mut plain);
        let mut fast = SparseSymmetric::new(&graph.symmetric_part().unwrap(), 1.0).times(&x);
        Subspace::Centred.project(&mut fast);
        fast.into_iter().zip(plain).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}

#[test]
fn every_order_is_equally_likely() {
    let mut stream = Stream::new(3, 0);
    let mut counts = std::collections::HashMap::new();
    for _ in 0..120_000 {
        let mut order = [0, 1, 2, 3, 4];
        stream.shuffle(&mut order);
        *counts.entry(order).or_insert(0.0) += 1.0;
    }
    let chi_square: f64 = counts.values().map(|count: &f64| (count - 1000.0).powi(2) / 1000.0).sum();
    // The 99.9% point for 119 degrees of freedom.
    assert!(counts.len() == 120 && chi_square < 172.0, "{chi_square}");
}

#[test]
fn a_watcher_stops_every_thread() {
    let run = Run::watched(3, |_| false);
    let endless = |(): &mut (), _| std::iter::repeat_with(|| run.check()).collect::<Result<Vec<()>, _>>();
    assert_eq!(run.blocks(8, 1e12, || (), endless), Err(Error::Interrupted));
}

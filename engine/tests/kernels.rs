//! Each fast kernel against its plain twin in the core.

mod common;

use common::*;
use moranspec_core::centre::Spread;
use moranspec_core::operator::{Centred, Operator};
use moranspec_core::sums::{Pairing, WeightSums};
use moranspec_core::weights::{Style, Styled, Weights};
use moranspec_core::{geary, moran};
use moranspec_engine::Run;
use moranspec_engine::global::Statistic;
use moranspec_engine::graph::{Coded, Coding};
use moranspec_engine::permute::{Source, replicates};
use moranspec_engine::random::Stream;
use moranspec_engine::spectral::operator::Symmetric;
use moranspec_engine::variable::Variable;

#[test]
fn styles_and_their_sums_equal_the_cores() {
    let pairs = [
        (Coding::Basic, Style::Binary),
        (Coding::Rows, Style::RowStandardised),
        (Coding::Stabilised, Style::Stabilised),
        (Coding::Metropolis, Style::Metropolis),
    ];
    for (seed, (coding, style)) in (0..).zip(pairs) {
        let base = random_graph(seed, 60, false);
        let coded = Coded::new(base.view(), coding).unwrap();
        let (fast, plain) = (coded.matrix().unwrap().sums(), WeightSums::of(&Styled::new(&base, style)));
        let fields = |sums: WeightSums<f64>| {
            [sums.s0, sums.s1, sums.s2, sums.trace, sums.diagonal_squares, sums.diagonal_margins]
        };
        fields(fast).into_iter().zip(fields(plain)).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}

#[test]
fn replicates_are_the_cores_scores_of_permuted_values() {
    let (graph, values) = (random_graph(1, 77, false), skewed(1, 77));
    let variable = Variable::new(&values, 77).unwrap();
    assert_close(variable.spread.kurtosis(77.0), Spread::within(&graph, &values).unwrap().kurtosis(77.0));
    let mut orders: Vec<u32> = (0..77 * 19).map(|place| place % 77).collect();
    orders.chunks_mut(77).zip(0..).for_each(|(order, block)| Stream::new(1, block).shuffle(order));
    for pairing in [Pairing::Product, Pairing::SquaredDifference] {
        let statistic = Statistic::new(&graph, pairing, false).unwrap();
        let scores =
            replicates(&Run::new(1), &graph, &statistic, &variable, Source::Supplied(&orders)).unwrap();
        assert_eq!(scores.len(), 19);
        for (order, score) in orders.chunks(77).zip(scores) {
            let moved: Vec<f64> = order.iter().map(|&unit| values[unit as usize]).collect();
            let plain = if pairing == Pairing::Product {
                moran::statistic(&graph, &moved)
            } else {
                geary::statistic(&graph, &moved)
            };
            assert_close(score, plain.unwrap());
        }
    }
}

#[test]
fn the_laid_out_product_equals_the_cores() {
    for is_even in [true, false] {
        let (graph, x) = (random_graph(2, 1300, is_even), skewed(2, 1300));
        let mut plain = vec![0.0; graph.len()];
        Centred(&graph).apply(&x, &mut plain);
        Centred(&graph).project(&mut plain);
        let fast = Symmetric::new(&graph.symmetric_part().unwrap(), 1.0, true).times(&x);
        fast.into_iter().zip(plain).for_each(|(fast, plain)| assert_close(fast, plain));
    }
}

#[test]
fn every_order_is_equally_likely() {
    let (mut stream, mut counts) = (Stream::new(3, 0), std::collections::HashMap::new());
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
    assert_eq!(run.blocks(8, 1e12, || (), endless).unwrap_err().kind, "interrupt");
}

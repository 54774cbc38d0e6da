//! The shared kernels serve a statistic that they have never heard of: raw values, and two
//! variables on links that run one way.

use moranspec_core::Error as CoreError;
use moranspec_core::inference::{Alternative, Moments, Null, Tail};
use moranspec_core::sums::WeightSums;
use moranspec_core::weights::Weights;
use moranspec_engine::data::{Orientation, Origin, Storage, Table};
use moranspec_engine::inference::batch::{self, Job};
use moranspec_engine::inference::global::{
    Counted, DataSums, GlobalStatistic, MapSize, Permutations, Scorer, replicates,
};
use moranspec_engine::weights::{Graph, Islands, LinkForm, PreparedWeights, Style};
use moranspec_engine::{Error, Result, Run};

use crate::common::*;

/// The plain sum over links of products of raw values, in their own unit.
struct RawSum(LinkForm);

impl GlobalStatistic for RawSum {
    fn form(&self) -> LinkForm {
        self.0
    }

    fn origin(&self) -> Origin {
        Origin::Zero
    }

    fn clustered_tail(&self) -> Tail {
        Tail::Upper
    }

    fn score(&self, link_sum: f64, _: MapSize, data: &DataSums) -> Result<f64> {
        Ok(link_sum / data.own.measure.scale() / data.other.measure.scale())
    }

    fn moments(&self, _: &WeightSums<f64>, _: &DataSums, _: Null) -> Result<Moments<f64>> {
        Ok(Moments { expectation: 0.0, variance: 1.0 })
    }
}

fn naive(graph: &Graph, x: &[f64], y: &[f64]) -> f64 {
    (0..graph.len()).flat_map(|i| graph.row(i).map(move |(j, weight)| weight * x[i] * y[j])).sum()
}

fn weights(units: usize) -> PreparedWeights<'static> {
    PreparedWeights::new(random_graph(3, units, false), Style::RowStandardised).unwrap()
}

#[test]
fn two_variables_keep_the_direction_of_each_link() {
    let weights = weights(40);
    let values = skewed(3, 80);
    let (x, y) = values.split_at(40);
    let scorer = Scorer::new(&RawSum(LinkForm::Cross), &weights, Islands::LeftOut).unwrap();
    let sample = scorer.sample(&values, Counted::All).unwrap();
    assert_close(scorer.observe(&sample).unwrap(), naive(&scorer.graph, x, y));
    assert!((naive(&scorer.graph, x, y) - naive(&scorer.graph, y, x)).abs() > 1e-3);
    let orders = random_orders(40, 11);
    let scores = replicates(&Run::new(1), &scorer, &sample, Permutations::Supplied(&orders)).unwrap();
    for (order, score) in orders.chunks(40).zip(scores) {
        assert_close(score, naive(&scorer.graph, &rearranged(x, order), &rearranged(y, order)));
    }
    let too_short = CoreError::Length { expected: 80, found: 40 };
    assert_eq!(scorer.sample(x, Counted::All).unwrap_err(), too_short.into());
}

/// With y = x + 1 the cross sum is the product sum plus `Σ x`, as rows sum to 1. That holds for a
/// replicate only if both variables had the same shuffle.
#[test]
fn two_variables_move_together_under_seeded_shuffles() {
    for units in [50, 2100] {
        let weights = weights(units);
        let x = skewed(4, units);
        let both: Vec<f64> = x.iter().copied().chain(x.iter().map(|value| value + 1.0)).collect();
        let simulate = |form, values| {
            let statistic = RawSum(form);
            let scorer = Scorer::new(&statistic, &weights, Islands::LeftOut).unwrap();
            let sample = scorer.sample(values, Counted::All).unwrap();
            replicates(&Run::new(1), &scorer, &sample, Permutations::Seeded { seed: 9, draws: 70 }).unwrap()
        };
        let crossed = simulate(LinkForm::Cross, &both);
        assert_eq!(crossed.len(), 70);
        for (crossed, product) in crossed.into_iter().zip(simulate(LinkForm::Product, &x)) {
            assert_close(crossed, product + x.iter().sum::<f64>());
        }
    }
}

#[test]
fn a_batch_keeps_values_raw_and_refuses_two_variables() {
    let weights = weights(64);
    let mut values = skewed(5, 128);
    values[70..].fill(0.0);
    let table = Table {
        storage: Storage::Dense(&values),
        variables: 2,
        orientation: Orientation::Columns,
        units: &[],
    };
    let test = |form| {
        let job = Job { statistic: &RawSum(form), alternative: Alternative::Greater, permutations: None };
        batch::test(&Run::new(1), &weights, &table, job)
    };
    for (row, x) in test(LinkForm::Product).unwrap().iter().zip(values.chunks(64)) {
        assert_close(row.statistic, naive(&weights.stored, x, x));
    }
    assert_eq!(test(LinkForm::Cross).unwrap_err(), Error::NeedsTwoVariables);
}

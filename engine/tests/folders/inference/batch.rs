use moranspec_core::inference::Alternative;
use moranspec_core::moran;
use moranspec_core::sums::Pairing;
use moranspec_engine::Run;
use moranspec_engine::inference::batch::{self, Job};
use moranspec_engine::inference::distributions::quadratic::{FormSums, PowerSums, UnitSums};
use moranspec_engine::inference::global::{Counted, Permutations, Scorer, permutation_test};
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::weights::{Islands, PreparedWeights, Style};

use crate::common::*;

const UNITS: usize = 60;

#[test]
fn every_method_gives_the_single_test_of_the_units_that_remain() {
    let weights = PreparedWeights::new(random_graph(4, UNITS, false), Style::RowStandardised).unwrap();
    let mut values: Vec<f64> = skewed(4, 3 * UNITS).iter().map(|value| (value - 1.0).max(0.0)).collect();
    values[2 * UNITS..].iter_mut().step_by(9).for_each(|value| *value = f64::NAN);
    let alternative = Alternative::Greater;
    for (variable, column) in values.chunks(UNITS).enumerate() {
        let kept: Vec<u32> = (0..UNITS as u32).filter(|&unit| !column[unit as usize].is_nan()).collect();
        let subset = weights.select(&kept).unwrap();
        let present = rearranged(column, &kept);
        let scorer = Scorer::new(&MORAN, &subset, Islands::LeftOut).unwrap();
        let sample = scorer.sample(&present, Counted::All).unwrap();
        let many = Permutations::Seeded { seed: 0, draws: 20_000 };
        let single =
            permutation_test(&Run::new(1), &scorer, &sample, many, scorer.clustered_tail, alternative)
                .unwrap();
        for method in ["Sparse", "CyclicShifts", "Panels"] {
            let row = |seed| {
                let job = Job {
                    statistic: &MORAN,
                    alternative,
                    permutations: Some(Permutations::Seeded { seed, draws: 999 }),
                };
                by_method(method, |run| batch::test(run, &weights, &table(&values, 3), job).unwrap())
                    [variable]
            };
            assert_close(row(0).statistic, moran::statistic(&scorer.graph, &present).unwrap());
            let mean = (0..40).map(|seed| row(seed).p_value).sum::<f64>() / 40.0;
            assert!((mean / single.p_value - 1.0).abs() < 0.1, "{method}: {mean} for {}", single.p_value);
        }
    }
}

/// A row-standardised path of six units, and two islands. The figure is that of all 40,320 orders.
#[test]
fn islands_count_in_the_skewness() {
    let links =
        [1.5, 1.0, 1.0, 1.0, 1.5].into_iter().enumerate().map(|(unit, weight)| (unit, unit + 1, weight));
    let form = FormSums::of(links, Pairing::Product, 0.0, &mut [UnitSums::default(); 8]).unwrap();
    let sum = |power| {
        [1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 4.0, 9.0].iter().map(|value: &f64| (value - 5.625).powi(power)).sum()
    };
    assert!((form.skewness(&PowerSums::new(sum(2), sum(3), sum(4), sum(6))) + 0.0270315).abs() < 1e-7);
}

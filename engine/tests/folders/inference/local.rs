//! The kernels that draw are compared with their plain twin in `local/draws/conditional.rs`.

use moranspec_core::inference::Alternative;
use moranspec_engine::inference::local::{Correction, Cutoff, Effort, LocalNull, MapTest, cluster_map};
use moranspec_engine::statistics::local_moran::{LocalMoran, MoranOptions};
use moranspec_engine::weights::{Builder, Graph, PreparedWeights, Style};

use crate::common::*;

const UNITS: usize = 24;

fn three_neighbours_each() -> Graph<'static> {
    let graph = Builder::from_rows(UNITS, 0, |unit, row| {
        row.extend([1, 2, UNITS - 1].map(|step| ((unit + step) % UNITS, 1.0)));
        Ok(())
    });
    graph.unwrap()
}

/// The share of all sets of three other units that are as like `unit` as its neighbours.
fn enumerated(graph: &Graph, values: &[f64], unit: usize) -> f64 {
    let sign = (values[unit] - values.iter().sum::<f64>() / UNITS as f64).signum();
    let observed: f64 = graph.neighbours(unit).iter().map(|&other| values[other as usize]).sum();
    let others = |from: usize| (from..UNITS).filter(move |&other| other != unit);
    let sets = others(0).flat_map(|a| others(a + 1).flat_map(move |b| others(b + 1).map(move |c| [a, b, c])));
    let excesses: Vec<f64> =
        sets.map(|set| sign * (set.iter().map(|&other| values[other]).sum::<f64>() - observed)).collect();
    excesses.iter().filter(|&&excess| excess > -1e-9).count() as f64 / excesses.len() as f64
}

#[test]
fn every_method_gives_the_p_values_of_enumeration() {
    let graph = three_neighbours_each();
    let weights = PreparedWeights::new(graph.view(), Style::RowStandardised).unwrap();
    let continuous = skewed(3, UNITS);
    let counts: Vec<f64> = continuous.iter().map(|value| value.round()).collect();
    let sequential = Effort::Sequential { most_draws: 999, cutoff: Cutoff { alone: 0.01, grows: false } };
    let cases = [
        ("Exact", &counts, sequential, 1e-10),
        ("Rounded", &continuous, sequential, 0.01),
        ("Sorted", &counts, Effort::Fixed(40_000), 0.01),
        ("General", &continuous, Effort::Fixed(40_000), 0.01),
    ];
    for (method, values, effort, within) in cases {
        let statistic = LocalMoran::new(&weights, values, MoranOptions::USUAL).unwrap();
        let map = by_method(method, |run| {
            cluster_map(
                run,
                &statistic,
                LocalNull::Shuffled,
                MapTest { seed: 1, effort, alternative: Alternative::Greater },
            )
            .unwrap()
        });
        assert_eq!(map.methods, [method]);
        for (unit, found) in map.p_values.into_iter().enumerate() {
            let expected = enumerated(&graph, values, unit);
            assert!((found - expected).abs() < within, "{method}: {found} for {expected}");
        }
    }
}

#[test]
fn a_correction_sets_the_draws() {
    let cutoff = Cutoff::new(Correction::FalseDiscovery, 0.05, 400);
    assert_eq!(cutoff.needed_draws(Alternative::TwoSided), 15_999.0);
    assert_eq!(
        [Alternative::TwoSided, Alternative::Less].map(|tail| cutoff.default_draws(tail)),
        [19_999, 9999]
    );
    assert_close(Cutoff::new(Correction::DependentFalseDiscovery, 0.11, 3).alone, 0.02);
}

//! Every instruction set that this processor has, and any number of threads, give the same bits.
//! The ceiling is set for the whole process, so this test has a file to itself.

mod common;

use common::*;
use moranspec_core::inference::{Alternative, Null};
use moranspec_core::sums::Pairing;
use moranspec_engine::Run;
use moranspec_engine::batch::{self, Job, Storage, Table};
use moranspec_engine::global::{Options, Statistic};
use moranspec_engine::graph::{Coded, Coding};
use moranspec_engine::local::{LocalGeary, LocalMoran, Plan};
use moranspec_engine::permute::{Source, replicates};
use moranspec_engine::simd::{Level, limit};
use moranspec_engine::spectral::operator::Symmetric;
use moranspec_engine::spectral::{range, shares};
use moranspec_engine::variable::Variable;

/// The results of every vector kernel, printed with all their digits.
fn everything(run: &Run) -> Vec<String> {
    let mut results = Vec::new();
    for (units, pairing) in [(301, Pairing::Product), (2100, Pairing::SquaredDifference)] {
        let weights = Coded::new(random_graph(1, units, units > 1000), Coding::Rows).unwrap();
        let (graph, values) = (weights.matrix().unwrap(), skewed(1, 11 * units));
        let (x, source) = (&values[..units], Source::Seeded { seed: 5, draws: 2500 });
        let (statistic, variable) =
            (Statistic::new(&graph, pairing, false).unwrap(), Variable::new(x, units).unwrap());
        let plan = Plan { seed: 6, draws: 2001, is_with_replacement: false, has_moments: true };
        let operator = Symmetric::of_score(&graph, &statistic).unwrap();
        let options = Options {
            null: Null::Randomisation,
            alternative: Alternative::Greater,
            is_rank: false,
            is_uncentred: false,
        };
        let table = Table {
            storage: Storage::Dense(&values),
            variables: 11,
            has_variables_in_rows: false,
            units: &[],
        };
        results.extend([
            format!("{:?}", replicates(run, &graph, &statistic, &variable, source).unwrap()),
            format!("{:?}", LocalMoran::new(&graph, x, false, false).unwrap().simulate(run, plan).unwrap()),
            format!("{:?}", LocalGeary::new(&graph, x).unwrap().simulate(run, plan).unwrap()),
            format!("{:?}", range::extremes(run, &operator).unwrap()),
            format!("{:?}", shares::by_band(run, &operator, &variable, 9).unwrap()),
            format!(
                "{:?}",
                batch::test(run, &weights, &table, Job { pairing, options, source: Some(source) }).unwrap()
            ),
        ]);
    }
    results
}

#[test]
fn instruction_sets_and_threads_change_no_bit() {
    limit(Level::Plain);
    let plain = everything(&Run::new(1));
    for (level, threads) in [(Level::Avx2, 2), (Level::Best, 5)] {
        limit(level);
        for (kernel, (found, expected)) in everything(&Run::new(threads)).iter().zip(&plain).enumerate() {
            assert!(found == expected, "result {kernel} differs with {level:?} on {threads} threads");
        }
    }
}

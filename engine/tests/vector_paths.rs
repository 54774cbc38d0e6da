//! Every instruction set that this processor has, and any number of threads, give the same bits.
//! The ceiling is set for the whole process, so this test has a file to itself.

mod common;

use common::*;
use moranspec_core::inference::Alternative;
use moranspec_engine::Run;
use moranspec_engine::analyses::correlogram::by_distance;
use moranspec_engine::analyses::logdet::{self, LogDetMethod};
use moranspec_engine::analyses::score_spectrum::ScoreOperator;
use moranspec_engine::data::{Orientation, Storage, Table};
use moranspec_engine::inference::batch::{self, Job};
use moranspec_engine::inference::global::{Counted, Permutations, RayleighQuotient, Scorer, replicates};
use moranspec_engine::inference::local::{
    Cutoff, Effort, Expectation, Inference, LocalNull, MapTest, Outputs, Plan, Replacement, analyse,
    cluster_map,
};
use moranspec_engine::runtime::{Level, limit};
use moranspec_engine::statistics::geary::Geary;
use moranspec_engine::statistics::lee::Lee;
use moranspec_engine::statistics::local_geary::LocalGeary;
use moranspec_engine::statistics::local_moran::{LocalMoran, MoranOptions};
use moranspec_engine::statistics::moran::MORAN;
use moranspec_engine::weights::points::{Distances, Points, Reach, Surface, TieRule, link};
use moranspec_engine::weights::{Islands, PreparedWeights, Style};

/// The results of the vector kernels, printed with all their digits. Those that call faer are left out,
/// since it chooses its own instructions.
fn everything(run: &Run) -> Vec<String> {
    let mut results = Vec::new();
    let cases: [(usize, &dyn RayleighQuotient); 2] = [(301, &MORAN), (2100, &Geary)];
    for (units, statistic) in cases {
        let weights =
            PreparedWeights::new(random_graph(1, units, units > 1000), Style::RowStandardised).unwrap();
        let mut values = skewed(1, 11 * units);
        values[9 * units + 7] = f64::NAN;
        values[10 * units..].iter_mut().step_by(50).for_each(|value| *value = f64::NAN);
        let x = &values[..units];
        let permutations = Permutations::Seeded { seed: 5, draws: 2500 };
        let scorer = Scorer::new(statistic, &weights, Islands::LeftOut).unwrap();
        let sample = scorer.sample(x, Counted::All).unwrap();
        let alternative = Alternative::Greater;
        let plan = Plan {
            seed: 6,
            draws: 2001,
            replacement: Replacement::Without,
            outputs: Outputs::TallyAndMoments,
        };
        let inference =
            Inference::Permutation { run, plan, alternative, expectation: Expectation::Simulated };
        let operator = ScoreOperator::new(statistic, &weights).unwrap();
        let table = Table {
            storage: Storage::Dense(&values),
            variables: 11,
            orientation: Orientation::Columns,
            units: &[],
        };
        let job = Job { statistic, alternative, permutations: Some(permutations) };
        results.extend([
            format!("{:?}", replicates(run, &scorer, &sample, permutations).unwrap()),
            format!(
                "{:?}",
                analyse(&LocalMoran::new(&weights, x, MoranOptions::USUAL).unwrap(), inference).unwrap()
            ),
            format!("{:?}", analyse(&LocalGeary::new(&weights, x).unwrap(), inference).unwrap()),
            format!("{:?}", operator.range_with_patterns(run).unwrap()),
            format!("{:?}", operator.spectrum(run, x, Some(9)).unwrap()),
            format!("{:?}", batch::test(run, &weights, &table, job).unwrap()),
        ]);
    }
    results.extend(of_other_kernels(run));
    results
}

/// Those of the remaining kernels, on a small map.
fn of_other_kernels(run: &Run) -> Vec<String> {
    const UNITS: usize = 400;
    let graph = random_graph(2, UNITS, true);
    let weights = PreparedWeights::new(graph.view(), Style::RowStandardised).unwrap();
    let values = skewed(2, 2 * UNITS);
    let counts: Vec<f64> = values[..UNITS].iter().map(|value| value.round()).collect();
    let points = Points { coordinates: &values, units: UNITS, surface: Surface::Flat, groups: &[] };
    let greater = Alternative::Greater;
    let scorer = Scorer::new(&Lee, &weights, Islands::LeftOut).unwrap();
    let sample = scorer.sample(&values, Counted::All).unwrap();
    let permutations = Permutations::Seeded { seed: 7, draws: 128 };
    let effort = Effort::Sequential { most_draws: 999, cutoff: Cutoff { alone: 0.01, grows: false } };
    let moran = LocalMoran::new(&weights, &counts, MoranOptions::USUAL).unwrap();
    vec![
        format!(
            "{:?}",
            by_method("CyclicShifts", |run| replicates(run, &scorer, &sample, permutations).unwrap())
        ),
        format!(
            "{:?}",
            by_method("Exact", |run| cluster_map(
                run,
                &moran,
                LocalNull::Shuffled,
                MapTest { seed: 8, effort, alternative: greater }
            )
            .unwrap())
        ),
        format!("{:?}", link(run, points, Reach::Nearest(5, TieRule::First), Distances::Measured).unwrap()),
        format!("{:?}", by_distance(run, &points, &counts, &[0.0, 0.5, 1.0], 40, 9, greater).unwrap()),
        format!("{:?}", logdet::compute(run, &graph, &[0.05], LogDetMethod::Lanczos, 10, 0).unwrap()),
    ]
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

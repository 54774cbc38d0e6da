//! Join counts.

use extendr_api::prelude::*;
use moranspec_core::inference::{Alternative, Test};
use moranspec_core::permutation::Tally;
use moranspec_engine::inference::local::{self, Outputs, UnitTest};
use moranspec_engine::runtime::{Stream, Work};
use moranspec_engine::statistics::join_ranks::{FoldedTail, TiedRank, rank};
use moranspec_engine::statistics::joins::{ColouredMap, Sampling};
use moranspec_engine::statistics::local_bivariate::LocalProduct;

use crate::choices::{alternative_named, choose, islands_of};
use crate::failure::answer;
use crate::fields::StoredWeights;
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, numbers, record};

fn tests_record(tests: &[Test<f64>], map: &ColouredMap) -> Robj {
    record!(
        statistic = column(tests, |test| test.statistic),
        expectation = column(tests, |test| test.expectation),
        variance = column(tests, |test| test.variance),
        z = column(tests, |test| test.z),
        p = column(tests, |test| test.p_value),
        excess_skew = numbers(&map.excess_skews()),
    )
}

/// The `colours` count from 0.
#[extendr]
fn joins_within(
    w: StoredWeights,
    colours: &[i32],
    levels: usize,
    adjust_n: bool,
    sampling: &str,
    alternative: &str,
) -> Robj {
    answer(|| {
        let sampling = choose(sampling, &[("nonfree", Sampling::Shuffled), ("free", Sampling::Free)])?;
        // As in spdep, the chance of a colour is its share of all units.
        let islands = islands_of(adjust_n && sampling == Sampling::Shuffled);
        let weights = w.read_for(Work::Light)?;
        let map = ColouredMap::new(&weights, bytemuck::cast_slice(colours), levels, islands)?;
        Ok(tests_record(&map.within(sampling, alternative_named(alternative)?)?, &map))
    })
}

/// The joins within each colour, between each two, and between any.
#[extendr]
fn all_joins(w: StoredWeights, colours: &[i32], levels: usize, adjust_n: bool) -> Robj {
    answer(|| {
        let weights = w.read_for(Work::Light)?;
        let map = ColouredMap::new(&weights, bytemuck::cast_slice(colours), levels, islands_of(adjust_n))?;
        let tests =
            [map.within(Sampling::Shuffled, Alternative::TwoSided)?, map.between(Alternative::TwoSided)?];
        Ok(tests_record(&tests.concat(), &map))
    })
}

/// A unit that is not tested has NA for all but its count.
#[extendr]
fn local_joins(
    w: StoredWeights,
    own: &[f64],
    other: &[f64],
    ties: &str,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let run = run.start();
        let inference = test.local(&run, Outputs::Tally)?;
        let found =
            local::analyse(&LocalProduct::joins(&w.read_for(Work::Records)?, own, other)?, inference)?;
        use TiedRank::{Highest, Lowest, Middle, Random};
        let rules = [
            ("average", Middle),
            ("min", Lowest),
            ("last", Lowest),
            ("max", Highest),
            ("first", Highest),
            ("random", Random),
        ];
        let rule = choose(ties, &rules)?;
        // No block of draws has this number.
        let mut stream = Stream::new(test.seed()?, u64::MAX);
        let field = |read: &mut dyn FnMut(&Tally) -> f64| {
            let of_test = |test: &UnitTest| if test.tally.draws > 0 { read(&test.tally) } else { f64::NAN };
            numbers(&found.tests.iter().map(of_test).collect::<Vec<_>>())
        };
        let with_ties = |tally: &Tally| FoldedTail::new(tally.at_least, tally.draws);
        let without_ties = |tally: &Tally| FoldedTail::new(tally.draws - tally.at_most, tally.draws);
        Ok(record!(
            statistic = numbers(&found.values),
            p = column(&found.tests, |test| test.p_simulated),
            views = record!(
                sim_rank = field(&mut |tally| rank(tally, rule, &mut stream).into()),
                p_sim_pysal_ge = field(&mut |tally| with_ties(tally).p_value),
                p_sim_pysal_gt = field(&mut |tally| without_ties(tally).p_value),
                largereq = field(&mut |tally| with_ties(tally).smaller.into()),
                larger = field(&mut |tally| without_ties(tally).smaller.into()),
                olargereq = field(&mut |tally| with_ties(tally).upper.into()),
                olarger = field(&mut |tally| without_ties(tally).upper.into()),
            ),
        ))
    })
}

/// The p-value of each rank among `nsim` draws without ties, from the smallest.
#[extendr]
fn rank_p_values(nsim: u32, alternative: &str) -> Robj {
    answer(|| {
        moranspec_engine::runtime::memory::require(32.0 * f64::from(nsim), "So many simulations")?;
        let alternative = alternative_named(alternative)?;
        let tallies: Vec<Tally> =
            (0..=nsim).map(|below| Tally { draws: nsim, at_least: nsim - below, at_most: below }).collect();
        Ok(column(&tallies, |tally| tally.p_value(alternative)))
    })
}

extendr_module! {
    mod joins;
    fn joins_within;
    fn all_joins;
    fn local_joins;
    fn rank_p_values;
}

//! Permutation tests, many replicates at a time. The variables of a unit move together.

use moranspec_core::inference::{Alternative, Tail};
use moranspec_core::permutation::Tally;

use super::method::{GlobalMethod, choose};
use super::{CyclicShifts, Permutations, Sample, Scorer};
use crate::data::Variable;
use crate::inference::tally::rank;
use crate::runtime::{WIDE, Wide, memory};
use crate::{Result, Run};

/// Elementary steps in one block of replicates.
const BLOCK_COST: usize = 1 << 18;

/// An observed score among its replicates.
#[derive(Clone, Debug)]
pub struct PermutationTest {
    /// The observed score.
    pub statistic: f64,
    /// The score under each permutation.
    pub replicates: Vec<f64>,
    /// The p-value; NaN if the score is fixed.
    pub p_value: f64,
    /// Its rank among all, counted from the smallest; ties share the mean.
    pub rank: f64,
    /// Whether every arrangement gets the same score.
    pub is_fixed: bool,
    /// Whether the data differ by rounding error only.
    pub is_rounding_error: bool,
}

/// Tests `sample` against its `permutations`. `Greater` means the tail `towards`.
pub fn permutation_test(
    run: &Run,
    scorer: &Scorer,
    sample: &Sample,
    permutations: Permutations,
    towards: Tail,
    alternative: Alternative,
) -> Result<PermutationTest> {
    rank_among(scorer, sample, replicates(run, scorer, sample, permutations)?, towards, alternative)
}

/// As [`permutation_test`], with `replicates` that were made beforehand.
pub fn rank_among(
    scorer: &Scorer,
    sample: &Sample,
    replicates: Vec<f64>,
    towards: Tail,
    alternative: Alternative,
) -> Result<PermutationTest> {
    let statistic = scorer.observe(sample)?;
    let data = sample.sums();
    let ties = scorer.ties(statistic);
    let mut tally = Tally::default();
    replicates.iter().for_each(|&replicate| tally.record(replicate, ties));
    let is_fixed = scorer.is_fixed(&data);
    Ok(PermutationTest {
        statistic,
        replicates,
        p_value: if is_fixed { f64::NAN } else { tally.p_value(towards.orient(alternative)) },
        rank: rank(&tally),
        is_fixed,
        is_rounding_error: data.is_rounding_error(),
    })
}

/// The scores of `sample` under each of the `permutations`.
pub fn replicates(
    run: &Run,
    scorer: &Scorer,
    sample: &Sample,
    permutations: Permutations,
) -> Result<Vec<f64>> {
    let variables = sample.variables();
    let units = scorer.sums.units;
    let draws = permutations.draws(units)?;
    memory::require(32.0 * draws as f64, "So many simulations")?;
    let mut sums = match (run.methods.using(choose(run, units, scorer.groups, permutations)), permutations) {
        (GlobalMethod::CyclicShifts, Permutations::Seeded { seed, .. }) => {
            let values: Vec<&[f64]> = variables.iter().map(|variable| variable.values.as_slice()).collect();
            let shifts = CyclicShifts::new(scorer.compact_links(), &values, draws, seed);
            let cost = draws as f64 * (units + scorer.graph.links()) as f64 / 6.0;
            let link_sums = |positions: &mut Vec<u32>, shuffle| Ok(shifts.link_sums(shuffle, positions));
            run.blocks(shifts.shuffles, cost, Vec::new, link_sums)?.concat()
        }
        _ => separate(run, scorer, variables, permutations, draws)?,
    };
    let scale = scorer.score(1.0, &sample.sums())?;
    sums.iter_mut().for_each(|sum| *sum *= scale);
    Ok(sums)
}

/// One variable under the latest permutation, and under the last eight side by side.
struct Arrangements {
    latest: Vec<f64>,
    lanes: Vec<Wide>,
}

/// Gives each replicate a permutation of its own.
fn separate(
    run: &Run,
    scorer: &Scorer,
    variables: &[Variable],
    permutations: Permutations,
    draws: usize,
) -> Result<Vec<f64>> {
    let links = scorer.links();
    let units = variables[0].values.len();
    let cost = units + links.links().len();
    let per_block = (BLOCK_COST / cost).max(1).next_multiple_of(WIDE);
    let scratch = || -> Vec<Arrangements> {
        variables
            .iter()
            .map(|_| Arrangements { latest: vec![0.0; units], lanes: vec![Wide::default(); units] })
            .collect()
    };
    let sum_block = |scratch: &mut Vec<Arrangements>, block: usize| {
        let start = block * per_block;
        let end = draws.min(start + per_block);
        // Equal streams give every variable the same shuffles.
        let mut streams = vec![permutations.stream(block as u64); variables.len()];
        for (arrangements, variable) in scratch.iter_mut().zip(variables) {
            arrangements.latest.copy_from_slice(&variable.values);
        }
        let mut sums = Vec::with_capacity(end - start);
        for first in (start..end).step_by(WIDE) {
            let width = WIDE.min(end - first);
            for (index, Arrangements { latest, lanes }) in scratch.iter_mut().enumerate() {
                let values = variables[index].values.as_slice();
                for lane in 0..width {
                    if let Permutations::Supplied(orders) = permutations {
                        let order = &orders[(first + lane) * units..];
                        latest
                            .iter_mut()
                            .zip(order)
                            .for_each(|(value, &unit)| *value = values[unit as usize]);
                    } else if let Some(groups) = scorer.groups {
                        groups.shuffle(&mut streams[index], latest);
                    } else {
                        streams[index].shuffle(latest);
                    }
                    lanes.iter_mut().zip(&*latest).for_each(|(lanes, &value)| lanes.0[lane] = value);
                }
            }
            let own = scratch[0].lanes.as_slice();
            let other = scratch[scratch.len() - 1].lanes.as_slice();
            sums.extend(&links.sum(|unit| own[unit], |unit| other[unit]).0[..width]);
        }
        Ok(sums)
    };
    Ok(run.blocks(draws.div_ceil(per_block), draws as f64 * cost as f64, scratch, sum_block)?.concat())
}

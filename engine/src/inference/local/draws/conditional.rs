//! Conditional permutation: each unit keeps its value, and its neighbours get those of other units.
//!
//! A block of units with about equally many neighbours shares one table of draws. The table is drawn
//! from all units but one spare, and wherever a member meets its own value it reads the spare's.
//! Each member therefore sees independent uniform draws from exactly the other units, and its
//! p-value is as valid as with a table of its own.

use moranspec_core::weights::Weights;

use super::simulated::Simulated;
use super::table::Draws;
use super::{general, sorted};
use crate::inference::local::method::{LocalCase, LocalMethod, choose};
use crate::inference::local::pool::{Block, Pool};
use crate::inference::local::{Affine, LocalStatistic, Outputs, Plan, Replacement};
use crate::runtime::Stream;
use crate::{Result, Run};

/// The simulated null of each unit that has one.
pub fn simulate(
    run: &Run,
    statistic: &dyn LocalStatistic,
    plan: Plan,
) -> Result<impl Iterator<Item = Option<Simulated>>> {
    let form = statistic.linear_form();
    let pool = Pool::for_draws(statistic.graph(), &form, plan.draws);
    let mut nulls = vec![None; pool.graph.len()];
    for (member, null) in pool.members.iter().zip(simulate_blocks(run, &pool, plan, |_| plan.draws)?) {
        nulls[member.unit as usize] = Some(null.mapped(member.weight, 0.0));
    }
    // In the order of the units, in which the statistic keeps what it needs.
    Ok(nulls.into_iter().enumerate().map(move |(unit, null)| {
        let null = null?;
        let Affine { factor, offset } = statistic.rest(unit);
        Some(null.mapped(factor, offset))
    }))
}

/// The simulated linear form of each member, from as many `draws` as its block is given.
pub fn simulate_blocks(
    run: &Run,
    pool: &Pool,
    plan: Plan,
    draws: impl Fn(&Block) -> usize + Sync,
) -> Result<impl Iterator<Item = Simulated> + 'static> {
    let scratch = || (Draws::new(pool.units.len(), plan.replacement), general::DrawnValues::default());
    let cost = 2.0 * nanoseconds(run, pool, plan, &draws);
    let simulated = run.blocks(pool.block_count(), cost, scratch, |(table, scratch), index| {
        let block = pool.block(index);
        let plan = Plan { draws: draws(&block), ..plan };
        let mut stream = Stream::new(plan.seed, index as u64);
        match run.methods.using(method_of(run, &block, plan)) {
            LocalMethod::Sorted => sorted::simulate(run, &block, plan, table, &mut stream),
            _ => general::simulate(run, &block, plan, table, &mut stream, scratch),
        }
    })?;
    Ok(simulated.into_iter().flatten())
}

/// A rough measure of the work in [`simulate_blocks`], which is the same on every machine.
pub fn nanoseconds(run: &Run, pool: &Pool, plan: Plan, draws: impl Fn(&Block) -> usize) -> f64 {
    let features = pool.features.len();
    let of_block = |block: Block| {
        let rows = features * if block.is_even() { 1 } else { block.degree() };
        let is_sorted = method_of(run, &block, plan) == LocalMethod::Sorted;
        let compared = if is_sorted { 0 } else { block.members.len() * (rows + 1) };
        draws(&block) as f64 * ((block.degree() * (2 + features)) as f64 + 0.15 * compared as f64)
    };
    (0..pool.block_count()).map(|index| of_block(pool.block(index))).sum()
}

fn method_of(run: &Run, block: &Block, plan: Plan) -> LocalMethod {
    // A draw then gives every member the same score, unless it holds the value of one of them.
    let has_one_score = block.pool.form.is_lag() && block.is_even() && block.degree_count() == 1;
    let can_be_sorted =
        has_one_score && plan.outputs == Outputs::Tally && plan.replacement == Replacement::Without;
    choose(run, LocalCase { units: block.members.len(), can_be_sorted, ..LocalCase::default() })
}

#[cfg(test)]
mod tests {
    //! The plain twin of the kernels takes the same draws, puts the drawn values on a unit's
    //! neighbours, and evaluates the core's formula.

    use moranspec_core::local::{self, Neighbourhood};
    use moranspec_core::permutation::Ties;

    use super::*;
    use crate::inference::local::draws::table::widths;
    use crate::seeded::{assert_close, random_graph, skewed};
    use crate::statistics::local_geary::LocalGeary;
    use crate::statistics::local_moran::{LocalMoran, MoranOptions};
    use crate::weights::{Graph, PreparedWeights, Style};

    /// Forces `method`, and checks every second member of each block.
    /// `formula(unit, source)` is the statistic when each unit `j` has the values of `source(j)`.
    fn compare_with_plain(
        statistic: &impl LocalStatistic,
        plan: Plan,
        method: &str,
        formula: impl Fn(usize, &dyn Fn(usize) -> usize) -> f64,
    ) {
        let run = Run::new(1).forcing(&[method]);
        let fast: Vec<_> = simulate(&run, statistic, plan).unwrap().collect();
        assert_eq!(run.methods.used(), [method]);
        let form = statistic.linear_form();
        let pool = Pool::for_draws(statistic.graph(), &form, plan.draws);
        let mut draws = Draws::new(pool.units.len(), plan.replacement);
        for index in 0..pool.block_count() {
            let block = pool.block(index);
            let mut stream = Stream::new(plan.seed, index as u64);
            let mut plain: Vec<_> =
                block.places.clone().step_by(2).map(|place| (place, Simulated::around(0.0))).collect();
            for width in widths(plan.draws, block.degree() * pool.features.len()) {
                draws.fill(&mut stream, block.degree(), width, block.places.clone());
                for (place, null) in &mut plain {
                    let unit = pool.units[*place];
                    let ties = Ties::around(formula(unit, &|j| j), 1.0);
                    for draw in 0..width as u32 {
                        let source = |j: usize| {
                            let mut drawn = pool.links(unit).zip(draws.seen_by(*place, draw));
                            drawn.find(|(link, _)| link.0 == j).map_or(j, |(_, place)| pool.units[place])
                        };
                        let replicate = formula(unit, &source);
                        null.tally.record(replicate, ties);
                        null.powers
                            .iter_mut()
                            .zip(1..)
                            .for_each(|(sum, power)| *sum += replicate.powi(power));
                    }
                }
            }
            for (place, plain) in plain {
                let fast = fast[pool.units[place]].unwrap();
                assert_eq!(fast.tally, plain.tally, "unit {}", pool.units[place]);
                if plan.outputs == Outputs::TallyAndMoments {
                    assert_close(fast.summary().moments.expectation, plain.summary().moments.expectation);
                    assert_close(fast.summary().moments.variance, plain.summary().moments.variance);
                    assert_close(fast.summary().skewness, plain.summary().skewness);
                }
            }
        }
    }

    fn standardised(values: &[f64], divisor: usize) -> Vec<f64> {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        values.iter().map(|value| (value - mean) / (squares / divisor as f64).sqrt()).collect()
    }

    fn compare_moran(graph: Graph, values: &[f64], plan: Plan, method: &str) {
        let weights = PreparedWeights::new(graph, Style::RowStandardised).unwrap();
        let statistic = LocalMoran::new(&weights, values, MoranOptions::USUAL).unwrap();
        let z = standardised(values, values.len());
        compare_with_plain(&statistic, plan, method, |unit, source| {
            Neighbourhood::of(statistic.graph(), unit, |j| z[source(j)]).moran(1.0)
        })
    }

    /// Counts, so that many draws tie with the observed value.
    fn counts(seed: u64, units: usize) -> Vec<f64> {
        skewed(seed, units).into_iter().map(f64::round).collect()
    }

    #[test]
    fn the_general_kernel_equals_its_plain_twin() {
        for replacement in [Replacement::With, Replacement::Without] {
            for is_even in [true, false] {
                let plan = Plan { seed: 3, draws: 1403, replacement, outputs: Outputs::TallyAndMoments };
                let graph = random_graph(5, 450, is_even);
                compare_moran(graph.view(), &counts(5, 450), plan, "General");

                let weights = PreparedWeights::new(graph, Style::AsGiven).unwrap();
                let values = counts(6, 900);
                let statistic = LocalGeary::new(&weights, &values).unwrap();
                let variables: Vec<_> = values.chunks(450).map(|x| standardised(x, 449)).collect();
                compare_with_plain(&statistic, plan, "General", |unit, source| {
                    variables
                        .iter()
                        .map(|z| local::geary(statistic.graph(), unit, |j| z[source(j)], 2.0))
                        .sum()
                });
            }
        }
    }

    #[test]
    fn the_sorted_kernel_equals_its_plain_twin() {
        let plan = Plan { seed: 8, draws: 5000, replacement: Replacement::Without, outputs: Outputs::Tally };
        compare_moran(random_graph(7, 300, true), &counts(7, 300), plan, "Sorted");
    }
}

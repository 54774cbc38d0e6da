//! Tallies the draws of a count of marked neighbours without making them.
//!
//! The chances that one draw falls below, on and above the observed count are known, so the tally of
//! all draws is multinomial. It takes two binomial numbers, and no unit shares them with another.

use std::collections::BTreeMap;

use moranspec_core::local::Simulated;
use moranspec_core::permutation::Tally;
use moranspec_core::weights::Weights;

use super::blocks::{Plan, Replacement, Wanted};
use super::chances::{binomial, hypergeometric};
use super::linear::LinearForm;
use crate::graph::Graph;
use crate::random::Stream;
use crate::{Result, Run};

/// Units between checks for an interrupt.
const CHECK_EVERY: usize = 1 << 14;

/// Whether only tallies are wanted, of the lags of 0/1 values under binary weights.
pub(super) fn suits(graph: &Graph, form: &LinearForm, plan: Plan) -> bool {
    plan.wanted == Wanted::Tally
        && form.is_lag()
        && form.features[0].iter().fold(true, |all, &value| all & ((value == 0.0) | (value == 1.0)))
        && graph.is_binary()
}

/// The tally of each unit that has neighbours and is wanted.
pub(super) fn simulate(
    run: &Run,
    graph: &Graph,
    form: &LinearForm,
    plan: Plan,
) -> Result<Vec<Option<Simulated>>> {
    let marks = &form.features[0];
    let all_marked = marks.iter().sum::<f64>() as usize;
    let mut known: BTreeMap<[usize; 2], Vec<f64>> = BTreeMap::new();
    let mut stream = Stream::new(plan.seed, 0);
    let mut nulls = vec![None; graph.len()];
    for unit in (0..graph.len()).filter(|&unit| form.is_wanted(unit)) {
        let add = |(degree, count), (other, _): (usize, f64)| (degree + 1, count + marks[other] as usize);
        let (degree, count) = form.links(graph, unit).fold((0, 0), add);
        if degree == 0 || degree >= graph.len() {
            continue;
        }
        let marked = all_marked - marks[unit] as usize;
        let chances = known
            .entry([degree, marked])
            .or_insert_with(|| chances(degree, marked, graph.len() - 1 - marked, plan.replacement));
        let tally = draw_tally(&mut stream, plan.draws as u32, chances, count);
        nulls[unit] = Some(Simulated { tally, ..Simulated::around(f64::NAN) });
        if unit % CHECK_EVERY == 0 {
            run.check()?;
        }
    }
    Ok(nulls)
}

/// The chance that 0, 1, 2 and so on of so many `neighbours` are drawn from the `marked` units.
fn chances(neighbours: usize, marked: usize, unmarked: usize, replacement: Replacement) -> Vec<f64> {
    let mut chances = Vec::new();
    match replacement {
        Replacement::Without => hypergeometric(&mut chances, neighbours, marked, unmarked),
        Replacement::With => binomial(&mut chances, neighbours, marked, unmarked),
    }
    chances.resize(neighbours + 1, 0.0);
    chances
}

fn draw_tally(stream: &mut Stream, draws: u32, chances: &[f64], observed: usize) -> Tally {
    let tied = chances[observed];
    let below: f64 = chances[..observed].iter().sum();
    let above = stream.binomial(draws, chances[observed + 1..].iter().sum());
    let ties = stream.binomial(draws - above, tied / (tied + below));
    Tally { draws, at_least: above + ties, at_most: draws - above }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seeded::assert_close;

    #[test]
    fn the_chances_are_those_of_every_possible_draw() {
        const OTHERS: usize = 6;
        for replacement in [Replacement::With, Replacement::Without] {
            for marked in 0..=OTHERS {
                let mut counts = [0.0; 4];
                for code in 0..OTHERS.pow(3) {
                    let [a, b, c] = [code % OTHERS, code / OTHERS % OTHERS, code / OTHERS / OTHERS];
                    if replacement == Replacement::With || (a != b && b != c && a != c) {
                        counts[[a, b, c].iter().filter(|&&unit| unit < marked).count()] += 1.0;
                    }
                }
                let total: f64 = counts.iter().sum();
                for (chance, count) in chances(3, marked, OTHERS - marked, replacement).iter().zip(counts) {
                    assert_close(*chance, count / total);
                }
            }
        }
    }

    #[test]
    fn tallies_vary_as_those_of_real_draws_do() {
        const RUNS: u32 = 20_000;
        let mut stream = Stream::new(1, 0);
        let tallies: Vec<Tally> =
            (0..RUNS).map(|_| draw_tally(&mut stream, 199, &[0.5, 0.2, 0.28, 0.02], 2)).collect();
        let counts =
            |tally: &Tally| [tally.at_least, tally.at_most, tally.at_least + tally.at_most - tally.draws];
        for (which, chance) in [0.3, 0.98, 0.28].into_iter().enumerate() {
            let errors = tallies.iter().map(|tally| f64::from(counts(tally)[which]) - 199.0 * chance);
            let scale = f64::from(RUNS) * 199.0 * chance * (1.0 - chance);
            assert!(errors.clone().sum::<f64>().abs() < 3.5 * scale.sqrt());
            assert!((errors.map(|error| error * error).sum::<f64>() / scale - 1.0).abs() < 0.04);
        }
    }
}

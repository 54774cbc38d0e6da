//! Conditional permutation: each unit keeps its value, and its neighbours get those of other units.
//!
//! A block of units with equally many neighbours shares one table of draws. The table is drawn
//! from all units but one spare, and wherever a member meets its own value it reads the spare's.
//! Each member therefore sees independent uniform draws from exactly the other units, and its
//! p-value is as valid as with a table of its own.

use moranspec_core::local::Simulated;
use moranspec_core::weights::Weights;

use super::blocks::{Member, deal};
use super::draws::Draws;
use super::{searched, tabled};
use crate::graph::Graph;
use crate::random::Stream;
use crate::{Result, Run};

/// From this many members, searching their sorted scores beats comparing each draw with each.
const SEARCHED_MEMBERS: usize = 200;

/// How to simulate.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The seed.
    pub seed: u64,
    /// The number of draws for each unit.
    pub draws: usize,
    /// Whether one draw may give two neighbours the same unit's value.
    pub is_with_replacement: bool,
    /// Whether the moments of the simulated values are wanted beside their tally.
    pub has_moments: bool,
}

/// A local statistic of the form `Σ_j w_ij Σ_f coefficient(i, f) features[f][j]`, over `j ≠ i`.
pub(super) struct Linear<'a> {
    pub graph: &'a Graph<'a>,
    /// NaN in the first marks a unit that is missing.
    pub features: Vec<Vec<f64>>,
    pub coefficient: &'a (dyn Fn(usize, usize) -> f64 + Sync),
    /// Whether there is one feature, with coefficient 1.
    pub is_lag: bool,
}

/// What the kernels need to simulate one block.
pub(super) struct Block<'a> {
    pub statistic: &'a Linear<'a>,
    pub plan: Plan,
    pub members: &'a [Member],
    /// The place of the first member in the pool; the others follow it.
    pub first: usize,
    /// The features of the pool, whose last place is the spare.
    pub pool: &'a [Vec<f64>],
    pub means: &'a [f64],
}

impl Linear<'_> {
    /// The other units that `unit` gives weight to.
    pub fn others(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        self.graph.row(unit).filter(move |&(j, weight)| j != unit && weight != 0.0)
    }

    pub fn simulate(&self, run: &Run, plan: Plan) -> Result<Vec<Option<Simulated>>> {
        let (members, spans, bystanders) = deal(self, plan.draws);
        let order = || members.iter().map(|member| member.unit as usize).chain(bystanders.iter().copied());
        let pool: Vec<Vec<f64>> =
            self.features.iter().map(|feature| order().map(|unit| feature[unit]).collect()).collect();
        let means: Vec<f64> =
            pool.iter().map(|feature| feature.iter().sum::<f64>() / feature.len() as f64).collect();
        let scratch =
            || (Draws::new(pool[0].len() - 1, plan.is_with_replacement), tabled::Scratch::default());
        let blocks = run.blocks(
            spans.len(),
            members.len() as f64 * plan.draws as f64,
            scratch,
            |(draws, scratch), index| {
                let span = spans[index].clone();
                let block = Block {
                    statistic: self,
                    plan,
                    first: span.start,
                    members: &members[span],
                    pool: &pool,
                    means: &means,
                };
                let mut stream = Stream::new(plan.seed, index as u64);
                let can_search =
                    self.is_lag && block.members[0].is_even && !plan.has_moments && !plan.is_with_replacement;
                if can_search && block.members.len() >= SEARCHED_MEMBERS {
                    searched::simulate(run, &block, draws, &mut stream)
                } else {
                    tabled::simulate(run, &block, draws, &mut stream, scratch)
                }
            },
        )?;
        let mut nulls = vec![None; self.graph.len()];
        for (member, null) in members.iter().zip(blocks.into_iter().flatten()) {
            nulls[member.unit as usize] = Some(null.mapped(member.weight, 0.0));
        }
        Ok(nulls)
    }
}

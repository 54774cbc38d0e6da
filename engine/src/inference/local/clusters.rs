//! From a local statistic to a map of clusters.

use moranspec_core::inference::{Alternative, Tail};
use moranspec_core::permutation::Tally;
use moranspec_core::weights::Weights;

use super::draws::rounds::{self, Decision};
use super::draws::simulate;
use super::pool::{Member, Pool};
use super::table::all_values;
use super::tails::Tails;
use super::{ClusterStatistic, Cutoff, Likeness, Outputs, Plan, Replacement, exact};
use crate::data::Labels;
use crate::{Result, Run};

/// How many draws each unit gets.
#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// This many.
    Fixed(usize),
    /// None if its test can be exact, and otherwise as many as its decision needs.
    Sequential {
        /// The most.
        most_draws: usize,
        /// What the decision turns on.
        cutoff: Cutoff,
    },
}

/// What a map of clusters is drawn from.
#[derive(Clone, Debug)]
pub struct ClusterMap {
    /// The statistic of each unit.
    pub values: Vec<f64>,
    /// Its permutation p-value, not yet corrected for the number of tests; NaN for an island.
    pub p_values: Vec<f64>,
    /// The class that it has if it is significant.
    pub classes: Labels,
    /// The most draws that any unit got; 0 if all tests are exact.
    pub draws: u32,
    /// The names of the methods that ran.
    pub methods: Vec<String>,
    /// Whether the data differ by rounding error only.
    pub is_rounding_error: bool,
}

/// Tests every unit by conditional permutation. `Greater` means a unit that is like its neighbours,
/// under every style.
pub fn cluster_map(
    run: &Run,
    statistic: &dyn ClusterStatistic,
    seed: u64,
    effort: Effort,
    alternative: Alternative,
) -> Result<ClusterMap> {
    let clustered_tail = statistic.clustered_tail();
    let alternative = clustered_tail.orient(alternative);
    let tails: Vec<Option<Tails>> = match effort {
        Effort::Fixed(draws) => {
            let plan = Plan { seed, draws, replacement: Replacement::Without, outputs: Outputs::Tally };
            let nulls = simulate(run, statistic, plan)?;
            nulls.map(|null| Some(Tails::of(null?.tally, Tally::p_value))).collect()
        }
        Effort::Sequential { most_draws, cutoff } => {
            let graph = statistic.graph();
            let form = statistic.linear_form();
            let mut pool = Pool::new(graph, &form);
            let mut factors = vec![0.0; graph.len()];
            for member in &pool.members {
                factors[member.unit as usize] =
                    member.weight.signum() * statistic.rest(member.unit as usize).factor;
            }
            let factor = |member: &Member| factors[member.unit as usize];
            let mut tails = vec![None; graph.len()];
            exact::test(run, &pool, &mut tails)?;
            rounds::test(
                run,
                &mut pool,
                &Decision { seed, most_draws, cutoff, alternative, factor: &factor },
                &mut tails,
            )?;
            tails.into_iter().zip(&factors).map(|(tails, &factor)| Some(tails?.scaled(factor))).collect()
        }
    };
    let likeness = |tails: &Option<Tails>| {
        let half =
            if tails.is_some_and(|tails| tails.lower < tails.upper) { Tail::Lower } else { Tail::Upper };
        if half == clustered_tail { Likeness::Alike } else { Likeness::Unlike }
    };
    Ok(ClusterMap {
        values: all_values(statistic),
        p_values: tails
            .iter()
            .map(|tails| tails.map_or(f64::NAN, |tails| tails.p_value(alternative)))
            .collect(),
        classes: statistic.clusters(&tails.iter().map(likeness).collect::<Vec<_>>()),
        draws: tails.iter().flatten().map(|tails| tails.draws).max().unwrap_or(0),
        methods: run.methods.used(),
        is_rounding_error: statistic.is_rounding_error(),
    })
}

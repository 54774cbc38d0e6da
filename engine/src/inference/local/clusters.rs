//! From a local statistic to a map of clusters.

use moranspec_core::inference::{Alternative, Tail};
use moranspec_core::permutation::Tally;
use moranspec_core::weights::Weights;

use super::draws::rounds::{self, Decision, Round, Sampler};
use super::draws::{Independent, Shuffles, UnitDistributions, simulate};
use super::pool::Pool;
use super::table::all_values;
use super::tails::Tails;
use super::{ClusterStatistic, Cutoff, Likeness, Outputs, Plan, Replacement, exact};
use crate::data::Labels;
use crate::runtime::memory;
use crate::{Error, Result, Run};

/// What a unit takes while all get the same draws...
const BYTES_IF_FIXED: usize = 220;
/// ...and otherwise before its first round.
const BYTES_IF_SEQUENTIAL: usize = 130;
/// What a link takes where neighbours have distributions of their own.
const BYTES_PER_DRAWN_LINK: usize = 40;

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

/// What the neighbours of a unit have if there is no pattern.
#[derive(Clone, Copy)]
pub enum LocalNull<'a> {
    /// The values of other units, picked at random.
    Shuffled,
    /// Values from distributions of their own.
    Independent(&'a dyn UnitDistributions),
}

/// How the units of a map are tested.
#[derive(Clone, Copy, Debug)]
pub struct MapTest {
    /// The seed.
    pub seed: u64,
    /// How many draws each gets.
    pub effort: Effort,
    /// `Greater` means a unit that is like its neighbours, under every style.
    pub alternative: Alternative,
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

/// Tests every unit, with its own value held fixed.
pub fn cluster_map(
    run: &Run,
    statistic: &dyn ClusterStatistic,
    null: LocalNull,
    test: MapTest,
) -> Result<ClusterMap> {
    let clustered_tail = statistic.clustered_tail();
    let alternative = clustered_tail.orient(test.alternative);
    let tails = all_tails(run, statistic, null, MapTest { alternative, ..test })?;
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

/// The tails of the statistic at each unit that can be tested.
fn all_tails(
    run: &Run,
    statistic: &dyn ClusterStatistic,
    null: LocalNull,
    MapTest { seed, effort, alternative }: MapTest,
) -> Result<Vec<Option<Tails>>> {
    let graph = statistic.graph();
    let per_unit = if matches!(effort, Effort::Fixed(_)) { BYTES_IF_FIXED } else { BYTES_IF_SEQUENTIAL };
    let per_link = if matches!(null, LocalNull::Shuffled) { 0 } else { BYTES_PER_DRAWN_LINK };
    memory::require((per_unit * graph.len() + per_link * graph.links()) as f64, "The cluster map")?;
    let form = statistic.linear_form();
    let factors: Vec<f64> = (0..graph.len()).map(|unit| statistic.rest(unit).factor).collect();
    let decision = |most_draws, cutoff| Decision { seed, most_draws, cutoff, alternative, factors: &factors };
    let independent =
        |distributions| Independent::new(graph, &form, distributions).ok_or(Error::DamagedTable);
    let mut tails = vec![None; graph.len()];
    match (null, effort) {
        (LocalNull::Shuffled, Effort::Fixed(draws)) => {
            let plan = Plan { seed, draws, replacement: Replacement::Without, outputs: Outputs::Tally };
            let nulls = simulate(run, statistic, plan)?;
            return Ok(nulls.map(|null| Some(Tails::of(null?.tally, Tally::p_value))).collect());
        }
        (LocalNull::Shuffled, Effort::Sequential { most_draws, cutoff }) => {
            let pool = Pool::new(graph, &form);
            exact::test(run, &pool, &mut tails)?;
            rounds::test(
                run,
                &mut Shuffles::new(pool, most_draws),
                &decision(most_draws, cutoff),
                &mut tails,
            )?;
        }
        (LocalNull::Independent(distributions), Effort::Fixed(draws)) => {
            let mut sampler = independent(distributions)?;
            let round = Round { seed, done: 0, target: draws, is_past_cutoff: false };
            sampler.prepare(run, &sampler.tested(), round);
            for (unit, tally) in sampler.draw(run, round)? {
                tails[unit] = Some(Tails::of(tally, Tally::p_value));
            }
        }
        (LocalNull::Independent(distributions), Effort::Sequential { most_draws, cutoff }) => {
            rounds::test(run, &mut independent(distributions)?, &decision(most_draws, cutoff), &mut tails)?;
        }
    }
    Ok(tails.into_iter().zip(&factors).map(|(tails, &factor)| Some(tails?.scaled(factor))).collect())
}

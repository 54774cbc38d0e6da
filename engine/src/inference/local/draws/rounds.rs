//! Conditional permutation that draws only what the decisions need.
//!
//! Draws come in growing rounds. A unit leaves once enough of them were as extreme as its own score,
//! and the rounds end when all that remain would pass the correction. By
//! [`anytime_p_value`], stopping so keeps every p-value valid.

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::Tally;

use super::bound::chernoff_bound;
use super::conditional::{nanoseconds, simulate_blocks};
use super::simulated::Simulated;
use crate::inference::local::pool::{Block, Member, Pool};
use crate::inference::local::tails::Tails;
use crate::inference::local::{Cutoff, Outputs, Plan, Replacement};
use crate::inference::tally::{anytime_p_value, extreme};
use crate::{Result, Run};

/// A unit leaves at this many extreme draws, which give its p-value a relative error of 10%.
const ENOUGH: u32 = 100;
const FIRST_DRAWS: usize = 999;
/// Units that share a table share its error. With this many tables, the number of discoveries
/// varies between seeds about as much as if none were shared.
const MOST_TABLES: f64 = 48.0;
/// A table costs as much as testing about this many members on it.
const FEWEST_MEMBERS: usize = 16;
/// The tables of a round hold at most this many times the draws that one unit may get.
const DRAWS_IN_ALL: f64 = 4.0;
/// Rounds go on after the decisions are settled until they have done this much work, or as much
/// again, since smaller p-values are worth a little time.
const FREE_NANOSECONDS: f64 = 2e7;
/// With more neighbours than this a unit is a hub, and gets fewer draws.
const HUB_DEGREE: u32 = 64;

/// What the rounds must decide.
pub(crate) struct Decision<'a> {
    pub seed: u64,
    pub most_draws: usize,
    pub cutoff: Cutoff,
    pub alternative: Alternative,
    /// Has the sign of what turns a member's linear form into its statistic.
    pub factor: &'a (dyn Fn(&Member) -> f64 + Sync),
}

/// What it took to settle the decisions.
#[derive(Clone, Copy)]
struct Settled {
    draws: usize,
    work: f64,
}

/// Fills in the `tails` of the linear form of each member that has none yet.
pub(crate) fn test(
    run: &Run,
    pool: &mut Pool,
    decision: &Decision,
    tails: &mut [Option<Tails>],
) -> Result<()> {
    let limit = draw_limits(pool, decision.most_draws);
    // The p-values that were not left off for being large, and so may be discoveries.
    let p_value =
        |member: &Member, tails: Tails| tails.scaled((decision.factor)(member)).p_value(decision.alternative);
    let mut finished: Vec<f64> = pool
        .members
        .iter()
        .filter_map(|member| Some(p_value(member, tails[member.unit as usize]?)))
        .collect();
    let mut tallies = vec![Tally::default(); tails.len()];
    let mut remaining = pool.members.len() - finished.len();
    let mut done = 0;
    let mut work = 0.0;
    let mut settled: Option<Settled> = None;
    for round in 0.. {
        if remaining == 0 {
            break;
        }
        let target = FIRST_DRAWS.max(done + done / 2);
        // Once the units near the cut-off have left, the error that the rest share decides nothing.
        let is_past_cutoff = settled.is_some_and(|settled| done >= 2 * settled.draws);
        let most_tables = if is_past_cutoff { 1.0 } else { MOST_TABLES };
        let draws_in_all = DRAWS_IN_ALL * decision.most_draws as f64;
        let tables = |alike: usize| {
            let share = alike as f64 / remaining as f64;
            let wanted = (share * most_tables).min(share.max(0.5) * draws_in_all / target as f64);
            (wanted.ceil() as usize).min(alike.div_ceil(FEWEST_MEMBERS))
        };
        pool.deal(|member| tails[member.unit as usize].is_none(), tables);
        let seed = decision.seed.wrapping_add(round << 52);
        let plan = Plan { seed, draws: target, replacement: Replacement::Without, outputs: Outputs::Tally };
        let draws = |block: &Block| target.min(limit(block.members[0].degree)) - done;
        work += nanoseconds(run, pool, plan, draws);
        if settled.is_some_and(|settled| work > FREE_NANOSECONDS.max(2.0 * settled.work)) {
            break;
        }
        for (member, simulated) in pool.members.iter().zip(simulate_blocks(run, pool, plan, draws)?) {
            let unit = member.unit as usize;
            tallies[unit] = tallies[unit].merge(simulated.tally);
            let found = Tails::of(tallies[unit], Tally::p_value);
            let has_enough = decision.has_enough(member, tallies[unit]);
            if has_enough || target >= limit(member.degree) {
                let found = if has_enough { found } else { bounded(run, pool, member, tallies[unit])? };
                finished.extend((!has_enough).then(|| p_value(member, found)));
                tails[unit] = Some(found);
                remaining -= 1;
            }
        }
        done = target;
        if settled.is_none() && decision.is_settled(done, remaining, &finished) {
            settled = Some(Settled { draws: done, work });
        }
    }
    for member in &pool.members {
        let anytime = |tally: &Tally, alternative| anytime_p_value(tally, alternative, ENOUGH);
        tails[member.unit as usize].get_or_insert_with(|| Tails::of(tallies[member.unit as usize], anytime));
    }
    Ok(())
}

impl Decision<'_> {
    fn has_enough(&self, member: &Member, tally: Tally) -> bool {
        let of_form = Simulated { tally, ..Simulated::around(0.0) };
        extreme(&of_form.mapped((self.factor)(member), 0.0).tally, self.alternative) >= ENOUGH
    }

    /// Whether the `remaining` units, which all have the same p-value after so many `draws`, pass.
    fn is_settled(&self, draws: usize, remaining: usize, finished: &[f64]) -> bool {
        let p_value =
            anytime_p_value(&Tally { draws: draws as u32, ..Tally::default() }, self.alternative, ENOUGH);
        let rank = remaining + finished.iter().filter(|&&other| other <= p_value).count();
        p_value <= self.cutoff.alone * if self.cutoff.grows { rank as f64 } else { 1.0 }
    }
}

/// The most draws by degree. All hubs together get as much work as one unit that is nearly a hub.
fn draw_limits(pool: &Pool, most_draws: usize) -> impl Fn(u32) -> usize + use<> {
    let mut hubs: Vec<u32> =
        pool.members.iter().map(|member| member.degree).filter(|&degree| degree > HUB_DEGREE).collect();
    hubs.sort_unstable();
    hubs.dedup();
    // Small maps can afford more than their share.
    let entries = (most_draws as f64).max(1e6) * f64::from(HUB_DEGREE) / 4.0 / hubs.len() as f64;
    move |degree| match degree {
        ..=HUB_DEGREE => most_draws,
        _ => ((entries / f64::from(degree)) as usize).max(2 * ENOUGH as usize).min(most_draws),
    }
}

/// The tails of a member that has had all its draws. If it is a hub and none was as extreme, a bound
/// may show that its p-value is smaller still.
fn bounded(run: &Run, pool: &Pool, member: &Member, tally: Tally) -> Result<Tails> {
    let mut tails = Tails::of(tally, Tally::p_value);
    let unit = member.unit as usize;
    let (tail, sign, observed) = match (tally.at_least, tally.at_most) {
        _ if member.degree <= HUB_DEGREE => return Ok(tails),
        (0, _) => (&mut tails.upper, 1.0, member.observed.low),
        (_, 0) => (&mut tails.lower, -1.0, member.observed.high),
        _ => return Ok(tails),
    };
    let weights: Vec<f64> = pool.links(unit).map(|(_, weight)| weight / member.weight).collect();
    let direction = weights[0].signum();
    if weights.iter().all(|weight| weight.signum() == direction) {
        let coefficients: Vec<f64> = (0..pool.features.len())
            .map(|feature| sign * direction * pool.form.coefficient(unit, feature))
            .collect();
        let term = |place: usize| {
            pool.features.iter().zip(&coefficients).map(|(values, factor)| factor * values[place]).sum()
        };
        let terms: Vec<f64> =
            (0..pool.units.len()).filter(|&place| pool.units[place] != unit).map(term).collect();
        let sizes: Vec<f64> = weights.iter().map(|weight| weight.abs()).collect();
        *tail = tail.min(chernoff_bound(&sizes, &terms, sign * observed));
    }
    run.check().map(|()| tails)
}

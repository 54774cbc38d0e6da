//! Rounds of conditional permutation.

use moranspec_core::permutation::Tally;

use super::bound::chernoff_bound;
use super::conditional::{nanoseconds, simulate_blocks};
use super::rounds::{ENOUGH, Round, Sampler};
use crate::inference::local::pool::{Block, Member, Pool};
use crate::inference::local::tails::Tails;
use crate::inference::local::{Outputs, Plan, Replacement};
use crate::{Result, Run};

/// Units that share a table share its error. With this many tables, the number of discoveries
/// varies between seeds about as much as if none were shared.
const MOST_TABLES: f64 = 48.0;
/// A table costs as much as testing about this many members on it.
const FEWEST_MEMBERS: usize = 16;
/// The tables of a round hold at most this many times the draws that one unit may get.
const DRAWS_IN_ALL: f64 = 4.0;
/// Up to this many neighbours, only members with equally many share a table.
const FEW_NEIGHBOURS: u32 = 16;
/// Tables of more rows cost more, and their members share less of their error, so there are fewer in
/// proportion, down to this share.
const LEAST_THRIFT: f64 = 0.25;
/// The draws of one unit pick at most this many values for each link of the map, which keeps the time
/// linear. At the usual level that limits only a hub with several times the mean number of neighbours.
const PICKS_PER_LINK: f64 = 250.0;
/// A small map can afford this many.
const FEWEST_PICKS: f64 = 1e8;

/// Gives the neighbours of each member the values of other units.
pub(crate) struct Shuffles<'a> {
    pool: Pool<'a>,
    most_draws: usize,
}

/// Members that have the same number here can share a table, whose first rows serve those with fewer
/// neighbours. It is at least their degree, and less than twice that.
fn table_rows(degree: u32) -> u32 {
    if degree <= FEW_NEIGHBOURS { degree } else { degree.next_power_of_two() }
}

fn plan_of(round: Round) -> Plan {
    Plan { seed: round.seed, draws: round.target, replacement: Replacement::Without, outputs: Outputs::Tally }
}

impl<'a> Shuffles<'a> {
    /// No unit gets more than `most_draws`.
    pub fn new(pool: Pool<'a>, most_draws: usize) -> Self {
        Self { pool, most_draws }
    }

    /// The most draws of a unit with this `degree`.
    fn limits(&self) -> impl Fn(u32) -> usize + use<> {
        let picks = FEWEST_PICKS.max(PICKS_PER_LINK * self.pool.graph.links() as f64);
        let most_draws = self.most_draws;
        move |degree| match table_rows(degree) {
            ..=FEW_NEIGHBOURS => most_draws,
            rows => ((picks / f64::from(rows)) as usize).max(2 * ENOUGH as usize).min(most_draws),
        }
    }

    fn draws(&self, round: Round) -> impl Fn(&Block) -> usize + Sync + use<> {
        let limit = self.limits();
        move |block| round.target.min(limit(block.members[0].degree)) - round.done
    }
}

impl Sampler for Shuffles<'_> {
    fn tested(&self) -> Vec<usize> {
        self.pool.members.iter().map(|member| member.unit as usize).collect()
    }

    fn prepare(&mut self, run: &Run, open: &[usize], round: Round) -> f64 {
        let most_tables = if round.is_past_cutoff { 1.0 } else { MOST_TABLES };
        let limit = self.limits();
        let tables = |alike: &[Member]| {
            let share = alike.len() as f64 / open.len() as f64;
            let affordable = DRAWS_IN_ALL * limit(alike[0].degree) as f64 / round.target as f64;
            let thrift =
                (f64::from(FEW_NEIGHBOURS) / f64::from(table_rows(alike[0].degree))).clamp(LEAST_THRIFT, 1.0);
            let wanted = thrift * (share * most_tables).min(share.max(0.5) * affordable);
            (wanted.ceil() as usize).min(alike.len().div_ceil(FEWEST_MEMBERS))
        };
        let mut is_open = vec![false; self.pool.form.features[0].len()];
        open.iter().for_each(|&unit| is_open[unit] = true);
        self.pool.deal(|member| is_open[member.unit as usize], table_rows, tables);
        nanoseconds(run, &self.pool, plan_of(round), self.draws(round))
    }

    fn draw(&self, run: &Run, round: Round) -> Result<Vec<(usize, Tally)>> {
        let simulated = simulate_blocks(run, &self.pool, plan_of(round), self.draws(round))?;
        let members = self.pool.members.iter().zip(simulated);
        Ok(members
            .map(|(member, null)| (member.unit as usize, null.mapped(member.weight, 0.0).tally))
            .collect())
    }

    /// If none of a hub's draws was as extreme, a bound may show that its p-value is smaller still.
    fn last_tails(&self, run: &Run, unit: usize, tally: Tally) -> Result<Option<Tails>> {
        let pool = &self.pool;
        if pool.graph.neighbours(unit).len() <= FEW_NEIGHBOURS as usize
            || (tally.draws as usize) < self.limits()(pool.links(unit).count() as u32)
        {
            return Ok(None);
        }
        let mut tails = Tails::of(tally, Tally::p_value);
        let (tail, sign) = match (tally.at_least, tally.at_most) {
            (0, _) => (&mut tails.upper, 1.0),
            (_, 0) => (&mut tails.lower, -1.0),
            _ => return Ok(Some(tails)),
        };
        let direction = pool.links(unit).next().map_or(1.0, |(_, weight)| weight.signum());
        if pool.links(unit).all(|(_, weight)| weight.signum() == direction) {
            let term = |other: usize| -> f64 {
                let features = pool.form.features.iter().enumerate();
                features
                    .map(|(at, values)| sign * direction * pool.form.coefficient(unit, at) * values[other])
                    .sum()
            };
            let terms: Vec<f64> =
                pool.units.iter().filter(|&&other| other != unit).map(|&other| term(other)).collect();
            let sizes: Vec<f64> = pool.links(unit).map(|(_, weight)| weight.abs()).collect();
            let observed = pool.links(unit).map(|(other, weight)| weight.abs() * term(other)).sum();
            *tail = tail.min(chernoff_bound(&sizes, &terms, observed));
        }
        run.check().map(|()| Some(tails))
    }
}

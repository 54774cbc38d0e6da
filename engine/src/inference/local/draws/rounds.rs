//! Draws only what the decisions of a cluster map need.
//!
//! Draws come in growing rounds. A unit leaves once enough of them were as extreme as its own score,
//! and the rounds end when all that remain would pass the correction. By
//! [`anytime_p_value`], stopping so keeps every p-value valid.

use moranspec_core::inference::Alternative;
use moranspec_core::permutation::Tally;

use crate::inference::local::Cutoff;
use crate::inference::local::tails::Tails;
use crate::inference::tally::{anytime_p_value, extreme};
use crate::runtime::memory;
use crate::{Result, Run};

/// A unit leaves at this many extreme draws, which give its p-value a relative error of 10%.
pub(super) const ENOUGH: u32 = 100;
const FIRST_DRAWS: usize = 999;
const BYTES_PER_OPEN_UNIT: f64 = 120.0;
/// Rounds go on after the decisions are settled until they have done this much work, or as much
/// again, since smaller p-values are worth a little time.
const FREE_NANOSECONDS: f64 = 2e7;

/// What the rounds must decide.
pub(crate) struct Decision<'a> {
    pub seed: u64,
    pub most_draws: usize,
    pub cutoff: Cutoff,
    pub alternative: Alternative,
    /// For each unit, a number with the sign of what turns its linear form into its statistic.
    pub factors: &'a [f64],
}

/// One round of draws.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    pub seed: u64,
    /// The draws that each open unit has had.
    pub done: usize,
    /// Those that it has after this round.
    pub target: usize,
    /// Whether the units near the cut-off have left, so that an error which the rest share decides nothing.
    pub is_past_cutoff: bool,
}

/// A way to simulate the linear form of units.
pub(crate) trait Sampler {
    /// The units that can be tested.
    fn tested(&self) -> Vec<usize>;

    /// Gets ready for a `round` at the `open` units, which rise. Gives a rough measure of its work in
    /// nanoseconds, which is the same on every machine.
    fn prepare(&mut self, run: &Run, open: &[usize], round: Round) -> f64;

    /// Each of those units with its tally in that round.
    fn draw(&self, run: &Run, round: Round) -> Result<Vec<(usize, Tally)>>;

    /// The tails of a `unit` with this `tally` in all, if it can have no more draws.
    fn last_tails(&self, _run: &Run, _unit: usize, _tally: Tally) -> Result<Option<Tails>> {
        Ok(None)
    }
}

/// What it took to settle the decisions.
#[derive(Clone, Copy)]
struct Settled {
    draws: usize,
    work: f64,
}

/// Fills in the `tails` of the linear form of each unit that can be tested and has none yet.
pub(crate) fn test(
    run: &Run,
    sampler: &mut dyn Sampler,
    decision: &Decision,
    tails: &mut [Option<Tails>],
) -> Result<()> {
    let p_value =
        |unit: usize, tails: Tails| tails.scaled(decision.factors[unit]).p_value(decision.alternative);
    let mut open = sampler.tested();
    open.retain(|&unit| tails[unit].is_none());
    if open.is_empty() {
        return Ok(());
    }
    open.shrink_to_fit();
    memory::require(BYTES_PER_OPEN_UNIT * open.len() as f64, "The cluster map")?;
    // The p-values that were not left off for being large, and so may be discoveries.
    let mut finished: Vec<f64> =
        (0..tails.len()).filter_map(|unit| Some(p_value(unit, tails[unit]?))).collect();
    // These are made after the first round is prepared, which frees more than they take.
    let mut tallies = Vec::new();
    let mut done = 0;
    let mut work = 0.0;
    let mut settled: Option<Settled> = None;
    for count in 0.. {
        if open.is_empty() {
            break;
        }
        let round = Round {
            seed: decision.seed.wrapping_add(count << 52),
            done,
            target: FIRST_DRAWS.max(done + done / 2).min(decision.most_draws),
            is_past_cutoff: settled.is_some_and(|settled| done >= 2 * settled.draws),
        };
        work += sampler.prepare(run, &open, round);
        tallies.resize(tails.len(), Tally::default());
        if settled.is_some_and(|settled| work > FREE_NANOSECONDS.max(2.0 * settled.work)) {
            break;
        }
        for (unit, drawn) in sampler.draw(run, round)? {
            let tally = tallies[unit].merge(drawn);
            tallies[unit] = tally;
            let plain = Tails::of(tally, Tally::p_value);
            if decision.has_enough(unit, tally) {
                tails[unit] = Some(plain);
            } else {
                let is_last = round.target == decision.most_draws;
                tails[unit] = if is_last { Some(plain) } else { sampler.last_tails(run, unit, tally)? };
                finished.extend(tails[unit].map(|tails| p_value(unit, tails)));
            }
        }
        open.retain(|&unit| tails[unit].is_none());
        done = round.target;
        if settled.is_none() && decision.is_settled(done, open.len(), &finished) {
            settled = Some(Settled { draws: done, work });
        }
    }
    let anytime = |tally: &Tally, alternative| anytime_p_value(tally, alternative, ENOUGH);
    open.into_iter().for_each(|unit| tails[unit] = Some(Tails::of(tallies[unit], anytime)));
    Ok(())
}

impl Decision<'_> {
    fn has_enough(&self, unit: usize, tally: Tally) -> bool {
        match self.factors[unit] {
            0.0 => true,
            ..0.0 => extreme(&tally.reversed(), self.alternative) >= ENOUGH,
            _ => extreme(&tally, self.alternative) >= ENOUGH,
        }
    }

    /// Whether the `remaining` units, which all have the same p-value after so many `draws`, pass.
    fn is_settled(&self, draws: usize, remaining: usize, finished: &[f64]) -> bool {
        let p_value =
            anytime_p_value(&Tally { draws: draws as u32, ..Tally::default() }, self.alternative, ENOUGH);
        let rank = remaining + finished.iter().filter(|&&other| other <= p_value).count();
        p_value <= self.cutoff.alone * if self.cutoff.grows { rank as f64 } else { 1.0 }
    }
}

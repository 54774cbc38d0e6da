//! Tallies a large block of even-weighted lags by placing each draw among the members' sorted
//! scores, so that a draw costs the logarithm of the block's size.

use moranspec_core::permutation::Tally;

use super::simulated::Simulated;
use super::table::{Draws, Hit, widths};
use crate::inference::local::Plan;
use crate::inference::local::pool::Block;
use crate::runtime::Stream;
use crate::{Result, Run};

/// One member's tallies of the draws that held its own value.
#[derive(Clone, Copy, Default)]
struct Correction {
    /// As they were counted with all the others.
    counted: Tally,
    /// As they should have been, with the spare's value.
    due: Tally,
}

pub(super) fn simulate(
    run: &Run,
    block: &Block,
    plan: Plan,
    draws: &mut Draws,
    stream: &mut Stream,
) -> Result<Vec<Simulated>> {
    let members = block.members;
    let values = &block.pool.features[0];
    let lows: Vec<f64> = members.iter().map(|member| member.observed.low).collect();
    let highs: Vec<f64> = members.iter().map(|member| member.observed.high).collect();
    // Draws counted by the number of members that they reach, and by the number that they exceed.
    let mut reaching = vec![0; members.len() + 1];
    let mut exceeding = vec![0; members.len() + 1];
    let mut corrections = vec![Correction::default(); members.len()];
    for width in widths(plan.draws, block.degree()) {
        draws.fill(stream, block.degree(), width, block.places.clone());
        let mut lags = vec![0.0; width];
        for places in draws.rows() {
            lags.iter_mut().zip(places).for_each(|(lag, &place)| *lag += values[place as usize]);
        }
        for &lag in &lags {
            let reached = lows.partition_point(|&low| low <= lag);
            let has_ties = reached > 0 && highs[reached - 1] >= lag;
            reaching[reached] += 1;
            exceeding[if has_ties { highs.partition_point(|&high| high < lag) } else { reached }] += 1;
        }
        for &Hit { member, draw, .. } in &draws.hits {
            let member = member as usize;
            let ties = members[member].observed;
            let due = draws.seen_by(block.places.start + member, draw).map(|place| values[place]).sum();
            corrections[member].counted.record(lags[draw as usize], ties);
            corrections[member].due.record(due, ties);
        }
        run.check()?;
    }
    let total = plan.draws as u32;
    let mut at_least = total;
    let mut at_most = 0;
    let nulls = corrections.into_iter().enumerate().map(|(member, Correction { counted, due })| {
        at_least -= reaching[member];
        at_most += exceeding[member];
        let shared = Tally {
            draws: total - counted.draws,
            at_least: at_least - counted.at_least,
            at_most: at_most - counted.at_most,
        };
        Simulated { tally: shared.merge(due), ..Simulated::around(f64::NAN) }
    });
    Ok(nulls.collect())
}

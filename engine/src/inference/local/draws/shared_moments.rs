//! Simulates a block of even-weighted lags, whose members all get the same score from a draw unless
//! it holds the value of one of them. So the powers of the scores are summed once for the block.

use super::simulated::Simulated;
use super::table::{Draws, widths};
use super::tally::{add_powers, tally};
use crate::inference::local::plan::Plan;
use crate::inference::local::pool::Block;
use crate::runtime::random::Stream;
use crate::{Result, Run};

pub(super) fn simulate(
    run: &Run,
    block: &Block,
    plan: Plan,
    draws: &mut Draws,
    stream: &mut Stream,
) -> Result<Vec<Simulated>> {
    let values = &block.pool.features[0];
    let mut common = Simulated::around(block.degree() as f64 * mean_of_others(block));
    let mut nulls = vec![common; block.members.len()];
    let lags = &mut Vec::new();
    for width in widths(plan.draws, block.degree()) {
        draws.fill_sums(stream, block, width, lags);
        // Draws that hold a member's value are recorded for each member apart. To correct the common
        // sums instead would cancel their digits when that value is an outlier.
        draws.hits.sort_unstable_by_key(|hit| hit.draw);
        for hits in draws.hits.chunk_by(|a, b| a.draw == b.draw).rev() {
            let draw = hits[0].draw;
            let lag = lags.swap_remove(draw as usize);
            for (member, null) in nulls.iter_mut().enumerate() {
                let seen = if hits.iter().any(|hit| hit.member as usize == member) {
                    draws.seen_by(block.places.start + member, draw).map(|place| values[place]).sum()
                } else {
                    lag
                };
                null.record(seen, block.members[member].observed);
            }
        }
        add_powers(&mut common, lags);
        for (null, member) in nulls.iter_mut().zip(block.members) {
            null.tally = null.tally.merge(tally(lags, member.observed));
        }
        run.check()?;
    }
    for null in &mut nulls {
        null.powers.iter_mut().zip(common.powers).for_each(|(own, common)| *own += common);
    }
    Ok(nulls)
}

/// The mean of the values outside the block, near which the common scores lie.
fn mean_of_others(block: &Block) -> f64 {
    let values = &block.pool.features[0];
    let mean = block.pool.means[0];
    let excess: f64 = values[block.places.clone()].iter().map(|value| value - mean).sum();
    mean - excess / (values.len() - block.members.len()) as f64
}

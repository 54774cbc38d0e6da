//! Tallies a large block of even-weighted lags by placing each draw among the members' sorted
//! scores, so that a draw costs the logarithm of the block's size.

use moranspec_core::local::Simulated;
use moranspec_core::permutation::Tally;

use super::conditional::Block;
use super::draws::{Draws, widths};
use crate::random::Stream;
use crate::{Result, Run};

pub(super) fn simulate(
    run: &Run,
    block: &Block,
    draws: &mut Draws,
    stream: &mut Stream,
) -> Result<Vec<Simulated>> {
    let (members, values) = (block.members, &block.pool[0]);
    let (lows, highs): (Vec<f64>, Vec<f64>) =
        members.iter().map(|member| (member.observed.low, member.observed.high)).unzip();
    // By the number of members that a draw reaches, and the number that it exceeds.
    let (mut reaching, mut exceeding) = (vec![0; members.len() + 1], vec![0; members.len() + 1]);
    // What each member counted from draws that held its own value, and should have counted.
    let mut corrections = vec![[Tally::default(); 2]; members.len()];
    let (degree, mut lags) = (members[0].degree as usize, Vec::new());
    for width in widths(block.plan.draws, degree) {
        draws.fill(stream, degree, width, block.first..block.first + members.len());
        lags.clear();
        lags.resize(width, 0.0);
        for places in draws.rows() {
            lags.iter_mut().zip(places).for_each(|(lag, &place)| *lag += values[place as usize]);
        }
        for &lag in &lags {
            let reached = lows.partition_point(|&low| low <= lag);
            let has_ties = reached > 0 && highs[reached - 1] >= lag;
            reaching[reached] += 1;
            exceeding[if has_ties { highs.partition_point(|&high| high < lag) } else { reached }] += 1;
        }
        for &(member, draw) in &draws.hits {
            let ([counted, due], ties) =
                (&mut corrections[member as usize], members[member as usize].observed);
            counted.record(lags[draw as usize], ties);
            due.record(
                draws.seen_by(block.first + member as usize, draw).map(|place| values[place]).sum(),
                ties,
            );
        }
        run.check()?;
    }
    let total = block.plan.draws as u32;
    let (mut at_least, mut at_most) = (total, 0);
    let tallies = corrections.into_iter().enumerate().map(|(member, [counted, due])| {
        at_least -= reaching[member];
        at_most += exceeding[member];
        let shared = Tally {
            draws: total - counted.draws,
            at_least: at_least - counted.at_least,
            at_most: at_most - counted.at_most,
        };
        Simulated { tally: shared.merge(due), ..Simulated::around(f64::NAN) }
    });
    Ok(tallies.collect())
}

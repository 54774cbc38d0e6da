//! Evaluates every member of a block on every draw. It serves any weights and any statistic.

use moranspec_core::local::Simulated;
use moranspec_core::permutation::{Tally, Ties};

use super::conditional::Block;
use super::draws::{Draws, widths};
use crate::random::Stream;
use crate::simd::{Lanes, Ring, WIDE, Wide, vectorised};
use crate::{Result, Run};

#[derive(Default)]
pub(super) struct Scratch {
    /// For each feature, a row for each neighbour; or their sum, if the weights are even.
    table: Vec<f64>,
    scores: Vec<f64>,
}

pub(super) fn simulate(
    run: &Run,
    block: &Block,
    draws: &mut Draws,
    stream: &mut Stream,
    scratch: &mut Scratch,
) -> Result<Vec<Simulated>> {
    let (degree, is_even) = (block.members[0].degree as usize, block.members[0].is_even);
    let rows_per_feature = if is_even { 1 } else { degree };
    let (mut coefficients, mut nulls) = (Vec::new(), Vec::with_capacity(block.members.len()));
    for (place, member) in (block.first..).zip(block.members) {
        let (unit, mut expectation) = (member.unit as usize, 0.0);
        for (feature, (values, mean)) in block.pool.iter().zip(block.means).enumerate() {
            let (coefficient, start) = ((block.statistic.coefficient)(unit, feature), coefficients.len());
            let weights = block.statistic.others(unit).map(|(_, weight)| if is_even { 1.0 } else { weight });
            coefficients.extend(weights.take(rows_per_feature).map(|weight| coefficient * weight));
            let mean_of_others = mean + (mean - values[place]) / (values.len() - 1) as f64;
            expectation += mean_of_others
                * (degree / rows_per_feature) as f64
                * coefficients[start..].iter().sum::<f64>();
        }
        nulls.push(Simulated::around(expectation));
    }
    let rows = rows_per_feature * block.pool.len();
    for width in widths(block.plan.draws, degree * block.pool.len()) {
        draws.fill(stream, degree, width, block.first..block.first + block.members.len());
        draws.hits.sort_unstable();
        let padded = width.next_multiple_of(Ring::WIDTH);
        fill_table(&mut scratch.table, block, draws, rows_per_feature, padded);
        scratch.scores.resize(padded, 0.0);
        let mut hits = draws.hits.iter().peekable();
        for (index, (null, coefficients)) in nulls.iter_mut().zip(coefficients.chunks(rows)).enumerate() {
            combine(&mut scratch.scores, &scratch.table, coefficients);
            while let Some(&(_, draw)) = hits.next_if(|hit| hit.0 as usize == index) {
                let term = |(values, coefficients): (&Vec<f64>, &[f64])| -> f64 {
                    draws
                        .seen_by(block.first + index, draw)
                        .zip(coefficients.iter().cycle())
                        .map(|(place, c)| c * values[place])
                        .sum()
                };
                scratch.scores[draw as usize] =
                    block.pool.iter().zip(coefficients.chunks(rows_per_feature)).map(term).sum();
            }
            record(null, &scratch.scores[..width], block.members[index].observed, block.plan.has_moments);
        }
        run.check()?;
    }
    Ok(nulls)
}

fn fill_table(table: &mut Vec<f64>, block: &Block, draws: &Draws, rows_per_feature: usize, padded: usize) {
    table.resize(block.pool.len() * rows_per_feature * padded, 0.0);
    for (values, rows) in block.pool.iter().zip(table.chunks_mut(rows_per_feature * padded)) {
        let (values, mut drawn) = (values.as_slice(), draws.rows());
        for (row, places) in rows.chunks_mut(padded).zip(&mut drawn) {
            row.iter_mut().zip(places).for_each(|(cell, &place)| *cell = values[place as usize]);
        }
        // Even weights add the other neighbours to the one row, two at a time to halve the stores.
        while let Some(first) = drawn.next() {
            let cells = rows.iter_mut().zip(first);
            match drawn.next() {
                Some(second) => cells
                    .zip(second)
                    .for_each(|((cell, &a), &b)| *cell += values[a as usize] + values[b as usize]),
                None => cells.for_each(|(cell, &place)| *cell += values[place as usize]),
            }
        }
    }
}

/// Sets `scores` to the sum of the table's rows, each times its coefficient.
fn combine(scores: &mut [f64], table: &[f64], coefficients: &[f64]) {
    let (scores, table) = (scores.as_chunks_mut().0, table.as_chunks().0);
    let stride = scores.len();
    vectorised(
        #[inline(always)]
        || {
            for (at, scores) in scores.iter_mut().enumerate() {
                let mut sum = Ring(table[at]) * Ring::splat(coefficients[0]);
                for row in 1..coefficients.len() {
                    sum = sum + Ring(table[row * stride + at]) * Ring::splat(coefficients[row]);
                }
                *scores = sum.0;
            }
        },
    );
}

/// The vector twin of [`Simulated::record`].
fn record(null: &mut Simulated, scores: &[f64], ties: Ties<f64>, has_moments: bool) {
    let (chunks, rest) = scores.as_chunks::<WIDE>();
    let origin = Wide::splat(null.origin);
    let (at_least, at_most, powers) = vectorised(
        #[inline(always)]
        || {
            let (mut at_least, mut at_most, mut powers) = (0u64, 0u64, [Wide::splat(0.0); 4]);
            for &score in chunks.as_flattened() {
                at_least += u64::from(score >= ties.low);
                at_most += u64::from(score <= ties.high);
            }
            for &chunk in if has_moments { chunks } else { &[] } {
                let deviation = Wide(chunk) - origin;
                let square = deviation * deviation;
                powers = [
                    powers[0] + deviation,
                    powers[1] + square,
                    powers[2] + square * deviation,
                    powers[3] + square * square,
                ];
            }
            (at_least, at_most, powers)
        },
    );
    null.tally = null.tally.merge(Tally {
        draws: (chunks.len() * WIDE) as u32,
        at_least: at_least as u32,
        at_most: at_most as u32,
    });
    null.powers.iter_mut().zip(powers).for_each(|(sum, lanes)| *sum += lanes.total());
    rest.iter().for_each(|&score| null.record(score, ties));
}

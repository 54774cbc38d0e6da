//! Evaluates every member of a block on every draw. It serves any weights and any statistic.

use super::simulated::Simulated;
use super::table::{Draws, widths};
use super::tally::{add_powers, tally};
use crate::inference::local::pool::Block;
use crate::inference::local::{Outputs, Plan};
use crate::runtime::{ExtraWide, Lanes, Stream, vectorised};
use crate::{Result, Run};

#[derive(Default)]
pub(super) struct DrawnValues {
    /// For each feature, a row for each neighbour; or their sum, if the weights are even.
    table: Vec<f64>,
    scores: Vec<f64>,
}

pub(super) fn simulate(
    run: &Run,
    block: &Block,
    plan: Plan,
    draws: &mut Draws,
    stream: &mut Stream,
    scratch: &mut DrawnValues,
) -> Result<Vec<Simulated>> {
    let features = &block.pool.features;
    let rows_per_feature = if block.is_even() { 1 } else { block.degree() };
    let rows = rows_per_feature * features.len();
    let mut coefficients = Vec::new();
    let mut nulls = Vec::with_capacity(block.members.len());
    for place in block.places.clone() {
        nulls.push(Simulated::around(add_coefficients(&mut coefficients, block, place, rows_per_feature)));
    }
    for width in widths(plan.draws, block.degree() * features.len()) {
        draws.fill(stream, block.degree(), width, block.places.clone());
        draws.hits.sort_unstable();
        let padded = width.next_multiple_of(ExtraWide::WIDTH);
        fill_table(&mut scratch.table, block, draws, rows_per_feature, padded);
        scratch.scores.resize(padded, 0.0);
        let mut hits = draws.hits.iter().peekable();
        for (member, (null, coefficients)) in nulls.iter_mut().zip(coefficients.chunks(rows)).enumerate() {
            let is_table =
                coefficients == [1.0] && hits.peek().is_none_or(|hit| hit.member as usize != member);
            if !is_table {
                combine(&mut scratch.scores, &scratch.table, coefficients);
            }
            // A draw that holds the member's own value is worked out again with the spare's.
            while let Some(hit) = hits.next_if(|hit| hit.member as usize == member) {
                let term = |(values, coefficients): (&Vec<f64>, &[f64])| -> f64 {
                    let places = draws.seen_by(block.places.start + member, hit.draw);
                    places
                        .zip(coefficients.iter().cycle())
                        .map(|(place, coefficient)| coefficient * values[place])
                        .sum()
                };
                scratch.scores[hit.draw as usize] =
                    features.iter().zip(coefficients.chunks(rows_per_feature)).map(term).sum();
            }
            let scores = &if is_table { &scratch.table } else { &scratch.scores }[..width];
            null.tally = null.tally.merge(tally(scores, block.members[member].observed));
            if plan.outputs == Outputs::TallyAndMoments {
                add_powers(null, scores);
            }
        }
        run.check()?;
    }
    Ok(nulls)
}

/// Appends what the member at `place` multiplies each row of the table by. Returns the mean of
/// its score, about which the power sums will not cancel.
fn add_coefficients(
    coefficients: &mut Vec<f64>,
    block: &Block,
    place: usize,
    rows_per_feature: usize,
) -> f64 {
    let pool = block.pool;
    let unit = pool.units[place];
    let neighbours_per_row = (block.degree() / rows_per_feature) as f64;
    let mut expectation = 0.0;
    for (feature, (values, mean)) in pool.features.iter().zip(&pool.means).enumerate() {
        let coefficient = pool.form.coefficient(unit, feature);
        let start = coefficients.len();
        if block.is_even() {
            coefficients.push(coefficient);
        } else {
            coefficients.extend(pool.links(unit).map(|(_, weight)| coefficient * weight));
        }
        let mean_of_others = mean + (mean - values[place]) / (values.len() - 1) as f64;
        expectation += mean_of_others * neighbours_per_row * coefficients[start..].iter().sum::<f64>();
    }
    expectation
}

/// Looks up the features at the drawn places, in rows of `padded` cells.
fn fill_table(table: &mut Vec<f64>, block: &Block, draws: &Draws, rows_per_feature: usize, padded: usize) {
    table.resize(block.pool.features.len() * rows_per_feature * padded, 0.0);
    for (values, rows) in block.pool.features.iter().zip(table.chunks_mut(rows_per_feature * padded)) {
        let values = values.as_slice();
        rows.fill(0.0);
        // Even weights add all neighbours to one row.
        for (places, row) in draws.rows().zip((0..rows_per_feature).cycle()) {
            let cells = rows[row * padded..].iter_mut();
            cells.zip(places).for_each(|(cell, &place)| *cell += values[place as usize]);
        }
    }
}

/// Sets `scores` to the sum of the table's rows, each times its coefficient.
fn combine(scores: &mut [f64], table: &[f64], coefficients: &[f64]) {
    let scores = scores.as_chunks_mut().0;
    let table = table.as_chunks().0;
    let stride = scores.len();
    vectorised(
        #[inline(always)]
        || {
            for (at, scores) in scores.iter_mut().enumerate() {
                let mut sum = ExtraWide(table[at]) * ExtraWide::splat(coefficients[0]);
                for row in 1..coefficients.len() {
                    sum += ExtraWide(table[row * stride + at]) * ExtraWide::splat(coefficients[row]);
                }
                *scores = sum.0;
            }
        },
    );
}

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
    /// For each feature, a row for each neighbour; or if the weights are even, the sum for each degree.
    table: Vec<f64>,
    scores: Vec<f64>,
}

/// A row of the table, and what a member multiplies it by.
#[derive(Clone, Copy)]
struct Term {
    row: usize,
    coefficient: f64,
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
    let rows_per_feature = if block.is_even() { block.degree_count() } else { block.degree() };
    let mut terms = Vec::new();
    let mut ends = vec![0];
    let mut nulls = Vec::with_capacity(block.members.len());
    for place in block.places.clone() {
        nulls.push(Simulated::around(add_terms(&mut terms, block, place, rows_per_feature)));
        ends.push(terms.len());
    }
    for width in widths(plan.draws, block.degree() * features.len()) {
        draws.fill(stream, block.degree(), width, block.places.clone());
        draws.hits.sort_unstable();
        let padded = width.next_multiple_of(ExtraWide::WIDTH);
        fill_table(&mut scratch.table, block, draws, rows_per_feature, padded);
        scratch.scores.resize(padded, 0.0);
        let mut hits = draws.hits.iter().peekable();
        for (member, null) in nulls.iter_mut().enumerate() {
            let terms = &terms[ends[member]..ends[member + 1]];
            let is_table = matches!(terms, [Term { coefficient: 1.0, .. }])
                && hits.peek().is_none_or(|hit| hit.member as usize != member);
            if !is_table {
                combine(&mut scratch.scores, &scratch.table, terms);
            }
            // Where a draw holds the member's own value, the spare's takes its place.
            while let Some(hit) = hits.next_if(|hit| hit.member as usize == member) {
                if hit.row < block.members[member].degree {
                    let term = if block.is_even() { 0 } else { hit.row as usize };
                    for (values, terms) in features.iter().zip(terms.chunks(terms.len() / features.len())) {
                        let change = values[draws.spare] - values[block.places.start + member];
                        scratch.scores[hit.draw as usize] += terms[term].coefficient * change;
                    }
                }
            }
            let scores =
                &if is_table { &scratch.table[terms[0].row * padded..] } else { &scratch.scores }[..width];
            null.tally = null.tally.merge(tally(scores, block.members[member].observed));
            if plan.outputs == Outputs::TallyAndMoments {
                add_powers(null, scores);
            }
        }
        run.check()?;
    }
    Ok(nulls)
}

/// Appends the terms of the member at `place`, feature by feature. Returns the mean of its score, about
/// which the power sums will not cancel.
fn add_terms(terms: &mut Vec<Term>, block: &Block, place: usize, rows_per_feature: usize) -> f64 {
    let pool = block.pool;
    let unit = pool.units[place];
    let degree = pool.members[place].degree as usize;
    let mut expectation = 0.0;
    for (feature, (values, mean)) in pool.features.iter().zip(&pool.means).enumerate() {
        let coefficient = pool.form.coefficient(unit, feature);
        let first_row = feature * rows_per_feature;
        let total_weight = if block.is_even() {
            terms.push(Term { row: first_row + degree - block.degrees.start(), coefficient });
            degree as f64
        } else {
            let weights = || pool.links(unit).map(|(_, weight)| weight);
            terms.extend(
                weights()
                    .zip(first_row..)
                    .map(|(weight, row)| Term { row, coefficient: coefficient * weight }),
            );
            weights().sum()
        };
        let mean_of_others = mean + (mean - values[place]) / (values.len() - 1) as f64;
        expectation += mean_of_others * coefficient * total_weight;
    }
    expectation
}

/// Looks up the features at the drawn places, in rows of `padded` cells.
fn fill_table(table: &mut Vec<f64>, block: &Block, draws: &Draws, rows_per_feature: usize, padded: usize) {
    table.resize(block.pool.features.len() * rows_per_feature * padded, 0.0);
    for (values, rows) in block.pool.features.iter().zip(table.chunks_mut(rows_per_feature * padded)) {
        let values = values.as_slice();
        rows.fill(0.0);
        for (neighbour, places) in draws.rows().enumerate() {
            // With even weights, the first row sums as many neighbours as all have, and each later one more.
            let row = if block.is_even() {
                (neighbour + 1).saturating_sub(*block.degrees.start())
            } else {
                neighbour
            };
            if block.is_even() && row > 0 {
                rows.copy_within((row - 1) * padded..row * padded, row * padded);
            }
            let cells = rows[row * padded..].iter_mut();
            cells.zip(places).for_each(|(cell, &place)| *cell += values[place as usize]);
        }
    }
}

/// Sets `scores` to the sum of the `terms`.
fn combine(scores: &mut [f64], table: &[f64], terms: &[Term]) {
    let scores = scores.as_chunks_mut().0;
    let table = table.as_chunks().0;
    let stride = scores.len();
    vectorised(
        #[inline(always)]
        || {
            for (at, scores) in scores.iter_mut().enumerate() {
                let mut sum =
                    ExtraWide(table[terms[0].row * stride + at]) * ExtraWide::splat(terms[0].coefficient);
                for term in &terms[1..] {
                    sum += ExtraWide(table[term.row * stride + at]) * ExtraWide::splat(term.coefficient);
                }
                *scores = sum.0;
            }
        },
    );
}

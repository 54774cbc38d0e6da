//! Decides which units share a table of draws.

use std::ops::Range;

use moranspec_core::permutation::Ties;
use moranspec_core::weights::Weights;

use super::conditional::Linear;

/// A unit that can be tested. Its statistic is `weight` times what the kernels simulate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub unit: u32,
    pub degree: u32,
    /// Whether all its weights equal `weight`, which is otherwise 1.
    pub is_even: bool,
    pub weight: f64,
    pub observed: Ties<f64>,
}

/// The most members of a block.
///
/// Members share their simulation error, which widens the spread between seeds in the number of
/// significant units. That error shrinks as draws grow, so blocks may grow. Small jobs gain
/// nothing from sharing and do without.
fn block_size(units: usize, draws: usize) -> usize {
    let growth = draws as f64 / 499.0;
    (24.0 * growth.sqrt()).max(5.4 * growth).min(units as f64 * draws as f64 / 2e5).max(1.0) as usize
}

/// The testable units block after block, the span of each block, and the other units whose values
/// can be drawn.
pub(super) fn deal(statistic: &Linear, draws: usize) -> (Vec<Member>, Vec<Range<usize>>, Vec<usize>) {
    let largest: Vec<f64> = statistic
        .features
        .iter()
        .map(|values| values.iter().fold(0.0, |most, value| value.abs().max(most)))
        .collect();
    let (mut sorted, mut bystanders) = (Vec::with_capacity(statistic.graph.len()), Vec::new());
    for unit in (0..statistic.graph.len()).filter(|&unit| !statistic.features[0][unit].is_nan()) {
        match member(statistic, unit, &largest) {
            Some(member) => sorted.push(member),
            None => bystanders.push(unit),
        }
    }
    let class = |member: &Member| (member.degree, member.is_even);
    sorted.sort_unstable_by(|a, b| class(a).cmp(&class(b)).then(a.observed.low.total_cmp(&b.observed.low)));
    // Dealt like cards, a block spans all scores, so few of its members lie near any one cut-off.
    let (size, mut members, mut spans) =
        (block_size(sorted.len(), draws), Vec::with_capacity(sorted.len()), Vec::new());
    for alike in sorted.chunk_by(|a, b| class(a) == class(b)) {
        let hands = alike.len().div_ceil(size);
        for hand in 0..hands {
            let start = members.len();
            members.extend(alike[hand..].iter().step_by(hands));
            spans.push(start..members.len());
        }
    }
    (members, spans, bystanders)
}

fn member(statistic: &Linear, unit: usize, largest: &[f64]) -> Option<Member> {
    let first = statistic.others(unit).next()?.1;
    let is_even = statistic.others(unit).all(|(_, weight)| weight == first);
    let (mut observed, mut magnitude, mut degree) = (0.0, 0.0, 0);
    for (feature, (values, largest)) in statistic.features.iter().zip(largest).enumerate() {
        let (mut lag, mut size) = (0.0, 0.0);
        degree = 0;
        for (j, weight) in statistic.others(unit) {
            let weight = if is_even { 1.0 } else { weight };
            (lag, size, degree) = (lag + weight * values[j], size + weight.abs(), degree + 1);
        }
        let coefficient = (statistic.coefficient)(unit, feature);
        observed += coefficient * lag;
        magnitude += coefficient.abs() * size * largest;
    }
    let ties = Ties::around(observed, magnitude);
    (!observed.is_nan()).then_some(Member {
        unit: unit as u32,
        degree,
        is_even,
        weight: if is_even { first } else { 1.0 },
        observed: ties,
    })
}

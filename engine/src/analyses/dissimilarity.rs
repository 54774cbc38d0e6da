//! The dissimilarity index of segregation (Duncan and Duncan 1955), and the shares whose Moran's I is set beside it.

use moranspec_core::Error as CoreError;

use crate::weights::PreparedWeights;
use crate::{Error, Result, Run};

/// What a group is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The rest of each unit's total.
    Classical,
    /// The whole total.
    Population,
    /// A second group.
    Groups,
}

/// An index of dissimilarity.
#[derive(Clone, Copy, Debug)]
pub struct Index {
    /// The index.
    pub index: f64,
    /// The most that it can be.
    pub maximum: f64,
}

/// The index of the counts of a `group` against the `reference` counts. A unit that misses either
/// is passed over.
pub fn index(group: &[f64], reference: &[f64], form: Form) -> Result<Index> {
    Error::unless_length(group.len(), reference.len())?;
    let counts = group
        .iter()
        .zip(reference)
        .map(|(&a, &b)| if a.is_nan() || b.is_nan() { (0.0, 0.0) } else { (a, b) });
    let up_to_one = |index| Index { index, maximum: 1.0 };
    match form {
        Form::Classical => classical(counts).map(up_to_one),
        Form::Groups => between(counts).map(up_to_one),
        Form::Population => against_population(counts),
    }
}

/// The share that a unit without people is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmptyShare {
    /// The plain mean of its neighbours', spreading inwards where empty units touch.
    Neighbours,
    /// That of the whole map.
    Overall,
    /// None.
    Missing,
}

/// The share of the `group` in each unit's `total`; NaN where there is none.
pub fn shares(
    run: &Run,
    weights: &PreparedWeights,
    group: &[f64],
    total: &[f64],
    rule: EmptyShare,
) -> Result<Vec<f64>> {
    Error::unless_length(weights.units(), group.len())?;
    Error::unless_length(weights.units(), total.len())?;
    let mut shares: Vec<f64> = group.iter().zip(total).map(|(group, total)| group / total).collect();
    let empty: Vec<usize> = (0..total.len()).filter(|&unit| total[unit] == 0.0).collect();
    match rule {
        EmptyShare::Neighbours if !empty.is_empty() => {
            fill_from_neighbours(run, weights, &mut shares, empty)?
        }
        EmptyShare::Overall => {
            let known_sum = |counts: &[f64]| -> f64 {
                (0..counts.len()).filter(|&unit| !shares[unit].is_nan()).map(|unit| counts[unit]).sum()
            };
            let overall = known_sum(group) / known_sum(total);
            empty.into_iter().for_each(|unit| shares[unit] = overall);
        }
        _ => {}
    }
    Ok(shares)
}

/// Each round fills the `empty` units that have a neighbour with a share.
fn fill_from_neighbours(
    run: &Run,
    weights: &PreparedWeights,
    shares: &mut [f64],
    mut empty: Vec<usize>,
) -> Result<()> {
    let links = weights.stored.bare_links()?;
    let either_way = links.symmetric_part()?;
    let mut is_waiting = vec![false; shares.len()];
    empty.iter().for_each(|&unit| is_waiting[unit] = true);
    while !empty.is_empty() {
        let mean_around = |&unit: &usize| {
            let known =
                || links.neighbours(unit).iter().map(|&j| shares[j as usize]).filter(|share| !share.is_nan());
            (unit, known().sum::<f64>() / known().count() as f64)
        };
        let filled: Vec<(usize, f64)> =
            empty.iter().map(mean_around).filter(|(_, mean)| !mean.is_nan()).collect();
        for &(unit, mean) in &filled {
            shares[unit] = mean;
            is_waiting[unit] = false;
        }
        // Only those beside a unit that was just filled can be next.
        let beside = filled.iter().flat_map(|&(unit, _)| either_way.neighbours(unit));
        empty = beside.map(|&unit| unit as usize).filter(|&unit| is_waiting[unit]).collect();
        empty.sort_unstable();
        empty.dedup();
        run.check()?;
    }
    Ok(())
}

/// `Σ |a_i / a - b_i / b| / 2` over the `(a_i, b_i)` counts of two groups in each unit.
///
/// Fails on a negative count, or if a group has nobody.
fn between(counts: impl Iterator<Item = (f64, f64)> + Clone) -> Result<f64> {
    let mut first = 0.0;
    let mut second = 0.0;
    for (unit, (a, b)) in counts.clone().enumerate() {
        if !(a >= 0.0 && b >= 0.0 && (a + b).is_finite()) {
            return Err(CoreError::Count { unit }.into());
        }
        first += a;
        second += b;
    }
    if first == 0.0 || second == 0.0 {
        return Err(Error::OneGroupOnly);
    }
    Ok(0.5 * counts.map(|(a, b)| (a / first - b / second).abs()).sum::<f64>())
}

/// The classical index from 0 to 1, of a group against the rest, from `(group, total)` counts.
fn classical(counts: impl Iterator<Item = (f64, f64)> + Clone) -> Result<f64> {
    between(counts.map(|(group, total)| (group, total - group)))
}

/// The index of a group against the whole population, which can reach 1 less the group's share.
fn against_population(counts: impl Iterator<Item = (f64, f64)> + Clone) -> Result<Index> {
    let index = classical(counts.clone())?;
    let group: f64 = counts.clone().map(|(group, _)| group).sum();
    let total: f64 = counts.map(|(_, total)| total).sum();
    let maximum = 1.0 - group / total;
    Ok(Index { index: index * maximum, maximum })
}

//! Tests each pair on the units that have both its values.

use super::sample::PairedUnits;
use super::{Pair, Variables};
use crate::runtime::memory;
use crate::weights::PreparedWeights;
use crate::{Result, Run};

/// The tests of many pairs.
#[derive(Clone, Debug)]
pub struct Association {
    /// For each variable of x in turn, its pairs with each of y, or with each later one of x. There is
    /// no test if a variable is constant, or if too few linked units have both.
    pub pairs: Vec<Option<Pair>>,
    /// The most units that a pair lacks.
    pub most_missing: usize,
}

/// Tests each variable of `x` against each of `y`, or without `y` against each other.
///
/// Variables that lack the same units are tested together, and each of their spectra is computed once.
pub fn test(
    run: &Run,
    weights: &PreparedWeights,
    x: &Variables,
    y: Option<&Variables>,
) -> Result<Association> {
    let count = x.table.variables;
    // The pairs that come before those of a variable.
    let pairs_before = |variable: usize| match y {
        Some(y) => variable * y.table.variables,
        None => variable * (2 * count - variable).saturating_sub(1) / 2,
    };
    let place = |i: usize, j: usize| match y {
        Some(_) => pairs_before(i) + j,
        None => pairs_before(i.min(j)) + i.abs_diff(j) - 1,
    };
    // The result is copied for the caller, column by column.
    memory::require(2.0 * size_of::<Option<Pair>>() as f64 * pairs_before(count) as f64, "So many pairs")?;
    let mut found = Association { pairs: vec![None; pairs_before(count)], most_missing: 0 };
    let x_groups = x.by_missing(run, weights.units())?;
    let y_groups = y.map(|y| y.by_missing(run, weights.units())).transpose()?;
    for (index, left) in x_groups.iter().enumerate() {
        for right in y_groups.as_deref().unwrap_or(&x_groups[index..]) {
            let is_one_group = std::ptr::eq(left, right);
            if is_one_group && left.variables.len() < 2 {
                continue;
            }
            let mut is_missing = vec![false; weights.units()];
            left.missing.iter().chain(&right.missing).for_each(|&unit| is_missing[unit as usize] = true);
            found.most_missing = found.most_missing.max(is_missing.iter().filter(|&&is| is).count());
            let Some(sample) = PairedUnits::new(run, weights, &is_missing)? else { continue };
            let left = sample.side(run, x, &left.variables)?;
            let right =
                (!is_one_group).then(|| sample.side(run, y.unwrap_or(x), &right.variables)).transpose()?;
            sample
                .test_pairs(run, &left, right.as_ref(), |i, j, pair| found.pairs[place(i, j)] = Some(pair))?;
        }
    }
    Ok(found)
}

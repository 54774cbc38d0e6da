//! Tests each pair on the units that have both its values.

use super::Variables;
use super::block::Block;
use super::classes::Classes;
use super::effective_size::{CorrelationTest, Smoothness};
use super::gaps::{self, Scores};
use crate::runtime::memory;
use crate::statistics::bivariate::Squares;
use crate::weights::{Graph, LinkForm, PreparedWeights};
use crate::{Error, Result, Run};

/// The most values in a block of variables, which is all of a sparse table that is ever dense...
const BLOCK_VALUES: usize = 1 << 23;
/// ...and the most variables, so that a product of two blocks soon ends.
const BLOCK_VARIABLES: usize = 512;
const FEWEST_UNITS: usize = 4;

/// Variables are scaled to length 1.
const UNIT_LENGTHS: Squares = Squares { x: 1.0, y: 1.0 };

/// The test of one pair.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// Pearson's correlation.
    pub correlation: f64,
    /// Lee's L.
    pub lee: f64,
    /// The test of the correlation.
    pub test: CorrelationTest,
}

/// The tests of many pairs.
#[derive(Clone, Debug)]
pub struct Association {
    /// For each variable of x in turn, its pairs with each of y, or with each later one of x. There is
    /// no test if a variable is constant, or if too few linked units have both.
    pub pairs: Vec<Option<Pair>>,
    /// The most units that a pair lacks.
    pub most_missing: usize,
}

/// The units that some pair has, in an order that keeps neighbours in cache.
struct Map<'a> {
    units: &'a [u32],
    weights: &'a PreparedWeights<'a>,
    matrix: &'a Graph<'a>,
    row_squares: f64,
    classes: Classes,
}

/// Tests each variable of `x` against each of `y`, or without `y` against each other. The units are in the
/// order of their ids when sorted by `id_ranks`.
pub fn test(
    run: &Run,
    weights: &PreparedWeights,
    id_ranks: &[u32],
    x: &Variables,
    y: Option<&Variables>,
) -> Result<Association> {
    let count = x.table.variables;
    // The pairs that come before those of a variable.
    let pairs_before = |variable: usize| match y {
        Some(y) => variable * y.table.variables,
        None => variable * (2 * count - variable).saturating_sub(1) / 2,
    };
    // The result is copied for the caller, column by column.
    memory::require(2.0 * size_of::<Option<Pair>>() as f64 * pairs_before(count) as f64, "So many pairs")?;
    Error::unless_length(weights.units(), id_ranks.len())?;
    let units = paired_units(run, weights, x, y)?;
    let all_units = weights.units();
    let mut found =
        Association { pairs: vec![None; pairs_before(count)], most_missing: all_units - units.len() };
    if units.len() < FEWEST_UNITS {
        return Ok(found);
    }
    let weights = &weights.select(&units)?;
    let matrix = &weights.matrix_for(LinkForm::Lags)?;
    matrix.require_non_negative("A test of association")?;
    let Ok(row_squares) = matrix.squared_row_sums() else { return Ok(found) };
    let id_ranks: Vec<u32> = units.iter().map(|&unit| id_ranks[unit as usize]).collect();
    let map =
        Map { units: &units, weights, matrix, row_squares, classes: Classes::new(run, matrix, &id_ranks)? };
    map.test_pairs(run, x, y, |i, j, shared, pair| {
        found.most_missing = found.most_missing.max(all_units - shared);
        found.pairs[pairs_before(i) + if y.is_some() { j } else { j - i - 1 }] = pair;
    })?;
    Ok(found)
}

fn paired_units(
    run: &Run,
    weights: &PreparedWeights,
    x: &Variables,
    y: Option<&Variables>,
) -> Result<Vec<u32>> {
    let in_x = x.counts(run, weights.units())?;
    let in_y = y.map(|y| y.counts(run, weights.units())).transpose()?;
    let mut units = weights.stored.compact_order();
    units.retain(|&unit| match &in_y {
        Some(in_y) => in_x[unit as usize] > 0 && in_y[unit as usize] > 0,
        None => in_x[unit as usize] > 1,
    });
    Ok(units)
}

impl Map<'_> {
    fn block(&self, run: &Run, source: &Variables, first: usize, size: usize) -> Result<Block> {
        let mut block = Block::default();
        for variable in first..source.table.variables.min(first + size) {
            block.push(&source.read(variable, self.units)?, self.matrix, &self.classes)?;
            run.check()?;
        }
        Ok(block)
    }

    /// Gives `record` the numbers of the variables of each pair, the units that they share, and their test.
    fn test_pairs(
        &self,
        run: &Run,
        x: &Variables,
        y: Option<&Variables>,
        mut record: impl FnMut(usize, usize, usize, Option<Pair>),
    ) -> Result<()> {
        let others = y.unwrap_or(x);
        let length = self.units.len().max(self.classes.count());
        let size = (BLOCK_VALUES / length).clamp(1, BLOCK_VARIABLES);
        let widest = size.min(x.table.variables.max(others.table.variables));
        memory::require(
            (72 * length * widest + 200 * length + 96 * widest * widest) as f64,
            "A block of variables",
        )?;
        for x_first in (0..x.table.variables).step_by(size) {
            let left = self.block(run, x, x_first, size)?;
            for y_first in (if y.is_some() { 0 } else { x_first }..others.table.variables).step_by(size) {
                run.report(x_first as f64 / x.table.variables as f64)?;
                let is_other = y.is_some() || y_first != x_first;
                let right = is_other.then(|| self.block(run, others, y_first, size)).transpose()?;
                let is_pair = |i: usize, j: usize| is_other || i < j;
                self.test_blocks(
                    run,
                    &left,
                    right.as_ref().unwrap_or(&left),
                    &is_pair,
                    |i, j, shared, pair| record(x_first + i, y_first + j, shared, pair),
                )?;
            }
        }
        Ok(())
    }

    fn test_blocks(
        &self,
        run: &Run,
        x: &Block,
        y: &Block,
        is_pair: &(dyn Fn(usize, usize) -> bool + Sync),
        mut record: impl FnMut(usize, usize, usize, Option<Pair>),
    ) -> Result<()> {
        let units = self.units.len() as f64;
        let correlations = x.products(y, |block| &block.values);
        let lag_products = x.products(y, |block| &block.lags);
        let overlaps = x.products(y, |block| &block.profiles);
        let has_gaps =
            |i: usize, j: usize| is_pair(i, j) && x.about[i].present.min(y.about[j].present) < units;
        let is_complete = x.about.iter().chain(&y.about).all(|about| about.present == units);
        let with_gaps =
            if is_complete { Vec::new() } else { gaps::scores(run, self.weights, x, y, has_gaps)? };
        for (i, own) in x.about.iter().enumerate() {
            for (j, other) in y.about.iter().enumerate().filter(|&(j, _)| is_pair(i, j)) {
                let scores = with_gaps.get(i + j * x.about.len()).copied().flatten().unwrap_or(Scores {
                    units,
                    correlation: correlations[(i, j)],
                    lee: UNIT_LENGTHS.lee(lag_products[(i, j)], units, self.row_squares),
                });
                let skewness_product = own.skewness * other.skewness;
                let is_testable =
                    scores.units >= FEWEST_UNITS as f64 && (skewness_product + scores.lee).is_finite();
                // Each profile is of a variable's own units, of which the pair has only some. This
                // factor is right for noise and for holes, and cautious for scattered gaps in smooth maps.
                let scale = (own.present * other.present).sqrt() / scores.units;
                let smoothness = Smoothness {
                    overlap: scale * overlaps[(i, j)],
                    lengths: scale * own.profile_length * other.profile_length,
                };
                let correlation = scores.correlation.clamp(-1.0, 1.0);
                let pair = is_testable.then(|| Pair {
                    correlation,
                    lee: scores.lee,
                    test: CorrelationTest::new(correlation, smoothness, skewness_product, scores.units),
                });
                record(i, j, scores.units as usize, pair);
            }
        }
        Ok(())
    }
}

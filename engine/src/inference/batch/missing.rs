//! Tests variables with missing values, on the subset of the weights that remains.
//!
//! Variables that lack the same units, as all do where a spot has failed, share those weights.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::OnceLock;

use super::tester::{Scratch, Tester};
use super::{Job, Row, Status};
use crate::data::{Column, Extract, LEFT_OUT, Table, VariableSums};
use crate::inference::global::Scorer;
use crate::weights::{Islands, PreparedWeights};
use crate::{Error, Result, Run};

/// Variables that lack the same units are split into at most this many blocks, for the threads...
const MOST_BLOCKS: usize = 16;
/// ...of at least this many each, since every block takes its subset afresh.
const FEWEST_VARIABLES: usize = 32;
/// Smaller maps fit the cache in any order, and keep their own.
const FEWEST_TO_REORDER: usize = 2048;

pub(super) struct SubsetTester<'a> {
    run: &'a Run,
    weights: &'a PreparedWeights<'a>,
    job: Job<'a>,
    reordered: OnceLock<Result<Reordered>>,
}

/// The weights in an order that keeps neighbours in cache, which halves the time of each subset.
struct Reordered {
    /// The caller's unit for each of their own.
    units: Vec<u32>,
    weights: PreparedWeights<'static>,
}

impl<'a> SubsetTester<'a> {
    pub fn new(run: &'a Run, weights: &'a PreparedWeights, job: Job<'a>) -> Self {
        Self { run, weights, job, reordered: OnceLock::new() }
    }

    /// Fills those `rows` of `table` that are [`Status::Incomplete`].
    pub fn complete(&self, table: &Table, rows: &mut [Row]) -> Result<()> {
        let incomplete = (0..rows.len()).filter(|&variable| rows[variable].status == Status::Incomplete);
        let alike = lacking_alike(self.run, table, incomplete)?;
        let size = |alike: &[usize]| alike.len().div_ceil(MOST_BLOCKS).max(FEWEST_VARIABLES);
        let blocks: Vec<&[usize]> = alike.iter().flat_map(|alike| alike.chunks(size(alike))).collect();
        let draws = self.job.draws(self.weights.units())?;
        let cost = blocks.len() as f64 * self.weights.stored.links() as f64 * (40.0 + draws as f64);
        let tested = self.run.blocks(blocks.len(), cost, Scratch::default, |scratch, block| {
            let columns: Vec<Column> = blocks[block].iter().map(|&variable| table.column(variable)).collect();
            let missing = columns[0].missing_units().len() as u32;
            Ok(self.test_alike(&columns, scratch)?.into_iter().map(move |row| Row { missing, ..row }))
        })?;
        for (&variable, row) in alike.iter().flatten().zip(tested.into_iter().flatten()) {
            rows[variable] = row;
        }
        Ok(())
    }

    /// Tests `columns` that all lack the same units.
    fn test_alike(&self, columns: &[Column], scratch: &mut Scratch) -> Result<Vec<Row>> {
        let reordered = self.reordered.get_or_init(|| {
            let count = self.weights.units();
            let units = if count < FEWEST_TO_REORDER {
                (0..count as u32).collect()
            } else {
                self.weights.stored.compact_order()
            };
            Ok(Reordered { weights: self.weights.select(&units)?, units })
        });
        let reordered = reordered.as_ref().map_err(Error::clone)?;
        // The place of each of the caller's units in the subset, and the reordered unit at each place.
        let mut places = vec![0; reordered.units.len()];
        let mut kept = Vec::with_capacity(places.len());
        columns[0].missing_units().iter().for_each(|&unit| places[unit as usize] = LEFT_OUT);
        for (&unit, own) in reordered.units.iter().zip(0..) {
            if places[unit as usize] != LEFT_OUT {
                places[unit as usize] = kept.len() as u32;
                kept.push(own);
            }
        }
        let extract = |column: &Column| column.among(&places, kept.len());
        let tested = reordered.weights.select(&kept).and_then(|weights| {
            let scorer = Scorer::new(self.job.statistic, &weights, Islands::LeftOut)?;
            let tester = Tester::new(self.run, &scorer, self.job)?;
            let mut rows = Vec::new();
            for block in columns.chunks(tester.block_size()) {
                let extracts: Vec<Extract> = block.iter().map(extract).collect();
                rows.extend(
                    tester.test_block(scratch, &extracts.iter().map(Extract::column).collect::<Vec<_>>())?,
                );
                self.run.check()?;
            }
            Ok(rows)
        });
        tested.or_else(|error| {
            let by_weights = Row::after(error)?;
            // A fault of the values is a clearer cause than the lack of links that may come with it.
            let row = |column: &Column| {
                let values = extract(column).column().dense(kept.len()).into_owned();
                VariableSums::of(&values, 0, self.job.statistic.origin())
                    .map_or_else(Row::after, |_| Ok(by_weights))
            };
            columns.iter().map(row).collect()
        })
    }
}

/// The `variables` in sets, within which all lack the same units.
pub(crate) fn lacking_alike(
    run: &Run,
    table: &Table,
    variables: impl Iterator<Item = usize>,
) -> Result<Vec<Vec<usize>>> {
    let missing = |variable: usize| table.column(variable).missing_units();
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let key = |variable: usize| run.check().map(|()| (hasher.hash_one(missing(variable)), variable));
    let mut keyed: Vec<(u64, usize)> = variables.map(key).collect::<Result<_>>()?;
    keyed.sort_unstable();
    let sets = keyed.chunk_by(|a, b| a.0 == b.0 && missing(a.1) == missing(b.1));
    Ok(sets.map(|alike| alike.iter().map(|&(_, variable)| variable).collect()).collect())
}

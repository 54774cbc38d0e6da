//! Goes through a table: first its complete variables, and then those with missing values.

use super::missing::SubsetTester;
use super::tester::{Scratch, Tester};
use super::{Job, Row};
use crate::data::Table;
use crate::inference::global::{Permutations, Scorer};
use crate::weights::{Islands, PreparedWeights};
use crate::{Error, Result, Run};

/// Tests every variable of `table`.
pub fn test(run: &Run, weights: &PreparedWeights, table: &Table, job: Job) -> Result<Vec<Row>> {
    if job.statistic.form().variables() != 1 {
        return Err(Error::NeedsTwoVariables);
    }
    let draws = job.draws(weights.units())?;
    let scorer = Scorer::new(job.statistic, weights, Islands::LeftOut)?;
    let tester = Tester::new(run, &scorer, job)?;
    let subsets = SubsetTester::new(run, weights, job);
    let per_block = tester.block_size();
    let mut rows = Vec::new();
    table.for_each_part(weights.units(), |part| {
        let cost = part.stored_values().len() as f64 * 4.0 * (1.0 + draws as f64);
        let blocks =
            run.blocks(part.variables.div_ceil(per_block), cost, Scratch::default, |scratch, block| {
                let variables = block * per_block..part.variables.min((block + 1) * per_block);
                tester
                    .test_block(scratch, &variables.map(|variable| part.column(variable)).collect::<Vec<_>>())
            })?;
        let first = rows.len();
        rows.extend(blocks.into_iter().flatten());
        // Supplied permutations are of all units, and so of no use on fewer.
        if matches!(job.permutations, Some(Permutations::Supplied(_))) {
            return Ok(());
        }
        subsets.complete(part, &mut rows[first..])
    })?;
    Ok(rows)
}

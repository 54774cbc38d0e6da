//! Tests of many variables.

use extendr_api::prelude::*;
use moranspec_engine::data::labels::Labels;
use moranspec_engine::data::table::{Orientation, Storage, Table};
use moranspec_engine::inference::batch::{self, Job, Status};
use moranspec_engine::runtime::memory::{self, Work};

use crate::choices::{alternative_named, choose, permutations_of, statistic_named};
use crate::failure::answer;
use crate::fields::{RunSettings, StoredWeights, doubles_of, indices_of};
use crate::values::{column, factor, integers, record};

/// `values` is a dense matrix, or with `starts` and `rows` a sparse one. `units` gives the unit of
/// each of a variable's values, from 0, or is NULL if they are in order.
#[extendr]
fn batch(
    w: StoredWeights,
    statistic: &str,
    values: Robj,
    starts: Robj,
    rows: Robj,
    variables: usize,
    orientation: &str,
    units: Robj,
    alternative: &str,
    nsim: usize,
    seed: f64,
    permutations: Option<&[i32]>,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let values = doubles_of(&values, "x")?;
        let storage = if starts.is_null() {
            Storage::Dense(values)
        } else {
            Storage::Sparse {
                starts: indices_of(&starts, "starts")?,
                rows: indices_of(&rows, "rows")?,
                values,
            }
        };
        // The rows of the result, and the variables that are laid out at once.
        memory::room(300.0 * variables as f64 + (24.0 * values.len() as f64).min(1.5e8))?;
        let orientation =
            choose(orientation, &[("columns", Orientation::Columns), ("rows", Orientation::Rows)])?;
        let table = Table { storage, variables, orientation, units: indices_of(&units, "units")? };
        let job = Job {
            statistic: statistic_named(statistic)?,
            alternative: alternative_named(alternative)?,
            permutations: (nsim > 0 || permutations.is_some())
                .then(|| permutations_of(permutations, nsim, seed)),
        };
        let rows = batch::test(&run.start(), &w.read_for(Work::Heavy)?, &table, job)?;
        Ok(record!(
            statistic = column(&rows, |row| row.statistic),
            expectation = column(&rows, |row| row.expectation),
            variance = column(&rows, |row| row.variance),
            z = column(&rows, |row| row.z),
            skewness = column(&rows, |row| row.skewness),
            leading_values = column(&rows, |row| row.leading_values),
            p = column(&rows, |row| row.p_value),
            draws = integers(&rows.iter().map(|row| row.draws).collect::<Vec<_>>()),
            status = factor(&statuses(rows.iter().map(|row| row.status))),
        ))
    })
}

fn statuses(of_rows: impl Iterator<Item = Status>) -> Labels {
    use Status::{Constant, Incomplete, Infinite, Tested, TooFew, Untestable};
    Labels::new(
        &["tested", "constant", "too_few", "untestable", "infinite", "incomplete"],
        [Tested, Constant, TooFew, Untestable, Infinite, Incomplete],
        of_rows.map(Some),
    )
}

extendr_module! {
    mod batch;
    fn batch;
}

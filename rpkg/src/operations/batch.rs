//! Tests of many variables.

use extendr_api::prelude::*;
use moranspec_engine::analyses::genes::{self, Exposure, GeneJob};
use moranspec_engine::data::Labels;
use moranspec_engine::inference::batch::{self, Job, Status};
use moranspec_engine::inference::global::Permutations;
use moranspec_engine::runtime::{Work, memory};

use crate::choices::statistic_named;
use crate::failure::answer;
use crate::fields::{Fields, StoredWeights};
use crate::settings::{RunSettings, TestSettings};
use crate::values::{column, factor, integers, record};

/// `x` is a table; see [`Fields::table`]. `known` may have the parts of an [`Exposure`], and `id_ranks` to
/// test on many scales.
#[extendr]
fn batch(
    w: StoredWeights,
    statistic: &str,
    x: Fields,
    known: Fields,
    test: TestSettings,
    run: RunSettings,
) -> Robj {
    answer(|| {
        let table = x.table()?;
        // The rows of the result.
        memory::room(300.0 * table.variables as f64)?;
        let permutations =
            Some(test.permutations()?).filter(|all| !matches!(all, Permutations::Seeded { draws: 0, .. }));
        let job =
            Job { statistic: statistic_named(statistic)?, alternative: test.alternative()?, permutations };
        let exposure = Exposure {
            sizes: known.doubles("sizes")?,
            classes: known.indices("classes")?,
            numbers: known.doubles("numbers")?,
        };
        let id_ranks = Some(known.indices("id_ranks")?).filter(|ranks| !ranks.is_empty());
        let run = run.start();
        let weights = w.read_for(Work::Listed)?;
        let rows = if exposure.is_empty() && id_ranks.is_none() {
            batch::test(&run, &weights, &table, job)?
        } else {
            genes::test(&run, &weights, &table, GeneJob { alternative: job.alternative, exposure, id_ranks })?
        };
        Ok(record!(
            statistic = column(&rows, |row| row.statistic),
            expectation = column(&rows, |row| row.expectation),
            variance = column(&rows, |row| row.variance),
            z = column(&rows, |row| row.z),
            skewness = column(&rows, |row| row.skewness),
            leading_values = column(&rows, |row| row.leading_values),
            p = column(&rows, |row| row.p_value),
            draws = integers(&rows.iter().map(|row| row.draws).collect::<Vec<_>>()),
            missing = column(&rows, |row| row.missing.into()),
            scale = column(&rows, |row| row.scale),
            follow_totals = known.flag("checks_totals") && genes::follow_totals(&run, &weights, &table, job)?,
            status = factor(&statuses(rows.iter().map(|row| row.status))),
        ))
    })
}

fn statuses(of_rows: impl Iterator<Item = Status>) -> Labels {
    use Status::{Constant, Incomplete, Infinite, Negative, Tested, TooFew, TooRare, Untestable};
    Labels::new(
        &["tested", "constant", "too_few", "untestable", "infinite", "incomplete", "negative", "too_rare"],
        [Tested, Constant, TooFew, Untestable, Infinite, Incomplete, Negative, TooRare],
        of_rows.map(Some),
    )
}

extendr_module! {
    mod batch;
    fn batch;
}

//! Tests of many variables.

use extendr_api::Robj;
use moranspec_engine::Result;
use moranspec_engine::batch::{self, Job, Storage, Table};

use crate::arguments::Arguments;
use crate::values::columns;

pub fn batch(arguments: &Arguments) -> Result<Robj> {
    let storage = if arguments.has("starts") {
        Storage::Sparse(arguments.indices("starts")?, arguments.indices("rows")?, arguments.doubles("x")?)
    } else {
        Storage::Dense(arguments.doubles("x")?)
    };
    let table = Table {
        storage,
        variables: arguments.count("variables")?,
        has_variables_in_rows: arguments.flag("in_rows"),
        units: arguments.indices("units")?,
    };
    let source =
        if arguments.has("seed") || arguments.has("permutations") { Some(arguments.source()?) } else { None };
    let job = Job { pairing: arguments.pairing()?, options: arguments.test_options()?, source };
    let rows = batch::test(&arguments.run()?, &arguments.weights()?, &table, job)?;
    Ok(columns(rows.len(), |index| {
        let row = rows[index];
        let [statistic, expectation, variance] = row.estimate;
        [
            statistic,
            expectation,
            variance,
            row.p_value,
            row.excess_skew,
            row.draws.into(),
            (row.status as u8).into(),
        ]
    }))
}

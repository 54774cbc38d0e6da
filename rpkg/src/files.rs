//! Weights files and tables of links.

use extendr_api::prelude::*;
use moranspec_engine::Result;
use moranspec_engine::formats::columns::Columns;

use crate::arguments::Arguments;
use crate::values::positions;

pub fn link_columns(arguments: &Arguments) -> Result<Robj> {
    let columns = Columns::of(&arguments.object("names")?.as_str_vector().unwrap_or_default())?;
    Ok(positions([columns.from, columns.to].into_iter().chain(columns.weight)))
}

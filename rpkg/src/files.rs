//! Weights from files, tables of links and coordinates.

use std::path::Path;

use extendr_api::prelude::*;
use moranspec_engine::Result;
use moranspec_engine::formats::columns::Columns;
use moranspec_engine::formats::{self, write};
use moranspec_engine::neighbours::{self, Reach, Surface};

use crate::arguments::Arguments;
use crate::values::{integers, positions, record};
use crate::weights::stored;

fn strings<'a>(arguments: &'a Arguments, name: &str) -> Result<Vec<&'a str>> {
    Ok(arguments.object(name)?.as_str_vector().unwrap_or_default())
}

/// `numeric` holds the positions, from 0, of the numeric columns.
pub fn link_columns(arguments: &Arguments) -> Result<Robj> {
    let (names, numeric) = (strings(arguments, "names")?, arguments.indices("numeric")?);
    let mut columns = Columns::of(&names)?;
    columns.weight =
        columns.weight.filter(|&column| !columns.is_weight_guessed || numeric.contains(&(column as u32)));
    Ok(record!(
        roles = positions([columns.from, columns.to].into_iter().chain(columns.weight)),
        note = Vec::from_iter(columns.note(&names))
    ))
}

pub fn read_file(arguments: &Arguments) -> Result<Robj> {
    let parsed = formats::read(&arguments.run()?, Path::new(arguments.text("path")?))?;
    Ok(record!(
        rows = stored(&parsed.graph),
        ids = parsed.ids,
        places = integers(&parsed.places),
        place_name = parsed.place_name,
        claimed = Vec::from_iter(parsed.claimed.map(|units| units as i32)),
        note = Vec::from_iter(parsed.note),
    ))
}

pub fn write_file(arguments: &Arguments) -> Result<Robj> {
    let formats = [("gal", write::Format::Gal), ("gwt", write::Format::Gwt), ("mtx", write::Format::Market)];
    write::to_file(
        &arguments.run()?,
        &arguments.weights()?.matrix()?,
        &strings(arguments, "labels")?,
        arguments.choice("format", &formats)?,
        arguments.flag("gzip"),
        Path::new(arguments.text("path")?),
    )
    .map(Robj::from)
}

pub fn link_points(arguments: &Arguments) -> Result<Robj> {
    let surfaces = [("flat", Surface::Flat), ("sphere", Surface::Sphere), ("ellipsoid", Surface::Ellipsoid)];
    let reach = if arguments.has("k") {
        Reach::Nearest(arguments.count("k")?)
    } else {
        Reach::Within(arguments.number("distance")?)
    };
    let (coordinates, units) = (arguments.doubles("coordinates")?, arguments.count("units")?);
    let surface = arguments.choice("surface", &surfaces)?;
    Ok(stored(&neighbours::link(
        &arguments.run()?,
        coordinates,
        units,
        surface,
        reach,
        arguments.flag("has_distances"),
    )?))
}

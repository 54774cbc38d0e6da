//! Building, restyling and describing weights.

use extendr_api::Robj;
use moranspec_core::weights::{Contiguity, Grid, Weights};
use moranspec_engine::graph::{Builder, Built, Coded, Coding, Graph};
use moranspec_engine::variable::require_length;
use moranspec_engine::{Error, Result};

use crate::arguments::Arguments;
use crate::lists;
use crate::values::{integers, numbers, positions, record};

pub fn stored(graph: &Graph) -> Robj {
    let (offsets, columns, values, factors) = graph.parts();
    record!(
        offsets = integers(offsets),
        columns = integers(columns),
        values = numbers(values),
        factors = numbers(factors)
    )
}

pub fn built(built: &Built) -> Robj {
    record!(rows = stored(&built.graph), repeated = positions(built.repeated.into_iter().flatten()))
}

pub fn from_lists(arguments: &Arguments) -> Result<Robj> {
    let builder = lists::read(arguments.object("neighbours")?, arguments.optional("weights"))?;
    Ok(built(&if arguments.flag("is_styled") { builder.finish_styled() } else { builder.finish() }))
}

pub fn from_links(arguments: &Arguments) -> Result<Robj> {
    let (from, to) = (arguments.indices("from")?, arguments.indices("to")?);
    Ok(built(&Builder::from_links(arguments.count("units")?, from, to, arguments.doubles("weights")?)?))
}

pub fn grid(arguments: &Arguments) -> Result<Robj> {
    let kinds =
        [("rook", (Contiguity::Rook, 4)), ("queen", (Contiguity::Queen, 8)), ("hex", (Contiguity::Hex, 6))];
    let (contiguity, degree) = arguments.choice("type", &kinds)?;
    // R stores a matrix column by column, so its columns are the rows of the core's grid.
    let mut grid = Grid::new(arguments.count("ncol")?, arguments.count("nrow")?, contiguity)
        .map_err(|_| Error::new("too_large", "A grid can have at most 2147483647 cells."))?;
    if arguments.flag("torus") {
        grid =
            grid.torus().map_err(|_| Error::new("argument", "A torus of hexagons needs an even `ncol`."))?;
    }
    Ok(stored(&Builder::copy(&grid, degree * grid.len())?))
}

pub fn restyle(arguments: &Arguments) -> Result<Robj> {
    let restyled = Coded::new(arguments.weights()?.stored, Coding::named(arguments.text("new_style")?)?)?;
    Ok(numbers(restyled.stored.parts().3))
}

pub fn select(arguments: &Arguments) -> Result<Robj> {
    Ok(stored(&arguments.weights()?.select(arguments.indices("kept")?)?.stored))
}

/// The rows of the styled matrix, with every weight spelled out.
pub fn entries(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let graph = weights.matrix()?;
    let values: Vec<f64> =
        (0..graph.len()).flat_map(|unit| graph.row(unit)).map(|(_, weight)| weight).collect();
    let (offsets, columns, ..) = graph.parts();
    Ok(record!(offsets = integers(offsets), columns = integers(columns), values = numbers(&values)))
}

/// Reads the offsets alone, because every drop-in asks this first.
pub fn islands(arguments: &Arguments) -> Result<Robj> {
    let rows = arguments.indices("offsets")?.windows(2).enumerate();
    Ok(positions(rows.filter(|(_, span)| span[0] == span[1]).map(|(unit, _)| unit)))
}

pub fn structure(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let graph = weights.matrix()?;
    let (links, sums) = (weights.stored.structure(), graph.sums());
    Ok(record!(
        components = links.components as i32,
        mutual = links.is_mutual,
        one_way = links.is_one_way,
        symmetric = graph.structure().is_symmetric,
        S0 = sums.s0,
        S1 = sums.s1,
        S2 = sums.s2,
    ))
}

pub fn lag(arguments: &Arguments) -> Result<Robj> {
    let (weights, x) = (arguments.weights()?, arguments.doubles("x")?);
    require_length(weights.stored.len(), x.len())?;
    Ok(numbers(&weights.matrix()?.lag(x)))
}

pub fn require_memory(arguments: &Arguments) -> Result<Robj> {
    moranspec_engine::memory::require(arguments.number("bytes")?, "This result").map(Robj::from)
}

pub fn lags(arguments: &Arguments) -> Result<Robj> {
    let lags = arguments.weights()?.stored.lags(&arguments.run()?, arguments.count("order")?)?;
    Ok(extendr_api::List::from_values(lags.iter().map(stored)).into())
}

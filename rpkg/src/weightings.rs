//! Readings of a score through the graph.

use extendr_api::Robj;
use moranspec_core::geary;
use moranspec_core::weights::Weights;
use moranspec_engine::graph::{Coded, Coding};
use moranspec_engine::variable::require_length;
use moranspec_engine::{Result, weightings};

use crate::arguments::Arguments;
use crate::values::{number, numbers};
use crate::weights::stored;

pub fn terms(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        Ok(numbers(&weightings::terms(graph, statistic, &arguments.variable(graph)?)))
    })
}

pub fn bounds(arguments: &Arguments) -> Result<Robj> {
    Ok(numbers(weightings::bounds(&arguments.run()?, &arguments.weights()?.stored.binary())?.as_flattened()))
}

pub fn energy(arguments: &Arguments) -> Result<Robj> {
    Ok(number(weightings::energy(&arguments.weights()?.stored.base(), arguments.doubles("x")?)?))
}

pub fn walk(arguments: &Arguments) -> Result<Robj> {
    let weights = arguments.weights()?;
    let variable = arguments.variable(&weights.stored)?;
    Ok(numbers(
        weightings::walk(&arguments.run()?, &weights, &variable, arguments.count("steps")?)?.as_flattened(),
    ))
}

pub fn chain(arguments: &Arguments) -> Result<Robj> {
    let (proposal, target) =
        (Coded::new(arguments.weights()?.stored, Coding::Metropolis)?, arguments.doubles("target")?);
    require_length(proposal.stored.len(), target.len())?;
    Ok(stored(&proposal.stored.metropolis(|unit| target[unit])?))
}

pub fn von_neumann(arguments: &Arguments) -> Result<Robj> {
    Ok(number(geary::von_neumann(arguments.number("c")?, arguments.count("n")?)))
}

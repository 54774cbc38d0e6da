//! The eigenvalues and log-determinants of the weights themselves.

use extendr_api::Robj;
use moranspec_core::griffith::Lattice;
use moranspec_core::spectrum::rho_interval;
use moranspec_engine::Result;
use moranspec_engine::logdet::{self, Method};
use moranspec_engine::spectral::eigen_range as find;

use crate::arguments::Arguments;
use crate::spectral::ends_record;
use crate::values::{numbers, record};

pub fn eigen_range(arguments: &Arguments) -> Result<Robj> {
    let (run, weights) = (arguments.run()?, arguments.weights()?);
    let ends = match arguments.text("method")? {
        "power" => find::power(&run, &weights.matrix()?)?,
        "regression" => find::regression(&run, &weights)?,
        "griffith" => return closed_estimates(arguments),
        _ => find::lanczos(&run, &weights.matrix()?)?,
    };
    // A zero eigenvalue comes out as rounding error, whose inverse would be a false limit.
    let noise = 1e-12 * ends[0].value.abs().max(ends[1].value.abs());
    let [min, max] = ends.map(|end| if end.value.abs() < noise { 0.0 } else { end.value });
    Ok(record!(ends = ends_record(ends), rho = numbers(&rho_interval(min, max))))
}

fn closed_estimates(arguments: &Arguments) -> Result<Robj> {
    let lattices = [
        ("star", Lattice::Star),
        ("path", Lattice::Path),
        ("triangular", Lattice::Triangular),
        ("square", Lattice::Square),
        ("hexagonal", Lattice::Hexagonal),
        ("maximal", Lattice::Maximal),
    ];
    let lattice = match *arguments.doubles("shape")? {
        [u, v] => Some((arguments.choice("lattice", &lattices)?, [u, v])),
        _ => None,
    };
    let closed = find::closed(&arguments.run()?, &arguments.weights()?, lattice)?;
    let [min, max] = closed.ends;
    let bounds = numbers(closed.bounds.as_flattened());
    Ok(record!(
        ends = record!(
            min = min,
            max = max,
            bounds = bounds,
            power = closed.power,
            largest_entry = closed.largest_entry
        ),
        rho = numbers(&rho_interval(min, max)),
    ))
}

pub fn logdet(arguments: &Arguments) -> Result<Robj> {
    let methods = [
        ("auto", Method::Auto),
        ("exact", Method::Exact),
        ("lanczos", Method::Lanczos),
        ("griffith", Method::Griffith),
        ("griffith_sone", Method::GriffithSone),
    ];
    let found = logdet::compute(
        &arguments.run()?,
        &arguments.weights()?.matrix()?,
        arguments.doubles("rho")?,
        arguments.choice("method", &methods)?,
        arguments.seed()?,
        arguments.count("dense_limit")?,
    )?;
    Ok(record!(
        values = numbers(&found.values),
        errors = numbers(&found.standard_errors),
        misfit = numbers(found.misfit.as_slice())
    ))
}

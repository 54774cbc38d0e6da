//! Ranges, eigenvectors and spectra.

use extendr_api::Robj;
use moranspec_core::power::{End, Estimate};
use moranspec_core::spectrum::smooth_coefficients;
use moranspec_engine::Result;
use moranspec_engine::spectral::dense::{Modes, centred_modes};
use moranspec_engine::spectral::operator::Symmetric;
use moranspec_engine::spectral::shares::{self, Share};
use moranspec_engine::spectral::{range, subspace};

use crate::arguments::Arguments;
use crate::values::{doubles, numbers, record};

pub fn ends_record([min, max]: [Estimate<f64>; 2]) -> Robj {
    record!(
        min = min.value,
        max = max.value,
        converged = min.converged && max.converged,
        residuals = numbers(&[min.residual, max.residual]),
    )
}

pub fn score_range(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let (run, operator) = (arguments.run()?, Symmetric::of_score(graph, statistic)?);
        let ends = range::extremes(&run, &operator)?;
        let patterns = if arguments.flag("patterns") {
            range::vectors(&run, &operator, &ends)?.concat()
        } else {
            Vec::new()
        };
        Ok(record!(
            ends = ends_record(ends.map(|end| end.estimate)),
            expectation = statistic.expectation(),
            patterns = numbers(&patterns),
        ))
    })
}

pub fn modes_record(modes: &Modes) -> Robj {
    record!(values = numbers(&modes.values), vectors = numbers(&modes.vectors))
}

pub fn is_dense(arguments: &Arguments) -> Result<Robj> {
    Ok(subspace::is_dense(arguments.count("n")?, arguments.count("k")?).into())
}

pub fn eigenvectors(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let end = if arguments.flag("is_largest") { End::Largest } else { End::Smallest };
        let found = subspace::leading(
            &arguments.run()?,
            &Symmetric::of_score(graph, statistic)?,
            arguments.count("k")?,
            end,
        )?;
        Ok(record!(
            modes = modes_record(&found.modes),
            converged = found.converged,
            residuals = found.residual
        ))
    })
}

pub fn spectrum(arguments: &Arguments) -> Result<Robj> {
    arguments.with_statistic(|graph, statistic| {
        let (run, variable) = (arguments.run()?, arguments.variable(graph)?);
        let operator = Symmetric::of_score(graph, statistic)?;
        let shares = if arguments.has("bands") {
            shares::by_band(&run, &operator, &variable, arguments.count("bands")?)?
        } else {
            shares::by_mode(&run, &operator, &variable)?
        };
        let column = |field: fn(&Share) -> f64| doubles(shares.iter().map(field));
        Ok(record!(
            value = column(|band| band.value),
            share = column(|band| band.share),
            noise = column(|band| band.noise),
            lower = column(|band| band.span[0]),
            upper = column(|band| band.span[1]),
        ))
    })
}

/// The Laplacian of the weights before their style.
fn laplacian(arguments: &Arguments) -> Result<Symmetric> {
    let weights = arguments.weights()?;
    weights.stored.base().require_non_negative("A Laplacian")?;
    weights.stored.base().sums().require_links()?;
    Ok(Symmetric::new(&weights.stored.base().symmetric_part()?.laplacian()?, 1.0, true))
}

pub fn fiedler(arguments: &Arguments) -> Result<Robj> {
    let (run, operator) = (arguments.run()?, laplacian(arguments)?);
    let ends = range::extremes(&run, &operator)?;
    let ([vector, _], Estimate { value, residual, converged }) =
        (range::vectors(&run, &operator, &ends)?, ends[0].estimate);
    Ok(record!(
        value = value.max(0.0),
        vector = numbers(&vector),
        converged = converged,
        residuals = residual
    ))
}

pub fn fourier_basis(arguments: &Arguments) -> Result<Robj> {
    Ok(modes_record(&centred_modes(&arguments.run()?, &laplacian(arguments)?)?))
}

pub fn smooth_signal(arguments: &Arguments) -> Result<Robj> {
    let mut coefficients = vec![0.0; arguments.count("modes")?];
    smooth_coefficients(arguments.number("smoothness")?, &mut coefficients);
    Ok(numbers(&coefficients))
}

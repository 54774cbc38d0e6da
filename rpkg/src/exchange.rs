//! Exchange matrices, their tests, and the dissimilarity index.

use extendr_api::Robj;
use moranspec_core::exchange::{diffused, modal_score, scores};
use moranspec_core::weights::Weights;
use moranspec_core::{Error as CoreError, dissimilarity};
use moranspec_engine::exchange::{self, Decomposed, Resampling, Weighted, build};
use moranspec_engine::graph::Graph;
use moranspec_engine::variable::require_length;
use moranspec_engine::{Error, Result};

use crate::arguments::Arguments;
use crate::global::test_record;
use crate::spectral::modes_record;
use crate::values::{columns, doubles, numbers, record};
use crate::weights::stored;

pub fn exchange_links(arguments: &Arguments) -> Result<Robj> {
    let (run, given) = (arguments.run()?, arguments.weights()?.stored);
    let margins = |links: &Graph| doubles((0..links.len()).map(|unit| links.row_sum(unit)));
    match arguments.text("method")? {
        "perron" => {
            let (links, eta) =
                build::perron(&run, &given, arguments.doubles("sizes")?, arguments.number("eta").ok())?;
            Ok(record!(rows = stored(&links), eta = eta))
        }
        "flows" => {
            let fit = build::flows(&run, &given)?;
            Ok(record!(
                rows = stored(&fit.exchange),
                margins = margins(&fit.exchange),
                fitted = stored(&fit.fitted),
                deviance = fit.deviance,
                df = fit.freedom as i32,
            ))
        }
        _ => build::normalised(&given).map(|links| record!(rows = stored(&links), margins = margins(&links))),
    }
}

pub fn exchange_modes(arguments: &Arguments) -> Result<Robj> {
    Ok(modes_record(&exchange::modes(
        &arguments.run()?,
        &arguments.weights()?.stored,
        arguments.doubles("sizes")?,
    )?))
}

/// The eigenvalues from the rates: those of a diffusion if there is a time `t`.
pub fn exchange_values(arguments: &Arguments) -> Result<Robj> {
    let time = arguments.number("t").ok();
    Ok(doubles(
        arguments.doubles("rates")?.iter().map(|&rate| time.map_or(1.0 - rate, |time| diffused(rate, time))),
    ))
}

fn decomposed(arguments: &Arguments) -> Result<Decomposed<'_>> {
    let [sizes, rates, values, vectors] =
        ["sizes", "rates", "eigenvalues", "vectors"].map(|name| arguments.doubles(name));
    Decomposed::new(sizes?, rates?, values?, vectors?)
}

fn variables(arguments: &Arguments) -> Result<Vec<Weighted>> {
    let sizes = arguments.doubles("sizes")?;
    arguments.doubles("x")?.chunks(sizes.len().max(1)).map(|values| Weighted::new(values, sizes)).collect()
}

fn variable(arguments: &Arguments) -> Result<Weighted> {
    Weighted::new(arguments.doubles("x")?, arguments.doubles("sizes")?)
}

fn sparse(arguments: &Arguments) -> Result<Graph<'_>> {
    let links = arguments.weights()?.stored;
    require_length(links.len(), arguments.doubles("sizes")?.len())?;
    Ok(links)
}

pub fn exchange_matrix(arguments: &Arguments) -> Result<Robj> {
    Ok(numbers(&decomposed(arguments)?.entries(&arguments.run()?)?))
}

pub fn local_covariance(arguments: &Arguments) -> Result<Robj> {
    let (run, variables) = (arguments.run()?, variables(arguments)?);
    let count = variables.len();
    moranspec_engine::memory::require(24.0 * (count as f64).powi(2), "The covariances of so many variables")?;
    let each_pair = |covariance: &dyn Fn(usize, usize) -> f64| -> Result<Vec<f64>> {
        (0..count * count).map(|cell| run.check().map(|()| covariance(cell / count, cell % count))).collect()
    };
    let scaled = if arguments.has("vectors") {
        let modes = decomposed(arguments)?;
        let coefficients = variables
            .iter()
            .map(|variable| run.check().map(|()| modes.coefficients(variable)))
            .collect::<Result<Vec<_>>>()?;
        each_pair(&|a, b| modes.local_covariance(&coefficients[a], &coefficients[b]))?
    } else {
        let links = sparse(arguments)?;
        each_pair(&|a, b| variables[a].local_covariance(&variables[b], &links))?
    };
    Ok(record!(
        scores = columns(count, |a| scores(scaled[a * count + a], variables[a].variance)),
        variance = doubles(variables.iter().map(|x| x.variance / x.scale / x.scale)),
        covariance = doubles(
            (0..count * count)
                .map(|cell| scaled[cell] / variables[cell / count].scale / variables[cell % count].scale)
        ),
    ))
}

pub fn mode_coefficients(arguments: &Arguments) -> Result<Robj> {
    let variable = variable(arguments)?;
    Ok(doubles(decomposed(arguments)?.coefficients(&variable).into_iter().map(|h| h / variable.scale)))
}

pub fn modes_test(arguments: &Arguments) -> Result<Robj> {
    let (variable, alternative) = (variable(arguments)?, arguments.alternative()?);
    if !arguments.has("vectors") {
        let links = sparse(arguments)?;
        let [observed, _] = scores(variable.local_covariance(&variable, &links), variable.variance);
        let test =
            exchange::normal_moments(&links, arguments.doubles("sizes")?)?.test(observed, alternative)?;
        return Ok(record!(test = test_record(&test)));
    }
    let (modes, values) = (decomposed(arguments)?, arguments.doubles("eigenvalues")?);
    let spaces = modes.energies(&variable);
    let (moments, concentration) = modes.moments(&spaces)?;
    let mut test = moments
        .test(modal_score(spaces.iter().map(|&(first, _, energy)| (values[first], energy))), alternative)?;
    if arguments.has("nsim") {
        let how =
            Resampling { is_regional: arguments.flag("regional"), is_bootstrap: arguments.flag("bootstrap") };
        test.p_value = modes
            .resample(&arguments.run()?, &variable, how, arguments.seed()?, arguments.count("nsim")?)?
            .p_value(alternative);
    }
    let spectrum = columns(spaces.len(), |space| {
        let (first, dimension, energy) = spaces[space];
        [values[first], energy / variable.variance, dimension as f64 / values.len() as f64]
    });
    Ok(record!(test = test_record(&test), concentration = concentration, spectrum = spectrum))
}

pub fn dissimilarity(arguments: &Arguments) -> Result<Robj> {
    let counts =
        arguments.doubles("group")?.iter().copied().zip(arguments.doubles("reference")?.iter().copied());
    let found = match arguments.text("form")? {
        "population" => dissimilarity::against_population(counts).map(Vec::from),
        "groups" => dissimilarity::between(counts).map(|index| vec![index]),
        _ => dissimilarity::classical(counts).map(|index| vec![index]),
    };
    found.map(|found| numbers(&found)).map_err(|error| match error {
        CoreError::Constant => {
            Error::new("constant", "The index needs people both in the group and outside it.")
        }
        other => other.into(),
    })
}

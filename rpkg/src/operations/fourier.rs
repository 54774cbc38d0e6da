//! Readings of the graph Laplacian.

use extendr_api::prelude::*;
use moranspec_engine::analyses::fourier;
use moranspec_engine::runtime::Work;

use crate::failure::answer;
use crate::fields::{StoredWeights, doubles_of};
use crate::settings::RunSettings;
use crate::values::{number, numbers, record};

#[extendr]
fn fiedler(w: StoredWeights, run: RunSettings) -> Robj {
    answer(|| {
        let found = fourier::fiedler(&run.start(), &w.read()?)?;
        Ok(record!(
            value = found.estimate.value,
            vector = numbers(&found.vector),
            converged = found.estimate.converged,
            residuals = found.estimate.residual,
        ))
    })
}

#[extendr]
fn fourier_transform(w: StoredWeights, x: &[f64], run: RunSettings) -> Robj {
    answer(|| {
        let found = fourier::transform(&run.start(), &w.read()?, x)?;
        Ok(record!(
            values = numbers(&found.modes.values),
            coefficients = numbers(&found.coefficients),
            vectors = numbers(&found.modes.vectors),
            standardised = numbers(&found.standardised),
            squared_correlations = numbers(&found.squared_correlations),
        ))
    })
}

#[extendr]
fn fourier_inverse(vectors: Robj, coefficients: &[f64]) -> Robj {
    answer(|| Ok(numbers(&fourier::inverse(doubles_of(&vectors, "vectors")?, coefficients)?)))
}

#[extendr]
fn smooth_signals(w: StoredWeights, smoothness: &[f64], run: RunSettings) -> Robj {
    answer(|| Ok(numbers(&fourier::signals(&run.start(), &w.read()?, smoothness)?)))
}

#[extendr]
fn energy(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| Ok(number(fourier::energy(&w.read_for(Work::Light)?, x)?)))
}

/// `w` is the path that joins successive values.
#[extendr]
fn von_neumann(w: StoredWeights, x: &[f64]) -> Robj {
    answer(|| Ok(number(fourier::von_neumann(&w.read_for(Work::Light)?, x)?)))
}

extendr_module! {
    mod fourier;
    fn fiedler;
    fn fourier_transform;
    fn fourier_inverse;
    fn smooth_signals;
    fn energy;
    fn von_neumann;
}

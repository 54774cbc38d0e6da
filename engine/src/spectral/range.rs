//! The two ends of a spectrum.

use moranspec_core::power::{End, Estimate};

use super::lanczos::Lanczos;
use super::operator::Symmetric;
use crate::random::Stream;
use crate::{Result, Run};

/// The accuracy asked of each end, for a spectrum of size 1 or more.
const TOLERANCE: f64 = 1e-8;
/// Rounding limits the accuracy to this share of the spectrum's size.
const ATTAINABLE: f64 = 1e-13;
const MAX_STEPS: usize = 200_000;
/// Steps before a value that has stopped moving is believed.
const PATIENCE: usize = 400;

/// One end of a spectrum.
#[derive(Clone, Debug, Default)]
pub struct Extreme {
    /// The eigenvalue.
    pub estimate: Estimate<f64>,
    /// The eigenvector in the Lanczos basis.
    coordinates: Vec<f64>,
    /// The value at earlier checks, by step.
    history: Vec<(usize, f64)>,
}

/// A fixed start, so that a range does not depend on anyone's seed.
fn process(operator: &Symmetric) -> Lanczos<'_, f64> {
    let mut stream = Stream::new(0, 0);
    Lanczos::new(operator, (0..operator.units()).map(|_| stream.uniform() - 0.5).collect())
}

/// The smallest and the largest eigenvalue, to 1e-8.
///
/// An end has converged when its residual is that small. Where eigenvalues crowd, as on a long
/// path, the residual lags far behind; there a value that moved less than a tenth of the tolerance
/// over the second half of the steps is accepted.
pub fn extremes(run: &Run, operator: &Symmetric) -> Result<[Extreme; 2]> {
    extremes_within(run, operator, TOLERANCE)
}

/// As [`extremes`], to another `accuracy`; 0 asks for all that rounding allows.
pub fn extremes_within(run: &Run, operator: &Symmetric, accuracy: f64) -> Result<[Extreme; 2]> {
    let (mut lanczos, mut ends, mut next_check) = (process(operator), <[Extreme; 2]>::default(), 1);
    for step in 1..=MAX_STEPS {
        lanczos.step();
        run.check()?;
        let matrix = &lanczos.matrices[0];
        if step < next_check && !matrix.is_complete() {
            continue;
        }
        next_check = step + if step < 16 { 1 } else { (step / 32).max(4) };
        let size = matrix.norm();
        let tolerance = (accuracy * size.min(1.0)).max(ATTAINABLE * size);
        for (extreme, end) in ends.iter_mut().zip([End::Smallest, End::Largest]) {
            if !extreme.estimate.converged {
                let (value, residual, coordinates) = matrix.extreme(end);
                let halfway = extreme.history.iter().rfind(|&&(earlier, _)| earlier <= step / 2);
                let has_settled = step >= PATIENCE
                    && halfway.is_some_and(|&(_, then)| (value - then).abs() <= 0.1 * tolerance);
                extreme.estimate =
                    Estimate { value, residual, converged: residual <= tolerance || has_settled };
                extreme.coordinates = coordinates;
                extreme.history.push((step, value));
            }
        }
        if ends.iter().all(|end| end.estimate.converged) {
            break;
        }
        let worst = ends[0].estimate.residual.max(ends[1].estimate.residual);
        run.report((worst / size).ln() / (tolerance / size).ln())?;
    }
    // When all eigenvalues are equal, rounding could put the ends in the wrong order.
    ends[0].estimate.value = ends[0].estimate.value.min(ends[1].estimate.value);
    Ok(ends)
}

/// The unit eigenvectors of `ends`, from a second run of the same process.
pub fn vectors(run: &Run, operator: &Symmetric, ends: &[Extreme; 2]) -> Result<[Vec<f64>; 2]> {
    let (mut lanczos, mut vectors) = (process(operator), [(); 2].map(|()| vec![0.0; operator.units()]));
    let steps = ends[0].coordinates.len().max(ends[1].coordinates.len());
    for step in 0..steps {
        for (vector, end) in vectors.iter_mut().zip(ends) {
            if let Some(coordinate) = end.coordinates.get(step) {
                vector
                    .iter_mut()
                    .zip(lanczos.basis_vector())
                    .for_each(|(sum, value)| *sum += coordinate * value);
            }
        }
        lanczos.step();
        run.report(step as f64 / steps as f64)?;
    }
    vectors.iter_mut().for_each(|vector| normalise(vector));
    Ok(vectors)
}

/// Scales `vector` to unit length, with the sign that makes its first clear entry positive.
pub fn normalise(vector: &mut [f64]) {
    let length = vector.iter().map(|value| value * value).sum::<f64>().sqrt();
    let clear = 1e-3 * length / (vector.len() as f64).sqrt();
    let scale =
        (1.0 / length).copysign(vector.iter().copied().find(|value| value.abs() > clear).unwrap_or(1.0));
    vector.iter_mut().for_each(|value| *value *= scale);
}

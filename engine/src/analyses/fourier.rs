//! Readings of the Laplacian of the base weights, made symmetric (Yamada 2021).

use moranspec_core::power::{End, Estimate};
use moranspec_core::weights::{Weights, components};
use moranspec_core::{Error as CoreError, geary};

use crate::data::{Variable, dot, normalise};
use crate::inference::global::{Counted, Sample, observed_score};
use crate::linalg::{Accuracy, Extremes, Modes, SparseSymmetric, Subspace, dense};
use crate::runtime::memory;
use crate::statistics::geary::Geary;
use crate::weights::PreparedWeights;
use crate::{Error, Result, Run};

/// The residual bounds the error of the value, which is usually near its square.
const FIEDLER_ACCURACY: Accuracy = Accuracy::Relative(1e-6);

fn laplacian(weights: &PreparedWeights) -> Result<SparseSymmetric> {
    let base = weights.stored.base();
    base.require_non_negative("A Laplacian")?;
    base.sums().require_links()?;
    Ok(SparseSymmetric::new(&base.symmetric_part()?.laplacian()?, 1.0))
}

/// The second smallest eigenvalue and its eigenvector.
#[derive(Clone, Debug)]
pub struct Fiedler {
    /// The eigenvalue.
    pub estimate: Estimate<f64>,
    /// The eigenvector.
    pub vector: Vec<f64>,
}

/// Finds the Fiedler pair. On a disconnected map, the value is 0 and the vector sets the part with the
/// first unit against the rest.
pub fn fiedler(run: &Run, weights: &PreparedWeights) -> Result<Fiedler> {
    let operator = laplacian(weights)?;
    let base = weights.stored.base();
    let mut parts = vec![0; base.len()];
    if components(&base, &mut parts)? > 1 {
        let mut vector: Vec<f64> = parts.iter().map(|&part| f64::from(part == 0)).collect();
        Subspace::Centred.project(&mut vector);
        normalise(&mut vector);
        return Ok(Fiedler { estimate: Estimate { value: 0.0, residual: 0.0, converged: true }, vector });
    }
    let extremes =
        Extremes::find_within(run, &operator, Subspace::Centred, &[End::Smallest], FIEDLER_ACCURACY)?;
    let vector = extremes.vectors(run)?.smallest;
    // As a sum of squares, a tiny value keeps its digits.
    let value = energy(weights, &vector)?.powi(2);
    Ok(Fiedler { estimate: Estimate { value, ..extremes.estimate(End::Smallest) }, vector })
}

/// All the modes, from the constant one to the roughest.
fn basis(run: &Run, weights: &PreparedWeights) -> Result<Modes> {
    let units = weights.units();
    let mut modes = dense::modes(run, &laplacian(weights)?, Subspace::Centred)?;
    modes.values.insert(0, 0.0);
    modes.vectors.splice(..0, std::iter::repeat_n(1.0 / (units as f64).sqrt(), units));
    Ok(modes)
}

/// A graph Fourier transform.
#[derive(Clone, Debug)]
pub struct Transform {
    /// The basis.
    pub modes: Modes,
    /// The coefficient of the data on each mode.
    pub coefficients: Vec<f64>,
    /// Each over the standard deviation of the data. NaN for the constant mode, and for constant data.
    pub standardised: Vec<f64>,
    /// The squared correlation of the data with each mode, likewise.
    pub squared_correlations: Vec<f64>,
}

/// Transforms `values`.
pub fn transform(run: &Run, weights: &PreparedWeights, values: &[f64]) -> Result<Transform> {
    Error::unless_length(weights.units(), values.len())?;
    let modes = basis(run, weights)?;
    let on_modes = |values: &[f64]| -> Vec<f64> {
        modes.vectors.chunks(values.len()).map(|vector| dot(vector, values)).collect()
    };
    let mut standardised = match Variable::centred(values, values.len()) {
        Err(Error::Core(CoreError::Constant)) => vec![f64::NAN; values.len()],
        variable => on_modes(&variable?.standardised()),
    };
    standardised[0] = f64::NAN;
    let squared_correlations =
        standardised.iter().map(|beta| beta * beta / (values.len() - 1) as f64).collect();
    Ok(Transform { coefficients: on_modes(values), standardised, squared_correlations, modes })
}

/// The values that have these `coefficients` on the basis `vectors`.
pub fn inverse(vectors: &[f64], coefficients: &[f64]) -> Result<Vec<f64>> {
    let units = coefficients.len();
    Error::unless_length(units * units, vectors.len())?;
    let mut values = vec![0.0; units];
    for (vector, coefficient) in vectors.chunks(units.max(1)).zip(coefficients) {
        values.iter_mut().zip(vector).for_each(|(value, entry)| *value += coefficient * entry);
    }
    Ok(values)
}

/// A centred signal of length 1 for each `smoothness`, laid end to end.
pub fn signals(run: &Run, weights: &PreparedWeights, smoothness: &[f64]) -> Result<Vec<f64>> {
    memory::room(32.0 * weights.units() as f64 * smoothness.len() as f64)?;
    let modes = basis(run, weights)?;
    let mut coefficients = vec![0.0; weights.units()];
    let mut signals = Vec::new();
    for &smoothness in smoothness {
        smooth_coefficients(smoothness, &mut coefficients[1..]);
        signals.extend(inverse(&modes.vectors, &coefficients)?);
        run.check()?;
    }
    Ok(signals)
}

/// The Dirichlet energy of `values`, in their own unit.
pub fn energy(weights: &PreparedWeights, values: &[f64]) -> Result<f64> {
    let base = weights.stored.base();
    base.require_non_negative("The energy")?;
    match Sample::new(&Geary, &base, values, Counted::All) {
        Ok(sample) => Ok(energy_from(sample.link_sum(&base)) / sample.own().summary.measure.scale()),
        Err(Error::Core(CoreError::Constant)) => Ok(0.0),
        Err(error) => Err(error),
    }
}

/// Von Neumann's ratio of a series, given the `path` that joins successive values.
pub fn von_neumann(path: &PreparedWeights, values: &[f64]) -> Result<f64> {
    Ok(geary::von_neumann(observed_score(&Geary, path, values)?, values.len()))
}

/// Fills `coefficients`, one for each non-constant graph Fourier mode from the smoothest, with a
/// unit vector that decays as `exp(-smoothness k)` (Yamada 2021).
fn smooth_coefficients(smoothness: f64, coefficients: &mut [f64]) {
    // Measuring from the largest term keeps every exponent at or below 0.
    let peak = if smoothness < 0.0 { coefficients.len() as f64 - 1.0 } else { 0.0 };
    for (mode, coefficient) in coefficients.iter_mut().enumerate() {
        *coefficient = libm::exp(-smoothness * (mode as f64 - peak));
    }
    let length = libm::sqrt(coefficients.iter().map(|value| value * value).sum());
    coefficients.iter_mut().for_each(|value| *value /= length);
}

/// The Dirichlet energy `√(x'Lx)`, from `Σ w_ij (x_i - x_j)²` over directed links.
fn energy_from(squared_differences: f64) -> f64 {
    libm::sqrt(0.5 * squared_differences)
}

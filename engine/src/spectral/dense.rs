//! Full eigendecompositions, which take cubic time and quadratic memory.

use std::ops::Range;

use faer::{Mat, Side};
use moranspec_core::weights::Weights;

use super::operator::Symmetric;
use super::range::normalise;
use crate::graph::Graph;
use crate::{Error, Result, Run, memory};

/// Eigenvalues closer than this share of the spectrum's size are one repeated eigenvalue.
const REPEATED: f64 = 1e-10;
/// Matrices of n by n that are alive at once during a decomposition.
const COPIES: f64 = 5.0;

/// Eigenvalues and their orthonormal eigenvectors, laid end to end.
#[derive(Clone, Debug)]
pub struct Modes {
    /// The eigenvalues.
    pub values: Vec<f64>,
    /// The eigenvectors.
    pub vectors: Vec<f64>,
}

pub(crate) fn solver_failed<E>(_: E) -> Error {
    Error::new("solver", "The dense eigensolver did not converge.")
}

/// The inner product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A matrix of zeros, if there is memory to decompose it.
pub fn zeros(units: usize) -> Result<Mat<f64>> {
    memory::require(COPIES * 8.0 * (units as f64).powi(2), "A dense decomposition")?;
    Ok(Mat::zeros(units, units))
}

/// The modes of a centred operator, by rising eigenvalue.
pub fn centred_modes(run: &Run, operator: &Symmetric) -> Result<Modes> {
    let units = operator.units();
    let mut matrix = zeros(units)?;
    operator.for_each_entry(|row, column, entry| matrix[(column, row)] = entry);
    deflated_modes(run, matrix, &vec![1.0 / (units as f64).sqrt(); units])
}

/// The modes of a symmetric `matrix` among vectors orthogonal to the positive unit vector
/// `trivial`, by rising eigenvalue.
///
/// A Householder reflection sends `trivial` to the first axis, which is then dropped. Picking it
/// out by its eigenvalue would fail whenever that is repeated.
pub fn deflated_modes(run: &Run, mut matrix: Mat<f64>, trivial: &[f64]) -> Result<Modes> {
    let units = trivial.len();
    let scale = 1.0 / (1.0 + trivial[0]).sqrt();
    let mut mirror: Vec<f64> = trivial.iter().map(|entry| entry * scale).collect();
    mirror[0] += scale;
    let mut image: Vec<f64> = (0..units).map(|column| dot(matrix.col_as_slice(column), &mirror)).collect();
    let half = 0.5 * dot(&image, &mirror);
    image.iter_mut().zip(&mirror).for_each(|(image, mirror)| *image -= half * mirror);
    for column in 0..units {
        for (row, entry) in matrix.col_as_slice_mut(column).iter_mut().enumerate() {
            *entry -= mirror[row] * image[column] + image[row] * mirror[column];
        }
    }
    let solve = move || matrix.get(1.., 1..).self_adjoint_eigen(Side::Lower);
    let found = run.detached((units as f64).powi(3), solve)?.map_err(solver_failed)?;
    let mut vectors = vec![0.0; units * (units - 1)];
    for (vector, small) in vectors.chunks_mut(units).zip(found.U().col_iter()) {
        vector[1..].iter_mut().zip(small.iter()).for_each(|(entry, small)| *entry = *small);
        let along = dot(vector, &mirror);
        vector.iter_mut().zip(&mirror).for_each(|(entry, mirror)| *entry -= along * mirror);
        normalise(vector);
    }
    Ok(Modes { values: found.S().column_vector().iter().copied().collect(), vectors })
}

/// The smallest and largest real eigenvalue of any weights, each taken with 0.
pub fn real_extremes(run: &Run, graph: &Graph) -> Result<[f64; 2]> {
    // Rounding splits a repeated real eigenvalue into a complex pair about this far apart.
    let nearly_real = 1e-6 * graph.largest_row();
    let mut matrix = zeros(graph.len())?;
    (0..graph.len()).for_each(|unit| graph.row(unit).for_each(|(j, weight)| matrix[(unit, j)] = weight));
    let values =
        run.detached((graph.len() as f64).powi(3), move || matrix.eigenvalues())?.map_err(solver_failed)?;
    let real = values.iter().filter(|value| value.im.abs() <= nearly_real);
    Ok(real.fold([0.0; 2], |[low, high], value| [value.re.min(low), value.re.max(high)]))
}

/// The runs of equal eigenvalues in a sorted spectrum.
pub fn eigenspaces(values: &[f64]) -> Vec<Range<usize>> {
    let tolerance = REPEATED * values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let runs = values.chunk_by(|a, b| (a - b).abs() <= tolerance);
    runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end)).collect()
}

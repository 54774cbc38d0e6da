//! Full eigendecompositions, which take cubic time and quadratic memory.

use std::ops::Range;

use faer::{Mat, MatRef, Side};
use moranspec_core::spectrum::Interval;
use moranspec_core::weights::Weights;

use super::operator::SymmetricOperator;
use super::subspace::Subspace;
use crate::error::Solver;
use crate::graph::Graph;
use crate::vector::{dot, largest_size, normalise};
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

pub(super) fn solver_failed<E>(_: E) -> Error {
    Error::Solver(Solver::Dense)
}

/// A matrix of zeros, if there is memory to decompose it.
pub fn zeros(units: usize) -> Result<Mat<f64>> {
    memory::require(COPIES * 8.0 * (units as f64).powi(2), "A dense decomposition")?;
    Ok(Mat::zeros(units, units))
}

/// The modes of `operator` within `subspace`, by rising eigenvalue.
pub fn modes(run: &Run, operator: &impl SymmetricOperator, subspace: Subspace) -> Result<Modes> {
    let units = operator.units();
    let mut matrix = zeros(units)?;
    operator.for_each_entry(|row, column, entry| matrix[(column, row)] = entry);
    match subspace {
        Subspace::Centred => deflated_modes(run, matrix, &vec![1.0 / (units as f64).sqrt(); units]),
        _ => restricted_modes(run, matrix, subspace.excluded(units)),
    }
}

/// The modes of a symmetric `matrix` among vectors orthogonal to the `excluded` ones.
fn restricted_modes(run: &Run, matrix: Mat<f64>, excluded: Vec<f64>) -> Result<Modes> {
    let units = matrix.nrows();
    run.detached((units as f64).powi(3), move || {
        let count = excluded.len() / units;
        let whole_basis = MatRef::from_column_major_slice(&excluded, units, count).qr().compute_Q();
        let basis = whole_basis.get(.., count..);
        let restricted = basis.transpose() * matrix * basis;
        let found = restricted.self_adjoint_eigen(Side::Lower).map_err(solver_failed)?;
        let columns = basis * found.U();
        let mut vectors: Vec<f64> =
            (0..units - count).flat_map(|mode| columns.col_as_slice(mode)).copied().collect();
        vectors.chunks_mut(units).for_each(normalise);
        Ok(Modes { values: found.S().column_vector().iter().copied().collect(), vectors })
    })?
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
pub fn real_extremes(run: &Run, graph: &Graph) -> Result<Interval> {
    // Rounding splits a repeated real eigenvalue into a complex pair about this far apart.
    let nearly_real = 1e-6 * graph.largest_row();
    let mut matrix = zeros(graph.len())?;
    (0..graph.len()).for_each(|unit| graph.row(unit).for_each(|(j, weight)| matrix[(unit, j)] = weight));
    let values =
        run.detached((graph.len() as f64).powi(3), move || matrix.eigenvalues())?.map_err(solver_failed)?;
    let real = || values.iter().filter(|value| value.im.abs() <= nearly_real).map(|value| value.re);
    Ok(Interval { lower: real().fold(0.0, f64::min), upper: real().fold(0.0, f64::max) })
}

/// The runs of equal eigenvalues in a sorted spectrum.
pub fn eigenspaces(values: &[f64]) -> Vec<Range<usize>> {
    let tolerance = REPEATED * largest_size(values);
    let mut spaces = Vec::new();
    let mut start = 0;
    for equal in values.chunk_by(|a, b| (a - b).abs() <= tolerance) {
        spaces.push(start..start + equal.len());
        start += equal.len();
    }
    spaces
}

//! Full eigendecompositions, which take cubic time and quadratic memory.

use std::ops::Range;

use faer::{Mat, Side};

use super::banded::falling_values;
use super::{Subspace, SymmetricOperator};
use crate::data::{Interval, dot, largest_size, normalise};
use crate::runtime::{Solver, memory};
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// Eigenvalues closer than this share of the spectrum's size are one repeated eigenvalue.
const REPEATED: f64 = 1e-10;
/// Matrices of n by n that are alive at once during a decomposition.
const COPIES: f64 = 6.0;

/// Eigenvalues and their orthonormal eigenvectors, laid end to end.
#[derive(Clone, Debug)]
pub struct Modes {
    /// The eigenvalues.
    pub values: Vec<f64>,
    /// The eigenvectors.
    pub vectors: Vec<f64>,
}

pub(crate) fn solver_failed<E>(_: E) -> Error {
    Error::Solver(Solver::Dense)
}

/// A matrix of zeros, if there is memory to decompose it.
pub fn zeros(units: usize) -> Result<Mat<f64>> {
    memory::require(COPIES * 8.0 * (units as f64).powi(2), "A dense decomposition")?;
    Ok(Mat::zeros(units, units))
}

fn filled(operator: &impl SymmetricOperator) -> Result<Mat<f64>> {
    let mut matrix = zeros(operator.units())?;
    operator.for_each_entry(|row, column, entry| matrix[(column, row)] = entry);
    Ok(matrix)
}

/// The modes of `operator` within `subspace`, by rising eigenvalue.
pub fn modes(run: &Run, operator: &impl SymmetricOperator, subspace: Subspace) -> Result<Modes> {
    deflated_modes(run, filled(operator)?, &subspace.excluded(operator.units()))
}

/// The falling eigenvalues of `operator` among vectors orthogonal to an orthonormal `basis`.
pub fn restricted_values(run: &Run, operator: &impl SymmetricOperator, basis: &[f64]) -> Result<Vec<f64>> {
    let mut matrix = filled(operator)?;
    let first = deflate(run, &mut matrix, basis)?.len();
    falling_values(run, matrix.get(first.., first..).to_owned())
}

/// The modes of a symmetric `matrix` among vectors orthogonal to an orthonormal `basis`, by rising
/// eigenvalue.
pub fn deflated_modes(run: &Run, mut matrix: Mat<f64>, basis: &[f64]) -> Result<Modes> {
    let units = matrix.nrows();
    let householders = deflate(run, &mut matrix, basis)?;
    let first = householders.len();
    let solve = move || matrix.get(first.., first..).self_adjoint_eigen(Side::Lower);
    let found = run.detached((units as f64).powi(3), solve)?.map_err(solver_failed)?;
    let mut vectors = vec![0.0; units * (units - first)];
    for (vector, small) in vectors.chunks_mut(units).zip(found.U().col_iter()) {
        vector[first..].iter_mut().zip(small.iter()).for_each(|(entry, small)| *entry = *small);
        householders.iter().rev().for_each(|householder| reflect(vector, householder));
        normalise(vector);
    }
    Ok(Modes { values: found.S().column_vector().iter().copied().collect(), vectors })
}

/// Reflects a symmetric `matrix` so that the vectors of an orthonormal `basis` become its first axes, which
/// can then be dropped. Returns the vector v of each Householder reflection `I - vv'`.
///
/// To pick those vectors out by their eigenvalues would fail wherever one is repeated.
fn deflate(run: &Run, matrix: &mut Mat<f64>, basis: &[f64]) -> Result<Vec<Vec<f64>>> {
    let units = matrix.nrows();
    let mut householders: Vec<Vec<f64>> = Vec::new();
    for (axis, vector) in basis.chunks(units).enumerate() {
        let mut householder = vector.to_vec();
        householders.iter().for_each(|earlier| reflect(&mut householder, earlier));
        let scale = 1.0 / (1.0 + householder[axis].abs()).sqrt();
        householder.iter_mut().for_each(|entry| *entry *= scale);
        householder[axis] += scale.copysign(householder[axis]);
        let mut image: Vec<f64> =
            (0..units).map(|column| dot(matrix.col_as_slice(column), &householder)).collect();
        let half = 0.5 * dot(&image, &householder);
        image.iter_mut().zip(&householder).for_each(|(image, entry)| *image -= half * entry);
        for column in 0..units {
            for (row, entry) in matrix.col_as_slice_mut(column).iter_mut().enumerate() {
                *entry -= householder[row] * image[column] + image[row] * householder[column];
            }
        }
        householders.push(householder);
        run.check()?;
    }
    Ok(householders)
}

fn reflect(vector: &mut [f64], householder: &[f64]) {
    let along = dot(vector, householder);
    vector.iter_mut().zip(householder).for_each(|(entry, part)| *entry -= along * part);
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

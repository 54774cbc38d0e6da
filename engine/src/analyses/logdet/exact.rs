//! Exact log-determinants, from sparse factors that share one analysis of their pattern.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};

use crate::data::largest_size;
use crate::linalg::factor::Analysis;
use crate::linalg::shifted::{Shifted, Triangles, operations};
use crate::runtime::memory;
use crate::weights::Graph;
use crate::{Error, Result, Run};

/// A'A has the square of the condition of A, so it serves only for a rho this far within the bound
/// that the row sums give.
const SQUARE_MARGIN: f64 = 1e-3;

#[derive(Clone)]
pub struct Factoriser {
    /// For LU this is of the symmetrised pattern, and only its ordering and size are used.
    analysis: Analysis,
    /// The matrix, if it takes LU and not Cholesky.
    for_lu: Option<Arc<Shifted>>,
}

impl Factoriser {
    pub fn of_symmetric(run: &Run, symmetric: &Graph) -> Result<Self> {
        Ok(Self { analysis: Analysis::of_symmetric(run, symmetric)?, for_lu: None })
    }

    /// For any weights, and these values of `rho`.
    pub fn of_any(run: &Run, graph: &Graph, rho: &[f64]) -> Result<Self> {
        let is_well_conditioned = largest_size(rho) * graph.largest_row() <= 1.0 - SQUARE_MARGIN;
        if is_well_conditioned && let Some(analysis) = Analysis::of_square(run, graph)? {
            return Ok(Self { analysis, for_lu: None });
        }
        let analysis = Analysis::of_symmetric(run, &graph.symmetric_part()?)?;
        Ok(Self { analysis, for_lu: Some(Shifted::new(graph, Triangles::Both)?) })
    }

    /// A rough time for one factorisation. LU has no dense blocks.
    pub fn expected_seconds(&self) -> f64 {
        let for_lu = self.for_lu.as_ref().map_or(0.0, |_| 1e-9 * operations(&self.analysis.symbolic));
        self.analysis.expected_seconds() + for_lu
    }

    pub fn log_determinants(&self, run: &Run, rho: &[f64]) -> Result<Vec<f64>> {
        let entries = self.analysis.symbolic.len_val() as f64;
        let lu_bytes = self.for_lu.as_ref().map_or(0.0, |_| 68.0 * entries);
        memory::require(lu_bytes, "The sparse factor")?;
        let bytes = self.analysis.require_room()? + lu_bytes;
        // Each thread holds a factor of its own, so large ones are taken one at a time.
        let parallel_cost = if bytes < 2e8 { 10.0 * entries * rho.len() as f64 } else { 0.0 };
        run.blocks(rho.len(), parallel_cost, Vec::new, |values, index| {
            let rho = rho[index];
            let value = if let Some(matrix) = self.for_lu.clone() {
                let this = self.clone();
                run.detached(10.0 * entries, move || {
                    matrix.with_matrix(1.0, rho, |matrix| this.by_lu(matrix))
                })?
            } else {
                self.analysis.factorise(run, rho, std::mem::take(values))?.map(|factor| {
                    let value = factor.log_determinant();
                    *values = factor.values;
                    value
                })
            };
            value.filter(|value| value.is_finite()).ok_or(Error::Singular { rho })
        })
    }

    /// Within the valid interval the determinant is positive, so the pivots' signs can be ignored.
    fn by_lu(&self, matrix: SparseColMatRef<usize, f64>) -> Option<f64> {
        let units = matrix.ncols();
        let mut buffer =
            MemBuffer::try_new(factorize_simplicial_numeric_lu_scratch::<usize, f64>(units, units)).ok()?;
        let mut factors = SimplicialLu::new();
        let mut rows = vec![0; units];
        let mut inverse = vec![0; units];
        factorize_simplicial_numeric_lu(
            &mut rows,
            &mut inverse,
            &mut factors,
            matrix,
            self.analysis.symbolic.perm()?,
            MemStack::new(&mut buffer),
        )
        .ok()?;
        let upper = factors.u_factor_unsorted();
        let pivot = |k: usize| {
            upper
                .row_idx_of_col(k)
                .zip(upper.val_of_col(k))
                .find(|&(row, _)| row == k)
                .map(|(_, pivot)| pivot.abs().ln())
        };
        (0..units).map(pivot).sum()
    }
}

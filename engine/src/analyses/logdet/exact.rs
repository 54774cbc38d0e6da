//! Exact log-determinants, from sparse factors that share one analysis of their pattern.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};

use crate::linalg::factor::Analysis;
use crate::linalg::shifted::{Shifted, Triangles, operations};
use crate::runtime::memory;
use crate::weights::Graph;
use crate::{Error, Result, Run};

/// A'A has the square of the condition of A, so it serves only for a rho this far within the bound
/// that the row sums give.
const SQUARE_MARGIN: f64 = 1e-3;

pub struct Factoriser {
    cholesky: Option<Analysis>,
    /// It serves a rho of up to this size, and LU the rest.
    cholesky_limit: f64,
    lu: Option<Lu>,
}

#[derive(Clone)]
struct Lu {
    matrix: Arc<Shifted>,
    /// That of the symmetrised pattern, of which only the ordering and the size are used.
    analysis: Analysis,
}

impl Factoriser {
    pub fn of_symmetric(run: &Run, symmetric: &Graph) -> Result<Self> {
        Ok(Self {
            cholesky: Some(Analysis::of_symmetric(run, symmetric)?),
            cholesky_limit: f64::INFINITY,
            lu: None,
        })
    }

    /// For any weights, and these values of `rho`.
    pub fn of_any(run: &Run, graph: &Graph, rho: &[f64]) -> Result<Self> {
        let cholesky_limit = (1.0 - SQUARE_MARGIN) / graph.largest_row();
        let is_within = |rho: &f64| rho.abs() <= cholesky_limit;
        let cholesky = if rho.iter().any(is_within) { Analysis::of_square(run, graph)? } else { None };
        let lu = if cholesky.is_some() && rho.iter().all(is_within) {
            None
        } else {
            let analysis = Analysis::of_symmetric(run, &graph.symmetric_part()?)?;
            Some(Lu { matrix: Shifted::new(graph, Triangles::Both)?, analysis })
        };
        Ok(Self { cholesky, cholesky_limit, lu })
    }

    fn cholesky_for(&self, rho: f64) -> Option<&Analysis> {
        self.cholesky.as_ref().filter(|_| rho.abs() <= self.cholesky_limit)
    }

    /// A rough time for these values of `rho`. LU has no dense blocks.
    pub fn expected_seconds(&self, rho: &[f64]) -> f64 {
        let of_lu = |lu: &Lu| lu.analysis.expected_seconds() + 1e-9 * operations(&lu.analysis.symbolic);
        let by_lu = self.lu.as_ref().map_or(0.0, of_lu);
        let by_cholesky = self.cholesky.as_ref().map_or(0.0, Analysis::expected_seconds);
        rho.iter().map(|&rho| if self.cholesky_for(rho).is_some() { by_cholesky } else { by_lu }).sum()
    }

    pub fn log_determinants(&self, run: &Run, rho: &[f64]) -> Result<Vec<f64>> {
        let lu_entries = self.lu.as_ref().map_or(0.0, |lu| lu.analysis.symbolic.len_val() as f64);
        let lu_bytes = self.lu.as_ref().map_or(0.0, |lu| 80.0 * lu_entries + 48.0 * lu.matrix.size() as f64);
        memory::require(lu_bytes, "The sparse factor")?;
        let bytes = lu_bytes + self.cholesky.as_ref().map_or(Ok(0.0), Analysis::require_room)?;
        // Each thread holds a factor of its own, so large ones are taken one at a time.
        let parallel_cost = if bytes < 2e8 { 1e9 * self.expected_seconds(rho) } else { 0.0 };
        run.blocks(rho.len(), parallel_cost, Vec::new, |values, index| {
            let rho = rho[index];
            let value = if let Some(analysis) = self.cholesky_for(rho) {
                analysis.factorise(run, rho, std::mem::take(values))?.map(|factor| {
                    let value = factor.log_determinant();
                    *values = factor.values;
                    value
                })
            } else {
                let lu = self.lu.clone();
                let by_lu = move || {
                    lu.and_then(|lu| lu.matrix.with_matrix(1.0, rho, |matrix| lu.log_determinant(matrix)))
                };
                run.detached(10.0 * lu_entries, by_lu)?
            };
            value.filter(|value| value.is_finite()).ok_or(Error::Singular { rho })
        })
    }
}

impl Lu {
    /// Within the valid interval the determinant is positive, so the pivots' signs can be ignored.
    fn log_determinant(&self, matrix: SparseColMatRef<usize, f64>) -> Option<f64> {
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

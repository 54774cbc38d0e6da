//! Sparse factorisations of `I - rho W` that share one analysis of its pattern.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymbolicCholeskyRaw, supernodal};
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};
use faer::{Par, Side};

use crate::linalg::shifted::{FactorLayout, Shifted, Triangles, operations};
use crate::runtime::memory;
use crate::weights::Graph;
use crate::{Error, Result, Run};

/// A matrix and the analysis of its pattern.
#[derive(Clone)]
pub struct Factoriser {
    matrix: Arc<Shifted>,
    /// For LU this is of the symmetrised pattern, and only its ordering and size are used.
    analysis: Arc<SymbolicCholesky<usize>>,
    is_symmetric: bool,
}

impl Factoriser {
    pub fn cholesky(run: &Run, symmetric: &Graph) -> Result<Self> {
        let matrix = Shifted::new(symmetric, Triangles::Upper)?;
        Ok(Self { analysis: matrix.analyse(run, FactorLayout::Best)?, matrix, is_symmetric: true })
    }

    pub fn lu(run: &Run, graph: &Graph) -> Result<Self> {
        let analysis = Self::cholesky(run, &graph.symmetric_part()?)?.analysis;
        Ok(Self { matrix: Shifted::new(graph, Triangles::Both)?, analysis, is_symmetric: false })
    }

    /// A rough time for one factorisation, from its entries and its arithmetic. LU has no dense blocks.
    pub fn expected_seconds(&self) -> f64 {
        let per_operation = if self.is_symmetric { 5e-11 } else { 1e-9 };
        1e-8 * self.analysis.len_val() as f64 + per_operation * operations(&self.analysis)
    }

    pub fn log_determinants(&self, run: &Run, rho: &[f64]) -> Result<Vec<f64>> {
        let entries = self.analysis.len_val() as f64;
        let bytes = entries * if self.is_symmetric { 16.0 } else { 80.0 } + 48.0 * self.matrix.size() as f64;
        memory::require(bytes, "The sparse factor")?;
        // Each thread holds a factor of its own, so large ones are taken one at a time.
        let parallel_cost = if bytes < 2e8 { 10.0 * entries * rho.len() as f64 } else { 0.0 };
        run.blocks(rho.len(), parallel_cost, Vec::new, |factor, index| {
            let this = self.clone();
            let rho = rho[index];
            let mut lent = std::mem::take(factor);
            let (value, returned) =
                run.detached(10.0 * entries, move || (this.factorise(rho, &mut lent), lent))?;
            *factor = returned;
            value.filter(|value| value.is_finite()).ok_or(Error::Singular { rho })
        })
    }

    fn factorise(&self, rho: f64, factor: &mut Vec<f64>) -> Option<f64> {
        self.matrix.with_matrix(1.0, rho, |matrix| {
            if self.is_symmetric { self.by_cholesky(matrix, factor) } else { self.by_lu(matrix) }
        })
    }

    fn by_cholesky(&self, matrix: SparseColMatRef<usize, f64>, factor: &mut Vec<f64>) -> Option<f64> {
        factor.resize(self.analysis.len_val(), 0.0);
        let mut buffer = MemBuffer::try_new(
            self.analysis.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()),
        )
        .ok()?;
        let stack = MemStack::new(&mut buffer);
        self.analysis
            .factorize_numeric_llt(
                factor,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        let half: f64 = match self.analysis.raw() {
            SymbolicCholeskyRaw::Simplicial(pattern) => {
                pattern.col_ptr()[..matrix.ncols()].iter().map(|&first| factor[first].ln()).sum()
            }
            SymbolicCholeskyRaw::Supernodal(pattern) => {
                let factor = supernodal::SupernodalLltRef::new(pattern, factor);
                let blocks = (0..pattern.n_supernodes()).map(|node| factor.supernode(node).val());
                blocks.flat_map(|block| (0..block.ncols()).map(move |k| block[(k, k)].ln())).sum()
            }
        };
        Some(2.0 * half)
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
            self.analysis.perm()?,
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

//! Sparse factorisations of `I - rho W` that share one analysis of its pattern.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    SymbolicCholesky, SymbolicCholeskyRaw, factorize_symbolic_cholesky, supernodal,
};
use faer::sparse::linalg::lu::simplicial::{
    SimplicialLu, factorize_simplicial_numeric_lu, factorize_simplicial_numeric_lu_scratch,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Par, Side};
use moranspec_core::weights::Weights;

use crate::graph::Graph;
use crate::{Error, Result, Run, memory};

/// The pattern and entries of `I - rho W`, transposed, which has the same determinant.
struct Shifted {
    pattern: SymbolicSparseColMat<usize>,
    entries: Vec<Entry>,
}

/// The parts of one entry that come from I and from W.
struct Entry {
    identity: f64,
    weight: f64,
}

/// The entries that a factorisation reads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Triangles {
    Upper,
    Both,
}

impl Shifted {
    fn new(graph: &Graph, triangles: Triangles) -> Self {
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        for unit in 0..graph.len() {
            let links = || graph.row(unit).map(|(j, weight)| (j, Entry { identity: 0.0, weight }));
            let diagonal = (unit, Entry { identity: 1.0, weight: graph.link(unit, unit).unwrap_or(0.0) });
            let after = links().filter(|link| link.0 > unit && triangles == Triangles::Both);
            for (row, entry) in links().filter(|link| link.0 < unit).chain([diagonal]).chain(after) {
                rows.push(row);
                entries.push(entry);
            }
            starts.push(rows.len());
        }
        Self {
            pattern: SymbolicSparseColMat::new_checked(graph.len(), graph.len(), starts, None, rows),
            entries,
        }
    }
}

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
        let matrix = Arc::new(Shifted::new(symmetric, Triangles::Upper));
        let shared = Arc::clone(&matrix);
        let analyse = move || {
            factorize_symbolic_cholesky(
                shared.pattern.as_ref(),
                Side::Upper,
                Default::default(),
                Default::default(),
            )
        };
        let analysis = run.detached(100.0 * matrix.entries.len() as f64, analyse)?;
        let analysis = analysis.map_err(|_| Error::FactorTooLarge)?;
        Ok(Self { matrix, analysis: Arc::new(analysis), is_symmetric: true })
    }

    pub fn lu(run: &Run, graph: &Graph) -> Result<Self> {
        let analysis = Self::cholesky(run, &graph.symmetric_part()?)?.analysis;
        Ok(Self { matrix: Arc::new(Shifted::new(graph, Triangles::Both)), analysis, is_symmetric: false })
    }

    /// A rough time for one Cholesky factorisation, from its entries and its arithmetic.
    pub fn expected_seconds(&self) -> f64 {
        let operations: f64 = match self.analysis.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                factor.col_ptr().windows(2).map(|span| ((span[1] - span[0]) as f64).powi(2)).sum()
            }
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
                .map(|node| {
                    let width = (factor.supernode_end()[node] - factor.supernode_begin()[node]) as f64;
                    width * (0.6 * width + factor.supernode(node).pattern().len() as f64).powi(2)
                })
                .sum(),
        };
        1e-8 * self.analysis.len_val() as f64 + 5e-11 * operations
    }

    pub fn log_determinants(&self, run: &Run, rho: &[f64]) -> Result<Vec<f64>> {
        let entries = self.analysis.len_val() as f64;
        let bytes = entries * if self.is_symmetric { 16.0 } else { 80.0 };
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
        let values: Vec<f64> =
            self.matrix.entries.iter().map(|Entry { identity, weight }| identity - rho * weight).collect();
        let matrix = SparseColMatRef::new(self.matrix.pattern.as_ref(), &values);
        if self.is_symmetric { self.by_cholesky(matrix, factor) } else { self.by_lu(matrix) }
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

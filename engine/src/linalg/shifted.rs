//! The matrices `aI - bW` or `(I - bW)'(I - bW)` of one graph, and the analysis of their pattern that sparse factors share.

use std::sync::Arc;

use faer::Side;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};

use crate::runtime::memory;
use crate::weights::{Graph, Weights};
use crate::{Error, Result, Run};

/// What a link costs while it is laid out and ordered.
const BYTES_PER_ENTRY: f64 = 100.0;

/// The pattern and entries, transposed, which changes neither a determinant nor a symmetric matrix.
pub struct Shifted {
    pattern: SymbolicSparseColMat<usize>,
    entries: Vec<Entry>,
}

/// The parts of one entry that go with the first three powers of b.
#[derive(Clone, Copy, Default)]
struct Entry {
    identity: f64,
    weight: f64,
    square: f64,
}

/// The entries that a factorisation reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Triangles {
    Upper,
    Both,
}

/// How a factor is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FactorLayout {
    /// In dense blocks, where that is quicker.
    Best,
    /// Column by column, with the units in the order that they have.
    Columns,
}

impl Shifted {
    pub fn new(graph: &Graph, triangles: Triangles) -> Result<Arc<Self>> {
        memory::require(BYTES_PER_ENTRY * (graph.len() + graph.links()) as f64, "The sparse factor")?;
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        for unit in 0..graph.len() {
            let links = || graph.row(unit).map(|(j, weight)| (j, Entry { weight, ..Entry::default() }));
            let diagonal =
                (unit, Entry { identity: 1.0, weight: graph.link(unit, unit).unwrap_or(0.0), square: 0.0 });
            let after = links().filter(|link| link.0 > unit && triangles == Triangles::Both);
            for (row, entry) in links().filter(|link| link.0 < unit).chain([diagonal]).chain(after) {
                rows.push(row);
                entries.push(entry);
            }
            starts.push(rows.len());
        }
        let pattern = SymbolicSparseColMat::new_checked(graph.len(), graph.len(), starts, None, rows);
        Ok(Arc::new(Self { pattern, entries }))
    }

    /// The upper triangle of `(I - bW)'(I - bW)`, which is positive definite whatever W is.
    pub fn squared(run: &Run, graph: &Graph) -> Result<Arc<Self>> {
        let transposed = graph.transposed()?;
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        let mut column: Vec<Option<Entry>> = vec![None; graph.len()];
        let mut filled = Vec::new();
        for unit in 0..graph.len() {
            let mut add = |row: usize, part: Entry| {
                let entry = column[row].get_or_insert_with(|| {
                    filled.push(row);
                    Entry::default()
                });
                entry.identity += part.identity;
                entry.weight += part.weight;
                entry.square += part.square;
            };
            add(unit, Entry { identity: 1.0, ..Entry::default() });
            for (row, weight) in graph.row(unit).chain(transposed.row(unit)).filter(|link| link.0 <= unit) {
                add(row, Entry { weight, ..Entry::default() });
            }
            for (source, own) in transposed.row(unit) {
                for (row, other) in graph.row(source).take_while(|link| link.0 <= unit) {
                    add(row, Entry { square: own * other, ..Entry::default() });
                }
            }
            filled.sort_unstable();
            memory::grow(&mut entries, filled.len(), 4.0, "The sparse factor")?;
            entries.extend(filled.iter().filter_map(|&row| column[row].take()));
            rows.append(&mut filled);
            starts.push(rows.len());
            if unit.is_multiple_of(64) {
                run.check()?;
            }
        }
        let pattern = SymbolicSparseColMat::new_checked(graph.len(), graph.len(), starts, None, rows);
        Ok(Arc::new(Self { pattern, entries }))
    }

    /// The number of stored entries.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Gives `read` the matrix `diagonal × I - factor × W`, or the square with that `factor`.
    pub fn with_matrix<R>(
        &self,
        diagonal: f64,
        factor: f64,
        read: impl FnOnce(SparseColMatRef<usize, f64>) -> R,
    ) -> R {
        let value =
            |entry: &Entry| diagonal * entry.identity - factor * (entry.weight - factor * entry.square);
        let values: Vec<f64> = self.entries.iter().map(value).collect();
        read(SparseColMatRef::new(self.pattern.as_ref(), &values))
    }

    /// Orders the upper triangle, and finds the pattern of its factor.
    pub fn analyse(
        self: &Arc<Self>,
        run: &Run,
        layout: FactorLayout,
    ) -> Result<Arc<SymbolicCholesky<usize>>> {
        let shared = Arc::clone(self);
        let mut settings = CholeskySymbolicParams::default();
        let mut ordering = SymmetricOrdering::Amd;
        if layout == FactorLayout::Columns {
            ordering = SymmetricOrdering::Identity;
            settings.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        }
        let analyse =
            move || factorize_symbolic_cholesky(shared.pattern.as_ref(), Side::Upper, ordering, settings);
        let analysis = run.detached(100.0 * self.size() as f64, analyse)?;
        analysis.map(Arc::new).map_err(|_| Error::FactorTooLarge)
    }
}

/// The multiplications in one factorisation.
pub fn operations(analysis: &SymbolicCholesky<usize>) -> f64 {
    match analysis.raw() {
        SymbolicCholeskyRaw::Simplicial(factor) => {
            factor.col_ptr().windows(2).map(|span| ((span[1] - span[0]) as f64).powi(2)).sum()
        }
        SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
            .map(|node| {
                let width = (factor.supernode_end()[node] - factor.supernode_begin()[node]) as f64;
                width * (0.6 * width + factor.supernode(node).pattern().len() as f64).powi(2)
            })
            .sum(),
    }
}

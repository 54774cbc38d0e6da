//! Sparse Cholesky factors for many values of rho, which share one analysis of their pattern.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymbolicCholeskyRaw};
use faer::{Par, Side};

use super::shifted::{FactorLayout, Shifted, Triangles, operations};
use crate::runtime::{Lanes, memory, turn_by_turn, vectorised};
use crate::weights::{Graph, Weights};
use crate::{Result, Run};

/// The neighbours of one unit are all joined in a square, so a longer row would fill it.
const LONGEST_SQUARED_ROW: usize = 5000;
const MOST_SQUARING_STEPS: f64 = 2e10;

/// A matrix that depends on rho, and the pattern of its factor. With A = I - rho W, it is A if W is
/// symmetric, and otherwise A'A.
#[derive(Clone)]
pub struct Analysis {
    matrix: Arc<Shifted>,
    pub symbolic: Arc<SymbolicCholesky<usize>>,
    is_squared: bool,
}

/// The factor at one rho.
pub struct Factor {
    analysis: Analysis,
    /// The next factor can be written over these.
    pub values: Vec<f64>,
}

/// Successive columns of a factor that have the same rows below their triangle.
struct Panel<'a> {
    first: usize,
    width: usize,
    below: &'a [usize],
    /// Column after column, each with the rows of the triangle and then those below.
    values: &'a [f64],
}

impl Analysis {
    pub fn of_symmetric(run: &Run, symmetric: &Graph) -> Result<Self> {
        let matrix = Shifted::new(symmetric, Triangles::Upper)?;
        Ok(Self { symbolic: matrix.analyse(run, FactorLayout::Best)?, matrix, is_squared: false })
    }

    /// That of A'A, unless some units have too many neighbours.
    pub fn of_square(run: &Run, graph: &Graph) -> Result<Option<Self>> {
        let lengths = || (0..graph.len()).map(|unit| graph.neighbours(unit).len());
        let steps: f64 = lengths().map(|length| (length * length) as f64).sum();
        if lengths().any(|length| length > LONGEST_SQUARED_ROW) || steps > MOST_SQUARING_STEPS {
            return Ok(None);
        }
        let matrix = Shifted::squared(run, graph)?;
        Ok(Some(Self { symbolic: matrix.analyse(run, FactorLayout::Best)?, matrix, is_squared: true }))
    }

    /// A rough time for one factorisation, from its entries and its arithmetic.
    pub fn expected_seconds(&self) -> f64 {
        1e-8 * self.symbolic.len_val() as f64 + 5e-11 * operations(&self.symbolic)
    }

    /// Fails unless there is room for a factor, and gives its bytes with those of its scratch.
    pub fn require_room(&self) -> Result<f64> {
        let bytes = 12.0 * self.symbolic.len_val() as f64 + 48.0 * self.matrix.size() as f64;
        memory::require(bytes, "The sparse factor")?;
        Ok(bytes)
    }

    /// The factor at `rho`, written over `values`, unless the matrix is not positive definite.
    pub fn factorise(&self, run: &Run, rho: f64, mut values: Vec<f64>) -> Result<Option<Factor>> {
        let analysis = self.clone();
        run.check()?;
        run.detached(10.0 * self.symbolic.len_val() as f64, move || {
            let symbolic = &analysis.symbolic;
            values.resize(symbolic.len_val(), 0.0);
            let needed = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
            let mut buffer = MemBuffer::try_new(needed).ok()?;
            analysis.matrix.with_matrix(1.0, rho, |matrix| {
                let (regularisation, settings) = Default::default();
                let stack = MemStack::new(&mut buffer);
                symbolic
                    .factorize_numeric_llt(
                        &mut values,
                        matrix,
                        Side::Upper,
                        regularisation,
                        Par::Seq,
                        stack,
                        settings,
                    )
                    .ok()
                    .map(drop)
            })?;
            Some(Factor { analysis, values })
        })
    }
}

impl Factor {
    /// `log det A`.
    pub fn log_determinant(&self) -> f64 {
        let diagonal = |panel: Panel| -> f64 {
            panel.values.iter().step_by(panel.width + panel.below.len() + 1).map(|entry| entry.ln()).sum()
        };
        let half: f64 = (0..self.panels()).map(|index| diagonal(self.panel(index))).sum();
        if self.analysis.is_squared { half } else { 2.0 * half }
    }

    /// Multiplies `vector` by the inverse of the matrix.
    pub fn solve<V: Lanes>(&self, vector: &mut [V], scratch: &mut Vec<V>) {
        let (order, _) = self.analysis.symbolic.perm().expect("the analysis chooses an order").arrays();
        scratch.clear();
        scratch.extend(order.iter().map(|&unit| vector[unit]));
        let mut rows = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for index in 0..self.panels() {
                    self.panel(index).eliminate(scratch, &mut rows);
                }
                for index in (0..self.panels()).rev() {
                    self.panel(index).substitute(scratch, &mut rows);
                }
            },
        );
        order.iter().zip(scratch).for_each(|(&unit, value)| vector[unit] = *value);
    }

    fn panels(&self) -> usize {
        match self.analysis.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(pattern) => pattern.ncols(),
            SymbolicCholeskyRaw::Supernodal(pattern) => pattern.n_supernodes(),
        }
    }

    #[inline(always)]
    fn panel(&self, index: usize) -> Panel<'_> {
        match self.analysis.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(pattern) => {
                let span = pattern.col_ptr()[index]..pattern.col_ptr()[index + 1];
                let below = &pattern.row_idx()[span.start + 1..span.end];
                Panel { first: index, width: 1, below, values: &self.values[span] }
            }
            SymbolicCholeskyRaw::Supernodal(pattern) => {
                let first = pattern.supernode_begin()[index];
                let starts = pattern.col_ptr_for_val();
                Panel {
                    first,
                    width: pattern.supernode_end()[index] - first,
                    below: pattern.supernode(index).pattern(),
                    values: &self.values[starts[index]..starts[index + 1]],
                }
            }
        }
    }
}

impl Panel<'_> {
    /// Copies its `rows` of `vector` side by side.
    #[inline(always)]
    fn gather<V: Lanes>(&self, vector: &[V], rows: &mut Vec<V>) {
        rows.clear();
        rows.extend_from_slice(&vector[self.first..][..self.width]);
        for &row in self.below {
            rows.push(vector[row]);
        }
    }

    /// Its part of the solution with L.
    #[inline(always)]
    fn eliminate<V: Lanes>(&self, vector: &mut [V], rows: &mut Vec<V>) {
        self.gather(vector, rows);
        for (column, entries) in self.values.chunks_exact(rows.len()).enumerate() {
            let solved = rows[column] * V::splat(entries[column].recip());
            vector[self.first + column] = solved;
            for (value, &entry) in rows[column + 1..].iter_mut().zip(&entries[column + 1..]) {
                turn_by_turn();
                *value = *value - solved * V::splat(entry);
            }
        }
        for (&row, &value) in self.below.iter().zip(&rows[self.width..]) {
            vector[row] = value;
        }
    }

    /// Its part of the solution with L'.
    #[inline(always)]
    fn substitute<V: Lanes>(&self, vector: &mut [V], rows: &mut Vec<V>) {
        self.gather(vector, rows);
        for (column, entries) in self.values.chunks_exact(rows.len()).enumerate().rev() {
            // Four sums, so that no addition waits for the one before.
            let mut sums = [V::splat(0.0); 4];
            let (last_values, values) = rows[column + 1..].as_rchunks::<4>();
            let (last_entries, fours) = entries[column + 1..].as_rchunks::<4>();
            for (values, entries) in values.iter().zip(fours) {
                for at in 0..4 {
                    sums[at] += values[at] * V::splat(entries[at]);
                }
            }
            let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            for (&value, &entry) in last_values.iter().zip(last_entries) {
                sum += value * V::splat(entry);
            }
            rows[column] = (rows[column] - sum) * V::splat(entries[column].recip());
        }
        vector[self.first..][..self.width].copy_from_slice(&rows[..self.width]);
    }
}

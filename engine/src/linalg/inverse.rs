//! The operator `(σ - A)⁻¹` within a subspace, which pulls apart the eigenvalues of A near σ.
//!
//! With K = σ - A and Q the vectors that the subspace leaves out, it is `K⁻¹ - Z G⁻¹ Z'`, where
//! `Z = K⁻¹Q` and `G = Q'Z`. By Sylvester's law of inertia, the eigenvalues above σ are as many as the
//! negative pivots of K, less the negative eigenvalues of G.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymbolicCholeskyRaw};
use faer::{Par, Side};

use super::dense::solver_failed;
use super::shifted::Shifted;
use super::{ProductSums, Recurrence, SymmetricOperator};
use crate::data::columns;
use crate::runtime::{Lanes, memory, vectorised};
use crate::{Error, Result, Run};

/// A symmetric matrix, ready to be factorised column by column.
pub(super) struct ShiftedProblem {
    pub matrix: Arc<Shifted>,
    pub analysis: Arc<SymbolicCholesky<usize>>,
    /// A is this times the matrix.
    pub sign: f64,
    /// The orthonormal vectors Q.
    pub excluded: Vec<f64>,
}

pub(super) struct ShiftedInverse<'a> {
    starts: &'a [usize],
    rows: &'a [usize],
    /// Each column of L in `LDL'`, with the inverse of its pivot on the diagonal.
    factor: Vec<f64>,
    /// The columns of Z, rotated so that G is diagonal, each with the inverse of its entry of G.
    corrections: Vec<(Vec<f64>, f64)>,
    /// Scratch vectors of any lanes. On a large map, fresh memory would cost more than a solve.
    spare: Mutex<Vec<Box<dyn Any + Send>>>,
}

impl ShiftedProblem {
    /// The inverse at `shift`, unless a pivot is 0.
    pub fn inverse(&self, run: &Run, shift: f64) -> Result<Option<ShiftedInverse<'_>>> {
        let SymbolicCholeskyRaw::Simplicial(pattern) = self.analysis.raw() else {
            return Err(Error::FactorTooLarge);
        };
        let units = pattern.nrows();
        let entries = self.analysis.len_val();
        let scratch = 32 * self.matrix.size() + 64 * units + 24 * self.excluded.len();
        memory::require((8 * entries + scratch) as f64, "The sparse factor")?;
        let (matrix, analysis, sign) = (Arc::clone(&self.matrix), Arc::clone(&self.analysis), self.sign);
        let factorise = move || {
            let mut factor = vec![0.0; entries];
            let needed = analysis.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
            let mut buffer = MemBuffer::try_new(needed).ok()?;
            matrix.with_matrix(shift, sign, |matrix| {
                let (regularisation, settings) = Default::default();
                let stack = MemStack::new(&mut buffer);
                analysis
                    .factorize_numeric_ldlt(
                        &mut factor,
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
            Some(factor)
        };
        run.check()?;
        // Short factorisations are not worth a thread each.
        let Some(mut factor) = run.detached(0.5 * entries as f64, factorise)? else { return Ok(None) };
        let starts = pattern.col_ptr();
        starts[..units].iter().for_each(|&start| factor[start] = factor[start].recip());
        let mut inverse = ShiftedInverse {
            starts,
            rows: pattern.row_idx(),
            factor,
            corrections: Vec::new(),
            spare: Mutex::default(),
        };
        inverse.restrict(&self.excluded)?;
        Ok(Some(inverse))
    }
}

impl ShiftedInverse<'_> {
    /// The number of eigenvalues above the shift.
    pub fn count_above(&self) -> usize {
        let pivots = self.starts[..self.units()].iter().filter(|&&start| self.factor[start] < 0.0);
        pivots.count().saturating_sub(self.corrections.iter().filter(|(_, inverse)| *inverse < 0.0).count())
    }

    fn restrict(&mut self, excluded: &[f64]) -> Result<()> {
        let units = self.units();
        let count = excluded.len() / units;
        if count == 0 {
            return Ok(());
        }
        let images: Vec<f64> = excluded.chunks(units).flat_map(|vector| self.times(vector)).collect();
        let [excluded, images] = [excluded, &images].map(|all| columns(all, units));
        let modes = (excluded.transpose() * images).self_adjoint_eigen(Side::Lower).map_err(solver_failed)?;
        let rotated = images * modes.U();
        self.corrections =
            (0..count).map(|mode| (rotated.col_as_slice(mode).to_vec(), modes.S()[mode].recip())).collect();
        Ok(())
    }

    /// `solved` starts as a copy of `x`.
    #[inline(always)]
    fn solve<V: Lanes>(&self, x: &[V], solved: &mut [V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V> {
        let below = |column: usize| {
            let span = self.starts[column] + 1..self.starts[column + 1];
            self.rows[span.clone()].iter().zip(&self.factor[span])
        };
        for column in 0..x.len() {
            let value = solved[column];
            for (&row, &entry) in below(column) {
                solved[row] = solved[row] - value * V::splat(entry);
            }
        }
        let mut corrections = Vec::new();
        for (vector, inverse) in &self.corrections {
            let mut along = V::splat(0.0);
            for (&value, &entry) in x.iter().zip(vector) {
                along += value * V::splat(entry);
            }
            corrections.push((vector.as_slice(), along * V::splat(*inverse)));
        }
        let mut sums = ProductSums { dot: V::splat(0.0), total: V::splat(0.0) };
        for column in (0..x.len()).rev() {
            let mut value = solved[column] * V::splat(self.factor[self.starts[column]]);
            // The nearest row was solved last, so it is taken last.
            for (&row, &entry) in below(column).rev() {
                value = value - solved[row] * V::splat(entry);
            }
            solved[column] = value;
            for &(vector, along) in &corrections {
                value = value - along * V::splat(vector[column]);
            }
            y[column] = step.product * value + step.current * x[column] + step.previous * y[column];
            sums.dot += x[column] * y[column];
            sums.total += y[column];
        }
        sums
    }
}

impl SymmetricOperator for ShiftedInverse<'_> {
    fn units(&self) -> usize {
        self.starts.len() - 1
    }

    fn cost(&self) -> f64 {
        2.0 * (self.factor.len() + self.units() * self.corrections.len()) as f64
    }

    fn update<V: Lanes>(&self, x: &[V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V> {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let mut solved: Box<Vec<V>> = spare().pop().and_then(|kept| kept.downcast().ok()).unwrap_or_default();
        x.clone_into(&mut solved);
        let sums = vectorised(
            #[inline(always)]
            || self.solve(x, &mut solved, y, step),
        );
        spare().push(solved);
        sums
    }
}

//! All that the solvers know of a matrix.

use crate::Result;
use crate::runtime::Lanes;
use crate::weights::{Builder, Graph};

/// A symmetric linear map.
pub trait SymmetricOperator: Sync {
    /// The length of the vectors.
    fn units(&self) -> usize;

    /// The rough number of steps in one product.
    fn cost(&self) -> f64;

    /// Takes one step of a three-term recurrence in a single pass, for a vector in each lane.
    fn update<V: Lanes>(&self, x: &[V], y: &mut [V], step: Recurrence<V>) -> ProductSums<V>;

    /// The product with `x`.
    fn times<V: Lanes>(&self, x: &[V]) -> Vec<V> {
        let zero = V::splat(0.0);
        let mut image = vec![zero; x.len()];
        self.update(x, &mut image, Recurrence { product: V::splat(1.0), current: zero, previous: zero });
        image
    }

    /// The entries that are not zero.
    fn entries(&self) -> Result<Graph<'static>> {
        let (mut rows, mut columns, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        crate::runtime::memory::require(64.0 * self.cost(), "The sparse factor")?;
        self.for_each_entry(|row, column, entry| {
            if entry != 0.0 {
                rows.push(row as u32);
                columns.push(column as u32);
                entries.push(entry);
            }
        });
        Ok(Builder::from_links(self.units(), &rows, &columns, &entries)?.graph)
    }

    /// Visits every `(row, column, entry)` that may not be zero. The default takes a product for
    /// each row.
    fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut axis = vec![0.0; self.units()];
        for row in 0..self.units() {
            axis[row] = 1.0;
            self.times(&axis).into_iter().enumerate().for_each(|(column, entry)| visit(row, column, entry));
            axis[row] = 0.0;
        }
    }
}

/// The factors of the step `y ← product × Mx + current × x + previous × y`.
#[derive(Clone, Copy, Debug)]
pub struct Recurrence<V> {
    /// The factor of `Mx`.
    pub product: V,
    /// The factor of `x`.
    pub current: V,
    /// The factor of the old `y`.
    pub previous: V,
}

/// Sums of the new `y`, which cost nothing while it is made.
#[derive(Clone, Copy, Debug)]
pub struct ProductSums<V> {
    /// `x'y`.
    pub dot: V,
    /// `Σ y`.
    pub total: V,
}

impl<V: Lanes> ProductSums<V> {
    /// Sums them in a pass of their own.
    pub fn of(x: &[V], y: &[V]) -> Self {
        // Separate running sums let successive additions overlap.
        const UNROLL: usize = 4;
        let zero = Self { dot: V::splat(0.0), total: V::splat(0.0) };
        let plus = |sums: Self, (&x, &y): (&V, &V)| Self { dot: sums.dot + x * y, total: sums.total + y };
        let (x, x_rest) = x.as_chunks::<UNROLL>();
        let (y, y_rest) = y.as_chunks::<UNROLL>();
        let mut parts = [zero; UNROLL];
        for (x, y) in x.iter().zip(y) {
            for k in 0..UNROLL {
                parts[k] = plus(parts[k], (&x[k], &y[k]));
            }
        }
        let rest = x_rest.iter().zip(y_rest).fold(zero, plus);
        parts
            .iter()
            .fold(rest, |sums, part| Self { dot: sums.dot + part.dot, total: sums.total + part.total })
    }
}

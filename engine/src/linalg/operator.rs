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

//! The vectors among which a solver looks.

use crate::runtime::Lanes;

/// A subspace. With P the projection onto it, a solver sees the operator A as `PAP`.
#[derive(Clone, Copy, Debug)]
pub enum Subspace<'a> {
    /// All vectors.
    All,
    /// Those that sum to zero. Solvers fuse this projection with their other passes.
    Centred,
    /// Those orthogonal to some orthonormal vectors, laid end to end, such as a model's columns.
    OrthogonalTo(&'a [f64]),
}

impl Subspace<'_> {
    /// The dimension, among vectors of `units` entries.
    pub fn dimension(&self, units: usize) -> usize {
        match self {
            Self::All => units,
            Self::Centred => units - 1,
            Self::OrthogonalTo(basis) => units - basis.len() / units,
        }
    }

    /// Orthonormal vectors that span what the subspace leaves out, laid end to end.
    pub(super) fn excluded(&self, units: usize) -> Vec<f64> {
        match self {
            Self::All => Vec::new(),
            Self::Centred => vec![1.0 / (units as f64).sqrt(); units],
            Self::OrthogonalTo(basis) => basis.to_vec(),
        }
    }

    /// Moves the vector in each lane into the subspace.
    pub fn project<V: Lanes>(&self, x: &mut [V]) {
        self.project_with_total(x, total(x));
    }

    /// As [`project`](Self::project), where the sum of `x` is known.
    pub(super) fn project_with_total<V: Lanes>(&self, x: &mut [V], total: V) {
        match self {
            Self::All => {}
            Self::Centred => {
                let mean = total * V::splat(1.0 / x.len() as f64);
                x.iter_mut().for_each(|value| *value = *value - mean);
            }
            Self::OrthogonalTo(basis) => {
                basis.chunks_exact(x.len()).for_each(|vector| remove_part(x, vector))
            }
        }
    }
}

/// The sum of the vector in each lane.
pub(super) fn total<V: Lanes>(x: &[V]) -> V {
    x.iter().fold(V::splat(0.0), |sum, &value| sum + value)
}

/// Subtracts from the vector in each lane its part along a unit `vector`.
pub(super) fn remove_part<V: Lanes>(x: &mut [V], vector: &[f64]) {
    let along =
        x.iter().zip(vector).fold(V::splat(0.0), |sum, (&value, &entry)| sum + value * V::splat(entry));
    x.iter_mut().zip(vector).for_each(|(value, &entry)| *value = *value - along * V::splat(entry));
}

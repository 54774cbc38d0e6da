//! Eigenvalues, eigenvectors and spectra. Every solver takes an operator and the subspace to work in.

pub(crate) mod banded;
mod block;
pub mod dense;
mod depth;
pub mod eigen_range;
pub mod extremes;
mod inverse;
pub mod lanczos;
pub mod leading;
mod operator;
pub mod powers;
pub mod score;
pub mod shares;
pub(crate) mod shifted;
mod slices;
mod sparse;
mod subspace;
pub mod trajectory;
mod tridiagonal;

pub use block::Leading;
pub use operator::{ProductSums, Recurrence, SymmetricOperator};
pub use sparse::SparseSymmetric;
pub use subspace::Subspace;
pub use tridiagonal::{GaussRule, Node};

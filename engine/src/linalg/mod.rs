//! Eigenvalues, eigenvectors and spectra. Every solver takes an operator and the subspace to work in.
//! `method.rs` says which runs when.

pub(crate) mod banded;
mod block;
pub mod dense;
mod depth;
mod extremes;
mod inverse;
mod lanczos;
pub mod leading;
pub mod method;
mod operator;
mod shift_invert;
pub(crate) mod shifted;
mod sparse;
mod subspace;
pub mod traces;
mod tridiagonal;

pub use block::Leading;
pub use dense::Modes;
pub use extremes::{Accuracy, Ends, Extremes};
pub use lanczos::Lanczos;
pub use operator::{ProductSums, Recurrence, SymmetricOperator};
pub use sparse::SparseSymmetric;
pub use subspace::Subspace;
pub use tridiagonal::{GaussNode, GaussRule};

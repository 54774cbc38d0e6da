//! Eigenvalues, eigenvectors, spectra and sparse factors. Every eigensolver takes an operator and the subspace to work in.
//! `method.rs` says which runs when.

pub(crate) mod banded;
mod block;
pub(crate) mod conjugate;
pub mod dense;
mod depth;
mod extremes;
pub(crate) mod factor;
mod inverse;
mod lanczos;
pub mod leading;
pub mod method;
mod operator;
pub(crate) mod resolvent;
mod shift_invert;
pub(crate) mod shifted;
mod span;
mod sparse;
mod subspace;
pub mod traces;
mod tridiagonal;

pub use block::Leading;
pub use dense::Modes;
pub use extremes::{Accuracy, BOTH_ENDS, Ends, Extremes};
pub use lanczos::Lanczos;
pub use operator::{ProductSums, Recurrence, SymmetricOperator};
pub(crate) use span::Span;
pub use sparse::SparseSymmetric;
pub use subspace::Subspace;
pub use tridiagonal::{GaussNode, GaussRule};

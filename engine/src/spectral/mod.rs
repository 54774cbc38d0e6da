//! Eigenvalues, eigenvectors and spectra of the operators that weights give.

pub mod dense;
pub mod eigen_range;
pub mod lanczos;
pub mod operator;
pub mod range;
pub mod shares;
pub mod subspace;
pub mod tridiagonal;

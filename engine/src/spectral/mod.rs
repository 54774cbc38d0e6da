//! Eigenvalues, eigenvectors and spectra of the operators that weights give.

pub mod lanczos;
pub mod operator;
pub mod range;
pub mod tridiagonal;

//! A spectrum without its eigenvectors, from the traces of powers or polynomials of a matrix.

pub(crate) mod control_variates;
pub mod powers;
pub mod shares;

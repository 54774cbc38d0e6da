//! Approximate extreme eigenvalues and log-Jacobians of connected planar graphs.
//!
//! From Griffith (2004), Linear Algebra and its Applications 388, 201-219, whose equation numbers
//! are used. The constants were fitted to particular maps, so the estimates are rough.
//! `A` is the binary adjacency matrix and `P` its row-standardised form.

mod estimates;
mod iterations;

pub use estimates::{Lattice, Principal, jacobian_term, largest, matching_power, power_mean};
pub use iterations::{Regression, power_ratio};

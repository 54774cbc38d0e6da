//! The host side of moranspec: sparse storage, threads, vector kernels and solvers, all in `f64`.
//!
//! Each folder imports only those above it in this table.
//!
//! | folder | holds |
//! |---|---|
//! | [`runtime`] | threads, memory, random numbers, vector instructions and errors |
//! | [`data`] | variables, tables, ids and labels |
//! | [`weights`] | sparse weights and their styles, from points, polygons and files |
//! | [`linalg`] | eigenvalues, factors and traces |
//! | [`inference`] | p-values of any global or local statistic, and of batches |
//! | [`statistics`] | one file for each statistic |
//! | [`analyses`] | one function for each other result that a user gets |
//!
//! No result depends on the number of threads. Units are numbered from 0.

pub mod analyses;
pub mod data;
pub mod inference;
pub mod linalg;
pub mod runtime;
pub mod statistics;
pub mod weights;

// Unit tests share the helpers of the integration tests, which name this crate.
#[cfg(test)]
extern crate self as moranspec_engine;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod seeded;

pub use runtime::{Error, Result, Run};

//! The host side of moranspec: sparse storage, threads, vector kernels and solvers, all in `f64`.
//!
//! Kernels here reduce data to sums, and `moranspec-core` turns the sums into statistics. No
//! result depends on the number of threads. Units are numbered from 0.

pub mod batch;
mod error;
pub mod exchange;
pub mod formats;
pub mod global;
pub mod graph;
pub mod local;
pub mod logdet;
pub mod memory;
pub mod neighbours;
pub mod permute;
pub mod random;
pub mod residuals;
mod run;
pub mod simd;
pub mod spectral;
pub mod variable;
pub mod weightings;

pub use error::{Error, Result};
pub use run::Run;

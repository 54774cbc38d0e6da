#![doc = include_str!("../README.md")]
#![no_std]

mod blocks;
pub mod centre;
pub mod dissimilarity;
mod error;
pub mod exchange;
mod gamma;
pub mod geary;
pub mod getis;
pub mod griffith;
pub mod inference;
pub mod integer;
pub mod local;
pub mod moran;
pub mod network;
pub mod operator;
pub mod pearson;
pub mod permutation;
pub mod power;
pub mod quadratic;
pub mod rates;
mod real;
pub mod spectrum;
pub mod sums;
pub mod weights;

/// Another path to the two iterations of [`griffith`].
pub mod regression {
    pub use crate::griffith::{Regression, power_ratio};
}

pub use error::Error;
pub use real::Real;
// Firmware needs these at the versions used here, to name a matrix or seed a generator.
pub use {nalgebra, rand_core, rand_pcg};

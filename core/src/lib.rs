#![doc = include_str!("../README.md")]
#![no_std]

mod error;
pub mod geary;
pub mod inference;
pub mod local;
pub mod moran;
pub mod network;
pub mod operator;
pub mod permutation;
pub mod power;
mod reading;
mod real;
pub mod sensor;
pub mod sums;
pub mod weights;
mod wire;

pub use error::Error;
pub use reading::{Raw, Reading};
pub use real::Real;
#[doc(no_inline)]
pub use sensor::{MaskedGrid, detector, integer};
// Firmware needs these at the versions used here, to name a matrix or seed a generator.
pub use {nalgebra, rand_core, rand_pcg};

//! A sensor array with dead pixels, and the kernels that keep it as fast as a perfect one.

mod grid;
mod layout;
mod links;
mod local;
mod marks;
mod spread;

pub use grid::MaskedGrid;

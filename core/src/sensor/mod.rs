//! Arrays of sensors, such as a thermal camera.
//!
//! | to | use |
//! |---|---|
//! | raise an alarm at a spot, and find stuck pixels | [`detector::Detector`] |
//! | score and test a frame that has dead pixels | [`MaskedGrid`] |
//! | score integer readings on any binary weights | [`integer`] |

pub mod detector;
pub mod integer;
mod masked;
mod sweep;

pub use masked::MaskedGrid;

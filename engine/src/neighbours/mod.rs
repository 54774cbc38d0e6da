//! Neighbours of points: the k nearest, or all within a distance.

mod search;
mod surface;

pub use search::{LinkValue, Reach, link};
pub use surface::Surface;

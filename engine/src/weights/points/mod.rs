//! Neighbours of points: the k nearest, or all within a distance. `method.rs` says which search runs when.

mod coordinates;
mod link;
mod method;
mod nearby;
mod runs;
mod search;
mod surface;

pub use coordinates::Points;
pub use link::{Distances, Linked, Reach, TieRule, link};
pub use runs::{Boundary, Runs};
pub use surface::Surface;

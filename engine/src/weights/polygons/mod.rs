//! Neighbours of polygons, from the points at which their outlines meet.

mod contacts;
mod edges;
mod link;
mod outlines;
mod vertices;

pub use link::{Meeting, Rule, Touching, link};
pub use outlines::Outlines;

//! Neighbours of polygons.
//!
//! `link.rs` is the entry. `areas.rs` finds the polygons that touch or overlap anywhere, by asking
//! `meeting.rs` about each pair of rings whose boxes meet. `vertices.rs` finds those that share a vertex.

mod areas;
mod chain;
mod contacts;
mod date_line;
mod edge;
mod frame;
mod link;
mod meeting;
mod nearest;
mod outlines;
mod ring_tree;
mod snap;
mod vertices;

pub use link::{Meeting, Rule, link};
pub use meeting::Adjacency;
pub use nearest::nearest_units;
pub use outlines::{Outlines, RingKind};
pub use snap::Snap;

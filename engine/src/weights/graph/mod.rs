//! Sparse weights: their storage, construction and structure, and the matrices derived from them.

mod build;
mod derived;
mod islands;
mod lags;
mod order;
mod rows;
mod structure;

pub(crate) use build::require_room;
pub use build::{Builder, Built, Edges, MAX_LINKS};
pub use derived::Values;
pub use islands::Islands;
pub(crate) use order::Ranking;
pub use rows::{Graph, Parts};
pub use structure::Structure;

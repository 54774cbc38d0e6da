//! Who neighbours whom: sparse weights, the styles that rescale them, and the ways to make them.

mod bounds;
pub mod files;
mod graph;
mod hierarchy;
mod kd_tree;
mod link_form;
pub mod points;
pub mod polygons;
mod prepared;
mod style;

pub use graph::{Builder, Built, Edges, Graph, Islands, MAX_LINKS, Parts, Structure, Values};
pub(crate) use graph::{Ranking, require_room};
pub use hierarchy::CoarseMap;
pub use link_form::LinkForm;
pub use moranspec_core::weights::Weights;
pub use prepared::{Description, PreparedWeights};
pub use style::Style;
